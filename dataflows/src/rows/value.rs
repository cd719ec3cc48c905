//! The rows of a live result.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

use crate::Vertex;

/// An edge's weight, with the total order that dataflows need.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Weight(pub f64);

impl Ord for Weight {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Weight {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Weight {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Weight {}

impl Hash for Weight {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

/// A row: its first column, and the others.
pub type Row = (Vertex, Value);

/// A row that comes (1) or goes (-1).
pub type RowChange = (Row, isize);

/// What follows a row's first vertex.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Value {
    /// No further column. It sorts before every other value.
    Nothing,
    /// A label, or an edge's other end.
    Vertex(Vertex),
    /// A color.
    Count(u32),
    /// A block's name.
    Pair(Box<(Vertex, Vertex)>),
    /// An edge's other end, and its weight.
    Edge(Vertex, Weight),
}

impl Value {
    /// The vertex, of a value that is known to be one.
    pub fn into_vertex(self) -> Vertex {
        let Self::Vertex(vertex) = self else { unreachable!("{self:?} is no vertex") };
        vertex
    }

    /// The count, of a value that is known to be one.
    pub fn into_count(self) -> u32 {
        let Self::Count(count) = self else { unreachable!("{self:?} is no count") };
        count
    }

    /// The pair, of a value that is known to be one.
    pub fn into_pair(self) -> (Vertex, Vertex) {
        let Self::Pair(pair) = self else { unreachable!("{self:?} is no pair") };
        *pair
    }

    /// The other end and the weight, of a value that is known to be an edge.
    pub fn into_edge(self) -> (Vertex, f64) {
        let Self::Edge(other, weight) = self else { unreachable!("{self:?} is no edge") };
        (other, weight.0)
    }
}
