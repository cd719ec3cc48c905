//! The greedy matching.

use clap::Args;
use tidegraph_dataflows::matching::{
    Algorithm, {self},
};
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::Repeats;
use tidegraph_io::common::counted;
use tidegraph_io::input::{Names, Needs};
use tidegraph_io::output::Heading;

use super::catalog::{Flags, Listed, Named, Shared, listed, only_for};
use super::forest::{WEIGHTED_COLUMNS, show_weighted};
use super::{Problem, Question, Solution, Upkeep};
use crate::Result;
use crate::verify::Claim;

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "proposals, followed inside each worker; the fastest"),
        listed(Self::Dominant, "dominant", "matches vertices that are each other's heaviest neighbor")
            .also(&["--ecod", "--serial-threshold 100000"]),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

#[derive(Args)]
pub(super) struct MatchFlags {
    /// How to find it
    #[arg(long, default_value = "auto", value_parser = Algorithm::parser())]
    algorithm: Algorithm,
    /// For dominant: remove an edge to a matched vertex only when it is picked
    #[arg(long)]
    ecod: bool,
}

impl Flags for MatchFlags {
    type Algorithm = Algorithm;
    const NAME: &str = "match";
    const ABOUT: &str =
        "The greedy matching, with at least half the best weight: rows of an edge's ends and its weight";
    const EXAMPLES: &str = "Edges are taken from the heaviest down. That guarantees half the weight of the best \
matching, and no more: of the path `a b 2`, `b c 3`, `c d 2` it takes only `b c 3`, where the best weighs 4.";

    fn question(self, shared: &Shared) -> Result<Question> {
        only_for("--ecod", self.ecod, self.algorithm, &[Algorithm::Dominant])?;
        let mut options = matching::Options::from(self.algorithm);
        options.ecod = self.ecod;
        options.serial_threshold =
            shared.threshold_for(self.algorithm, &[Algorithm::Auto, Algorithm::Dominant])?;
        Ok(Question::of(Matching(options)))
    }
}

pub(crate) struct Matching(pub matching::Options);

impl Problem for Matching {
    fn command(&self) -> &'static str {
        MatchFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        self.0.algorithm.name()
    }

    fn columns(&self) -> &'static [Heading] {
        WEIGHTED_COLUMNS
    }

    fn claim(&self) -> Claim {
        Claim::Matching
    }

    fn needs(&self) -> Needs {
        Needs { weights: true, ..Needs::default() }
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let pairs = matching::pairs(mesh, edges, &self.0);
        Ok(show_weighted(mesh, pairs, |pairs| counted(pairs, "pair", "pairs")))
    }

    fn upkeep(&self) -> Result<Upkeep> {
        let options = self.0;
        let upkeep = Upkeep::new(self.algorithm(), move |mesh| matching::maintainer(mesh, &options))?;
        Ok(Upkeep { repeats: Some(Repeats::Heaviest), ..upkeep })
    }
}
