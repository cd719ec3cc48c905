//! Removes trivial components: vertices that are left without incoming or without outgoing edges.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 6.1, optimization 1. O(m) messages in all, but a superstep for each layer that it peels:
//! half the longest path of an acyclic graph, however small its diameter.
//!
//! Departure: a vertex counts the edges that it has lost, and one decomposition removes them at the end.

use super::remainder::Remainder;
use crate::prelude::*;

pub(super) fn trim(mesh: &mut Mesh, graph: &mut Remainder) {
    mesh.task("trim", |mesh| {
        let mut program = Trim { backward: &graph.backward, lost: vec![[0; 2]; graph.layout.owned()] };
        run(mesh, &mut graph.forward, &mut program, &mut graph.labels);
        graph.decompose(mesh);
    });
}

/// Incoming and outgoing edges.
type Lost = [u32; 2];

struct Trim<'a> {
    backward: &'a Partition,
    lost: Vec<Lost>,
}

impl Program for Trim<'_> {
    type State = VertexId;
    type Message = Lost;
    type Aggregate = ();
    const COMBINER: Option<Combiner<Lost>> = Some(add);

    fn compute(&mut self, vertex: &mut Context<Self>, label: &mut VertexId, messages: &[Lost]) {
        let lost = &mut self.lost[vertex.slot()];
        let sources = self.backward.neighbors(vertex.slot());
        for &more in messages {
            add(lost, more);
        }
        if *label == VertexId::NONE
            && (lost[0] as usize == sources.len() || lost[1] as usize == vertex.neighbors().len())
        {
            *label = vertex.id();
            vertex.send_to_neighbors([1, 0]);
            for &source in sources {
                vertex.send(source, [0, 1]);
            }
        }
        vertex.vote_to_halt();
    }
}

fn add(lost: &mut Lost, more: Lost) {
    *lost = [lost[0] + more[0], lost[1] + more[1]];
}
