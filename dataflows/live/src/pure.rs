//! Keeps a result current by a differential dataflow alone. The homes only turn updates into true set changes.

use std::collections::BTreeSet;

use tidegraph_differential::{Dataflow, End};

use crate::prelude::*;

type StartDataflow = Box<dyn Fn(&mut Mesh) -> Box<dyn Dataflow>>;

/// A maintainer that feeds the graph's changes to a dataflow, and keeps the rows that come out.
struct Pure {
    start: StartDataflow,
    dataflow: Box<dyn Dataflow>,
    /// The number of batches that this dataflow has taken.
    batches: u32,
    /// Each slot's id in the dataflow, distinct among all workers. A slot keeps its name to the end of the batch that
    /// removes its vertex, so an id has one name at a time.
    ids: Vec<u32>,
    next_id: u32,
    /// This batch's changes, which wait until their slots have ids.
    vertices: Vec<(Slot, isize)>,
    edges: Vec<EdgeChange>,
    /// The rows whose first vertex hashes to this worker.
    rows: BTreeSet<Row>,
}

/// A maintainer of the dataflow that `start` builds. Every worker calls this.
pub fn maintainer(mesh: &mut Mesh, start: impl Fn(&mut Mesh) -> Box<dyn Dataflow> + 'static) -> Maintainer {
    Maintainer::new(Pure {
        dataflow: start(mesh),
        start: Box::new(start),
        batches: 0,
        ids: Vec::new(),
        next_id: 0,
        vertices: Vec::new(),
        edges: Vec::new(),
        rows: BTreeSet::new(),
    })
}

impl Pure {
    /// Gives each worker's new slots the next ids. Takes one superstep.
    fn number_new_slots(&mut self, context: &mut Context) {
        let own = (context.graph.capacity() - self.ids.len()) as u32;
        let counts = context.mesh.uncounted(|mesh| mesh.all_gather(own));
        for (worker, count) in context.mesh.workers().zip(counts) {
            let end = self.next_id.checked_add(count).expect("at most 4 billion vertices");
            if worker == context.mesh.me() {
                self.ids.extend(self.next_id..end);
            }
            self.next_id = end;
        }
    }

    fn feed_vertex(&mut self, graph: &LiveGraph, slot: Slot, change: isize) {
        self.dataflow.update_vertex(End { id: self.ids[slot], name: &graph.names[slot] }, change);
    }

    fn feed_edge(&mut self, graph: &LiveGraph, ends: [Slot; 2], weight: f64, change: isize) {
        let ends = if graph.rules.directed { ends } else { graph.in_order(ends) };
        let ends = ends.map(|slot| End { id: self.ids[slot], name: &graph.names[slot] });
        self.dataflow.update_edge(ends, weight, change);
    }

    fn commit(&mut self, mesh: &mut Mesh) -> Vec<RowChange> {
        // A row may come out on one worker and be taken back on another.
        let workers = mesh.workers().len();
        let changes = self.dataflow.commit(mesh);
        self.batches += 1;
        let addressed = changes.into_iter().map(|change| (worker_by_hash(change.0.first(), workers), change));
        let mut changes = mesh.route(addressed);
        net(&mut changes);
        for (row, change) in &changes {
            apply_change(&mut self.rows, row.clone(), *change);
        }
        changes
    }
}

impl Maintain for Pure {
    fn begin(&mut self, _: &LiveGraph, _: usize) {}

    fn vertex_added(&mut self, _: &mut Context, slot: Slot) {
        self.vertices.push((slot, 1));
    }

    fn vertex_removed(&mut self, _: &mut Context, slot: Slot) {
        self.vertices.push((slot, -1));
    }

    fn edge_changed(&mut self, _: &mut Context, change: EdgeChange, _: usize) {
        self.edges.push(change);
    }

    fn end(&mut self, _: &mut Context) -> Vec<RowChange> {
        Vec::new()
    }

    fn needs_all_workers(&self) -> bool {
        true
    }

    fn finish_together(&mut self, context: &mut Context) -> Vec<RowChange> {
        self.number_new_slots(context);
        for (slot, change) in std::mem::take(&mut self.vertices) {
            self.feed_vertex(context.graph, slot, change);
        }
        for EdgeChange { ends, before, after } in std::mem::take(&mut self.edges) {
            if let Some(weight) = before {
                self.feed_edge(context.graph, ends, weight, -1);
            }
            if let Some(weight) = after {
                self.feed_edge(context.graph, ends, weight, 1);
            }
        }
        let changes = self.commit(context.mesh);
        if self.batches >= context.graph.tuning.batches_per_dataflow {
            // The new dataflow's first batch gives the rows that are here already.
            (self.dataflow, self.batches) = ((self.start)(context.mesh), 0);
            self.start(context);
        }
        changes
    }

    /// Gives a new dataflow the whole graph as its first batch.
    fn start(&mut self, context: &mut Context) {
        self.number_new_slots(context);
        let mut edges = Vec::new();
        context.all_edges(|ends, weight| edges.push((ends, weight)));
        for (ends, weight) in edges {
            self.feed_edge(context.graph, ends, weight, 1);
        }
        for slot in context.graph.slots() {
            self.feed_vertex(context.graph, slot, 1);
        }
        self.commit(context.mesh);
    }

    fn listing<'a>(&'a self, _: &'a LiveGraph) -> Listing<'a> {
        Box::new(self.rows.iter().cloned())
    }

    fn owner_of_rows(&self, name: &Vertex, mesh: &Mesh) -> Option<WorkerIndex> {
        Some(worker_by_hash(name, mesh.workers().len()))
    }

    fn rows_of(&mut self, _: &mut Context, name: &Vertex, _: Slot) -> Vec<Row> {
        let Some(sample) = self.rows.first() else { return Vec::new() };
        let from_it = self.rows.range(sample.lowest_beginning_with(name)..);
        from_it.take_while(|row| row.first() == name).cloned().collect()
    }
}
