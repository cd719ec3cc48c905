//! What graphs, their changes and their results are made of.

mod row;
mod table;
mod update;
mod vertex;
mod weight;

pub use row::{Record, Row, RowChange};
pub use table::{Cell, Table};
pub use update::{Repeats, Update};
pub use vertex::{Token, Vertex};
pub use weight::{Weight, WeightRange};
