//! What a graph is told of its changes, of its state, and of the ids that it had.

use std::path::PathBuf;
use std::sync::Arc;

use tidegraph_io::input::{InMemory, Previous};
use tidegraph_io::updates::{Feed, UpdatePaths};

use crate::{Column, EdgeTable, Graph, Vertex, Window};

impl Graph {
    fn with_paths(mut self, change: impl FnOnce(&mut UpdatePaths)) -> Self {
        let mut paths =
            if let Some(Feed::Files(paths)) = self.0.feed { paths } else { UpdatePaths::default() };
        change(&mut paths);
        self.0.feed = Some(Feed::Files(paths));
        self
    }

    /// Takes batches from update lines or tables of changes: a file, a folder, or with `-` standard input. See
    /// [`write`](Self::write) and [`Live::advance`](crate::Live::advance).
    pub fn updates_from(self, path: impl Into<PathBuf>) -> Self {
        self.with_paths(|paths| paths.updates = Some(path.into()))
    }

    /// Removes the edges of a plain table in the first batch.
    pub fn removing(self, path: impl Into<PathBuf>) -> Self {
        self.with_paths(|paths| paths.removed = Some(path.into()))
    }

    /// Adds the edges of a plain table in the first batch, after those that it [removes](Self::removing).
    pub fn adding(self, path: impl Into<PathBuf>) -> Self {
        self.with_paths(|paths| paths.added = Some(path.into()))
    }

    /// Picks the column that says what each row of a table of changes does. It is otherwise known by its heading.
    pub fn op_column(mut self, column: impl Into<Column>) -> Self {
        self.0.update_options.columns.operation = Some(column.into());
        self
    }

    /// Makes each run of equal values in this column of a table of changes one batch, with that value for its token.
    pub fn batch_column(mut self, column: impl Into<Column>) -> Self {
        self.0.update_options.columns.batch = Some(column.into());
        self
    }

    /// Drops the updates that no `commit` follows, and fails.
    pub fn require_commit(mut self) -> Self {
        self.0.update_options.requires_commit = true;
        self
    }

    /// Lets a vertex of a live result outlast its last edge, until it is removed itself.
    pub fn keep_vertices(mut self) -> Self {
        self.0.keeps_vertices = true;
        self
    }

    /// Has [lasting ids](crate::View::stable_ids) go on from these rows of an earlier result. Only process 0's count.
    ///
    /// ```
    /// use tidegraph::{Graph, Question, Values, View, cc};
    ///
    /// let graph = Graph::from_edges([("a", "b"), ("x", "y")]).previous([("b", 40), ("q", 9)]);
    /// let columns = graph.ask(&Question::connected_components(cc::Algorithm::Auto, View::default().stable_ids()))?;
    /// assert_eq!(columns.get("label"), Some(Values::Ids(&[40, 40, 41, 41])));
    /// assert_eq!(columns.events.len(), 2);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn previous(mut self, rows: impl IntoIterator<Item = (impl Into<Vertex>, u64)>) -> Self {
        let rows = rows.into_iter().map(|(vertex, id)| (vertex.into(), id));
        self.0.previous = Some(Previous::Rows(Arc::new(rows.collect())));
        self
    }

    /// The same from a file that has such rows, or from a folder of its parts.
    pub fn previous_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.previous = Some(Previous::Path(path.into()));
        self
    }

    /// The same from a table of your own, with the columns `vertex` and `label`.
    pub fn previous_table(mut self, table: impl EdgeTable) -> Self {
        self.0.previous = Some(Previous::Table(InMemory(Arc::new(table))));
        self
    }

    /// Takes the files for a temporal edge list, and replays it as batches, in place of any update lines.
    pub fn window(mut self, window: Window) -> Self {
        self.0.feed = Some(Feed::Window(window));
        self.reading(|_| {})
    }

    /// Makes a live result durable in a new folder: a batch whose changes were given out survives a crash.
    /// [`from_state`](Self::from_state) resumes it.
    pub fn state(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.state = Some(folder.into());
        self
    }

    /// Takes a snapshot whenever the state's log has so many bytes. The default is when its updates have a
    /// sixteenth of the last snapshot's, and at least 1 MiB.
    pub fn log_limit(mut self, bytes: u64) -> Self {
        self.0.log_limit = Some(bytes);
        self
    }

    /// Has the state keep the changes of so many of its last batches, for [`Output::since`](crate::Output::since) and
    /// [`Live::changes_since`](crate::Live::changes_since). The default is what it was last told, or else 1,000.
    pub fn keep_batches(mut self, batches: u64) -> Self {
        self.0.keep_batches = Some(batches);
        self
    }

    /// Replaces the thresholds of its live results, for tests.
    #[doc(hidden)]
    pub fn tuned(mut self, tuning: crate::Tuning) -> Self {
        self.0.tuning = tuning;
        self
    }
}
