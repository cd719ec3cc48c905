//! Each problem's own flags.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use tidegraph_dataflows::{bcc, cc, coloring, matching, msf, tree};

use super::flags::Common;
use crate::input::Budget;
use crate::problems::Named;
use crate::problems::blocks::{Biconnected, BlockRows};
use crate::problems::components::{Connected, View};
use crate::problems::trees::{Distances, Spanning};
use crate::problems::weighted::{LightestForest, Matching};
use crate::{Error, Result};

/// A problem's flags, and those that all share.
#[derive(Args)]
pub(super) struct Solving<F: Args> {
    #[command(flatten)]
    pub own: F,
    #[command(flatten)]
    pub common: Common,
}

pub(super) fn algorithm<A: Named>() -> impl TypedValueParser<Value = A> {
    PossibleValuesParser::new(A::ALL.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help)))
        .map(|name| A::ALL.iter().find(|entry| entry.1 == name).expect("one of the possible values").0)
}

/// Refuses a flag that was given to an algorithm that would ignore it.
pub(super) fn only_for<A: Named>(flag: &str, given: bool, chosen: A, takers: &[A]) -> Result<()> {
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
    /// For auto: keep the whole run within this much memory, such as 512M, on one thread
    #[arg(long, value_name = "SIZE")]
    memory: Option<Budget>,
    #[command(flatten)]
    view: View,
}

impl CcFlags {
    pub fn problem(&self, seed: u64) -> Result<Connected> {
        only_for("--beta", self.beta.is_some(), self.algorithm, &[cc::Algorithm::Gd])?;
        only_for("--memory", self.memory.is_some(), self.algorithm, &[cc::Algorithm::Auto])?;
        let mut options = cc::Options::from(self.algorithm);
        options.beta = self.beta.unwrap_or(options.beta);
        options.seed = seed;
        Ok(Connected { options, view: self.view, budget: self.memory })
    }
}

#[derive(Args)]
pub(super) struct BlockFlags {
    /// How to find them
    #[arg(long, default_value = "auto", value_parser = algorithm::<bcc::Algorithm>())]
    algorithm: bcc::Algorithm,
    /// For tv: how it finds connected components [default: hash-min]
    #[arg(long, value_name = "ALGORITHM", value_parser = algorithm::<cc::Algorithm>())]
    cc_algorithm: Option<cc::Algorithm>,
}

impl BlockFlags {
    pub fn problem(&self, seed: u64, rows: BlockRows) -> Result<Biconnected> {
        only_for("--cc-algorithm", self.cc_algorithm.is_some(), self.algorithm, &[bcc::Algorithm::Tv])?;
        let mut options = bcc::Options::from(self.algorithm);
        (options.cc_algorithm, options.seed) = (self.cc_algorithm.unwrap_or(options.cc_algorithm), seed);
        Ok(Biconnected { options, rows })
    }
}

#[derive(Args)]
pub(super) struct BccFlags {
    #[command(flatten)]
    blocks: BlockFlags,
    /// Print a row for each edge: its ends, then its block
    #[arg(long, help_heading = "Rows")]
    edges: bool,
    /// Print a row for each block: its name, then its number of vertices
    #[arg(long, conflicts_with = "edges", help_heading = "Rows")]
    sizes: bool,
}

impl BccFlags {
    pub fn problem(&self, seed: u64) -> Result<Biconnected> {
        let rows = match (self.edges, self.sizes) {
            (true, _) => BlockRows::Edges,
            (_, true) => BlockRows::Sizes,
            _ => BlockRows::Members,
        };
        self.blocks.problem(seed, rows)
    }
}

#[derive(Args)]
pub(super) struct TreeFlags {
    /// Which forest to find
    #[arg(long, default_value = "auto", value_parser = algorithm::<tree::Algorithm>())]
    algorithm: tree::Algorithm,
}

impl TreeFlags {
    pub fn problem(&self) -> Spanning {
        Spanning(self.algorithm)
    }
}

#[derive(Args)]
pub(super) struct BfsFlags {
    /// The vertex to start from; with several, a distance is from the nearest
    #[arg(long, value_name = "VERTEX", required = true, allow_hyphen_values = true)]
    source: Vec<String>,
    /// There is only one
    #[arg(long, hide = true, value_parser = ["auto"])]
    algorithm: Option<String>,
}

impl BfsFlags {
    pub fn problem(&self) -> Distances {
        Distances { sources: self.source.iter().map(|source| source.as_str().into()).collect() }
    }
}

#[derive(Args)]
pub(super) struct MsfFlags {
    /// How to find it
    #[arg(long, default_value = "auto", value_parser = algorithm::<msf::Algorithm>())]
    algorithm: msf::Algorithm,
    /// Find the heaviest forest
    #[arg(long)]
    maximum: bool,
    /// For boruvka: store edges at subvertices, and do not move them to their supervertex
    #[arg(long)]
    seas: bool,
    /// For boruvka: clean an edge only when it is about to be picked
    #[arg(long)]
    ecod: bool,
    /// For boruvka: finish on one worker once at most this many edges are left
    #[arg(long, value_name = "EDGES")]
    serial_threshold: Option<u64>,
}

impl MsfFlags {
    pub fn problem(&self) -> Result<LightestForest> {
        for (flag, given) in [
            ("--seas", self.seas),
            ("--ecod", self.ecod),
            ("--serial-threshold", self.serial_threshold.is_some()),
        ] {
            only_for(flag, given, self.algorithm, &[msf::Algorithm::Boruvka])?;
        }
        let mut options = msf::Options::from(self.algorithm);
        (options.maximum, options.serial_threshold) = (self.maximum, self.serial_threshold);
        (options.seas, options.ecod) = (self.seas, self.ecod);
        Ok(LightestForest(options))
    }
}

#[derive(Args)]
pub(super) struct MatchFlags {
    /// How to find it
    #[arg(long, default_value = "auto", value_parser = algorithm::<matching::Algorithm>())]
    algorithm: matching::Algorithm,
    /// For dominant: remove an edge to a matched vertex only when it is picked
    #[arg(long)]
    ecod: bool,
    /// For dominant: finish on one worker once at most this many edges are left
    #[arg(long, value_name = "EDGES")]
    serial_threshold: Option<u64>,
}

impl MatchFlags {
    pub fn problem(&self) -> Result<Matching> {
        for (flag, given) in [("--ecod", self.ecod), ("--serial-threshold", self.serial_threshold.is_some())]
        {
            only_for(flag, given, self.algorithm, &[matching::Algorithm::Dominant])?;
        }
        let mut options = matching::Options::from(self.algorithm);
        (options.ecod, options.serial_threshold) = (self.ecod, self.serial_threshold);
        Ok(Matching(options))
    }
}

#[derive(Args)]
pub(super) struct ColorFlags {
    /// How to choose
    #[arg(long, default_value = "auto", value_parser = algorithm::<coloring::Algorithm>())]
    algorithm: coloring::Algorithm,
    /// For luby: before each set, finish on one worker if at most this many edges are left
    #[arg(long, value_name = "EDGES")]
    serial_threshold: Option<u64>,
}

impl ColorFlags {
    pub fn options(&self, seed: u64) -> Result<coloring::Options> {
        only_for(
            "--serial-threshold",
            self.serial_threshold.is_some(),
            self.algorithm,
            &[coloring::Algorithm::Luby],
        )?;
        let mut options = coloring::Options::from(self.algorithm);
        (options.serial_threshold, options.seed) = (self.serial_threshold, seed);
        Ok(options)
    }
}
