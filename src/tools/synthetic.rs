//! The settings of a synthetic graph, and the writing of it.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use tidegraph_dataflows::Token;
use tidegraph_io::common::setting;
use tidegraph_io::files::refuse_overwriting;
use tidegraph_io::input::Format;
use tidegraph_io::output::{Cell, EDGE_HEADINGS, RowFormat, Rows, Sink, commit};
use tidegraph_io::phrase;

use super::generate::{Change, Generator, Shape};
use crate::{Cluster, Error, Output, Result};

/// The most vertices, edges or batches that can be asked for.
const MOST: u64 = 10_000_000_000_000;

tidegraph_io::choices! {
    /// A kind of [`Synthetic`] graph.
    pub enum Kind {
        /// R-MAT with the Graph500 parameters and shuffled ids: skewed degrees, a small diameter
        Rmat = "rmat",
        /// Both ends of each edge at random
        Uniform = "uniform",
        /// A square lattice, each link both ways; with --keep and --one-way, a road network
        Grid = "grid",
        /// 0 → 1 → 2 and so on
        Path = "path",
        /// Strong components of one size, and otherwise no cycle
        Planted = "planted",
        /// Many small clusters with sparse 63-bit ids, as in record linkage
        Clusters = "clusters",
        /// Directed triangles in one long line, with shuffled ids
        Triangles = "triangles",
    }
}

/// A graph to be generated, as `tidegraph generate` does. It is written in constant memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Synthetic {
    /// Its kind.
    pub kind: Kind,
    /// The vertices to draw from. Those that get no edge do not appear.
    pub vertices: u64,
    /// For `Rmat`, `Uniform` and `Planted`: the edges for each vertex. The default is 16 for `Rmat`, else 5.
    pub degree: Option<f64>,
    /// The same as a count of all edges.
    pub edges: Option<u64>,
    /// For `Grid`: the share of the links that are there. The default is all.
    pub keep: Option<f64>,
    /// For `Grid`: the share of the links that go only one way. The default is none.
    pub one_way: Option<f64>,
    /// For `Planted`: the number of strong components. The default is 1.
    pub sccs: Option<u64>,
    /// For `Planted`: the vertices in each. By default they have a 75th of the graph together.
    pub scc_size: Option<u64>,
    /// Gives each edge a whole weight from 1 to this.
    pub weights: Option<u64>,
    /// Whether the ids are given out at random, or in the order in which the kind builds its vertices. The graph is
    /// the same either way. By default all kinds but `Grid`, `Path` and `Uniform` are shuffled.
    pub shuffle: Option<bool>,
    /// Fixes every random choice.
    pub seed: u64,
    /// A file for batches that remove edges of the graph, and return each 25 removals later.
    pub updates: Option<PathBuf>,
    /// The number of those batches.
    pub batches: u64,
    /// The updates in each.
    pub batch_size: u32,
}

impl Synthetic {
    /// With every other setting at its default.
    pub fn new(kind: Kind, vertices: u64) -> Self {
        Self {
            kind,
            vertices,
            degree: None,
            edges: None,
            keep: None,
            one_way: None,
            sccs: None,
            scc_size: None,
            weights: None,
            shuffle: None,
            seed: 0,
            updates: None,
            batches: 2000,
            batch_size: 1,
        }
    }

    fn check(&self) -> Result<()> {
        let counts =
            [Some(self.vertices), self.edges, self.sccs, self.scc_size, self.weights, Some(self.batches)];
        if counts.into_iter().flatten().any(|count| !(1..=MOST).contains(&count)) {
            let cause = "a count is out of range";
            return Err(Error::input(cause).mend(format!("give a whole number from 1 to {MOST}")));
        }
        let is_random = [Kind::Rmat, Kind::Uniform, Kind::Planted].contains(&self.kind);
        for ([one, other], given, applies) in [
            (["degree", "edges"], self.degree.is_some() || self.edges.is_some(), is_random),
            (["keep", "one_way"], self.keep.or(self.one_way).is_some(), self.kind == Kind::Grid),
            (["sccs", "scc_size"], self.sccs.or(self.scc_size).is_some(), self.kind == Kind::Planted),
        ] {
            if given && !applies {
                let cause =
                    phrase![setting(one), " and ", setting(other), " do not apply to this kind of graph"];
                return Err(Error::input(cause).mend("drop them"));
            }
        }
        Ok(())
    }

    fn shape(&self) -> Result<Shape> {
        let degree = self.degree.unwrap_or(if self.kind == Kind::Rmat { 16.0 } else { 5.0 });
        let edges = self.edges.unwrap_or((degree * self.vertices as f64) as u64);
        Ok(match self.kind {
            Kind::Rmat => Shape::Rmat { edges },
            Kind::Uniform => Shape::Uniform { edges },
            Kind::Grid => {
                Shape::Grid { keep: self.keep.unwrap_or(1.0), one_way: self.one_way.unwrap_or(0.0) }
            }
            Kind::Path => Shape::Path,
            Kind::Clusters => Shape::Clusters,
            Kind::Triangles => Shape::Triangles,
            Kind::Planted => {
                let components = self.sccs.unwrap_or(1);
                let size = self.scc_size.unwrap_or((self.vertices / 75 / components).max(2));
                let members = components.saturating_mul(size);
                if members > self.vertices.min(edges / 2) {
                    let cause =
                        format!("the components have {members} vertices, and need two edges for each");
                    return Err(Error::input(cause).mend("raise ${vertices} or ${degree}"));
                }
                Shape::Planted { edges, components, size }
            }
        })
    }

    /// Writes the edges as an edge list, CSV or Parquet, by the file's name.
    pub fn write(&self, output: &Output) -> Result<()> {
        self.check()?;
        let generator = Generator::new(self.shape()?, self.vertices, self.seed, self.shuffle);
        refuse_overwriting([].into_iter(), output.path.iter().chain(&self.updates))?;
        let graph = edge_list(output.path.as_deref())?;
        let updates = self.updates.clone().map(|path| Sink { path: Some(path), ..graph.clone() });
        let settings = self.clone();
        Cluster::threads(1).execute(move |mesh| {
            let mut graph_file = graph.open(mesh)?;
            let update_file = updates.as_ref().map(|sink| sink.open(mesh)).transpose()?;
            let width = 2 + usize::from(settings.weights.is_some());
            let rows = Rows::Made(&|visit| {
                for [from, to, weight] in
                    (0..generator.positions).filter_map(|at| settings.line(&generator, at))
                {
                    let [from, to] = [from, to].map(|end| Cell::Vertex(Token::Integer(end)));
                    if !visit(&[from, to, Cell::Weight(weight as f64)][..width]) {
                        return;
                    }
                }
            });
            graph.write(mesh, &mut graph_file, &EDGE_HEADINGS[..width], rows)?;
            if let Some((sink, mut file)) = updates.as_ref().zip(update_file) {
                sink.write_bytes(mesh, &mut file, settings.batches(&generator))?;
                commit(mesh, file)?;
            }
            commit(mesh, graph_file)
        })
    }

    /// The ends and the weight at a position.
    fn line(&self, generator: &Generator, position: u64) -> Option<[u64; 3]> {
        let [from, to] = generator.edge(position)?;
        Some([from, to, generator.weight(position, self.weights.unwrap_or(1))])
    }

    fn batches(&self, generator: &Generator) -> impl Iterator<Item = Vec<u8>> {
        generator.updates(self.batches, self.batch_size as usize).map(move |(change, positions)| {
            let mut text = String::new();
            for [from, to, weight] in positions.into_iter().filter_map(|at| self.line(generator, at)) {
                match (change, self.weights) {
                    (Change::Remove, _) => writeln!(text, "- {from} {to}"),
                    (Change::Add, None) => writeln!(text, "+ {from} {to}"),
                    (Change::Add, Some(_)) => writeln!(text, "+ {from} {to} {weight}"),
                }
                .expect("a string takes any text");
            }
            (text + "commit\n").into_bytes()
        })
    }
}

fn edge_list(path: Option<&Path>) -> Result<Sink> {
    if !matches!(path.and_then(Format::by_name), None | Some(Format::EdgeList | Format::Parquet)) {
        return Err(Error::input("generate writes edge lists")
            .mend("for another format, pipe them to `tidegraph convert - -o FILE`"));
    }
    let format = match RowFormat::of(path) {
        RowFormat::Rows => RowFormat::bare(b' '),
        named => named,
    };
    Ok(Sink::new(path.map(Path::to_owned), format))
}
