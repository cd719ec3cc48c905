//! Rows that follow from a maintainer's rows and from the whole graph, which no one home sees.

use tidegraph_engine::rows::{Row, RowChange, Vertex};

use crate::batch::home::Listing;

/// The leader passes every change through its lens, beginning with the first result. Those of the other workers stay
/// empty.
///
/// A lens also hears of the *short cycles*, which no maintainer does: an active loop, and two active lines between the
/// same two vertices. Each is a row of its ends, the smaller first.
pub(crate) trait Lens {
    /// Takes one batch's net changes, and gives its own.
    fn pass(&mut self, changes: Vec<RowChange>, short_cycles: Vec<RowChange>) -> Vec<RowChange>;

    /// All its rows, in order.
    fn listing(&self) -> Listing<'_>;

    /// Those that begin with a vertex, whose rows from the maintainer are `own`.
    fn rows_of(&self, name: &Vertex, own: Vec<Row>) -> Vec<Row>;
}
