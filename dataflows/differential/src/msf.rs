//! The minimum spanning forest as a differential dataflow: Borůvka, in O(log n) levels.
//!
//! On each level every vertex picks its lightest edge, which is in the forest, and takes the name of a vertex one
//! or two picks away. Vertices with one name are joined by picked edges, so the edges between them can go.

use std::hash::Hash;
use std::marker::PhantomData;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_engine::pregel::{EdgeList, Mesh, VertexId};
use tidegraph_engine::rows::{Row, Weight};
use timely::progress::Timestamp;

use crate::at_rest::once;
use crate::contraction::{Picking, contract};
use crate::driver::{Dataflow, on_names};
use crate::operators::{Name, Round, Values, least};

/// The edges of the minimum spanning forest, each with its smaller end first. Ties fall as if the edges were
/// taken in order of weight and then of their ends.
///
/// Direction is ignored. Edges may repeat, but no count may be negative.
///
/// ```
/// use differential_dataflow::input::Input;
/// use tidegraph_differential::msf::minimum_spanning_forest;
///
/// timely::example(|scope| {
///     let triangle = scope.new_collection_from([(1, 2, 10), (2, 3, 50), (3, 1, 20)]).1;
///     let expected = scope.new_collection_from([(1, 2, 10), (1, 3, 20)]).1;
///     minimum_spanning_forest(triangle).assert_eq(expected);
/// });
/// ```
pub fn minimum_spanning_forest<'scope, T, N, W>(
    edges: VecCollection<'scope, T, (N, N, W)>,
) -> VecCollection<'scope, T, (N, N, W)>
where
    T: Timestamp + Lattice + Hash,
    N: ExchangeData + Hash,
    W: ExchangeData + Hash,
{
    let outer = edges.scope();
    // An edge keeps its first ends beside its weight, however it is contracted.
    let on_ground = |(weight, a, b): (W, N, N)| (((0, a.clone()), b.clone()), (weight, a, b));
    outer.iterative::<Round, _, _>(|scope| {
        let ground = edges.enter(scope).flat_map(move |(a, b, weight)| {
            (a != b).then(|| on_ground((weight, a.clone().min(b.clone()), a.max(b))))
        });
        let picks = contract::<_, _, Lightest<W>>(ground).picks;
        // An edge may be picked by both its ends, and on several levels.
        let picked = least(picks.as_collection(move |_, (edge, _)| on_ground(edge.clone())));
        picked.as_collection(|_, (weight, a, b)| (a.clone(), b.clone(), weight.clone())).leave(outer)
    })
}

/// Picks the lightest edge.
struct Lightest<W>(PhantomData<W>);

impl<N: Name, W: Name> Picking<N> for Lightest<W> {
    type Value = (W, N, N);
    type Arc = (Self::Value, N);

    fn arc(value: Self::Value, neighbor: N) -> Self::Arc {
        (value, neighbor)
    }

    fn value(arc: &Self::Arc) -> Self::Value {
        arc.0.clone()
    }

    fn neighbor(arc: &Self::Arc) -> &N {
        &arc.1
    }

    fn pick(_: u32, arcs: Values<Self::Arc>) -> Self::Arc {
        arcs[0].0.clone()
    }
}

/// Runs the form on a graph at rest. Gives the forest's edges whose smaller end this worker owns, sorted.
pub fn at_rest(mesh: &mut Mesh, edges: EdgeList) -> Vec<([VertexId; 2], f64)> {
    let forest =
        once(mesh, edges, |edges, _| minimum_spanning_forest(edges).map(|(a, b, weight)| (a, (b, weight))));
    forest.map(|(a, (b, weight))| ([a, VertexId(b)], weight.get())).collect()
}

/// Starts the form on a live graph. The forest is the lightest by `sign` times the weights, so -1 gives the heaviest.
/// It runs on the names, by which ties fall.
pub fn live(mesh: &mut Mesh, sign: f64) -> Box<dyn Dataflow> {
    // Adding zero turns -0 into 0, so that equal weights tie.
    let signed = move |weight: Weight| Weight(sign * weight.0 + 0.0);
    let edge = move |(a, b, weight)| (a, b, signed(weight));
    let row = move |(a, b, weight)| Row::Weighted([a, b], signed(weight));
    on_names(mesh, Box::new(|edges, _| minimum_spanning_forest(edges.map(edge)).map(row)))
}
