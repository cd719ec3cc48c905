//! Keeps a result current: where batches come from, and what the workers do with them.

mod handle;
mod lines;
mod session;
mod time;
mod window;

pub use handle::{Changes, Live};
pub(crate) use lines::UpdateLines;
pub(crate) use session::{Session, from_leader};
use tidegraph_dataflows::live::Update;
pub(crate) use time::Time;
pub(crate) use window::{TimedEdge, Window, WindowShape};

use crate::Result;

/// Updates that take effect together.
#[derive(Default)]
pub(crate) struct Batch {
    pub updates: Vec<Update>,
    /// The line of each, if they came from a file.
    pub lines: Vec<u64>,
}

/// A source of batches, read by the leader.
pub(crate) trait Batches {
    /// Waits for the next batch. `None` is the end.
    fn next_batch(&mut self) -> Result<Option<Batch>>;
}
