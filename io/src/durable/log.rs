//! The log of batches. Each is one or more frames that begin with its number, and counts once its last is whole.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tidegraph_engine::rows::Update;

use super::record::{FRAME_BYTES, Record, Records};
use super::torn::is_torn;
use super::{VERSION, damaged};
use crate::files::{Damage, Decoder, Destination, Encoder, Frames, HEAD, has_magic, head};
use crate::{Error, Result};

const MAGIC: &[u8; 12] = b"\x89TIDE log\r\n\n";
pub(super) const PART: u32 = 1;
pub(super) const LAST_PART: u32 = 2;

pub(super) struct Log {
    path: PathBuf,
    file: File,
    length: u64,
}

/// The whole batches that follow a snapshot.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Tail {
    pub updates: Vec<Update>,
    /// The number of the last, or of the snapshot's.
    pub batch: u64,
    pub was_torn: bool,
}

impl Log {
    pub fn is_log(path: &Path) -> bool {
        has_magic(path, MAGIC)
    }

    /// Whether the file holds more than an empty log does.
    pub fn has_batches(path: &Path) -> bool {
        File::open(path)
            .is_ok_and(|file| !Frames::open(file, MAGIC, VERSION).is_ok_and(|frames| frames.size == HEAD))
    }

    pub fn create(path: &Path, version: u32) -> Result<Self> {
        Destination::open(Some(path), None)?.durable().finish_with(&head(MAGIC, version))?;
        Self::at(path, HEAD)
    }

    /// Reads the batches after `batch`, and cuts off a torn one.
    pub fn open(path: &Path, batch: u64) -> Result<(Self, Tail)> {
        let (tail, length) = read(path, batch).map_err(|damage| damaged(path, damage))?;
        Ok((Self::at(path, length)?, tail))
    }

    /// Opens the log for appending at `length`, and syncs it: its last batch, about to be acknowledged, may not be.
    fn at(path: &Path, length: u64) -> Result<Self> {
        let unwritable = |cause| Error::writing(path.display(), &cause);
        // Windows cannot cut a file that is open only for appending.
        let mut file = File::options().write(true).open(path).map_err(unwritable)?;
        file.set_len(length).map_err(unwritable)?;
        file.seek(SeekFrom::Start(length)).map_err(unwritable)?;
        file.sync_all().map_err(unwritable)?;
        Ok(Self { path: path.into(), file, length })
    }

    pub fn bytes(&self) -> u64 {
        self.length - HEAD
    }

    pub fn append(&mut self, batch: u64, records: &Records) -> Result<()> {
        let mut encoder = Encoder::default();
        let mut bytes = Vec::new();
        encoder.u64(batch);
        for run in &records.0 {
            if encoder.0.len() >= FRAME_BYTES {
                bytes.extend(encoder.frame(PART));
                encoder.u64(batch);
            }
            encoder.0.extend_from_slice(run);
        }
        bytes.extend(encoder.frame(LAST_PART));
        if let Err(cause) = self.file.write_all(&bytes).and_then(|()| self.file.sync_data()) {
            // A batch that is whole but could not be synced must not pass for a committed one.
            let _ = self.file.set_len(self.length);
            return Err(Error::writing(self.path.display(), &cause));
        }
        self.length += bytes.len() as u64;
        Ok(())
    }
}

pub(super) fn frames(path: &Path) -> Result<Frames, Damage> {
    Frames::open(File::open(path)?, MAGIC, VERSION)
}

/// The number of the last whole batch, which is at least the snapshot's.
pub(super) fn last_batch(mut frames: Frames, snapshot: u64) -> Result<u64, Damage> {
    Ok(walk(&mut frames, snapshot, |_, _| Some(()))?.batch)
}

/// The tail, and the length of the log up to its end.
fn read(path: &Path, snapshot: u64) -> Result<(Tail, u64), Damage> {
    let mut frames = frames(path)?;
    let (mut updates, mut whole) = (Vec::new(), 0);
    let end = walk(&mut frames, snapshot, |kind, records| {
        Record::decode_all(records, |record| {
            updates.push(record.into_update());
            Some(())
        })?;
        if kind == LAST_PART {
            whole = updates.len();
        }
        Some(())
    })?;
    updates.truncate(whole);
    Ok((Tail { updates, batch: end.batch, was_torn: end.length < frames.size }, end.length))
}

/// Where the last whole batch ends.
struct End {
    batch: u64,
    length: u64,
}

/// Visits the kind and the records of each frame of the batches after the snapshot's, up to a tear. `visit` returns
/// `None` if they are malformed.
fn walk(
    frames: &mut Frames,
    snapshot: u64,
    mut visit: impl FnMut(u32, &mut Decoder) -> Option<()>,
) -> Result<End, Damage> {
    // `end` moves only at a batch's last frame, so a torn batch leaves no trace in it.
    let mut end = End { batch: snapshot, length: HEAD };
    loop {
        let read = match frames.next() {
            Ok(Some(frame)) => frames.payload(&frame).map(|payload| (frame, Decoder(payload))),
            Ok(None) | Err(Damage::CutShort) => return Ok(end),
            Err(damage) => Err(damage),
        };
        let (frame, mut records) = match read {
            Ok(read) => read,
            Err(Damage::At(start)) => {
                let is_torn =
                    is_torn(&frames.rest(end.length)?, (start - end.length) as usize, end.batch + 1);
                return if is_torn { Ok(end) } else { Err(Damage::At(start)) };
            }
            Err(damage) => return Err(damage),
        };
        let number = records.u64().ok_or(frame.damage())?;
        // Batches that the snapshot holds already may come first. After them, the numbers go up by one.
        let is_old = number <= snapshot && end.batch == snapshot;
        let is_next = number == end.batch + 1;
        if !(is_old || is_next) || ![PART, LAST_PART].contains(&frame.kind) {
            return Err(frame.damage());
        }
        if is_next {
            visit(frame.kind, &mut records).ok_or(frame.damage())?;
        }
        if frame.kind == LAST_PART {
            end = End { batch: number.max(snapshot), length: frame.end() };
        }
    }
}
