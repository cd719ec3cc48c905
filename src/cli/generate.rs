//! `generate`.

use std::path::PathBuf;

use clap::Args;

use crate::{Kind, Output, Result, Synthetic};

/// A whole number, perhaps with K, M or G for its thousands.
pub(super) fn count(text: &str) -> Result<u64, String> {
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
pub(super) struct GenerateFlags {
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
    /// Give the ids out at random, and the lines of a grid or a path too [default: for rmat, planted, clusters and triangles]
    #[arg(long, conflicts_with = "no_shuffle")]
    shuffle: bool,
    /// Give the ids out in the order in which the kind builds its vertices
    #[arg(long)]
    no_shuffle: bool,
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
    pub fn run(self) -> Result<()> {
        let graph = Synthetic {
            degree: self.degree,
            edges: self.edges,
            keep: self.keep,
            one_way: self.one_way,
            sccs: self.sccs,
            scc_size: self.scc_size,
            weights: self.weights,
            shuffle: (self.shuffle || self.no_shuffle).then_some(self.shuffle),
            seed: self.seed,
            updates: self.updates,
            batches: self.batches,
            batch_size: self.batch_size,
            ..Synthetic::new(self.kind, self.vertices)
        };
        graph.write(&self.output.map_or_else(Output::stdout, Output::file))
    }
}
