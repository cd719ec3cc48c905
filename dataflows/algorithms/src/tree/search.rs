//! Breadth-first search from many sources at once: each vertex's distance, and its parent.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 5.2.1. O(diameter) supersteps, and one message along each edge.
//!
//! Departure: of several parents a vertex takes the smallest, so that the tree does not depend on the workers.

use crate::prelude::*;

/// How a search came to a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reached {
    /// The smallest vertex one step nearer that has an edge to it. A source is its own parent.
    pub parent: VertexId,
    /// The edges from the nearest source.
    pub distance: u32,
}

/// Searches along the partition's edges from every vertex that `is_source` picks on its owner.
pub fn bfs(
    mesh: &mut Mesh,
    graph: &mut Partition,
    is_source: impl Fn(VertexId) -> bool,
) -> Vec<Option<Reached>> {
    let start = |id| is_source(id).then_some(Reached { parent: id, distance: 0 });
    let mut reached: Vec<_> = graph.layout().ids().map(start).collect();
    mesh.task("BFS", |mesh| run(mesh, graph, &mut Search, &mut reached));
    reached
}

struct Search;

impl Program for Search {
    type State = Option<Reached>;
    type Message = VertexId;
    type Aggregate = ();
    const COMBINER: Option<Combiner<VertexId>> = Some(keep_least);

    fn compute(&mut self, vertex: &mut Context<Self>, reached: &mut Option<Reached>, messages: &[VertexId]) {
        let distance = vertex.superstep() as u32;
        if reached.is_none()
            && let Some(&parent) = messages.first()
        {
            *reached = Some(Reached { parent, distance });
        }
        if reached.is_some_and(|reached| reached.distance == distance) {
            vertex.send_to_neighbors(vertex.id());
        }
        vertex.vote_to_halt();
    }
}
