//! `generate`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use tidegraph_dataflows::Token;

use crate::input::Format;
use crate::output::{Cell, Made, Output, RowFormat, commit, refuse_overwriting};
use crate::tools::generate::{Generator, Shape};
use crate::{Cluster, Error, Result};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// R-MAT with the Graph500 parameters and shuffled ids: skewed degrees, a small diameter
    Rmat,
    /// Both ends of each edge at random
    Uniform,
    /// A square lattice, each link both ways; with --keep and --one-way, a road network
    Grid,
    /// 0 → 1 → 2 and so on
    Path,
    /// Strong components of one size, and otherwise no cycle
    Planted,
    /// Many small clusters with sparse 63-bit ids, as in record linkage
    Clusters,
    /// Directed triangles in one long line, with shuffled ids
    Triangles,
}

/// A whole number, perhaps with K, M or G for its thousands.
fn count(text: &str) -> Result<u64, String> {
    let plain = text.to_ascii_uppercase().replace('K', "e3").replace('M', "e6").replace('G', "e9");
    let number =
        plain.parse::<f64>().ok().filter(|number| (1.0..=1e13).contains(number) && number.fract() == 0.0);
    number
        .map(|number| number as u64)
        .ok_or_else(|| "give a whole number above 0, such as 5000, 400K or 30M".to_owned())
}

fn within(most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        text.parse()
            .ok()
            .filter(|value| (0.0..=most).contains(value))
            .ok_or_else(|| format!("give a number from 0 to {most}"))
    }
}

#[derive(Args, Clone)]
pub(crate) struct GenerateFlags {
    /// The kind of graph
    kind: Kind,
    /// The vertices to draw from, such as 5000, 400K or 30M; those that get no edge do not appear
    #[arg(long, value_name = "N", value_parser = count)]
    vertices: u64,
    /// For rmat, uniform and planted: the edges for each vertex [default: 16 for rmat, else 5]
    #[arg(long, value_name = "D", value_parser = within(1e5))]
    degree: Option<f64>,
    /// The same as a count of all edges
    #[arg(long, value_name = "M", value_parser = count, conflicts_with = "degree")]
    edges: Option<u64>,
    /// For grid: the share of the links that are there [default: 1]
    #[arg(long, value_name = "SHARE", value_parser = within(1.0))]
    keep: Option<f64>,
    /// For grid: the share of the links that go only one way [default: 0]
    #[arg(long, value_name = "SHARE", value_parser = within(1.0))]
    one_way: Option<f64>,
    /// For planted: the number of strong components [default: 1]
    #[arg(long, value_name = "N", value_parser = count)]
    sccs: Option<u64>,
    /// For planted: the vertices in each [default: together a 75th of the graph]
    #[arg(long, value_name = "N", value_parser = count)]
    scc_size: Option<u64>,
    /// Give each edge a whole weight from 1 to this
    #[arg(long, value_name = "MOST", value_parser = count)]
    weights: Option<u64>,
    /// Fixes every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write the edges here; .csv and .parquet choose that format, and .gz, .zst, .xz or .bz2 after it compress
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write batches here that remove edges of the graph, and return each 25 removals later
    #[arg(long, value_name = "FILE")]
    updates: Option<PathBuf>,
    /// The number of batches
    #[arg(long, value_name = "N", value_parser = count, default_value = "2000", requires = "updates")]
    batches: u64,
    /// The updates in each
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=10_000_000), requires = "updates")]
    batch_size: u32,
}

impl GenerateFlags {
    fn shape(&self) -> Result<Shape> {
        let is_random = [Kind::Rmat, Kind::Uniform, Kind::Planted].contains(&self.kind);
        for (flags, given, applies) in [
            ("--degree and --edges", self.degree.is_some() || self.edges.is_some(), is_random),
            ("--keep and --one-way", self.keep.or(self.one_way).is_some(), self.kind == Kind::Grid),
            ("--sccs and --scc-size", self.sccs.or(self.scc_size).is_some(), self.kind == Kind::Planted),
        ] {
            if given && !applies {
                return Err(Error::input(format!("{flags} do not apply to this kind of graph; drop them")));
            }
        }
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
                    return Err(Error::input(format!(
                        "the components have {members} vertices, and need two edges for each; raise --vertices or --degree"
                    )));
                }
                Shape::Planted { edges, components, size }
            }
        })
    }

    pub fn run(&self) -> Result<()> {
        let (generator, flags) = (Generator::new(self.shape()?, self.vertices, self.seed), self.clone());
        refuse_overwriting([].into_iter(), self.output.iter().chain(&self.updates))?;
        if !matches!(
            self.output.as_deref().and_then(Format::by_name),
            None | Some(Format::EdgeList | Format::Parquet)
        ) {
            return Err(Error::input(
                "generate writes edge lists; for another format, pipe them to `tidegraph convert - -o FILE`",
            ));
        }
        let format =
            Some(RowFormat::of(self.output.as_deref(), false)).filter(|&format| format != RowFormat::Rows);
        let graph = Output {
            path: self.output.clone(),
            format: format.unwrap_or(RowFormat::bare(b' ')),
            shard_size: None,
            shared: None,
        };
        let updates = self.updates.clone().map(|path| Output { path: Some(path), ..graph.clone() });
        Cluster::threads(1).execute(move |mesh| {
            let (mut graph_file, update_file) =
                (graph.open(mesh)?, updates.as_ref().map(|output| output.open(mesh)).transpose()?);
            let width = 2 + usize::from(flags.weights.is_some());
            let numbers = |position| {
                generator
                    .edge(position)
                    .map(|[from, to]| [from, to, generator.weight(position, flags.weights.unwrap_or(1))])
            };
            let rows = Made(|visit| {
                (0..generator.positions).filter_map(numbers).all(|[from, to, weight]| {
                    visit(
                        &[
                            Cell::Vertex(Token::Integer(from)),
                            Cell::Vertex(Token::Integer(to)),
                            Cell::Weight(weight as f64),
                        ][..width],
                    )
                });
            });
            graph.write(mesh, &mut graph_file, &["source", "target", "weight"][..width], "", rows)?;
            if let Some((output, mut file)) = updates.as_ref().zip(update_file) {
                let batches =
                    generator.updates(flags.batches, flags.batch_size as usize).map(|(adds, positions)| {
                        let line = |[from, to, weight]: [u64; 3]| match (adds, flags.weights) {
                            (false, _) => format!("- {from} {to}\n"),
                            (true, None) => format!("+ {from} {to}\n"),
                            (true, Some(_)) => format!("+ {from} {to} {weight}\n"),
                        };
                        (positions.into_iter().filter_map(numbers).map(line).collect::<String>() + "commit\n")
                            .into_bytes()
                    });
                output.write_bytes(mesh, &mut file, batches)?;
                commit(mesh, file)?;
            }
            commit(mesh, graph_file)
        })
    }
}
