//! A state folder: a snapshot of the graph, and a log of the batches since. Only process 0 touches the folder.
//!
//! A new snapshot replaces the old one by a rename, and only then an empty log replaces the old log. After a
//! crash between the two, the log's batches are known by their numbers to be in the snapshot already.

mod head;
mod log;
pub mod question;
mod record;
mod snapshot;
mod torn;

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tidegraph_engine::rows::{Update, WeightRange};

pub use self::head::{Head, is_state};
use self::log::Log;
pub use self::record::Records;
use crate::files::{Damage, create_folder, remove_leftovers};
use crate::input::text::Delimiter;
use crate::input::{Convention, IdRules, Loaded, Needs};
use crate::{Error, Mesh, Phrase, Result, Setting, agree, from_leader, phrase, setting};

const SNAPSHOT: &str = "graph.snapshot";
const LOG: &str = "updates.log";
const LOCK: &str = "lock";
/// The latest version of the format. See [`Settings::version`].
const VERSION: u32 = 3;

/// All that decides what the stored graph means. It is stored as JSON, so a new field needs a default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Settings {
    pub command: String,
    /// The question's settings that change its rows.
    #[serde(rename = "flags", with = "question")]
    pub question: Vec<Setting>,
    /// The bits of the float, which JSON might round.
    pub min_weight: Option<u64>,
    pub undirected: bool,
    /// The byte between the cells of the graph's rows, which updates may use too.
    pub delimiter: Option<u8>,
    /// How update lines name vertices.
    #[serde(default)]
    pub id_rules: IdRules,
    /// As `min_weight`.
    #[serde(default)]
    pub max_weight: Option<u64>,
    #[serde(default)]
    pub multigraph: bool,
    #[serde(default)]
    pub bipartite: bool,
    /// The columns that each end of an update line may be made of.
    #[serde(default)]
    pub end_columns: Option<[usize; 2]>,
    /// Whether each line of a multigraph has its own weight. An older release kept only its side of a threshold.
    #[serde(default)]
    pub has_line_weights: bool,
    /// For rules of ids that are still open: whether `2.0` stays a text in any case.
    #[serde(default)]
    pub keeps_spellings: bool,
}

impl Settings {
    /// Versions 2 and 3 have the layout of version 1, and settings that an older release would pass over in silence. A
    /// state without them keeps the older version.
    fn version(&self) -> u32 {
        let has_other_edges = self.multigraph || self.bipartite || self.end_columns.is_some();
        match () {
            () if !self.id_rules.missing_values.is_empty() => 3,
            () if self.max_weight.is_some() || has_other_edges => 2,
            () => 1,
        }
    }

    pub fn kept(&self) -> WeightRange {
        WeightRange { least: self.min_weight.map(f64::from_bits), most: self.max_weight.map(f64::from_bits) }
    }

    pub(crate) fn delimiter(&self) -> Option<Delimiter> {
        self.delimiter.map(Delimiter::Byte)
    }

    /// The first way in which a run that resumes differs from the state. What the run leaves open is no difference.
    fn difference(&self, asked: &Self, omitted: Omitted) -> Option<Phrase> {
        if asked.command != self.command {
            return Some(format!("it was made by {}, not by {}", self.command, asked.command).into());
        }
        let inherits = omitted == Omitted::Inherited && asked.question.is_empty();
        if !inherits && question::write(&asked.question) != question::write(&self.question) {
            let (own, asked) = (listed(&self.question), listed(&asked.question));
            return Some(phrase!["it was made with ", own, ", and this run has ", asked]);
        }
        for (name, asked, own) in [
            ("min_weight", asked.min_weight, self.min_weight),
            ("max_weight", asked.max_weight, self.max_weight),
        ] {
            if asked.is_some() && asked != own {
                return Some(match own {
                    Some(bits) => phrase!["it was made with ", setting(name).to(f64::from_bits(bits))],
                    None => phrase!["it was made with no ", setting(name)],
                });
            }
        }
        for (name, asked, own) in [
            ("undirected", asked.undirected, self.undirected),
            ("multigraph", asked.multigraph, self.multigraph),
            ("bipartite", asked.bipartite, self.bipartite),
        ] {
            if asked && !own {
                return Some(phrase!["it was made without ", setting(name)]);
            }
        }
        let marks = &asked.id_rules.missing_values;
        if !marks.is_empty() && *marks != self.id_rules.missing_values {
            return Some("it was made with other ${missing_values}".into());
        }
        let differs = asked.id_rules.missing.is_some() && asked.id_rules.missing != self.id_rules.missing;
        differs.then(|| "it was made with another rule for ${missing}".into())
    }
}

fn listed(question: &[Setting]) -> Phrase {
    let settings = question.iter().cloned().map(Phrase::from);
    settings.reduce(|list, next| phrase![list, " ", next]).unwrap_or_else(|| "no such flag".into())
}

/// What a question without settings means to a run that resumes.
#[derive(Clone, Copy, PartialEq)]
pub enum Omitted {
    /// The state's settings.
    Inherited,
    /// The defaults, which the state must have too.
    Defaults,
}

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
    /// The leader's. The lock lasts while the file is open.
    lock: Option<File>,
    log: Option<Log>,
}

/// Gives the next part of the updates that would build this worker's share of the graph, or `None` at the end. Every
/// worker calls it, in step.
pub type Describe<'a> = &'a mut dyn FnMut(&mut Mesh) -> Option<Vec<Update>>;

/// What a state held.
pub struct Resumed {
    pub loaded: Loaded,
    /// The updates since the snapshot. Only the leader has them.
    pub updates: Vec<Update>,
    pub batch: u64,
}

/// The files that hold a state.
pub fn files(folder: &Path) -> [PathBuf; 2] {
    [SNAPSHOT, LOG].map(|name| folder.join(name))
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
        let mut state =
            Self { folder: folder.into(), settings: asked, log_limit, snapshot_bytes: 0, lock, log: None };
        if let Mode::Resume(omitted) = mode {
            let saved = mesh.is_leader().then(|| snapshot::settings(&folder.join(SNAPSHOT)));
            let (saved, _) = from_leader(mesh, saved)?;
            if let Some(difference) = saved.difference(&state.settings, omitted) {
                let mend = "resume it as it was made, or name another folder";
                return Err(Error::input(difference).mend(mend).in_file(folder.display()));
            }
            state.settings = saved;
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
        let (mut loaded, batch) = snapshot::read(mesh, &self.folder.join(SNAPSHOT), needs)?;
        let opened = self.lock.is_some().then(|| Log::open(&self.folder.join(LOG), batch)).transpose();
        let mut updates = Vec::new();
        let mut end = None;
        if let Some((log, tail)) = agree(mesh, opened)? {
            remove_leftovers(&self.folder);
            self.log = Some(log);
            self.snapshot_bytes = loaded.facts.bytes;
            updates = tail.updates;
            end = Some((tail.batch, tail.was_torn));
        }
        let (batch, was_torn) = from_leader(mesh, end);
        if was_torn {
            let path = self.folder.join(LOG);
            let note = format!("{}: dropped a batch that was not written whole", path.display());
            loaded.facts.notes.push(note.into());
        }
        loaded.facts.undirected = self.settings.undirected;
        loaded.facts.delimiter = self.settings.delimiter();

        Ok(Resumed { loaded, updates, batch })
    }

    /// Makes the graph as it is after this batch the whole state.
    pub fn snapshot(&mut self, mesh: &mut Mesh, describe: Describe, batch: u64) -> Result<()> {
        let (path, log_path) = (self.folder.join(SNAPSHOT), self.folder.join(LOG));
        // A snapshot never stands without a log, so a missing log is known to be damage.
        let is_first = self.lock.is_some() && self.log.is_none();
        let create_log = || Log::create(&log_path, self.settings.version());
        agree(mesh, is_first.then(create_log).transpose())?;
        snapshot::write(mesh, &path, &self.settings, describe, batch)?;
        self.log = agree(mesh, self.lock.is_some().then(create_log).transpose())?;
        self.snapshot_bytes = path.metadata().map_or(0, |metadata| metadata.len());
        Ok(())
    }

    /// Logs a batch, and returns once it would survive a crash. Only the leader does anything.
    pub fn append(&mut self, batch: u64, records: &Records) -> Result<()> {
        self.log.as_mut().map_or(Ok(()), |log| log.append(batch, records))
    }

    /// Whether the log has reached its limit. Only the leader knows.
    pub fn is_snapshot_due(&self) -> bool {
        let limit = self.log_limit.unwrap_or((self.snapshot_bytes / 8).max(1 << 20));
        self.log.as_ref().is_some_and(|log| log.bytes() >= limit)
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
