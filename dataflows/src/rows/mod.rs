//! What results are made of.

mod cell;
mod value;
mod vertex;

pub use cell::Cell;
pub use value::{Row, RowChange, Value, Weight};
pub use vertex::{Token, Vertex};
