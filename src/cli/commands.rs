//! The commands.

use clap::{ArgAction, ArgMatches, CommandFactory, Parser, Subcommand};

use super::files::{ConvertFlags, InfoFlags};
use super::generate::GenerateFlags;
use super::problems::{
    BccFlags, BfsFlags, BlockFlags, CcFlags, ColorFlags, MatchFlags, MsfFlags, Solving, TreeFlags,
};
use super::strong::SccFlags;
use crate::Result;
use crate::output::Destination;
use crate::problems::Question;
use crate::problems::blocks::BlockRows;
use crate::problems::coloring::{Coloring, IndependentSet};
use crate::run::once as job;
use crate::tools::compare::CompareFlags;

/// Finds the structure of big graphs, on one thread or on many processes.
#[derive(Parser)]
#[command(name = "tidegraph", version, disable_help_flag = true, max_term_width = 110)]
#[command(after_help = "Examples:
  tidegraph cc edges.txt              each vertex with its component
  tidegraph cc --help                 the options of one command")]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print help
    #[arg(long, global = true, action = ArgAction::Help, display_order = 1000)]
    help: Option<bool>,
}

#[derive(Subcommand)]
pub(crate) enum Command {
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
  tidegraph scc links.txt --algorithm min-label --trim --subgraph-threshold 50000
  tidegraph scc huge.txt.zst --memory 2G --temp-dir /scratch")]
    Scc(Solving<SccFlags>),
    /// Biconnected components: rows of a vertex and the two smallest vertices of a block that it is in
    #[command(after_help = "Examples:
  tidegraph bcc network.txt
  tidegraph bcc network.txt --edges -o blocks.csv
  tidegraph bcc roads.txt --algorithm tv --cc-algorithm sv --stats stats.json")]
    Bcc(Solving<BccFlags>),
    /// The edges whose removal splits a component
    Bridges(Solving<BlockFlags>),
    /// The vertices whose removal splits a component
    CutVertices(Solving<BlockFlags>),
    /// A spanning forest: rows of a vertex, its parent, its pre- and post-order numbers and its subtree's size
    Tree(Solving<TreeFlags>),
    /// Breadth-first search: rows of each vertex that is reached and its distance
    #[command(after_help = "Example:
  tidegraph bfs links.txt --source 17 --undirected")]
    Bfs(Solving<BfsFlags>),
    /// The minimum spanning forest: rows of an edge's ends and its weight
    #[command(after_help = "Examples:
  tidegraph msf distances.csv
  tidegraph msf scores.csv --columns left,right,score --maximum")]
    Msf(Solving<MsfFlags>),
    /// The greedy matching, with at least half the best weight: rows of an edge's ends and its weight
    #[command(
        after_help = "Edges are taken from the heaviest down. That guarantees half the weight of the best \
matching, and no more: of the path `a b 2`, `b c 3`, `c d 2` it takes only `b c 3`, where the best weighs 4."
    )]
    Match(Solving<MatchFlags>),
    /// A greedy coloring: rows of a vertex and a color that none of its neighbors has
    Color(Solving<ColorFlags>),
    /// A maximal independent set: vertices of which no two are neighbors, and to which none can be added
    Mis(Solving<ColorFlags>),
    /// Write the graph in another format
    #[command(after_help = "Examples:
  tidegraph convert edges.txt -o edges.tide     the binary form, which loads with no parsing
  tidegraph convert roads.gr.xz -o roads.parquet
  tidegraph convert pairs.csv --undirected --no-weights -o pairs.graph")]
    Convert(ConvertFlags),
    /// The graph's format, and its counts of vertices, edges, loops, repeats and degrees
    Info(InfoFlags),
    /// Run a command's algorithms side by side, check that they agree, and print what each cost
    #[command(after_help = "Examples:
  tidegraph compare cc edges.txt
  tidegraph compare scc links.txt --workers 1,2,4x1 --repeat 3 --time-limit 30 --csv
  tidegraph compare msf roads.gr --algorithms 'boruvka,boruvka --seas' --report msf.html
  tidegraph compare bfs links.txt -- --source 17")]
    Compare(CompareFlags),
    /// Write a synthetic graph, and on request a stream of updates to it
    #[command(after_help = "Examples:
  tidegraph generate rmat --vertices 1M -o social.txt
  tidegraph generate grid --vertices 4M --keep 0.65 --one-way 0.3 --weights 1000 -o road.txt
  tidegraph generate planted --vertices 30M --degree 5 --scc-size 400K -o planted.txt.zst
  tidegraph generate uniform --vertices 100K -o graph.txt --updates graph.updates")]
    Generate(GenerateFlags),
    /// Print a script with which a shell completes tidegraph's commands and flags
    #[command(after_help = "Example:
  tidegraph completions bash > ~/.local/share/bash-completion/completions/tidegraph")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub fn run(&self, matches: &ArgMatches) -> Result<()> {
        let (question, common): (Box<dyn Question>, _) = match self {
            Self::Cc(Solving { own, common }) => (Box::new(own.problem(common)?), common),
            Self::Scc(Solving { own, common }) => (own.question(common)?, common),
            Self::Bcc(Solving { own, common }) => (Box::new(own.problem(common)?), common),
            Self::Bridges(Solving { own, common }) => {
                (Box::new(own.problem(common, BlockRows::Bridges)?), common)
            }
            Self::CutVertices(Solving { own, common }) => {
                (Box::new(own.problem(common, BlockRows::CutVertices)?), common)
            }
            Self::Tree(Solving { own, common }) => (Box::new(own.problem(common)?), common),
            Self::Bfs(Solving { own, common }) => (Box::new(own.problem()), common),
            Self::Msf(Solving { own, common }) => (Box::new(own.problem(common)?), common),
            Self::Match(Solving { own, common }) => (Box::new(own.problem(common)?), common),
            Self::Color(Solving { own, common }) => (Box::new(Coloring(own.options(common)?)), common),
            Self::Mis(Solving { own, common }) => (Box::new(IndependentSet(own.options(common)?)), common),
            Self::Convert(flags) => return flags.run(matches),
            Self::Info(flags) => return flags.run(matches),
            Self::Compare(flags) => return flags.run(matches),
            Self::Generate(flags) => return flags.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Cli::command(), "tidegraph", &mut script);
                return Destination::open(None, None)?.finish_with(&script);
            }
        };
        job::run(question, common, matches)
    }
}
