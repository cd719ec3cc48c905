//! The greedy matching of any edges in O(workers) supersteps, for those that proposals leave open.
//!
//! The workers sort the edges together, so that the first has the heaviest. Each in turn takes its edges
//! greedily, and passes the set of matched vertices on. No worker ever holds more than its share of the edges.

use crate::msf::WeightedEdge;
use crate::msf::kruskal::{Candidate, Key};
use crate::prelude::*;

/// This worker's share of the matched edges.
pub(super) fn pairs(mesh: &mut Mesh, layout: Layout, edges: Vec<WeightedEdge>) -> Vec<WeightedEdge> {
    let keys = edges.into_iter().map(|([a, b], weight)| Key::new([a.0, b.0], -weight)).collect();
    let keys = sort_across_by(mesh, keys, Key::wide);
    let mut matched = BitSet::default();
    let mut pairs = Vec::new();
    for turn in mesh.workers() {
        let mut outgoing = vec![Vec::new(); mesh.workers().len()];
        if turn == mesh.me() {
            matched.grow(layout.vertices() as usize);
            for key in &keys {
                let [a, b] = key.pair();
                if !matched.contains(a) && !matched.contains(b) {
                    matched.set(a);
                    matched.set(b);
                    pairs.push((key.edge().0, -key.weight()));
                }
            }
            if let Some(next) = outgoing.get_mut(turn.0 as usize + 1) {
                next.push(std::mem::take(&mut matched));
            }
        }
        if let Some(passed) = mesh.exchange(outgoing).swap_remove(turn.0 as usize).pop() {
            matched = passed;
        }
    }
    pairs
}
