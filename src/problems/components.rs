//! Connected components, and the ways to show any labeling of the vertices.

use tidegraph_dataflows::cc;
use tidegraph_dataflows::distributed::relabel::{look_up, ranks_by_size, sizes};
use tidegraph_dataflows::incremental::{LiveGraph, Maintainer};
use tidegraph_dataflows::pregel::{EdgeList, Layout, Mesh, VertexId};

use super::{Named, Problem, Solution, check_live_algorithm, histogram};
use crate::common::counted;
use crate::input::{Budget, Names, Needs};
use crate::output::Table;
use crate::verify::Claim;
use crate::{Error, Result};

impl Named for cc::Algorithm {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Auto, "auto", "union-find in each worker; the fastest"),
        (Self::HashMin, "hash-min", "spreads the smallest id; a superstep for each hop"),
        (Self::SinglePivot, "single-pivot", "floods the giant component, then hash-min"),
        (Self::Sv, "sv", "Shiloach-Vishkin; O(log n) supersteps"),
        (Self::Gd, "gd", "graph decomposition; O(m) messages in all"),
        (Self::Differential, "differential", "a purely differential dataflow; O(log n) rounds"),
    ];
}

pub(crate) struct Connected {
    pub options: cc::Options,
    pub view: View,
    /// Only for `Auto`, which stores no edges.
    pub budget: Option<Budget>,
}

impl Problem for Connected {
    fn rows_are(&self) -> Claim {
        Claim::Components(self.view)
    }

    fn algorithm(&self) -> &'static str {
        self.options.algorithm.name()
    }

    fn needs(&self) -> Needs {
        Needs {
            forest_only: self.options.algorithm == cc::Algorithm::Auto,
            budget: self.budget,
            ..Needs::default()
        }
    }

    fn check(&self) -> Result<()> {
        match self.options.beta {
            1.001..=1e9 => Ok(()),
            beta => Err(Error::input(format!(
                "a beta of {beta} cannot work; give a number from 1.001 to a billion, such as 2"
            ))),
        }
    }

    fn columns(&self) -> &'static [&'static str] {
        self.view.columns()
    }

    fn check_live(&self) -> Result<()> {
        self.view.check_live().and(check_live_algorithm(self.options.algorithm))
    }

    fn maintainer(&self, mesh: &mut Mesh, graph: &LiveGraph) -> Box<dyn Maintainer> {
        cc::maintainer(mesh, graph, &self.options)
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        let labels = cc::labels(mesh, edges, &self.options);
        Ok(self.view.show(mesh, layout, labels))
    }
}

/// Which components are shown, and how.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Rows")]
pub(crate) struct View {
    /// Print a row of label and size for each component
    #[arg(long)]
    pub sizes: bool,
    /// Leave out components of fewer than N vertices
    #[arg(long, value_name = "N")]
    pub min_size: Option<u64>,
    /// Print only the largest component; of equals, the one with the smallest label
    #[arg(long)]
    pub largest: bool,
    /// Label the components 0, 1, … by falling size
    #[arg(long)]
    pub consecutive: bool,
}

impl View {
    pub fn columns(&self) -> &'static [&'static str] {
        if self.sizes { &["label", "size"] } else { &["vertex", "label"] }
    }

    pub fn check_live(&self) -> Result<()> {
        match *self == Self::default() {
            true => Ok(()),
            false => Err(Error::input(
                "--sizes, --min-size, --largest and --consecutive do not apply to updates; drop them",
            )),
        }
    }

    /// The rows for these labels, each its component's smallest vertex.
    pub fn show(&self, mesh: &mut Mesh, layout: Layout, labels: Vec<VertexId>) -> Solution {
        mesh.unmetered();
        let sizes = sizes(mesh, layout, &labels);
        let own = sizes
            .iter()
            .fold((0, 0), |(count, largest), &size| (count + u64::from(size > 0), size.max(largest)));
        let (count, largest) = mesh.all_reduce(own, |a, b| (a.0 + b.0, a.1.max(b.1)));
        let summary = format!(
            "{}, the largest with {}",
            counted(count, "component", "components"),
            counted(largest.into(), "vertex", "vertices")
        );
        if *self == Self::default() {
            let table = Table::default().with(layout.ids()).with(labels);
            return Solution { table, summary, sizes: histogram(mesh, &sizes) };
        }

        const HIDDEN: u32 = u32::MAX;
        let mut ranks = ranks_by_size(mesh, &sizes);
        for (rank, &size) in ranks.iter_mut().zip(&sizes) {
            if u64::from(size) < self.min_size.unwrap_or(0) || self.largest && *rank > 0 {
                *rank = HIDDEN;
            }
        }
        if !self.sizes {
            ranks = look_up(mesh, layout, &labels, &ranks);
        }
        let shown = layout.slots().filter(|&slot| ranks[slot] != HIDDEN);
        let ids: Vec<_> = shown.clone().map(|slot| layout.id(slot)).collect();
        let table = match (self.sizes, self.consecutive) {
            (false, false) => Table::default().with(ids).with(shown.map(|slot| labels[slot])),
            (false, true) => Table::default().with(ids).with(shown.map(|slot| ranks[slot])),
            (true, false) => Table::default().with(ids).with(shown.map(|slot| sizes[slot])),
            (true, true) => {
                let by_rank = mesh.layout(count as u32);
                let mut rows = mesh.route(
                    shown.map(|slot| (by_rank.owner(VertexId(ranks[slot])), [ranks[slot], sizes[slot]])),
                );
                rows.sort_unstable();
                let (ranks, sizes): (Vec<u32>, Vec<u32>) = rows.into_iter().map(<(u32, u32)>::from).unzip();
                Table::default().with(ranks).with(sizes)
            }
        };
        Solution { table, summary, sizes: histogram(mesh, &sizes) }
    }
}
