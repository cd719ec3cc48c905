//! Distances from some sources, along the edges' direction, in O(diameter) supersteps and O(m) messages.

use crate::prelude::*;
use crate::tree;

/// A way to find distances. All give the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// A superstep for each unit of distance, and repairs under updates. The fastest.
    #[default]
    Auto,
    /// A purely differential dataflow.
    Differential,
}

/// This worker's vertices that are reached, in order, with their distances. `sources` are sorted.
pub fn reached(
    mesh: &mut Mesh,
    edges: EdgeList,
    sources: &[VertexId],
    algorithm: Algorithm,
) -> Vec<(VertexId, u32)> {
    if algorithm == Algorithm::Differential {
        return tidegraph_differential::distances::at_rest(mesh, edges, sources);
    }
    let mut graph = mesh.task("partition", |mesh| Partition::directed(mesh, edges));
    let reached = tree::bfs(mesh, &mut graph, |id| sources.binary_search(&id).is_ok());
    graph.layout().ids().zip(reached).filter_map(|(id, reached)| Some((id, reached?.distance))).collect()
}
