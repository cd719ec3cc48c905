//! Keeps a result current by a differential dataflow alone. The homes only turn updates into true set changes.
//!
//! A vertex's id in the dataflow is its address. A slot keeps its name to the end of the batch that removes its vertex,
//! so an id has one name at a time.

use std::collections::BTreeSet;

use tidegraph_differential::{Dataflow, End};

use crate::graph::edit::Delta;
use crate::prelude::*;
use crate::repair::single_bridges::{SingleBridges, apply_change};

type StartDataflow = Box<dyn Fn(&mut Mesh) -> Box<dyn Dataflow>>;

/// An edge with a weight that comes (1) or goes (-1).
type EdgeUpdate = ([Address; 2], f64, isize);

/// A maintainer that feeds the graph's changes to a dataflow, and keeps the rows that come out.
struct Pure {
    start: StartDataflow,
    dataflow: Box<dyn Dataflow>,
    /// The number of batches that this dataflow has taken.
    batches: u32,
    /// This batch's changes, until all workers are there to feed them.
    vertices: Vec<(Slot, isize)>,
    edges: Vec<EdgeUpdate>,
    doubled: Vec<EdgeUpdate>,
    /// The rows whose first vertex hashes to this worker. Under a selection there are none.
    rows: BTreeSet<Row>,
    filter: Option<SingleBridges>,
    /// Once members have been asked for: the same rows with their cells swapped, which are then labels and vertices.
    by_label: Option<BTreeSet<[Vertex; 2]>>,
}

/// A maintainer of the dataflow that `start` builds. Every worker calls this.
pub fn maintainer(mesh: &mut Mesh, start: impl Fn(&mut Mesh) -> Box<dyn Dataflow> + 'static) -> Maintainer {
    filtered(mesh, Box::new(start), None)
}

pub(crate) fn filtered(mesh: &mut Mesh, start: StartDataflow, filter: Option<SingleBridges>) -> Maintainer {
    let (vertices, edges, doubled, rows) = Default::default();
    let pure = Pure {
        dataflow: start(mesh),
        start,
        batches: 0,
        vertices,
        edges,
        doubled,
        rows,
        filter,
        by_label: None,
    };
    Maintainer::new(pure, Division::AsLoaded)
}

/// Visits edges with the names of both ends, on the home of the second. Each is given on the home of the first. Takes
/// one superstep, which is not counted.
fn with_names(
    mesh: &mut Mesh,
    graph: &LiveGraph,
    edges: &mut dyn Iterator<Item = EdgeUpdate>,
    visit: &mut dyn FnMut([End; 2], f64, isize),
) {
    let name = |address| &graph.names[graph.addressing.slot(address)];
    let addressed =
        edges.map(|edge| (graph.addressing.place(edge.0[1]).home, (edge, name(edge.0[0]).clone())));
    mesh.uncounted(|mesh| {
        mesh.scatter(addressed, |batch| {
            for (([a, b], weight, change), first) in batch {
                let mut ends = [End { id: a.0, name: &first }, End { id: b.0, name: name(b) }];
                if !graph.rules.directed && ends[0].name > ends[1].name {
                    ends.swap(0, 1);
                }
                visit(ends, weight, change);
            }
        })
    });
}

/// Takes changes to the workers that their first vertices hash to, and nets them. Takes one superstep.
fn to_holders(mesh: &mut Mesh, changes: Vec<RowChange>) -> Vec<RowChange> {
    let workers = mesh.workers().len();
    let mut own =
        mesh.route(changes.into_iter().map(|change| (worker_by_hash(change.0.first(), workers), change)));
    net(&mut own);
    own
}

impl Pure {
    /// Gives a new dataflow the whole graph as its first batch.
    fn run_on_whole_graph(&mut self, context: &mut Context) -> Vec<RowChange> {
        let graph = &*context.graph;
        let edges_from = |slot| {
            let own = graph.address(slot);
            graph.edges_from(slot, Kind::Active).map(move |(other, weight)| ([own, other], weight, 1))
        };
        let (vertices, edges) =
            (&mut graph.slots().map(|slot| (slot, 1)), &mut graph.slots().flat_map(edges_from));
        run(&mut *self.dataflow, context.mesh, graph, vertices, edges)
    }

    fn show(&mut self, context: &mut Context, changes: Vec<RowChange>) {
        // A row may come out on one worker and be taken back on another.
        let mut changes = to_holders(context.mesh, changes);
        for (row, change) in &changes {
            apply_change(&mut self.rows, row.clone(), *change);
            if let Some(by_label) = &mut self.by_label {
                apply_change(by_label, label_first(row), *change);
            }
        }
        if let Some(filter) = &mut self.filter {
            let mut doubled = Vec::new();
            with_names(context.mesh, context.graph, &mut self.doubled.drain(..), &mut |ends, _, change| {
                doubled.push((Row::Pair(ends.map(|end| end.name.clone())), change));
            });
            changes = filter.apply(changes, to_holders(context.mesh, doubled));
        }
        for (row, change) in changes {
            context.changes.push(row, change);
        }
    }
}

/// Runs the dataflow on one batch, and returns the changes that came out here.
fn run(
    dataflow: &mut dyn Dataflow,
    mesh: &mut Mesh,
    graph: &LiveGraph,
    vertices: &mut dyn Iterator<Item = (Slot, isize)>,
    edges: &mut dyn Iterator<Item = EdgeUpdate>,
) -> Vec<RowChange> {
    for (slot, change) in vertices {
        dataflow.update_vertex(End { id: graph.address(slot).0, name: &graph.names[slot] }, change);
    }
    with_names(mesh, graph, edges, &mut |ends, weight, change| dataflow.update_edge(ends, weight, change));
    dataflow.commit(mesh)
}

/// Gives the selection the labels that have changed, each on the home of its vertex. Takes two supersteps.
fn assign_labels(context: &mut Context, changes: Vec<RowChange>) {
    let Context { mesh, directory, selected: Some(selected), .. } = context else { return };
    let mut own = mesh.route(changes.into_iter().map(|change| (directory.owner(change.0.first()), change)));
    net(&mut own);
    let mut labels = mesh.route(own.into_iter().map(|(row, change)| {
        let Place { home, slot } =
            directory.find(row.first()).expect("a vertex keeps its place through its batch");
        (home, (slot, (change > 0).then(|| row.vertices()[1].clone())))
    }));
    labels.sort_by_key(|(_, label)| label.is_some());
    for (slot, label) in labels {
        selected.assign(slot, label);
    }
    mesh.schedule(Stage::Collect);
}

fn label_first(row: &Row) -> [Vertex; 2] {
    [1, 0].map(|cell| row.vertices()[cell].clone())
}

impl Maintain for Pure {
    fn apply(&mut self, context: &mut Context, delta: &Delta) {
        self.vertices.extend(delta.added.iter().map(|&slot| (slot, 1)));
        self.vertices.extend(delta.removed.iter().map(|&slot| (slot, -1)));
        let is_own = |ends: [Address; 2]| context.graph.local(ends[0]).is_some();
        for &EdgeChange { ends, before, after } in delta.edges.iter().filter(|change| is_own(change.ends)) {
            self.edges.extend(before.map(|weight| (ends, weight, -1)));
            self.edges.extend(after.map(|weight| (ends, weight, 1)));
        }
        if self.filter.is_some() {
            let own = delta.doubled.iter().filter(|change| is_own(change.0));
            self.doubled.extend(own.map(|&(ends, change)| (ends, 0.0, change)));
        }
        context.mesh.schedule_everyone(Stage::Solve);
    }

    fn solve(&mut self, context: &mut Context) {
        let changes = if self.batches == 0 {
            if self.filter.is_some() {
                let graph = &*context.graph;
                let own = graph.parallels.doubled(graph.rules).filter(|ends| graph.local(ends[0]).is_some());
                self.doubled.extend(own.map(|ends| (ends, 0.0, 1)));
            }
            self.run_on_whole_graph(context)
        } else {
            let (vertices, edges) = (std::mem::take(&mut self.vertices), std::mem::take(&mut self.edges));
            let (vertices, edges) = (&mut vertices.into_iter(), &mut edges.into_iter());
            run(&mut *self.dataflow, context.mesh, context.graph, vertices, edges)
        };
        self.batches += 1;
        if context.selected.is_some() {
            assign_labels(context, changes);
        } else {
            self.show(context, changes);
        }
        if self.batches >= context.graph.tuning.batches_per_dataflow {
            // The new dataflow's first batch gives the rows that are here already.
            (self.dataflow, self.batches) = ((self.start)(context.mesh), 1);
            self.run_on_whole_graph(context);
        }
    }

    fn collect(&mut self, _: &mut Context) {}

    fn listing<'a>(&'a self, _: &'a LiveGraph) -> Listing<'a> {
        Box::new(self.rows.iter().filter(|row| SingleBridges::passes(&self.filter, row)).cloned())
    }

    fn holder_of_rows(&self, name: &Vertex, mesh: &Mesh) -> Option<WorkerIndex> {
        Some(worker_by_hash(name, mesh.workers().len()))
    }

    fn members_of(&mut self, context: &mut Context, name: &Vertex, slot: Slot, members: &mut Members) {
        for [label, _] in self.rows_of(context, name, slot).iter().map(label_first) {
            for worker in context.mesh.workers() {
                members.ask(worker, Lead::Tag(label.clone()));
            }
        }
    }

    fn follow(&mut self, _: &LiveGraph, lead: Lead, members: &mut Members) {
        let Lead::Tag(label) = lead else { return };
        let by_label = self.by_label.get_or_insert_with(|| self.rows.iter().map(label_first).collect());
        let own = by_label.range([label.clone(), 0.into()]..).take_while(|row| row[0] == label);
        members.found.extend(own.map(|row| row[1].clone()));
    }

    fn rows_of(&mut self, _: &mut Context, name: &Vertex, _: Slot) -> Vec<Row> {
        let Some(sample) = self.rows.first() else { return Vec::new() };
        let own = self.rows.range(sample.lowest_beginning_with(name)..).take_while(|row| row.first() == name);
        own.filter(|row| SingleBridges::passes(&self.filter, row)).cloned().collect()
    }
}
