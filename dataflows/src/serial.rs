//! Finishing computations serially: a small remainder goes to one worker, in place of many supersteps.
//!
//! Salihoglu and Widom, "Optimizing Graph Algorithms on Pregel-like Systems", section 4.

use crate::pregel::{Data, Layout, Mesh, Slot, VertexId};

/// The threshold of the paper, in edges.
pub(crate) const PUBLISHED_THRESHOLD: u64 = 5_000_000;

/// Whether the edges that all workers have left are within the threshold. With one, takes one superstep.
pub(crate) fn is_due(mesh: &mut Mesh, threshold: Option<u64>, own_edges: impl FnOnce() -> usize) -> bool {
    threshold.is_some_and(|threshold| mesh.sum(own_edges() as u64) <= threshold)
}

/// Brings all workers' edges to the leader, and counts them as finished there. Takes one superstep.
pub(crate) fn gather<E: Data>(mesh: &mut Mesh, edges: Vec<E>) -> Vec<E> {
    mesh.counts().serial_edges += edges.len() as u64;
    mesh.gather(edges)
}

/// Has each vertex's owner `store` the value that was found for it. Takes one superstep.
pub(crate) fn hand_back<T: Data>(
    mesh: &mut Mesh,
    layout: Layout,
    values: impl IntoIterator<Item = (VertexId, T)>,
    mut store: impl FnMut(Slot, T),
) {
    mesh.scatter(values.into_iter().map(|value| (layout.owner(value.0), value)), |batch| {
        batch.into_iter().for_each(|(id, value)| store(layout.slot(id), value));
    });
}
