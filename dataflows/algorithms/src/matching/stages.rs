//! The greedy matching of a dense graph, in at most four stages of O(m) work, the heaviest edges first.
//!
//! The greedy matching of the heaviest edges is the start of that of all. In a dense graph it takes an end of most
//! other edges, which are then dropped without ever being grouped or sent.

use super::suitor;
use crate::msf::WeightedEdge;
use crate::prelude::*;

/// The edges for each vertex up to which one stage takes them all.
const DENSE: u64 = 3;

/// An edge's rank, which is greater if it is taken earlier. The bits of positive floats sort as the floats do.
#[inline]
fn rank([a, b]: Ends, weight: f64) -> u128 {
    u128::from(weight.to_bits()) << 64 | u128::from(!a.0.min(b.0)) << 32 | u128::from(!a.0.max(b.0))
}

pub(super) fn pairs(mesh: &mut Mesh, mut edges: EdgeList) -> Vec<WeightedEdge> {
    let layout = edges.layout;
    let mut pairs = Vec::new();
    for share in [8, 4, 2] {
        mesh.phase("filter");
        let count = mesh.sum(edges.ends.len() as u64);
        if count <= DENSE * u64::from(layout.vertices()) {
            break;
        }
        let weight = |at: usize| edges.weights.as_ref().map_or(1.0, |weights| weights[at]);
        let ranked = |at: usize| if weight(at) > 0.0 { rank(edges.ends[at], weight(at)) } else { 0 };
        let sample: Vec<_> = (0..edges.ends.len()).step_by(count as usize / 1024 + 1).map(ranked).collect();
        let sample = gather_sorted(mesh, sample);
        let least = sample[sample.len() - 1 - sample.len() / share].max(1);
        let heavy =
            (0..edges.ends.len()).filter(|&at| ranked(at) >= least).map(|at| (edges.ends[at], weight(at)));
        let found = suitor::pairs(mesh, layout, heavy.filter(|([a, b], _)| a != b));

        mesh.phase("filter");
        let mut matched = BitSet::new(layout.vertices() as usize);
        for end in found.iter().flat_map(|pair| pair.0) {
            matched.set(end.0);
        }
        let [matched, _] = mesh.tally(&matched);
        pairs.extend(found);
        // Every edge of this stage now has a matched end, so it goes too.
        keep_open(&mut edges, &matched);
    }
    let rest = suitor::pairs(mesh, layout, edges.into_weighted().filter(|edge| edge.1 > 0.0));
    if pairs.is_empty() {
        return rest;
    }
    pairs.extend(rest);
    pairs.sort_by_key(|pair| pair.0);
    pairs
}

fn keep_open(edges: &mut EdgeList, matched: &BitSet) {
    let mut kept = 0;
    for at in 0..edges.ends.len() {
        let [a, b] = edges.ends[at];
        edges.ends[kept] = [a, b];
        if let Some(weights) = &mut edges.weights {
            weights[kept] = weights[at];
        }
        kept += usize::from(!matched.contains(a.0) & !matched.contains(b.0) & (a != b));
    }
    edges.ends.truncate(kept);
    edges.ends.shrink_to_fit();
    if let Some(weights) = &mut edges.weights {
        weights.truncate(kept);
        weights.shrink_to_fit();
    }
}
