//! Contracts a changing graph level by level: the differential core of components and spanning forests.

use differential_dataflow::VecCollection;
use differential_dataflow::operators::iterate::Variable;
use tidegraph_engine::local::stable_hash;
use timely::order::Product;

use crate::operators::{Name, Round, Time, reduce_arranged};

/// A vertex of a contracted graph: the level, and the name there.
pub(crate) type Leveled<N> = (u32, N);

/// What became of each vertex that has an edge on its level.
pub(crate) struct Levels<'scope, T: Time, N: Name, V: Name> {
    /// The value of the edge that it picked.
    pub picked: VecCollection<'scope, T, V>,
    /// Its name on the next level.
    pub hooks: VecCollection<'scope, T, (Leveled<N>, N)>,
}

/// The first of some names, in an order that is random and new on each level.
pub(crate) fn first_by_hash<'a, N: Name>(level: u32, names: impl IntoIterator<Item = &'a N>) -> N {
    names.into_iter().min_by_key(|&name| (stable_hash(level.into(), name), name)).expect("a name").clone()
}

/// On each level, `pick` takes one of a vertex's sorted edges, each a value and a neighbor. Vertices with one hook
/// become one vertex, and of parallel edges the one with the least value stays.
///
/// The plain hook would be the picked neighbor, but two that pick each other would only swap names. So it is
/// the first by hash of the pick and the pick's pick. Such a pair then becomes one with all that picked either, and a
/// chain of picks loses a third of its vertices, in expectation.
pub(crate) fn contract<'scope, T: Time, N: Name, V: Name>(
    edges: VecCollection<'scope, T, (N, N, V)>,
    pick: impl Fn(u32, &[(&(V, N), isize)]) -> (V, N) + 'static,
) -> Levels<'scope, T, N, V> {
    let outer = edges.scope();
    let ground = edges.filter(|(a, b, _)| a != b).map(|(a, b, value)| (((0, a), b), value));
    outer.iterative::<Round, _, _>(|scope| {
        // All levels are one collection. Round i adds level i, and takes nothing back.
        let (variable, higher) = Variable::new(scope, Product::new(Default::default(), 1));
        let both_ways = |(((level, a), b), value): ((Leveled<N>, N), V)| {
            [((level, a.clone()), (value.clone(), b.clone())), ((level, b), (value, a))]
        };
        let arcs = ground.enter(scope).concat(higher).flat_map(both_ways).arrange_by_key();
        let picks = reduce_arranged(arcs.clone(), move |(level, _), edges| Some(pick(*level, edges)));
        // hook(v) = the first by hash of pick(v) and pick(pick(v))
        let hooks = picks
            .clone()
            .as_collection(|(level, vertex), (_, pick)| ((*level, pick.clone()), vertex.clone()))
            .join_core(picks.clone(), |(level, pick), vertex, (_, second)| {
                Some(((*level, vertex.clone()), first_by_hash(*level, [pick, second])))
            })
            .arrange_by_key();
        // edge(level + 1, hook(a), hook(b)) = edge(level, a, b), unless that is a loop
        let contracted = arcs
            .join_core(hooks.clone(), |(level, a), (value, b), hook| {
                (a < b).then(|| ((*level, b.clone()), (hook.clone(), value.clone())))
            })
            .join_core(hooks.clone(), |(level, _), (a, value), b| {
                (a != b).then(|| (((level + 1, a.min(b).clone()), a.max(b).clone()), value.clone()))
            });
        variable.set(contracted.reduce(|_, values, least| least.push((values[0].0.clone(), 1))));
        Levels {
            picked: picks.as_collection(|_, (value, _)| value.clone()).leave(outer),
            hooks: hooks.as_collection(|vertex, hook| (vertex.clone(), hook.clone())).leave(outer),
        }
    })
}
