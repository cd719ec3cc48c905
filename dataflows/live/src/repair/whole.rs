//! Repairs that follow one path or cut, and so have each component whole on one home.
//!
//! A home repairs one change after another, for as long as that is quicker than solving afresh.

use crate::graph::edit::Delta;
use crate::prelude::*;
use crate::repair::single_bridges::SingleBridges;
use crate::selection::numbered_tag;
use tidegraph_engine::local::sort_nearly_sorted;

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

    /// Builds what repairs need and solving has left out. The graph is as it was solved, but for new vertices.
    fn prepare(&mut self, _: &mut Context) {}

    /// Hints that a change of this edge will be repaired soon.
    fn prefetch(&self, _: [Slot; 2]) {}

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

    /// If the rows are labels: the vertices of one vertex's component.
    fn members_of(&mut self, _: &mut Context, _: Slot) -> Vec<Slot> {
        Vec::new()
    }

    /// Appends all that it keeps between batches to a snapshot's states.
    fn save(&self, states: &mut Vec<u8>);

    fn restore(&mut self, states: &mut &[u8]);

    fn into_maintainer(self, filter: Option<SingleBridges>) -> Maintainer {
        let rows = Repairing {
            problem: self,
            role: Role::Solve,
            is_started: false,
            backoff: Backoff::default(),
            filter,
            doubled: Vec::new(),
        };
        Maintainer::new(rows, Division::ByComponent)
    }
}

struct Repairing<R> {
    problem: R,
    /// [`Role::Solve`] once a repair has failed. The rest of the batch then changes only the graph.
    role: Role,
    is_started: bool,
    backoff: Backoff,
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
    /// The repairs from which the cost of the others is judged.
    const SAMPLE: usize = 16;

    /// Whether the repairs that are `done` show that all would cost more than solving afresh. A batch that is hopeless
    /// shows it in its first sixteenth. What is spent is spent, so one that is nearly through goes on.
    #[inline]
    fn is_hopeless(&self, done: usize) -> bool {
        if done < Self::SAMPLE || self.spent <= self.afresh / 16 {
            return false;
        }
        let rest = (self.spent as f64 / done as f64 * (self.changes - done) as f64) as i64;
        rest > (self.afresh - self.spent).max(self.afresh / 2)
    }

    /// The work that the next repair may take. Only a late surprise makes a batch pay for both ways in full.
    #[inline]
    fn allowance(&self, done: usize) -> i64 {
        let most = if done >= Self::SAMPLE { self.afresh } else { self.afresh / 2 };
        if self.is_hopeless(done) { 0 } else { (most - self.spent).min(self.afresh / 2) }
    }
}

/// Remembers that batches of some size were hopeless, so that the next few of that size are not even begun.
#[derive(Default)]
struct Backoff {
    changes: usize,
    /// The batches to skip still, and after the next that is hopeless.
    left: u32,
    length: u32,
}

impl Backoff {
    fn skips(&mut self, changes: usize) -> bool {
        let skips = self.left > 0 && 4 * changes > 3 * self.changes;
        self.left -= u32::from(skips);
        skips
    }

    fn note(&mut self, changes: usize, was_hopeless: bool) {
        if was_hopeless {
            // The first may be one of a kind.
            *self = Self { changes, left: self.length, length: (4 * self.length).clamp(4, 64) };
        } else if 4 * changes > 3 * self.changes {
            *self = Self::default();
        }
    }
}

impl<R: Repair> Repairing<R> {
    fn sorted_rows(&self, graph: &LiveGraph) -> Vec<Row<Slot>> {
        let mut rows = Vec::with_capacity(graph.capacity());
        self.problem.rows(graph, &mut rows);
        rows.sort();
        rows
    }

    /// Repairs after each change in turn. A repair needs the graph as it was right after its own change, so all
    /// are taken back until their turn.
    fn repair_each(&mut self, context: &mut Context, changes: &[EdgeChange<Address>]) {
        if self.backoff.skips(changes.len()) {
            self.role = Role::Solve;
            return;
        }
        for change in changes {
            set_active(context, change.ends, change.before);
        }
        self.problem.prepare(context);
        let mut budget = Budget { afresh: R::COST.of(context.graph), spent: 0, changes: changes.len() };
        let mut was_hopeless = false;
        for (done, &EdgeChange { ends, before, after }) in changes.iter().enumerate() {
            self.prefetch(context.graph, &changes[done..]);
            set_active(context, ends, after);
            if self.role == Role::Solve {
                continue;
            }
            let allowed = budget.allowance(done);
            context.work = allowed;
            let change = EdgeChange { ends: ends.map(|end| Slot(end.0)), before, after };
            if allowed <= 0 || self.problem.repair(context, change).is_err() {
                self.role = Role::Solve;
                // One change that reaches far says nothing of the next batch.
                was_hopeless =
                    budget.is_hopeless(done) || done >= Budget::SAMPLE && budget.spent > budget.afresh / 2;
            }
            budget.spent += allowed - context.work;
        }
        self.backoff.note(changes.len(), was_hopeless);
    }

    #[inline]
    fn prefetch(&self, graph: &LiveGraph, coming: &[EdgeChange<Address>]) {
        for (side, direction) in [(0, Forward), (1, Backward)] {
            let list = |change: &EdgeChange<Address>| graph.list(Slot(change.ends[side].0), direction);
            if let Some(later) = coming.get(4) {
                graph.lists.prefetch_extent(list(later));
                prefetch(&graph.names, later.ends[side].0 as usize);
            }
            if let Some(soon) = coming.get(2) {
                graph.lists.prefetch_entry(list(soon), soon.ends[1 - side]);
                graph.lists.prefetch_start(list(soon));
            }
        }
        if let Some(soon) = coming.get(2) {
            self.problem.prefetch(soon.ends.map(|end| Slot(end.0)));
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
        let is_first = !std::mem::replace(&mut self.is_started, true);
        if is_first {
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
        // The next batch may be solved afresh too, and would have no use for it.
        if is_first || self.backoff.left == 0 {
            self.problem.prepare(context);
        }
        if needs_rows {
            add_difference(context.rows, old, self.sorted_rows(context.graph));
        }
        context.mesh.schedule(Stage::Collect);
    }

    fn collect(&mut self, context: &mut Context) {
        let Context { mesh, graph, changes, selected, rows, .. } = context;
        if selected.is_some() || self.filter.is_some() {
            net(rows);
        }
        if let Some(selected) = selected {
            for (row, _) in rows.iter().filter(|change| change.1 < 0) {
                selected.assign(*row.first(), None);
            }
            for (row, sign) in rows.iter() {
                if let (&Row::Counted(slot, number), 1..) = (row, sign) {
                    let tag = numbered_tag(mesh.workers().len(), mesh.me(), number.into());
                    selected.assign(slot, Some(tag));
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
        // Slots start out in vertex order.
        let name = |&slot: &Slot| &graph.names[slot];
        if !graph.names.is_sorted() {
            rows = sort_nearly_sorted(rows, |a, b| {
                a.vertices().iter().map(name).cmp(b.vertices().iter().map(name))
            });
        }
        let rows = rows.into_iter().map(|row| named(graph, &row));
        Box::new(rows.filter(|row| SingleBridges::passes(&self.filter, row)))
    }

    fn rows_of(&mut self, context: &mut Context, _: &Vertex, slot: Slot) -> Vec<Row> {
        self.problem.prepare(context);
        let rows = self.problem.rows_of(context, slot);
        let rows = rows.iter().map(|row| named(context.graph, row));
        rows.filter(|row| SingleBridges::passes(&self.filter, row)).collect()
    }

    fn members_of(&mut self, context: &mut Context, _: &Vertex, slot: Slot, members: &mut Members) {
        let slots = self.problem.members_of(context, slot);
        members.found.extend(slots.into_iter().map(|slot| context.graph.names[slot].clone()));
    }

    fn save(&self, _: &LiveGraph, states: &mut Vec<u8>) -> bool {
        save(states, &self.filter);
        self.problem.save(states);
        true
    }

    fn restore(&mut self, graph: &LiveGraph, states: &mut &[u8]) {
        (self.filter, self.role, self.is_started) = (restore(states), Role::Help, true);
        self.problem.restore(states);
        self.problem.grow(graph.capacity());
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
