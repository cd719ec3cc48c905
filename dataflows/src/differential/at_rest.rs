//! Runs a query once, on a graph that does not change. Its vertices are 32-bit ids, and it keeps no time but the rounds.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use differential_dataflow::input::Input;

use super::counters::Counters;
use super::driver::{EdgesOf, RowsOf, VerticesOf, record};
use crate::local::net;
use crate::pregel::{EdgeList, Mesh, VertexId};
use crate::rows::{Row, Weight};

/// The edges that are put in before the dataflow gets to sort them, so that they are not all held twice.
const FED_AT_ONCE: usize = 1 << 16;
/// How often an observer hears of the rounds.
const TELLING: Duration = Duration::from_millis(100);

type Query<'a> = Box<
    dyn for<'scope> FnOnce(EdgesOf<'scope, (), u32>, VerticesOf<'scope, (), u32>) -> RowsOf<'scope, (), u32>
        + 'a,
>;

/// The sorted rows of this worker's vertices. The edges may repeat and be loops.
pub(crate) fn once(
    mesh: &mut Mesh,
    edges: EdgeList,
    query: impl for<'scope> FnOnce(
        EdgesOf<'scope, (), u32>,
        VerticesOf<'scope, (), u32>,
    ) -> RowsOf<'scope, (), u32>,
) -> Vec<Row<VertexId>> {
    run(mesh, edges, Box::new(query))
}

/// Not generic, so that the inputs and the probe are compiled once for all queries.
fn run(mesh: &mut Mesh, edges: EdgeList, query: Query) -> Vec<Row<VertexId>> {
    mesh.phase("differential");
    let mut counters = Counters::default();
    if mesh.dataflow_counts.is_some() {
        counters.count_records(mesh.worker());
    }
    if mesh.dataflow_counts.is_some() || mesh.is_observed() {
        counters.count_rounds::<()>(mesh.worker());
    }
    let output = Rc::new(RefCell::new(Vec::new()));
    let sink = Rc::clone(&output);
    let (mut edge_input, mut vertex_input, probe) = mesh.worker().dataflow::<(), _, _>(|scope| {
        let (edge_input, edges) = scope.new_collection();
        let (vertex_input, vertices) = scope.new_collection();
        let rows =
            query(edges, vertices).inspect(move |&(row, (), change)| sink.borrow_mut().push((row, change)));
        (edge_input, vertex_input, rows.probe().0)
    });
    counters.stop_attaching(mesh.worker());

    let layout = edges.layout;
    for (at, ([a, b], weight)) in edges.into_weighted().enumerate() {
        edge_input.insert((a.0, b.0, Weight(weight)));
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
        mesh.wait_until(|| probe.done() || since.elapsed() > TELLING);
        mesh.tell_of_rounds(counters.rounds());
    }
    if mesh.dataflow_counts.is_some() {
        record(mesh, counters.take_at_peak());
    }

    let mut changes = output.take();
    net(&mut changes);
    let addressed = changes.into_iter().map(|(Row { vertices, number }, change)| {
        (layout.owner(VertexId(vertices[0])), (Row { vertices: vertices.map(VertexId), number }, change))
    });
    let mut changes = mesh.route(addressed);
    net(&mut changes);
    changes.into_iter().map(|change| change.0).collect()
}
