//! Counts of supersteps, messages and bytes, by phase.

use std::time::Instant;

use serde::{Deserialize, Serialize};

/// What one phase of an algorithm cost. A phase that recurs under one name is added up.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Phase {
    /// The name that the algorithm gave it.
    pub name: String,
    /// The round, from 1, in an algorithm that counts its rounds apart.
    #[serde(default)]
    pub round: Option<u64>,
    /// In an algorithm that splits the graph, the vertices of the largest part that this phase left open.
    #[serde(default)]
    pub largest_subgraph: Option<u64>,
    /// In the same, the vertices of the largest component that the round found.
    #[serde(default)]
    pub largest_component: Option<u64>,
    /// In graph decomposition, the colors that were merged through the master.
    #[serde(default)]
    pub colors: Option<u64>,
    /// Barriers between the workers.
    pub supersteps: u64,
    /// Messages sent, before combining.
    pub messages: u64,
    /// Bytes that went from one worker to another.
    pub bytes: u64,
    /// Edges that were gathered on a single worker and finished there.
    pub serial_edges: u64,
    /// The longest that any worker spent in it.
    pub seconds: f64,
}

impl Phase {
    /// Adds another worker's view of the same phase.
    pub(super) fn absorb(&mut self, other: &Self) {
        self.messages += other.messages;
        self.bytes += other.bytes;
        self.serial_edges += other.serial_edges;
        self.seconds = self.seconds.max(other.seconds);
    }
}

/// What one batch cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BatchCounts {
    /// Its supersteps, or the rounds of all loops of a differential dataflow.
    pub supersteps: u64,
    /// Its messages, or the records of a differential dataflow that went from one worker to another.
    pub messages: u64,
    /// The bytes that went from one worker to another. For records that is their size in memory, without any text.
    pub bytes: u64,
    /// The records in all of a differential dataflow's arrangements afterwards.
    pub arranged: u64,
}

/// One worker's counts, by phase.
pub(super) struct Meter {
    pub phases: Vec<Phase>,
    /// The index of the current phase. The first has no name, and takes whatever happens outside an algorithm.
    pub current: usize,
    since: Instant,
    /// While set, the phases of building blocks count towards the task that runs them.
    pub pinned: bool,
    pub round: Option<u64>,
}

impl Meter {
    pub fn new() -> Self {
        Self { phases: vec![Phase::default()], current: 0, since: Instant::now(), pinned: false, round: None }
    }

    pub fn current(&mut self) -> &mut Phase {
        &mut self.phases[self.current]
    }

    pub fn enter(&mut self, name: &str) {
        let round = if name.is_empty() { None } else { self.round };
        let is_wanted = |phase: &Phase| phase.name == name && phase.round == round;
        if self.pinned || is_wanted(self.current()) {
            return;
        }
        self.charge_time();
        self.current = self.phases.iter().rposition(is_wanted).unwrap_or(self.phases.len());
        if self.current == self.phases.len() {
            self.phases.push(Phase { name: name.to_owned(), round, ..Phase::default() });
        }
    }

    /// Returns the named phases and starts afresh.
    pub fn take(&mut self) -> Vec<Phase> {
        self.charge_time();
        std::mem::replace(self, Self::new()).phases.split_off(1)
    }

    pub fn charge_time(&mut self) {
        let started = std::mem::replace(&mut self.since, Instant::now());
        self.current().seconds += (self.since - started).as_secs_f64();
    }
}
