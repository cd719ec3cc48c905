//! What results are made of.

mod value;
mod vertex;

pub use value::{Row, RowChange, Value, Weight};
pub use vertex::{Token, Vertex};
