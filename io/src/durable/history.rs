//! The changes of the last batches, for a reader who has missed them.
//!
//! The log has them beside the updates. Before a snapshot replaces it, its last batches are copied to a file that is named
//! for their numbers. So a batch may be in several files, and is read from the first.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use tidegraph_engine::rows::{IdEvent, RowChange};

use super::log::{self, LAST_PART};
use super::record::{Record, decode_changes};
use super::{LOG, damaged};
use crate::files::{Damage, Decoder, Frames};
use crate::{Error, Result};

/// What a batch printed.
#[derive(Default)]
pub struct PastBatch {
    pub batch: u64,
    pub token: Option<String>,
    /// In no order.
    pub changes: Vec<RowChange>,
    pub events: Vec<IdEvent>,
}

pub(super) fn path_for(folder: &Path, batches: &RangeInclusive<u64>) -> PathBuf {
    folder.join(format!("batches-{}-{}.log", batches.start(), batches.end()))
}

/// The files of older batches, each with their numbers, in order.
pub(super) fn files(folder: &Path) -> Vec<(RangeInclusive<u64>, PathBuf)> {
    let numbers = |name: &str| {
        let (first, last) = name.strip_prefix("batches-")?.strip_suffix(".log")?.split_once('-')?;
        Some(first.parse().ok()?..=last.parse().ok()?)
    };
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut files = Vec::from_iter(
        entries.filter_map(|entry| Some((numbers(entry.file_name().to_str()?)?, entry.path()))),
    );
    files.sort_by_key(|file| *file.0.start());
    files
}

/// Reads consecutive batches.
pub struct History {
    folder: PathBuf,
    wanted: RangeInclusive<u64>,
    files: VecDeque<PathBuf>,
    open: Option<Frames>,
}

impl History {
    pub(super) fn new(folder: &Path, wanted: RangeInclusive<u64>) -> Self {
        let older = files(folder).into_iter().filter(|file| file.0.end() >= wanted.start());
        let files = older.map(|file| file.1).chain([folder.join(LOG)]).collect();
        Self { folder: folder.into(), wanted, files, open: None }
    }

    /// Reads a batch of the first file, unless that ends before it. One that has no changes stored is passed over.
    fn find(&mut self, batch: u64) -> Result<Option<PastBatch>, Damage> {
        let frames = match &mut self.open {
            Some(frames) => frames,
            none => none.insert(log::frames(&self.files[0])?),
        };
        let (mut past, mut is_kept) = (PastBatch { batch, ..PastBatch::default() }, false);
        while let Some(frame) = frames.next()? {
            let mut records = Decoder(frames.payload(&frame)?);
            if records.u64().ok_or(frame.damage())? != batch {
                continue;
            }
            let read = Record::decode_all(&mut records, |record| {
                match record {
                    Record::Token(token) => past.token = Some(token.to_owned()),
                    Record::Changes(bytes) => {
                        is_kept = true;
                        decode_changes(bytes, &mut past.changes, &mut past.events)?;
                    }
                    _ => {}
                }
                Some(())
            });
            read.ok_or(frame.damage())?;
            if frame.kind == LAST_PART {
                return Ok(is_kept.then_some(past));
            }
        }
        Ok(None)
    }

    pub fn next_batch(&mut self) -> Result<Option<PastBatch>> {
        let Some(batch) = self.wanted.next() else { return Ok(None) };
        while !self.files.is_empty() {
            if let Some(past) = self.find(batch).map_err(|damage| damaged(&self.files[0], damage))? {
                return Ok(Some(past));
            }
            self.files.pop_front();
            self.open = None;
        }
        Err(not_kept(batch).in_file(self.folder.display()))
    }
}

pub(super) fn not_kept(batch: u64) -> Error {
    Error::input(format!("the changes of batch {batch} are not kept"))
        .mend("load the whole result again, without ${since}, and see ${keep_batches}")
}
