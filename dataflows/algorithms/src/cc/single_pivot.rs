//! Single pivot: labels each vertex with the smallest vertex of its component.
//!
//! Salihoglu and Widom, "Optimizing Graph Algorithms on Pregel-like Systems", sections 3.5 and 7. A random
//! pivot's component is flooded, with one message along each edge; this repeats until a large component
//! has been found, and Hash-Min labels the rest. O(diameter) supersteps.
//!
//! Departures: labels are the smallest id, not the largest or the pivot's, so the flood also aggregates
//! its smallest vertex. The paper leaves "large" and the number of attempts open.

use tidegraph_engine::pregel::Least;

use super::hash_min;
use crate::prelude::*;

/// The most pivots that are tried.
pub(crate) const ATTEMPTS: u64 = 3;

/// Whether a component is the giant that the pivots look for.
pub(crate) fn is_large(size: u64, vertices: u32) -> bool {
    size * 10 >= u64::from(vertices)
}

/// One of the candidates of all workers, picked uniformly at random. Takes one superstep.
pub(crate) fn pick_pivot(
    mesh: &mut Mesh,
    candidates: impl Iterator<Item = VertexId>,
    seed: u64,
) -> Option<VertexId> {
    let own = candidates.map(|id| (scramble(seed, id.0.into()), id)).min();
    mesh.all_gather(own).into_iter().flatten().min().map(|(_, pivot)| pivot)
}

pub(super) fn labels(mesh: &mut Mesh, graph: &mut Partition, seed: u64) -> Vec<VertexId> {
    let layout = graph.layout();
    let mut labels = vec![VertexId::NONE; layout.owned()];
    for attempt in 0..ATTEMPTS {
        mesh.phase("pick pivot");
        let unlabeled = layout.ids().filter(|&id| labels[layout.slot(id)] == VertexId::NONE);
        let Some(pivot) = pick_pivot(mesh, unlabeled, scramble(seed, attempt)) else { break };
        let mut flood = Flood { pivot, size: 0, smallest: pivot };
        mesh.task("flood", |mesh| run(mesh, graph, &mut flood, &mut labels));
        for label in &mut labels {
            if *label == pivot {
                *label = flood.smallest;
            }
        }
        if is_large(flood.size, layout.vertices()) {
            break;
        }
    }
    hash_min::labels(mesh, graph, labels)
}

struct Flood {
    pivot: VertexId,
    size: u64,
    smallest: VertexId,
}

impl Program for Flood {
    type State = VertexId;
    type Message = ();
    type Aggregate = (u64, Least<VertexId>);
    const COMBINER: Option<Combiner<()>> = Some(|(), ()| {});

    fn compute(&mut self, vertex: &mut Context<Self>, label: &mut VertexId, messages: &[()]) {
        let id = vertex.id();
        if *label == VertexId::NONE && (id == self.pivot || !messages.is_empty()) {
            *label = self.pivot;
            vertex.send_to_neighbors(());
            let (reached, smallest) = vertex.aggregate();
            *reached += 1;
            smallest.offer(id);
        }
        vertex.vote_to_halt();
    }

    fn coordinate(&mut self, (reached, smallest): Self::Aggregate, quiet: bool) -> Next {
        self.size += reached;
        self.smallest = self.smallest.min(smallest.0.unwrap_or(VertexId::NONE));
        if quiet { Next::Stop } else { Next::Continue }
    }
}
