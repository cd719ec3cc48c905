//! What answers no question: generating, converting and comparing.

pub(crate) mod compare;
pub(crate) mod convert;
mod generate;
pub(crate) mod synthetic;
