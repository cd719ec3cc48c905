//! Each problem: what it needs of the graph, which dataflow solves it, and what its rows are.

pub(crate) mod blocks;
pub(crate) mod coloring;
pub(crate) mod components;
pub(crate) mod strong;
pub(crate) mod trees;
pub(crate) mod weighted;

use std::time::Instant;

use tidegraph_dataflows::live::{LiveGraph, Maintainer, Repeats};
use tidegraph_dataflows::pregel::{EdgeList, Mesh};

use crate::input::{Input, Loaded, Names, Needs, load};
use crate::output::Table;
use crate::report::Progress;
use crate::{Error, Result, Stats};

/// A question about a graph, and how to answer it.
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

    /// Which of an edge's repeated lines counts, if weights matter.
    fn repeats(&self) -> Option<Repeats> {
        None
    }

    /// Refuses settings that cannot work with updates.
    fn check_live(&self) -> Result<()> {
        Err(Error::input("this result cannot be kept current; drop --updates and --window"))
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
    let Loaded { edges, names, notes, .. } = loaded;

    progress.follow(mesh);
    let result = compute(mesh, edges, &names)?;
    stats.add_phases(mesh.take_phases());
    stats.seconds.compute = started.elapsed().as_secs_f64() - stats.seconds.load;
    Ok(Computed { result, names, stats, notes })
}

/// Loads the graph and solves a problem on it.
pub(crate) fn solve(
    mesh: &mut Mesh,
    input: &Input,
    problem: &dyn Problem,
    progress: &Progress,
) -> Result<Computed<Solution>> {
    problem.check()?;
    let mut solved = load_and_compute(mesh, input, problem.needs(), progress, |mesh, edges, names| {
        problem.solve(mesh, edges, names)
    })?;
    problem.algorithm().clone_into(&mut solved.stats.algorithm);
    Ok(solved)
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
