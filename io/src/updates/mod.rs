//! Where batches come from: update lines, or a sliding window.

mod lines;
mod outliers;
mod timeline;
mod window;

use std::path::{Path, PathBuf};

pub use lines::UpdateLines;
use tidegraph_engine::rows::Update;
pub use window::{Lateness, Span, TimeUnit, Window, WindowBatches};

use crate::Result;
use crate::input::Facts;

/// A source of batches, before it is opened.
#[derive(Clone, Debug)]
pub enum Feed {
    Lines(PathBuf),
    Window(Window),
}

impl Feed {
    /// The file of update lines, if it is one.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Lines(path) => Some(path),
            Self::Window(_) => None,
        }
    }
}

/// Updates that take effect together.
#[derive(Default)]
pub struct Batch {
    pub updates: Vec<Update>,
    /// The line of each, if they came from a file.
    pub lines: Vec<u64>,
}

/// A source of batches, read by the leader.
pub trait Batches {
    /// Waits for the next batch. `None` is the end.
    fn next_batch(&mut self) -> Result<Option<Batch>>;

    /// What is known of the graph files that the batches come from, once and when they have been read through.
    fn take_facts(&mut self) -> Option<Facts> {
        None
    }
}
