//! Blocks, bridges and cut vertices, and the trees that they stand on.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::{bcc, tree};

use super::{two_vertices, vertex_and_count};
use crate::problems::blocks::{Biconnected, BlockRows};
use crate::problems::trees::{Distances, Spanning};
use crate::{Answer, Graph, Result, Vertex};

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

pub(super) fn problem(options: impl Into<bcc::Options>, rows: BlockRows) -> Biconnected {
    Biconnected { options: options.into(), rows }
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
        self.answer(problem(options, BlockRows::Members), |row| (row[0].vertex(), two_vertices(&row[1..])))
    }

    /// Rows of an edge's ends, the smaller first, and its block.
    pub fn edge_blocks(&self, options: impl Into<bcc::Options>) -> Result<Answer<(Vertex, Vertex, Block)>> {
        self.answer(problem(options, BlockRows::Edges), |row| {
            (row[0].vertex(), row[1].vertex(), two_vertices(&row[2..]))
        })
    }

    /// The edges whose removal splits a component, each with its smaller end first.
    pub fn bridges(&self, options: impl Into<bcc::Options>) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(problem(options, BlockRows::Bridges), two_vertices)
    }

    /// The vertices whose removal splits a component.
    pub fn cut_vertices(&self, options: impl Into<bcc::Options>) -> Result<Answer<Vertex>> {
        self.answer(problem(options, BlockRows::CutVertices), |row| row[0].vertex())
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
        self.answer(Spanning(algorithm), |row| {
            (
                row[0].vertex(),
                TreeNode {
                    parent: row[1].vertex(),
                    pre: row[2].count(),
                    post: row[3].count(),
                    size: row[4].count(),
                },
            )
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
        self.answer(Distances { sources: sources.into_iter().map(Into::into).collect() }, vertex_and_count)
    }
}
