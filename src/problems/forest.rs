//! The minimum spanning forest.

use clap::Args;
use tidegraph_dataflows::msf::{
    Algorithm, WeightedEdge, {self},
};
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::{Repeats, Table};
use tidegraph_io::common::counted;
use tidegraph_io::input::{Names, Needs};
use tidegraph_io::output::ColumnKind::{Vertices, Weights};
use tidegraph_io::output::Heading;

use super::catalog::{Flags, Listed, Named, Shared, listed, only_for};
use super::{Problem, Question, Solution, Upkeep};
use crate::Result;
use crate::verify::Claim;

pub(super) const WEIGHTED_COLUMNS: &[Heading] = &[("u", Vertices), ("v", Vertices), ("weight", Weights)];

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "filter-Kruskal in each worker, then one scan of the rest; the fastest"),
        listed(Self::Boruvka, "boruvka", "contracts each vertex along its lightest edge; O(log n) rounds")
            .also(&["--seas", "--seas --ecod", "--serial-threshold 100000"]),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

#[derive(Args)]
pub(super) struct MsfFlags {
    /// How to find it
    #[arg(long, default_value = "auto", value_parser = Algorithm::parser())]
    algorithm: Algorithm,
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

impl Flags for MsfFlags {
    type Algorithm = Algorithm;
    const NAME: &str = "msf";
    const ABOUT: &str = "The minimum spanning forest: rows of an edge's ends and its weight";
    const EXAMPLES: &str = "Examples:
  tidegraph msf distances.csv
  tidegraph msf scores.csv --columns left,right,score --maximum";

    fn question(self, shared: &Shared) -> Result<Question> {
        only_for("--seas", self.seas, self.algorithm, &[Algorithm::Boruvka])?;
        only_for("--ecod", self.ecod, self.algorithm, &[Algorithm::Boruvka])?;
        let mut options = msf::Options::from(self.algorithm);
        options.maximum = self.maximum;
        options.seas = self.seas;
        options.ecod = self.ecod;
        options.serial_threshold =
            shared.threshold_for(self.algorithm, &[Algorithm::Auto, Algorithm::Boruvka])?;
        Ok(Question::of(LightestForest(options)))
    }
}

pub(crate) struct LightestForest(pub msf::Options);

impl Problem for LightestForest {
    fn command(&self) -> &'static str {
        MsfFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        self.0.algorithm.name()
    }

    fn columns(&self) -> &'static [Heading] {
        WEIGHTED_COLUMNS
    }

    fn claim(&self) -> Claim {
        Claim::Forest { maximum: self.0.maximum }
    }

    fn needs(&self) -> Needs {
        Needs { weights: true, ..Needs::default() }
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let vertices = u64::from(edges.layout.vertices());
        let forest = msf::forest(mesh, edges, &self.0);
        Ok(show_weighted(mesh, forest, |edges| counted(vertices - edges, "tree", "trees")))
    }

    fn upkeep(&self) -> Result<Upkeep> {
        let options = self.0;
        let upkeep = Upkeep::new(self.algorithm(), move |mesh| msf::maintainer(mesh, &options))?;
        let (repeats, flags) =
            if options.maximum { (Repeats::Heaviest, "--maximum") } else { (Repeats::Lightest, "") };
        Ok(Upkeep { repeats: Some(repeats), flags: flags.to_owned(), ..upkeep })
    }
}

/// `count` puts the number of all workers' edges into words.
pub(super) fn show_weighted(
    mesh: &mut Mesh,
    edges: Vec<WeightedEdge>,
    count: impl FnOnce(u64) -> String,
) -> Solution {
    mesh.unmetered();
    let own = (edges.len() as u64, edges.iter().fold(0.0, |total, edge| total + edge.1));
    let (all, mut weight) = mesh.all_reduce(own, |a, b| (a.0 + b.0, a.1 + b.1));
    let table = Table::of_vertices(edges.iter().map(|edge| edge.0)).weights(edges.iter().map(|edge| edge.1));
    // Twelve digits hide the rounding of the sum, which depends on its order.
    if weight.fract() != 0.0 {
        weight = format!("{weight:.11e}").parse().unwrap_or(weight);
    }
    Solution::new(table, format!("{}, total weight {weight}", count(all)))
}
