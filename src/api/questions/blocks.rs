//! Blocks, bridges and cut vertices, and the trees that they stand on.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::{bcc, tree};

use crate::{Answer, Graph, Question, Result, Vertex};

/// A biconnected component's name: its two smallest vertices, the smaller first.
pub type Block = (Vertex, Vertex);

/// A vertex's place in a spanning forest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TreeNode {
    /// A root is the smallest vertex of its tree, and its own parent.
    pub parent: Vertex,
    /// Its pre-order number, from 0 in each tree.
    pub pre: u64,
    /// Its post-order number, from 0 in each tree.
    pub post: u64,
    /// The vertex and its descendants.
    pub size: u64,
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
    pub fn biconnected_components(
        &self,
        options: impl Into<bcc::Options>,
    ) -> Result<Answer<(Vertex, Block)>> {
        self.answer(Question::biconnected_components(options), |row| {
            (row.vertex(0), (row.vertex(1), row.vertex(2)))
        })
    }

    /// Rows of an edge's ends, the smaller first, and its block.
    pub fn edge_blocks(&self, options: impl Into<bcc::Options>) -> Result<Answer<(Vertex, Vertex, Block)>> {
        self.answer(Question::edge_blocks(options), |row| {
            (row.vertex(0), row.vertex(1), (row.vertex(2), row.vertex(3)))
        })
    }

    /// Rows of a block and its number of vertices.
    pub fn block_sizes(&self, options: impl Into<bcc::Options>) -> Result<Answer<(Block, u64)>> {
        self.answer(Question::block_sizes(options), |row| (row.two_vertices(), row.count(0)))
    }

    /// The edges whose removal splits a component, each with its smaller end first.
    pub fn bridges(&self, options: impl Into<bcc::Options>) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(Question::bridges(options), |row| row.two_vertices())
    }

    /// The vertices whose removal splits a component.
    pub fn cut_vertices(&self, options: impl Into<bcc::Options>) -> Result<Answer<Vertex>> {
        self.answer(Question::cut_vertices(options), |row| row.vertex(0))
    }

    /// Rows of a vertex and its place in a spanning forest. Direction is ignored. O(m + n log n) work.
    ///
    /// ```
    /// use tidegraph::{Graph, tree};
    ///
    /// // 1 ─ 2 ─ 3
    /// let forest = Graph::from_edges([(3, 2), (2, 1)]).spanning_forest(tree::Algorithm::Bfs)?;
    /// let middle = forest.get(2).unwrap();
    /// assert_eq!((&middle.parent, middle.pre, middle.size), (&1.into(), 1, 2));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn spanning_forest(&self, algorithm: tree::Algorithm) -> Result<Answer<(Vertex, TreeNode)>> {
        self.answer(Question::spanning_forest(algorithm), |row| {
            let [pre, post, size] = [0, 1, 2].map(|column| row.count(column));
            (row.vertex(0), TreeNode { parent: row.vertex(1), pre, post, size })
        })
    }

    /// Rows of each vertex that the sources reach along the edges' direction, and its distance from the
    /// nearest. O(n + m) work, and a superstep for each unit of distance.
    ///
    /// ```
    /// // 0 → 1 → 2 → 3
    /// let distances = tidegraph::Graph::from_edges([(0, 1), (1, 2), (2, 3)]).distances_from([1])?;
    /// assert_eq!((distances.get(3), distances.get(0)), (Some(&2), None));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn distances_from(
        &self,
        sources: impl IntoIterator<Item = impl Into<Vertex>>,
    ) -> Result<Answer<(Vertex, u64)>> {
        self.answer(Question::distances_from(sources), |row| row.vertex_and_count())
    }
}
