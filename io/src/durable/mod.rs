//! A state folder: a snapshot of the graph, and a log of the batches since. Only process 0 touches the folder.
//!
//! A new snapshot replaces the old one by a rename, and only then an empty log replaces the old log. After a
//! crash between the two, the log's batches are known by their numbers to be in the snapshot already.

mod head;
mod history;
mod log;
pub mod question;
mod record;
mod sections;
mod settings;
mod snapshot;
mod torn;

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use tidegraph_engine::rows::{SavedShape, Update, Witness};

pub use self::head::{Head, is_state};
pub use self::history::{History, PastBatch};
use self::log::{Log, Tail};
pub use self::record::Records;
pub use self::settings::{Omitted, Settings};
use self::snapshot::Opening;
pub use self::snapshot::{Position, SavedGraph, Sections};
use crate::files::{Damage, create_folder, remove_leftovers};
use crate::input::{Convention, Needs};
use crate::{Error, Mesh, Phrase, Result, agree, from_leader};

const SNAPSHOT: &str = "graph.snapshot";
const LOG: &str = "updates.log";
const LOCK: &str = "lock";
/// The version of the format that is written.
const VERSION: u32 = 4;
const KEPT_BATCHES: u64 = 1000;

/// Whether a run starts a state or goes on from one.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Create,
    Resume(Omitted),
}

/// An open state folder. Every worker has one, and calls the methods that take the mesh in step with the others.
pub struct State {
    folder: PathBuf,
    pub settings: Settings,
    /// The log's length at which a snapshot is due, if users have set it.
    log_limit: Option<u64>,
    snapshot_bytes: u64,
    /// The build and the algorithm that seal a snapshot, and whose states it then has. `None` if they cannot be told.
    pub writer: Option<String>,
    /// What the snapshot began with, until it is resumed.
    opening: Option<Opening>,
    /// Whether the snapshot lacks a setting, or is of an earlier version.
    is_outdated: bool,
    /// The leader's. The lock lasts while the file is open.
    lock: Option<File>,
    log: Option<Log>,
}

/// What a state held.
pub struct Resumed {
    pub graph: SavedGraph,
    /// The first lasting id that the snapshot had not given.
    pub saved_next_id: Option<u64>,
    /// The updates since the snapshot, and the witnesses with their batches. Only the leader has them.
    pub updates: Vec<Update>,
    pub witnesses: Vec<(Witness, u64)>,
    pub position: Position,
    pub notes: Vec<Phrase>,
}

/// The files that hold a state.
pub fn files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let older = history::files(folder).into_iter().map(|file| file.1);
    [SNAPSHOT, LOG].map(|name| folder.join(name)).into_iter().chain(older)
}

/// Whether the folder holds a first result.
pub fn has_snapshot(folder: &Path) -> bool {
    folder.join(SNAPSHOT).exists()
}

fn damaged(path: &Path, damage: Damage) -> Error {
    let mend = match damage {
        Damage::Version(_) => "upgrade tidegraph",
        _ => "restore the folder from a copy, or start a new one from the graph",
    };
    Error::input(damage.to_string()).mend(format!("nothing was changed, so {mend}")).in_file(path.display())
}

impl State {
    /// Locks the folder. It must hold a state if and only if the run resumes.
    pub fn open(
        mesh: &mut Mesh,
        folder: &Path,
        asked: Settings,
        mode: Mode,
        log_limit: Option<u64>,
    ) -> Result<Self> {
        let locked = mesh.is_leader().then(|| lock(folder, mode)).transpose();
        let lock = agree(mesh, locked.map_err(|error| error.in_file(folder.display())))?;
        let mut state = Self {
            folder: folder.into(),
            settings: asked,
            log_limit,
            snapshot_bytes: 0,
            writer: None,
            opening: None,
            is_outdated: false,
            lock,
            log: None,
        };
        if let Mode::Resume(omitted) = mode {
            let opening = mesh.is_leader().then(|| snapshot::opening(&folder.join(SNAPSHOT)));
            let opening: Opening = from_leader(mesh, opening)?;
            let mut saved = opening.settings.clone();
            if let Some(difference) = saved.difference(&state.settings, omitted) {
                let mend = "resume it as it was made, or name another folder";
                return Err(Error::input(difference).mend(mend).in_file(folder.display()));
            }
            saved.keep_batches = state.settings.keep_batches.or(saved.keep_batches);
            state.is_outdated =
                opening.shape.is_none() || saved.keep_batches != opening.settings.keep_batches;
            (state.settings, state.opening) = (saved, Some(opening));
            // Version 2 counted the columns of each end, and kept no more of them.
            for (parts, count) in
                state.settings.id_rules.ends.iter_mut().zip(state.settings.end_columns.unwrap_or([1, 1]))
            {
                parts.resize(count.min(8), Convention::default());
            }
        }
        Ok(state)
    }

    /// Loads the snapshot and the log. It changes no file until it has read both.
    pub fn resume(&mut self, mesh: &mut Mesh, needs: Needs) -> Result<Resumed> {
        let opening = self.opening.take().expect("it was opened to be resumed");
        let graph =
            snapshot::read(mesh, &self.folder.join(SNAPSHOT), &opening, needs, self.writer.as_deref())?;
        let (path, mut position) = (self.folder.join(LOG), opening.position.clone());
        let opened =
            self.lock.is_some().then(|| Log::open(&path, &mut position, self.kept_batches())).transpose();
        let (log, tail) = agree(mesh, opened)?.unzip();
        if let Some(log) = &log {
            remove_leftovers(&self.folder);
            self.is_outdated |= log.version < VERSION;
        }
        (self.log, self.snapshot_bytes) = (log, opening.bytes);
        let Tail { updates, witnesses, was_torn } = tail.unwrap_or_default();
        let (position, was_torn) = from_leader(mesh, mesh.is_leader().then_some((position, was_torn)));
        let torn = || format!("{}: dropped a batch that was not written whole", path.display()).into();
        let notes = Vec::from_iter(was_torn.then(torn));
        Ok(Resumed { graph, saved_next_id: opening.position.next_id, updates, witnesses, position, notes })
    }

    /// The error for a snapshot whose checksums hold, and whose sections do not fit together.
    pub fn misfit(&self) -> Error {
        damaged(&self.folder.join(SNAPSHOT), Damage::Misfit)
    }

    /// How many of the last batches have their changes kept.
    pub fn kept_batches(&self) -> u64 {
        self.settings.keep_batches.unwrap_or(KEPT_BATCHES)
    }

    /// Makes the graph as it is at this position the whole state. The position counts on the leader.
    pub fn snapshot(
        &mut self,
        mesh: &mut Mesh,
        position: Position,
        shape: SavedShape,
        sections: Sections,
    ) -> Result<()> {
        let (path, log_path, batch) = (self.folder.join(SNAPSHOT), self.folder.join(LOG), position.batch);
        let (is_leader, kept) = (self.lock.is_some(), self.kept_batches());
        let create_log = || Log::create(&log_path, kept);
        let prepared = match &self.log {
            Some(log) if log.version >= 4 => log.copy_last_batches(&self.folder),
            // A snapshot never stands without a log, so a missing log is known to be damage.
            None if is_leader => create_log().map(drop),
            _ => Ok(()),
        };
        agree(mesh, prepared)?;
        snapshot::write(mesh, &path, (&self.settings, position, self.writer.as_deref()), shape, sections)?;
        self.log = agree(mesh, is_leader.then(create_log).transpose())?;
        (self.snapshot_bytes, self.is_outdated) =
            (path.metadata().map_or(0, |metadata| metadata.len()), false);
        if is_leader {
            for (_, path) in
                history::files(&self.folder).iter().filter(|file| file.0.end().saturating_add(kept) <= batch)
            {
                // One that stays does no harm, and is tried again.
                let _ = std::fs::remove_file(path);
            }
        }
        Ok(())
    }

    /// Logs a batch's updates and what came of them, and returns once it would survive a crash. Only the leader does
    /// anything.
    pub fn append(&mut self, position: &Position, mut updates: Records, outcome: Records) -> Result<()> {
        let Some(log) = &mut self.log else { return Ok(()) };
        log.update_bytes += updates.bytes();
        updates.append(outcome);
        updates.push_position(position.token.as_deref(), position.next_id);
        log.append(position.batch, &updates)
    }

    /// Whether a snapshot must come before the next batch. Only the leader knows.
    pub fn is_outdated(&self) -> bool {
        self.is_outdated
    }

    /// Whether the log has reached its limit. Only the leader knows.
    pub fn is_snapshot_due(&self) -> bool {
        let Some(log) = &self.log else { return false };
        // Resuming applies the updates again, and only passes over the rest.
        let is_slow_to_resume =
            log.update_bytes + log.bytes() / 16 >= (self.snapshot_bytes / 16).max(1 << 20);
        self.log_limit.map_or(is_slow_to_resume, |limit| log.bytes() >= limit)
    }

    /// Whether a run that ends now should spare the next one its log. Only the leader knows.
    pub fn is_last_snapshot_due(&self) -> bool {
        // The changes count too, since few updates that change many rows take long to apply again. A small graph
        // resumes at once in any case.
        let limit =
            if self.snapshot_bytes < 1 << 20 { 1 << 18 } else { (self.snapshot_bytes / 512).max(1 << 14) };
        self.log_limit.is_none() && self.log.as_ref().is_some_and(|log| log.bytes() >= limit)
    }

    /// The batches after `since`, up to the last one. Only the leader calls this.
    pub fn history(&self, since: u64, last: u64) -> Result<History> {
        let error = if since > last {
            Error::input(format!("it has no batch {since}, only those up to {last}"))
                .mend("give ${since} the last batch that the reader has whole, or check the folder")
        } else if last - since > self.kept_batches() {
            history::not_kept(since + 1)
        } else {
            return Ok(History::new(&self.folder, since + 1..=last));
        };
        Err(error.in_file(self.folder.display()))
    }
}

/// Closing the file is not enough, since a forked process may have it open too.
impl Drop for State {
    fn drop(&mut self) {
        if let Some(lock) = &self.lock {
            let _ = lock.unlock();
        }
    }
}

/// Locks the folder, which is made if the run starts a state.
fn lock(folder: &Path, mode: Mode) -> Result<File> {
    let absent =
        || Error::input("there is no state to resume").mend("give a GRAPH to start one, or check the path");
    let unusable = |cause| {
        Error::input(format!("cannot keep a state there ({cause})"))
            .mend("name a folder that you may write to")
    };
    if mode != Mode::Create && !folder.is_dir() {
        return Err(absent());
    }
    if mode == Mode::Create {
        create_folder(folder).map_err(unusable)?;
    }
    // Windows locks no file that is open only for appending.
    let file = File::options().create(true).truncate(false).read(true).write(true).open(folder.join(LOCK));
    let file = file.map_err(unusable)?;
    file.try_lock().map_err(|failure| match failure {
        TryLockError::Error(cause) => unusable(cause),
        TryLockError::WouldBlock => {
            Error::input("another tidegraph is using this state").mend("stop it, or name another folder")
        }
    })?;
    match (mode, has_snapshot(folder) || Log::has_batches(&folder.join(LOG))) {
        (Mode::Resume(_), true) => Ok(file),
        (Mode::Resume(_), false) => Err(absent()),
        (Mode::Create, true) => Err(Error::input("it holds a state already")
            .mend("leave GRAPH out to resume it, or name another folder")),
        (Mode::Create, false) => {
            remove_leftovers(folder);
            Ok(file)
        }
    }
}
