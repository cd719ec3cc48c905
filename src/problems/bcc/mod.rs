//! Biconnected components, bridges and cut vertices.

mod methods;

pub use methods::Block;
use tidegraph_dataflows::bcc::{self, Algorithm, Blocks, Options};
use tidegraph_dataflows::pregel::Partition;

use super::tree::check_tour_fits;
use super::*;
use crate::verify::view::BlockRows;
use crate::{Error, Result, verify};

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

pub(super) const BCC: Command = Command::new(
    "bcc",
    || Box::new(BlockSettings::new(BlockRows::Members)),
    "Biconnected components: rows of a vertex and the two smallest vertices of a block that it is in",
)
.examples(
    "Examples:
  tidegraph bcc network.txt
  tidegraph bcc network.txt --edges -o blocks.csv
  tidegraph bcc roads.txt --algorithm tv --cc-algorithm sv --stats stats.json",
);

pub(super) const BRIDGES: Command = Command::new(
    "bridges",
    || Box::new(BlockSettings::new(BlockRows::Bridges)),
    "The edges whose removal splits a component",
);

pub(super) const CUT_VERTICES: Command = Command::new(
    "cut-vertices",
    || Box::new(BlockSettings::new(BlockRows::CutVertices)),
    "The vertices whose removal splits a component",
);

struct BlockSettings {
    options: Options,
    /// The command's rows, unless a switch picks others.
    rows: BlockRows,
    edges: bool,
    sizes: bool,
}

impl BlockSettings {
    fn new(rows: BlockRows) -> Self {
        Self { options: Options::default(), rows, edges: false, sizes: false }
    }
}

impl Settings for BlockSettings {
    fn fields(&mut self) -> Vec<Field<'_>> {
        let mut fields = vec![
            field("algorithm", &mut self.options.algorithm).help("How to find them [default: auto]"),
            field("cc_algorithm", &mut self.options.cc_algorithm)
                .help("For tv: how it finds connected components [default: hash-min]")
                .only_for(&[Algorithm::Tv]),
        ];
        if self.rows == BlockRows::Members {
            let edges =
                field("edges", &mut self.edges).help("Print a row for each edge: its ends, then its block");
            let sizes = field("sizes", &mut self.sizes)
                .help("Print a row for each block: its name, then its number of vertices");
            fields.extend([edges.group(Group::Rows), sizes.group(Group::Rows).excluding(&["edges"])]);
        }
        fields
    }

    fn question(&self, shared: &Shared) -> Result<Question> {
        shared.threshold_for(self.options.algorithm, &[Algorithm::Auto])?;
        let mut options = self.options;
        options.seed = shared.seed;
        let rows = match (self.edges, self.sizes) {
            (true, _) => BlockRows::Edges,
            (_, true) => BlockRows::Sizes,
            _ => self.rows,
        };
        Ok(question(options, rows))
    }
}

fn question(options: Options, rows: BlockRows) -> Question {
    let mut problem = Biconnected { options, rows, is_multigraph: false }.problem();
    let rows = if rows == BlockRows::Bridges { BlockRows::SingleBridges } else { rows };
    problem.for_multigraph = Some(Arc::new(Biconnected { options, rows, is_multigraph: true }.problem()));
    Question::of(problem)
}

#[derive(Clone, Copy)]
struct Biconnected {
    options: Options,
    rows: BlockRows,
    is_multigraph: bool,
}

impl Biconnected {
    fn problem(self) -> Problem {
        let (command, columns): (_, &[Heading]) = match self.rows {
            BlockRows::Members => (BCC, &[("vertex", Vertices), ("a", Vertices), ("b", Vertices)]),
            BlockRows::Edges => (BCC, &[("u", Vertices), ("v", Vertices), ("a", Vertices), ("b", Vertices)]),
            BlockRows::Sizes => (BCC, &[("a", Vertices), ("b", Vertices), ("size", Counts)]),
            BlockRows::Bridges | BlockRows::SingleBridges => (BRIDGES, &[("u", Vertices), ("v", Vertices)]),
            BlockRows::CutVertices => (CUT_VERTICES, &[("vertex", Vertices)]),
        };
        let mut problem = Problem::new(command.name, self.options.algorithm.name(), columns)
            .with_switches([
                ("edges", self.rows == BlockRows::Edges),
                ("sizes", self.rows == BlockRows::Sizes),
            ])
            .with_changed(
                "cc_algorithm",
                self.options.cc_algorithm.name(),
                Options::default().cc_algorithm.name(),
            )
            .with_changed("seed", self.options.seed, 0)
            .solved_by(move |mesh, edges, _| self.solve(mesh, edges))
            .checked_by(move |graph, _| Ok(verify::blocks::rows(graph, self.rows)))
            .maintained_by(self.maintenance());
        if self.rows == BlockRows::Bridges {
            problem.caution = |mesh, edges| has_repeated_line(mesh, edges).then(|| REPEATED_LINES.into());
        }
        problem
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList) -> Result<Solution> {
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

    fn maintenance(&self) -> Result<Maintenance> {
        let options = self.options;
        let shown = match self.rows {
            BlockRows::SingleBridges => {
                return Ok(Maintenance::new(move |mesh| bcc::single_bridge_maintainer(mesh, &options)));
            }
            BlockRows::Members => bcc::Shown::Members,
            BlockRows::Bridges => bcc::Shown::Bridges,
            BlockRows::CutVertices => bcc::Shown::CutVertices,
            BlockRows::Edges | BlockRows::Sizes => {
                let cause = "${edges} and ${sizes} do not apply to updates";
                return Err(Error::input(cause).mend("drop them"));
            }
        };
        Ok(Maintenance::new(move |mesh| bcc::maintainer(mesh, &options, shown)))
    }
}

const REPEATED_LINES: &str =
    "repeated lines are one edge, and may be a bridge; if they are parallel edges, say ${multigraph}";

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
