//! From names to ids and back.

pub(super) mod floats;
pub(super) mod intern;
mod names;
pub(super) mod numbering;
mod radix;

pub mod sides;
mod text_table;
pub(super) mod texts;

pub(crate) use names::Resolver;
pub use names::{Dictionary, Names};
