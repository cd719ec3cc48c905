//! Repairs that follow one path or cut, and so have each component whole on one home.
//!
//! A home repairs one change after another, for as long as that is quicker than solving afresh.

use crate::graph::edit::Delta;
use crate::prelude::*;
use crate::repair::single_bridges::SingleBridges;
use crate::selection::numbered_tag;

/// A worker's part in solving afresh: it replaces its own states, or only helps the others.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Solve,
    Help,
}

/// A problem whose result is a state at each vertex, and can be repaired.
///
/// A repair records in the context every row that it adds or removes. It may fail only where the recorded rows agree
/// with its states, however wrong those are for the graph. Under a selection, a row is a vertex with the number of its
/// component.
pub(crate) trait Repair: Sized + 'static {
    const COST: Cost;

    /// Makes room for so many slots.
    fn grow(&mut self, slots: usize);

    /// Takes a new vertex, before its first edge.
    fn vertex_added(&mut self, _: &mut Context, _: Slot) {}

    /// Takes the removal of a vertex, after that of its last edge.
    fn vertex_removed(&mut self, _: &mut Context, _: Slot) {}

    /// Takes a change that the graph has just had.
    fn repair(&mut self, context: &mut Context, change: EdgeChange) -> Attempt;

    /// Replaces all states, or with [`Role::Help`] only takes part. It records no rows. Every worker calls this.
    fn solve(&mut self, context: &mut Context, role: Role);

    /// Adds the rows of all states, in order of slots as far as that is free.
    fn rows(&self, graph: &LiveGraph, rows: &mut Vec<Row<Slot>>);

    /// The rows that begin with one vertex.
    fn rows_of(&self, context: &mut Context, slot: Slot) -> Vec<Row<Slot>>;

    fn into_maintainer(self, filter: Option<SingleBridges>) -> Maintainer {
        let rows =
            Repairing { problem: self, role: Role::Solve, is_started: false, filter, doubled: Vec::new() };
        Maintainer::new(rows, Division::ByComponent)
    }
}

struct Repairing<R> {
    problem: R,
    /// [`Role::Solve`] once a repair has failed. The rest of the batch then changes only the graph.
    role: Role,
    is_started: bool,
    filter: Option<SingleBridges>,
    /// This batch's changes to the edges with two lines, if there is a filter.
    doubled: Vec<([Address; 2], isize)>,
}

/// What the repairs of a batch may cost, in edge visits.
struct Budget {
    afresh: i64,
    spent: i64,
    changes: usize,
}

impl Budget {
    /// The work that the next repair may take, unless those that are `done` show that the rest would cost more than
    /// solving afresh.
    #[inline]
    fn allowance(&self, done: usize) -> Option<i64> {
        // A batch that is hopeless shows it in its first sixteenth. What is spent is spent, so one that is nearly
        // through goes on, and only a late surprise makes it pay for both in full.
        if self.spent > self.afresh / 16 && done >= 16 {
            let rest = self.spent as f64 / done as f64 * (self.changes - done) as f64;
            if rest > self.afresh as f64 {
                return None;
            }
        }
        let most = if done >= 16 { self.afresh * 3 / 2 } else { self.afresh / 2 };
        Some((most - self.spent).min(self.afresh / 2)).filter(|&work| work > 0)
    }
}

impl<R: Repair> Repairing<R> {
    fn sorted_rows(&self, graph: &LiveGraph) -> Vec<Row<Slot>> {
        let mut rows = Vec::with_capacity(graph.capacity());
        self.problem.rows(graph, &mut rows);
        rows.sort();
        rows
    }

    /// Repairs after each change in turn. A repair needs the graph as it was right after its own change, so the later
    /// ones are taken back until their turn.
    fn repair_each(&mut self, context: &mut Context, changes: &[EdgeChange<Address>]) {
        let mut budget = Budget { afresh: R::COST.of(context.graph), spent: 0, changes: changes.len() };
        for change in changes.iter().skip(1) {
            set_active(context, change.ends, change.before);
        }
        for (done, &EdgeChange { ends, before, after }) in changes.iter().enumerate() {
            if done > 0 {
                set_active(context, ends, after);
            }
            if self.role == Role::Solve {
                continue;
            }
            let change = EdgeChange { ends: ends.map(|end| Slot(end.0)), before, after };
            let allowed = budget.allowance(done);
            context.work = allowed.unwrap_or(0);
            if allowed.is_none() || self.problem.repair(context, change).is_err() {
                self.role = Role::Solve;
            }
            budget.spent += allowed.unwrap_or(0) - context.work;
        }
    }
}

/// Sets the weight of an edge in the lists of active edges, or takes it out of them.
#[inline]
fn set_active(context: &mut Context, [a, b]: [Address; 2], weight: Option<f64>) {
    for (near, direction, far) in [(a, Forward, b), (b, Backward, a)] {
        let list = context.ensure_local(context.graph.list(Slot(near.0), direction));
        match weight {
            Some(weight) => context.graph.lists.insert(list, far, weight),
            None => context.graph.lists.remove(list, far),
        };
    }
}

impl<R: Repair> Maintain for Repairing<R> {
    fn apply(&mut self, context: &mut Context, delta: &Delta) {
        self.problem.grow(context.graph.capacity());
        if self.filter.is_some() {
            self.doubled.extend(&delta.doubled);
        }
        for &slot in &delta.added {
            self.problem.vertex_added(context, slot);
        }
        self.repair_each(context, &delta.edges);
        if self.role == Role::Solve {
            return context.mesh.schedule_everyone(Stage::Solve);
        }
        for &slot in &delta.removed {
            self.problem.vertex_removed(context, slot);
        }
        if context.selected.is_none() {
            self.collect(context);
        } else if !context.rows.is_empty() {
            context.mesh.schedule(Stage::Collect);
        }
    }

    fn solve(&mut self, context: &mut Context) {
        let role = std::mem::replace(&mut self.role, Role::Help);
        if !std::mem::replace(&mut self.is_started, true) {
            self.problem.grow(context.graph.capacity());
            if self.filter.is_some() {
                self.doubled
                    .extend(context.graph.parallels.doubled(context.graph.rules).map(|ends| (ends, 1)));
            }
        }
        let needs_rows = context.changes.is_on() || context.selected.is_some() || self.filter.is_some();
        let needs_rows = needs_rows && role == Role::Solve;
        let old = if needs_rows { self.sorted_rows(context.graph) } else { Vec::new() };
        self.problem.solve(context, role);
        if needs_rows {
            add_difference(context.rows, old, self.sorted_rows(context.graph));
        }
        context.mesh.schedule(Stage::Collect);
    }

    fn collect(&mut self, context: &mut Context) {
        let Context { mesh, graph, changes, selected, rows, .. } = context;
        if selected.is_some() || self.filter.is_some() || rows.len() > 1 << 12 {
            net(rows);
        }
        if let Some(selected) = selected {
            for (row, _) in rows.iter().filter(|change| change.1 < 0) {
                selected.assign(graph, *row.first(), None);
            }
            for (row, sign) in rows.iter() {
                if let (&Row::Counted(slot, number), 1..) = (row, sign) {
                    let tag = numbered_tag(mesh.workers().len(), mesh.me(), number.into());
                    selected.assign(graph, slot, Some(&tag));
                }
            }
        } else if let Some(filter) = &mut self.filter {
            let row =
                |ends: [Address; 2]| named(graph, &Row::Pair(graph.in_order(ends.map(|end| Slot(end.0)))));
            let doubled = self.doubled.drain(..).map(|(ends, sign)| (row(ends), sign)).collect();
            let bridges = rows.iter().map(|(row, sign)| (named(graph, row), *sign)).collect();
            for (row, sign) in filter.apply(bridges, doubled) {
                changes.push(row, sign);
            }
        } else if changes.is_on() {
            for (row, sign) in rows.iter() {
                changes.push(named(graph, row), *sign);
            }
        }
        rows.clear();
        rows.shrink_to(1 << 16);
    }

    fn listing<'a>(&'a self, graph: &'a LiveGraph) -> Listing<'a> {
        let mut rows = self.sorted_rows(graph);
        // Slots start out in vertex order, so this mostly finds one long run.
        let name = |&slot: &Slot| &graph.names[slot];
        if !graph.names.is_sorted() {
            rows.sort_by(|a, b| a.vertices().iter().map(name).cmp(b.vertices().iter().map(name)));
        }
        let rows = rows.into_iter().map(|row| named(graph, &row));
        Box::new(rows.filter(|row| SingleBridges::passes(&self.filter, row)))
    }

    fn rows_of(&mut self, context: &mut Context, _: &Vertex, slot: Slot) -> Vec<Row> {
        let rows = self.problem.rows_of(context, slot);
        let rows = rows.iter().map(|row| named(context.graph, row));
        rows.filter(|row| SingleBridges::passes(&self.filter, row)).collect()
    }
}

#[inline]
fn named(graph: &LiveGraph, row: &Row<Slot>) -> Row {
    row.map(|&slot| graph.names[slot].clone())
}

/// Adds the changes that turn one sorted list of rows into another.
fn add_difference(changes: &mut Vec<RowChange<Slot>>, old: Vec<Row<Slot>>, new: Vec<Row<Slot>>) {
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
}
