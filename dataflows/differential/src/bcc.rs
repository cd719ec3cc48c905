//! Blocks, bridges and cut vertices as differential dataflows.
//!
//! Feng, Chang, Lin, Qin and Zhang, "Computing Connected Components with Linear Communication Cost in
//! Pregel-like Systems", lemmas 4.2 to 4.4. A breadth-first forest is kept current, and each vertex stands for
//! the edge to its parent. Every other edge ties together the tree edges on its cycle, and the blocks are the
//! components of those ties. The rounds follow the diameter.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_engine::pregel::{EdgeList, Mesh, VertexId};
use tidegraph_engine::rows::Row;
use timely::progress::Timestamp;

use crate::at_rest::once;
use crate::cc::least_labels;
use crate::driver::{Dataflow, on_ids};
use crate::names::with_names;
use crate::operators::{
    IndexByKey, Indexed, Name, Round, Time, Values, distinct, feedback, join, join_outer, keys, least,
    of_smallest, pairs, reduce,
};

/// A block's two smallest vertices, and its third if it is no bridge.
type Least<N> = (N, N, Option<N>);

/// Each vertex with each block that it is in. A block is named by its two smallest vertices.
///
/// Direction is ignored. Edges may repeat, but no count may be negative.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_differential::bcc::{blocks, bridges, cut_vertices};
///
/// timely::example(|scope| {
///     // A triangle, and 3 ─ 4
///     let edges = scope.new_collection_from([(1, 2), (2, 3), (3, 1), (3, 4)]).1;
///     let members = [(1, (1, 2)), (2, (1, 2)), (3, (1, 2)), (3, (3, 4)), (4, (3, 4))];
///     blocks(edges.clone()).assert_eq(scope.new_collection_from(members).1);
///     bridges(edges.clone()).assert_eq(scope.new_collection_from([(3, 4)]).1);
///     cut_vertices(edges).assert_eq(scope.new_collection_from([3]).1);
/// });
/// ```
pub fn blocks<'scope, T, N>(edges: VecCollection<'scope, T, (N, N)>) -> VecCollection<'scope, T, (N, (N, N))>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
{
    named(memberships(edges)).map(|(vertex, (a, b, _))| (vertex, (a, b)))
}

/// The edges whose removal splits a component, each with its smaller end first. See [`blocks`].
pub fn bridges<'scope, T, N>(edges: VecCollection<'scope, T, (N, N)>) -> VecCollection<'scope, T, (N, N)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
{
    named(memberships(edges)).flat_map(bridge_of)
}

/// The vertices whose removal splits a component. See [`blocks`].
pub fn cut_vertices<'scope, T, N>(edges: VecCollection<'scope, T, (N, N)>) -> VecCollection<'scope, T, N>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
{
    in_several(memberships(edges))
}

/// A block of two vertices, told of by the smaller.
fn bridge_of<N: Eq>((vertex, (a, b, third)): (N, Least<N>)) -> Option<(N, N)> {
    (vertex == a && third.is_none()).then_some((a, b))
}

fn in_several<'scope, T: Time, N: Name, B: Name>(
    memberships: VecCollection<'scope, T, (N, B)>,
) -> VecCollection<'scope, T, N> {
    let counted = memberships.map(|(vertex, _)| (vertex, 0)).index_by_key();
    keys(reduce(counted, |_, blocks: Values<u32>| (blocks[0].1 > 1).then_some(0_u32)))
}

/// The same memberships, with each block's smallest vertices in place of its mark.
fn named<'scope, T: Time, N: Name, B: Name>(
    memberships: VecCollection<'scope, T, (N, B)>,
) -> VecCollection<'scope, T, (N, Least<N>)> {
    let members = memberships.map(|(vertex, block)| (block, vertex));
    let least = of_smallest(members.clone(), 3, |vertices: Values<N>| {
        let nth = |at: usize| vertices.get(at).map(|vertex| vertex.0.clone());
        Some((nth(0)?, nth(1)?, nth(2)))
    });
    join(members.index_by_key(), least, |_, vertex, least| Some((vertex.clone(), least.clone())))
}

/// Each vertex with a mark for each block that it is in.
fn memberships<'scope, T: Time, N: Name>(
    edges: VecCollection<'scope, T, (N, N)>,
) -> VecCollection<'scope, T, (N, N)> {
    let edges = edges.filter(|(a, b)| a != b);
    let arcs = edges.clone().flat_map(|(a, b)| [(a.clone(), b.clone()), (b, a)]);
    let labels = least_labels(edges, arcs.clone().map(|(a, _)| a));
    let roots = labels.flat_map(|(vertex, label)| (vertex == label).then_some(vertex));
    // The search and the ties share one index of the edges.
    let arcs = arcs.index_by_key();
    let places = breadth_first(arcs.clone(), roots);
    let tree = places.clone().flat_map(|(vertex, (level, parent))| (level > 0).then_some((vertex, parent)));
    let marks = least_labels(ties(arcs, places), tree.clone().map(|(vertex, _)| vertex));
    let of_parents = join(marks.clone().index_by_key(), tree.index_by_key(), |_, mark, parent| {
        Some((parent.clone(), mark.clone()))
    });
    keys(distinct(marks.concat(of_parents)))
}

/// Each vertex with its distance from a root, and its smallest parent.
fn breadth_first<'scope, T: Time, N: Name>(
    arcs: Indexed<'scope, T, N, N>,
    roots: VecCollection<'scope, T, N>,
) -> VecCollection<'scope, T, (N, (u32, N))> {
    let outer = roots.scope();
    let roots = roots.map(|root| (root.clone(), (0, root)));
    outer.iterative::<Round, _, _>(|scope| {
        let (variable, offers) = feedback(scope);
        let places = least(roots.enter(scope).concat(offers));
        // level(to) ≤ level(from) + 1
        variable.set(join_outer(places.clone(), arcs, |from, (level, _): &(u32, N), to| {
            Some((to.clone(), (level + 1, from.clone())))
        }));
        pairs(places).leave(outer)
    })
}

/// Pairs of vertices whose edges to their parents lie on one cycle.
fn ties<'scope, T: Time, N: Name>(
    arcs: Indexed<'scope, T, N, N>,
    places: VecCollection<'scope, T, (N, (u32, N))>,
) -> VecCollection<'scope, T, (N, N)> {
    let outer = places.scope();
    let half_placed =
        |a: &N, place: &(u32, N), b: &N| (a < b).then(|| (b.clone(), (place.clone(), a.clone())));
    outer.iterative::<Round, _, _>(|scope| {
        let places = places.enter(scope).index_by_key();
        // A cycle is followed upwards as a pair of vertices, one on each side.
        let (variable, higher) = feedback(scope);
        let first_placed = join_outer(places.clone(), arcs, half_placed).concat(join(
            places.clone(),
            higher.index_by_key(),
            half_placed,
        ));
        let placed = join(first_placed.index_by_key(), places, |b, first, place| {
            let second = (place.clone(), b.clone());
            Some((first.clone().min(second.clone()), first.clone().max(second)))
        });
        // A tree edge closes no cycle. Otherwise the two are tied, and the pair moves up unless it is at the top.
        let on_cycle = placed.filter(|((_, upper), ((_, parent), _))| upper != parent);
        let moved = on_cycle.clone().flat_map(|(((level, above), upper), ((lower_level, parent), lower))| {
            let other = if level < lower_level { upper } else { above };
            (other != parent).then_some((lower, parent, other))
        });
        let next_pairs =
            moved.clone().map(|(_, parent, other)| (parent.clone().min(other.clone()), parent.max(other)));
        variable.set(keys(distinct(next_pairs)));
        let across = on_cycle.map(|((_, upper), (_, lower))| (upper, lower));
        across.concat(moved.map(|(lower, parent, _)| (lower, parent))).leave(outer)
    })
}

/// Runs the form on a graph at rest. Gives this worker's vertices, in order, each with the three smallest vertices of each block
/// that it is in. A bridge has [`VertexId::NONE`] for the third.
pub fn at_rest(mesh: &mut Mesh, edges: EdgeList) -> Vec<(VertexId, [VertexId; 3])> {
    let members = once(mesh, edges, |edges, _| named(memberships(edges.map(|(a, b, _)| (a, b)))));
    members.map(|(id, (a, b, third))| (id, [a, b, third.unwrap_or(VertexId::NONE.0)].map(VertexId))).collect()
}

/// The rows of a live result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown {
    /// A vertex and one of its blocks.
    Members,
    /// The ends of a bridge.
    Bridges,
    /// A cut vertex.
    CutVertices,
}

/// Starts the form on a live graph.
pub fn live(mesh: &mut Mesh, shown: Shown) -> Box<dyn Dataflow> {
    on_ids(
        mesh,
        |ends| ends,
        move |edges, names| {
            let memberships = memberships(edges);
            if shown == Shown::CutVertices {
                return with_names(in_several(memberships).map(|id| (id, 0)), names)
                    .map(|(_, name)| Row::Single(name));
            }
            named(with_names(memberships, names).map(|(block, name)| (name, block))).flat_map(
                move |membership| match (shown, membership) {
                    (Shown::Members, (vertex, (a, b, _))) => Some(Row::Triple([vertex, a, b])),
                    (_, membership) => bridge_of(membership).map(|(a, b)| Row::Pair([a, b])),
                },
            )
        },
    )
}
