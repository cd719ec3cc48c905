//! The temporary files and folders of this process, for when it or one of its runs ends without unwinding.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError, TryLockError};
use std::time::Duration;

use super::sync_folder_of;
use crate::common::{CalledOffFlag, shut_down};

/// How the name of an unfinished file begins.
pub(super) const PREFIX: &str = ".tidegraph-";
/// The waits at the end are bounded, since the thread that is waited for may be the one that has run out of memory.
const PATIENCE: Duration = Duration::from_millis(500);

struct Entry {
    path: PathBuf,
    /// That of the run which made it.
    called_off: CalledOffFlag,
    checkpoint: Option<Checkpoint>,
}

/// The part of a file that gets its name however the run ends.
struct Checkpoint {
    name: PathBuf,
    length: u64,
}

/// Whoever ends the process keeps this locked, so nothing that is done under the lock comes after the cleaning.
static UNFINISHED: Mutex<Vec<Entry>> = Mutex::new(Vec::new());

fn entries() -> MutexGuard<'static, Vec<Entry>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does `work` wholly before the process's files are cleaned up, or never.
pub(super) fn before_the_end<T>(work: impl FnOnce() -> T) -> T {
    let _entries = entries();
    work()
}

/// The lock under which something may be made, unless this thread's run has been cleaned up after.
fn entries_to_add_to() -> io::Result<MutexGuard<'static, Vec<Entry>>> {
    let entries = entries();
    if CalledOffFlag::current().is_raised() {
        Err(io::Error::other("the run has ended"))
    } else {
        Ok(entries)
    }
}

fn remove(path: &Path) {
    // Another thread may add a file to a folder that is being emptied.
    for _ in 0..8 {
        match std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path)) {
            Err(cause) if cause.kind() == io::ErrorKind::DirectoryNotEmpty => {}
            _ => return,
        }
    }
}

impl Checkpoint {
    fn publish(&self, path: &Path) -> io::Result<()> {
        let file = File::options().write(true).open(path)?;
        file.set_len(self.length)?;
        file.sync_all()?;
        std::fs::rename(path, &self.name)?;
        sync_folder_of(&self.name)
    }
}

/// A file or a folder that is removed when this is dropped, when its run is called off, or when the process is told
/// to end.
pub(super) struct Unfinished(PathBuf);

impl Unfinished {
    /// `make` creates it, and returns its path and a handle.
    pub fn new<T>(make: impl FnOnce() -> io::Result<(T, PathBuf)>) -> io::Result<(T, Self)> {
        let mut entries = entries_to_add_to()?;
        let (handle, path) = make()?;
        entries.push(Entry { path: path.clone(), called_off: CalledOffFlag::current(), checkpoint: None });
        Ok((handle, Self(path)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Has an end of the process give this `name` to the file's first bytes. Only the first call allocates.
    pub fn set_checkpoint(&self, name: &Path, length: u64) {
        if let Some(entry) = entries().iter_mut().find(|entry| entry.path == self.0) {
            entry.checkpoint.get_or_insert_with(|| Checkpoint { name: name.to_owned(), length }).length =
                length;
        }
    }

    /// Gives the file its name, as it was at its last checkpoint. Without one, it is removed.
    pub fn publish_checkpoint(self) -> io::Result<()> {
        let entries = entries();
        let entry = entries.iter().find(|entry| entry.path == self.0);
        entry.and_then(|entry| entry.checkpoint.as_ref()).map_or(Ok(()), |kept| kept.publish(&self.0))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        // It stays listed until it is gone, since a signal may come in between.
        remove(&self.0);
        entries().retain(|entry| entry.path != self.0);
    }
}

/// Removes the files that are not yet whole, and names those that have a checkpoint. No more can be opened, so exit
/// next.
pub fn remove_unfinished_files() {
    static CLEANED: Once = Once::new();
    thread_local!(static IS_INSIDE: Cell<bool> = const { Cell::new(false) });
    // Memory may run out in here, which leads here again. Other threads wait, and so do not exit too soon.
    if !IS_INSIDE.replace(true) {
        CLEANED.call_once(clean_up);
    }
}

fn clean_up() {
    shut_down(PATIENCE);
    for _ in 0..PATIENCE.as_millis() {
        let entries = match UNFINISHED.try_lock() {
            Ok(entries) => entries,
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => {
                std::thread::sleep(Duration::from_millis(1));
                continue;
            }
        };
        for Entry { path, checkpoint, .. } in entries.iter() {
            if checkpoint.as_ref().is_none_or(|checkpoint| checkpoint.publish(path).is_err()) {
                remove(path);
            }
        }
        return std::mem::forget(entries);
    }
}

/// Removes what the runs that were called off have made. Their threads may not get to it before the program exits.
pub fn remove_called_off_files() {
    for entry in entries().iter() {
        if entry.called_off.is_raised() && entry.checkpoint.is_none() {
            remove(&entry.path);
        }
    }
}

/// Ends the process at once, and leaves no unfinished file.
pub fn abandon(status: i32) -> ! {
    remove_unfinished_files();
    std::process::exit(status)
}

pub(crate) fn is_unfinished(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(PREFIX.as_bytes())
}

/// Removes the unfinished files of processes that were killed, from a folder that nothing else writes to.
pub(crate) fn remove_leftovers(folder: &Path) {
    let own = entries();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        if is_unfinished(&name) && !own.iter().any(|other| other.path.file_name() == Some(&name)) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}

/// A temporary folder that goes when it is dropped, when its run is called off, or when the process is told to end.
pub struct ScratchFolder(Unfinished);

impl ScratchFolder {
    pub fn new() -> io::Result<Self> {
        let make = || Ok(((), tempfile::Builder::new().prefix("tidegraph-").tempdir()?.keep()));
        Unfinished::new(make).map(|((), folder)| Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Makes folders inside one. `create_dir_all` alone would make the scratch folder again after its removal.
    pub(crate) fn create_inside(folder: &Path) -> io::Result<()> {
        let _entries = entries_to_add_to()?;
        std::fs::create_dir_all(folder)
    }
}
