//! The log of batches. Each is one or more frames that begin with its number, and counts once its last is whole.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tidegraph_engine::rows::Update;

use super::record::{self, FRAME_BYTES, Record};
use super::{VERSION, damaged};
use crate::files::{Damage, Destination, Encoder, Frames, HEAD, head};
use crate::{Error, Result};

const MAGIC: &[u8; 12] = b"\x89TIDE log\r\n\n";
const PART: u32 = 1;
const LAST_PART: u32 = 2;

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

    pub fn append(&mut self, batch: u64, updates: &[Update]) -> Result<()> {
        let mut encoder = Encoder::default();
        let mut bytes = Vec::new();
        encoder.u64(batch);
        for update in updates {
            if encoder.0.len() >= FRAME_BYTES {
                bytes.extend(encoder.frame(PART));
                encoder.u64(batch);
            }
            record::encode(update, &mut encoder);
        }
        bytes.extend(encoder.frame(LAST_PART));
        self.length += bytes.len() as u64;
        let written = self.file.write_all(&bytes).and_then(|()| self.file.sync_data());
        written.map_err(|cause| Error::writing(self.path.display(), &cause))
    }
}

/// The tail, and the length of the log up to its end.
fn read(path: &Path, batch: u64) -> Result<(Tail, u64), Damage> {
    let mut frames = Frames::open(File::open(path)?, MAGIC, VERSION)?;
    let mut tail = Tail { updates: Vec::new(), batch, was_torn: false };
    // `tail` and `length` move only at a batch's last frame, so a torn batch leaves no trace in them.
    let mut length = HEAD;
    let mut pending = Vec::new();
    loop {
        // The log is only appended to, so a crash can tear only its end. Damage before that is an error.
        let frame = match frames.next() {
            Ok(Some(frame)) => frame,
            Ok(None) | Err(Damage::CutShort) => break,
            Err(Damage::At(start)) if is_zero_from(path, start)? => break,
            Err(damage) => return Err(damage),
        };
        // A power cut can leave a file longer than what reached the disk, with zeros for the rest.
        if matches!(frames.payload(&frame), Err(Damage::At(_))) && is_zero_from(path, frame.end())? {
            break;
        }
        let number = frames.decode(&frame, |bytes| {
            let number = bytes.u64()?;
            Record::decode_all(bytes, |record| {
                pending.push(record.into_update());
                Some(())
            })?;
            Some(number)
        })?;
        // Batches that the snapshot holds already may come first. After them, the numbers go up by one.
        let is_old = number <= batch && tail.batch == batch;
        let is_next = Some(number) == tail.batch.checked_add(1);
        if !(is_old || is_next) || ![PART, LAST_PART].contains(&frame.kind) {
            return Err(frame.damage());
        }
        if frame.kind == LAST_PART {
            if is_old {
                pending.clear();
            } else {
                tail.updates.append(&mut pending);
            }
            tail.batch = number.max(batch);
            length = frame.end();
        }
    }
    tail.was_torn = length < frames.size;
    Ok((tail, length))
}

fn is_zero_from(path: &Path, start: u64) -> std::io::Result<bool> {
    let mut file = File::open(path)?;
    let mut rest = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.read_to_end(&mut rest)?;
    Ok(rest.iter().all(|&byte| byte == 0))
}
