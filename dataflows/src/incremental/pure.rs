//! Keeps a result current by a differential dataflow alone. The homes only turn updates into true set changes.

use std::collections::BTreeSet;

use super::graph::{EdgeChange, LiveGraph};
use super::home::{Listing, Maintain, Maintainer};
use super::site::Site;
use crate::differential::driver::{Dataflow, Edges, Query, Vertices};
use crate::distributed::relabel::worker_by_hash;
use crate::local::net;
use crate::pregel::{Mesh, Slot, WorkerIndex};
use crate::rows::{Row, RowChange, Shape, Vertex, Weight};

struct Pure {
    dataflow: Dataflow,
    shape: Shape,
    /// Those whose first vertex hashes to this worker.
    rows: BTreeSet<Row>,
}

/// Every worker calls this.
pub(crate) fn maintainer(mesh: &mut Mesh, shape: Shape, query: impl Query) -> Maintainer {
    Maintainer(Box::new(Pure { dataflow: Dataflow::new(mesh, query), shape, rows: BTreeSet::new() }))
}

/// A maintainer of any dataflow's rows. Every worker calls this.
pub fn of_logic(
    mesh: &mut Mesh,
    shape: Shape,
    logic: impl for<'scope> FnOnce(
        Edges<'scope>,
        Vertices<'scope>,
    ) -> differential_dataflow::VecCollection<'scope, u64, Row>,
) -> Maintainer {
    maintainer(mesh, shape, logic)
}

impl Pure {
    fn edge(&mut self, graph: &LiveGraph, ends: [Slot; 2], weight: f64, change: isize) {
        let [a, b] = if graph.rules.directed { ends } else { graph.in_order(ends) };
        self.dataflow.edges.update((graph.names[a].clone(), graph.names[b].clone(), Weight(weight)), change);
    }
}

impl Maintain for Pure {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn begin(&mut self, _: &LiveGraph, _: usize) {}

    fn vertex_came(&mut self, site: &mut Site, slot: Slot) {
        self.dataflow.vertices.insert(site.graph.names[slot].clone());
    }

    fn vertex_went(&mut self, site: &mut Site, slot: Slot) {
        self.dataflow.vertices.remove(site.graph.names[slot].clone());
    }

    fn edge_changed(&mut self, site: &mut Site, change: EdgeChange, _: usize) {
        if let Some(weight) = change.before {
            self.edge(site.graph, change.ends, weight, -1);
        }
        if let Some(weight) = change.after {
            self.edge(site.graph, change.ends, weight, 1);
        }
    }

    fn end(&mut self, _: &mut Site) -> Vec<RowChange> {
        Vec::new()
    }

    fn needs_all_workers(&self) -> bool {
        true
    }

    fn finish_together(&mut self, site: &mut Site) -> Vec<RowChange> {
        // A row may come out on one worker and be taken back on another.
        let workers = site.mesh.workers().len();
        let changes = self.dataflow.commit(site.mesh);
        let addressed =
            changes.into_iter().map(|change| (worker_by_hash(&change.0.vertices[0], workers), change));
        let mut changes = site.mesh.route(addressed);
        net(&mut changes);
        for (row, change) in &changes {
            if *change > 0 {
                self.rows.insert(row.clone());
            } else {
                self.rows.remove(row);
            }
        }
        changes
    }

    fn start(&mut self, site: &mut Site) {
        let mut edges = Vec::new();
        site.all_edges(|ends, weight| edges.push((ends, weight)));
        for (ends, weight) in edges {
            self.edge(site.graph, ends, weight, 1);
        }
        for slot in site.graph.slots() {
            self.dataflow.vertices.insert(site.graph.names[slot].clone());
        }
        self.finish_together(site);
    }

    fn listing<'a>(&'a self, _: &'a LiveGraph) -> Listing<'a> {
        Box::new(self.rows.iter().cloned())
    }

    fn keeper_of_rows(&self, name: &Vertex, mesh: &Mesh) -> Option<WorkerIndex> {
        Some(worker_by_hash(name, mesh.workers().len()))
    }

    fn rows_of(&mut self, _: &mut Site, name: &Vertex, _: Slot) -> Vec<Row> {
        let from_it = self.rows.range(Row::of([name.clone()]).with(f64::NEG_INFINITY)..);
        from_it.take_while(|row| row.vertices[0] == *name).cloned().collect()
    }
}
