//! For each problem: its settings, what it needs of the graph, which dataflow solves it, what its rows are, how they are
//! checked, and its typed methods on [`Graph`](crate::Graph).

pub(crate) mod bcc;
pub(crate) mod catalog;
pub(crate) mod cc;
pub(crate) mod coloring;
pub(crate) mod distances;
pub(crate) mod labels;
pub(crate) mod matching;
pub(crate) mod msf;
pub(crate) mod own;
pub(crate) mod scc;
pub(crate) mod settings;
pub(crate) mod tree;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use tidegraph_dataflows::live::Maintainer;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::{Repeats, Table};
use tidegraph_dataflows::scc::disk;
use tidegraph_io::common::{Phrase, Setting};
use tidegraph_io::input::{Budget, Input, Names, Needs};
use tidegraph_io::output::Heading;

use crate::report::AtThreshold;
use crate::verify::view::View;
use crate::verify::{Row, Whole};
use crate::{Error, Result};

/// A problem, an algorithm for it, and the rows that are wanted: all that a command's own settings say.
///
/// Give it to [`Graph::ask`](crate::Graph::ask) or [`Graph::write`](crate::Graph::write).
#[derive(Clone)]
#[must_use]
pub struct Question {
    pub(crate) problem: Arc<dyn Problem>,
    pub(crate) memory: Option<Budget>,
    pub(crate) temp_dir: Option<PathBuf>,
    pub(crate) serial_threshold: Option<u64>,
}

impl Question {
    pub(crate) fn of(problem: impl Problem + 'static) -> Self {
        Self { problem: Arc::new(problem), memory: None, temp_dir: None, serial_threshold: None }
    }

    /// This question, as it is to be asked of that input.
    pub(crate) fn of_input(&self, input: &Input) -> Self {
        match self.problem.for_multigraph() {
            Some(problem) if input.hints.multigraph => Self { problem, ..self.clone() },
            _ => self.clone(),
        }
    }
}

impl std::fmt::Debug for Question {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} --algorithm {}", self.problem.command(), self.problem.algorithm())
    }
}

/// Where a problem can keep its edges.
#[derive(Clone, Copy)]
pub(crate) enum Storage {
    Memory,
    /// Nowhere, so a memory budget need only cover the vertices.
    None,
    /// In memory if they fit, and else on disk. The labels that come from there allow only some rows.
    Either(Option<View>),
    Disk(disk::Options, View),
}

pub(crate) trait Problem: Send + Sync {
    /// The command's name. A state folder keeps it.
    fn command(&self) -> &'static str;

    /// The algorithm's name, for the statistics.
    fn algorithm(&self) -> &'static str;

    /// The names of the rows' columns.
    fn columns(&self) -> &[Heading];

    /// The rows that an independent method gives. Where several results are right, it is the one closest to `rows`.
    fn expected(&self, graph: &Whole, rows: &[Row]) -> Result<Vec<Row>, String>;

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn storage(&self) -> Storage {
        Storage::Memory
    }

    /// Whether it is a user's own dataflow. That has no check, and answers a graph at rest as a first batch.
    fn is_users_own(&self) -> bool {
        false
    }

    /// Refuses settings that cannot work.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// The least weights at which it looks at the graph, if it has several.
    fn thresholds(&self) -> &[f64] {
        &[]
    }

    /// The same problem where each line is an edge of its own, if that makes a difference.
    fn for_multigraph(&self) -> Option<Arc<dyn Problem>> {
        None
    }

    /// What users should know of their graph before they trust the rows. Every worker calls this.
    fn caution(&self, _: &mut Mesh, _: &EdgeList) -> Option<Phrase> {
        None
    }

    /// Runs on every worker. It may fail only on all of them together.
    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, names: &Names) -> Result<Solution>;

    /// The way to keep the rows current, or why there is none.
    fn maintenance(&self) -> Result<Maintenance> {
        let mend = "drop ${updates}, ${window} and ${state}";
        Err(Error::input("this result cannot be kept current").mend(mend))
    }
}

/// How a problem follows updates.
pub(crate) struct Maintenance {
    /// Which of an edge's repeated lines counts, if weights matter.
    pub repeats: Option<Repeats>,
    /// The settings that change the rows. A state folder keeps them.
    pub stored: Vec<Setting>,
    /// Whether a run that resumes without such settings takes the state's.
    pub adopts_stored: bool,
    /// Vertices without which there may be no rows.
    pub awaited: Vec<crate::Vertex>,
    /// Called on every worker.
    pub start: Box<dyn Fn(&mut Mesh) -> Maintainer>,
}

impl Maintenance {
    fn new(algorithm: &str, start: impl Fn(&mut Mesh) -> Maintainer + 'static) -> Result<Self> {
        if !["auto", "differential"].contains(&algorithm) {
            let error = Error::input(format!("{algorithm} cannot follow updates"));
            return Err(error.mend("use the algorithm auto or differential"));
        }
        Ok(Self {
            repeats: None,
            stored: Vec::new(),
            adopts_stored: false,
            awaited: Vec::new(),
            start: Box::new(start),
        })
    }
}

/// One worker's rows, and a few words on the whole result.
pub(crate) struct Solution {
    pub table: Table,
    pub summary: String,
    /// In a traced run that finds components, how many there are of each size.
    pub sizes: Vec<(u64, u64)>,
    pub thresholds: Vec<AtThreshold>,
}

impl Solution {
    fn new(table: Table, summary: String) -> Self {
        Self { table, summary, sizes: Vec::new(), thresholds: Vec::new() }
    }
}

/// How many of all workers' sizes there are of each, if the run is traced. Zeros do not count.
fn histogram(mesh: &mut Mesh, sizes: &[u32]) -> Vec<(u64, u64)> {
    if !mesh.is_traced() {
        return Vec::new();
    }
    let mut own = BTreeMap::<u64, u64>::new();
    for &size in sizes.iter().filter(|&&size| size > 0) {
        *own.entry(size.into()).or_default() += 1;
    }
    let mut counts = BTreeMap::new();
    for (size, count) in mesh.all_gather(own).into_iter().flatten() {
        *counts.entry(size).or_default() += count;
    }
    counts.into_iter().collect()
}
