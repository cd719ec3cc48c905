//! What answers no question: generating, converting and comparing.

pub(crate) mod compare;

mod generate;
pub(crate) mod synthetic;
