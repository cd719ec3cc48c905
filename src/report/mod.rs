//! What a run tells people and scripts, apart from its rows.

mod audit;
mod page;
mod plots;
mod stats;
mod words;

pub use audit::Audit;
pub(crate) use page::Page;
pub(crate) use plots::{Curve, Scale, short};
pub use stats::{AtThreshold, Seconds, Stats};
pub(crate) use words::Words;
