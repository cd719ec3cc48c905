//! What answers no question.

pub(crate) mod compare;
pub(crate) mod convert;
pub(crate) mod generate;
