//! Biconnected components, bridges and cut vertices.

use tidegraph_dataflows::bcc::{self, Algorithm};
use tidegraph_dataflows::incremental::{LiveGraph, Maintainer};
use tidegraph_dataflows::pregel::{EdgeList, Mesh, Partition};

use super::trees::check_tour_fits;
use super::{Named, Problem, Solution, check_live_algorithm, histogram};
use crate::common::counted;
use crate::input::{Names, Needs};
use crate::output::Table;
use crate::verify::Claim;
use crate::{Error, Result};

impl Named for Algorithm {
    const ALL: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Auto, "auto", "depth-first search in each worker; the fastest"),
        (Self::Tv, "tv", "Tarjan-Vishkin: Euler tour, list ranking and an auxiliary graph"),
        (Self::Gd, "gd", "vertex labeling up the levels of a breadth-first tree; O(m) messages in all"),
        (Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

pub(crate) struct Biconnected {
    pub options: bcc::Options,
    pub rows: BlockRows,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BlockRows {
    Members,
    Edges,
    Sizes,
    Bridges,
    CutVertices,
}

impl Problem for Biconnected {
    fn rows_are(&self) -> Claim {
        Claim::Blocks(self.rows)
    }

    fn algorithm(&self) -> &'static str {
        self.options.algorithm.name()
    }

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn columns(&self) -> &'static [&'static str] {
        match self.rows {
            BlockRows::Members => &["vertex", "a", "b"],
            BlockRows::Edges => &["u", "v", "a", "b"],
            BlockRows::Sizes => &["a", "b", "size"],
            BlockRows::Bridges => &["u", "v"],
            BlockRows::CutVertices => &["vertex"],
        }
    }

    fn check_live(&self) -> Result<()> {
        if matches!(self.rows, BlockRows::Edges | BlockRows::Sizes) {
            return Err(Error::input("--edges and --sizes do not apply to updates; drop them"));
        }
        check_live_algorithm(self.options.algorithm)
    }

    fn maintainer(&self, mesh: &mut Mesh, graph: &LiveGraph) -> Box<dyn Maintainer> {
        let shown = match self.rows {
            BlockRows::Bridges => bcc::Shown::Bridges,
            BlockRows::CutVertices => bcc::Shown::CutVertices,
            _ => bcc::Shown::Members,
        };
        bcc::maintainer(mesh, graph, &self.options, shown)
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        check_tour_fits(edges.layout)?;
        let ascending = (self.rows == BlockRows::Edges).then(|| {
            let ends = edges.ends.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
            mesh.task("mark edges", |mesh| Partition::directed(mesh, EdgeList::new(edges.layout, ends)))
        });
        let blocks = bcc::blocks(mesh, edges, &self.options);
        let table = match (self.rows, ascending) {
            (_, Some(graph)) => {
                let names = mesh.task("mark edges", |mesh| blocks.of_edges(mesh, graph.arcs()));
                Table::of_vertices(graph.arcs().zip(&names).map(|([u, v], &[a, b])| [u, v, a, b]))
            }
            (BlockRows::Sizes, _) => Table::of_vertices(blocks.names()).with(blocks.sizes(mesh)),
            (BlockRows::Bridges, _) => Table::of_vertices(blocks.bridges()),
            (BlockRows::CutVertices, _) => Table::default().with(blocks.cut_vertices()),
            _ => Table::of_vertices(blocks.members()),
        };
        mesh.unmetered();
        let summary = [
            counted(mesh.sum(blocks.names().count() as u64), "block", "blocks"),
            counted(mesh.sum(blocks.bridges().count() as u64), "bridge", "bridges"),
            counted(mesh.sum(blocks.cut_vertices().count() as u64), "cut vertex", "cut vertices"),
        ];
        let sizes = if mesh.is_traced() { blocks.sizes(mesh) } else { Vec::new() };
        Ok(Solution { table, summary: summary.join(", "), sizes: histogram(mesh, &sizes) })
    }
}
