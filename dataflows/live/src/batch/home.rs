//! One worker's side of a batch: it carries out the steps, and has its maintainer follow them.

use serde::{Deserialize, Serialize};
use tidegraph_engine::pregel::{Mesh, Slot, WorkerIndex};
use tidegraph_engine::rows::{Row, RowChange, Update, Vertex};

use crate::batch::lens::Lens;
use crate::batch::step::{Action, Step, Stepping};
use crate::graph::site::Site;
use crate::graph::{EdgeChange, Kind, LiveGraph};
use crate::repair::search::SlotSet;

/// Keeps one problem's rows current for the components of one home. Every worker has one.
pub struct Maintainer {
    pub(crate) rows: Box<dyn Maintain>,
    pub(crate) lens: Option<Box<dyn Lens>>,
}

impl Maintainer {
    pub(crate) fn new(rows: impl Maintain + 'static) -> Self {
        Self { rows: Box::new(rows), lens: None }
    }

    pub(crate) fn seen_through(self, lens: impl Lens + 'static) -> Self {
        Self { lens: Some(Box::new(lens)), ..self }
    }
}

/// Rows in order, made as they are read.
pub(crate) type Listing<'a> = Box<dyn Iterator<Item = Row> + 'a>;

/// The graph has changed already when a maintainer hears of it.
pub(crate) trait Maintain {
    /// So many steps are about to come, perhaps on new slots.
    fn begin(&mut self, graph: &LiveGraph, steps: usize);

    fn vertex_came(&mut self, site: &mut Site, slot: Slot);

    /// After its last edge.
    fn vertex_went(&mut self, site: &mut Site, slot: Slot);

    /// `step` counts from the last `begin`.
    fn edge_changed(&mut self, site: &mut Site, change: EdgeChange, step: usize);

    /// The net changes since `begin`, sorted, as far as this worker can tell them alone.
    fn end(&mut self, site: &mut Site) -> Vec<RowChange>;

    /// Whether the batch cannot end without [`finish_together`](Self::finish_together).
    fn needs_all_workers(&self) -> bool;

    /// Every worker calls this. Returns the changes that were still to be told.
    fn finish_together(&mut self, site: &mut Site) -> Vec<RowChange>;

    /// Every worker calls this, before anything else.
    fn start(&mut self, site: &mut Site);

    /// This worker's share of the rows.
    fn listing<'a>(&'a self, graph: &'a LiveGraph) -> Listing<'a>;

    /// The worker that has a vertex's rows, if that is not its home.
    fn keeper_of_rows(&self, _: &Vertex, _: &Mesh) -> Option<WorkerIndex> {
        None
    }

    /// The rows that begin with a vertex, which has this slot in its home.
    fn rows_of(&mut self, site: &mut Site, name: &Vertex, slot: Slot) -> Vec<Row>;
}

/// What the leader asks of one home.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Order {
    Apply {
        names: Vec<(Slot, Vertex)>,
        steps: Vec<Step>,
    },
    /// Give up the components of these vertices, as far as they have at most so many edges.
    Release {
        slots: Vec<Slot>,
        most_edges: usize,
    },
    RowsOf(Vertex, Slot),
    FinishTogether,
}

/// A home's answer to an [`Order`].
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Report {
    pub changes: Vec<RowChange>,
    /// The changes to its [short cycles](Lens).
    pub short_cycles: Vec<RowChange>,
    /// The positions of the steps that removed what was absent.
    pub absent: Vec<usize>,
    /// The vertices that no longer exist here.
    pub gone: Vec<Vertex>,
    /// What brings the released components back.
    pub released: Vec<Update>,
    pub needs_all_workers: bool,
}

impl Report {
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

pub(crate) struct Home {
    pub graph: LiveGraph,
    pub maintainer: Box<dyn Maintain>,
    rows: Vec<(Row<Slot>, isize)>,
    seen: SlotSet,
}

impl Home {
    pub fn new(mesh: &mut Mesh, graph: LiveGraph, maintainer: Box<dyn Maintain>) -> Self {
        let mut home = Self { graph, maintainer, rows: Vec::new(), seen: SlotSet::default() };
        let (mut site, maintainer) = home.open(mesh);
        maintainer.start(&mut site);
        home
    }

    pub fn open<'a>(&'a mut self, mesh: &'a mut Mesh) -> (Site<'a>, &'a mut dyn Maintain) {
        (Site { mesh, graph: &mut self.graph, rows: &mut self.rows, work: i64::MAX }, &mut *self.maintainer)
    }

    /// All its [short cycles](Lens).
    pub fn short_cycles(&self) -> Vec<RowChange> {
        let graph = &self.graph;
        let loops = graph.slots().filter(|&slot| graph.marks[slot].own_loop == Some(Kind::Active));
        let all = loops.map(|slot| [slot; 2]).chain(graph.parallels.doubled(graph.rules));
        all.map(|ends| (graph.row_of_edge(ends), 1)).collect()
    }

    pub fn obey(&mut self, mesh: &mut Mesh, order: Order) -> Report {
        match order {
            Order::Apply { names, steps } => {
                for (slot, name) in names {
                    self.graph.name(slot, name);
                }
                self.take_steps(mesh, &steps)
            }
            Order::Release { slots, most_edges } => self.release(mesh, &slots, most_edges),
            Order::RowsOf(name, slot) => {
                let (mut site, maintainer) = self.open(mesh);
                let changes =
                    maintainer.rows_of(&mut site, &name, slot).into_iter().map(|row| (row, 1)).collect();
                Report { changes, ..Report::default() }
            }
            Order::FinishTogether => {
                let (mut site, maintainer) = self.open(mesh);
                Report { changes: maintainer.finish_together(&mut site), ..Report::default() }
            }
        }
    }

    fn take_steps(&mut self, mesh: &mut Mesh, steps: &[Step]) -> Report {
        let (mut site, maintainer) = self.open(mesh);
        maintainer.begin(site.graph, steps.len());
        if site.graph.is_spread() {
            let lists: Vec<usize> =
                steps.iter().flat_map(|step| step.ends).flat_map(|end| site.graph.lists_of(end)).collect();
            site.fetch(lists.into_iter());
        }
        let mut stepping = Stepping { site, maintainer, step: 0, went: Vec::new(), short_cycles: Vec::new() };
        let mut report = Report::default();
        for (at, step) in steps.iter().enumerate() {
            stepping.prefetch(&steps[at..]);
            stepping.step = at;
            if !stepping.take(step) {
                report.absent.push(step.position);
            }
        }
        let Stepping { mut site, maintainer, mut went, short_cycles, .. } = stepping;
        report.short_cycles = short_cycles;
        report.changes = maintainer.end(&mut site);
        report.needs_all_workers = maintainer.needs_all_workers();
        site.trim();
        went.sort_unstable();
        went.dedup();
        let gone = went.into_iter().filter(|&slot| !site.graph.exists(slot));
        report.gone = gone.map(|slot| site.graph.names[slot].clone()).collect();
        report
    }

    fn release(&mut self, mesh: &mut Mesh, slots: &[Slot], most_edges: usize) -> Report {
        let mut seen = std::mem::take(&mut self.seen);
        seen.clear(self.graph.capacity());
        let (mut site, _) = self.open(mesh);
        let (mut released, mut steps) = (Vec::new(), Vec::new());
        for &slot in slots {
            let members = small_component(&mut site, &mut seen, slot, most_edges).unwrap_or_default();
            for &member in &members {
                site.describe(member, &mut released);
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
        Report { released, absent: Vec::new(), ..self.take_steps(mesh, &steps) }
    }
}

/// The vertices that any edges connect to one, nearest first. `None` if they have too many edges, or if an earlier
/// search has `seen` any of them: that one has then taken them all, or found them too many.
fn small_component(site: &mut Site, seen: &mut SlotSet, start: Slot, most_edges: usize) -> Option<Vec<Slot>> {
    if seen.number_of(start).is_some() {
        return None;
    }
    let first = seen.number(start);
    let (mut next, mut entries) = (first as usize, 0);
    while let Some(&slot) = seen.slots.get(next) {
        entries += site.graph.lists_of(slot).map(|list| site.graph.lists.len(list)).sum::<usize>();
        if entries / 2 > most_edges {
            return None;
        }
        for list in site.graph.lists_of(slot) {
            site.bring(list);
            for &other in site.graph.lists.others(list) {
                if seen.number(other) < first {
                    return None;
                }
            }
        }
        next += 1;
    }
    Some(seen.slots[first as usize..].to_vec())
}
