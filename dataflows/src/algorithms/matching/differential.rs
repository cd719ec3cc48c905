//! The greedy matching as a differential dataflow.
//!
//! An edge that is the best at both its ends is matched, and the other edges at those ends go. What is left
//! when nothing more goes is the matching. The rounds follow the longest chain of edges that decide each other.

use std::cmp::Reverse;
use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::iterate::Iterate;
use differential_dataflow::{ExchangeData, VecCollection};
use timely::progress::Timestamp;

use crate::differential::operators::reduce_arranged;

/// The matching that takes edges in order of falling weight and then of their ends, each with its smaller end
/// first. It has at least half the best weight, if no weight is negative.
///
/// Direction is ignored. Edges may repeat, but no count may be negative.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_dataflows::matching::differential::greedy_matching;
///
/// timely::example(|scope| {
///     let path = scope.new_collection_from([(1, 2, 20), (3, 2, 30), (3, 4, 20), (4, 5, 10)]).1;
///     let expected = scope.new_collection_from([(2, 3, 30), (4, 5, 10)]).1;
///     greedy_matching(path).assert_eq(expected);
/// });
/// ```
pub fn greedy_matching<'scope, T, N, W>(
    edges: VecCollection<'scope, T, (N, N, W)>,
) -> VecCollection<'scope, T, (N, N, W)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
    W: ExchangeData + Hash,
{
    let both_ways = |(a, b, weight): (N, N, W)| {
        [(a.clone(), (Reverse(weight.clone()), b.clone())), (b, (Reverse(weight), a))]
    };
    let arcs = edges.filter(|(a, b, _)| a != b).flat_map(both_ways).distinct().iterate(|_, arcs| {
        let by_source = arcs.clone().arrange_by_key();
        let picks = reduce_arranged(by_source.clone(), |_, arcs| Some(arcs[0].0.clone()));
        // matched(a) = pick(a), if pick(pick(a)) = a
        let matched = picks
            .clone()
            .as_collection(|a, (_, b)| (b.clone(), a.clone()))
            .join_core(picks, |b, a, pick| (pick.1 == *a).then(|| (b.clone(), pick.clone())));
        // Any other edge at a matched vertex goes, in both directions.
        let beaten = matched.join_core(by_source, |a, pick, arc @ (weight, b)| {
            (arc != pick)
                .then(|| [(a.clone(), arc.clone()), (b.clone(), (weight.clone(), a.clone()))])
                .into_iter()
                .flatten()
        });
        arcs.concat(beaten.negate()).threshold(|_, count| isize::from(*count > 0))
    });
    arcs.flat_map(|(a, (Reverse(weight), b))| (a < b).then_some((a, b, weight)))
}
