//! One value of a row.

use serde::{Deserialize, Serialize};

/// One value of a row, with its vertex as a name or as a number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Cell<V> {
    /// A vertex, a label, or half of a block's name.
    Vertex(V),
    /// A size, a color, a distance or the like.
    Count(u64),
    /// An edge's weight.
    Weight(f64),
}

impl<V> Cell<V> {
    /// The same value, with its vertex spelled in another way.
    #[inline]
    pub fn map<W>(self, respell: impl FnOnce(V) -> W) -> Cell<W> {
        match self {
            Self::Vertex(vertex) => Cell::Vertex(respell(vertex)),
            Self::Count(count) => Cell::Count(count),
            Self::Weight(weight) => Cell::Weight(weight),
        }
    }
}
