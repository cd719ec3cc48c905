//! Hash-Min: labels each vertex with the smallest vertex of its component.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 4.1. O(diameter) supersteps of O(m) messages.
//!
//! Departure: a message is compared with the smallest id seen so far. The text compares it with the
//! vertex's own id, which would never settle.

use crate::prelude::*;

pub(super) fn labels(mesh: &mut Mesh, graph: &mut Partition) -> Vec<VertexId> {
    let mut labels = vec![VertexId::NONE; graph.layout().owned()];
    label_the_rest(mesh, graph, &mut labels);
    labels
}

/// Labels the vertices whose label is still [`VertexId::NONE`]. They must be whole components.
pub(super) fn label_the_rest(mesh: &mut Mesh, graph: &mut Partition, labels: &mut [VertexId]) {
    run(mesh, graph, &mut HashMin, labels);
}

struct HashMin;

impl Program for HashMin {
    type State = VertexId;
    type Message = VertexId;
    type Aggregate = ();
    const COMBINER: Option<Combiner<VertexId>> = Some(keep_least);

    fn phase(&self) -> &str {
        "hash-min"
    }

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
