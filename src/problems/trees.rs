//! Numbered spanning forests.

use clap::Args;
use tidegraph_dataflows::pregel::{EdgeList, Layout, Mesh};
use tidegraph_dataflows::rows::Table;
use tidegraph_dataflows::tree::{
    Algorithm, MOST_VERTICES, {self},
};
use tidegraph_io::common::counted;
use tidegraph_io::input::Names;
use tidegraph_io::output::ColumnKind::{Counts, Vertices};
use tidegraph_io::output::Heading;

use super::catalog::{Flags, Listed, Named, Shared, listed};
use super::{Problem, Question, Solution};
use crate::verify::Claim;
use crate::{Error, Result};

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "Kruskal's forest for the edges in order; the fastest"),
        listed(Self::Bfs, "bfs", "shortest paths from each root; a superstep for each hop"),
        listed(Self::Sv, "sv", "the edges that Shiloach-Vishkin hooks on; O(log n) supersteps"),
    ];
}

pub(super) fn check_tour_fits(layout: Layout) -> Result<()> {
    match layout.vertices() {
        ..=MOST_VERTICES => Ok(()),
        count => Err(Error::input(format!(
            "the graph has {count} vertices; this command takes up to {MOST_VERTICES}"
        ))),
    }
}

#[derive(Args)]
pub(super) struct TreeFlags {
    /// Which forest to find
    #[arg(long, default_value = "auto", value_parser = Algorithm::parser())]
    algorithm: Algorithm,
}

impl Flags for TreeFlags {
    type Algorithm = Algorithm;
    const NAME: &str = "tree";
    const ABOUT: &str = "A spanning forest: rows of a vertex, its parent, its pre- and post-order numbers and its subtree's size";
    const HAS_ONE_RESULT: bool = false;

    fn question(self, shared: &Shared) -> Result<Question> {
        shared.threshold_for(self.algorithm, &[Algorithm::Auto])?;
        Ok(Question::of(Spanning(self.algorithm)))
    }
}

pub(crate) struct Spanning(pub Algorithm);

impl Problem for Spanning {
    fn command(&self) -> &'static str {
        TreeFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        self.0.name()
    }

    fn columns(&self) -> &'static [Heading] {
        &[("vertex", Vertices), ("parent", Vertices), ("pre", Counts), ("post", Counts), ("size", Counts)]
    }

    fn claim(&self) -> Claim {
        Claim::SpanningForest
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        check_tour_fits(layout)?;
        let numbers = tree::numbers(mesh, edges, self.0);
        mesh.unmetered();
        let trees = mesh.sum(numbers.iter().filter(|own| own.pre == 0).count() as u64);
        let table = Table::default()
            .vertices(layout.ids())
            .vertices(numbers.iter().map(|own| own.parent))
            .counts(numbers.iter().map(|own| own.pre))
            .counts(numbers.iter().map(|own| own.post))
            .counts(numbers.iter().map(|own| own.size));
        Ok(Solution::new(table, counted(trees, "tree", "trees")))
    }
}
