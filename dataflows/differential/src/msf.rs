//! The minimum spanning forest as a differential dataflow: Borůvka, in O(log n) levels.
//!
//! On each level every vertex picks its lightest edge, which is in the forest, and takes the name of a vertex one
//! or two picks away. Vertices with one name are joined by picked edges, so the edges between them can go.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_engine::pregel::{EdgeList, Mesh, VertexId};
use tidegraph_engine::rows::{Row, Weight};
use timely::progress::Timestamp;

use crate::at_rest::once;
use crate::contraction::contract;
use crate::driver::{Dataflow, on_names};

/// The edges of the minimum spanning forest, each with its smaller end first. Ties fall as if the edges were
/// taken in order of weight and then of their ends.
///
/// Direction is ignored. Edges may repeat, but no count may be negative.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_differential::msf::minimum_spanning_forest;
///
/// timely::example(|scope| {
///     let triangle = scope.new_collection_from([(1, 2, 10), (2, 3, 50), (3, 1, 20)]).1;
///     let expected = scope.new_collection_from([(1, 2, 10), (1, 3, 20)]).1;
///     minimum_spanning_forest(triangle).assert_eq(expected);
/// });
/// ```
pub fn minimum_spanning_forest<'scope, T, N, W>(
    edges: VecCollection<'scope, T, (N, N, W)>,
) -> VecCollection<'scope, T, (N, N, W)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
    W: ExchangeData + Hash,
{
    let keyed =
        edges.map(|(a, b, weight)| (a.clone(), b.clone(), (weight, a.clone().min(b.clone()), a.max(b))));
    // pick(v) = the lightest edge
    let levels = contract(keyed, |_, edges| edges[0].0.clone());
    levels.picked.map(|(weight, a, b)| (a, b, weight)).distinct()
}

/// Runs the form on a graph at rest. Gives the forest's edges whose smaller end this worker owns, sorted.
pub fn at_rest(mesh: &mut Mesh, edges: EdgeList) -> Vec<([VertexId; 2], f64)> {
    let forest =
        once(mesh, edges, |edges, _| minimum_spanning_forest(edges).map(|(a, b, weight)| (a, (b, weight))));
    forest.map(|(a, (b, weight))| ([a, VertexId(b)], weight.0)).collect()
}

/// Starts the form on a live graph. The forest is the lightest by `sign` times the weights, so -1 gives the heaviest.
pub fn live(mesh: &mut Mesh, sign: f64) -> Box<dyn Dataflow> {
    // Adding zero turns -0 into 0, so that equal weights tie.
    let signed = move |weight: Weight| Weight(sign * weight.0 + 0.0);
    on_names(mesh, |edges| {
        minimum_spanning_forest(edges.map(move |(a, b, weight)| (a, b, signed(weight))))
            .map(move |(a, b, weight)| Row::Weighted([a, b], signed(weight)))
    })
}
