//! What a problem takes an edge to be, and which of a vertex's lists has it.

use crate::prelude::*;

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
    /// Whether a vertex that has had an edge counts as declared.
    pub keeps_vertices: bool,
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
