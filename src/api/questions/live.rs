//! The same questions, with answers that are kept current. The algorithm is `Auto` or `Differential`.

use tidegraph_dataflows::{bcc, cc, coloring, matching, msf, scc};

use super::RowAt;
use crate::differential::{Edges, Record, Rows, Vertices};
use crate::problems::distances::Distances;
use crate::problems::own::Own;
use crate::{Block, Graph, Live, Question, Result, Value, Vertex, View, bfs};

impl Graph {
    fn typed_live<R>(&self, question: Question, typed: fn(RowAt) -> R) -> Result<Live<R>> {
        Live::start(self, question, typed, true)
    }

    /// The rows of any question that can be kept current, under the headings of [`Live::columns`]. When it resumes a
    /// state of components, a question without a view takes the state's.
    ///
    /// ```
    /// use tidegraph::{Graph, Question, Update, Value, View, cc};
    ///
    /// let sizes = Question::connected_components(cc::Algorithm::Auto, View::default().sizes());
    /// let mut live = Graph::from_edges([(1, 2), (3, 4)]).live(&sizes)?;
    /// assert_eq!(live.apply([Update::add(2, 3)])?.added, [[Value::Vertex(1.into()), Value::Count(4)]]);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn live(&self, question: &Question) -> Result<Live<Vec<Value>>> {
        Live::<Vec<Value>>::start(self, question.clone(), |row| row.values(), false)
    }

    /// The rows of [`connected_components`](Self::connected_components), kept current under updates. Here and
    /// in the other live results, the algorithm is `Auto` or `Differential`.
    ///
    /// ```
    /// use tidegraph::{Graph, Update, cc};
    ///
    /// let mut live = Graph::from_edges([(1, 2), (2, 3)]).live_connected_components(cc::Algorithm::Auto)?;
    /// let changes = live.apply([Update::remove(1, 2), Update::add(3, "new")])?;
    /// assert_eq!(changes.removed.len(), 3);
    /// assert_eq!(live.get("new")?, Some(2.into()));
    /// assert_eq!(live.get(1)?, None);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn live_connected_components(
        &self,
        options: impl Into<cc::Options>,
    ) -> Result<Live<(Vertex, Vertex)>> {
        self.typed_live(Question::connected_components(options, View::default()), |row| row.two_vertices())
    }

    /// The rows of [`strongly_connected_components`](Self::strongly_connected_components), kept current.
    pub fn live_strongly_connected_components(
        &self,
        options: impl Into<scc::Options>,
    ) -> Result<Live<(Vertex, Vertex)>> {
        self.typed_live(Question::strongly_connected_components(options, View::default()), |row| {
            row.two_vertices()
        })
    }

    /// The rows of [`biconnected_components`](Self::biconnected_components), kept current.
    pub fn live_biconnected_components(
        &self,
        options: impl Into<bcc::Options>,
    ) -> Result<Live<(Vertex, Block)>> {
        self.typed_live(Question::biconnected_components(options), |row| {
            (row.vertex(0), (row.vertex(1), row.vertex(2)))
        })
    }

    /// The rows of [`bridges`](Self::bridges), kept current.
    pub fn live_bridges(&self, options: impl Into<bcc::Options>) -> Result<Live<(Vertex, Vertex)>> {
        self.typed_live(Question::bridges(options), |row| row.two_vertices())
    }

    /// The rows of [`cut_vertices`](Self::cut_vertices), kept current.
    pub fn live_cut_vertices(&self, options: impl Into<bcc::Options>) -> Result<Live<Vertex>> {
        self.typed_live(Question::cut_vertices(options), |row| row.one_vertex())
    }

    /// The rows of [`minimum_spanning_forest`](Self::minimum_spanning_forest), kept current.
    pub fn live_minimum_spanning_forest(
        &self,
        options: impl Into<msf::Options>,
    ) -> Result<Live<(Vertex, Vertex, f64)>> {
        self.typed_live(Question::minimum_spanning_forest(options), |row| row.weighted_edge())
    }

    /// The rows of [`greedy_matching`](Self::greedy_matching), kept current.
    pub fn live_greedy_matching(
        &self,
        options: impl Into<matching::Options>,
    ) -> Result<Live<(Vertex, Vertex, f64)>> {
        self.typed_live(Question::greedy_matching(options), |row| row.weighted_edge())
    }

    /// The rows of [`coloring`](Self::coloring), kept current. The order is a hash of the names, not the
    /// degree, so that a change stays local; that takes more colors.
    pub fn live_coloring(&self, options: impl Into<coloring::Options>) -> Result<Live<(Vertex, u64)>> {
        self.typed_live(Question::coloring(options), |row| row.vertex_and_count())
    }

    /// The rows of [`maximal_independent_set`](Self::maximal_independent_set), kept current. It is greedy in a hashed order.
    pub fn live_maximal_independent_set(
        &self,
        options: impl Into<coloring::Options>,
    ) -> Result<Live<Vertex>> {
        self.typed_live(Question::maximal_independent_set(options), |row| row.one_vertex())
    }

    /// The rows of [`distances_from`](Self::distances_from), kept current. A source counts while it is in the graph.
    pub fn live_distances_from(
        &self,
        sources: impl IntoIterator<Item = impl Into<Vertex>>,
        algorithm: bfs::Algorithm,
    ) -> Result<Live<(Vertex, u64)>> {
        let question =
            Question::of(Distances { sources: sources.into_iter().map(Into::into).collect(), algorithm });
        self.typed_live(question, |row| row.vertex_and_count())
    }

    /// The rows of a differential dataflow of your own, kept current. A [`state`](Self::state) folder keeps `name`.
    ///
    /// `logic` gets the edges, without loops or repeats, and all vertices. Of repeated lines the lightest counts, and
    /// an [`undirected`](Self::undirected) graph has each edge both ways. It must give no row twice. Rows come sorted
    /// by their first cell.
    ///
    /// ```
    /// use tidegraph::{Graph, Update};
    ///
    /// let graph = Graph::from_edges([(1, 2), (1, 3)]);
    /// let mut degrees = graph.live_dataflow("degrees", |edges, _| edges.map(|(from, ..)| from).count())?;
    /// degrees.apply([Update::add(1, 4)])?;
    /// assert_eq!(degrees.get(1)?, Some(3));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn live_dataflow<R: Record>(
        &self,
        name: &'static str,
        logic: impl for<'scope> Fn(Edges<'scope>, Vertices<'scope>) -> Rows<'scope, R> + Send + Sync + 'static,
    ) -> Result<Live<R>> {
        let has_weights = !self.0.input.ignores_weights;
        let flags = if has_weights { "" } else { "--no-weights" }.to_owned();
        self.typed_live(Question::of(Own::new(name, flags, has_weights, std::sync::Arc::new(logic))), |row| {
            row.record()
        })
    }
}
