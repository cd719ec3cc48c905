//! For each problem: its flags, what it needs of the graph, which dataflow solves it, and what its rows are.

pub(crate) mod blocks;
pub(crate) mod catalog;
pub(crate) mod coloring;
pub(crate) mod components;
pub(crate) mod distances;
pub(crate) mod forest;
pub(crate) mod labels;
pub(crate) mod matching;
pub(crate) mod own;
pub(crate) mod profiles;
pub(crate) mod strong;
pub(crate) mod thresholds;
pub(crate) mod trees;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use tidegraph_dataflows::live::Maintainer;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::{Repeats, Table};
use tidegraph_dataflows::scc::disk;
use tidegraph_io::input::{Budget, Input, Names, Needs};
use tidegraph_io::output::Heading;

use crate::report::AtThreshold;
use crate::verify::Claim;
use crate::verify::view::View;
use crate::{Error, Result};

/// A problem, an algorithm for it, and the rows that are wanted: all that a command's own flags say.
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
        let other = input.hints.multigraph.then(|| self.problem.for_multigraph()).flatten();
        Self { problem: other.unwrap_or_else(|| Arc::clone(&self.problem)), ..self.clone() }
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

    /// What the rows are, for `--verify`.
    fn claim(&self) -> Claim;

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn storage(&self) -> Storage {
        Storage::Memory
    }

    /// Whether even a graph at rest is answered as the first batch of a live result.
    fn is_always_live(&self) -> bool {
        false
    }

    /// Refuses settings that cannot work.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Those that it holds the weights against.
    fn thresholds(&self) -> &[f64] {
        &[]
    }

    /// The same problem where each line is an edge of its own, if that makes a difference.
    fn for_multigraph(&self) -> Option<Arc<dyn Problem>> {
        None
    }

    /// What users should know of their graph before they trust the rows. Every worker calls this.
    fn caution(&self, _: &mut Mesh, _: &EdgeList) -> Option<String> {
        None
    }

    /// Runs on every worker. It may fail only on all of them together.
    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, names: &Names) -> Result<Solution>;

    /// The way to keep the rows current, or why there is none.
    fn upkeep(&self) -> Result<Upkeep> {
        Err(Error::input("this result cannot be kept current; drop --updates, --window and --state"))
    }
}

/// How a problem follows updates.
pub(crate) struct Upkeep {
    /// Which of an edge's repeated lines counts, if weights matter.
    pub repeats: Option<Repeats>,
    /// The flags that change the rows, as they are typed. A state folder keeps them.
    pub flags: String,
    /// Whether a run that resumes without such flags takes the state's.
    pub takes_flags: bool,
    /// Vertices without which there may be no rows.
    pub awaited: Vec<crate::Vertex>,
    /// Called on every worker.
    pub start: Box<dyn Fn(&mut Mesh) -> Maintainer>,
}

impl Upkeep {
    fn new(algorithm: &str, start: impl Fn(&mut Mesh) -> Maintainer + 'static) -> Result<Self> {
        if !["auto", "differential"].contains(&algorithm) {
            let cause = format!("{algorithm} cannot follow updates; use the algorithm auto or differential");
            return Err(Error::input(cause));
        }
        Ok(Self {
            repeats: None,
            flags: String::new(),
            takes_flags: false,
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
