//! Colorings and maximal independent sets.

use tidegraph_dataflows::coloring::{self, Algorithm, Options};
use tidegraph_dataflows::incremental::{LiveGraph, Maintainer};
use tidegraph_dataflows::pregel::{EdgeList, Mesh, Partition};

use super::{Named, Problem, Solution, check_live_algorithm};
use crate::Result;
use crate::common::counted;
use crate::input::{Names, Needs};
use crate::output::Table;
use crate::verify::Claim;

impl Named for Algorithm {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Auto, "auto", "greedy in order of degree; the fastest"),
        (Self::Luby, "luby", "Luby's randomized independent sets"),
        (Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

pub(crate) struct Coloring(pub Options);

impl Problem for Coloring {
    fn rows_are(&self) -> Claim {
        Claim::Coloring
    }

    fn algorithm(&self) -> &'static str {
        self.0.algorithm.name()
    }

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn columns(&self) -> &'static [&'static str] {
        &["vertex", "color"]
    }

    fn live_flags(&self) -> String {
        format!("--seed {}", self.0.seed)
    }

    fn check_live(&self) -> Result<()> {
        check_live_algorithm(self.0.algorithm)
    }

    fn maintainer(&self, mesh: &mut Mesh, graph: &LiveGraph) -> Box<dyn Maintainer> {
        coloring::maintainer(mesh, graph, &self.0)
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        let colors = coloring::colors(mesh, edges, &self.0);
        mesh.unmetered();
        let used = mesh.all_reduce(colors.iter().max().map_or(0, |most| most + 1), Ord::max);
        let table = Table::default().with(layout.ids()).with(colors);
        Ok(Solution::new(table, counted(used.into(), "color", "colors")))
    }
}

pub(crate) struct IndependentSet(pub Options);

impl Problem for IndependentSet {
    fn rows_are(&self) -> Claim {
        Claim::IndependentSet
    }

    fn algorithm(&self) -> &'static str {
        self.0.algorithm.name()
    }

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn columns(&self) -> &'static [&'static str] {
        &["vertex"]
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        let mut graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
        let is_member = coloring::independent_set(mesh, &mut graph, &self.0);
        mesh.unmetered();
        let table = Table::default().with(layout.ids().filter(|&id| is_member[layout.slot(id)]));
        let size = counted(mesh.sum(table.len() as u64), "vertex", "vertices");
        Ok(Solution::new(table, format!("an independent set of {size}")))
    }
}
