//! Drives differential dataflows from the workers' own code.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::VecCollection;
use differential_dataflow::consolidation::consolidate;
use differential_dataflow::input::{Input, InputSession};
use timely::dataflow::ProbeHandle;

use crate::Vertex;
use crate::pregel::{EdgeList, Mesh, VertexId};
use crate::rows::{Row, RowChange, Value, Weight};

/// Rows, by batch. Every dataflow takes and gives these types, so that each is compiled once.
pub(crate) type Rows<'scope> = VecCollection<'scope, u64, Row>;
pub(crate) type Edge = (Vertex, Vertex, Weight);
pub(crate) type Edges<'scope> = VecCollection<'scope, u64, Edge>;

/// From edges, and a row for each vertex, to the result's rows.
pub(crate) trait Query: for<'scope> FnOnce(Edges<'scope>, Rows<'scope>) -> Rows<'scope> {}
impl<F: for<'scope> FnOnce(Edges<'scope>, Rows<'scope>) -> Rows<'scope>> Query for F {}

/// Tells the compiler that a closure works in any scope.
pub(crate) fn query(
    query: impl for<'scope> FnOnce(Edges<'scope>, Rows<'scope>) -> Rows<'scope>,
) -> impl Query {
    query
}

/// A running dataflow. Its inputs must be given true set changes.
pub(crate) struct Dataflow {
    pub edges: InputSession<u64, Edge, isize>,
    pub vertices: InputSession<u64, Row, isize>,
    probe: ProbeHandle<u64>,
    output: Rc<RefCell<Vec<RowChange>>>,
}

impl Dataflow {
    pub fn new(mesh: &mut Mesh, query: impl Query) -> Self {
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
        consolidate(&mut changes);
        changes
    }
}

/// The id that a vertex of [`once`]'s rows stands for.
pub(crate) fn id(vertex: &Vertex) -> VertexId {
    VertexId(vertex.as_integer().expect("an id") as u32)
}

/// The edge that one of [`once`]'s rows stands for.
pub(crate) fn edge_of((first, value): Row) -> ([VertexId; 2], f64) {
    let (second, weight) = value.into_edge();
    ([id(&first), id(&second)], weight)
}

/// Runs a query on a graph that does not change, with ids for names. Its edges may repeat and be loops.
/// Returns the sorted rows of this worker's vertices.
pub(crate) fn once(mesh: &mut Mesh, edges: EdgeList, query: impl Query) -> Vec<Row> {
    mesh.phase("differential");
    let mut dataflow = Dataflow::new(mesh, query);
    let layout = edges.layout;
    edges
        .into_weighted()
        .for_each(|([a, b], weight)| dataflow.edges.insert((a.0.into(), b.0.into(), Weight(weight))));
    layout.ids().for_each(|id| dataflow.vertices.insert((id.0.into(), Value::Nothing)));
    let changes = dataflow.commit(mesh);
    let mut changes = mesh.route(changes.into_iter().map(|change| (layout.owner(id(&change.0.0)), change)));
    consolidate(&mut changes);
    changes.into_iter().map(|change| change.0).collect()
}
