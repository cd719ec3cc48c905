//! The greedy matching as a differential dataflow.
//!
//! Each vertex picks its best edge. Two that pick each other are matched, and their other neighbors pick again
//! without them. The rounds follow the longest chain of edges that decide each other.

use std::cmp::Reverse;
use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_engine::pregel::{EdgeList, Mesh, VertexId};
use tidegraph_engine::rows::Row;
use timely::progress::Timestamp;

use crate::at_rest::once;
use crate::driver::{Dataflow, on_names};
use crate::operators::{IndexByKey, Round, feedback, join, least};

/// The matching that takes edges in order of falling weight and then of their ends, each with its smaller end
/// first. It has at least half the best weight, if no weight is negative.
///
/// Direction is ignored. Edges may repeat, but no count may be negative.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_differential::matching::greedy_matching;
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
    let outer = edges.scope();
    let matched = outer.iterative::<Round, _, _>(|scope| {
        let arcs = edges.enter(scope).filter(|(a, b, _)| a != b).flat_map(both_ways);
        // A pair never loses the arcs that it picked, so each round only adds pairs.
        let (variable, lost) = feedback(scope);
        let picks = least(arcs.clone().concat(lost.negate()));
        // matched(b) = pick(b), if pick(pick(b)) = b
        let pickers = picks.clone().as_collection(|a, (_, b)| (b.clone(), a.clone())).index_by_key();
        let matched = join(picks, pickers, |b, pick, a| (pick.1 == *a).then(|| (b.clone(), pick.clone())));
        // lost(b, a) = arc(a, b), if a is matched by another arc
        variable.set(join(
            matched.clone().index_by_key(),
            arcs.index_by_key(),
            |a, pick, arc @ (weight, b)| (arc != pick).then(|| (b.clone(), (weight.clone(), a.clone()))),
        ));
        matched.leave(outer)
    });
    matched.flat_map(|(a, (Reverse(weight), b))| (a < b).then_some((a, b, weight)))
}

/// Runs the form on a graph at rest. Gives the matched edges whose smaller end this worker owns, sorted.
pub fn at_rest(mesh: &mut Mesh, edges: EdgeList) -> Vec<([VertexId; 2], f64)> {
    let pairs = once(mesh, edges, |edges, _| {
        greedy_matching(edges.filter(|edge| edge.2.get() > 0.0)).map(|(a, b, weight)| (a, (b, weight)))
    });
    pairs.map(|(a, (b, weight))| ([a, VertexId(b)], weight.get())).collect()
}

/// Starts the form on a live graph. Its rows are the matched edges. It runs on the names, by which ties fall.
pub fn live(mesh: &mut Mesh) -> Box<dyn Dataflow> {
    let row = |(a, b, weight)| Row::Weighted([a, b], weight);
    on_names(mesh, Box::new(|edges, _| greedy_matching(edges.filter(|edge| edge.2.0 > 0.0)).map(row)))
}
