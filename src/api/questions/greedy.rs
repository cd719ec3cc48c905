//! What greedy choices give: the minimum spanning forest, a matching, a coloring and an independent set.

use tidegraph_dataflows::{coloring, matching, msf};

use crate::{Answer, Graph, Question, Result, Vertex};

impl Graph {
    /// The edges of the minimum spanning forest, each with its smaller end first. Ties fall as if the edges
    /// were taken in order of weight and then of their ends. O(m log n) work.
    ///
    /// `options` is an [`msf::Algorithm`] or [`msf::Options`].
    ///
    /// ```
    /// use tidegraph::{Graph, msf};
    ///
    /// let triangle = Graph::from_weighted_edges([("a", "b", 1.0), ("b", "c", 5.0), ("c", "a", 2.0)]);
    /// let forest = triangle.minimum_spanning_forest(msf::Algorithm::Auto)?;
    /// assert_eq!(forest.rows, [("a".into(), "b".into(), 1.0), ("a".into(), "c".into(), 2.0)]);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn minimum_spanning_forest(
        &self,
        options: impl Into<msf::Options>,
    ) -> Result<Answer<(Vertex, Vertex, f64)>> {
        self.answer(Question::minimum_spanning_forest(options), |row| row.weighted_edge())
    }

    /// The matching that takes the edges of positive weight in order of falling weight, and then of their
    /// ends. It has at least half the weight of the best matching. O(m log n) work.
    ///
    /// ```
    /// use tidegraph::{Graph, matching};
    ///
    /// // The best matching has the two outer edges, and weight 4.
    /// let path = Graph::from_weighted_edges([(1, 2, 2.0), (2, 3, 3.0), (3, 4, 2.0)]);
    /// assert_eq!(path.greedy_matching(matching::Algorithm::Auto)?.rows, [(2.into(), 3.into(), 3.0)]);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn greedy_matching(
        &self,
        options: impl Into<matching::Options>,
    ) -> Result<Answer<(Vertex, Vertex, f64)>> {
        self.answer(Question::greedy_matching(options), |row| row.weighted_edge())
    }

    /// Rows of a vertex and its color, from 0. A vertex has no neighbor of its own color, and one of every
    /// smaller color. The default takes O(m log n) work.
    ///
    /// ```
    /// use tidegraph::{Graph, coloring::Algorithm::Auto};
    ///
    /// // 1 ─ 2 ─ 3
    /// let path = Graph::from_edges([(1, 2), (2, 3)]);
    /// assert_eq!(path.coloring(Auto)?.rows, [(1.into(), 1), (2.into(), 0), (3.into(), 1)]);
    /// assert_eq!(path.maximal_independent_set(Auto)?.rows, [1.into(), 3.into()]);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn coloring(&self, options: impl Into<coloring::Options>) -> Result<Answer<(Vertex, u64)>> {
        self.answer(Question::coloring(options), |row| row.vertex_and_count())
    }

    /// Vertices of which no two are neighbors, and to which no other can be added.
    pub fn maximal_independent_set(&self, options: impl Into<coloring::Options>) -> Result<Answer<Vertex>> {
        self.answer(Question::maximal_independent_set(options), |row| row.vertex(0))
    }
}
