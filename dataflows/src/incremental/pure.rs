//! Keeps a result current by a differential dataflow alone. The homes only turn updates into true set changes.

use std::collections::BTreeSet;

use differential_dataflow::VecCollection;

use super::graph::{EdgeChange, LiveGraph};
use super::home::{Listing, Maintain, Maintainer};
use super::site::Site;
use crate::differential::driver::{Dataflow, Edge, Edges, Id, IdEdges, IdNames, Rows, Vertices};
use crate::distributed::relabel::worker_by_hash;
use crate::local::net;
use crate::pregel::{Mesh, Slot, WorkerIndex};
use crate::rows::{Row, RowChange, Shape, Vertex, Weight};

struct Pure {
    feed: Feed,
    shape: Shape,
    /// Those whose first vertex hashes to this worker.
    rows: BTreeSet<Row>,
}

enum Feed {
    Names(Dataflow<Edge, Vertex>),
    Ids { dataflow: Dataflow<(Id, Id), (Id, Vertex)>, home: WorkerIndex, rank: Box<dyn Fn(&Vertex) -> u32> },
}

fn maintainer(feed: Feed, shape: Shape) -> Maintainer {
    Maintainer::new(Pure { feed, shape, rows: BTreeSet::new() })
}

/// A maintainer of a dataflow whose edges carry their weights and their ends' names. Every worker calls this.
pub fn on_names(
    mesh: &mut Mesh,
    shape: Shape,
    query: impl for<'scope> FnOnce(Edges<'scope>, Vertices<'scope>) -> VecCollection<'scope, u64, Row>,
) -> Maintainer {
    maintainer(Feed::Names(Dataflow::new(mesh, Box::new(query))), shape)
}

/// The same with edges of two integers. Names then appear only where rows are made.
pub(crate) fn on_ids(
    mesh: &mut Mesh,
    shape: Shape,
    query: impl for<'scope> FnOnce(IdEdges<'scope>, IdNames<'scope>) -> Rows<'scope>,
) -> Maintainer {
    on_ranked_ids(mesh, shape, |_| 0, query)
}

/// As [`on_ids`]. An undirected edge leads to the end of higher rank, or of equal ones to the larger name.
pub(crate) fn on_ranked_ids(
    mesh: &mut Mesh,
    shape: Shape,
    rank: impl Fn(&Vertex) -> u32 + 'static,
    query: impl for<'scope> FnOnce(IdEdges<'scope>, IdNames<'scope>) -> Rows<'scope>,
) -> Maintainer {
    let dataflow = Dataflow::new(mesh, Box::new(query));
    maintainer(Feed::Ids { dataflow, home: mesh.me(), rank: Box::new(rank) }, shape)
}

/// A slot keeps its name to the end of the batch in which its vertex goes, so an id has one name at a time.
fn id_of(home: WorkerIndex, slot: Slot) -> Id {
    u64::from(home.0) << 32 | u64::from(slot.0)
}

impl Feed {
    fn edge(&mut self, graph: &LiveGraph, ends: [Slot; 2], weight: f64, change: isize) {
        let [a, b] = if graph.rules.directed { ends } else { graph.in_order(ends) };
        let names = [&graph.names[a], &graph.names[b]];
        match self {
            Self::Names(dataflow) => {
                dataflow.edges.update((names[0].clone(), names[1].clone(), Weight(weight)), change);
            }
            Self::Ids { dataflow, home, rank } => {
                let [a, b] = if rank(names[0]) > rank(names[1]) { [b, a] } else { [a, b] };
                dataflow.edges.update((id_of(*home, a), id_of(*home, b)), change);
            }
        }
    }

    fn vertex(&mut self, graph: &LiveGraph, slot: Slot, change: isize) {
        let name = graph.names[slot].clone();
        match self {
            Self::Names(dataflow) => dataflow.vertices.update(name, change),
            Self::Ids { dataflow, home, .. } => dataflow.vertices.update((id_of(*home, slot), name), change),
        }
    }

    fn commit(&mut self, mesh: &mut Mesh) -> Vec<RowChange> {
        match self {
            Self::Names(dataflow) => dataflow.commit(mesh),
            Self::Ids { dataflow, .. } => dataflow.commit(mesh),
        }
    }
}

impl Maintain for Pure {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn begin(&mut self, _: &LiveGraph, _: usize) {}

    fn vertex_came(&mut self, site: &mut Site, slot: Slot) {
        self.feed.vertex(site.graph, slot, 1);
    }

    fn vertex_went(&mut self, site: &mut Site, slot: Slot) {
        self.feed.vertex(site.graph, slot, -1);
    }

    fn edge_changed(&mut self, site: &mut Site, change: EdgeChange, _: usize) {
        if let Some(weight) = change.before {
            self.feed.edge(site.graph, change.ends, weight, -1);
        }
        if let Some(weight) = change.after {
            self.feed.edge(site.graph, change.ends, weight, 1);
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
        let changes = self.feed.commit(site.mesh);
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
            self.feed.edge(site.graph, ends, weight, 1);
        }
        for slot in site.graph.slots() {
            self.feed.vertex(site.graph, slot, 1);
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
