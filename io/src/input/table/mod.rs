//! The one way from rows of cells to edges.
//!
//! A file of text, a Parquet file, a table in memory and a batch of updates each give their rows as [`Cells`]. Which
//! columns are read, what is missing and what names a vertex are decided here, alike for all of them.

mod columns;
mod datum;
mod ends;
pub(crate) mod headings;
mod hints;
mod ids;
mod notes;
mod schema;
pub mod sides;
pub(crate) mod typed;
mod vertices;

pub use columns::EdgeHeadings;
pub(crate) use columns::{Chosen, Table};
pub use datum::Datum;
pub(crate) use datum::{Cells, WeightRules, missing_end};
pub use hints::{Column, Hints, MarkedRows};
pub use ids::{Convention, IdRules, Ids, Missing};
pub(crate) use ids::{is_missing_mark, whole_number};
pub use notes::Remarks;
pub(super) use schema::RowReader;
pub(crate) use schema::Schema;
pub use typed::{EdgeTable, InMemory};

/// What a table's rows are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Role {
    #[default]
    Edges,
    Vertices,
}
