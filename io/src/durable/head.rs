//! Where a state stands, read without its lock and without its graph.

use std::path::Path;

use super::log::{self, Log};
use super::snapshot::Opening;
use super::{LOCK, LOG, SNAPSHOT, damaged, has_snapshot, snapshot};
use crate::files::{Damage, is_unfinished};
use crate::{Error, Result, Setting};

/// The question of a state, and its last batch with its token.
pub struct Head {
    pub command: String,
    /// The question's settings that change its rows.
    pub question: Vec<Setting>,
    pub batch: u64,
    pub token: Option<String>,
}

/// Whether a path is the folder of a state, be that whole, damaged or only begun.
pub fn is_state(folder: &Path) -> bool {
    let is_own = |entry: std::fs::DirEntry| entry.file_name() == LOCK || is_unfinished(&entry.file_name());
    let is_begun = || {
        folder.join(LOCK).metadata().is_ok_and(|lock| lock.len() == 0)
            && folder.read_dir().is_ok_and(|entries| entries.flatten().all(is_own))
    };
    snapshot::is_snapshot(&folder.join(SNAPSHOT)) || Log::is_log(&folder.join(LOG)) || is_begun()
}

impl Head {
    /// Reads it while another run may hold the state, and changes nothing.
    pub fn read(folder: &Path) -> Result<Self> {
        // A run that resumes may cut a torn batch off the log under the first reading.
        Self::read_once(folder).or_else(|_| Self::read_once(folder))
    }

    fn read_once(folder: &Path) -> Result<Self> {
        let (snapshot_path, log_path) = (folder.join(SNAPSHOT), folder.join(LOG));
        if !has_snapshot(folder) && !Log::has_batches(&log_path) {
            let error = Error::input("this state has no first result yet");
            return Err(error.mend("wait for the run that makes it, or start one").in_file(folder.display()));
        }
        // The log is opened first. A writer replaces it last, so it never begins after the snapshot's end.
        let in_log = |damage: Damage| damaged(&log_path, damage);
        let mut frames = log::frames(&log_path).map_err(in_log)?;
        let Opening { settings, mut position, .. } = snapshot::opening(&snapshot_path)?;
        log::walk(&mut frames, &mut position, |_| {}).map_err(in_log)?;
        Ok(Self {
            command: settings.command,
            question: settings.question,
            batch: position.batch,
            token: position.token,
        })
    }
}
