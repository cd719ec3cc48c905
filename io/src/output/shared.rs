//! A file that all workers of one process write at once, each at its own place.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::sync::{Arc, PoisonError, RwLock};

/// The workers of a process hold clones of one.
#[derive(Clone, Debug)]
pub struct SharedFile {
    pub(super) threads: usize,
    file: Arc<RwLock<Option<File>>>,
}

impl SharedFile {
    pub fn among(threads: usize) -> Self {
        Self { threads, file: Arc::default() }
    }

    /// Lets the process's other workers write to the file, and returns its current offset.
    pub(super) fn offer(&self, mut file: File) -> Option<u64> {
        let place = file.stream_position().ok()?;
        *self.file.write().unwrap_or_else(PoisonError::into_inner) = Some(file);
        Some(place)
    }

    pub(super) fn write_at(&self, mut place: u64, chunks: Vec<Vec<u8>>) -> io::Result<()> {
        let file = self.file.read().unwrap_or_else(PoisonError::into_inner);
        let file = file.as_ref().expect("offered before the barrier");
        for chunk in chunks {
            write_all_at(file, &chunk, place)?;
            place += chunk.len() as u64;
        }
        Ok(())
    }

    /// Ends the sharing, and moves the offset of the original handle to `end`.
    pub(super) fn withdraw(&self, end: u64) -> io::Result<()> {
        let file = self.file.write().unwrap_or_else(PoisonError::into_inner).take();
        file.expect("offered").seek(SeekFrom::Start(end)).map(drop)
    }
}

#[cfg(unix)]
fn write_all_at(file: &File, bytes: &[u8], place: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, place)
}

/// No file is offered on other systems.
#[cfg(not(unix))]
fn write_all_at(_: &File, _: &[u8], _: u64) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
