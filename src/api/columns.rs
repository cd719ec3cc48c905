//! A result by column, with nothing allocated for a row.

use std::sync::Arc;
use std::time::Instant;

use tidegraph_dataflows::pregel::VertexId;
use tidegraph_dataflows::rows::Table;
use tidegraph_io::names::Dictionary;

use crate::differential::Record;
use crate::run::once::{Computed, Plan};
use crate::{Answer, Graph, IdEvent, Outcome, Output, Question, Result, Stats, Value, Vertex, run};

/// A result, as the columns of the rows that the command would print.
///
/// With several processes, process 0 has all rows and the others none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Columns {
    /// The result in a few words, such as `3 components, the largest with 7 vertices`.
    pub summary: String,
    /// What it cost.
    pub stats: Stats,
    /// What was guessed about the files, such as a header.
    pub notes: Vec<String>,
    /// With [lasting ids](crate::View::stable_ids) after [previous](Graph::previous) ones: what became of those.
    pub events: Vec<IdEvent>,
    headings: Vec<&'static str>,
    table: Table,
    dictionary: Dictionary,
}

/// One of the [`Columns`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values<'a> {
    /// Vertices, by their rank in vertex order. [`Columns::vertex`] gives their names.
    Vertices(&'a [VertexId]),
    /// [Lasting ids](crate::View::stable_ids).
    Ids(&'a [u64]),
    /// Sizes, colors, distances and the like.
    Counts(&'a [u32]),
    /// Edges' weights. That of no edge, such as the weakest link of a lone vertex, is infinite.
    Weights(&'a [f64]),
}

impl Columns {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each column with its heading, from left to right.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, Values<'_>)> {
        let vertices = self.table.vertices.iter().map(|column| Values::Vertices(column));
        let ids = self.table.ids.iter().map(|column| Values::Ids(column));
        let counts = self.table.counts.iter().map(|column| Values::Counts(column));
        let weights = self.table.weights.iter().map(|column| Values::Weights(column));
        self.headings.iter().copied().zip(vertices.chain(ids).chain(counts).chain(weights))
    }

    /// The column under a heading, such as `label`.
    pub fn get(&self, heading: &str) -> Option<Values<'_>> {
        self.iter().find(|column| column.0 == heading).map(|column| column.1)
    }

    /// The vertex that an id in these columns stands for.
    pub fn vertex(&self, id: VertexId) -> Vertex {
        self.dictionary.token(id).into()
    }

    /// The graph's vertices that are integers, by id. They have the first ids.
    pub fn integers(&self) -> impl ExactSizeIterator<Item = u64> {
        self.dictionary.integers()
    }

    /// The graph's other vertices, by id.
    pub fn texts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.dictionary.texts()
    }
}

/// One row of a result, from which a typed row is made. The columns of each kind count from 0.
#[derive(Clone, Copy)]
pub(crate) enum RowAt<'a> {
    /// Of a graph at rest.
    Numbered(&'a Columns, usize),
    /// Of a live result.
    Named(&'a Table<Vertex>, usize),
}

impl RowAt<'_> {
    #[inline]
    pub fn vertex(self, column: usize) -> Vertex {
        match self {
            Self::Numbered(columns, at) => columns.vertex(columns.table.vertices[column][at]),
            Self::Named(table, at) => table.vertices[column][at].clone(),
        }
    }

    #[inline]
    pub fn count(self, column: usize) -> u64 {
        match self {
            Self::Numbered(columns, at) => columns.table.counts[column][at].into(),
            Self::Named(table, at) => table.counts[column][at].into(),
        }
    }

    #[inline]
    pub fn weight(self) -> f64 {
        match self {
            Self::Numbered(columns, at) => columns.table.weights[0][at],
            Self::Named(table, at) => table.weights[0][at],
        }
    }

    /// The number of its columns of vertices.
    pub fn vertices(self) -> usize {
        match self {
            Self::Numbered(columns, _) => columns.table.vertices.len(),
            Self::Named(table, _) => table.vertices.len(),
        }
    }

    /// All its cells.
    pub fn values(self) -> Vec<Value> {
        match self {
            Self::Numbered(columns, at) => {
                columns.table.row(at).map(|cell| Value::of(cell.map(|&id| columns.vertex(id)))).collect()
            }
            Self::Named(table, at) => table.row(at).map(|cell| Value::of(cell.map(Vertex::clone))).collect(),
        }
    }

    /// The value that a user's own dataflow gave.
    pub fn record<R: Record>(self) -> R {
        let Self::Named(table, at) = self else { unreachable!("a dataflow of a user's own is always live") };
        bincode::deserialize(&table.records[at]).expect("a record that this run encoded")
    }

    pub fn one_vertex(self) -> Vertex {
        self.vertex(0)
    }

    pub fn two_vertices(self) -> (Vertex, Vertex) {
        (self.vertex(0), self.vertex(1))
    }

    pub fn vertex_and_count(self) -> (Vertex, u64) {
        (self.vertex(0), self.count(0))
    }

    pub fn weighted_edge(self) -> (Vertex, Vertex, f64) {
        (self.vertex(0), self.vertex(1), self.weight())
    }
}

impl Graph {
    /// Answers any question, by column. A graph with updates, a window or a state is refused: those are for
    /// [`write`](Self::write) and the live results.
    ///
    /// ```
    /// use tidegraph::{Graph, Question, Values, View, cc};
    ///
    /// let sizes = Question::connected_components(cc::Algorithm::Auto, View::default().sizes());
    /// let columns = Graph::from_edges([(1, 2), (2, 3), (8, 9)]).ask(&sizes)?;
    /// assert_eq!(columns.get("size"), Some(Values::Counts(&[3, 2])));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn ask(&self, question: &Question) -> Result<Columns> {
        self.refuse_changes()?;
        Plan::new("ask", &self.0, question)?.execute(|mesh, plan| {
            let Computed { result, names, mut stats, notes } = plan.solve(mesh)?;
            plan.setup.progress.notes(mesh, &notes);
            let started = Instant::now();
            let table = result.table.gather(mesh);
            let dictionary = Arc::unwrap_or_clone(names).gather(mesh);
            stats.seconds.write = started.elapsed().as_secs_f64();
            stats.span = mesh.span();
            let headings = plan.question.problem.columns.iter().map(|heading| heading.0).collect();
            Ok(Columns {
                summary: result.summary,
                stats,
                notes,
                events: result.events,
                headings,
                table,
                dictionary,
            })
        })
    }

    /// The same with rows of a fixed type.
    pub(crate) fn answer<Row>(&self, question: Question, row: fn(RowAt) -> Row) -> Result<Answer<Row>> {
        let columns = self.ask(&question)?;
        let rows = (0..columns.len()).map(|at| row(RowAt::Numbered(&columns, at))).collect();
        Ok(Answer { rows, stats: columns.stats, notes: columns.notes })
    }

    /// Answers a question as the command does, with no copy of all rows in one place. If the graph has
    /// [updates](Self::updates_from), a [window](Self::window) or a [state](Self::state), it writes each
    /// batch's changes until there are no more.
    ///
    /// ```
    /// use tidegraph::{Graph, Output, Question, bcc};
    ///
    /// let file = std::env::temp_dir().join(format!("bridges-{}.csv", std::process::id()));
    /// Graph::from_edges([(1, 2)]).write(&Question::bridges(bcc::Algorithm::Auto), &Output::file(&file))?;
    /// assert_eq!(std::fs::read_to_string(&file).unwrap(), "u,v\n1,2\n");
    /// # std::fs::remove_file(file).unwrap();
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn write(&self, question: &Question, output: &Output) -> Result<Outcome> {
        run::write::write(&self.0, question, output)
    }
}
