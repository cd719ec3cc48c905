//! Keeps a result current by repairing it round each changed edge, for as long as that is the quicker way.

pub(crate) mod region;
pub(crate) mod search;

use crate::prelude::*;

/// A worker's part in solving afresh: it replaces its own states, or only helps the others.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Solve,
    Help,
}

/// The estimated cost of solving afresh, in edge visits.
pub(crate) struct Cost {
    pub per_vertex: i64,
    pub per_edge: i64,
}

/// A problem whose result is a state at each vertex, and can be repaired.
///
/// A repair records in the context every row that it adds or removes. It may fail only where the recorded rows agree
/// with its states, however wrong those are for the graph.
pub(crate) trait Repair: Sized + 'static {
    const COST: Cost;

    /// Makes room for so many slots.
    fn grow(&mut self, slots: usize);

    fn vertex_added(&mut self, _: &mut Context, _: Slot) {}

    fn vertex_removed(&mut self, _: &mut Context, _: Slot) {}

    fn repair(&mut self, context: &mut Context, change: EdgeChange) -> Attempt;

    /// Does what the repairs of a batch have left to be done together.
    fn settle(&mut self, _: &mut Context) -> Attempt {
        Ok(())
    }

    /// Replaces all states, or with [`Role::Help`] only takes part. It records no rows. Every worker calls this.
    fn solve(&mut self, context: &mut Context, role: Role);

    /// The row of one slot's state, if it has one. A problem with other rows has its own `rows` and `rows_of` instead.
    fn row(&self, _: Slot) -> Option<Row<Slot>> {
        None
    }

    /// Adds the rows of all states, in order of slots as far as that is free.
    fn rows(&self, graph: &LiveGraph, rows: &mut Vec<Row<Slot>>) {
        rows.extend((0..graph.capacity() as u32).filter_map(|slot| self.row(Slot(slot))));
    }

    /// The rows that begin with one vertex.
    fn rows_of(&self, _: &mut Context, slot: Slot) -> Vec<Row<Slot>> {
        Vec::from_iter(self.row(slot))
    }

    fn into_maintainer(self) -> Maintainer {
        Maintainer::new(Repairing { problem: self, role: Role::Help, afresh: 0, spent: 0, steps: 0 })
    }
}

/// A maintainer that repairs while that is cheaper than solving afresh.
struct Repairing<R> {
    problem: R,
    /// [`Role::Solve`] once a repair has failed. The rest of the batch then changes only the graph.
    role: Role,
    /// The estimated cost of solving afresh, and the work that the current steps' repairs have taken.
    afresh: i64,
    spent: i64,
    steps: usize,
}

impl<R: Repair> Repairing<R> {
    /// Runs a repair unless the steps that are `done` show that the rest would cost more than solving afresh.
    #[inline]
    fn attempt(
        &mut self,
        context: &mut Context,
        done: usize,
        repair: impl FnOnce(&mut R, &mut Context) -> Attempt,
    ) {
        if self.role == Role::Solve {
            return;
        }
        // A batch that is hopeless shows it in its first sixteenth. What is spent is spent, so one that is nearly
        // through goes on, and only a late surprise makes it pay for both in full.
        if self.spent > self.afresh / 16 && done >= 16 || self.spent > self.afresh {
            let rest = self.spent as f64 / done.max(1) as f64 * (self.steps - done) as f64;
            if rest > self.afresh as f64 || self.spent > self.afresh * 3 / 2 {
                self.role = Role::Solve;
                return;
            }
        }
        let allowed = self.afresh / 2;
        context.work = allowed;
        if repair(&mut self.problem, context).is_err() {
            self.role = Role::Solve;
        }
        self.spent += allowed - context.work;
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

    fn vertex_added(&mut self, context: &mut Context, slot: Slot) {
        if self.role == Role::Help {
            self.problem.vertex_added(context, slot);
        }
    }

    fn vertex_removed(&mut self, context: &mut Context, slot: Slot) {
        if self.role == Role::Help {
            self.problem.vertex_removed(context, slot);
        }
    }

    fn edge_changed(&mut self, context: &mut Context, change: EdgeChange, step: usize) {
        self.attempt(context, step, |problem, context| problem.repair(context, change));
    }

    fn end(&mut self, context: &mut Context) -> Vec<RowChange> {
        self.attempt(context, self.steps, R::settle);
        net(context.rows);
        let changes = named_changes(context.graph, context.rows.drain(..));
        context.rows.shrink_to(1 << 16);
        changes
    }

    fn needs_all_workers(&self) -> bool {
        self.role == Role::Solve
    }

    fn finish_together(&mut self, context: &mut Context) -> Vec<RowChange> {
        let role = std::mem::replace(&mut self.role, Role::Help);
        let Context { mesh, graph, rows, work } = context;
        let old = if role == Role::Solve { self.sorted_rows(graph) } else { Vec::new() };
        mesh.task("updates", |mesh| {
            self.problem.solve(&mut Context { mesh, graph, rows, work: *work }, role)
        });
        let new = if role == Role::Solve { self.sorted_rows(graph) } else { Vec::new() };
        named_changes(graph, difference(old, new).into_iter())
    }

    fn start(&mut self, context: &mut Context) {
        self.problem.grow(context.graph.capacity());
        self.problem.solve(context, Role::Solve);
    }

    fn listing<'a>(&'a self, graph: &'a LiveGraph) -> Listing<'a> {
        listing(graph, self.sorted_rows(graph))
    }

    fn rows_of(&mut self, context: &mut Context, _: &Vertex, slot: Slot) -> Vec<Row> {
        self.problem.rows_of(context, slot).iter().map(|row| named(context.graph, row)).collect()
    }
}

fn named(graph: &LiveGraph, row: &Row<Slot>) -> Row {
    row.map(|&slot| graph.names[slot].clone())
}

/// Turns changes by slot into sorted changes by name.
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
