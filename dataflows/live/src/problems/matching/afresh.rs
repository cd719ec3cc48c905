//! The matching of a live graph, by the algorithm for a graph at rest.

use tidegraph_algorithms::matching::{Options, pairs};
use tidegraph_engine::distributed::sorting::rank;

use super::Choice;
use crate::graph::address::CompactIds;
use crate::prelude::*;

/// The choice of each slot. Every worker calls this.
pub(super) fn choices(mesh: &mut Mesh, graph: &LiveGraph, options: &Options) -> Vec<Choice> {
    // Ties fall by id there, so a vertex's id must be the rank of its name.
    let compact = CompactIds::new(mesh, graph);
    let slots = graph.slots_by_name();
    let mut ranks = vec![VertexId::NONE; graph.capacity()];
    let names = slots.iter().map(|&slot| graph.names[slot].clone()).collect();
    let ranked = rank(mesh, names, 0, |at, rank| ranks[slots[at]] = VertexId(rank));
    let layout = mesh.layout(ranked.expect("at most 4 billion vertices").end_of_all);

    let edges_from = |slot: Slot| graph.edges_from(slot, Kind::Active).filter(|link| link.1 > 0.0);
    let others = graph.slots().flat_map(edges_from).map(|link| link.0);
    let remote = others.filter(|&other| graph.local(other).is_none()).map(|other| compact.of(other));
    let fetched = mesh.fetch(&compact.layout, remote, |slot| ranks[slot]);
    let (mut ends, mut weights) = (Vec::new(), Vec::new());
    for slot in graph.slots() {
        for (other, weight) in edges_from(slot) {
            ends.push([
                ranks[slot],
                graph.local(other).map_or_else(|| fetched[compact.of(other)], |far| ranks[far]),
            ]);
            weights.push(weight);
        }
    }
    drop(fetched);
    let matched = pairs(mesh, EdgeList::new(layout, ends).with_weights(weights), options);

    let mut addresses = vec![0; layout.owned()];
    let placed = slots.iter().map(|&slot| (ranks[slot], graph.address(slot).0));
    send_to_owners(mesh, layout, placed, |slot, address| addresses[slot] = address);
    let ends: Vec<VertexId> = matched.iter().flat_map(|pair| pair.0).collect();
    let ends = look_up(mesh, layout, &ends, &addresses);
    let arcs = ends.chunks(2).zip(&matched).flat_map(|(ends, pair)| {
        [[ends[0], ends[1]], [ends[1], ends[0]]].map(|arc| (arc.map(Address), pair.1))
    });
    // Each end tells its mate its name.
    let home = |address| graph.addressing.place(address).home;
    let arcs = mesh.route(arcs.map(|arc| (home(arc.0[0]), arc)));
    let told = arcs
        .into_iter()
        .map(|([from, to], weight)| (home(to), (to, Choice::of(graph, graph.addressing.slot(from), weight))));
    let mut choices = vec![Choice::single(); graph.capacity()];
    mesh.scatter(told, |batch| {
        for (to, choice) in batch {
            choices[graph.addressing.slot(to)] = choice;
        }
    });
    choices
}
