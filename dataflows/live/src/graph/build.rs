//! Takes each vertex of a loaded graph to its home, ready for updates.

use std::ops::Range;

use tidegraph_differential::coloring::hashed_priority;

use crate::batch::directory::Directory;
use crate::graph::parallel::Parallels;
use crate::graph::remote::{self, Striping};
use crate::graph::{in_rounds, placement};
use crate::prelude::*;

/// What a home needs for an edge at the worst moment, with a weight and room to grow.
const BYTES_PER_EDGE: u64 = 64;
/// What it costs to wait for a thread and for a process, in edge visits.
const ROUND_TRIPS: [usize; 2] = [1000, 10_000];

/// One worker's share of the graph before the first batch.
pub struct Start {
    /// Every line, loops and dropped weights too. It needs weights if the rules look at them.
    pub edges: EdgeList,
    /// Declared vertices, of any worker.
    pub declared: Vec<VertexId>,
    /// The names of this worker's vertices.
    pub names: Vec<Vertex>,
    /// What it runs in.
    pub surroundings: Surroundings,
}

/// What a live result runs in.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// Whether all workers are threads of one process. Storing edges on the others then saves no memory.
    pub shares_memory: bool,
    /// The thresholds, which are the same on every worker.
    pub tuning: Tuning,
    /// Called when much memory has just been freed for good.
    pub release_memory: fn(),
}

/// The most edges that a home may hold, and the most vertices that the leader keeps to itself.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub room: u64,
    pub few: u64,
}

impl Limits {
    pub fn new(mesh: &Mesh, surroundings: &Surroundings, division: Division) -> Self {
        let limit = mesh.serial_limit();
        let by_memory = if surroundings.shares_memory { u64::MAX } else { limit.bytes / BYTES_PER_EDGE };
        let may_spread = mesh.workers().len() > 1 && division == Division::ByComponent;
        let room = if may_spread { limit.edges.min(by_memory) } else { u64::MAX };
        Self { room, few: surroundings.tuning.few_vertices.min(limit.edges) }
    }
}

impl LiveGraph {
    pub fn empty(
        mesh: &Mesh,
        surroundings: &Surroundings,
        limits: Limits,
        rules: Rules,
        division: Division,
    ) -> Self {
        Self {
            rules,
            tuning: surroundings.tuning,
            division,
            addressing: Addressing::new(mesh, division),
            names: Vec::new(),
            marks: Vec::new(),
            lists: Lists::new(rules.weights, surroundings.tuning.longest_scan),
            parallels: Parallels::default(),
            room: usize::try_from(limits.room.saturating_mul(2)).unwrap_or(usize::MAX),
            spread_at: None,
            round_trip: ROUND_TRIPS[usize::from(!surroundings.shares_memory)],
            vertices: 0,
            entries: 0,
        }
    }
}

/// A numbering of all vertices in which each home has a range, in the order of its slots.
struct ByHome {
    /// The first number of each home, and then the number of vertices.
    starts: Vec<u32>,
}

impl ByHome {
    #[inline]
    fn place(&self, id: VertexId) -> Place {
        let home = self.starts[1..].partition_point(|&start| start <= id.0);
        Place { home: WorkerIndex(home as u32), slot: Slot(id.0 - self.starts[home]) }
    }

    fn slots_of(&self, home: WorkerIndex) -> usize {
        (self.starts[home.0 as usize + 1] - self.starts[home]) as usize
    }
}

/// The lines of one worker, on their way into lists.
struct Lines {
    edges: EdgeList,
    numbering: ByHome,
    rules: Rules,
    addressing: Addressing,
}

/// Builds this worker's graph and its part of the directory. With the seed of a `hashed_order`, each edge leads from its
/// earlier end to its later one. Every worker calls this.
pub(crate) fn graph(
    mesh: &mut Mesh,
    start: Start,
    rules: Rules,
    division: Division,
    hashed_order: Option<u64>,
) -> (LiveGraph, Directory) {
    let Start { mut edges, mut declared, mut names, surroundings } = start;
    let Surroundings { tuning, release_memory, .. } = surroundings;
    let limits @ Limits { room, few } = Limits::new(mesh, &surroundings, division);

    if let Some(seed) = hashed_order {
        let priorities: Vec<u32> = names.iter().map(|name| hashed_priority(seed, name)).collect();
        rewrite_ends(
            mesh,
            &mut edges,
            &priorities,
            |[a, b], [of_a, of_b]| {
                if (of_a, a) > (of_b, b) { [a, b] } else { [b, a] }
            },
        );
    }
    let layout = edges.layout;
    let (numbering, numbers) = match placement::homes(mesh, &edges, division, few) {
        Some(homes) => number_by_home(mesh, &homes),
        None => {
            let starts = mesh.workers().map(|worker| layout.range_of(worker).start);
            (ByHome { starts: starts.chain([layout.vertices()]).collect() }, None)
        }
    };
    let place_of = |at: usize| {
        numbering.place(numbers.as_ref().map_or(layout.id(Slot(at as u32)), |numbers| numbers[at]))
    };
    let slots = numbering.slots_of(mesh.me());
    let directory = Directory::new(mesh, &names, |at| Some(place_of(at)), slots, division, few);
    if let Some(numbers) = &numbers {
        rewrite_ends(mesh, &mut edges, numbers, |_, numbers| numbers);
        declared = look_up(mesh, layout, &declared, numbers);
        let loaded = std::mem::replace(&mut names, vec![0.into(); slots]);
        for part in in_rounds(mesh, loaded.len()) {
            let addressed = part.map(|at| (place_of(at).home, (place_of(at).slot, loaded[at].clone())));
            mesh.scatter(addressed, |batch| {
                for (slot, name) in batch {
                    names[slot] = name;
                }
            });
        }
    }
    drop(numbers);
    grow_to(&mut names, slots, 0.into());

    release_memory();
    let addressing = Addressing::new(mesh, division);
    assert!(names.len() <= addressing.most_slots(), "at most 4 billion vertices");
    let lines = Lines { edges, numbering, rules, addressing };
    let (marks, parallels) = (lines.marks(mesh, declared), lines.parallels(mesh));
    let (lists, is_spread) = lines.into_lists(mesh, room, tuning.longest_scan);
    release_memory();
    let (vertices, spread_at) = (names.len() as u64, is_spread.then_some(lists.held));
    let empty = LiveGraph::empty(mesh, &surroundings, limits, rules, division);
    let mut graph = LiveGraph { vertices, spread_at, names, marks, lists, parallels, ..empty };
    graph.count_entries();
    (graph, directory)
}

/// Replaces the ends of each edge, given their values among `values` by slot on their owners. Takes two supersteps.
fn rewrite_ends<T: Data + Copy>(
    mesh: &mut Mesh,
    edges: &mut EdgeList,
    values: &[T],
    rewrite: impl Fn(Ends, [T; 2]) -> Ends,
) {
    let layout = edges.layout;
    let elsewhere = edges.ends.as_flattened().iter().copied().filter(|&id| layout.local(id).is_none());
    let fetched = mesh.fetch(&layout, elsewhere, |slot| values[slot]);
    for ends in &mut edges.ends {
        *ends =
            rewrite(*ends, ends.map(|id| layout.local(id).map_or_else(|| fetched[id], |slot| values[slot])));
    }
}

/// The numbering, and the number of each of this worker's slots. A home's slots start out in vertex order.
fn number_by_home(mesh: &mut Mesh, homes: &[WorkerIndex]) -> (ByHome, Option<Vec<VertexId>>) {
    let mut own = vec![0_u32; mesh.workers().len()];
    for &home in homes {
        own[home] += 1;
    }
    let counts = mesh.all_gather(own);
    let (mut starts, mut next) = (vec![0], Vec::new());
    for home in mesh.workers() {
        let sum = |counts: &[Vec<u32>]| starts[home] + counts.iter().map(|counts| counts[home]).sum::<u32>();
        next.push(sum(&counts[..mesh.me().0 as usize]));
        starts.push(sum(&counts));
    }
    let number = |&home: &WorkerIndex| {
        next[home] += 1;
        VertexId(next[home] - 1)
    };
    (ByHome { starts }, Some(homes.iter().map(number).collect()))
}

impl Lines {
    #[inline]
    fn weight(&self, line: usize) -> f64 {
        self.edges.weights.as_ref().map_or(1.0, |weights| weights[line])
    }

    #[inline]
    fn kind(&self, line: usize) -> Kind {
        self.edges.weights.as_ref().map_or(Kind::Active, |weights| self.rules.kind(weights[line]))
    }

    /// The loops and declarations of this worker's vertices.
    fn marks(&self, mesh: &mut Mesh, declared: Vec<VertexId>) -> Vec<Marks> {
        let mut marks =
            vec![
                Marks { is_present: true, is_declared: self.rules.keeps_vertices, own_loop: None };
                self.numbering.slots_of(mesh.me())
            ];
        let loops = self.edges.ends.iter().enumerate().filter(|(_, [a, b])| a == b).map(|(line, ends)| {
            let Place { home, slot } = self.numbering.place(ends[0]);
            (home, (slot, self.kind(line) == Kind::Active))
        });
        for (slot, is_active) in mesh.route(loops) {
            let kind = marks[slot].own_loop.get_or_insert(Kind::Dormant);
            if is_active {
                *kind = Kind::Active;
            }
        }
        let places = declared.into_iter().map(|id| self.numbering.place(id));
        for slot in mesh.route(places.map(|place| (place.home, place.slot))) {
            marks[slot].is_declared = true;
        }
        marks
    }

    fn parallels(&self, mesh: &mut Mesh) -> Parallels {
        if !self.rules.multigraph {
            return Parallels::default();
        }
        let placed =
            |(line, ends): (usize, &Ends)| (ends.map(|id| self.numbering.place(id)), self.weight(line));
        Parallels::find(mesh, self.rules, self.addressing, self.edges.ends.iter().enumerate().map(placed))
    }

    /// This worker's lists, and whether they are spread, as those of each home with more than `room` lines are.
    fn into_lists(self, mesh: &mut Mesh, room: u64, longest_scan: usize) -> (Lists, bool) {
        let (me, rules) = (mesh.me(), self.rules);
        let mut counts = vec![0_u64; mesh.workers().len()];
        if room < u64::MAX {
            for ends in &self.edges.ends {
                counts[self.numbering.place(ends[0]).home] += 1;
            }
        }
        let counts = mesh.all_reduce(counts, |all, more| all.iter().zip(more).map(|(a, b)| a + b).collect());
        let slots = self.numbering.slots_of(me);
        let mut lists =
            self.lists(mesh, slots, longest_scan, &|place| (counts[place.home] <= room).then_some(place));

        let (striping, mut stores) = (Striping::new(mesh, rules), HashMap::default());
        for home in mesh.workers().filter(|&home| counts[home] > room) {
            let slots = self.numbering.slots_of(home).div_ceil(mesh.workers().len());
            let store_of = |place: Place| (place.home == home).then(|| striping.store_of(place.slot));
            let store = self.lists(mesh, slots, usize::MAX, &store_of);
            let mut lengths = vec![Vec::new(); mesh.workers().len()];
            lengths[home] = (0..store.count()).map(|at| store.len(at) as u32).collect();
            for (worker, lengths) in mesh.workers().zip(mesh.exchange(lengths)) {
                for (at, len) in lengths.into_iter().enumerate().filter(|&(_, len)| len > 0) {
                    if worker == me {
                        lists.put(striping.list(worker, at), len as usize, store.links(at));
                    } else {
                        lists.mark_remote(striping.list(worker, at), len as usize);
                    }
                }
            }
            if home != me {
                stores.insert(home, store);
            }
        }
        remote::open(mesh, rules, stores);
        (lists, counts[me] > room)
    }

    /// Builds this worker's lists for so many slots. `holder` says where the lists of a vertex go, if anywhere.
    fn lists(
        &self,
        mesh: &mut Mesh,
        slots: usize,
        longest_scan: usize,
        holder: &impl Fn(Place) -> Option<Place>,
    ) -> Lists {
        let rules = self.rules;
        let rounds = in_rounds(mesh, self.edges.ends.len());
        let mut parts = Vec::new();
        for &kind in rules.kinds() {
            for direction in [Forward, Backward] {
                parts.extend(rounds.clone().map(|lines| (kind, direction, lines)));
            }
        }
        // Each entry as its holder, its slot there and its neighbor, and its line.
        let entries = |&(kind, direction, ref lines): &(Kind, Direction, Range<usize>)| {
            lines.clone().filter_map(move |line| {
                let [a, b] = self.edges.ends[line];
                let [near, far] = if direction == Forward { [a, b] } else { [b, a] };
                let place =
                    holder(self.numbering.place(near)).filter(|_| a != b && self.kind(line) == kind)?;
                let other = self.addressing.of(self.numbering.place(far));
                Some((place.home, [place.slot.0, other.0].map(VertexId), line))
            })
        };

        let mut lengths = vec![0; slots * rules.lists_per_slot()];
        for part @ &(kind, direction, _) in &parts {
            mesh.scatter(entries(part).map(|(to, [slot, _], _)| (to, slot.0)), |batch| {
                for slot in batch {
                    lengths[rules.list(Slot(slot), direction, kind)] += 1;
                }
            });
        }
        let mut lists = Lists::new(rules.weights, longest_scan).with_lengths(&lengths);
        drop(lengths);
        for part @ &(kind, direction, _) in &parts {
            let list = |slot: VertexId| rules.list(Slot(slot.0), direction, kind);
            if rules.weights.is_some() {
                let weighted = entries(part).map(|(to, entry, line)| (to, (entry, self.weight(line))));
                mesh.scatter(weighted, |batch| load(&mut lists, &batch, list, |entry| entry.1));
            } else {
                let plain = entries(part).map(|(to, entry, _)| (to, entry));
                mesh.scatter(plain, |batch| load(&mut lists, &batch, list, |_| 1.0));
            }
        }
        for list in 0..lists.count() {
            lists.finish_loading(list, rules.active_twin(list), rules.weights.unwrap_or(Repeats::Heaviest));
        }
        lists
    }
}

#[inline]
fn load<E: Edge>(
    lists: &mut Lists,
    batch: &[E],
    list: impl Fn(VertexId) -> usize,
    weight: impl Fn(&E) -> f64,
) {
    for (at, entry) in batch.iter().enumerate() {
        if let Some(later) = batch.get(at + 16) {
            lists.prefetch_extent(list(later.ends()[0]));
        }
        let [slot, other] = entry.ends();
        lists.load(list(slot), Address(other.0), weight(entry));
    }
}
