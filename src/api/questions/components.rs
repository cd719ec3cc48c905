//! Connected and strongly connected components.

use std::path::PathBuf;

use tidegraph_dataflows::{cc, scc};

use crate::{Answer, Graph, Question, Result, Vertex, View};

/// What holds a connected component together.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// Its vertices.
    pub size: u64,
    /// Its edges, without loops.
    pub edges: u64,
    /// Those whose removal would split it.
    pub bridges: u64,
    /// The highest least weight that leaves it whole. A lone vertex has none.
    pub weakest: Option<f64>,
}

impl Graph {
    /// Rows of a vertex and the smallest vertex of its component. Direction is ignored.
    ///
    /// `options` is a [`cc::Algorithm`] or [`cc::Options`]. The default takes close to O(n + m) work.
    ///
    /// ```
    /// use tidegraph::{Graph, cc};
    ///
    /// // 1 ─ 2 ─ 3    8 ─ 9
    /// let graph = Graph::from_edges([(3, 2), (2, 1), (9, 8)]);
    /// let components = graph.connected_components(cc::Algorithm::Auto)?;
    /// assert_eq!(components.get(3), Some(&1.into()));
    /// assert_eq!(components.get(9), Some(&8.into()));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn connected_components(&self, options: impl Into<cc::Options>) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(Question::connected_components(options, View::default()), |row| row.two_vertices())
    }

    /// Rows of a vertex and its label at each threshold, as [`min_weight`](Self::min_weight) would give it. Each edge is
    /// read and linked once. [`Stats::thresholds`](crate::Stats::thresholds) counts the components.
    ///
    /// ```
    /// use tidegraph::{Graph, cc::Algorithm::Auto};
    ///
    /// let pairs = Graph::from_weighted_edges([(1, 2, 0.99), (2, 3, 0.6)]);
    /// assert_eq!(pairs.components_by_threshold(Auto, [0.9, 0.5])?.get(3), Some(&vec![3.into(), 1.into()]));
    /// assert_eq!(pairs.component_profiles(Auto)?.get(1).unwrap().weakest, Some(0.6));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn components_by_threshold(
        &self,
        options: impl Into<cc::Options>,
        thresholds: impl IntoIterator<Item = f64>,
    ) -> Result<Answer<(Vertex, Vec<Vertex>)>> {
        self.answer(Question::components_by_threshold(options, thresholds), |row| {
            (
                row.vertex(0),
                row.values()
                    .into_iter()
                    .skip(1)
                    .filter_map(
                        |value| if let crate::Value::Vertex(vertex) = value { Some(vertex) } else { None },
                    )
                    .collect(),
            )
        })
    }

    /// Rows of a connected component's label and its profile. O(m log n) work.
    pub fn component_profiles(&self, options: impl Into<cc::Options>) -> Result<Answer<(Vertex, Profile)>> {
        self.answer(Question::component_profiles(options, View::default()), |row| {
            let [size, edges, bridges] = [0, 1, 2].map(|column| row.count(column));
            (
                row.vertex(0),
                Profile {
                    size,
                    edges,
                    bridges,
                    weakest: Some(row.weight()).filter(|weight| weight.is_finite()),
                },
            )
        })
    }

    /// The rows of [`strongly_connected_components`](Self::strongly_connected_components) for the vertices that are on a
    /// cycle. A loop is one.
    pub fn cyclic_components(&self, options: impl Into<scc::Options>) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(Question::cyclic_components(options, View::default()), |row| row.two_vertices())
    }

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
        options: impl Into<scc::Options>,
    ) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(Question::strongly_connected_components(options, View::default()), |row| {
            row.two_vertices()
        })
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
    pub fn condensation(&self, options: impl Into<scc::Options>) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(Question::condensation(options), |row| row.two_vertices())
    }

    /// Rows of a strongly connected component's label and its layer: the number of edges on the longest path
    /// to it in the [`condensation`](Self::condensation).
    pub fn topological_layers(&self, options: impl Into<scc::Options>) -> Result<Answer<(Vertex, u64)>> {
        self.answer(Question::topological_layers(options), |row| row.vertex_and_count())
    }
}
