//! What a run tells people and scripts, apart from its rows.

mod audit;
mod page;
mod plots;
mod stats;

pub use audit::Audit;
pub(crate) use page::Page;
pub use stats::{Seconds, Stats};
