//! A graph to be read, and the workers that will read it.

use std::path::PathBuf;
use std::sync::Arc;

use crate::input::{Column, Format, Input};
use crate::{Cluster, Vertex};

/// Where a graph comes from, how to read it, and which workers work on it.
///
/// Nothing is read until a question is asked, and each question reads the input afresh.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Graph {
    pub(crate) input: Input,
    pub(crate) cluster: Cluster,
}

impl Graph {
    /// A graph of these edges, each of weight 1. With several processes, give each the whole list.
    pub fn from_edges(edges: impl IntoIterator<Item = (impl Into<Vertex>, impl Into<Vertex>)>) -> Self {
        Self::from_weighted_edges(edges.into_iter().map(|(source, target)| (source, target, 1.0)))
    }

    /// A graph of these edges and their weights.
    pub fn from_weighted_edges(
        edges: impl IntoIterator<Item = (impl Into<Vertex>, impl Into<Vertex>, f64)>,
    ) -> Self {
        let edges =
            edges.into_iter().map(|(source, target, weight)| (source.into(), target.into(), weight + 0.0));
        Self { input: Input { edges: Arc::new(edges.collect()), ..Input::default() }, ..Self::default() }
    }

    /// The graph in these files and folders, read as the command reads them. `-` is standard input.
    pub fn from_files(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            input: Input { paths: paths.into_iter().map(Into::into).collect(), ..Input::default() },
            ..Self::default()
        }
    }

    /// Runs on these workers, and not on every core of this machine.
    pub fn on(self, cluster: Cluster) -> Self {
        Self { cluster: cluster.traced(self.cluster.traced), ..self }
    }

    /// Measures each run, your own programs' too, against the bounds of a practical Pregel algorithm. The result
    /// is in [`Stats::audit`](crate::Stats::audit).
    pub fn audited(self) -> Self {
        Self { cluster: self.cluster.traced(true), ..self }
    }

    /// Declares vertices, which then exist even without an edge.
    pub fn with_vertices(mut self, vertices: impl IntoIterator<Item = impl Into<Vertex>>) -> Self {
        Arc::make_mut(&mut self.input.vertices).extend(vertices.into_iter().map(Into::into));
        self
    }

    /// Adds the reverse of each edge.
    pub fn undirected(mut self) -> Self {
        self.input.undirected = true;
        self
    }

    /// Drops lighter edges and keeps their vertices.
    pub fn min_weight(mut self, weight: f64) -> Self {
        self.input.min_weight = Some(weight);
        self
    }

    /// Reads the files in this format, which is otherwise told by their content and names.
    pub fn format(mut self, format: Format) -> Self {
        self.input.format = Some(format);
        self
    }

    /// Skips bad lines of the files, and counts them in the statistics.
    pub fn skip_bad_lines(mut self) -> Self {
        self.input.skip_bad_lines = true;
        self
    }

    /// Says whether the files begin with a header, which is otherwise guessed.
    pub fn header(mut self, header: bool) -> Self {
        self.input.hints.header = Some(header);
        self
    }

    /// Picks the files' columns of sources and targets.
    pub fn columns(mut self, source: impl Into<Column>, target: impl Into<Column>) -> Self {
        self.input.hints.ends = Some([source.into(), target.into()]);
        self
    }

    /// Picks the files' column of weights.
    pub fn weight_column(mut self, weight: impl Into<Column>) -> Self {
        self.input.hints.weight = Some(weight.into());
        self
    }
}
