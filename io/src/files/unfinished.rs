//! The temporary files that are being written, for a process that must exit without unwinding.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How the name of an unfinished file begins.
pub(super) const PREFIX: &str = ".tidegraph-";

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub(super) fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the files that are not yet whole. No more can be opened, so exit next.
pub fn remove_unfinished_files() {
    // The wait is bounded, since the thread that holds the list may be the one that has run out of memory.
    for _ in 0..500 {
        if let Ok(paths) = UNFINISHED.try_lock() {
            for path in paths.iter() {
                let _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
            }
            return std::mem::forget(paths);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Ends the process at once, and leaves no unfinished file.
pub fn abandon(status: i32) -> ! {
    remove_unfinished_files();
    std::process::exit(status)
}

/// Removes the unfinished files of processes that were killed, from a folder that nothing else writes to.
pub(crate) fn remove_leftovers(folder: &Path) {
    let own = unfinished();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        let is_own = own.iter().any(|other| other.file_name() == Some(&name));
        if !is_own && name.as_encoded_bytes().starts_with(PREFIX.as_bytes()) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}

/// A temporary folder that goes when it is dropped, or when the process is told to end.
pub(crate) struct ScratchFolder(tempfile::TempDir);

impl ScratchFolder {
    pub fn new() -> std::io::Result<Self> {
        let mut unfinished = unfinished();
        let folder = tempfile::Builder::new().prefix("tidegraph-").tempdir()?;
        unfinished.push(folder.path().to_owned());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        unfinished().retain(|path| path != self.0.path());
    }
}
