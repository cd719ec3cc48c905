//! Strongly connected components as a differential dataflow.
//!
//! Two vertices of one component are reached by the same vertices, so an edge whose ends differ in the first
//! vertex that reaches them lies on no cycle. Such edges are removed, forward and backward in turn, until only
//! those inside components are left, and that first vertex names each. Vertices are let in by a hashed priority, the few of highest priority
//! first, so that most of the others never get to spread. Long thin parts are bypassed first.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_engine::pregel::{EdgeList, Mesh, VertexId};
use timely::progress::Timestamp;

use self::bypass::Pairs;
use crate::at_rest::once;
use crate::driver::{Dataflow, on_ids};
use crate::names::labeled_by_smallest;
use crate::operators::{
    IndexByKey, Name, Round, Time, distinct, feedback, feedback_from, join, join_outer, least, with_smallest,
};
mod bypass;
use tidegraph_engine::local::stable_hash;

/// Each vertex with the smallest vertex of its strongly connected component.
///
/// Edges may repeat, but no count may be negative. `vertices` need only list those without an edge. The
/// rounds follow the diameter of what is left when vertices with one edge in or out are bypassed.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_differential::scc::strong_components;
///
/// timely::example(|scope| {
///     // 1 ⇄ 2 → 3    7
///     let edges = scope.new_collection_from([(1, 2), (2, 1), (2, 3)]).1;
///     let vertices = scope.new_collection_from([7]).1;
///     let expected = scope.new_collection_from([(1, 1), (2, 1), (3, 3), (7, 7)]).1;
///     strong_components(edges, vertices).assert_eq(expected);
/// });
/// ```
pub fn strong_components<'scope, T, N>(
    edges: VecCollection<'scope, T, (N, N)>,
    vertices: VecCollection<'scope, T, N>,
) -> VecCollection<'scope, T, (N, N)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
{
    let ends = edges.clone().flat_map(|(a, b)| [a, b]);
    with_smallest(representatives(edges, vertices.concat(ends)).map(|(vertex, label)| (label, vertex)))
}

/// Each vertex with one that stands for its component. Every end must be among the `vertices`.
fn representatives<'scope, T: Time, N: Name>(
    edges: VecCollection<'scope, T, (N, N)>,
    vertices: VecCollection<'scope, T, N>,
) -> VecCollection<'scope, T, (N, N)> {
    // A graph and its reverse have the same components, so the second pass takes the vertices with one edge out.
    let (edges, first_log) = bypass::shrink(edges.filter(|(a, b)| a != b));
    let (edges, second_log) = bypass::shrink(edges.map(|(from, to)| (to, from)));
    bypass::unwind(vertices, colors_on_cycles(edges), first_log.concat(second_log))
}

/// Each vertex that is on a cycle, with the first of its component by priority.
fn colors_on_cycles<'scope, T: Time, N: Name>(
    edges: VecCollection<'scope, T, (N, N)>,
) -> VecCollection<'scope, T, (N, N)> {
    let outer = edges.scope();
    let trimmed = outer.iterative::<Round, _, _>(|scope| {
        let (variable, edges) = feedback_from(edges.enter(scope));
        // An edge stays if an edge leads to its source, and one from its target.
        let kept = reversed_if_entered(reversed_if_entered(edges));
        variable.set(kept.clone());
        kept.leave(outer)
    });
    outer.iterative::<Round, _, _>(|scope| {
        let (variable, edges) = feedback_from(trimmed.enter(scope));
        let (backward, _) = reversed_within_colors(edges);
        let (forward, colors) = reversed_within_colors(backward);
        variable.set(forward);
        colors.leave(outer)
    })
}

/// The reverse of each edge whose source is the target of another.
fn reversed_if_entered<'scope, T: Time, N: Name>(edges: Pairs<'scope, T, N>) -> Pairs<'scope, T, N> {
    let entered = distinct(edges.clone().map(|(_, to)| to));
    join(edges.index_by_key(), entered, |from, to, _| Some((to.clone(), from.clone())))
}

/// The reverse of each edge whose ends have one color, and the colors. That of a vertex is the first, by priority, of
/// those that reach it.
fn reversed_within_colors<'scope, T: Time, N: Name>(
    edges: Pairs<'scope, T, N>,
) -> (Pairs<'scope, T, N>, Pairs<'scope, T, N>) {
    let outer = edges.scope();
    let by_source = edges.clone().index_by_key();
    // Each class has twice the vertices of the one before.
    let class = |vertex: &N| u64::BITS - stable_hash(0, vertex).leading_zeros();
    let own_colors = edges.map(move |(_, to)| (to.clone(), (class(&to), to)));
    let colors = outer.iterative::<Round, _, _>(|scope| {
        let (variable, offers) = feedback(scope);
        // The classes come in far apart, so that each has mostly settled before the next. Any gap gives the same colors.
        let colors = least(own_colors.enter_at(scope, |(_, (class, _))| class << 25).concat(offers));
        // color(to) ≤ color(from)
        variable.set(join_outer(colors.clone(), by_source.clone(), |_, color: &(u32, N), to| {
            Some((to.clone(), color.clone()))
        }));
        colors.as_collection(|vertex, (_, color)| (vertex.clone(), color.clone())).leave(outer)
    });
    let by_vertex = colors.clone().index_by_key();
    let half_colored = join(by_source, by_vertex.clone(), |from, to, color| {
        Some((to.clone(), (from.clone(), color.clone())))
    });
    let reversed = join(half_colored.index_by_key(), by_vertex, |to, (from, color), other| {
        (color == other).then(|| (to.clone(), from.clone()))
    });
    (reversed, colors)
}

/// Runs the form on a graph at rest. Gives each of this worker's slots a member of its component, the same for all members.
pub fn at_rest(mesh: &mut Mesh, edges: EdgeList) -> Vec<VertexId> {
    let labels =
        once(mesh, edges, |edges, vertices| representatives(edges.map(|(a, b, _)| (a, b)), vertices));
    labels.map(|(_, label)| VertexId(label)).collect()
}

/// Starts the form on a live graph. Its rows are a vertex and its label.
pub fn live(mesh: &mut Mesh) -> Box<dyn Dataflow> {
    on_ids(
        mesh,
        |ends| ends,
        |edges, names| labeled_by_smallest(representatives(edges, names.clone().map(|(id, _)| id)), names),
    )
}
