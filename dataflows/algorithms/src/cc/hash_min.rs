//! Hash-Min: labels each vertex with the smallest vertex of its component.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 4.1. O(diameter) supersteps of O(m) messages.
//!
//! Departure: a message is compared with the smallest id seen so far. The text compares it with the
//! vertex's own id, which would never settle.

use crate::prelude::*;

/// Labels the vertices whose label is still [`VertexId::NONE`]. They must be whole components.
pub(super) fn labels(mesh: &mut Mesh, graph: &mut Partition, mut labels: Vec<VertexId>) -> Vec<VertexId> {
    mesh.task("hash-min", |mesh| run(mesh, graph, &mut HashMin, &mut labels));
    labels
}

struct HashMin;

impl Program for HashMin {
    type State = VertexId;
    type Message = VertexId;
    type Aggregate = ();
    const COMBINER: Option<Combiner<VertexId>> = Some(keep_least);

    fn compute(&mut self, vertex: &mut Context<Self>, label: &mut VertexId, messages: &[VertexId]) {
        let seen = match messages.first() {
            Some(&least) => least,
            None if *label != VertexId::NONE => *label,
            None => vertex.neighbors().first().map_or(vertex.id(), |&least| least.min(vertex.id())),
        };
        if seen < *label {
            *label = seen;
            vertex.send_to_neighbors(seen);
        }
        vertex.vote_to_halt();
    }
}
