//! What results are made of.

mod cell;
mod range;
mod row;
mod vertex;

pub use cell::Cell;
pub use range::WeightRange;
pub use row::{Row, RowChange, Shape, Weight};
pub use vertex::{Token, Vertex};
