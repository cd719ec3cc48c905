//! Each problem's own flags.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use tidegraph_dataflows::{cc, scc};

use super::flags::Common;
use crate::problems::components::{Connected, View};
use crate::problems::strong::{Strong, StrongRows};
use crate::problems::{Named, Problem};
use crate::{Error, Result};

/// A problem's flags, and those that all share.
#[derive(Args)]
pub(super) struct Solving<F: Args> {
    #[command(flatten)]
    pub own: F,
    #[command(flatten)]
    pub common: Common,
}

pub(super) trait ProblemFlags: Args {
    fn problem(&self, seed: u64) -> Result<impl Problem + 'static>;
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
}

impl ProblemFlags for CcFlags {
    fn problem(&self, seed: u64) -> Result<impl Problem + 'static> {
        only_for("--beta", self.beta.is_some(), self.algorithm, &[cc::Algorithm::Gd])?;
        let mut options = cc::Options::from(self.algorithm);
        options.beta = self.beta.unwrap_or(options.beta);
        options.seed = seed;
        Ok(Connected { options, view: self.view })
    }
}

#[derive(Args)]
pub(super) struct SccFlags {
    /// How to find them
    #[arg(long, default_value = "auto", value_parser = algorithm::<scc::Algorithm>())]
    algorithm: scc::Algorithm,
    /// For min-label and multi-label: remove vertices without edges in or out before each round
    #[arg(long)]
    trim: bool,
    /// For coloring: look for the giant component from one random vertex first
    #[arg(long)]
    pivot: bool,
    /// For multi-label: the sources in each subgraph, up to 64 [default: 10]
    #[arg(long, value_name = "K")]
    labels: Option<u32>,
    /// For min-label and multi-label: give each smaller subgraph to one worker
    #[arg(long, value_name = "VERTICES")]
    subgraph_threshold: Option<u64>,
    /// For coloring: finish a backward search on one worker, within --serial-threshold or 5,000,000 edges
    #[arg(long)]
    serial_backward: bool,
    /// For coloring: finish on one worker once at most this many edges are left
    #[arg(long, value_name = "EDGES")]
    serial_threshold: Option<u64>,
    #[command(flatten)]
    view: View,
    /// Print the edges between components, as rows of two labels
    #[arg(long, conflicts_with_all = ["View", "topological"])]
    condensation: bool,
    /// Print each component's label and its layer: the length of the longest path of components to it
    #[arg(long, conflicts_with = "View")]
    topological: bool,
}

impl ProblemFlags for SccFlags {
    fn problem(&self, seed: u64) -> Result<impl Problem + 'static> {
        use scc::Algorithm::{Coloring, MinLabel, MultiLabel};
        let chosen = self.algorithm;
        only_for("--trim", self.trim, chosen, &[MinLabel, MultiLabel])?;
        only_for("--subgraph-threshold", self.subgraph_threshold.is_some(), chosen, &[MinLabel, MultiLabel])?;
        only_for("--labels", self.labels.is_some(), chosen, &[MultiLabel])?;
        only_for("--pivot", self.pivot, chosen, &[Coloring])?;
        only_for("--serial-backward", self.serial_backward, chosen, &[Coloring])?;
        only_for("--serial-threshold", self.serial_threshold.is_some(), chosen, &[Coloring])?;
        let mut options = scc::Options::from(chosen);
        (options.trim, options.pivot, options.serial_backward) =
            (self.trim, self.pivot, self.serial_backward);
        (options.subgraph_threshold, options.serial_threshold) =
            (self.subgraph_threshold, self.serial_threshold);
        (options.labels, options.seed) = (self.labels.unwrap_or(options.labels), seed);
        let rows = match (self.condensation, self.topological) {
            (true, _) => StrongRows::Condensation,
            (_, true) => StrongRows::Layers,
            _ => StrongRows::Labels(self.view),
        };
        Ok(Strong { options, rows })
    }
}
