//! Tells a program how its run is going.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tidegraph_engine::pregel::{CalledOff, Mesh};

use super::{Cancel, Phrase, Setting, Spelling};

/// Something that a run has to tell while it works. See `Graph::on_progress`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// This process has read more of the input.
    #[non_exhaustive]
    Reading {
        /// So far.
        bytes: u64,
        /// What it is known to have before it, or 0 for a pipe or a compressed file.
        total: u64,
    },
    /// Work of unknown length has begun, such as `numbering the vertices`.
    Stage(&'a str),
    /// A superstep has ended. Only process 0 is told.
    #[non_exhaustive]
    Superstep {
        /// The algorithm's name for what it is doing.
        phase: &'a str,
        /// Its supersteps so far.
        number: u64,
    },
    /// A scan of the edges on disk has got further.
    #[non_exhaustive]
    Scan {
        /// From 1.
        number: usize,
        /// The edges that it has read.
        read: u64,
        /// Those in the file.
        edges: u64,
    },
    /// What was guessed about the files, such as a header.
    Notes(&'a [String]),
    /// One of those notes, about a guess that could be wrong. It comes as soon as the input is read.
    Doubt(&'a str),
    /// An update removed what was absent.
    Warning(&'a str),
    /// Rows are about to be printed, and a progress bar would be in their way.
    Printing,
}

type Listener = Arc<dyn Fn(Event) + Send + Sync>;

/// A run's link to its caller: the listener for events, and the switch that cancels it.
#[derive(Clone, Default)]
pub struct Progress {
    pub listener: Option<Listener>,
    pub cancel: Option<Cancel>,
    /// How notes and warnings name settings, if not as a Rust program does.
    pub spelling: Option<Spelling>,
    bytes: Arc<AtomicU64>,
    total: Arc<AtomicU64>,
}

impl std::fmt::Debug for Progress {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Progress").finish_non_exhaustive()
    }
}

impl Progress {
    /// For a new run, which counts its bytes from 0.
    pub fn afresh(&self) -> Self {
        Self { bytes: Arc::default(), total: Arc::default(), ..self.clone() }
    }

    pub fn tell(&self, event: Event) {
        if let Some(listener) = &self.listener {
            listener(event);
        }
    }

    pub fn spell(&self, phrase: &Phrase) -> String {
        phrase.spelled(self.spelling.unwrap_or(Setting::to_string))
    }

    pub fn spell_all(&self, notes: &[Phrase]) -> Vec<String> {
        notes.iter().map(|note| self.spell(note)).collect()
    }

    /// Adds to the bytes that this process is known to have before it.
    pub(crate) fn expect_bytes(&self, bytes: u64) {
        self.total.fetch_add(bytes, Ordering::Relaxed);
    }

    /// Unwinds the worker if its run was cancelled. Reading passes no barrier, where it would otherwise learn that.
    pub(crate) fn end_if_cancelled(&self) {
        if self.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            std::panic::resume_unwind(Box::new(CalledOff));
        }
    }

    pub(crate) fn read_bytes(&self, bytes: u64) {
        self.end_if_cancelled();
        let bytes = self.bytes.fetch_add(bytes, Ordering::Relaxed) + bytes;
        self.tell(Event::Reading { bytes, total: self.total.load(Ordering::Relaxed) });
    }

    pub fn scanned(&self, number: usize, read: u64, edges: u64) {
        self.tell(Event::Scan { number, read, edges });
    }

    pub fn stage(&self, name: &str) {
        self.tell(Event::Stage(name));
    }

    /// Tells of every superstep from now on.
    pub fn follow(&self, mesh: &mut Mesh) {
        if mesh.is_leader()
            && let Some(listener) = self.listener.clone()
        {
            mesh.observe(move |phase| {
                if !phase.name.is_empty() {
                    listener(Event::Superstep { phase: &phase.name, number: phase.supersteps });
                }
            });
        }
    }

    /// Tells the notes that are not routine, on the leader alone.
    pub fn doubts(&self, mesh: &Mesh, notes: &[Phrase]) {
        for note in notes.iter().filter(|note| mesh.is_leader() && !note.is_routine()) {
            self.tell(Event::Doubt(&self.spell(note)));
        }
    }

    /// Tells the notes, on the leader alone.
    pub fn notes(&self, mesh: &Mesh, notes: &[String]) {
        if mesh.is_leader() && !notes.is_empty() {
            self.tell(Event::Notes(notes));
        }
    }
}
