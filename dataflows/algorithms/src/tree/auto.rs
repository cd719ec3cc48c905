//! The tuned path for numbered forests: the numbers of [`Forest::number`], in O(n) work.
//!
//! The leader walks the Euler tour if it may. Otherwise the tour is ranked once, from sampled splitters.

use super::splitters::Lists;
use super::{EulerTour, Forest, Numbers};
use crate::msf;
use crate::prelude::*;

/// What the leader needs for each vertex of a forest that it numbers.
const LEADER_BYTES_PER_VERTEX: u64 = 64;

/// The least and the greatest of no values.
pub(crate) const NO_EXTREMES: [u32; 2] = [u32::MAX, 0];

#[inline]
pub(crate) fn widen(a: [u32; 2], b: [u32; 2]) -> [u32; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// This worker's share of Kruskal's forest for the edges in order of their ends.
pub(super) fn forest_edges(mesh: &mut Mesh, edges: EdgeList, budget: &mut SerialBudget) -> Vec<Ends> {
    let unweighted = EdgeList::new(edges.layout, edges.ends);
    msf::auto::forest(mesh, unweighted, budget).into_iter().map(|edge| edge.0).collect()
}

pub(super) fn numbers(mesh: &mut Mesh, edges: EdgeList) -> Vec<Numbers> {
    let layout = edges.layout;
    let mut budget = SerialBudget::new(mesh, None);
    let ends = forest_edges(mesh, edges, &mut budget);
    mesh.phase("number");
    if mesh.workers().len() == 1 {
        return walk_tour(layout.vertices(), &ends);
    }
    let count = mesh.sum(ends.len() as u64);
    let bytes_per_edge = LEADER_BYTES_PER_VERTEX * u64::from(layout.vertices()) / count.max(1);
    if count == 0 || !budget.take(count, bytes_per_edge) {
        let forest = Forest::of_edges(mesh, EdgeList::new(layout, ends));
        return mesh.task("number", |mesh| number_by_sampling(mesh, &forest));
    }
    let ends = serial::gather(mesh, ends);
    let all = if mesh.is_leader() { walk_tour(layout.vertices(), &ends) } else { Vec::new() };
    let part = |worker| {
        let range = layout.range_of(worker);
        all.get(range.start as usize..range.end as usize).unwrap_or_default().to_vec()
    };
    let parts = mesh.workers().map(part).collect();
    mesh.exchange(parts).swap_remove(0)
}

/// Numbers a whole forest on one worker.
fn walk_tour(vertices: u32, ends: &[Ends]) -> Vec<Numbers> {
    let mut neighbors = Csr::group(vertices as usize, ends, |&[a, b]| [(a.0, b), (b.0, a)]);
    neighbors.sort_and_dedup_rows(<[_]>::sort_unstable, |&other| other);
    let mut numbers = vec![Numbers::alone(VertexId::NONE); vertices as usize];
    let mut position = 0;
    for root in (0..vertices).map(VertexId) {
        if numbers[root.index()].parent != VertexId::NONE {
            continue;
        }
        numbers[root.index()] = Numbers { position, ..Numbers::alone(root) };
        let mut pre = 1;
        let mut post = 0;
        // The tour leaves a vertex by the neighbor after the one that it came from, and is done with the
        // vertex when that is the parent. It is done with the root after the last neighbor.
        let mut vertex = root;
        let mut next = 0;
        while vertex != root || next < neighbors.row(root.0).len() {
            let row = neighbors.row(vertex.0);
            let target = row[if next == row.len() { 0 } else { next }];
            let own = &mut numbers[vertex.index()];
            if target == own.parent {
                own.post = post;
                own.size = pre - own.pre;
                post += 1;
            } else {
                numbers[target.index()] = Numbers { pre, position: position + pre, ..Numbers::alone(vertex) };
                pre += 1;
            }
            next = neighbors.row(target.0).partition_point(|&other| other <= vertex);
            vertex = target;
        }
        numbers[root.index()].post = post;
        numbers[root.index()].size = pre;
        position += pre;
    }
    numbers
}

/// As [`Forest::number`], with O(n) messages.
pub(crate) fn number_by_sampling(mesh: &mut Mesh, forest: &Forest) -> Vec<Numbers> {
    let layout = forest.edges.layout();
    let is_root = |id| forest.roots[layout.slot(id)] == id;
    let EulerTour { layout: arc_layout, predecessors, arcs, reverses } = EulerTour::new(mesh, forest);
    // A tour ends with the return along its root's last arc.
    let is_last = |&([from, to], _): &(Ends, &VertexId)| {
        is_root(from) && forest.edges.neighbors(layout.slot(from)).last() == Some(&to)
    };
    let last_arcs = forest.edges.arcs().zip(&reverses).filter(is_last).map(|(_, &arc)| (arc, ()));
    let owned = arc_layout.owned();
    let mut tours =
        Lists { layout: arc_layout, predecessors, values: vec![1; owned], is_last: vec![false; owned] };
    send_to_owners(mesh, arc_layout, last_arcs, |slot, ()| tours.is_last[slot] = true);
    let ranks = tours.rank(mesh, 0);
    let [away, back] = [&arcs, &reverses].map(|arcs| look_up(mesh, arc_layout, arcs, &ranks));

    // The arc to a parent is the one that is taken after its reverse.
    let mut numbers: Vec<Numbers> = layout.ids().map(Numbers::alone).collect();
    let mut arrivals = vec![0; layout.owned()];
    for (at, [from, to]) in forest.edges.arcs().enumerate() {
        let slot = layout.slot(from);
        if is_root(from) {
            numbers[slot].size = back[at] / 2 + 1;
        } else if back[at] < away[at] {
            numbers[slot].parent = to;
            numbers[slot].size = (away[at] - back[at]).div_ceil(2);
            arrivals[slot] = back[at];
        }
    }

    // With two places for each vertex, all tours fit end to end, and the order of arrivals is the pre-order.
    let starts = forest.tree_starts(mesh, &numbers);
    let places = starts.iter().zip(&arrivals).map(|(start, arrival)| VertexId(2 * start + arrival));
    let positions = rank_places(mesh, 2 * layout.vertices(), places);
    for slot in layout.slots() {
        let own = &mut numbers[slot];
        own.position = positions[slot];
        own.pre = own.position - starts[slot];
        // Before the arrival the tour went down `pre` times, and up once for each vertex that it was done with.
        own.post = arrivals[slot] - own.pre + own.size - 1;
    }
    numbers
}

/// For each of some distinct places below `bound`, how many of all workers' are smaller. Takes three supersteps.
fn rank_places(mesh: &mut Mesh, bound: u32, places: impl Iterator<Item = VertexId>) -> Vec<u32> {
    let layout = mesh.layout(bound);
    let (asked, return_path) = mesh.ask(places.map(|place| (layout.owner(place), place)));
    let mut taken = BitSet::new(layout.owned());
    for &place in &asked {
        taken.set(layout.slot(place).0);
    }
    let taken = RankedSet::new(taken);
    let before: u32 = mesh.all_gather(taken.count())[..mesh.me().0 as usize].iter().sum();
    return_path.answer(mesh, asked.into_iter().map(|place| before + taken.rank(layout.slot(place).0)))
}

/// As [`subtree_extremes`](super::subtree_extremes), in five supersteps and O(n) messages.
pub(crate) fn extremes_by_ranges(
    mesh: &mut Mesh,
    layout: Layout,
    numbers: &[Numbers],
    values: &[[u32; 2]],
) -> Vec<[u32; 2]> {
    let subtrees = numbers.iter().zip(values).map(|(own, &[low, high])| {
        (layout.owner(VertexId(own.position)), [own.position, own.size, low, high])
    });
    let (asked, return_path) = mesh.ask(subtrees);
    // From here on a slot is a position, and its subtree the positions up to `lasts[slot]`.
    let mut lasts = vec![VertexId::NONE; layout.owned()];
    let mut extremes = vec![NO_EXTREMES; layout.owned()];
    for &[position, size, low, high] in &asked {
        let slot = layout.slot(VertexId(position));
        lasts[slot] = VertexId(position + size - 1);
        extremes[slot] = [low, high];
    }
    let mut total = NO_EXTREMES;
    let mut prefixes = Vec::with_capacity(extremes.len());
    for &value in &extremes {
        total = widen(total, value);
        prefixes.push(total);
    }

    // Going backwards, the stack holds the subtrees whose parent has not come yet.
    let mut orphans = Vec::new();
    for slot in layout.slots().rev() {
        while let Some(child) = orphans.pop_if(|child| layout.id(*child) <= lasts[slot]) {
            extremes[slot] = widen(extremes[slot], extremes[child]);
        }
        orphans.push(slot);
    }

    // A subtree that goes on past this worker takes in whole workers, and then a prefix of its last.
    let totals = mesh.all_gather(total);
    let mut between = vec![NO_EXTREMES; totals.len()];
    for worker in mesh.me().0 as usize + 2..totals.len() {
        between[worker] = widen(between[worker - 1], totals[worker - 1]);
    }
    let beyond = layout.slots().filter(|&slot| layout.local(lasts[slot]).is_none());
    let theirs = mesh.fetch(&layout, beyond.clone().map(|slot| lasts[slot]), |slot| prefixes[slot]);
    for slot in beyond {
        let rest = widen(between[layout.owner(lasts[slot])], theirs[lasts[slot]]);
        extremes[slot] = widen(extremes[slot], rest);
    }
    return_path.answer(mesh, asked.iter().map(|subtree| extremes[layout.slot(VertexId(subtree[0]))]))
}
