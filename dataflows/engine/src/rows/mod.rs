//! What graphs, their changes and their results are made of.

mod event;
mod row;
mod saved;
mod table;
mod update;
mod vertex;
mod weight;

pub use event::{IdEvent, IdEventKind};
pub use row::{Record, Row, RowChange};
pub use saved::{SavedShape, SavedSlots, Section, Witness};
pub use table::{Cell, Table};
pub use update::{Repeats, Update};
pub use vertex::{Token, Vertex};
pub use weight::{Weight, WeightRange};
