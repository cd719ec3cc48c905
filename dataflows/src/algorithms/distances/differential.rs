//! Breadth-first search as a differential dataflow. It takes a round for each unit of distance.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::{ExchangeData, VecCollection};
use timely::order::Product;
use timely::progress::Timestamp;

use crate::differential::operators::reduce_arranged;

/// Each vertex that a source reaches, with the number of edges from the nearest.
///
/// Edges may repeat, but no count may be negative.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_dataflows::distances::differential::distances;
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
    let edges = edges.arrange_by_key();
    outer.iterative::<u64, _, _>(|scope| {
        let (variable, offers) = Variable::new(scope, Product::new(Default::default(), 1));
        // distance(source) = 0, and distance(v) is the least that it is offered
        let offers = sources.map(|source| (source, 0)).enter(scope).concat(offers);
        let least =
            reduce_arranged(offers.arrange_by_key(), |_, offers: &[(&u32, isize)]| Some(*offers[0].0));
        // distance(to) ≤ distance(from) + 1
        variable.set(
            least.clone().join_core(edges.enter(scope), |_, distance, to| Some((to.clone(), distance + 1))),
        );
        least.as_collection(|vertex, distance| (vertex.clone(), *distance)).leave(outer)
    })
}
