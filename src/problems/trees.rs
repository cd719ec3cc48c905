//! Numbered spanning forests, and breadth-first search.

use tidegraph_dataflows::pregel::{EdgeList, Layout, Mesh, Partition};
use tidegraph_dataflows::tree::{self, Algorithm, MOST_VERTICES};

use super::{Named, Problem, Solution};
use crate::common::counted;
use crate::common::excerpt;
use crate::input::{Names, Needs};
use crate::output::Table;
use crate::verify::Claim;
use crate::{Error, Result, Vertex};

impl Named for Algorithm {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Auto, "auto", "Kruskal's forest for the edges in order; the fastest"),
        (Self::Bfs, "bfs", "shortest paths from each root; a superstep for each hop"),
        (Self::Sv, "sv", "the edges that Shiloach-Vishkin hooks on; O(log n) supersteps"),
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

pub(crate) struct Spanning(pub Algorithm);

impl Problem for Spanning {
    fn rows_are(&self) -> Claim {
        Claim::SpanningForest
    }

    fn algorithm(&self) -> &'static str {
        self.0.name()
    }

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn columns(&self) -> &'static [&'static str] {
        &["vertex", "parent", "pre", "post", "size"]
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        check_tour_fits(layout)?;
        let numbers = tree::numbers(mesh, edges, self.0);
        mesh.unmetered();
        let trees = mesh.sum(numbers.iter().filter(|own| own.pre == 0).count() as u64);
        let table = Table::default()
            .with(layout.ids())
            .with(numbers.iter().map(|own| own.parent))
            .with(numbers.iter().map(|own| own.pre))
            .with(numbers.iter().map(|own| own.post))
            .with(numbers.iter().map(|own| own.size));
        Ok(Solution::new(table, counted(trees, "tree", "trees")))
    }
}

pub(crate) struct Distances {
    pub sources: Vec<Vertex>,
}

impl Problem for Distances {
    fn rows_are(&self) -> Claim {
        Claim::Distances(self.sources.clone())
    }

    fn algorithm(&self) -> &'static str {
        "auto"
    }

    fn needs(&self) -> Needs {
        Needs { direction: true, ..Needs::default() }
    }

    fn columns(&self) -> &'static [&'static str] {
        &["vertex", "distance"]
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, names: &Names) -> Result<Solution> {
        let find = |source: &Vertex| {
            names.find(mesh, source).ok_or_else(|| {
                Error::input(format!(
                    "the source {} is not in the graph; check its spelling",
                    excerpt(&source.to_string())
                ))
            })
        };
        let mut sources = self.sources.iter().map(find).collect::<Result<Vec<_>>>()?;
        sources.sort_unstable();
        let mut graph = mesh.task("partition", |mesh| Partition::directed(mesh, edges));
        let reached = tree::bfs(mesh, &mut graph, |id| sources.binary_search(&id).is_ok());
        let rows =
            graph.layout().ids().zip(&reached).filter_map(|(id, reached)| Some((id, (*reached)?.distance)));
        let table = Table::default().with(rows.clone().map(|row| row.0)).with(rows.clone().map(|row| row.1));
        mesh.unmetered();
        let farthest = mesh.all_reduce(rows.map(|row| row.1).max().unwrap_or(0), Ord::max);
        let count = counted(mesh.sum(table.len() as u64), "vertex", "vertices");
        Ok(Solution::new(table, format!("{count} reached, the farthest at distance {farthest}")))
    }
}
