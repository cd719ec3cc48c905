//! A greedy coloring as a differential dataflow.
//!
//! Vertices are ordered by a hash, which no change to the graph moves. Each takes the smallest color that its
//! earlier neighbors leave, in the round after the last of them has one.

use std::cmp::Ordering;
use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_engine::local::stable_hash;
use tidegraph_engine::pregel::{EdgeList, Mesh};
use tidegraph_engine::rows::Row;
use timely::progress::Timestamp;

use crate::at_rest::once;
use crate::driver::{Dataflow, End, on_ids};
use crate::names::with_names;
use crate::operators::{IndexByKey, Name, Round, Time, distinct, feedback, join_outer, keys, pairs, reduce};

/// Each vertex with its color, from 0: the smallest that none of its neighbors has. `seed` picks the order.
///
/// Direction is ignored. Edges may repeat, but no count may be negative. `vertices` need only list those
/// without an edge.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_differential::coloring::greedy_coloring;
///
/// timely::example(|scope| {
///     let triangle = scope.new_collection_from([(1, 2), (2, 3), (3, 1)]).1;
///     let vertices = scope.new_collection_from([7]).1;
///     let expected = scope.new_collection_from([0, 0, 1, 2]).1;
///     greedy_coloring(triangle, vertices, 0).map(|(_, color)| color).assert_eq(expected);
/// });
/// ```
pub fn greedy_coloring<'scope, T, N>(
    edges: VecCollection<'scope, T, (N, N)>,
    vertices: VecCollection<'scope, T, N>,
    seed: u64,
) -> VecCollection<'scope, T, (N, u32)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
{
    let vertices = keys(distinct(vertices.concat(edges.clone().flat_map(|(a, b)| [a, b]))));
    first_fit(edges.flat_map(move |edge| earlier_first(seed, edge)), vertices)
}

/// `None` for a loop.
fn earlier_first<N: Ord + Hash>(seed: u64, (a, b): (N, N)) -> Option<(N, N)> {
    match (hashed_priority(seed, &a), &a).cmp(&(hashed_priority(seed, &b), &b)) {
        Ordering::Greater => Some((a, b)),
        Ordering::Less => Some((b, a)),
        Ordering::Equal => None,
    }
}

/// Each arc leads from an earlier vertex to a later one, and `vertices` has each just once.
fn first_fit<'scope, T: Time, N: Name>(
    arcs: VecCollection<'scope, T, (N, N)>,
    vertices: VecCollection<'scope, T, N>,
) -> VecCollection<'scope, T, (N, u32)> {
    let outer = arcs.scope();
    // In place of a color, this counts the vertex itself, and each earlier neighbor that has no color yet.
    const WAITING: u32 = u32::MAX;
    let waiting = vertices.concat(arcs.clone().map(|(_, later)| later)).map(|vertex| (vertex, WAITING));
    let arcs = arcs.index_by_key();
    outer.iterative::<Round, _, _>(|scope| {
        let (variable, taken) = feedback(scope);
        let colors = reduce(waiting.enter(scope).concat(taken).index_by_key(), |_, known| {
            let &[ref taken @ .., (&WAITING, 1)] = known else { return None };
            Some((0..).zip(taken).take_while(|(color, taken)| taken.0 == color).count() as u32)
        });
        let told = join_outer(colors.clone(), arcs, |_, &color, later| Some((later.clone(), color)));
        variable.set(told.clone().concat(told.map(|(later, _)| (later, WAITING)).negate()));
        pairs(colors).leave(outer)
    })
}

/// A vertex's place in the greedy order: the highest goes first, and of two equal ones the larger name.
#[inline]
pub fn hashed_priority(seed: u64, name: &impl Hash) -> u32 {
    stable_hash(seed, name) as u32
}

/// Runs the form on a graph at rest. Gives the color of each of this worker's slots.
pub fn at_rest(mesh: &mut Mesh, edges: EdgeList, seed: u64) -> Vec<u32> {
    let colors = once(mesh, edges, |edges, vertices| {
        first_fit(edges.flat_map(move |(a, b, _)| earlier_first(seed, (a, b))), vertices)
    });
    colors.map(|(_, color)| color).collect()
}

/// The rows of a live result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown {
    /// Each vertex with its color.
    Colors,
    /// The vertices of color 0, which are a maximal independent set.
    IndependentSet,
}

impl Shown {
    /// The row of a vertex of this color, if it has one.
    #[inline]
    pub fn row<V>(self, vertex: V, color: u32) -> Option<Row<V>> {
        match self {
            Self::Colors => Some(Row::Counted(vertex, color)),
            Self::IndependentSet => (color == 0).then_some(Row::Single(vertex)),
        }
    }
}

/// Starts the form on a live graph. The order is that of the names, since ids differ from run to run.
pub fn live(mesh: &mut Mesh, seed: u64, shown: Shown) -> Box<dyn Dataflow> {
    let priority = move |end: End| hashed_priority(seed, end.name);
    on_ids(
        mesh,
        move |[a, b]| if priority(a) > priority(b) { [a, b] } else { [b, a] },
        |arcs, names| {
            let colors = first_fit(arcs, names.clone().map(|(id, _)| id));
            let colors = colors.filter(move |&(id, color)| shown.row(id, color).is_some());
            with_names(colors, names).flat_map(move |(color, name)| shown.row(name, color))
        },
    )
}
