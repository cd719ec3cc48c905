//! Runs a form once, on a graph that does not change.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use differential_dataflow::input::Input;
use differential_dataflow::{ExchangeData, VecCollection};
use serde::{Deserialize, Serialize};
use tidegraph_engine::local::net;
use tidegraph_engine::pregel::{EdgeList, Mesh, VertexId};

use crate::counters::{Counters, record};
use crate::driver::{Batch, Id};

/// The edges that are put in before the dataflow gets to sort them, so that they are not all held twice.
const FED_AT_ONCE: usize = 1 << 16;
/// How often an observer is told of the rounds.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// A weight as an integer of the same order. It is aligned as an id is, so that records need no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[repr(C, packed(4))]
pub(crate) struct PackedWeight(i64);

impl PackedWeight {
    /// Negative floats descend as their bits ascend, so all but their sign is flipped. That undoes itself.
    fn flip(bits: i64) -> i64 {
        if bits < 0 { bits ^ i64::MAX } else { bits }
    }

    fn new(weight: f64) -> Self {
        Self(Self::flip(weight.to_bits() as i64))
    }

    pub fn get(self) -> f64 {
        f64::from_bits(Self::flip(self.0) as u64)
    }
}

type Edges<'scope> = VecCollection<'scope, Batch, (Id, Id, PackedWeight)>;
type Vertices<'scope> = VecCollection<'scope, Batch, Id>;
type Query<'a, V> = Box<
    dyn for<'scope> FnOnce(Edges<'scope>, Vertices<'scope>) -> VecCollection<'scope, Batch, (Id, V)> + 'a,
>;

/// The sorted pairs that `query` gives for this worker's vertices. The edges may repeat and be loops.
pub(crate) fn once<V: ExchangeData>(
    mesh: &mut Mesh,
    edges: EdgeList,
    query: impl for<'scope> FnOnce(Edges<'scope>, Vertices<'scope>) -> VecCollection<'scope, Batch, (Id, V)>,
) -> impl Iterator<Item = (VertexId, V)> {
    run(mesh, edges, Box::new(query)).into_iter().map(|((id, value), _)| (VertexId(id), value))
}

/// The query is boxed, so that this is compiled once for each type of value.
fn run<V: ExchangeData>(mesh: &mut Mesh, edges: EdgeList, query: Query<V>) -> Vec<((Id, V), isize)> {
    mesh.phase("differential");
    let mut counters = Counters::default();
    if mesh.dataflow_counts.is_some() {
        counters.count_records(mesh.worker());
    }
    if mesh.dataflow_counts.is_some() || mesh.is_observed() {
        counters.count_rounds::<Batch>(mesh.worker());
    }
    let output = Rc::new(RefCell::new(Vec::new()));
    let sink = Rc::clone(&output);
    let (mut edge_input, mut vertex_input, probe) = mesh.worker().dataflow(|scope| {
        let (edge_input, edges) = scope.new_collection();
        let (vertex_input, vertices) = scope.new_collection();
        let pairs = query(edges, vertices)
            .inspect(move |(pair, _, change)| sink.borrow_mut().push((pair.clone(), *change)));
        (edge_input, vertex_input, pairs.probe().0)
    });
    counters.stop_attaching(mesh.worker());

    let layout = edges.layout;
    for (at, ([a, b], weight)) in edges.into_weighted().enumerate() {
        edge_input.insert((a.0, b.0, PackedWeight::new(weight)));
        if at % FED_AT_ONCE == FED_AT_ONCE - 1 {
            mesh.worker().step();
        }
    }
    for id in layout.ids() {
        vertex_input.insert(id.0);
    }
    drop((edge_input, vertex_input));
    while !probe.done() {
        let since = Instant::now();
        mesh.wait_until(|| probe.done() || since.elapsed() > REPORT_INTERVAL);
        mesh.tell_of_rounds(counters.rounds());
    }
    if mesh.dataflow_counts.is_some() {
        record(mesh, counters.take_at_peak());
    }

    let mut changes = output.take();
    net(&mut changes);
    let mut changes =
        mesh.route(changes.into_iter().map(|change| (layout.owner(VertexId(change.0.0)), change)));
    net(&mut changes);
    changes
}
