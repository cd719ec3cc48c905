//! Connected components as a differential dataflow, in O(log n) rounds on any diameter.
//!
//! The plain way, passing the smallest label along the edges, takes a round for each hop. This contracts
//! the graph instead. On each level every vertex hooks on the member of its closed neighborhood with the
//! smallest hash, and vertices with one hook become one vertex of the next level; a constant share of them
//! merges, in expectation. The smallest label is then carried up the levels and passed back down. A change
//! disturbs few hooks on each level, and reaches other vertices only if their label changes.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::{ExchangeData, VecCollection};
use timely::order::Product;
use timely::progress::Timestamp;

use crate::differential::contraction::{Leveled, first_by_hash, hooks};

/// Each vertex with the smallest vertex of its component. Direction is ignored.
///
/// Edges may repeat, but no count may be negative. `vertices` need only list those without an edge.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_dataflows::cc::differential::components;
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
    // hook(v) = the one of smallest hash among v and its neighbors
    let hooks = hooks(edges.map(|(a, b)| (a, b, ())), |level, own, neighbors| {
        (first_by_hash(level, neighbors.iter().map(|((_, neighbor), _)| neighbor).chain([own])), ())
    });
    least_over_hooks(hooks.map(|(vertex, (hook, ()))| (vertex, hook)), labels)
}

/// Each labeled vertex with the smallest label among those that the hooks join it to.
fn least_over_hooks<'scope, T, N, L>(
    hooks: VecCollection<'scope, T, (Leveled<N>, N)>,
    labels: VecCollection<'scope, T, (N, L)>,
) -> VecCollection<'scope, T, (N, L)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
    L: ExchangeData + Hash,
{
    let outer = hooks.scope();
    let by_child = hooks.clone().arrange_by_key();
    let by_parent = hooks.map(|((level, child), parent)| ((level + 1, parent), child)).arrange_by_key();
    let tops = outer.iterative::<u64, _, _>(|scope| {
        let (variable, carried) = Variable::new(scope, Product::new(Default::default(), 1));
        let offers = labels.map(|(vertex, label)| ((0, vertex), label)).enter(scope).concat(carried);
        let least = crate::differential::operators::reduce_arranged(offers.arrange_by_key(), |_, labels| {
            Some(labels[0].0.clone())
        });
        // least(level + 1, hook(v)) ≤ least(level, v)
        let hooked =
            least.clone().join_core(by_child.enter(scope), |vertex: &Leveled<N>, label: &L, hook| {
                Some((vertex.clone(), label.clone(), hook.clone()))
            });
        variable.set(hooked.clone().map(|((level, _), label, hook)| ((level + 1, hook), label)));
        let all = least.as_collection(|vertex, label| (vertex.clone(), label.clone()));
        all.concat(hooked.map(|(vertex, label, _)| (vertex, label)).negate()).leave(outer)
    });
    outer.iterative::<u64, _, _>(|scope| {
        let (variable, passed) = Variable::new(scope, Product::new(Default::default(), 1));
        // A level's round does not depend on the height above it, so a new top with the old label cancels.
        let tops = tops.consolidate().enter_at(scope, |((level, _), _)| u64::from(u32::MAX - level));
        let labels = tops.concat(passed);
        // label(level, v) = label(level + 1, hook(v))
        let upper = labels.clone().filter(|((level, _), _)| *level > 0);
        variable.set(upper.join_core(by_parent.enter(scope), |(level, _), label: &L, child| {
            Some(((level - 1, child.clone()), label.clone()))
        }));
        labels.flat_map(|((level, vertex), label)| (level == 0).then_some((vertex, label))).leave(outer)
    })
}
