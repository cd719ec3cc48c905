//! Connected components.

use clap::Args;
use tidegraph_dataflows::cc::{
    Algorithm, {self},
};
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_io::input::{Budget, Names, Needs, Size};
use tidegraph_io::output::Heading;

use super::catalog::{Flags, Listed, Named, Shared, listed, only_for};
use super::labels::{
    ViewFlags, {self},
};
use super::profiles::Profiles;
use super::thresholds::ByThreshold;
use super::{Problem, Question, Solution, Storage, Upkeep};
use crate::verify::Claim;
use crate::verify::view::View;
use crate::{Error, Result};

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "union-find in each worker; the fastest"),
        listed(Self::HashMin, "hash-min", "spreads the smallest id; a superstep for each hop"),
        listed(Self::SinglePivot, "single-pivot", "floods the giant component, then hash-min"),
        listed(Self::Sv, "sv", "Shiloach-Vishkin; O(log n) supersteps"),
        listed(Self::Gd, "gd", "graph decomposition; O(m) messages in all"),
        listed(Self::Differential, "differential", "a purely differential dataflow; O(log n) rounds"),
    ];
}

#[derive(Args)]
pub(super) struct CcFlags {
    /// How to find them
    #[arg(long, default_value = "auto", value_parser = Algorithm::parser())]
    algorithm: Algorithm,
    /// For gd: the factor by which the seeds grow in each superstep [default: 2]
    #[arg(long)]
    beta: Option<f64>,
    /// For auto: keep the whole run within this much memory, such as 512M, on one thread
    #[arg(long, value_name = "SIZE")]
    memory: Option<Size>,
    #[command(flatten)]
    view: ViewFlags,
    /// Print a label for each of these least weights, in this order
    #[arg(long, value_name = "X,Y…", value_delimiter = ',', allow_hyphen_values = true, conflicts_with_all = ["ViewFlags", "profile", "memory"])]
    thresholds: Vec<f64>,
    /// Print each component's label, size, edges, bridges, and the highest --min-weight that leaves it whole
    #[arg(long, conflicts_with_all = ["consecutive", "memory"])]
    profile: bool,
}

impl Flags for CcFlags {
    type Algorithm = Algorithm;
    const NAME: &str = "cc";
    const ABOUT: &str = "Connected components: rows of a vertex and the smallest vertex of its component";
    const EXAMPLES: &str = "Examples:
  tidegraph cc edges.txt
  tidegraph cc pairs.csv --columns left,right,score --min-weight 0.9 -o clusters.csv
  tidegraph cc pairs.csv --columns left,right,score --thresholds 0.99,0.9,0.8 --report thresholds.html
  tidegraph cc edges.txt.gz --sizes --consecutive --min-size 10
  tidegraph cc edges.txt --algorithm gd --stats stats.json -n 4 --spawn";

    fn question(self, shared: &Shared) -> Result<Question> {
        only_for("--beta", self.beta.is_some(), self.algorithm, &[Algorithm::Gd])?;
        only_for("--memory", self.memory.is_some(), self.algorithm, &[Algorithm::Auto])?;
        shared.threshold_for(self.algorithm, &[Algorithm::Auto])?;
        let mut options = cc::Options::from(self.algorithm);
        options.beta = self.beta.unwrap_or(options.beta);
        options.seed = shared.seed;
        if self.profile {
            return Ok(Question::of(Profiles { options, view: self.view.view(), is_multigraph: false }));
        }
        if !self.thresholds.is_empty() {
            return Ok(Question::of(ByThreshold::new(options, self.thresholds)));
        }
        Ok(Question {
            memory: self.memory.map(Budget::of_process),
            ..Question::of(Connected { options, view: self.view.view() })
        })
    }
}

pub(crate) struct Connected {
    pub options: cc::Options,
    pub view: View,
}

impl Problem for Connected {
    fn command(&self) -> &'static str {
        CcFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        self.options.algorithm.name()
    }

    fn columns(&self) -> &'static [Heading] {
        labels::columns(self.view)
    }

    fn claim(&self) -> Claim {
        Claim::Components(self.view)
    }

    fn needs(&self) -> Needs {
        Needs { forest_only: self.options.algorithm == Algorithm::Auto, ..Needs::default() }
    }

    fn storage(&self) -> Storage {
        if self.needs().forest_only { Storage::None } else { Storage::Memory }
    }

    fn check(&self) -> Result<()> {
        check_beta(&self.options)
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        let labels = cc::labels(mesh, edges, &self.options);
        Ok(labels::show(mesh, self.view, layout, labels))
    }

    fn upkeep(&self) -> Result<Upkeep> {
        let options = self.options;
        labels::upkeep(self.algorithm(), self.view, move |mesh, selection| {
            cc::maintainer(mesh, &options, selection)
        })
    }
}

pub(super) fn check_beta(options: &cc::Options) -> Result<()> {
    match options.beta {
        1.001..=1e9 => Ok(()),
        beta => Err(Error::input(format!(
            "a beta of {beta} cannot work; give a number from 1.001 to a billion, such as 2"
        ))),
    }
}
