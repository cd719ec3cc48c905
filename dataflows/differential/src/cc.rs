//! Connected components as a differential dataflow, in O(log n) rounds on any diameter.
//!
//! The plain way, passing the smallest label along the edges, takes a round for each hop. This contracts
//! the graph instead. On each level every vertex picks its neighbor of smallest hash, and hooks on that or on the
//! neighbor's own pick. Vertices with one hook become one vertex of the next level; a constant share of them
//! merges, in expectation. The smallest label is then carried up the levels and passed back down. A change
//! disturbs few hooks on each level, and reaches other vertices only if their label changes.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::{ExchangeData, VecCollection};
use serde::{Deserialize, Serialize};
use tidegraph_engine::pregel::{EdgeList, Mesh, VertexId};
use timely::order::Product;
use timely::progress::Timestamp;

use crate::at_rest::once;
use crate::contraction::{Leveled, contract, first_by_hash};
use crate::driver::{Dataflow, on_ids};
use crate::names::labeled_by_smallest;
use crate::operators::{Name, Round, Time};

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
    least_labels(edges, vertices.concat(ends).map(|vertex| (vertex.clone(), vertex)))
}

/// Each labeled vertex with the smallest label in its component. Every end of an edge must have a label.
pub(crate) fn least_labels<'scope, T, N, L>(
    edges: VecCollection<'scope, T, (N, N)>,
    labels: VecCollection<'scope, T, (N, L)>,
) -> VecCollection<'scope, T, (N, L)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
    L: ExchangeData + Hash,
{
    // pick(v) = the neighbor of smallest hash
    let levels = contract(edges.map(|(a, b)| (a, b, ())), |level, edges| {
        ((), first_by_hash(level, edges.iter().map(|((_, neighbor), _)| neighbor)))
    });
    least_over_hooks(levels.hooks, labels)
}

/// What is known of a vertex on its level. The labels sort first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Fact<L, N> {
    Label(L),
    Hook(N),
}

/// Each labeled vertex with the smallest label among those that the hooks join it to.
fn least_over_hooks<'scope, T: Time, N: Name, L: Name>(
    hooks: VecCollection<'scope, T, (Leveled<N>, N)>,
    labels: VecCollection<'scope, T, (N, L)>,
) -> VecCollection<'scope, T, (N, L)> {
    let outer = hooks.scope();
    let by_parent =
        hooks.clone().map(|((level, child), parent)| ((level + 1, parent), child)).arrange_by_key();
    let tops = outer.iterative::<Round, _, _>(|scope| {
        let (variable, carried) = Variable::new(scope, Product::new(Default::default(), 1));
        // A hook comes in the round of its level, as the labels from below do.
        let hooks = hooks.enter_at(scope, |((level, _), _)| *level);
        let offers = labels.map(|(vertex, label)| ((0, vertex), label)).enter(scope).concat(carried);
        let facts = offers
            .map(|(vertex, label)| (vertex, Fact::Label(label)))
            .concat(hooks.map(|(vertex, hook)| (vertex, Fact::Hook(hook))));
        let least = facts.reduce(|_, facts, least| match (facts[0].0, facts[facts.len() - 1].0) {
            (Fact::Label(label), Fact::Hook(hook)) => least.push(((label.clone(), Some(hook.clone())), 1)),
            (Fact::Label(label), Fact::Label(_)) => least.push(((label.clone(), None), 1)),
            (Fact::Hook(_), _) => {}
        });
        // least(level + 1, hook(v)) ≤ least(level, v)
        variable.set(least.clone().flat_map(|((level, _), (label, hook))| Some(((level + 1, hook?), label))));
        // A vertex without a hook is a whole component.
        least.flat_map(|(vertex, (label, hook))| hook.is_none().then_some((vertex, label))).leave(outer)
    });
    outer.iterative::<Round, _, _>(|scope| {
        let (variable, passed) = Variable::new(scope, Product::new(Default::default(), 1));
        // A level's round does not depend on the height above it, so a new top with the old label cancels.
        let tops = tops.consolidate().enter_at(scope, |((level, _), _)| Round::MAX / 2 - level);
        let labels = tops.concat(passed);
        // label(level, v) = label(level + 1, hook(v))
        let upper = labels.clone().filter(|((level, _), _)| *level > 0);
        variable.set(upper.join_core(by_parent.enter(scope), |(level, _), label: &L, child| {
            Some(((level - 1, child.clone()), label.clone()))
        }));
        labels.flat_map(|((level, vertex), label)| (level == 0).then_some((vertex, label))).leave(outer)
    })
}

/// Runs the form on a graph at rest. Gives the label of each of this worker's slots.
pub fn at_rest(mesh: &mut Mesh, edges: EdgeList) -> Vec<VertexId> {
    let labels = once(mesh, edges, |edges, vertices| {
        least_labels(edges.map(|(a, b, _)| (a, b)), vertices.map(|id| (id, id)))
    });
    labels.map(|(_, label)| VertexId(label)).collect()
}

/// Starts the form on a live graph. Its rows are a vertex and its label.
pub fn live(mesh: &mut Mesh) -> Box<dyn Dataflow> {
    on_ids(
        mesh,
        |ends| ends,
        |edges, names| labeled_by_smallest(least_labels(edges, names.clone().map(|(id, _)| (id, id))), names),
    )
}
