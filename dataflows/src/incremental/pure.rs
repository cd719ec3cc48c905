//! Keeps a result current by a differential dataflow alone.

use std::collections::BTreeSet;

use differential_dataflow::consolidation::consolidate;

use super::{Listing, LiveGraph, Maintainer, NetChange};
use crate::differential::driver::{Dataflow, Query};
use crate::distributed::relabel::worker_by_hash;
use crate::pregel::{Mesh, Slot};
use crate::rows::{Row, RowChange, Value, Vertex, Weight};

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
