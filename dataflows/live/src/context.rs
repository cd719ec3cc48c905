//! All that a step or a repair works on. It fetches remote lists on demand.

use std::time::Instant;

use crate::batch::changes::ChangeSender;
use crate::batch::directory::Directory;
use crate::graph::remote;
use crate::prelude::*;
use crate::selection::Selected;

/// The error of a repair that has used up its work, so that solving afresh is quicker.
pub(crate) struct OverBudget;

pub(crate) type Attempt<T = ()> = Result<T, OverBudget>;

/// The lists that a spread home asks for at a time, when it knows which it will want.
const LISTS_AHEAD: usize = 4096;
/// About how long a repair takes to visit an edge.
const NANOSECONDS_PER_VISIT: u128 = 8;

/// One worker's share of a live result, apart from its problem's states.
pub(crate) struct Home {
    pub graph: LiveGraph,
    pub directory: Directory,
    pub changes: ChangeSender,
    /// If only some components are shown, or only their sizes.
    pub selected: Option<Selected>,
    pub rows: Vec<RowChange<Slot>>,
}

impl Home {
    #[inline]
    pub fn open<'a>(&'a mut self, mesh: &'a mut Mesh) -> Context<'a> {
        let Self { graph, directory, changes, selected, rows } = self;
        Context { mesh, graph, directory, changes, selected, rows, work: i64::MAX }
    }
}

pub(crate) struct Context<'a> {
    pub mesh: &'a mut Mesh,
    pub graph: &'a mut LiveGraph,
    pub directory: &'a mut Directory,
    pub changes: &'a mut ChangeSender,
    pub selected: &'a mut Option<Selected>,
    /// The rows that the repairs of whole components have added and removed. They need not be net changes.
    pub rows: &'a mut Vec<RowChange<Slot>>,
    /// The work that the current repair may still take, in edge visits.
    pub work: i64,
}

impl Context<'_> {
    /// Deducts work from the budget, and fails if that is used up. A repair calls this only where the rows that it has
    /// recorded agree with its states.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Attempt {
        self.work -= work as i64;
        if self.work < 0 { Err(OverBudget) } else { Ok(()) }
    }

    /// As [`spend`](Self::spend), for a repair that cannot end here.
    #[inline]
    pub fn charge(&mut self, work: usize) {
        self.work -= work as i64;
    }

    #[inline]
    pub fn add_row(&mut self, row: Row<Slot>) {
        self.rows.push((row, 1));
    }

    #[inline]
    pub fn remove_row(&mut self, row: Row<Slot>) {
        self.rows.push((row, -1));
    }

    /// Counts all of `body` towards the updates, whatever the algorithms inside call their phases.
    pub fn as_one_task<R>(&mut self, body: impl FnOnce(&mut Context) -> R) -> R {
        let Self { mesh, graph, directory, changes, selected, rows, work } = self;
        mesh.task("updates", |mesh| {
            body(&mut Context { mesh, graph, directory, changes, selected, rows, work: *work })
        })
    }

    /// Evicts the lists to their stores if too many are local.
    pub fn evict_if_full(&mut self) {
        let graph = &mut *self.graph;
        // Striping visits every list, so enough must have come since the last time to pay for that.
        let limit =
            graph.spread_at.map_or(graph.room, |kept| graph.room.max(kept + graph.lists.count() / 8 + 16));
        if graph.lists.held > limit {
            remote::evict(self.mesh, graph.rules, &mut graph.lists);
            graph.spread_at = Some(graph.lists.held);
        }
    }

    /// Fetches those of the lists that other workers hold, in one exchange. This may evict cached lists. The wait counts
    /// against the budget.
    #[cold]
    pub fn fetch(&mut self, lists: impl Iterator<Item = usize>) {
        let started = Instant::now();
        self.evict_if_full();
        let wanted: Vec<usize> = lists.filter(|&list| self.graph.lists.is_remote(list)).collect();
        if !wanted.is_empty() {
            remote::fetch(self.mesh, self.graph.rules, &mut self.graph.lists, wanted);
            self.charge((started.elapsed().as_nanos() / NANOSECONDS_PER_VISIT) as usize);
        }
    }

    #[inline]
    pub fn ensure_local(&mut self, list: usize) -> usize {
        if self.graph.lists.is_remote(list) {
            self.fetch(std::iter::once(list));
        }
        list
    }

    /// The same in a pass over all lists, whose next ones come in the same round.
    #[inline]
    pub fn fetch_in_order(&mut self, list: usize) {
        if self.graph.lists.is_remote(list) {
            self.fetch(list..self.graph.lists.count().min(list + LISTS_AHEAD));
        }
    }

    /// Fetches the neighbors of `next` if they are remote, and in the same round those of the vertices that come
    /// `later`.
    #[inline]
    pub fn fetch_ahead(&mut self, direction: Direction, next: Slot, later: impl Iterator<Item = Slot>) {
        let rules = self.graph.rules;
        if self.graph.lists.is_remote(rules.list(next, direction, Kind::Active)) {
            let slots = std::iter::once(next).chain(later.take(LISTS_AHEAD));
            self.fetch(slots.map(|slot| rules.list(slot, direction, Kind::Active)));
        }
    }

    /// The neighbors of a vertex of a whole component, over active edges and in no order.
    #[inline]
    pub fn neighbors(&mut self, slot: Slot, direction: Direction) -> impl Iterator<Item = Slot> + Clone {
        self.ensure_local(self.graph.list(slot, direction));
        self.graph.neighbors(slot, direction).map(|other| Slot(other.0))
    }

    /// Visits the active edges of whole components, each once.
    pub fn all_edges(&mut self, mut visit: impl FnMut([Slot; 2], f64)) {
        for slot in (0..self.graph.capacity() as u32).map(Slot) {
            self.fetch_in_order(self.graph.list(slot, Forward));
            for (other, weight) in self.graph.edges_from(slot, Kind::Active) {
                visit([slot, Slot(other.0)], weight);
            }
        }
    }

    /// The state of an edge that has an end here. It may be a loop.
    pub fn link(&mut self, [a, b]: [Address; 2]) -> Option<Link> {
        let (slot, direction, other) = match self.graph.local(a) {
            Some(slot) => (slot, Forward, b),
            None => (self.graph.addressing.slot(b), Backward, a),
        };
        if a == b {
            return self.graph.marks[slot].own_loop.map(|kind| Link { kind, weight: 1.0 });
        }
        self.graph.rules.kinds().iter().find_map(|&kind| {
            let list = self.ensure_local(self.graph.rules.list(slot, direction, kind));
            Some(Link { kind, weight: self.graph.lists.get(list, other)? })
        })
    }

    /// Gives an edge that is no loop a new state at those of its ends that are here, and returns the one that it had.
    /// `bare` gets an end whose list was empty or has become so.
    #[inline]
    pub fn set_link(
        &mut self,
        [a, b]: [Address; 2],
        link: Option<Link>,
        bare: &mut Vec<Slot>,
    ) -> Option<Link> {
        let mut before = None;
        for (near, direction, far) in [(a, Forward, b), (b, Backward, a)] {
            let Some(slot) = self.graph.local(near) else { continue };
            for &kind in self.graph.rules.kinds() {
                let list = self.ensure_local(self.graph.rules.list(slot, direction, kind));
                let graph = &mut *self.graph;
                let len = graph.lists.len(list);
                let old = match link {
                    Some(link) if link.kind == kind => graph.lists.insert(list, far, link.weight),
                    _ => graph.lists.remove(list, far),
                };
                before = old.map(|weight| Link { kind, weight }).or(before);
                if kind == Kind::Active {
                    graph.entries = graph.entries + graph.lists.len(list) as u64 - len as u64;
                }
                if len + graph.lists.len(list) == 1 {
                    bare.push(slot);
                }
            }
        }
        before
    }

    /// Every edge at a vertex but a loop, from its source if it has one.
    pub fn edges_at(&mut self, slot: Slot) -> Vec<[Address; 2]> {
        let (rules, own) = (self.graph.rules, self.graph.address(slot));
        let mut edges = Vec::new();
        for &kind in rules.kinds() {
            let list = self.ensure_local(rules.list(slot, Forward, kind));
            edges.extend(self.graph.lists.others(list).map(|other| [own, other]));
            if rules.directed {
                let list = self.ensure_local(rules.list(slot, Backward, kind));
                edges.extend(self.graph.lists.others(list).map(|other| [other, own]));
            }
        }
        edges
    }
}
