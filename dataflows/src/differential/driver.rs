//! Drives differential dataflows from the workers' own code.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use differential_dataflow::VecCollection;
use differential_dataflow::consolidation::consolidate;
use differential_dataflow::input::{Input, InputSession};
use timely::dataflow::ProbeHandle;

use super::{Listing, LiveGraph, Maintainer, NetChange, Row, RowChange, Value, Weight};
use crate::Vertex;
use crate::pregel::{EdgeList, Mesh, Slot, VertexId};
use crate::relabel::worker_by_hash;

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

/// The maintainer that is purely a differential dataflow.
pub(crate) struct Differential {
    dataflow: Dataflow,
    rows: BTreeSet<Row>,
}

impl Differential {
    pub fn start(mesh: &mut Mesh, graph: &LiveGraph, query: impl Query) -> Box<dyn Maintainer> {
        mesh.phase("differential");
        let mut maintainer = Self { dataflow: Dataflow::new(mesh, query), rows: BTreeSet::new() };
        graph.own_edges().for_each(|(ends, weight)| maintainer.edge(graph, ends, weight, 1));
        graph.own_slots().for_each(|slot| maintainer.vertex(graph, slot, 1));
        maintainer.commit(mesh);
        Box::new(maintainer)
    }

    fn edge(&mut self, graph: &LiveGraph, [a, b]: [Slot; 2], weight: f64, change: isize) {
        self.dataflow.edges.update((graph.name(a).clone(), graph.name(b).clone(), Weight(weight)), change);
    }

    fn vertex(&mut self, graph: &LiveGraph, slot: Slot, change: isize) {
        self.dataflow.vertices.update((graph.name(slot).clone(), Value::Nothing), change);
    }

    fn commit(&mut self, mesh: &mut Mesh) -> Vec<RowChange> {
        // A row may come out on one worker and be taken back on another.
        let changes = self.dataflow.commit(mesh);
        let workers = mesh.workers().len();
        let mut changes =
            mesh.route(changes.into_iter().map(|change| (worker_by_hash(&change.0.0, workers), change)));
        consolidate(&mut changes);
        for (row, change) in &changes {
            _ = if *change > 0 { self.rows.insert(row.clone()) } else { self.rows.remove(row) };
        }
        changes
    }
}

impl Maintainer for Differential {
    fn update(
        &mut self,
        mesh: &mut Mesh,
        graph: &mut LiveGraph,
        change: &NetChange,
        rows: &mut Vec<RowChange>,
    ) {
        for edge in &change.edges {
            graph.apply(edge);
            for (link, sign) in [(edge.before, -1), (edge.after, 1)] {
                if let Some(weight) = link.weight().filter(|_| graph.is_own(edge.ends[0])) {
                    self.edge(graph, edge.ends, weight, sign);
                }
            }
        }
        change.appeared.iter().for_each(|&slot| self.vertex(graph, slot, 1));
        change.vanished.iter().for_each(|&slot| self.vertex(graph, slot, -1));
        rows.extend(self.commit(mesh));
    }

    fn rows<'a>(&'a self, _: &'a LiveGraph, of: Option<&'a Vertex>) -> Listing<'a> {
        let Some(vertex) = of else { return Box::new(self.rows.iter().cloned()) };
        let from_it = self.rows.range((vertex.clone(), Value::Nothing)..);
        Box::new(from_it.take_while(move |row| row.0 == *vertex).cloned())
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
