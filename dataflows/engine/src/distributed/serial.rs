//! Finishing computations serially: a remainder goes to one worker, in place of many supersteps.
//!
//! Salihoglu and Widom, "Optimizing Graph Algorithms on Pregel-like Systems", section 4.

use crate::pregel::{Data, Layout, Mesh, SerialLimit, Slot, VertexId};

/// The threshold of the paper, in edges.
pub const PUBLISHED_THRESHOLD: u64 = 5_000_000;

/// The work that one run of `auto` may still give to the leader. Every worker holds the same.
pub struct SerialBudget(SerialLimit);

impl SerialBudget {
    /// The mesh's limit, or the algorithm's own `threshold` if that is lower.
    pub fn new(mesh: &Mesh, threshold: Option<u64>) -> Self {
        let limit = mesh.serial_limit();
        Self(SerialLimit { edges: limit.edges.min(threshold.unwrap_or(u64::MAX)), ..limit })
    }

    /// The most edges that the leader may take now, if each costs it so many bytes.
    pub fn room(&self, bytes_per_edge: u64) -> u64 {
        self.0.edges.min(self.0.bytes / bytes_per_edge)
    }

    /// Books the edges if there is room for them, and tells whether there was.
    pub fn take(&mut self, edges: u64, bytes_per_edge: u64) -> bool {
        let fits = edges <= self.room(bytes_per_edge);
        if fits {
            self.0.edges -= edges;
        }
        fits
    }
}

/// Brings all workers' edges to the leader, and counts them as finished there. Takes one superstep.
pub fn gather<E: Data>(mesh: &mut Mesh, edges: Vec<E>) -> Vec<E> {
    mesh.counts().serial_edges += edges.len() as u64;
    mesh.gather(edges)
}

/// Sends each value to its vertex's owner, which calls `store` with it. Takes one superstep.
pub fn send_to_owners<T: Data>(
    mesh: &mut Mesh,
    layout: Layout,
    values: impl IntoIterator<Item = (VertexId, T)>,
    mut store: impl FnMut(Slot, T),
) {
    mesh.scatter(values.into_iter().map(|value| (layout.owner(value.0), value)), |batch| {
        for (id, value) in batch {
            store(layout.slot(id), value);
        }
    });
}
