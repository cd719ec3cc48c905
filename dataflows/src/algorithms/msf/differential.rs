//! The minimum spanning forest as a differential dataflow: Borůvka, in O(log n) levels.
//!
//! On each level every vertex picks its lightest edge, which is in the forest, and takes the name of a vertex one
//! or two picks away. Vertices with one name are joined by picked edges, so the edges between them can go.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::{ExchangeData, VecCollection};
use timely::progress::Timestamp;

use crate::differential::contraction::contract;

/// The edges of the minimum spanning forest, each with its smaller end first. Ties fall as if the edges were
/// taken in order of weight and then of their ends.
///
/// Direction is ignored. Edges may repeat, but no count may be negative.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_dataflows::msf::differential::minimum_spanning_forest;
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
