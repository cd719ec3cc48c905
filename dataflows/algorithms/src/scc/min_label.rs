//! Min-label: labels each vertex with a member of its strongly connected component.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 6.1. Each round spreads the smallest id forward, then backward from the vertices
//! that kept their own; equal labels make a component, and the other pairs of labels split the graph. A
//! round takes O(d) supersteps of O(m) messages, where d is the longest shortest path inside a subgraph, which may
//! exceed the graph's. There are at most as many rounds as components on a path. So a line of small cycles in
//! ascending order takes Θ(n²) supersteps and Θ(n³) messages, with trimming or without.
//!
//! Departures: the pairs are counted on the workers that they hash to, not in one aggregator. Decomposition
//! reads the neighbors' subgraphs by request and response.

use super::Options;
use super::remainder::{Remainder, spread_least};
use super::trim::trim;
use crate::prelude::*;

pub(super) fn labels(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<VertexId> {
    let graph = Remainder::new(mesh, edges);
    label_the_rest(mesh, graph, options)
}

pub(super) fn label_the_rest(mesh: &mut Mesh, mut graph: Remainder, options: &Options) -> Vec<VertexId> {
    while graph.size(mesh) > 0 {
        graph.next_round(mesh);
        if options.trim {
            trim(mesh, &mut graph);
        }
        let mut forward = graph.starting_labels(|_, id| Some(id));
        spread_least(mesh, "forward", &mut graph.forward, &mut forward);
        let mut backward = graph.starting_labels(|slot, id| (forward[slot] == id).then_some(id));
        spread_least(mesh, "backward", &mut graph.backward, &mut backward);
        for &slot in graph.open.iter().filter(|&&slot| forward[slot] == backward[slot]) {
            graph.labels[slot] = forward[slot];
        }
        graph.refine(mesh, |slot| [forward[slot], backward[slot]], options.subgraph_threshold);
    }
    graph.finish(mesh)
}
