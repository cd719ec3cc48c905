//! Breadth-first search as a differential dataflow. It takes a round for each unit of distance.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_engine::pregel::{EdgeList, Mesh, VertexId};
use tidegraph_engine::rows::{Row, Vertex};
use timely::progress::Timestamp;

use crate::at_rest::once;
use crate::driver::{Dataflow, End, Query, start};
use crate::operators::{IndexByKey, Round, feedback, join, join_outer, least, pairs};

/// Each vertex that a source reaches, with the number of edges from the nearest.
///
/// Edges may repeat, but no count may be negative.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_differential::distances::distances;
///
/// timely::example(|scope| {
///     // 0 → 1 → 2 → 3
///     let edges = scope.new_collection_from([(0, 1), (1, 2), (2, 3)]).1;
///     let expected = scope.new_collection_from([(1, 0), (2, 1), (3, 2)]).1;
///     distances(edges, scope.new_collection_from([1]).1).assert_eq(expected);
/// });
/// ```
pub fn distances<'scope, T, N>(
    edges: VecCollection<'scope, T, (N, N)>,
    sources: VecCollection<'scope, T, N>,
) -> VecCollection<'scope, T, (N, u32)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
{
    let outer = edges.scope();
    let edges = edges.index_by_key();
    outer.iterative::<Round, _, _>(|scope| {
        let (variable, offers) = feedback(scope);
        // distance(source) = 0, and distance(v) is the least that it is offered
        let distances = least(sources.map(|source| (source, 0)).enter(scope).concat(offers));
        // distance(to) ≤ distance(from) + 1
        variable
            .set(join_outer(distances.clone(), edges, |_, distance, to| Some((to.clone(), distance + 1))));
        pairs(distances).leave(outer)
    })
}

/// Runs the form on a graph at rest. Gives this worker's vertices that are reached, in order. `sources` are sorted.
pub fn at_rest(mesh: &mut Mesh, edges: EdgeList, sources: &[VertexId]) -> Vec<(VertexId, u32)> {
    let sources = sources.to_vec();
    let reached = once(mesh, edges, |edges, vertices| {
        let sources = vertices.filter(move |&id| sources.binary_search(&VertexId(id)).is_ok());
        distances(edges.map(|(from, to, _)| (from, to)), sources)
    });
    reached.collect()
}

/// Starts the form on a live graph. Each of the sorted `sources` counts while it is in the graph.
///
/// Unlike the other forms it keeps 64-bit ids and times, on which its published counts of bytes rest.
pub fn live(mesh: &mut Mesh, sources: Vec<Vertex>) -> Box<dyn Dataflow> {
    let query: Query<u64, (u64, u64), (u64, Vertex)> = Box::new(|edges, names| {
        let present = names.clone().flat_map(move |(id, name)| sources.binary_search(&name).ok().map(|_| id));
        let reached = distances(edges, present).index_by_key();
        join(reached, names.index_by_key(), |_, &distance, name| Some(Row::Counted(name.clone(), distance)))
    });
    let edge_record = Box::new(|ends: [End; 2], _| ends.map(|end| end.id.into()).into());
    start(mesh, edge_record, |vertex| (vertex.id.into(), vertex.name.clone()), query)
}
