//! Contracts a changing graph level by level: the differential core of components and spanning forests.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::{ExchangeData, VecCollection};
use timely::order::Product;
use timely::progress::Timestamp;

use crate::differential::operators::reduce_arranged;
use crate::local::stable_hash;

/// A vertex of a contracted graph: the level, and the name there.
pub(crate) type Leveled<N> = (u32, N);

/// The first of some names, in an order that is random and new on each level.
pub(crate) fn first_by_hash<'a, N: Hash + Ord + Clone + 'a>(
    level: u32,
    names: impl IntoIterator<Item = &'a N>,
) -> N {
    names.into_iter().min_by_key(|&name| (stable_hash(level.into(), name), name)).expect("a name").clone()
}

/// For each vertex that has an edge on its level, what `choose` makes of the level, the vertex and its sorted
/// edges: its name on the next level, and any one value. Vertices with one such name become one vertex, and
/// of parallel edges the one with the least value stays.
pub(crate) fn hooks<'scope, T, N, V>(
    edges: VecCollection<'scope, T, (N, N, V)>,
    choose: impl Fn(u32, &N, &[(&(V, N), isize)]) -> (N, V) + 'static,
) -> VecCollection<'scope, T, (Leveled<N>, (N, V))>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
    V: ExchangeData + Hash,
{
    let outer = edges.scope();
    let ground = edges.filter(|(a, b, _)| a != b).map(|(a, b, value)| (((0, a), b), value));
    outer.iterative::<u64, _, _>(|scope| {
        // All levels are one collection. Round i adds level i, and takes nothing back.
        let (variable, higher) = Variable::new(scope, Product::new(Default::default(), 1));
        let both_ways = |(((level, a), b), value): ((Leveled<N>, N), V)| {
            [((level, a.clone()), (value.clone(), b.clone())), ((level, b), (value, a))]
        };
        let arcs = ground.enter(scope).concat(higher).flat_map(both_ways).arrange_by_key();
        let hooks =
            reduce_arranged(arcs.clone(), move |(level, own), edges| Some(choose(*level, own, edges)));
        // edge(level + 1, hook(a), hook(b)) = edge(level, a, b), unless that is a loop
        let contracted = arcs
            .join_core(hooks.clone(), |(level, a), (value, b), (hook, _)| {
                (a < b).then(|| ((*level, b.clone()), (hook.clone(), value.clone())))
            })
            .join_core(hooks.clone(), |(level, _), (a, value), (b, _)| {
                (a != b).then(|| (((level + 1, a.min(b).clone()), a.max(b).clone()), value.clone()))
            });
        variable.set(contracted.reduce(|_, values, least| least.push((values[0].0.clone(), 1))));
        hooks.as_collection(|vertex, hook| (vertex.clone(), hook.clone())).leave(outer)
    })
}
