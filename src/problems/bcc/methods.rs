//! The questions about blocks, with rows of plain Rust types.

use super::*;
use crate::{Answer, Graph, Live, Vertex};

/// A biconnected component's name: its two smallest vertices, the smaller first.
pub type Block = (Vertex, Vertex);

impl Question {
    /// `bcc`.
    pub fn biconnected_components(options: impl Into<Options>) -> Self {
        question(options.into(), BlockRows::Members)
    }

    /// `bcc --edges`.
    pub fn edge_blocks(options: impl Into<Options>) -> Self {
        question(options.into(), BlockRows::Edges)
    }

    /// `bcc --sizes`.
    pub fn block_sizes(options: impl Into<Options>) -> Self {
        question(options.into(), BlockRows::Sizes)
    }

    /// `bridges`.
    pub fn bridges(options: impl Into<Options>) -> Self {
        question(options.into(), BlockRows::Bridges)
    }

    /// `cut-vertices`.
    pub fn cut_vertices(options: impl Into<Options>) -> Self {
        question(options.into(), BlockRows::CutVertices)
    }
}

impl Graph {
    /// Rows of a vertex and a block, one for each biconnected component that the vertex is in. Direction is
    /// ignored.
    ///
    /// `options` is a [`bcc::Algorithm`] or [`bcc::Options`]. The default takes close to O(n + m) work.
    ///
    /// ```
    /// use tidegraph::{Graph, bcc::Algorithm::Auto};
    ///
    /// // 1 ─ 3 ─ 4
    /// //  ╲ ╱
    /// //   2
    /// let graph = Graph::from_edges([(1, 2), (2, 3), (3, 1), (3, 4)]);
    /// assert_eq!(graph.biconnected_components(Auto)?.get(2), Some(&(1.into(), 2.into())));
    /// assert_eq!(graph.bridges(Auto)?.rows, [(3.into(), 4.into())]);
    /// assert_eq!(graph.cut_vertices(Auto)?.rows, [3.into()]);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn biconnected_components(&self, options: impl Into<Options>) -> Result<Answer<(Vertex, Block)>> {
        self.answer(Question::biconnected_components(options), |row| {
            (row.vertex(0), (row.vertex(1), row.vertex(2)))
        })
    }

    /// Rows of an edge's ends, the smaller first, and its block.
    pub fn edge_blocks(&self, options: impl Into<Options>) -> Result<Answer<(Vertex, Vertex, Block)>> {
        self.answer(Question::edge_blocks(options), |row| {
            (row.vertex(0), row.vertex(1), (row.vertex(2), row.vertex(3)))
        })
    }

    /// Rows of a block and its number of vertices.
    pub fn block_sizes(&self, options: impl Into<Options>) -> Result<Answer<(Block, u64)>> {
        self.answer(Question::block_sizes(options), |row| (row.two_vertices(), row.count(0)))
    }

    /// The edges whose removal splits a component, each with its smaller end first.
    pub fn bridges(&self, options: impl Into<Options>) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(Question::bridges(options), |row| row.two_vertices())
    }

    /// The vertices whose removal splits a component.
    pub fn cut_vertices(&self, options: impl Into<Options>) -> Result<Answer<Vertex>> {
        self.answer(Question::cut_vertices(options), |row| row.vertex(0))
    }

    /// The rows of [`biconnected_components`](Self::biconnected_components), kept current.
    pub fn live_biconnected_components(&self, options: impl Into<Options>) -> Result<Live<(Vertex, Block)>> {
        self.typed_live(Question::biconnected_components(options), |row| {
            (row.vertex(0), (row.vertex(1), row.vertex(2)))
        })
    }

    /// The rows of [`bridges`](Self::bridges), kept current.
    pub fn live_bridges(&self, options: impl Into<Options>) -> Result<Live<(Vertex, Vertex)>> {
        self.typed_live(Question::bridges(options), |row| row.two_vertices())
    }

    /// The rows of [`cut_vertices`](Self::cut_vertices), kept current.
    pub fn live_cut_vertices(&self, options: impl Into<Options>) -> Result<Live<Vertex>> {
        self.typed_live(Question::cut_vertices(options), |row| row.one_vertex())
    }
}
