//! The components that one worker is the home of.

pub(crate) mod build;
pub(crate) mod context;
pub(crate) mod lists;
pub(crate) mod parallel;
pub(crate) mod remote;

use std::ops::Range;

use tidegraph_engine::local::Adjacency;

use crate::graph::parallel::Parallels;
use crate::prelude::*;

/// A slot that no vertex has.
pub(crate) const NO_SLOT: Slot = Slot(u32::MAX);

/// What a problem takes an edge to be.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rules {
    /// Whether an edge differs from its reverse.
    pub directed: bool,
    /// Whether each update of a directed edge stands for its reverse too.
    pub mirrored: bool,
    /// Which of an edge's repeated lines counts, or `None` if weights are not kept.
    pub weights: Option<Repeats>,
    /// The weights of active edges. Any other edge is dormant: it makes its ends exist, and does nothing else.
    pub kept: WeightRange,
    /// Whether each line is an edge of its own, which an update adds or removes alone.
    pub multigraph: bool,
    /// Whether such a line is told from the others by its weight, even where that matters to nothing else.
    pub has_line_weights: bool,
}

/// The direction in which edges are followed. In an undirected graph both are the same.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// Whether an edge's weight is in the range that is kept.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Active,
    Dormant,
}

/// The state of an edge that exists.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub kind: Kind,
    pub weight: f64,
}

impl Rules {
    fn directions(&self) -> usize {
        1 + usize::from(self.directed)
    }

    pub(crate) fn kinds(&self) -> &'static [Kind] {
        if self.kept.is_bounded() { &[Kind::Active, Kind::Dormant] } else { &[Kind::Active] }
    }

    #[inline]
    pub(crate) fn kind(&self, weight: f64) -> Kind {
        if self.kept.admits(weight) { Kind::Active } else { Kind::Dormant }
    }

    #[inline]
    pub(crate) fn link(&self, weight: f64) -> Link {
        Link { kind: self.kind(weight), weight: if self.weights.is_some() { weight } else { 1.0 } }
    }

    /// A weight that would give this link again. One that is not kept stands for all of its kind.
    pub(crate) fn weight_of(&self, link: Link) -> f64 {
        match link.kind {
            Kind::Active if self.weights.is_some() => link.weight,
            Kind::Active => self.kept.inside(),
            Kind::Dormant => self.kept.outside(),
        }
    }

    /// The number of lists of a vertex: one for each direction of each kind of edge.
    #[inline]
    pub(crate) fn lists_per_slot(&self) -> usize {
        self.directions() * self.kinds().len()
    }

    #[inline]
    pub(crate) fn list(&self, slot: Slot, direction: Direction, kind: Kind) -> usize {
        let backward = usize::from(self.directed && direction == Direction::Backward);
        slot.0 as usize * self.lists_per_slot() + kind as usize * self.directions() + backward
    }

    /// For a list of dormant edges, that of the same vertex's active ones. An edge that is in both counts as active.
    pub(crate) fn active_twin(&self, list: usize) -> Option<usize> {
        (list % self.lists_per_slot() >= self.directions()).then(|| list - self.directions())
    }
}

/// An active edge that has come, gone or got another weight. Weights that are not kept are 1.
#[derive(Clone, Copy)]
pub(crate) struct EdgeChange {
    pub ends: [Slot; 2],
    pub before: Option<f64>,
    pub after: Option<f64>,
}

/// What makes a vertex exist, apart from its lists.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Marks {
    pub is_declared: bool,
    pub own_loop: Option<Kind>,
}

/// One home's graph. It holds whole components, so no edge leads to another worker.
pub(crate) struct LiveGraph {
    pub rules: Rules,
    pub tuning: Tuning,
    /// The name of each slot. That of a removed vertex stays until the slot is used again.
    pub names: Vec<Vertex>,
    pub marks: Vec<Marks>,
    pub lists: Lists,
    pub parallels: Parallels,
    /// The most entries that it may hold. With more it is spread.
    pub room: usize,
    /// The entries that it held after its last eviction, if there was one.
    pub spread_at: Option<usize>,
    pub vertices: u64,
    /// The number of active edges.
    pub edges: u64,
}

impl LiveGraph {
    /// A bound on the slots.
    pub fn capacity(&self) -> usize {
        self.names.len()
    }

    /// The slots of the vertices that exist.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + Clone {
        (0..self.capacity() as u32).map(Slot).filter(|&slot| self.exists(slot))
    }

    /// The slots of the vertices that exist, in vertex order.
    pub fn slots_by_name(&self) -> Vec<Slot> {
        let mut slots: Vec<Slot> = self.slots().collect();
        // The stable sort makes use of runs, and slots start out in vertex order.
        slots.sort_by(|&a, &b| self.names[a].cmp(&self.names[b]));
        slots
    }

    #[inline]
    pub fn lists_of(&self, slot: Slot) -> Range<usize> {
        let count = self.rules.lists_per_slot();
        slot.0 as usize * count..(slot.0 as usize + 1) * count
    }

    /// Whether the vertex has an edge or is declared.
    #[inline]
    pub fn exists(&self, slot: Slot) -> bool {
        self.lists_of(slot).any(|list| self.lists.len(list) > 0) || self.marks[slot] != Marks::default()
    }

    /// The number of a vertex's active edges in one direction.
    #[inline]
    pub fn degree(&self, slot: Slot, direction: Direction) -> usize {
        self.lists.len(self.rules.list(slot, direction, Kind::Active))
    }

    /// The two slots in vertex order.
    #[inline]
    pub fn in_order(&self, [a, b]: [Slot; 2]) -> [Slot; 2] {
        if self.names[a] <= self.names[b] { [a, b] } else { [b, a] }
    }

    pub fn row_of_edge(&self, ends: [Slot; 2]) -> Row {
        Row::Pair(self.in_order(ends).map(|end| self.names[end].clone()))
    }

    /// The smallest of some vertices.
    pub fn least(&self, slots: impl IntoIterator<Item = Slot>) -> Slot {
        slots.into_iter().min_by_key(|&slot| &self.names[slot]).unwrap_or(NO_SLOT)
    }

    /// Whether lists may be on other workers. If not, the graph is an [`Adjacency`] of its active edges.
    pub fn is_spread(&self) -> bool {
        self.spread_at.is_some()
    }

    /// Gives a slot, free or new, to a vertex that has no edge yet.
    pub fn name(&mut self, slot: Slot, name: Vertex) {
        if slot.0 as usize >= self.capacity() {
            self.names.resize(slot.0 as usize + 1, 0.into());
            self.marks.resize(self.capacity(), Marks::default());
            self.lists.grow(self.capacity() * self.rules.lists_per_slot());
        }
        self.names[slot] = name;
    }
}

impl Adjacency for LiveGraph {
    fn rows(&self) -> u32 {
        self.capacity() as u32
    }

    #[inline]
    fn span(&self, row: u32) -> Range<usize> {
        self.lists.span(self.rules.list(Slot(row), Direction::Forward, Kind::Active))
    }

    #[inline]
    fn target(&self, at: usize) -> u32 {
        self.lists.all()[at].0
    }
}
