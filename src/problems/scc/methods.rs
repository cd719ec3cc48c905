//! The questions about strong components, with rows of plain Rust types.

use super::*;
use crate::{Answer, Graph, Live, Vertex};

impl Question {
    /// `scc`. `Auto` leaves the edges on disk if the files are larger than the free memory.
    pub fn strongly_connected_components(options: impl Into<Options>, view: View) -> Self {
        Self::of(in_memory(options.into(), StrongRows::Labels(view)))
    }

    /// `scc --cyclic`.
    pub fn cyclic_components(options: impl Into<Options>, view: View) -> Self {
        Self::strongly_connected_components(options, View { cyclic: true, ..view })
    }

    /// `scc` by an algorithm on disk, in half the free memory unless [`within_memory`](Self::within_memory) says.
    pub fn strongly_connected_components_on_disk(options: impl Into<scc::disk::Options>, view: View) -> Self {
        Self::of(on_disk(options.into(), view))
    }

    /// `scc --condensation`.
    pub fn condensation(options: impl Into<Options>) -> Self {
        Self::of(in_memory(options.into(), StrongRows::Condensation))
    }

    /// `scc --topological`.
    pub fn topological_layers(options: impl Into<Options>) -> Self {
        Self::of(in_memory(options.into(), StrongRows::Layers))
    }
}

impl Graph {
    /// Rows of a vertex and the smallest vertex of its strongly connected component.
    ///
    /// `options` is an [`scc::Algorithm`] or [`scc::Options`]. The default takes close to O(n + m) work.
    ///
    /// ```
    /// use tidegraph::{Graph, scc};
    ///
    /// // 1 ⇄ 2 → 3 → 4, and 1 → 4
    /// let graph = Graph::from_edges([(1, 2), (2, 1), (2, 3), (3, 4), (1, 4)]);
    /// assert_eq!(graph.strongly_connected_components(scc::Algorithm::Auto)?.get(2), Some(&1.into()));
    /// assert_eq!(graph.condensation(scc::Algorithm::Auto)?.rows.len(), 3);
    /// assert_eq!(graph.topological_layers(scc::Algorithm::Auto)?.get(4), Some(&2));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn strongly_connected_components(
        &self,
        options: impl Into<Options>,
    ) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(Question::strongly_connected_components(options, View::default()), |row| {
            row.two_vertices()
        })
    }

    /// The rows of [`strongly_connected_components`](Self::strongly_connected_components) for the vertices that are on a
    /// cycle. A loop is one.
    pub fn cyclic_components(&self, options: impl Into<Options>) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(Question::cyclic_components(options, View::default()), |row| row.two_vertices())
    }

    /// The rows of [`strongly_connected_components`](Self::strongly_connected_components), for a graph whose
    /// edges do not fit in memory. They go to a temporary file in `temp_dir`, and one thread scans them.
    ///
    /// `memory` is in bytes, and covers all but the returned rows. `options` is an [`scc::disk::Algorithm`] or
    /// [`scc::disk::Options`].
    ///
    /// ```
    /// use tidegraph::{Graph, scc::disk};
    ///
    /// let graph = Graph::from_edges([(1, 2), (2, 1), (2, 3)]);
    /// let components = graph.strongly_connected_components_on_disk(disk::Options::default(), 64 << 20, std::env::temp_dir())?;
    /// assert_eq!((components.get(2), components.stats.scans), (Some(&1.into()), Some(1)));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn strongly_connected_components_on_disk(
        &self,
        options: impl Into<scc::disk::Options>,
        memory: u64,
        temp_dir: impl Into<PathBuf>,
    ) -> Result<Answer<(Vertex, Vertex)>> {
        let question = Question::strongly_connected_components_on_disk(options, View::default());
        self.answer(question.within_memory(memory).temp_dir(temp_dir), |row| row.two_vertices())
    }

    /// The edges between strongly connected components, as rows of two labels.
    pub fn condensation(&self, options: impl Into<Options>) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(Question::condensation(options), |row| row.two_vertices())
    }

    /// Rows of a strongly connected component's label and its layer: the number of edges on the longest path
    /// to it in the [`condensation`](Self::condensation).
    pub fn topological_layers(&self, options: impl Into<Options>) -> Result<Answer<(Vertex, u64)>> {
        self.answer(Question::topological_layers(options), |row| row.vertex_and_count())
    }

    /// The rows of [`strongly_connected_components`](Self::strongly_connected_components), kept current.
    pub fn live_strongly_connected_components(
        &self,
        options: impl Into<Options>,
    ) -> Result<Live<(Vertex, Vertex)>> {
        self.typed_live(Question::strongly_connected_components(options, View::default()), |row| {
            row.two_vertices()
        })
    }
}
