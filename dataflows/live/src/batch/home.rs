//! One worker's side of a batch: it handles the leader's requests, changing its graph and then its rows.

use std::collections::BTreeSet;

use crate::batch::step::{Action, Executor, Step};
use crate::prelude::*;

/// Keeps one problem's rows current for the components of one home. Every worker has one.
pub struct Maintainer {
    pub(crate) rows: Box<dyn Maintain>,
    pub(crate) view: Option<Box<dyn View>>,
}

impl Maintainer {
    pub(crate) fn new(rows: impl Maintain + 'static) -> Self {
        Self { rows: Box::new(rows), view: None }
    }

    pub(crate) fn with_view(self, view: impl View + 'static) -> Self {
        Self { view: Some(Box::new(view)), ..self }
    }
}

/// Rows in order, made as they are read.
pub(crate) type Listing<'a> = Box<dyn Iterator<Item = Row> + 'a>;

/// The hooks by which a problem follows a home's graph. Each is called after the graph has changed.
pub(crate) trait Maintain {
    /// Prepares for so many steps, which may use new slots.
    fn begin(&mut self, graph: &LiveGraph, steps: usize);

    /// Takes a new vertex, before its first edge.
    fn vertex_added(&mut self, context: &mut Context, slot: Slot);

    /// Takes the removal of a vertex, after that of its last edge.
    fn vertex_removed(&mut self, context: &mut Context, slot: Slot);

    /// Takes a change of an edge. `step` counts from the last `begin`.
    fn edge_changed(&mut self, context: &mut Context, change: EdgeChange, step: usize);

    /// Returns the net changes since `begin`, sorted, as far as this worker can find them alone.
    fn end(&mut self, context: &mut Context) -> Vec<RowChange>;

    /// Whether the batch cannot end without [`finish_together`](Self::finish_together).
    fn needs_all_workers(&self) -> bool;

    /// Ends a batch with all workers, and returns the remaining changes. Every worker calls this.
    fn finish_together(&mut self, context: &mut Context) -> Vec<RowChange>;

    /// Finds the first result. Every worker calls this, before anything else.
    fn start(&mut self, context: &mut Context);

    /// This worker's share of the rows.
    fn listing<'a>(&'a self, graph: &'a LiveGraph) -> Listing<'a>;

    /// The worker that has a vertex's rows, if that is not its home.
    fn owner_of_rows(&self, _: &Vertex, _: &Mesh) -> Option<WorkerIndex> {
        None
    }

    /// The rows that begin with a vertex, which has this slot in its home.
    fn rows_of(&mut self, context: &mut Context, name: &Vertex, slot: Slot) -> Vec<Row>;
}

/// Rows that are derived from a maintainer's rows in the whole graph, which no one home sees. The leader applies every
/// change to its own view, beginning with the first result. Those of the other workers stay empty.
///
/// A view also gets the *short cycles*, which no maintainer does: an active loop, and two active lines between the same
/// two vertices. Each is a row of its ends, the smaller first.
pub(crate) trait View {
    /// Takes one batch's net changes, and returns the changes of the view.
    fn apply(&mut self, changes: Vec<RowChange>, short_cycles: Vec<RowChange>) -> Vec<RowChange>;

    /// All its rows, in order.
    fn listing(&self) -> Listing<'_>;

    /// Its rows that begin with a vertex, given the maintainer's rows for that vertex.
    fn rows_of(&self, name: &Vertex, own: Vec<Row>) -> Vec<Row>;
}

/// Adds an item to a set if its change is positive, and else removes it.
pub(crate) fn apply_change<T: Ord>(set: &mut BTreeSet<T>, item: T, change: isize) {
    if change > 0 {
        set.insert(item);
    } else {
        set.remove(&item);
    }
}

/// What the leader asks of one home.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Request {
    /// Give these slots to new vertices, and take these steps.
    Apply(Vec<(Slot, Vertex)>, Vec<Step>),
    /// Give up the components of these vertices, as far as they have at most so many edges.
    Release {
        slots: Vec<Slot>,
        most_edges: usize,
    },
    RowsOf(Vertex, Slot),
    FinishTogether,
}

/// Requests for some homes, one for each.
pub(crate) type Requests = Vec<(WorkerIndex, Request)>;

/// A home's response to a [`Request`].
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Response {
    pub changes: Vec<RowChange>,
    /// The changes to its [short cycles](View).
    pub short_cycles: Vec<RowChange>,
    /// The positions of the steps that removed what was absent.
    pub absent: Vec<usize>,
    /// The vertices that no longer exist here.
    pub gone: Vec<Vertex>,
    /// The updates that rebuild the released components.
    pub released: Vec<Update>,
    pub needs_all_workers: bool,
}

impl Response {
    pub fn append(&mut self, mut other: Self) {
        if self.changes.is_empty() {
            std::mem::swap(&mut self.changes, &mut other.changes);
        }
        self.changes.append(&mut other.changes);
        self.short_cycles.append(&mut other.short_cycles);
        self.absent.append(&mut other.absent);
        self.gone.append(&mut other.gone);
        self.released.append(&mut other.released);
        self.needs_all_workers |= other.needs_all_workers;
    }
}

/// One worker's graph and its maintainer.
pub(crate) struct Home {
    pub graph: LiveGraph,
    pub maintainer: Box<dyn Maintain>,
    rows: Vec<(Row<Slot>, isize)>,
    seen: SlotSet,
}

impl Home {
    pub fn new(mesh: &mut Mesh, graph: LiveGraph, maintainer: Box<dyn Maintain>) -> Self {
        let mut home = Self { graph, maintainer, rows: Vec::new(), seen: SlotSet::default() };
        let (mut context, maintainer) = home.open(mesh);
        maintainer.start(&mut context);
        home
    }

    pub fn open<'a>(&'a mut self, mesh: &'a mut Mesh) -> (Context<'a>, &'a mut dyn Maintain) {
        let context = Context { mesh, graph: &mut self.graph, rows: &mut self.rows, work: i64::MAX };
        (context, &mut *self.maintainer)
    }

    /// Lists all its [short cycles](View), as rows that are added.
    pub fn short_cycles(&self) -> Vec<RowChange> {
        let graph = &self.graph;
        let loops = graph.slots().filter(|&slot| graph.marks[slot].own_loop == Some(Kind::Active));
        let all = loops.map(|slot| [slot; 2]).chain(graph.parallels.doubled(graph.rules));
        all.map(|ends| (graph.row_of_edge(ends), 1)).collect()
    }

    pub fn handle(&mut self, mesh: &mut Mesh, request: Request) -> Response {
        match request {
            Request::Apply(names, steps) => {
                for (slot, name) in names {
                    self.graph.name(slot, name);
                }
                self.take_steps(mesh, &steps)
            }
            Request::Release { slots, most_edges } => self.release(mesh, &slots, most_edges),
            Request::RowsOf(name, slot) => {
                let (mut context, maintainer) = self.open(mesh);
                let rows = maintainer.rows_of(&mut context, &name, slot);
                Response { changes: rows.into_iter().map(|row| (row, 1)).collect(), ..Response::default() }
            }
            Request::FinishTogether => {
                let (mut context, maintainer) = self.open(mesh);
                Response { changes: maintainer.finish_together(&mut context), ..Response::default() }
            }
        }
    }

    fn take_steps(&mut self, mesh: &mut Mesh, steps: &[Step]) -> Response {
        let (mut context, maintainer) = self.open(mesh);
        maintainer.begin(context.graph, steps.len());
        if context.graph.is_spread() {
            let lists: Vec<usize> =
                steps.iter().flat_map(|step| step.ends).flat_map(|end| context.graph.lists_of(end)).collect();
            context.fetch(lists.into_iter());
        }
        let mut executor =
            Executor { context, maintainer, step: 0, removed: Vec::new(), short_cycles: Vec::new() };
        let mut response = Response::default();
        for (at, step) in steps.iter().enumerate() {
            executor.prefetch(&steps[at..]);
            executor.step = at;
            if !executor.take(step) {
                response.absent.push(step.position);
            }
        }
        let Executor { mut context, maintainer, mut removed, short_cycles, .. } = executor;
        response.short_cycles = short_cycles;
        response.changes = maintainer.end(&mut context);
        response.needs_all_workers = maintainer.needs_all_workers();
        context.evict_if_full();
        removed.sort_unstable();
        removed.dedup();
        let gone = removed.into_iter().filter(|&slot| !context.graph.exists(slot));
        response.gone = gone.map(|slot| context.graph.names[slot].clone()).collect();
        response
    }

    fn release(&mut self, mesh: &mut Mesh, slots: &[Slot], most_edges: usize) -> Response {
        let mut seen = std::mem::take(&mut self.seen);
        seen.clear(self.graph.capacity());
        let (mut context, _) = self.open(mesh);
        let (mut released, mut steps) = (Vec::new(), Vec::new());
        for &slot in slots {
            let members = small_component(&mut context, &mut seen, slot, most_edges).unwrap_or_default();
            for &member in &members {
                context.describe(member, &mut released);
            }
            // The farthest go first, so that what is left stays connected and repairs have little to do.
            let removal =
                |&member: &Slot| Step { action: Action::RemoveVertex, ends: [member; 2], position: 0 };
            steps.extend(members.iter().rev().map(removal));
        }
        self.seen = seen;
        if self.graph.rules.mirrored {
            // Each comes back with its reverse.
            released.retain(|update| update.ends().is_sorted());
        }
        Response { released, absent: Vec::new(), ..self.take_steps(mesh, &steps) }
    }
}

/// Finds the component of a vertex, over edges of any kind and direction, nearest first. Returns `None` if it has too
/// many edges, or if an earlier search has `seen` any of it and so has dealt with it.
fn small_component(
    context: &mut Context,
    seen: &mut SlotSet,
    start: Slot,
    most_edges: usize,
) -> Option<Vec<Slot>> {
    if seen.contains(start) {
        return None;
    }
    let first = seen.number(start);
    let (mut next, mut entries) = (first as usize, 0);
    while let Some(&slot) = seen.slots.get(next) {
        entries += context.graph.lists_of(slot).map(|list| context.graph.lists.len(list)).sum::<usize>();
        if entries / 2 > most_edges {
            return None;
        }
        for list in context.graph.lists_of(slot) {
            context.ensure_local(list);
            for &other in context.graph.lists.others(list) {
                if seen.number(other) < first {
                    return None;
                }
            }
        }
        next += 1;
    }
    Some(seen.slots[first as usize..].to_vec())
}
