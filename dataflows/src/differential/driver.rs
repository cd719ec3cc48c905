//! Drives differential dataflows from the workers' own code.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::VecCollection;
use differential_dataflow::input::{Input, InputSession};
use timely::dataflow::ProbeHandle;

use crate::local::net;
use crate::pregel::{EdgeList, Mesh, VertexId};
use crate::rows::{Row, RowChange, Vertex, Weight};

/// Every dataflow takes and gives these types, so that each is compiled once.
pub(crate) type Edge = (Vertex, Vertex, Weight);
pub(crate) type Edges<'scope> = VecCollection<'scope, u64, Edge>;
pub(crate) type Vertices<'scope> = VecCollection<'scope, u64, Vertex>;
pub(crate) type Rows<'scope> = VecCollection<'scope, u64, Row>;

/// From the edges and all vertices to the result's rows.
pub(crate) trait Query: for<'scope> FnOnce(Edges<'scope>, Vertices<'scope>) -> Rows<'scope> {}
impl<F: for<'scope> FnOnce(Edges<'scope>, Vertices<'scope>) -> Rows<'scope>> Query for F {}

/// Tells the compiler that a closure works in any scope.
pub(crate) fn query(
    query: impl for<'scope> FnOnce(Edges<'scope>, Vertices<'scope>) -> Rows<'scope>,
) -> impl Query {
    query
}

/// A running dataflow. Its inputs must be given true set changes.
pub(crate) struct Dataflow {
    pub edges: InputSession<u64, Edge, isize>,
    pub vertices: InputSession<u64, Vertex, isize>,
    probe: ProbeHandle<u64>,
    output: Rc<RefCell<Vec<RowChange>>>,
}

impl Dataflow {
    pub fn new(mesh: &mut Mesh, query: impl Query) -> Self {
        Self::of_boxed(mesh, Box::new(query))
    }

    /// Not generic, so that the inputs and the probe are compiled once for all queries.
    fn of_boxed(mesh: &mut Mesh, query: Box<dyn Query + '_>) -> Self {
        let output = Rc::new(RefCell::new(Vec::new()));
        let sink = Rc::clone(&output);
        mesh.worker().dataflow(|scope| {
            let (edges, edge_collection) = scope.new_collection();
            let (vertices, vertex_collection) = scope.new_collection();
            let (probe, _) = query(edge_collection, vertex_collection)
                .inspect(move |(row, _, change)| sink.borrow_mut().push((row.clone(), *change)))
                .probe();
            Self { edges, vertices, probe, output }
        })
    }

    /// Ends a batch on every worker, and returns the changes that came out here.
    pub fn commit(&mut self, mesh: &mut Mesh) -> Vec<RowChange> {
        let next = self.edges.time() + 1;
        self.edges.advance_to(next);
        self.vertices.advance_to(next);
        self.edges.flush();
        self.vertices.flush();
        mesh.wait_until(|| !self.probe.less_than(&next));
        let mut changes = self.output.take();
        net(&mut changes);
        changes
    }
}

/// Runs a query on a graph that does not change, with ids for names. Its edges may repeat and be loops.
/// Returns the sorted rows of this worker's vertices.
pub(crate) fn once(mesh: &mut Mesh, edges: EdgeList, query: impl Query) -> Vec<Row<VertexId>> {
    mesh.phase("differential");
    let dataflow = Dataflow::new(mesh, query);
    run_once(mesh, edges, dataflow)
}

fn run_once(mesh: &mut Mesh, edges: EdgeList, mut dataflow: Dataflow) -> Vec<Row<VertexId>> {
    let layout = edges.layout;
    for ([a, b], weight) in edges.into_weighted() {
        dataflow.edges.insert((a.0.into(), b.0.into(), Weight(weight)));
    }
    for id in layout.ids() {
        dataflow.vertices.insert(id.0.into());
    }
    let numbered = dataflow.commit(mesh).into_iter().map(|(Row { vertices, number }, change)| {
        let vertices = vertices.map(|vertex| VertexId(vertex.as_integer().expect("an id") as u32));
        (layout.owner(vertices[0]), (Row { vertices, number }, change))
    });
    let mut changes = mesh.route(numbered);
    net(&mut changes);
    changes.into_iter().map(|change| change.0).collect()
}
