//! Where batches come from: update lines, tables of changes, or a sliding window.

mod ahead;
mod commit;
mod files;
mod lines;
mod outliers;
mod pieces;
mod rules;
mod tables;
mod timeline;
mod window;

use std::path::Path;
use std::sync::Arc;

pub use ahead::ReadAhead;
pub use files::{UpdateOptions, UpdatePaths};
pub use pieces::Piece;
pub use rules::{Sign, UpdateRules, adds_zero_loop};
pub use tables::{ChangeColumns, RowPlaces, TableUpdates};
use tidegraph_engine::rows::Update;
pub use window::{Lateness, Span, TimeUnit, Window, WindowBatches};

pub use crate::input::table::Remarks;
use crate::input::{Facts, IdRules};
use crate::{Error, Phrase, Place, Result};

/// A source of batches, before it is opened.
#[derive(Clone, Debug)]
pub enum Feed {
    Files(UpdatePaths),
    Window(Window),
}

impl Feed {
    /// The files, folders and pipes that it reads, apart from the graph's.
    pub fn paths(&self) -> Vec<&Path> {
        match self {
            Self::Files(paths) => paths.all().collect(),
            Self::Window(_) => Vec::new(),
        }
    }
}

/// Updates that take effect together.
#[derive(Default)]
pub struct Batch {
    pub updates: Vec<Update>,
    pub origin: Origin,
    /// What its sender knows it by.
    pub token: Option<String>,
    /// What was guessed of its updates, and of their file.
    pub remarks: Option<Remarks>,
    pub notes: Vec<Phrase>,
    /// The lines after those, which are yet to be parsed.
    pub pieces: Vec<Piece>,
    /// What is wrong after the pieces. A bad line in one of them comes first.
    pub fault: Option<Error>,
}

/// Where the updates of a batch came from. Each has a *position*, by which they are applied: its line among update lines,
/// and else its number from 1.
#[derive(Default)]
pub enum Origin {
    #[default]
    Program,
    /// With the line of each update that is parsed already.
    Lines {
        file: Arc<str>,
        lines: Vec<u64>,
    },
    Rows(RowPlaces),
}

impl Origin {
    pub fn file(&self) -> &str {
        match self {
            Self::Program => "",
            Self::Lines { file, .. } => file,
            Self::Rows(places) => places.last_file(),
        }
    }

    /// The place of the update at a position, if it came from a file.
    pub fn place(&self, position: u64) -> Option<Place> {
        match self {
            Self::Program => None,
            Self::Lines { file, .. } => Some(Place::line(file, position)),
            Self::Rows(places) => Some(places.place(position as usize - 1)),
        }
    }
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
