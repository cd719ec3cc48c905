//! The commands, each with the flags that are its own.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, ArgMatches, Args, Parser, Subcommand};
use tidegraph_dataflows::cc;

use super::flags::Common;
use super::job;
use crate::problems::Named;
use crate::problems::components::{Connected, View};
use crate::{Error, Result};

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
    Cc(CcFlags),
}

impl Command {
    pub fn run(self, matches: &ArgMatches) -> Result<()> {
        match self {
            Self::Cc(flags) => job::run(Box::new(flags.problem()?), &flags.common, matches),
        }
    }
}

fn algorithm<A: Named>() -> impl TypedValueParser<Value = A> {
    PossibleValuesParser::new(A::ALL.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help)))
        .map(|name| A::ALL.iter().find(|entry| entry.1 == name).expect("one of the possible values").0)
}

/// Refuses a flag that was given to an algorithm that would ignore it.
fn only_for<A: Named>(flag: &str, given: bool, chosen: A, takers: &[A]) -> Result<()> {
    if !given || takers.contains(&chosen) {
        return Ok(());
    }
    let takers: Vec<_> = takers.iter().map(|taker| taker.name()).collect();
    Err(Error::input(format!(
        "{flag} does not apply to {}; drop it, or use it with {}",
        chosen.name(),
        takers.join(" or ")
    )))
}

#[derive(Args)]
pub(super) struct CcFlags {
    /// How to find them
    #[arg(long, default_value = "auto", value_parser = algorithm::<cc::Algorithm>())]
    algorithm: cc::Algorithm,
    /// For gd: the factor by which the seeds grow in each superstep [default: 2]
    #[arg(long)]
    beta: Option<f64>,
    #[command(flatten)]
    view: View,
    #[command(flatten)]
    common: Common,
}

impl CcFlags {
    fn problem(&self) -> Result<Connected> {
        only_for("--beta", self.beta.is_some(), self.algorithm, &[cc::Algorithm::Gd])?;
        let mut options = cc::Options::from(self.algorithm);
        options.beta = self.beta.unwrap_or(options.beta);
        options.seed = self.common.seed;
        Ok(Connected { options, view: self.view })
    }
}
