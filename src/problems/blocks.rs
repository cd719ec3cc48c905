//! Biconnected components, bridges and cut vertices.

use std::sync::Arc;

use clap::Args;
use tidegraph_dataflows::bcc::{
    Algorithm, Blocks, {self},
};
use tidegraph_dataflows::cc;
use tidegraph_dataflows::pregel::{EdgeList, Mesh, Partition};
use tidegraph_dataflows::rows::Table;
use tidegraph_io::common::counted;
use tidegraph_io::input::Names;
use tidegraph_io::output::ColumnKind::{Counts, Vertices};
use tidegraph_io::output::Heading;

use super::catalog::{Flags, Listed, Named, Shared, listed, only_for};
use super::trees::check_tour_fits;
use super::{Problem, Question, Solution, Upkeep, histogram};
use crate::verify::Claim;
use crate::verify::view::BlockRows;
use crate::{Error, Result};

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "depth-first search in each worker; the fastest"),
        listed(Self::Tv, "tv", "Tarjan-Vishkin: Euler tour, list ranking and an auxiliary graph").also(&[
            "--cc-algorithm single-pivot",
            "--cc-algorithm sv",
            "--cc-algorithm gd",
        ]),
        listed(Self::Gd, "gd", "vertex labeling up the levels of a breadth-first tree; O(m) messages in all"),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

#[derive(Args)]
struct BlockFlags {
    /// How to find them
    #[arg(long, default_value = "auto", value_parser = Algorithm::parser())]
    algorithm: Algorithm,
    /// For tv: how it finds connected components [default: hash-min]
    #[arg(long, value_name = "ALGORITHM", value_parser = cc::Algorithm::parser())]
    cc_algorithm: Option<cc::Algorithm>,
}

impl BlockFlags {
    fn question(&self, shared: &Shared, rows: BlockRows) -> Result<Question> {
        only_for("--cc-algorithm", self.cc_algorithm.is_some(), self.algorithm, &[Algorithm::Tv])?;
        shared.threshold_for(self.algorithm, &[Algorithm::Auto])?;
        let mut options = bcc::Options::from(self.algorithm);
        options.cc_algorithm = self.cc_algorithm.unwrap_or(options.cc_algorithm);
        options.seed = shared.seed;
        Ok(Question::of(Biconnected::new(options, rows)))
    }
}

#[derive(Args)]
pub(super) struct BccFlags {
    #[command(flatten)]
    blocks: BlockFlags,
    /// Print a row for each edge: its ends, then its block
    #[arg(long, help_heading = "Rows")]
    edges: bool,
    /// Print a row for each block: its name, then its number of vertices
    #[arg(long, conflicts_with = "edges", help_heading = "Rows")]
    sizes: bool,
}

impl Flags for BccFlags {
    type Algorithm = Algorithm;
    const NAME: &str = "bcc";
    const ABOUT: &str =
        "Biconnected components: rows of a vertex and the two smallest vertices of a block that it is in";
    const EXAMPLES: &str = "Examples:
  tidegraph bcc network.txt
  tidegraph bcc network.txt --edges -o blocks.csv
  tidegraph bcc roads.txt --algorithm tv --cc-algorithm sv --stats stats.json";

    fn question(self, shared: &Shared) -> Result<Question> {
        let rows = match (self.edges, self.sizes) {
            (true, _) => BlockRows::Edges,
            (_, true) => BlockRows::Sizes,
            _ => BlockRows::Members,
        };
        self.blocks.question(shared, rows)
    }
}

#[derive(Args)]
pub(super) struct BridgeFlags {
    #[command(flatten)]
    blocks: BlockFlags,
}

impl Flags for BridgeFlags {
    type Algorithm = Algorithm;
    const NAME: &str = "bridges";
    const ABOUT: &str = "The edges whose removal splits a component";

    fn question(self, shared: &Shared) -> Result<Question> {
        self.blocks.question(shared, BlockRows::Bridges)
    }
}

#[derive(Args)]
pub(super) struct CutFlags {
    #[command(flatten)]
    blocks: BlockFlags,
}

impl Flags for CutFlags {
    type Algorithm = Algorithm;
    const NAME: &str = "cut-vertices";
    const ABOUT: &str = "The vertices whose removal splits a component";

    fn question(self, shared: &Shared) -> Result<Question> {
        self.blocks.question(shared, BlockRows::CutVertices)
    }
}

pub(crate) struct Biconnected {
    options: bcc::Options,
    rows: BlockRows,
    is_multigraph: bool,
}

impl Biconnected {
    pub fn new(options: bcc::Options, rows: BlockRows) -> Self {
        Self { options, rows, is_multigraph: false }
    }
}

impl Problem for Biconnected {
    fn command(&self) -> &'static str {
        match self.rows {
            BlockRows::Bridges | BlockRows::SingleBridges => BridgeFlags::NAME,
            BlockRows::CutVertices => CutFlags::NAME,
            _ => BccFlags::NAME,
        }
    }

    fn algorithm(&self) -> &'static str {
        self.options.algorithm.name()
    }

    fn columns(&self) -> &'static [Heading] {
        match self.rows {
            BlockRows::Members => &[("vertex", Vertices), ("a", Vertices), ("b", Vertices)],
            BlockRows::Edges => &[("u", Vertices), ("v", Vertices), ("a", Vertices), ("b", Vertices)],
            BlockRows::Sizes => &[("a", Vertices), ("b", Vertices), ("size", Counts)],
            BlockRows::Bridges | BlockRows::SingleBridges => &[("u", Vertices), ("v", Vertices)],
            BlockRows::CutVertices => &[("vertex", Vertices)],
        }
    }

    fn claim(&self) -> Claim {
        Claim::Blocks(self.rows)
    }

    fn for_multigraph(&self) -> Option<Arc<dyn Problem>> {
        let rows = if self.rows == BlockRows::Bridges { BlockRows::SingleBridges } else { self.rows };
        Some(Arc::new(Self { options: self.options, rows, is_multigraph: true }))
    }

    fn caution(&self, mesh: &mut Mesh, edges: &EdgeList) -> Option<String> {
        (self.rows == BlockRows::Bridges && has_repeated_line(mesh, edges))
            .then(|| "repeated lines are one edge, and may be a bridge; if they are parallel edges, say --multigraph".to_owned())
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        check_tour_fits(edges.layout)?;
        let ascending = (self.rows == BlockRows::Edges).then(|| {
            let ends = edges.ends.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
            mesh.task("mark edges", |mesh| Partition::directed(mesh, EdgeList::new(edges.layout, ends)))
        });
        let lines = self.is_multigraph.then(|| edges.ends.clone());
        let blocks = bcc::blocks(mesh, edges, &self.options);
        let single = lines.map(|lines| mesh.task("count lines", |mesh| blocks.single_bridges(mesh, &lines)));
        let table = match (self.rows, ascending) {
            (_, Some(graph)) => {
                let names = mesh.task("mark edges", |mesh| blocks.of_edges(mesh, graph.arcs()));
                Table::of_vertices(graph.arcs().zip(&names).map(|([u, v], &[a, b])| [u, v, a, b]))
            }
            (BlockRows::Sizes, _) => Table::of_vertices(blocks.names()).counts(blocks.sizes(mesh)),
            (BlockRows::Bridges, _) => Table::of_vertices(blocks.bridges()),
            (BlockRows::SingleBridges, _) => Table::of_vertices(single.iter().flatten().copied()),
            (BlockRows::CutVertices, _) => Table::default().vertices(blocks.cut_vertices()),
            _ => Table::of_vertices(blocks.members()),
        };
        mesh.unmetered();
        let sizes = if mesh.is_traced() { blocks.sizes(mesh) } else { Vec::new() };
        let bridges = single.map_or_else(|| blocks.bridges().count(), |single| single.len());
        let summary = summary(mesh, &blocks, bridges);
        Ok(Solution { sizes: histogram(mesh, &sizes), ..Solution::new(table, summary) })
    }

    fn upkeep(&self) -> Result<Upkeep> {
        let options = self.options;
        let shown = match self.rows {
            BlockRows::SingleBridges => {
                return Upkeep::new(self.algorithm(), move |mesh| {
                    bcc::single_bridge_maintainer(mesh, &options)
                });
            }
            BlockRows::Members => bcc::Shown::Members,
            BlockRows::Bridges => bcc::Shown::Bridges,
            BlockRows::CutVertices => bcc::Shown::CutVertices,
            BlockRows::Edges | BlockRows::Sizes => {
                return Err(Error::input("--edges and --sizes do not apply to updates; drop them"));
            }
        };
        Upkeep::new(self.algorithm(), move |mesh| bcc::maintainer(mesh, &options, shown))
    }
}

/// Whether any line but a loop stands twice in the same direction.
fn has_repeated_line(mesh: &mut Mesh, edges: &EdgeList) -> bool {
    // A graph with many repeats shows one in its first lines.
    [1 << 16, usize::MAX].into_iter().any(|most| {
        let lines: Vec<_> = edges.ends.iter().copied().filter(|[a, b]| a != b).take(most).collect();
        let count = mesh.sum(lines.len() as u64);
        let graph = Partition::directed(mesh, EdgeList::new(edges.layout, lines));
        mesh.sum(graph.arcs().count() as u64) < count
    })
}

fn summary(mesh: &mut Mesh, blocks: &Blocks, own_bridges: usize) -> String {
    let counts = [
        counted(mesh.sum(blocks.names().count() as u64), "block", "blocks"),
        counted(mesh.sum(own_bridges as u64), "bridge", "bridges"),
        counted(mesh.sum(blocks.cut_vertices().count() as u64), "cut vertex", "cut vertices"),
    ];
    counts.join(", ")
}
