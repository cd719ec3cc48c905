//! The figures that `info` prints.

use std::fmt;

use serde::Serialize;

use super::{Listing, degrees};
use crate::Mesh;

/// How many of the first edges are shown.
pub(super) const SHOWN: usize = 5;

/// A graph's format and counts. As text it is a line of name and value for each.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// The files' formats by their names, with commas between.
    pub format: String,
    /// Whether any edge differs from its reverse.
    pub directed: bool,
    /// All vertices.
    pub vertices: u64,
    /// The vertices that are no integers.
    pub text_vertices: u64,
    /// The vertices that have no edge but loops.
    pub isolated: u64,
    /// The distinct edges that are no loops.
    pub edges: u64,
    /// The distinct loops.
    pub loops: u64,
    /// The lines that repeat an earlier one's ends.
    pub repeats: u64,
    /// The bad lines that were skipped.
    pub skipped_lines: u64,
    /// The fewest edges at a vertex, in and out together.
    pub min_degree: u64,
    /// Their mean, to three places.
    pub mean_degree: f64,
    /// The most.
    pub max_degree: u64,
    /// In a directed graph, the most edges out of a vertex.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_out_degree: Option<u64>,
    /// In a directed graph, the most edges into one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_in_degree: Option<u64>,
    /// The source and the target of the first few edges, as they were understood.
    pub first_edges: Vec<[String; 2]>,
}

impl fmt::Display for Info {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "format\t{}\ndirected\t{}", self.format, self.directed)?;
        for (name, count) in [
            ("vertices", self.vertices),
            ("text_vertices", self.text_vertices),
            ("isolated", self.isolated),
            ("edges", self.edges),
            ("loops", self.loops),
            ("repeats", self.repeats),
            ("skipped_lines", self.skipped_lines),
            ("min_degree", self.min_degree),
        ] {
            writeln!(formatter, "{name}\t{count}")?;
        }
        writeln!(formatter, "mean_degree\t{:?}\nmax_degree\t{}", self.mean_degree, self.max_degree)?;
        if let Some((out, into)) = self.max_out_degree.zip(self.max_in_degree) {
            writeln!(formatter, "max_out_degree\t{out}\nmax_in_degree\t{into}")?;
        }
        for [source, target] in &self.first_edges {
            writeln!(formatter, "edge\t{source:?} {} {target:?}", if self.directed { "->" } else { "--" })?;
        }
        Ok(())
    }
}

/// Counts the figures of a listing that was loaded without weights.
pub fn describe(mesh: &mut Mesh, graph: &Listing) -> Info {
    let facts = &graph.facts;
    let vertices = u64::from(graph.names.layout().vertices());
    let edges = graph.lines.iter().map(|line| line.0).filter(|[from, to]| from != to);
    let degrees = degrees(mesh, graph.names.layout(), edges.clone());
    let distinct = mesh.sum(graph.lines.len() as u64);
    let edges = mesh.sum(edges.count() as u64);
    let isolated = mesh.sum(degrees.iter().filter(|&&both| both == [0, 0]).count() as u64);
    let least =
        mesh.all_reduce(degrees.iter().map(|[out, into]| out + into).min().unwrap_or(u64::MAX), Ord::min);
    let names = graph.names.resolve(mesh, graph.first.as_flattened().iter().copied());
    let first: Vec<_> = graph.first.iter().map(|ends| ends.map(|end| names.token(end).to_string())).collect();
    let first_edges = mesh.all_gather(first).into_iter().flatten().take(SHOWN).collect();
    let mut most =
        |of: fn(&[u64; 2]) -> u64| mesh.all_reduce(degrees.iter().map(of).max().unwrap_or(0), Ord::max);
    let formats: Vec<_> = facts.formats.iter().map(|format| format.name()).collect();
    Info {
        format: formats.join(","),
        first_edges,
        directed: !facts.undirected,
        vertices,
        text_vertices: vertices - u64::from(graph.names.integer_count()),
        isolated,
        edges,
        loops: distinct - edges,
        repeats: facts.edges - distinct,
        skipped_lines: facts.skipped_lines,
        min_degree: if vertices == 0 { 0 } else { least },
        mean_degree: (2e3 * edges as f64 / vertices.max(1) as f64).round() / 1e3,
        max_degree: most(|[out, into]| out + into),
        max_out_degree: (!facts.undirected).then(|| most(|[out, _]| *out)),
        max_in_degree: (!facts.undirected).then(|| most(|[_, into]| *into)),
    }
}
