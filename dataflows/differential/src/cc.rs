//! Connected components as a differential dataflow, in O(log n) rounds on any diameter.
//!
//! The plain way, passing the smallest label along the edges, takes a round for each hop. This contracts
//! the graph instead. On each level every vertex picks its neighbor of smallest hash, and hooks on that or on the
//! neighbor's own pick. Vertices with one hook become one vertex of the next level; a constant share of them
//! merges, in expectation. The smallest label is then carried up the levels and passed back down. A change
//! disturbs few hooks on each level, and reaches other vertices only if their label changes.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_engine::pregel::{EdgeList, Mesh, VertexId};
use timely::progress::Timestamp;

use crate::at_rest::once;
use crate::contraction::{Leveled, Picking, contract, first_by_hash};
use crate::driver::{Dataflow, on_ids};
use crate::names::labeled_by_smallest;
use crate::operators::{IndexByKey, Name, Round, Time, Values, feedback, join, pairs, reduce};

/// Each vertex with the smallest vertex of its component. Direction is ignored.
///
/// Edges may repeat, but no count may be negative. `vertices` need only list those without an edge.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_differential::cc::components;
///
/// timely::example(|scope| {
///     // 1 ─ 2 ─ 3    7
///     let edges = scope.new_collection_from([(3, 2), (2, 1)]).1;
///     let vertices = scope.new_collection_from([7]).1;
///     let expected = scope.new_collection_from([(1, 1), (2, 1), (3, 1), (7, 7)]).1;
///     components(edges, vertices).assert_eq(expected);
/// });
/// ```
pub fn components<'scope, T, N>(
    edges: VecCollection<'scope, T, (N, N)>,
    vertices: VecCollection<'scope, T, N>,
) -> VecCollection<'scope, T, (N, N)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
{
    let ends = edges.clone().flat_map(|(a, b)| [a, b]);
    least_labels(edges, vertices.concat(ends))
}

/// Picks the neighbor of smallest hash.
struct ByHash;

impl<N: Name> Picking<N> for ByHash {
    /// Always 0. It only gives the edges the type of other indexes.
    type Value = u32;
    type Arc = N;

    fn arc(_: u32, neighbor: N) -> N {
        neighbor
    }

    fn value(_: &N) -> u32 {
        0
    }

    fn neighbor(arc: &N) -> &N {
        arc
    }

    fn pick(level: u32, arcs: Values<N>) -> N {
        first_by_hash(level, arcs.iter().map(|arc| arc.0))
    }
}

/// Each of the `vertices` with the smallest of them in its component. Every end of an edge must be among them.
pub(crate) fn least_labels<'scope, T: Time, N: Name>(
    edges: VecCollection<'scope, T, (N, N)>,
    vertices: VecCollection<'scope, T, N>,
) -> VecCollection<'scope, T, (N, N)> {
    let outer = edges.scope();
    let hooks = outer.iterative::<Round, _, _>(|scope| {
        let ground = edges.enter(scope).flat_map(|(a, b)| (a != b).then_some((((0, a), b), 0)));
        pairs(contract::<_, _, ByHash>(ground).hooks).leave(outer)
    });
    passed_down(carried_up(vertices, hooks.clone()), hooks)
}

/// Vertices of contracted graphs, each with another vertex: its hook, or its label.
type LeveledPairs<'scope, T, N> = VecCollection<'scope, T, (Leveled<N>, N)>;

/// Each contracted vertex that is a whole component, with the smallest of the vertices that the hooks lead to it.
fn carried_up<'scope, T: Time, N: Name>(
    vertices: VecCollection<'scope, T, N>,
    hooks: LeveledPairs<'scope, T, N>,
) -> LeveledPairs<'scope, T, N> {
    // What is known of a vertex is tagged, so that its labels sort before its hook.
    const LABEL: u32 = 0;
    const HOOK: u32 = 1;
    let outer = hooks.scope();
    outer.iterative::<Round, _, _>(|scope| {
        let (variable, carried) = feedback(scope);
        let own = vertices.map(|vertex| ((0, vertex.clone()), (LABEL, vertex))).enter(scope);
        // A hook comes in the round of its level, as the labels from below do.
        let hooks =
            hooks.map(|(vertex, hook)| (vertex, (HOOK, hook))).enter_at(scope, |((level, _), _)| *level);
        let least = pairs(reduce(own.concat(carried).concat(hooks).index_by_key(), |_, facts| {
            let ((first, label), (last, hook)) = (facts[0].0, facts[facts.len() - 1].0);
            (*first == LABEL).then(|| (label.clone(), (*last == HOOK).then(|| hook.clone())))
        }));
        // least(level + 1, hook(v)) ≤ least(level, v)
        variable.set(
            least.clone().flat_map(|((level, _), (label, hook))| Some(((level + 1, hook?), (LABEL, label)))),
        );
        // A vertex without a hook is a whole component.
        least.flat_map(|(vertex, (label, hook))| hook.is_none().then_some((vertex, label))).leave(outer)
    })
}

/// Each vertex of level 0 with the label of the top that its hooks lead to.
fn passed_down<'scope, T: Time, N: Name>(
    tops: LeveledPairs<'scope, T, N>,
    hooks: LeveledPairs<'scope, T, N>,
) -> VecCollection<'scope, T, (N, N)> {
    let outer = hooks.scope();
    let by_parent = hooks.map(|((level, child), parent)| ((level + 1, parent), child));
    outer.iterative::<Round, _, _>(|scope| {
        let (variable, passed) = feedback(scope);
        // A level's round does not depend on the height above it, so a new top with the old label cancels.
        let tops = pairs(tops.index_by_key()).enter_at(scope, |((level, _), _)| Round::MAX / 2 - level);
        let labels = tops.concat(passed);
        // label(level, v) = label(level + 1, hook(v))
        let upper = labels.clone().filter(|((level, _), _)| *level > 0).index_by_key();
        variable.set(join(upper, by_parent.enter(scope).index_by_key(), |(level, _), label: &N, child| {
            Some(((level - 1, child.clone()), label.clone()))
        }));
        labels.flat_map(|((level, vertex), label)| (level == 0).then_some((vertex, label))).leave(outer)
    })
}

/// Runs the form on a graph at rest. Gives the label of each of this worker's slots.
pub fn at_rest(mesh: &mut Mesh, edges: EdgeList) -> Vec<VertexId> {
    let labels = once(mesh, edges, |edges, vertices| least_labels(edges.map(|(a, b, _)| (a, b)), vertices));
    labels.map(|(_, label)| VertexId(label)).collect()
}

/// Starts the form on a live graph. Its rows are a vertex and its label.
pub fn live(mesh: &mut Mesh) -> Box<dyn Dataflow> {
    on_ids(
        mesh,
        |ends| ends,
        |edges, names| labeled_by_smallest(least_labels(edges, names.clone().map(|(id, _)| id)), names),
    )
}
