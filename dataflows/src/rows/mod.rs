//! What results are made of.

mod cell;
mod row;
mod vertex;

pub use cell::Cell;
pub use row::{Row, RowChange, Shape, Weight};
pub use vertex::{Token, Vertex};
