//! The drivers: [`once`] takes a question from the input to its rows, and [`stream`] keeps them current.

pub(crate) mod id_range;
mod on_disk;
pub(crate) mod once;
mod start;
pub(crate) mod stream;
pub(crate) mod write;

use std::path::PathBuf;

use tidegraph_io::common::Progress;
use tidegraph_io::input::Input;
use tidegraph_io::updates::Feed;

use crate::cluster::Cluster;
use crate::problems::Question;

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

    /// This setup, made ready for one run.
    pub fn begin(&self) -> Self {
        let mut cluster = self.cluster.clone();
        cluster.traced |= self.audit;
        cluster.cancel.clone_from(&self.progress.cancel);
        if cluster.may_read_other_files() {
            let fingerprint = self.input.fingerprint(cluster.process_count() * cluster.threads);
            cluster = cluster
                .requiring("${checksum_all}", self.input.checksums_all)
                .requiring("the input", fingerprint);
        }
        Self { cluster, progress: self.progress.afresh(), ..self.clone() }
    }

    /// As [`begin`](Self::begin), under a question's limit too.
    pub fn begin_for(&self, question: &Question) -> Self {
        let mut setup = self.begin();
        setup.input.hints.thresholds.extend(&question.problem.thresholds);
        setup.cluster.serial_threshold =
            question.serial_threshold.into_iter().chain(self.cluster.serial_threshold).min();
        setup
    }
}
