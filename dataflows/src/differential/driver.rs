//! Drives a differential dataflow from batch to batch.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::input::{Input, InputSession};
use differential_dataflow::lattice::Lattice;
use differential_dataflow::{Data, ExchangeData, VecCollection};
use std::hash::Hash;
use timely::dataflow::ProbeHandle;
use timely::progress::Timestamp;

use super::counters::Counters;
use crate::local::net;
use crate::pregel::{BatchCounts, Mesh};
use crate::rows::{Row, RowChange, Vertex, Weight};

pub(crate) trait Time: Timestamp + Lattice + Hash {}
impl<T: Timestamp + Lattice + Hash> Time for T {}
pub(crate) trait Name: ExchangeData + Hash {}
impl<N: ExchangeData + Hash> Name for N {}

/// What a query takes and gives, at rest or live.
pub(crate) type EdgesOf<'scope, T, N> = VecCollection<'scope, T, (N, N, Weight)>;
pub(crate) type VerticesOf<'scope, T, N> = VecCollection<'scope, T, N>;
pub(crate) type RowsOf<'scope, T, N> = VecCollection<'scope, T, Row<N>>;

pub(crate) type Edge = (Vertex, Vertex, Weight);
/// The edges of a changing graph: source, target and weight. A time is a batch.
pub type Edges<'scope> = VecCollection<'scope, u64, Edge>;
/// All its vertices.
pub type Vertices<'scope> = VecCollection<'scope, u64, Vertex>;
pub(crate) type Rows<'scope> = VecCollection<'scope, u64, Row>;

/// A live vertex as an integer. Its order means nothing, since a new name may fall between any two.
pub(crate) type Id = u64;
pub(crate) type IdEdges<'scope> = VecCollection<'scope, u64, (Id, Id)>;
/// Each vertex with its name.
pub(crate) type IdNames<'scope> = VecCollection<'scope, u64, (Id, Vertex)>;

/// From the edges and all vertices to the result's rows.
pub(crate) type Query<'a, E, V> = Box<
    dyn for<'scope> FnOnce(VecCollection<'scope, u64, E>, VecCollection<'scope, u64, V>) -> Rows<'scope> + 'a,
>;

/// A running dataflow. Its inputs must be given true set changes.
pub(crate) struct Dataflow<E: Data, V: Data> {
    pub edges: InputSession<u64, E, isize>,
    pub vertices: InputSession<u64, V, isize>,
    probe: ProbeHandle<u64>,
    output: Rc<RefCell<Vec<RowChange>>>,
    counters: Option<Counters>,
}

impl<E: Data, V: Data> Dataflow<E, V> {
    /// The query is boxed, so that the inputs and the probe are compiled once for all.
    pub fn new(mesh: &mut Mesh, query: Query<E, V>) -> Self {
        let output = Rc::new(RefCell::new(Vec::new()));
        let sink = Rc::clone(&output);
        let counters = mesh.dataflow_counts.is_some().then(|| {
            let mut counters = Counters::default();
            counters.count_records(mesh.worker());
            counters.count_rounds::<u64>(mesh.worker());
            counters
        });
        let dataflow = mesh.worker().dataflow(|scope| {
            let (edges, edge_collection) = scope.new_collection();
            let (vertices, vertex_collection) = scope.new_collection();
            let (probe, _) = query(edge_collection, vertex_collection)
                .inspect(move |(row, _, change)| sink.borrow_mut().push((row.clone(), *change)))
                .probe();
            Self { edges, vertices, probe, output, counters }
        });
        if let Some(counters) = &dataflow.counters {
            counters.stop_attaching(mesh.worker());
        }
        dataflow
    }

    /// Ends a batch on every worker, and returns the changes that came out here.
    pub fn commit(&mut self, mesh: &mut Mesh) -> Vec<RowChange> {
        let next = self.edges.time() + 1;
        self.edges.advance_to(next);
        self.vertices.advance_to(next);
        self.edges.flush();
        self.vertices.flush();
        mesh.wait_until(|| !self.probe.less_than(&next));
        if let Some(counters) = &self.counters {
            record(mesh, counters.take());
        }
        let mut changes = self.output.take();
        net(&mut changes);
        changes
    }
}

/// Every worker calls this with its own counts of a batch.
pub(super) fn record(mesh: &mut Mesh, own: BatchCounts) {
    let all = mesh.all_reduce(own, |all, more| BatchCounts {
        supersteps: all.supersteps.max(more.supersteps),
        messages: all.messages + more.messages,
        bytes: all.bytes + more.bytes,
        arranged: all.arranged + more.arranged,
    });
    let phase = mesh.counts();
    phase.supersteps += all.supersteps;
    phase.messages += own.messages;
    phase.bytes += own.bytes;
    if let Some(batches) = &mut mesh.dataflow_counts {
        batches.push(all);
    }
}
