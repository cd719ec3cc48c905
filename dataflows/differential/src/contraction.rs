//! Contracts a changing graph level by level: the differential core of components and spanning forests.

use differential_dataflow::VecCollection;
use tidegraph_engine::local::stable_hash;

use crate::operators::{
    IndexByKey, Indexed, Inner, Name, Time, Values, feedback, join, least, pairs, reduce,
};

/// A vertex of a contracted graph: the level, and the name there.
pub(crate) type Leveled<N> = (u32, N);
/// An edge of a contracted graph: its level, its ends and its value.
pub(crate) type Edge<N, V> = ((Leveled<N>, N), V);

/// Which arc a vertex is contracted along.
pub(crate) trait Picking<N> {
    /// What an edge carries from level to level.
    type Value: Name;
    /// An edge as one end sees it: its value and the neighbor.
    type Arc: Name;

    fn arc(value: Self::Value, neighbor: N) -> Self::Arc;

    fn value(arc: &Self::Arc) -> Self::Value;

    fn neighbor(arc: &Self::Arc) -> &N;

    fn pick(level: u32, arcs: Values<Self::Arc>) -> Self::Arc;
}

/// What became of each vertex that has an edge on its level.
pub(crate) struct Levels<'scope, T: Time, N: Name, A: Name> {
    /// The arc that it picked.
    pub picks: Indexed<'scope, Inner<T>, Leveled<N>, A>,
    /// Its name on the next level.
    pub hooks: Indexed<'scope, Inner<T>, Leveled<N>, N>,
}

/// The first of some names, in an order that is random and new on each level.
pub(crate) fn first_by_hash<'a, N: Name>(level: u32, names: impl IntoIterator<Item = &'a N>) -> N {
    names.into_iter().min_by_key(|&name| (stable_hash(level.into(), name), name)).expect("a name").clone()
}

/// On each level, every vertex picks one of its arcs. Vertices with one hook become one vertex, and of parallel edges the
/// one with the least value stays. `ground` has the edges of level 0, without loops, in a loop scope of the caller's.
///
/// The plain hook would be the picked neighbor, but two that pick each other would only swap names. So it is
/// the first by hash of the pick and the pick's pick. Such a pair then becomes one with all that picked either, and a
/// chain of picks loses a third of its vertices, in expectation.
pub(crate) fn contract<'scope, T: Time, N: Name, P: Picking<N>>(
    ground: VecCollection<'scope, Inner<T>, Edge<N, P::Value>>,
) -> Levels<'scope, T, N, P::Arc> {
    // All levels are one collection. Round i adds level i, and takes nothing back.
    let (variable, higher) = feedback(ground.scope());
    let both_ways = |(((level, a), b), value): Edge<N, P::Value>| {
        [((level, a.clone()), P::arc(value.clone(), b.clone())), ((level, b), P::arc(value, a))]
    };
    let arcs = ground.concat(higher).flat_map(both_ways).index_by_key();
    let picks = reduce(arcs.clone(), |(level, _), arcs| Some(P::pick(*level, arcs)));
    // hook(v) = the first by hash of pick(v) and pick(pick(v))
    let pickers = picks
        .clone()
        .as_collection(|(level, vertex), arc| ((*level, P::neighbor(arc).clone()), vertex.clone()));
    let hooks = join(picks.clone(), pickers.index_by_key(), |(level, pick), second, vertex| {
        Some(((*level, vertex.clone()), first_by_hash(*level, [pick, P::neighbor(second)])))
    });
    let hooks = hooks.index_by_key();
    // edge(level + 1, hook(a), hook(b)) = edge(level, a, b), unless that is a loop
    let half_moved = join(arcs, hooks.clone(), |(level, a), arc, hook| {
        let b = P::neighbor(arc);
        (a < b).then(|| ((*level, b.clone()), P::arc(P::value(arc), hook.clone())))
    });
    let moved = join(half_moved.index_by_key(), hooks.clone(), |(level, _), arc, b| {
        let a = P::neighbor(arc);

        (a != b).then(|| (((level + 1, a.min(b).clone()), a.max(b).clone()), P::value(arc)))
    });
    variable.set(pairs(least(moved)));
    Levels { picks, hooks }
}
