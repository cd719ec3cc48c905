//! Where batches come from: update lines, or a sliding window.

mod lines;
mod outliers;
mod pieces;
mod rules;
mod timeline;
mod window;

use std::path::{Path, PathBuf};

pub use lines::UpdateLines;
pub use pieces::Piece;
pub use rules::{Sign, UpdateRules};
use tidegraph_engine::rows::Update;
pub use window::{Lateness, Span, TimeUnit, Window, WindowBatches};

pub use crate::input::table::Remarks;
use crate::input::{Facts, IdRules};
use crate::{Error, Result};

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
    /// What was guessed of them.
    pub remarks: Option<Remarks>,
    /// The lines after those, which are yet to be parsed.
    pub pieces: Vec<Piece>,
    /// What is wrong after the pieces. A bad line in one of them comes first.
    pub fault: Option<Error>,
}

/// A source of batches, read by the leader.
pub trait Batches {
    /// Waits for the next batch. `None` is the end.
    fn next_batch(&mut self) -> Result<Option<Batch>>;

    /// The rules for ids, if the last batch has settled them.
    fn take_new_rules(&mut self) -> Option<IdRules> {
        None
    }

    /// What has become known of the files that the batches come from, since the last call.
    fn take_facts(&mut self) -> Option<Facts> {
        None
    }
}
