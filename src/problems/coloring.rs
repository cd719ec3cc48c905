//! Colorings and maximal independent sets.

use clap::Args;
use tidegraph_dataflows::coloring::{
    Algorithm, Options, {self},
};
use tidegraph_dataflows::pregel::{EdgeList, Mesh, Partition};
use tidegraph_dataflows::rows::Table;
use tidegraph_io::common::counted;
use tidegraph_io::input::Names;
use tidegraph_io::output::ColumnKind::{Counts, Vertices};
use tidegraph_io::output::Heading;

use super::catalog::{Flags, Listed, Named, Shared, listed};
use super::{Problem, Question, Solution, Upkeep};
use crate::Result;
use crate::verify::Claim;

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "greedy in order of degree; the fastest"),
        listed(Self::Luby, "luby", "Luby's randomized independent sets").also(&["--serial-threshold 100000"]),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

fn options(algorithm: Algorithm, shared: &Shared) -> Result<Options> {
    let mut options = Options::from(algorithm);
    options.serial_threshold = shared.threshold_for(algorithm, &[Algorithm::Auto, Algorithm::Luby])?;
    options.seed = shared.seed;
    Ok(options)
}

#[derive(Args)]
pub(super) struct ColorFlags {
    /// How to choose
    #[arg(long, default_value = "auto", value_parser = Algorithm::parser())]
    algorithm: Algorithm,
}

impl Flags for ColorFlags {
    type Algorithm = Algorithm;
    const NAME: &str = "color";
    const ABOUT: &str = "A greedy coloring: rows of a vertex and a color that none of its neighbors has";
    const HAS_ONE_RESULT: bool = false;

    fn question(self, shared: &Shared) -> Result<Question> {
        Ok(Question::of(Coloring(options(self.algorithm, shared)?)))
    }
}

pub(crate) struct Coloring(pub Options);

impl Problem for Coloring {
    fn command(&self) -> &'static str {
        ColorFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        self.0.algorithm.name()
    }

    fn columns(&self) -> &'static [Heading] {
        &[("vertex", Vertices), ("color", Counts)]
    }

    fn claim(&self) -> Claim {
        Claim::Coloring
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        let colors = coloring::colors(mesh, edges, &self.0);
        mesh.unmetered();
        let used = mesh.all_reduce(colors.iter().max().map_or(0, |most| most + 1), Ord::max);
        let table = Table::default().vertices(layout.ids()).counts(colors);
        Ok(Solution::new(table, counted(used.into(), "color", "colors")))
    }

    fn upkeep(&self) -> Result<Upkeep> {
        let options = self.0;
        let upkeep = Upkeep::new(self.algorithm(), move |mesh| {
            coloring::maintainer(mesh, &options, coloring::Shown::Colors)
        })?;
        Ok(Upkeep { flags: format!("--seed {}", options.seed), ..upkeep })
    }
}

#[derive(Args)]
pub(super) struct MisFlags {
    #[command(flatten)]
    color: ColorFlags,
}

impl Flags for MisFlags {
    type Algorithm = Algorithm;
    const NAME: &str = "mis";
    const ABOUT: &str =
        "A maximal independent set: vertices of which no two are neighbors, and to which none can be added";
    const HAS_ONE_RESULT: bool = false;

    fn question(self, shared: &Shared) -> Result<Question> {
        Ok(Question::of(IndependentSet(options(self.color.algorithm, shared)?)))
    }
}

pub(crate) struct IndependentSet(pub Options);

impl Problem for IndependentSet {
    fn command(&self) -> &'static str {
        MisFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        self.0.algorithm.name()
    }

    fn columns(&self) -> &'static [Heading] {
        &[("vertex", Vertices)]
    }

    fn claim(&self) -> Claim {
        Claim::IndependentSet
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        let mut graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
        let is_member = coloring::independent_set(mesh, &mut graph, &self.0);
        mesh.unmetered();
        let table = Table::default().vertices(layout.ids().filter(|&id| is_member[layout.slot(id)]));
        let size = counted(mesh.sum(table.len() as u64), "vertex", "vertices");
        Ok(Solution::new(table, format!("an independent set of {size}")))
    }

    fn upkeep(&self) -> Result<Upkeep> {
        let options = self.0;
        let upkeep = Upkeep::new(self.algorithm(), move |mesh| {
            coloring::maintainer(mesh, &options, coloring::Shown::IndependentSet)
        })?;
        Ok(Upkeep { flags: format!("--seed {}", options.seed), ..upkeep })
    }
}
