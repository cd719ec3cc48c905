//! For each problem: its settings, what it needs of the graph, which dataflow solves it, what its rows are, how they are
//! checked, and its typed methods on [`Graph`](crate::Graph).

pub(crate) mod bcc;
pub(crate) mod catalog;
pub(crate) mod cc;
pub(crate) mod coloring;
pub(crate) mod distances;
pub(crate) mod labels;
mod lasting;
pub(crate) mod matching;
pub(crate) mod msf;
pub(crate) mod own;
mod problem;
pub(crate) mod scc;
pub(crate) mod settings;
pub(crate) mod tree;

use std::path::PathBuf;
use std::sync::Arc;

use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::{Repeats, Table};
use tidegraph_io::common::{Setting, counted, setting};
use tidegraph_io::input::{Budget, Input, Needs};
use tidegraph_io::output::ColumnKind::{Counts, Ids, Vertices};
use tidegraph_io::output::Heading;

use self::catalog::{Command, Listed, Named, listed};
use self::problem::histogram;
pub(crate) use self::problem::{Maintenance, Problem, Solution, Storage};
use self::settings::{Field, Group, Settings, Shared, field};

/// A problem, an algorithm for it, and the rows that are wanted: all that a command's own settings say.
///
/// Give it to [`Graph::ask`](crate::Graph::ask) or [`Graph::write`](crate::Graph::write).
#[derive(Clone)]
#[must_use]
pub struct Question {
    pub(crate) problem: Arc<Problem>,
    pub(crate) memory: Option<Budget>,
    pub(crate) temp_dir: Option<PathBuf>,
    pub(crate) serial_threshold: Option<u64>,
}

impl Question {
    pub(crate) fn of(problem: Problem) -> Self {
        Self { problem: Arc::new(problem), memory: None, temp_dir: None, serial_threshold: None }
    }

    /// All that it was asked with, apart from its command, its algorithm, defaults and what concerns the disk.
    pub(crate) fn settings(&self) -> Vec<Setting> {
        let mut settings = self.problem.settings.clone();
        let threshold = self.serial_threshold.map(|edges| setting("serial_threshold").to(edges));
        settings.extend(threshold.filter(|threshold| !self.problem.settings.contains(threshold)));
        settings
    }

    /// This question, as it is to be asked of that input.
    pub(crate) fn of_input(&self, input: &Input) -> Self {
        match &self.problem.for_multigraph {
            Some(problem) if input.hints.multigraph => Self { problem: Arc::clone(problem), ..self.clone() },
            _ => self.clone(),
        }
    }
}

impl std::fmt::Debug for Question {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} --algorithm {}", self.problem.command, self.problem.algorithm)
    }
}
