//! The commands.

use clap::{ArgAction, ArgMatches, Parser, Subcommand};

use super::job;
use super::problems::{CcFlags, ProblemFlags, SccFlags, Solving};
use crate::Result;

/// Finds the structure of big graphs, on one thread or on many processes.
#[derive(Parser)]
#[command(name = "tidegraph", version, disable_help_flag = true, max_term_width = 110)]
#[command(after_help = "Examples:
  tidegraph cc edges.txt              each vertex with its component
  tidegraph cc --help                 the options of one command")]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print help
    #[arg(long, global = true, action = ArgAction::Help, display_order = 1000)]
    help: Option<bool>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Connected components: rows of a vertex and the smallest vertex of its component
    #[command(after_help = "Examples:
  tidegraph cc edges.txt
  tidegraph cc pairs.csv --columns left,right,score --min-weight 0.9 -o clusters.csv
  tidegraph cc edges.txt.gz --sizes --consecutive --min-size 10
  tidegraph cc edges.txt --algorithm gd --stats stats.json -n 4 --spawn")]
    Cc(Solving<CcFlags>),
    /// Strongly connected components: rows of a vertex and the smallest vertex of its component
    #[command(after_help = "Examples:
  tidegraph scc links.txt --sizes --min-size 2
  tidegraph scc imports.csv --topological
  tidegraph scc links.txt --algorithm min-label --trim --subgraph-threshold 50000")]
    Scc(Solving<SccFlags>),
}

impl Command {
    pub fn run(self, matches: &ArgMatches) -> Result<()> {
        match self {
            Self::Cc(flags) => solve(flags, matches),
            Self::Scc(flags) => solve(flags, matches),
        }
    }
}

fn solve(Solving { own, common }: Solving<impl ProblemFlags>, matches: &ArgMatches) -> Result<()> {
    job::run(Box::new(own.problem(common.seed)?), &common, matches)
}
