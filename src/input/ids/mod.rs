//! From names to ids and back.

pub(super) mod intern;
mod names;
pub(super) mod numbering;

pub use names::Names;
pub(crate) use names::{Dictionary, Resolver};
