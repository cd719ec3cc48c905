//! From names to ids and back: the tables that number them, and those that spell them again.

pub(crate) mod intern;
mod lookup;
pub(crate) mod numbering;
mod radix;
mod text_table;
mod texts;

pub(crate) use lookup::Resolver;
pub use lookup::{Dictionary, Names};
pub(crate) use texts::Texts;
