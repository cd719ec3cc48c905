//! Runs a dataflow from batch to batch.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::input::{Input, InputSession};
use differential_dataflow::{Data, VecCollection};
use tidegraph_engine::local::net;
use tidegraph_engine::pregel::Mesh;
use tidegraph_engine::rows::{Row, RowChange, Vertex, Weight};
use timely::dataflow::ProbeHandle;
use timely::order::TotalOrder;
use timely::progress::timestamp::Refines;

use crate::counters::{Counters, record};
use crate::operators::Time;

/// A vertex as an integer. At rest that is its rank in vertex order. A live vertex's id says nothing of its order.
pub(crate) type Id = u32;
/// The time of the built-in forms. A graph at rest is batch 0.
pub(crate) type Batch = u32;

/// The edges of a changing graph: source, target and weight. A time is a batch.
pub type Edges<'scope> = VecCollection<'scope, u64, (Vertex, Vertex, Weight)>;
/// All its vertices.
pub type Vertices<'scope> = VecCollection<'scope, u64, Vertex>;
/// Each vertex's id with its name.
pub(crate) type Names<'scope> = VecCollection<'scope, Batch, (Id, Vertex)>;

/// A vertex of a live graph. A dataflow takes its id, its name or both.
#[derive(Clone, Copy)]
pub struct End<'a> {
    /// No two vertices have the same id at one time.
    pub id: u32,
    /// Its name.
    pub name: &'a Vertex,
}

/// One worker's part of a running dataflow. It must be given true set changes, and at most 2³² - 1 batches.
pub trait Dataflow {
    /// Adds (1) or removes (-1) a vertex.
    fn update_vertex(&mut self, vertex: End, change: isize);

    /// Adds or removes an edge. An undirected one has its smaller end first.
    fn update_edge(&mut self, ends: [End; 2], weight: f64, change: isize);

    /// Ends a batch, and returns the changes that came out here. Every worker calls this.
    fn commit(&mut self, mesh: &mut Mesh) -> Vec<RowChange>;
}

/// From the edges and all vertices to the rows. It is boxed, so that a driver is compiled once for all its queries.
pub(crate) type Query<'a, T, E, V> = Box<
    dyn for<'scope> FnOnce(
            VecCollection<'scope, T, E>,
            VecCollection<'scope, T, V>,
        ) -> VecCollection<'scope, T, Row>
        + 'a,
>;
type EdgeRecord<E> = Box<dyn Fn([End; 2], f64) -> E>;

struct Driver<T: Time, E: Data, V: Data> {
    edges: InputSession<T, E, isize>,
    vertices: InputSession<T, V, isize>,
    edge_record: EdgeRecord<E>,
    vertex_record: fn(End) -> V,
    batches: u32,
    probe: ProbeHandle<T>,
    output: Rc<RefCell<Vec<RowChange>>>,
    counters: Option<Counters>,
}

pub(crate) fn start<T: Time + TotalOrder + Refines<()> + From<u32>, E: Data, V: Data>(
    mesh: &mut Mesh,
    edge_record: EdgeRecord<E>,
    vertex_record: fn(End) -> V,
    query: Query<T, E, V>,
) -> Box<dyn Dataflow> {
    let output = Rc::new(RefCell::new(Vec::new()));
    let sink = Rc::clone(&output);
    let counters = mesh.dataflow_counts.is_some().then(|| {
        let mut counters = Counters::default();
        counters.count_records(mesh.worker());
        counters.count_rounds::<T>(mesh.worker());
        counters.count_wide_rounds(mesh.worker());
        counters
    });
    let driver = mesh.worker().dataflow(|scope| {
        let (edges, edge_collection) = scope.new_collection();
        let (vertices, vertex_collection) = scope.new_collection();
        let (probe, _) = query(edge_collection, vertex_collection)
            .inspect(move |(row, _, change)| sink.borrow_mut().push((row.clone(), *change)))
            .probe();
        Driver { edges, vertices, edge_record, vertex_record, batches: 0, probe, output, counters }
    });
    if let Some(counters) = &driver.counters {
        counters.stop_attaching(mesh.worker());
    }
    Box::new(driver)
}

impl<T: Time + From<u32>, E: Data, V: Data> Dataflow for Driver<T, E, V> {
    fn update_vertex(&mut self, vertex: End, change: isize) {
        self.vertices.update((self.vertex_record)(vertex), change);
    }

    fn update_edge(&mut self, ends: [End; 2], weight: f64, change: isize) {
        self.edges.update((self.edge_record)(ends, weight), change);
    }

    fn commit(&mut self, mesh: &mut Mesh) -> Vec<RowChange> {
        self.batches += 1;
        let next = T::from(self.batches);
        self.edges.advance_to(next.clone());
        self.vertices.advance_to(next.clone());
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

fn named_edge([a, b]: [End; 2], weight: f64) -> (Vertex, Vertex, Weight) {
    (a.name.clone(), b.name.clone(), Weight(weight))
}

/// Starts a user's own dataflow. Every worker calls this.
pub fn own(mesh: &mut Mesh, query: Query<u64, (Vertex, Vertex, Weight), Vertex>) -> Box<dyn Dataflow> {
    start(mesh, Box::new(named_edge), |vertex| vertex.name.clone(), query)
}

/// Starts a form whose ties fall by name, so that its edges must carry their ends' names.
pub(crate) fn on_names(
    mesh: &mut Mesh,
    query: Query<Batch, (Vertex, Vertex, Weight), ()>,
) -> Box<dyn Dataflow> {
    start(mesh, Box::new(named_edge), |_| (), query)
}

/// Starts a form whose edges are pairs of ids, in the order that `orient` gives their ends.
pub(crate) fn on_ids(
    mesh: &mut Mesh,
    orient: impl Fn([End; 2]) -> [End; 2] + 'static,
    query: impl for<'scope> FnOnce(
        VecCollection<'scope, Batch, (Id, Id)>,
        Names<'scope>,
    ) -> VecCollection<'scope, Batch, Row>,
) -> Box<dyn Dataflow> {
    let edge_record = move |ends: [End; 2], _| orient(ends).map(|end| end.id).into();
    start(mesh, Box::new(edge_record), |vertex| (vertex.id, vertex.name.clone()), Box::new(query))
}
