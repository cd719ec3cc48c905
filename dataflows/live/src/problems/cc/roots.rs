//! Finds the components of a live graph by the algorithm for a graph at rest, and chooses a root for each.

use crate::graph::address::CompactIds;
use crate::prelude::*;

/// This worker's vertices that have the least key in their components. Every worker calls this.
pub(super) fn one_of_each_component(
    mesh: &mut Mesh,
    graph: &LiveGraph,
    key: impl Fn(Slot) -> Vertex,
) -> Vec<Slot> {
    // The pieces that this worker's own edges make, each with its best vertex.
    let mut pieces = UnionFind::new(graph.capacity());
    for slot in graph.slots() {
        for other in graph.neighbors(slot, Forward).filter_map(|other| graph.local(other)) {
            if other < slot {
                pieces.union(slot.0, other.0);
            }
        }
    }
    let pieces = pieces.into_roots();
    let mut best = vec![NO_SLOT; graph.capacity()];
    for slot in graph.slots() {
        let best = &mut best[pieces[slot] as usize];
        if *best == NO_SLOT || key(slot) < key(*best) {
            *best = slot;
        }
    }

    let ids = CompactIds::new(mesh, graph);
    let mut is_open = BitSet::new(graph.capacity());
    let mut open_vertices = Vec::new();
    for slot in graph.slots() {
        if graph.neighbors(slot, Forward).any(|other| graph.local(other).is_none()) {
            is_open.set(pieces[slot]);
            open_vertices.push(slot);
        }
    }
    // Each vertex with a neighbor elsewhere is tied to its piece, and its piece to those neighbors.
    let piece_id = |slot: Slot| ids.layout.id(Slot(pieces[slot]));
    let ties = open_vertices.into_iter().flat_map(|slot| {
        let own = graph.address(slot);
        let later =
            graph.neighbors(slot, Forward).filter(move |&other| other > own && graph.local(other).is_none());
        later.chain([own]).map(move |other| [piece_id(slot), ids.of(other)])
    });
    let labels = components::labels_of(mesh, ids.layout, ties);

    let (open, mut roots): (Vec<Slot>, Vec<Slot>) =
        best.into_iter().filter(|&slot| slot != NO_SLOT).partition(|&slot| is_open.contains(pieces[slot]));
    let candidate = |slot: Slot| (labels[pieces[slot] as usize], (key(slot), graph.address(slot)));
    let winners = fold_by_key(mesh, open.iter().map(|&slot| candidate(slot)), |least, other| {
        if other < *least {
            *least = other;
        }
    });
    roots.extend(winners.into_values().filter_map(|(_, address)| graph.local(address)));
    roots.sort_unstable_by_key(|&slot| std::cmp::Reverse(slot));
    roots
}
