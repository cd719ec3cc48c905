//! Pivots: labels each vertex with a member of its strongly connected component. It is `auto`'s method for a graph that
//! no placement shrinks and that the leader may not take.
//!
//! Each round searches both ways from random pivots, eight times as many as in the round before. A vertex that has the
//! same first pivot before it and after it is in that pivot's component, and the other pairs of pivots split the graph.
//! As in PASGAL, a worker searches to a fixed point between exchanges, so a path costs a superstep only where it passes
//! to another worker. O(log n) rounds in expectation.

use tidegraph_engine::distributed::placement::{cut_by_ranges, hubs};
use tidegraph_engine::distributed::sorting::rank;

use super::remainder::Remainder;
use crate::cc;
use crate::prelude::*;

const GROWTH: u64 = 8;
/// The factor by which the seeds of the clusters grow. It gives them a radius of about 20.
const SEED_GROWTH: f64 = 1.05;

/// A pivot's place in a random order, and its id.
type Pivot = [u32; 2];

const NO_PIVOT: Pivot = [u32::MAX; 2];

pub(super) fn labels(mesh: &mut Mesh, mut edges: EdgeList, seed: u64) -> Vec<VertexId> {
    let layout = edges.layout;
    if cut_by_ranges(mesh, layout, &edges.ends) <= 0.4 {
        return mesh.task("pivots", |mesh| search(mesh, edges, seed));
    }
    let new_ids = mesh.task("cluster", |mesh| {
        let new_ids = number_by_cluster(mesh, &edges, seed);
        relabel_ends(mesh, &mut edges, &new_ids);
        new_ids
    });
    let labels = mesh.task("pivots", |mesh| search(mesh, edges, seed));
    let mut labels = look_up(mesh, layout, &new_ids, &labels);
    name_by_smallest(mesh, layout, &mut labels);
    labels
}

/// For each slot, an id under which the vertices near it have the same owner.
fn number_by_cluster(mesh: &mut Mesh, edges: &EdgeList, seed: u64) -> Vec<VertexId> {
    let layout = edges.layout;
    // A hub would be near to everything, and hide what is thin.
    let hubs = hubs(mesh, &edges.ends);
    let thin = edges.ends.iter().filter(|ends| ends.iter().all(|end| hubs.binary_search(end).is_err()));
    let mut graph = Partition::undirected(mesh, EdgeList::new(layout, thin.copied().collect()));
    let (clusters, _) = cc::gd::decompose(mesh, &mut graph, SEED_GROWTH, seed);
    let mut members: Vec<[VertexId; 2]> = clusters.into_iter().zip(layout.ids()).map(Into::into).collect();
    members.sort_unstable();
    let mut new_ids = vec![VertexId::NONE; layout.owned()];
    rank(mesh, members.clone(), 0, |at, id| new_ids[layout.slot(members[at][1])] = VertexId(id))
        .expect("as many ids as before");
    new_ids
}

fn search(mesh: &mut Mesh, edges: EdgeList, seed: u64) -> Vec<VertexId> {
    let layout = edges.layout;
    let mut graph = Remainder::new(mesh, edges);
    let mut wanted: u64 = 1;
    for round in 0.. {
        graph.trim_once(mesh);
        let open = graph.size(mesh);
        if open == 0 {
            break;
        }
        wanted = wanted.saturating_mul(GROWTH);
        let mut pivots = Vec::new();
        for id in graph.open.iter().map(|&slot| layout.id(slot)) {
            let draw = scramble(scramble(seed, round), id.0.into());
            if draw % open < wanted {
                pivots.push((id, [(draw >> 33) as u32, id.0]));
            }
        }
        let before = first_pivots(mesh, &graph.forward, pivots.clone());
        let after = first_pivots(mesh, &graph.backward, pivots);
        for &slot in &graph.open {
            if before[slot] == after[slot] && before[slot] != NO_PIVOT {
                graph.labels[slot] = VertexId(before[slot][1]);
            }
        }
        graph.split(mesh, |slot| [before[slot][1], after[slot][1]]);
    }
    graph.labels
}

/// For each slot, the first of the pivots that reach it. `offers` starts as each pivot's offer to itself.
fn first_pivots(mesh: &mut Mesh, graph: &Partition, mut offers: Vec<(VertexId, Pivot)>) -> Vec<Pivot> {
    let layout = graph.layout();
    let mut first = vec![NO_PIVOT; layout.owned()];
    let mut stack = Vec::new();
    loop {
        let mut outbox = Outbox::new(mesh);
        // In this order a vertex changes at most once between two exchanges.
        offers.sort_unstable_by_key(|offer| offer.1);
        for (start, pivot) in offers.drain(..) {
            stack.push(start);
            while let Some(id) = stack.pop() {
                match layout.local(id) {
                    None => outbox.push(layout.owner(id), (id, pivot)),
                    Some(slot) if pivot < first[slot] => {
                        first[slot] = pivot;
                        stack.extend_from_slice(graph.neighbors(slot));
                    }
                    Some(_) => {}
                }
            }
        }
        if !mesh.deliver(outbox, |batch| offers.extend(batch)) {
            return first;
        }
    }
}
