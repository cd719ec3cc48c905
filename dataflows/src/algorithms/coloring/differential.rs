//! A greedy coloring as a differential dataflow.
//!
//! Vertices are ordered by a hash, which no change to the graph moves. Each takes the smallest color that its
//! earlier neighbors leave, in the round after the last of them has one.

use std::cmp::Ordering;
use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::{ExchangeData, VecCollection};
use timely::order::Product;
use timely::progress::Timestamp;

use super::hashed_priority;
use crate::differential::driver::{Name, Time};
use crate::differential::operators::reduce_arranged;

/// Each vertex with its color, from 0: the smallest that none of its neighbors has. `seed` picks the order.
///
/// Direction is ignored. Edges may repeat, but no count may be negative. `vertices` need only list those
/// without an edge.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_dataflows::coloring::differential::greedy_coloring;
///
/// timely::example(|scope| {
///     let triangle = scope.new_collection_from([(1, 2), (2, 3), (3, 1)]).1;
///     let vertices = scope.new_collection_from([7]).1;
///     let expected = scope.new_collection_from([0, 0, 1, 2]).1;
///     greedy_coloring(triangle, vertices, 0).map(|(_, color)| color).assert_eq(expected);
/// });
/// ```
pub fn greedy_coloring<'scope, T, N>(
    edges: VecCollection<'scope, T, (N, N)>,
    vertices: VecCollection<'scope, T, N>,
    seed: u64,
) -> VecCollection<'scope, T, (N, u32)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
{
    let vertices = vertices.concat(edges.clone().flat_map(|(a, b)| [a, b])).distinct();
    first_fit(edges.flat_map(move |edge| earlier_first(seed, edge)), vertices)
}

/// `None` for a loop.
pub(super) fn earlier_first<N: Ord + Hash>(seed: u64, (a, b): (N, N)) -> Option<(N, N)> {
    match (hashed_priority(seed, &a), &a).cmp(&(hashed_priority(seed, &b), &b)) {
        Ordering::Greater => Some((a, b)),
        Ordering::Less => Some((b, a)),
        Ordering::Equal => None,
    }
}

/// Each arc leads from an earlier vertex to a later one, and `vertices` has each just once.
pub(super) fn first_fit<'scope, T: Time, N: Name>(
    arcs: VecCollection<'scope, T, (N, N)>,
    vertices: VecCollection<'scope, T, N>,
) -> VecCollection<'scope, T, (N, u32)> {
    let outer = arcs.scope();
    // `None` counts the vertex itself, and each earlier neighbor that has no color yet.
    let waiting = vertices.concat(arcs.clone().map(|(_, later)| later)).map(|vertex| (vertex, None));
    let arcs = arcs.arrange_by_key();
    outer.iterative::<u64, _, _>(|scope| {
        let (variable, taken) = Variable::new(scope, Product::new(Default::default(), 1));
        let colors = reduce_arranged(
            waiting.enter(scope).concat(taken).arrange_by_key(),
            |_, known: &[(&Option<u32>, isize)]| {
                let [(None, 1), taken @ ..] = known else { return None };
                Some((0..).zip(taken).take_while(|(color, taken)| *taken.0 == Some(*color)).count() as u32)
            },
        );
        let told = colors
            .clone()
            .join_core(arcs.enter(scope), |_, color, later| Some((later.clone(), Some(*color))));
        variable.set(told.clone().concat(told.map(|(later, _)| (later, None)).negate()));
        colors.as_collection(|vertex, color| (vertex.clone(), *color)).leave(outer)
    })
}
