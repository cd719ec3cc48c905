//! Each problem: what it needs of the graph, which dataflow solves it, and what its rows are.

pub(crate) mod blocks;
pub(crate) mod coloring;
pub(crate) mod components;
pub(crate) mod on_disk;
pub(crate) mod strong;
pub(crate) mod trees;
pub(crate) mod weighted;

use std::collections::BTreeMap;
use std::time::Instant;

use tidegraph_dataflows::incremental::{LiveGraph, Maintainer, Repeats};
use tidegraph_dataflows::pregel::{EdgeList, Mesh};

use crate::common::Progress;
use crate::input::{Input, Loaded, Names, Needs, load};
use crate::output::Table;
use crate::verify::{self, Claim};
use crate::{Cluster, Error, Result, Stats};

/// Anything that turns an input into rows.
pub(crate) trait Question: Send + Sync {
    /// The names of the rows' columns.
    fn column_names(&self) -> &'static [&'static str];

    /// Runs on every worker. It may fail only on all of them together.
    fn answer(&self, mesh: &mut Mesh, input: &Input, progress: &Progress) -> Result<Computed<Solution>>;

    /// What the rows are, for `--verify`.
    fn claim(&self) -> Claim;

    /// `None` if the edges are not held in memory.
    fn as_problem(&self) -> Option<&dyn Problem> {
        None
    }
}

impl dyn Question {
    /// The workers to use, of those on offer. A memory budget holds for a single one.
    pub fn workers(&self, cluster: &Cluster) -> Result<Cluster> {
        match self.as_problem().filter(|problem| problem.needs().budget.is_none()) {
            Some(problem) => problem.check().map(|()| cluster.clone()),
            None if cluster.process_count() == 1 => Ok(Cluster::threads(1).traced(cluster.traced)),
            None => Err(one_machine_only()),
        }
    }
}

pub(crate) fn one_machine_only() -> Error {
    Error::input(
        "--memory and the algorithms on disk keep all vertices in one process; drop -n, or drop them to spread the graph over the processes' memory",
    )
}

impl<P: Problem> Question for P {
    fn column_names(&self) -> &'static [&'static str] {
        self.columns()
    }

    fn answer(&self, mesh: &mut Mesh, input: &Input, progress: &Progress) -> Result<Computed<Solution>> {
        let (mut needs, mut copy) = (self.needs(), None);
        needs.forest_only &= !input.verify;
        let mut solved = load_and_compute(mesh, input, needs, progress, |mesh, edges, names| {
            copy = input.verify.then(|| edges.clone());
            self.solve(mesh, edges, names)
        })?;
        self.algorithm().clone_into(&mut solved.stats.algorithm);
        if let Some(edges) = copy {
            progress.stage("verifying");
            verify::table(mesh, &self.rows_are(), edges, &solved.names, &solved.result.table)?;
        }
        Ok(solved)
    }

    fn claim(&self) -> Claim {
        self.rows_are()
    }

    fn as_problem(&self) -> Option<&dyn Problem> {
        Some(self)
    }
}

/// A question about a graph in memory, and how to answer it.
pub(crate) trait Problem: Send + Sync {
    /// The algorithm's name, for the statistics.
    fn algorithm(&self) -> &'static str;

    fn needs(&self) -> Needs;

    /// Refuses settings that cannot work.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Runs on every worker. It may fail only on all of them together.
    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, names: &Names) -> Result<Solution>;

    /// The names of the rows' columns.
    fn columns(&self) -> &'static [&'static str];

    fn rows_are(&self) -> Claim;

    /// Which of an edge's repeated lines counts, if weights matter.
    fn repeats(&self) -> Option<Repeats> {
        None
    }

    /// The flags that change the rows of a live result, as they are typed.
    fn live_flags(&self) -> String {
        String::new()
    }

    /// Refuses settings that cannot work with updates.
    fn check_live(&self) -> Result<()> {
        Err(Error::input("this result cannot be kept current; drop --updates, --window and --state"))
    }

    /// Called on every worker, and only if `check_live` has passed.
    fn maintainer(&self, _: &mut Mesh, _: &LiveGraph) -> Box<dyn Maintainer> {
        unreachable!("refused by check_live")
    }
}

/// One worker's rows, and a few words on the whole result.
pub(crate) struct Solution {
    pub table: Table,
    pub summary: String,
    /// In a traced run that finds components, how many there are of each size.
    pub sizes: Vec<(u64, u64)>,
}

impl Solution {
    fn new(table: Table, summary: String) -> Self {
        Self { table, summary, sizes: Vec::new() }
    }
}

/// How many of all workers' sizes there are of each, if the run is traced. Zeros do not count.
fn histogram(mesh: &mut Mesh, sizes: &[u32]) -> Vec<(u64, u64)> {
    let mut counts = BTreeMap::<u64, u64>::new();
    if mesh.is_traced() {
        sizes.iter().filter(|&&size| size > 0).for_each(|&size| *counts.entry(size.into()).or_default() += 1);
        for (size, count) in mesh.all_gather(std::mem::take(&mut counts)).into_iter().flatten() {
            *counts.entry(size).or_default() += count;
        }
    }
    counts.into_iter().collect()
}

/// What loading and computing leave on one worker.
pub(crate) struct Computed<T> {
    pub result: T,
    pub names: Names,
    pub stats: Stats,
    pub notes: Vec<String>,
}

/// Loads the graph and runs `compute` on it, measuring both.
pub(crate) fn load_and_compute<T>(
    mesh: &mut Mesh,
    input: &Input,
    needs: Needs,
    progress: &Progress,
    compute: impl FnOnce(&mut Mesh, EdgeList, &Names) -> Result<T>,
) -> Result<Computed<T>> {
    let started = Instant::now();
    let loaded = load(mesh, input, needs, progress)?;
    let mut stats = Stats::of_loaded(mesh, &loaded, started);
    let Loaded { edges, names, facts, .. } = loaded;
    if needs.budget.is_some() {
        (stats.scans, stats.blocks) = (Some(1), Some(facts.bytes.div_ceil(1 << 16)));
    }

    progress.follow(mesh);
    let result = compute(mesh, edges, &names)?;
    stats.take_counts(mesh);
    stats.seconds.compute = started.elapsed().as_secs_f64() - stats.seconds.load;
    Ok(Computed { result, names, stats, notes: facts.notes })
}

/// The names of a problem's algorithms, as the command line and the statistics spell them.
pub(crate) trait Named: Copy + PartialEq + Send + Sync + 'static {
    /// Each algorithm with its name and a line of help; the default comes first.
    const ALL: &'static [(Self, &'static str, &'static str)];

    fn name(self) -> &'static str {
        Self::ALL.iter().find(|entry| entry.0 == self).expect("every algorithm is listed").1
    }
}

fn check_live_algorithm(algorithm: impl Named) -> Result<()> {
    match algorithm.name() {
        "auto" | "differential" => Ok(()),
        name => {
            Err(Error::input(format!("{name} cannot follow updates; use the algorithm auto or differential")))
        }
    }
}
