//! Keeps a result current: where batches come from, and what the workers do with them.

mod lines;
mod window;

pub(crate) use crate::run::session::{Session, from_leader};
pub(crate) use lines::UpdateLines;
use tidegraph_dataflows::incremental::Update;
pub(crate) use window::{Window, WindowShape};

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
