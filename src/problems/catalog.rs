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
pub(crate) struct Solving<F: Args> {
    #[command(flatten)]
    pub own: F,
    #[command(flatten)]
    pub common: Common,
}

pub(crate) fn algorithm<A: Named>() -> impl TypedValueParser<Value = A> {
    PossibleValuesParser::new(A::ALL.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help)))
        .map(|name| A::ALL.iter().find(|entry| entry.1 == name).expect("one of the possible values").0)
}

/// Refuses a flag that was given to an algorithm that would ignore it.
pub(crate) fn only_for<A: Named>(flag: &str, given: bool, chosen: A, takers: &[A]) -> Result<()> {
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

fn serial_for<A: Named>(common: &Common, chosen: A, takers: &[A]) -> Result<()> {
    only_for("--serial-threshold", common.serial_threshold.is_some(), chosen, takers)
}

#[derive(Args)]
pub(crate) struct CcFlags {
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
    pub fn problem(&self, common: &Common) -> Result<Connected> {
        only_for("--beta", self.beta.is_some(), self.algorithm, &[cc::Algorithm::Gd])?;
        only_for("--memory", self.memory.is_some(), self.algorithm, &[cc::Algorithm::Auto])?;
        serial_for(common, self.algorithm, &[cc::Algorithm::Auto])?;
        let mut options = cc::Options::from(self.algorithm);
        options.beta = self.beta.unwrap_or(options.beta);
        options.seed = common.seed;
        Ok(Connected { options, view: self.view, budget: self.memory })
    }
}

#[derive(Args)]
pub(crate) struct BlockFlags {
    /// How to find them
    #[arg(long, default_value = "auto", value_parser = algorithm::<bcc::Algorithm>())]
    algorithm: bcc::Algorithm,
    /// For tv: how it finds connected components [default: hash-min]
    #[arg(long, value_name = "ALGORITHM", value_parser = algorithm::<cc::Algorithm>())]
    cc_algorithm: Option<cc::Algorithm>,
}

impl BlockFlags {
    pub fn problem(&self, common: &Common, rows: BlockRows) -> Result<Biconnected> {
        only_for("--cc-algorithm", self.cc_algorithm.is_some(), self.algorithm, &[bcc::Algorithm::Tv])?;
        serial_for(common, self.algorithm, &[bcc::Algorithm::Auto])?;
        let mut options = bcc::Options::from(self.algorithm);
        (options.cc_algorithm, options.seed) =
            (self.cc_algorithm.unwrap_or(options.cc_algorithm), common.seed);
        Ok(Biconnected { options, rows })
    }
}

#[derive(Args)]
pub(crate) struct BccFlags {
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
    pub fn problem(&self, common: &Common) -> Result<Biconnected> {
        let rows = match (self.edges, self.sizes) {
            (true, _) => BlockRows::Edges,
            (_, true) => BlockRows::Sizes,
            _ => BlockRows::Members,
        };
        self.blocks.problem(common, rows)
    }
}

#[derive(Args)]
pub(crate) struct TreeFlags {
    /// Which forest to find
    #[arg(long, default_value = "auto", value_parser = algorithm::<tree::Algorithm>())]
    algorithm: tree::Algorithm,
}

impl TreeFlags {
    pub fn problem(&self, common: &Common) -> Result<Spanning> {
        serial_for(common, self.algorithm, &[tree::Algorithm::Auto])?;
        Ok(Spanning(self.algorithm))
    }
}

#[derive(Args)]
pub(crate) struct BfsFlags {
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
pub(crate) struct MsfFlags {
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
}

impl MsfFlags {
    pub fn problem(&self, common: &Common) -> Result<LightestForest> {
        for (flag, given) in [("--seas", self.seas), ("--ecod", self.ecod)] {
            only_for(flag, given, self.algorithm, &[msf::Algorithm::Boruvka])?;
        }
        serial_for(common, self.algorithm, &[msf::Algorithm::Auto, msf::Algorithm::Boruvka])?;
        let mut options = msf::Options::from(self.algorithm);
        (options.maximum, options.serial_threshold) = (self.maximum, common.serial_threshold);
        (options.seas, options.ecod) = (self.seas, self.ecod);
        Ok(LightestForest(options))
    }
}

#[derive(Args)]
pub(crate) struct MatchFlags {
    /// How to find it
    #[arg(long, default_value = "auto", value_parser = algorithm::<matching::Algorithm>())]
    algorithm: matching::Algorithm,
    /// For dominant: remove an edge to a matched vertex only when it is picked
    #[arg(long)]
    ecod: bool,
}

impl MatchFlags {
    pub fn problem(&self, common: &Common) -> Result<Matching> {
        only_for("--ecod", self.ecod, self.algorithm, &[matching::Algorithm::Dominant])?;
        serial_for(common, self.algorithm, &[matching::Algorithm::Auto, matching::Algorithm::Dominant])?;
        let mut options = matching::Options::from(self.algorithm);
        (options.ecod, options.serial_threshold) = (self.ecod, common.serial_threshold);
        Ok(Matching(options))
    }
}

#[derive(Args)]
pub(crate) struct ColorFlags {
    /// How to choose
    #[arg(long, default_value = "auto", value_parser = algorithm::<coloring::Algorithm>())]
    algorithm: coloring::Algorithm,
}

impl ColorFlags {
    pub fn options(&self, common: &Common) -> Result<coloring::Options> {
        serial_for(common, self.algorithm, &[coloring::Algorithm::Auto, coloring::Algorithm::Luby])?;
        let mut options = coloring::Options::from(self.algorithm);
        (options.serial_threshold, options.seed) = (common.serial_threshold, common.seed);
        Ok(options)
    }
}
