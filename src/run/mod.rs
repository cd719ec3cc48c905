//! The drivers: [`once`] takes a question from the input to its rows, and [`stream`] keeps them current.

mod agreement;
mod batch;
mod begin;
pub(crate) mod client;
mod commit;
mod follow;
pub(crate) mod id_range;
mod interruptible;
mod on_disk;
pub(crate) mod once;
mod printer;
mod salvage;
mod start;
pub(crate) mod stream;
pub(crate) mod write;

use std::path::PathBuf;

use tidegraph_dataflows::pregel::Mesh;
use tidegraph_io::common::{Phrase, Progress};
use tidegraph_io::durable::is_state;
use tidegraph_io::input::{Input, Previous, is_stdin};
use tidegraph_io::updates::{Feed, UpdateOptions};

use crate::cluster::Cluster;
use crate::problems::Question;
use crate::{Error, Result, Vertex};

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
    pub update_options: UpdateOptions,
    /// Whether a vertex outlasts its last edge.
    pub keeps_vertices: bool,
    /// The result whose lasting ids the first one takes over.
    pub previous: Option<Previous>,
    /// The folder that makes batches durable.
    pub state: Option<PathBuf>,
    /// The length of its log at which a snapshot is due.
    pub log_limit: Option<u64>,
    /// How many of its last batches have their changes kept.
    pub keep_batches: Option<u64>,
    /// Whether the rows are wanted in one fixed type, so that a state's own flags may not change them.
    pub is_typed: bool,
    /// The thresholds of a live result.
    pub tuning: crate::Tuning,
}

impl Setup {
    pub fn is_live(&self) -> bool {
        self.feed.is_some() || self.state.is_some()
    }

    /// This worker's share of the previous result, if there is one. Every worker calls this.
    pub fn read_previous(&self, mesh: &mut Mesh) -> Result<Option<Vec<(Vertex, u64)>>> {
        self.previous.as_ref().map(|previous| mesh.uncounted(|mesh| previous.read(mesh))).transpose()
    }

    /// Refuses to read standard input for two things.
    pub fn refuse_sharing_stdin(&self) -> Result<()> {
        let graph = self.input.paths.iter().chain(&self.input.vertex_file).find(|path| is_stdin(path));
        let others =
            self.feed.iter().flat_map(Feed::paths).chain(self.previous.as_ref().and_then(Previous::path));
        if usize::from(graph.is_some()) + others.filter(|path| is_stdin(path)).count() > 1 {
            let cause =
                "standard input cannot carry both the graph and its updates, nor any other two inputs";
            return Err(Error::input(cause).mend("give a file for one"));
        }
        Ok(())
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
