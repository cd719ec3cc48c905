//! The log of batches. Each is one or more frames that begin with its number, and counts once its last is whole.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tidegraph_engine::rows::{Update, Witness};

use super::record::{FRAME_BYTES, Record, Records};
use super::torn::is_torn;
use super::{Position, VERSION, damaged, history};
use crate::files::{Damage, Decoder, Destination, Encoder, Frames, HEAD, has_magic, head};
use crate::{Error, Result};

const MAGIC: &[u8; 12] = b"\x89TIDE log\r\n\n";
pub(super) const PART: u32 = 1;
pub(super) const LAST_PART: u32 = 2;

pub(super) struct Log {
    path: PathBuf,
    file: File,
    length: u64,
    pub version: u32,
    /// The bytes of the updates, which resuming applies again.
    pub update_bytes: u64,
    /// The number and the start of each of the last batches, as many as are kept.
    starts: VecDeque<(u64, u64)>,
    kept: u64,
}

/// The whole batches that follow a snapshot.
#[derive(Default)]
pub(super) struct Tail {
    pub updates: Vec<Update>,
    /// Each with its batch.
    pub witnesses: Vec<(Witness, u64)>,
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

    /// A log from which the last `kept` batches can be [copied](Self::copy_last_batches).
    pub fn create(path: &Path, kept: u64) -> Result<Self> {
        Destination::open(Some(path), None)?.durable().finish_with(&head(MAGIC, VERSION))?;
        Self::at(path, HEAD, kept)
    }

    /// Reads the batches after a snapshot's position and moves that on, and cuts off a torn one.
    pub fn open(path: &Path, position: &mut Position, kept: u64) -> Result<(Self, Tail)> {
        let (mut tail, mut whole, mut update_bytes) = (Tail::default(), (0, 0), 0);
        let mut frames = frames(path).map_err(|damage| damaged(path, damage))?;
        let mut starts = VecDeque::new();
        let length = walk(&mut frames, position, |step| match step {
            Step::Record(Record::Witness(name, id), batch) => tail.witnesses.push(((name.into(), id), batch)),
            Step::Record(Record::Changes(bytes), _) => update_bytes -= bytes.len() as i64,
            Step::Record(record, _) => tail.updates.extend(record.into_update()),
            Step::Whole { batch, start, end } => {
                whole = (tail.updates.len(), tail.witnesses.len());
                update_bytes += (end - start) as i64;
                note_start(&mut starts, (batch, start), kept);
            }
        });
        let length = length.map_err(|damage| damaged(path, damage))?;
        tail.updates.truncate(whole.0);
        tail.witnesses.truncate(whole.1);
        tail.was_torn = length < frames.size;
        let (version, update_bytes) = (frames.version, update_bytes.max(0) as u64);
        Ok((Self { version, update_bytes, starts, ..Self::at(path, length, kept)? }, tail))
    }

    /// Opens the log for appending at `length`, and syncs it: its last batch, about to be acknowledged, may not be.
    fn at(path: &Path, length: u64, kept: u64) -> Result<Self> {
        let unwritable = |cause| Error::writing(path.display(), &cause);
        // Windows cannot cut a file that is open only for appending.
        let mut file = File::options().write(true).open(path).map_err(unwritable)?;
        file.set_len(length).map_err(unwritable)?;
        file.seek(SeekFrom::Start(length)).map_err(unwritable)?;
        file.sync_all().map_err(unwritable)?;
        Ok(Self {
            path: path.into(),
            file,
            length,
            version: VERSION,
            update_bytes: 0,
            starts: VecDeque::new(),
            kept,
        })
    }

    pub fn bytes(&self) -> u64 {
        self.length - HEAD
    }

    /// Copies the batches that are kept to a file of their own in this folder.
    pub fn copy_last_batches(&self, folder: &Path) -> Result<()> {
        let Some((&(first, start), &(last, _))) = self.starts.front().zip(self.starts.back()) else {
            return Ok(());
        };
        let mut copy = Destination::open(Some(&history::path_for(folder, &(first..=last))), None)?.durable();
        let written = copy.write_all(&head(MAGIC, self.version)).and_then(|()| {
            let mut log = File::open(&self.path)?;
            log.seek(SeekFrom::Start(start))?;
            std::io::copy(&mut log.take(self.length - start), &mut copy).map(drop)
        });
        copy.settle(written)?;
        copy.commit()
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
        note_start(&mut self.starts, (batch, self.length), self.kept);
        self.length += bytes.len() as u64;
        Ok(())
    }
}

fn note_start(starts: &mut VecDeque<(u64, u64)>, start: (u64, u64), kept: u64) {
    starts.push_back(start);
    if starts.len() as u64 > kept {
        starts.pop_front();
    }
}

pub(super) fn frames(path: &Path) -> Result<Frames, Damage> {
    Frames::open(File::open(path)?, MAGIC, VERSION)
}

/// What a walk comes by.
pub(super) enum Step<'a> {
    /// A record with its batch, which is after the snapshot's and may turn out to be torn.
    Record(Record<'a>, u64),
    /// The end of any batch, with where it lies.
    Whole { batch: u64, start: u64, end: u64 },
}

/// Walks up to a tear, moves a snapshot's position on to the last whole batch, and returns where that ends.
pub(super) fn walk(
    frames: &mut Frames,
    position: &mut Position,
    mut visit: impl FnMut(Step),
) -> Result<u64, Damage> {
    // These move only at a batch's last frame, so a torn batch leaves no trace in them.
    let (snapshot, mut length) = (position.batch, HEAD);
    let (mut token, mut next_id) = (None, None);
    loop {
        let read = match frames.next() {
            Ok(Some(frame)) => frames.payload(&frame).map(|payload| (frame, Decoder(payload))),
            Ok(None) | Err(Damage::CutShort) => return Ok(length),
            Err(damage) => Err(damage),
        };
        let (frame, mut records) = match read {
            Ok(read) => read,
            Err(Damage::At(start)) => {
                let is_torn = is_torn(&frames.rest(length)?, (start - length) as usize, position.batch + 1);
                return if is_torn { Ok(length) } else { Err(Damage::At(start)) };
            }
            Err(damage) => return Err(damage),
        };
        let batch = records.u64().ok_or(frame.damage())?;
        // Batches that the snapshot holds already may come first. After them, the numbers go up by one.
        let is_old = batch <= snapshot && position.batch == snapshot;
        let is_next = batch == position.batch + 1;
        if !(is_old || is_next) || ![PART, LAST_PART].contains(&frame.kind) {
            return Err(frame.damage());
        }
        if is_next {
            let read = Record::decode_all(&mut records, |record| {
                match record {
                    Record::Token(text) => token = Some(text.to_owned()),
                    Record::NextId(id) => next_id = Some(id),
                    record => visit(Step::Record(record, batch)),
                }
                Some(())
            });
            read.ok_or(frame.damage())?;
        }
        if frame.kind == LAST_PART {
            if is_next {
                *position = Position { batch, token: token.take(), next_id: next_id.or(position.next_id) };
            }
            visit(Step::Whole { batch, start: length, end: frame.end() });
            length = frame.end();
        }
    }
}
