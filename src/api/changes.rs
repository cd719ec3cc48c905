//! What a live result gives.

use tidegraph_dataflows::rows::Cell;

use crate::{IdEvent, Vertex};

/// One cell of a row.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A vertex, a label, or half of a block's name.
    Vertex(Vertex),
    /// A size, a color, a distance or the like.
    Count(u64),
    /// An edge's weight.
    Weight(f64),
}

impl Value {
    pub(super) fn of(cell: Cell<Vertex>) -> Self {
        match cell {
            Cell::Vertex(vertex) => Self::Vertex(vertex),
            Cell::Count(count) => Self::Count(count),
            Cell::Weight(weight) => Self::Weight(weight),
        }
    }
}

/// What one batch changed. No row is in both lists.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Changes<R> {
    /// The rows that no longer hold, sorted.
    pub removed: Vec<R>,
    /// The rows that now hold, sorted.
    pub added: Vec<R>,
    /// The positions in the batch of the updates that removed what was absent, and so did nothing.
    pub absent: Vec<usize>,
    /// The batch's number.
    pub batch: u64,
    /// What its sender knows it by.
    pub token: Option<String>,
    /// What became of the [lasting ids](crate::View::stable_ids), sorted by where members came from and went.
    pub events: Vec<IdEvent>,
}

/// Two batches are equal if they did the same, whatever their numbers and tokens.
impl<R: PartialEq> PartialEq for Changes<R> {
    fn eq(&self, other: &Self) -> bool {
        (&self.removed, &self.added, &self.absent, &self.events)
            == (&other.removed, &other.added, &other.absent, &other.events)
    }
}
