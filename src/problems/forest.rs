//! The minimum spanning forest and the greedy matching: results that are weighted edges.

use tidegraph_dataflows::incremental::{LiveGraph, Maintainer, Repeats};
use tidegraph_dataflows::msf::WeightedEdge;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::{matching, msf};

use super::{Named, Problem, Solution, check_live_algorithm};
use crate::Result;
use crate::common::counted;
use crate::input::{Names, Needs};
use crate::output::Table;
use crate::verify::Claim;

const COLUMNS: &[&str] = &["u", "v", "weight"];

impl Named for msf::Algorithm {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Auto, "auto", "filter-Kruskal in each worker, then one scan of the rest; the fastest"),
        (Self::Boruvka, "boruvka", "contracts each vertex along its lightest edge; O(log n) rounds"),
        (Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

impl Named for matching::Algorithm {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Auto, "auto", "proposals, followed inside each worker; the fastest"),
        (Self::Dominant, "dominant", "matches vertices that are each other's heaviest neighbor"),
        (Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

/// `count` puts the number of all workers' edges into words.
fn show(mesh: &mut Mesh, edges: Vec<WeightedEdge>, count: impl FnOnce(u64) -> String) -> Solution {
    mesh.unmetered();
    let own = (edges.len() as u64, edges.iter().fold(0.0, |total, edge| total + edge.1));
    let (all, weight) = mesh.all_reduce(own, |a, b| (a.0 + b.0, a.1 + b.1));
    let table = Table::of_vertices(edges.iter().map(|edge| edge.0)).with(edges.iter().map(|edge| edge.1));
    // Twelve digits hide the rounding of the sum, which depends on its order.
    let weight: f64 =
        format!("{weight:.11e}").parse().ok().filter(|_| weight.fract() != 0.0).unwrap_or(weight);
    Solution::new(table, format!("{}, total weight {weight}", count(all)))
}

pub(crate) struct LightestForest(pub msf::Options);

impl Problem for LightestForest {
    fn rows_are(&self) -> Claim {
        Claim::Forest { maximum: self.0.maximum }
    }

    fn algorithm(&self) -> &'static str {
        self.0.algorithm.name()
    }

    fn needs(&self) -> Needs {
        Needs { weights: true, ..Needs::default() }
    }

    fn columns(&self) -> &'static [&'static str] {
        COLUMNS
    }

    fn live_flags(&self) -> String {
        if self.0.maximum { "--maximum" } else { "" }.to_owned()
    }

    fn repeats(&self) -> Option<Repeats> {
        Some(if self.0.maximum { Repeats::Heaviest } else { Repeats::Lightest })
    }

    fn check_live(&self) -> Result<()> {
        check_live_algorithm(self.0.algorithm)
    }

    fn maintainer(&self, mesh: &mut Mesh, graph: &LiveGraph) -> Box<dyn Maintainer> {
        msf::maintainer(mesh, graph, &self.0)
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let vertices = u64::from(edges.layout.vertices());
        let forest = msf::forest(mesh, edges, &self.0);
        Ok(show(mesh, forest, |edges| counted(vertices - edges, "tree", "trees")))
    }
}

pub(crate) struct Matching(pub matching::Options);

impl Problem for Matching {
    fn rows_are(&self) -> Claim {
        Claim::Matching
    }

    fn algorithm(&self) -> &'static str {
        self.0.algorithm.name()
    }

    fn needs(&self) -> Needs {
        Needs { weights: true, ..Needs::default() }
    }

    fn columns(&self) -> &'static [&'static str] {
        COLUMNS
    }

    fn repeats(&self) -> Option<Repeats> {
        Some(Repeats::Heaviest)
    }

    fn check_live(&self) -> Result<()> {
        check_live_algorithm(self.0.algorithm)
    }

    fn maintainer(&self, mesh: &mut Mesh, graph: &LiveGraph) -> Box<dyn Maintainer> {
        matching::maintainer(mesh, graph, &self.0)
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let pairs = matching::pairs(mesh, edges, &self.0);
        Ok(show(mesh, pairs, |pairs| counted(pairs, "pair", "pairs")))
    }
}
