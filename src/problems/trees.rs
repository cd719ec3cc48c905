//! Numbered spanning forests, and breadth-first search.

use clap::Args;
use tidegraph_dataflows::pregel::{EdgeList, Layout, Mesh, Partition};
use tidegraph_dataflows::tree::{self, Algorithm, MOST_VERTICES};

use super::catalog::{Flags, Listed, Named, Shared, listed};
use super::{Problem, Question, Solution};
use crate::common::{counted, excerpt};
use crate::input::{Names, Needs};
use crate::output::Table;
use crate::verify::Claim;
use crate::{Error, Result, Vertex};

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

    fn columns(&self) -> &'static [&'static str] {
        &["vertex", "parent", "pre", "post", "size"]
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

/// The only algorithm for distances.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Search;

impl Named for Search {
    const ALL: &'static [Listed<Self>] = &[listed(Self, "auto", "a superstep for each unit of distance")];
}

#[derive(Args)]
pub(super) struct BfsFlags {
    /// The vertex to start from; with several, a distance is from the nearest
    #[arg(long, value_name = "VERTEX", required = true, allow_hyphen_values = true)]
    source: Vec<String>,
    /// There is only one
    #[arg(long, hide = true, value_parser = Search::parser())]
    algorithm: Option<Search>,
}

impl Flags for BfsFlags {
    type Algorithm = Search;
    const NAME: &str = "bfs";
    const ABOUT: &str = "Breadth-first search: rows of each vertex that is reached and its distance";
    const EXAMPLES: &str = "Example:
  tidegraph bfs links.txt --source 17 --undirected";

    fn question(self, _: &Shared) -> Result<Question> {
        Ok(Question::of(Distances { sources: self.source.into_iter().map(Vertex::from).collect() }))
    }
}

pub(crate) struct Distances {
    pub sources: Vec<Vertex>,
}

impl Problem for Distances {
    fn command(&self) -> &'static str {
        BfsFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        Search.name()
    }

    fn columns(&self) -> &'static [&'static str] {
        &["vertex", "distance"]
    }

    fn claim(&self) -> Claim {
        Claim::Distances(self.sources.clone())
    }

    fn needs(&self) -> Needs {
        Needs { direction: true, ..Needs::default() }
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, names: &Names) -> Result<Solution> {
        let mut sources = Vec::new();
        for source in &self.sources {
            sources.push(names.find(mesh, source).ok_or_else(|| {
                let source = excerpt(&source.to_string());
                Error::input(format!("the source {source} is not in the graph; check its spelling"))
            })?);
        }
        sources.sort_unstable();
        let mut graph = mesh.task("partition", |mesh| Partition::directed(mesh, edges));
        let reached = tree::bfs(mesh, &mut graph, |id| sources.binary_search(&id).is_ok());
        let rows =
            graph.layout().ids().zip(&reached).filter_map(|(id, reached)| Some((id, (*reached)?.distance)));
        let table =
            Table::default().vertices(rows.clone().map(|row| row.0)).counts(rows.clone().map(|row| row.1));
        mesh.unmetered();
        let farthest = mesh.all_reduce(rows.map(|row| row.1).max().unwrap_or(0), Ord::max);
        let count = counted(mesh.sum(table.len() as u64), "vertex", "vertices");
        Ok(Solution::new(table, format!("{count} reached, the farthest at distance {farthest}")))
    }
}
