//! The drivers: [`once`] takes a question from the input to its rows, and [`stream`] keeps them current.

mod agreement;
mod batch;
pub(crate) mod client;
mod follow;
pub(crate) mod id_range;
mod interruptible;
mod on_disk;
pub(crate) mod once;
mod salvage;
mod start;
pub(crate) mod stream;
pub(crate) mod write;

use std::path::PathBuf;

use tidegraph_io::common::{Phrase, Progress};
use tidegraph_io::durable::is_state;
use tidegraph_io::input::Input;
use tidegraph_io::updates::Feed;

use crate::cluster::Cluster;
use crate::problems::Question;
use crate::{Error, Result};

/// All that a run needs to know but its question.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setup {
    pub input: Input,
    pub cluster: Cluster,
    pub progress: Progress,
    /// Whether the statistics hold the run against the bounds of a practical Pregel algorithm.
    pub audit: bool,
    /// Where batches come from, apart from the program itself.
    pub feed: Option<Feed>,
    /// The folder that makes batches durable.
    pub state: Option<PathBuf>,
    /// The length of its log at which a snapshot is due.
    pub log_limit: Option<u64>,
    /// Whether the rows are wanted in one fixed type, so that a state's own flags may not change them.
    pub is_typed: bool,
    /// The thresholds of a live result.
    pub tuning: crate::Tuning,
}

impl Setup {
    pub fn is_live(&self) -> bool {
        self.feed.is_some() || self.state.is_some()
    }

    /// A state's files would otherwise be read as parts of a graph, and be called damaged.
    pub fn refuse_state_as_graph(&self) -> Result<()> {
        let Some(folder) = self.input.paths.iter().find(|path| is_state(path)) else { return Ok(()) };
        let error =
            Error::input("it is a state, not a graph").mend("resume it with ${state}, and give no graph");
        Err(error.in_file(folder.display()))
    }

    /// Has processes that were started apart refuse each other unless they have the same `value`.
    pub fn requiring(mut self, subject: impl Into<Phrase>, value: impl ToString) -> Self {
        if self.cluster.may_read_other_files() {
            self.cluster = self.cluster.requiring(subject, value);
        }
        self
    }

    /// This setup, made ready for one run. `call` names the method that asks for it.
    pub fn begin(&self, call: &str) -> Self {
        let mut setup = Self { progress: self.progress.afresh(), ..self.clone() };
        setup.cluster.traced |= self.audit;
        setup.cluster.cancel.clone_from(&self.progress.cancel);
        agreement::on_input(setup.requiring("the call", call))
    }

    /// As [`begin`](Self::begin), under a question's limit too.
    pub fn begin_for(&self, call: &str, question: &Question) -> Self {
        let mut setup = agreement::on_question(self.clone(), question).begin(call);
        setup.input.hints.thresholds.extend(&question.problem.thresholds);
        setup.cluster.serial_threshold =
            question.serial_threshold.into_iter().chain(self.cluster.serial_threshold).min();
        setup
    }
}
