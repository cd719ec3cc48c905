//! One worker's part of the live graph: the vertices that it is the home of, and their adjacency lists.

pub(crate) mod address;
pub(crate) mod build;
pub(crate) mod describe;
pub(crate) mod edit;
pub(crate) mod flat_map;
pub(crate) mod lists;
pub(crate) mod parallel;
pub(crate) mod placement;
pub(crate) mod remote;
pub(crate) mod rules;
pub(crate) mod saved;

use std::ops::Range;

use tidegraph_engine::local::Adjacency;

use crate::graph::parallel::Parallels;
use crate::prelude::*;
use tidegraph_engine::local::sort_nearly_sorted;

/// Cuts this worker's items into as many parts as any worker's take, for a superstep each. A worker that gets items from
/// all then holds few in flight. Takes one superstep.
pub(crate) fn in_rounds(mesh: &mut Mesh, items: usize) -> impl Iterator<Item = Range<usize>> + Clone + use<> {
    const AT_A_TIME: usize = 1 << 15;
    let rounds = mesh.all_reduce(items.div_ceil(AT_A_TIME), Ord::max);
    (0..rounds).map(move |round| round * AT_A_TIME..items.min((round + 1) * AT_A_TIME))
}

/// Lengthens an array that has an item for each slot. It gets room to spare, so that the first new vertices do not move it.
#[inline]
pub(crate) fn grow_to<T: Clone>(items: &mut Vec<T>, len: usize, filler: T) {
    if items.capacity() <= len {
        items.reserve_exact(len + len / 4 + 16 - items.len());
    }
    items.resize(len, filler);
}

/// An active edge that has come, gone or got another weight. Weights that are not kept are 1.
#[derive(Clone, Copy)]
pub(crate) struct EdgeChange<V = Slot> {
    pub ends: [V; 2],
    pub before: Option<f64>,
    pub after: Option<f64>,
}

/// What is known of a vertex, apart from its lists.
#[derive(Clone, Copy, Default)]
pub(crate) struct Marks {
    pub is_declared: bool,
    pub own_loop: Option<Kind>,
    /// Whether it existed when the last batch had been applied.
    pub is_present: bool,
}

pub(crate) struct LiveGraph {
    pub rules: Rules,
    pub tuning: Tuning,
    pub division: Division,
    pub addressing: Addressing,
    /// The name of each slot. That of a removed vertex stays until the slot is used again.
    pub names: Vec<Vertex>,
    pub marks: Vec<Marks>,
    pub lists: Lists,
    pub parallels: Parallels,
    /// The most entries that it may hold. With more it is spread.
    pub room: usize,
    /// The entries that it held after its last eviction, if there was one.
    pub spread_at: Option<usize>,
    /// What it costs to wait for another worker once, in edge visits.
    pub round_trip: usize,
    pub vertices: u64,
    /// The entries of active edges, of which each edge has two.
    pub entries: u64,
}

impl LiveGraph {
    /// A bound on the slots.
    pub fn capacity(&self) -> usize {
        self.names.len()
    }

    /// Counts the entries of active edges afresh.
    pub fn count_entries(&mut self) {
        let active = (0..self.lists.count()).filter(|&list| self.rules.active_twin(list).is_none());
        self.entries = active.map(|list| self.lists.len(list) as u64).sum();
    }

    /// The slots of the vertices that are present.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + Clone {
        (0..self.capacity() as u32).map(Slot).filter(|&slot| self.marks[slot].is_present)
    }

    /// The same in vertex order.
    pub fn slots_by_name(&self) -> Vec<Slot> {
        // Slots start out in vertex order.
        sort_nearly_sorted(self.slots().collect(), |&a, &b| self.names[a].cmp(&self.names[b]))
    }

    #[inline]
    pub fn address(&self, slot: Slot) -> Address {
        self.addressing.of_own(slot)
    }

    #[inline]
    pub fn local(&self, address: Address) -> Option<Slot> {
        self.addressing.local(address)
    }

    #[inline]
    pub fn lists_of(&self, slot: Slot) -> Range<usize> {
        let count = self.rules.lists_per_slot();
        slot.0 as usize * count..(slot.0 as usize + 1) * count
    }

    /// The list of a vertex's active edges in one direction.
    #[inline]
    pub fn list(&self, slot: Slot, direction: Direction) -> usize {
        self.rules.list(slot, direction, Kind::Active)
    }

    /// Whether the vertex has an edge or is declared.
    #[inline]
    pub fn exists(&self, slot: Slot) -> bool {
        self.lists_of(slot).any(|list| self.lists.len(list) > 0)
            || self.marks[slot].is_declared
            || self.marks[slot].own_loop.is_some()
    }

    /// The number of a vertex's active edges in one direction.
    #[inline]
    pub fn degree(&self, slot: Slot, direction: Direction) -> usize {
        self.lists.len(self.list(slot, direction))
    }

    /// A vertex's neighbors over active edges, in no order. Its list must not be remote.
    #[inline]
    pub fn neighbors(&self, slot: Slot, direction: Direction) -> impl Iterator<Item = Address> + Clone {
        self.lists.others(self.list(slot, direction))
    }

    /// The same as positions, of which those without a neighbor hold [`Address::NONE`].
    #[inline]
    pub fn positions(&self, slot: Slot, direction: Direction) -> &[Address] {
        &self.lists.positions()[self.lists.span(self.list(slot, direction))]
    }

    /// A vertex's edges of one kind with their weights: those that leave it, or if undirected those to larger
    /// addresses. So each edge comes up on one worker, once.
    #[inline]
    pub fn edges_from(&self, slot: Slot, kind: Kind) -> impl Iterator<Item = (Address, f64)> {
        let own = self.address(slot);
        let links = self.lists.links(self.rules.list(slot, Forward, kind));
        links.filter(move |&(other, _)| self.rules.directed || own < other)
    }

    /// Prefetches in three stages for a stack of vertices whose neighbors' states will be read: the extent of a list,
    /// its first entries, and the first few states.
    #[inline]
    pub fn prefetch_stack<T, S>(&self, stack: &[T], slot: impl Fn(&T) -> Slot, states: &[S]) {
        let list = |depth: usize| stack.iter().nth_back(depth).map(|item| self.list(slot(item), Forward));
        if let Some(later) = stack.iter().nth_back(9).map(&slot) {
            self.lists.prefetch_extent(self.list(later, Forward));
            prefetch(states, later.0 as usize);
            prefetch(&self.names, later.0 as usize);
        }
        if let Some(list) = list(6) {
            self.lists.prefetch_start(list);
        }
        for neighbor in list(3).into_iter().flat_map(|list| self.lists.others(list).take(4)) {
            if let Some(far) = self.local(neighbor) {
                prefetch(states, far.0 as usize);
                self.lists.prefetch_extent(self.list(far, Forward));
            }
        }
    }

    /// The two slots in vertex order.
    #[inline]
    pub fn in_order(&self, [a, b]: [Slot; 2]) -> [Slot; 2] {
        if self.names[a] <= self.names[b] { [a, b] } else { [b, a] }
    }

    /// The smallest of some vertices.
    pub fn least(&self, slots: impl IntoIterator<Item = Slot>) -> Slot {
        slots.into_iter().min_by_key(|&slot| &self.names[slot]).unwrap_or(NO_SLOT)
    }

    /// Whether lists may be on other workers. If not, a graph of whole components is an [`Adjacency`] of its active
    /// edges.
    pub fn is_spread(&self) -> bool {
        self.spread_at.is_some()
    }

    /// Gives a slot, free or new, to a vertex that has no edge yet.
    pub fn name(&mut self, slot: Slot, name: Vertex) {
        if slot.0 as usize >= self.capacity() {
            assert!((slot.0 as usize) < self.addressing.most_slots(), "at most 4 billion vertices");
            self.names.resize(slot.0 as usize + 1, 0.into());
            self.marks.resize(self.capacity(), Marks::default());
            self.lists.grow(self.capacity() * self.rules.lists_per_slot());
        }
        self.names[slot] = name;
    }
}

impl Adjacency for LiveGraph {
    const HAS_HOLES: bool = true;

    fn rows(&self) -> u32 {
        self.capacity() as u32
    }

    #[inline]
    fn span(&self, row: u32) -> Range<usize> {
        self.lists.span(self.list(Slot(row), Forward))
    }

    #[inline]
    fn target(&self, at: usize) -> u32 {
        self.lists.positions()[at].0
    }
}
