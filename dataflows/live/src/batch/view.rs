//! Views: rows that are derived from a maintainer's rows and from the whole graph, which no one home sees.

use crate::prelude::*;

/// An incrementally maintained view of a result. The leader applies every change to its own, beginning with the first
/// result. Those of the other workers stay empty.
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
