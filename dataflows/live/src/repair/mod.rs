//! Keeps a result current by repairing it round each changed edge, for as long as that is the quicker way.

pub(crate) mod region;
pub(crate) mod search;

use tidegraph_engine::local::net;
use tidegraph_engine::pregel::Slot;
use tidegraph_engine::rows::{Row, RowChange, Vertex};

use crate::batch::home::{Listing, Maintain, Maintainer};
use crate::graph::site::{Attempt, Site};
use crate::graph::{EdgeChange, LiveGraph};

/// Whether a home's states are to be found afresh. A worker without the need only helps the others.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    Solve,
    Help,
}

/// What solving afresh costs, in looks at an edge.
pub(crate) struct Cost {
    pub per_vertex: i64,
    pub per_edge: i64,
}

/// A problem whose result is a state at each vertex, and can be repaired.
///
/// A repair tells the site of every row that it adds or removes. It may fail only where the rows that it has told of
/// are those of its states, however wrong those are for the graph.
pub(crate) trait Repair: 'static {
    const COST: Cost;

    /// Makes room for so many slots.
    fn grow(&mut self, slots: usize);

    fn vertex_came(&mut self, _: &mut Site, _: Slot) {}

    fn vertex_went(&mut self, _: &mut Site, _: Slot) {}

    fn repair(&mut self, site: &mut Site, change: EdgeChange) -> Attempt;

    /// Does what the repairs of a batch have left to be done together.
    fn settle(&mut self, _: &mut Site) -> Attempt {
        Ok(())
    }

    /// Replaces all states if there is the need, and tells of no rows. Every worker calls this.
    fn solve(&mut self, site: &mut Site, need: Need);

    /// Adds the rows of all states, in order of slots as far as that is free.
    fn rows(&self, graph: &LiveGraph, rows: &mut Vec<Row<Slot>>);

    /// The rows that begin with one vertex.
    fn rows_of(&self, site: &mut Site, slot: Slot) -> Vec<Row<Slot>>;

    fn into_maintainer(self) -> Maintainer
    where
        Self: Sized,
    {
        Maintainer::new(Repairing { problem: self, need: Need::Help, afresh: 0, spent: 0, steps: 0 })
    }
}

struct Repairing<R> {
    problem: R,
    /// Once a repair has failed, the rest of the batch changes only the graph.
    need: Need,
    /// What solving afresh would cost, and what the repairs of the current steps have.
    afresh: i64,
    spent: i64,
    steps: usize,
}

impl<R: Repair> Repairing<R> {
    /// Runs a repair unless the steps that are `done` show that the rest would cost more than solving afresh.
    #[inline]
    fn attempt(&mut self, site: &mut Site, done: usize, repair: impl FnOnce(&mut R, &mut Site) -> Attempt) {
        if self.need == Need::Solve {
            return;
        }
        // A batch that is hopeless shows it in its first sixteenth. What is spent is spent, so one that is nearly
        // through goes on, and only a late surprise makes it pay for both in full.
        if self.spent > self.afresh / 16 && done >= 16 || self.spent > self.afresh {
            let rest = self.spent as f64 / done.max(1) as f64 * (self.steps - done) as f64;
            if rest > self.afresh as f64 || self.spent > self.afresh * 3 / 2 {
                self.need = Need::Solve;
                return;
            }
        }
        let allowed = self.afresh / 2;
        site.work = allowed;
        if repair(&mut self.problem, site).is_err() {
            self.need = Need::Solve;
        }
        self.spent += allowed - site.work;
    }

    fn sorted_rows(&self, graph: &LiveGraph) -> Vec<Row<Slot>> {
        let mut rows = Vec::with_capacity(graph.capacity());
        self.problem.rows(graph, &mut rows);
        rows.sort();
        rows
    }
}

impl<R: Repair> Maintain for Repairing<R> {
    fn begin(&mut self, graph: &LiveGraph, steps: usize) {
        self.problem.grow(graph.capacity());
        let by_size = R::COST.per_vertex * graph.capacity() as i64 + R::COST.per_edge * graph.edges as i64;
        self.afresh = by_size + graph.tuning.least_work;
        self.spent = 0;
        self.steps = steps;
    }

    fn vertex_came(&mut self, site: &mut Site, slot: Slot) {
        if self.need == Need::Help {
            self.problem.vertex_came(site, slot);
        }
    }

    fn vertex_went(&mut self, site: &mut Site, slot: Slot) {
        if self.need == Need::Help {
            self.problem.vertex_went(site, slot);
        }
    }

    fn edge_changed(&mut self, site: &mut Site, change: EdgeChange, step: usize) {
        self.attempt(site, step, |problem, site| problem.repair(site, change));
    }

    fn end(&mut self, site: &mut Site) -> Vec<RowChange> {
        self.attempt(site, self.steps, R::settle);
        net(site.rows);
        let changes = named_changes(site.graph, site.rows.drain(..));
        site.rows.shrink_to(1 << 16);
        changes
    }

    fn needs_all_workers(&self) -> bool {
        self.need == Need::Solve
    }

    fn finish_together(&mut self, site: &mut Site) -> Vec<RowChange> {
        let need = std::mem::replace(&mut self.need, Need::Help);
        let rows_now = |this: &Self, graph: &LiveGraph| {
            if need == Need::Solve { this.sorted_rows(graph) } else { Vec::new() }
        };
        let old = rows_now(self, site.graph);
        let Site { mesh, graph, rows, work } = site;
        mesh.task("updates", |mesh| self.problem.solve(&mut Site { mesh, graph, rows, work: *work }, need));
        let new = rows_now(self, site.graph);
        named_changes(site.graph, difference(old, new).into_iter())
    }

    fn start(&mut self, site: &mut Site) {
        self.problem.grow(site.graph.capacity());
        self.problem.solve(site, Need::Solve);
    }

    fn listing<'a>(&'a self, graph: &'a LiveGraph) -> Listing<'a> {
        listing(graph, self.sorted_rows(graph))
    }

    fn rows_of(&mut self, site: &mut Site, _: &Vertex, slot: Slot) -> Vec<Row> {
        self.problem.rows_of(site, slot).iter().map(|row| named(site.graph, row)).collect()
    }
}

fn named(graph: &LiveGraph, row: &Row<Slot>) -> Row {
    row.map(|&slot| graph.names[slot].clone())
}

/// `changes` are net, and sorted by slot.
fn named_changes(graph: &LiveGraph, changes: impl Iterator<Item = RowChange<Slot>>) -> Vec<RowChange> {
    let mut rows = changes.map(|(row, sign)| (named(graph, &row), sign)).collect();
    net(&mut rows);
    rows
}

/// What turns one sorted list of rows into another.
fn difference(old: Vec<Row<Slot>>, new: Vec<Row<Slot>>) -> Vec<RowChange<Slot>> {
    let mut changes = Vec::new();
    let mut old = old.into_iter().peekable();
    for row in new {
        while let Some(gone) = old.next_if(|known| *known < row) {
            changes.push((gone, -1));
        }
        if old.next_if_eq(&row).is_none() {
            changes.push((row, 1));
        }
    }
    changes.extend(old.map(|gone| (gone, -1)));
    changes
}

/// Names rows that are sorted by slot, and lists them in vertex order.
fn listing(graph: &LiveGraph, mut rows: Vec<Row<Slot>>) -> Listing<'_> {
    // Slots start out in vertex order, so this mostly finds one long run.
    let name = |&slot: &Slot| &graph.names[slot];
    if !graph.names.is_sorted() {
        rows.sort_by(|a, b| a.vertices().iter().map(name).cmp(b.vertices().iter().map(name)));
    }
    Box::new(rows.into_iter().map(|row| named(graph, &row)))
}
