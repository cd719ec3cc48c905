//! Gives each component of a loaded graph a home, ready for updates.

use tidegraph_engine::distributed::placement::most_frequent;

use crate::batch::directory::Directory;
use crate::graph::parallel::Parallels;
use crate::graph::remote::{self, Striping};
use crate::prelude::*;

/// What a home needs for an edge at the worst moment, with a weight and room to grow.
const BYTES_PER_EDGE: u64 = 64;

/// One worker's share of the graph before the first batch.
pub struct Start {
    /// Every line, loops and dropped weights too. It needs weights if the rules look at them.
    pub edges: EdgeList,
    /// Declared vertices, of any worker.
    pub declared: Vec<VertexId>,
    /// The names of this worker's vertices.
    pub names: Vec<Vertex>,
    /// Whether all workers are threads of one process. Storing edges on the others then saves no memory.
    pub shares_memory: bool,
    /// The thresholds, which are the same on every worker.
    pub tuning: Tuning,
}

/// Edges between the slots of one home.
#[derive(Default)]
struct Lines {
    ends: Vec<[u32; 2]>,
    /// Their weights, or nothing if the rules look at none.
    weights: Vec<f64>,
}

/// Builds this worker's graph and the leader's directory. Every worker calls this.
pub(crate) fn graph(mesh: &mut Mesh, start: Start, rules: Rules) -> (LiveGraph, Directory) {
    let Start { edges, declared, names, shares_memory, tuning } = start;
    let limit = mesh.serial_limit();
    let workers = mesh.workers().len();
    let by_memory = if shares_memory { u64::MAX } else { limit.bytes / BYTES_PER_EDGE };
    let room = if workers == 1 { u64::MAX } else { limit.edges.min(by_memory) };
    let few = tuning.few_vertices.min(room);

    let homes = choose_homes(mesh, &edges, few);
    let places = number_in_homes(mesh, &homes);
    let mut outgoing = vec![Vec::new(); workers];
    for (name, &home) in names.into_iter().zip(&homes) {
        outgoing[home].push(name);
    }
    let names = concatenate(mesh.exchange(outgoing));
    let directory = Directory::new(mesh.exchange(vec![names.clone()]), few);

    let mut marks = vec![Marks::default(); names.len()];
    let (mut lines, parallels) = sort_by_home(mesh, edges, rules, &declared, &places, &mut marks);
    let counts: Vec<u64> = lines.iter().map(|lines| lines.ends.len() as u64).collect();
    let counts = mesh.all_reduce(counts, |all, more| all.iter().zip(more).map(|(a, b)| a + b).collect());
    let capacities = mesh.all_gather(names.len());

    let (mut stores, mut spread_lists) = (HashMap::default(), None);
    for home in mesh.workers().filter(|&home| counts[home] > room) {
        let store = build_store(mesh, std::mem::take(&mut lines[home]), rules, capacities[home]);
        let mut lengths = vec![Vec::new(); workers];
        lengths[home] = (0..store.count()).map(|place| store.len(place) as u32).collect();
        let lengths = mesh.exchange(lengths);
        if home == mesh.me() {
            spread_lists = Some(with_own_store(mesh, &store, &lengths, rules, names.len()));
        } else {
            stores.insert(home, store);
        }
    }
    remote::open(mesh, rules, stores);
    let (ends, weights) = lines.into_iter().map(|lines| (lines.ends, lines.weights)).unzip();
    let own = Lines { ends: concatenate(mesh.exchange(ends)), weights: concatenate(mesh.exchange(weights)) };
    let spread_at = spread_lists.as_ref().map(|lists| lists.held);
    let count = names.len() * rules.lists_per_slot();
    let mut lists = spread_lists.unwrap_or_else(|| lists_of(own, rules, count, names.len(), |list| list));

    lists.longest_scan = tuning.longest_scan;
    let entries = |slot| lists.len(rules.list(Slot(slot), Forward, Kind::Active)) as u64;
    let entries: u64 = (0..names.len() as u32).map(entries).sum();
    let edges = if rules.directed { entries } else { entries / 2 };
    let room = usize::try_from(room.saturating_mul(2)).unwrap_or(usize::MAX);
    let vertices = names.len() as u64;
    (LiveGraph { rules, tuning, names, marks, lists, parallels, room, spread_at, vertices, edges }, directory)
}

/// Chooses the home of each slot of the layout. The largest component goes to the leader, whose updates need no
/// message.
fn choose_homes(mesh: &mut Mesh, edges: &EdgeList, few: u64) -> Vec<WorkerIndex> {
    let (layout, workers) = (edges.layout, mesh.workers().len());
    if workers == 1 || u64::from(layout.vertices()) <= few {
        return vec![WorkerIndex::LEADER; layout.owned()];
    }
    let labels = components::labels_of(mesh, layout, components::spanning(layout, &edges.ends));
    let largest = most_frequent(mesh, &labels);
    let home =
        |label| if Some(label) == largest { WorkerIndex::LEADER } else { worker_by_hash(&label, workers) };
    labels.into_iter().map(home).collect()
}

/// Each vertex's home and its slot there. A home's slots start out in vertex order.
fn number_in_homes(mesh: &mut Mesh, homes: &[WorkerIndex]) -> Vec<[u32; 2]> {
    let mut counts = vec![0_u32; mesh.workers().len()];
    for &home in homes {
        counts[home] += 1;
    }
    let on_lower_workers = &mesh.all_gather(counts)[..mesh.me().0 as usize];
    let mut next: Vec<u32> =
        mesh.workers().map(|home| on_lower_workers.iter().map(|counts| counts[home]).sum()).collect();
    let place = |&home: &WorkerIndex| {
        next[home] += 1;
        [home.0, next[home] - 1]
    };
    homes.iter().map(place).collect()
}

/// Groups this worker's lines by home, and finds its own parallel edges. Loops and declarations go straight to their
/// homes' `marks`.
fn sort_by_home(
    mesh: &mut Mesh,
    edges: EdgeList,
    rules: Rules,
    declared: &[VertexId],
    places: &[[u32; 2]],
    marks: &mut [Marks],
) -> (Vec<Lines>, Parallels) {
    let layout = edges.layout;
    let elsewhere =
        edges.ends.as_flattened().iter().chain(declared).copied().filter(|&id| layout.local(id).is_none());
    let fetched = mesh.fetch(&layout, elsewhere, |slot| places[slot]);
    let place = |id| layout.local(id).map_or_else(|| fetched[id], |slot| places[slot]);

    let mut parallels = Parallels::default();
    if rules.multigraph {
        let weights = edges.weights.iter().flatten().copied().chain(std::iter::repeat(1.0));
        let placed = |(ends, weight): (&[VertexId; 2], f64)| {
            (WorkerIndex(place(ends[0])[0]), ends.map(|end| Slot(place(end)[1])), weight)
        };
        parallels = Parallels::find(mesh, rules, edges.ends.iter().zip(weights).map(placed));
    }

    let mut lines: Vec<Lines> = mesh.workers().map(|_| Lines::default()).collect();
    let mut loops = Vec::new();
    let has_weights = edges.weights.is_some();
    // The iterator is a chain of flattened ones, which `for` would run more slowly.
    edges.into_weighted().for_each(|(ends, weight)| {
        let ([home, a], [_, b]) = (place(ends[0]), place(ends[1]));
        if a == b {
            return loops.push((WorkerIndex(home), (a, rules.kept.admits(weight))));
        }
        lines[home as usize].ends.push([a, b]);
        if has_weights {
            lines[home as usize].weights.push(weight);
        }
    });
    for (slot, is_active) in mesh.route(loops) {
        let kind = marks[slot as usize].own_loop.get_or_insert(Kind::Dormant);
        if is_active {
            *kind = Kind::Active;
        }
    }
    for slot in mesh.route(declared.iter().map(|&id| (WorkerIndex(place(id)[0]), place(id)[1]))) {
        marks[slot as usize].is_declared = true;
    }
    (lines, parallels)
}

/// Builds `count` lists, without repeats, for a home of so many `slots`. `place` says where each of its lists goes.
fn lists_of(lines: Lines, rules: Rules, count: usize, slots: usize, place: impl Fn(usize) -> usize) -> Lists {
    let entries = |line: usize| {
        let [a, b] = lines.ends[line].map(Slot);
        let kind = lines.weights.get(line).map_or(Kind::Active, |&weight| rules.kind(weight));
        [(place(rules.list(a, Forward, kind)), b), (place(rules.list(b, Backward, kind)), a)]
    };
    let mut lists =
        Lists::of_lines(count, lines.ends.len(), entries, rules.weights.map(|_| &lines.weights[..]));
    drop(lines);
    let keep = rules.weights.unwrap_or(Repeats::Heaviest);
    let mut places = vec![0; slots];
    for list in 0..count {
        lists.drop_repeats(list, rules.active_twin(list), &mut places, keep);
    }
    lists
}

/// Builds this worker's store of a spread home's lists, from every worker's lines for that home.
fn build_store(mesh: &mut Mesh, lines: Lines, rules: Rules, slots: usize) -> Lists {
    let striping = Striping::new(mesh, rules);
    let worker_of = |slot| striping.worker(rules.list(Slot(slot), Forward, Kind::Active));
    let has_weights = rules.weights.is_some() || rules.kept.is_bounded();
    let weights = drain_releasing(lines.weights).chain(std::iter::repeat(1.0));
    let copies = drain_releasing(lines.ends).zip(weights).flat_map(|(ends, weight)| {
        let workers = ends.map(worker_of);
        let distinct = 1 + usize::from(workers[0] != workers[1]);
        workers.into_iter().take(distinct).map(move |worker| (worker, (ends.map(VertexId), weight)))
    });
    let mut own = Lines::default();
    mesh.scatter(copies, |batch| {
        own.ends.extend(batch.iter().map(|(ends, _)| ends.map(|end| end.0)));
        if has_weights {
            own.weights.extend(batch.iter().map(|line| line.1));
        }
    });
    let me = mesh.me();
    let place = |list| if striping.worker(list) == me { striping.place(list) } else { usize::MAX };
    lists_of(own, rules, slots.div_ceil(mesh.workers().len()) * rules.lists_per_slot(), slots, place)
}

/// Builds a spread home's lists, from its own store and the lengths in all stores.
fn with_own_store(mesh: &Mesh, store: &Lists, lengths: &[Vec<u32>], rules: Rules, slots: usize) -> Lists {
    let (striping, mut lists) = (Striping::new(mesh, rules), Lists::new(rules.weights));
    lists.grow(slots * rules.lists_per_slot());
    for worker in mesh.workers() {
        for (place, &len) in lengths[worker].iter().enumerate().filter(|&(_, &len)| len > 0) {
            let list = striping.list(worker, place);
            if worker == mesh.me() {
                lists.put(list, store.others(place), store.weights(place));
            } else {
                lists.mark_remote(list, len as usize);
            }
        }
    }
    lists
}
