//! The commands.

use clap::{ArgAction, ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use super::claims::ClaimFlags;
use super::compare::CompareFlags;
use super::files::{ConvertFlags, InfoFlags};
use super::generate::GenerateFlags;
use super::solve::{SolveFlags, grouped};
use super::{print, questions};
use crate::Result;
use crate::api::{COMMANDS, Command};

/// Finds the structure of big graphs, on one thread or on many processes.
#[derive(Parser)]
#[command(name = "tidegraph", version, disable_help_flag = true, max_term_width = 110)]
#[command(after_help = "Examples:
  tidegraph cc edges.txt              each vertex with its component
  tidegraph cc --help                 the options of one command")]
struct Cli {
    /// Print help
    #[arg(long, global = true, action = ArgAction::Help, display_order = 1000)]
    help: Option<bool>,
}

#[derive(Subcommand)]
enum Tool {
    /// Write the graph in another format
    #[command(after_help = "Examples:
  tidegraph convert edges.txt -o edges.tide     the binary form, which loads with no parsing
  tidegraph convert roads.gr.xz -o roads.parquet
  tidegraph convert pairs.csv --undirected --no-weights -o pairs.graph")]
    Convert(ConvertFlags),
    /// The graph's format, and its counts of vertices, edges, loops, repeats and degrees; or a state's command and last batch
    Info(InfoFlags),
    /// Run a command's algorithms side by side, check that they agree, and print what each cost
    #[command(after_help = "Examples:
  tidegraph compare cc edges.txt
  tidegraph compare scc links.txt --workers 1,2,4x1 --repeat 3 --time-limit 30 --csv
  tidegraph compare msf roads.gr --algorithms 'boruvka,boruvka --seas' --report msf.html
  tidegraph compare bfs links.txt -- --source 17")]
    Compare(CompareFlags),
    /// Test the papers' claims and the stated bounds, on synthetic graphs in both orders and on your own
    #[command(after_help = "Examples:
  tidegraph claims --report claims.html
  tidegraph claims roads.gr links.txt --only yan,feng --seeds 5 -o claims.md")]
    Claims(ClaimFlags),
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

/// A command for each problem, and then the tools.
pub(super) fn definition() -> clap::Command {
    let problems =
        COMMANDS.iter().map(|command| grouped(SolveFlags::augment_args(questions::definition(command))));
    Tool::augment_subcommands(Cli::command().subcommands(problems))
        .subcommand_required(true)
        .arg_required_else_help(true)
}

pub(super) fn run(matches: &ArgMatches) -> Result<()> {
    if let Some((name, own)) = matches.subcommand()
        && let Ok(command) = Command::named(name)
    {
        let flags = SolveFlags::from_arg_matches(own).unwrap_or_else(|error| error.exit());
        return flags.run(&questions::question(command, own)?, matches);
    }
    match Tool::from_arg_matches(matches).unwrap_or_else(|error| error.exit()) {
        Tool::Convert(flags) => flags.run(matches),
        Tool::Info(flags) => flags.run(matches),
        Tool::Compare(flags) => flags.run(matches),
        Tool::Claims(flags) => flags.run(),
        Tool::Generate(flags) => flags.run(),
        Tool::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut definition(), "tidegraph", &mut script);
            print(script)
        }
    }
}
