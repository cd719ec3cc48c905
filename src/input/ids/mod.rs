//! From names to ids and back.

pub(super) mod floats;
pub(super) mod intern;
mod names;
pub(super) mod numbering;
pub(super) mod rules;

pub use names::Names;
pub(crate) use names::{Dictionary, Resolver};
