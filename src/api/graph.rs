//! A graph to be read, and the workers that will read it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use tidegraph_io::common::setting;
use tidegraph_io::input::{EdgeTable, InMemory, Input, Needs, Shares, load};
use tidegraph_io::phrase;
use tidegraph_io::updates::Feed;

use crate::run::Setup;
use crate::{
    Cancel, Cluster, Column, DecimalMark, Delimiter, Encoding, Error, Event, Format, Ids, MarkedRows,
    Missing, Result, Vertex,
};

/// Where a graph comes from, how to read it, and which workers work on it.
///
/// Nothing is read until a question is asked, and each question reads the input afresh. To ask several,
/// [`load`](Self::load) it first.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Graph(pub(crate) Setup);

/// A graph that has been read. It takes every question of a [`Graph`], and reads no file for it unless the
/// question has a memory budget.
#[derive(Clone, Debug)]
pub struct LoadedGraph(Graph);

impl std::ops::Deref for LoadedGraph {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.0
    }
}

impl Graph {
    fn of(input: Input) -> Self {
        Self(Setup { input, ..Setup::default() })
    }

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
        Self::of(Input { edges: Arc::new(edges.collect()), ..Input::default() })
    }

    /// The graph in a table of your own, which is read as a Parquet file would be, and is not copied. With several
    /// processes, give each the whole table.
    ///
    /// ```
    /// use std::ops::Range;
    /// use tidegraph::{Datum, EdgeTable, Graph, cc};
    ///
    /// struct Pairs([Vec<u32>; 2]);
    ///
    /// impl EdgeTable for Pairs {
    ///     fn headings(&self) -> Vec<String> {
    ///         vec!["to".into(), "from".into()]
    ///     }
    ///
    ///     fn rows(&self) -> usize {
    ///         self.0[0].len()
    ///     }
    ///
    ///     fn read<'a>(&'a self, column: usize, rows: Range<usize>, cells: &mut Vec<Datum<'a>>) {
    ///         cells.extend(self.0[column][rows].iter().map(|&id| Datum::Integer(id.into())));
    ///     }
    /// }
    ///
    /// let graph = Graph::from_table(Pairs([vec![1, 2], vec![2, 3]]));
    /// assert_eq!(graph.connected_components(cc::Algorithm::Auto)?.get(3), Some(&1.into()));
    /// assert_eq!(graph.end_columns()?, [[1], [0]]);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn from_table(table: impl EdgeTable) -> Self {
        Self::of(Input { table: Some(InMemory(Arc::new(table))), ..Input::default() })
    }

    /// The columns of its [table](Self::from_table) that the sources and the targets are read from, counted from 0. A
    /// graph without a table has none.
    pub fn end_columns(&self) -> Result<[Vec<usize>; 2]> {
        let Input { table, hints, .. } = &self.0.input;
        table.as_ref().map_or(Ok(Default::default()), |table| table.end_columns(hints))
    }

    /// The graph in these files and folders, read as the command reads them. `-` is standard input.
    pub fn from_files(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self::of(Input { paths: paths.into_iter().map(Into::into).collect(), ..Input::default() })
    }

    /// The graph that a [`state`](Self::state) folder holds. It takes only the live question that made the
    /// folder, and that goes on from the last durable batch.
    pub fn from_state(folder: impl Into<PathBuf>) -> Self {
        Self::of(Input { resumes: true, ..Input::default() }).state(folder)
    }

    /// Reads the input now, and keeps it in this process's memory, at 16 bytes an edge.
    ///
    /// The weights are read too, so a third column that holds none needs [`without_weights`](Self::without_weights).
    ///
    /// ```
    /// use tidegraph::{Graph, bcc, cc};
    ///
    /// let graph = Graph::from_files(["examples/friends.txt"]).load()?;
    /// let components = graph.connected_components(cc::Algorithm::Auto)?;
    /// assert!(graph.bridges(bcc::Algorithm::Auto)?.rows.len() < components.rows.len());
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn load(&self) -> Result<LoadedGraph> {
        self.refuse_resuming()?;
        if matches!(self.0.feed, Some(Feed::Window(_))) {
            return Err(Error::input("a window reads its lines as it moves, so it cannot be loaded")
                .mend("drop one of them"));
        }
        let setup = self.0.begin("load");
        let weights = !setup.input.ignores_weights || setup.input.kept.is_bounded();
        let needs =
            Needs { direction: true, weights, only_compares: true, every_line: true, ..Needs::default() };
        let shares = Arc::new(Mutex::new(Vec::new()));
        let kept = Arc::clone(&shares);
        setup.cluster.clone().execute(move |mesh| {
            let loaded = load(mesh, &setup.input, needs, &setup.progress)?;
            kept.lock().unwrap_or_else(PoisonError::into_inner).push((mesh.me(), loaded));
            Ok(())
        })?;
        let mut graph = self.clone();
        graph.0.input.shares =
            Some(Shares::new(std::mem::take(&mut shares.lock().unwrap_or_else(PoisonError::into_inner))));
        Ok(LoadedGraph(graph))
    }

    /// For a result that has no independent check, and so would pass for a verified one.
    pub(super) fn refuse_verifying(&self, result: &str) -> Result<()> {
        if self.0.input.verify {
            return Err(Error::input(format!("tidegraph has no check for {result}")).mend("drop ${verify}"));
        }
        Ok(())
    }

    fn refuse_resuming(&self) -> Result<()> {
        self.0.refuse_state_as_graph()?;
        if self.0.input.resumes {
            let cause = "a state can only be resumed";
            return Err(Error::input(cause).mend("ask for the live result that made it"));
        }
        Ok(())
    }

    /// For what looks at the graph once, and would pass over its changes in silence.
    pub(super) fn refuse_changes(&self) -> Result<()> {
        self.refuse_resuming()?;
        let name = match &self.0.feed {
            Some(Feed::Files(_)) => "updates",
            Some(Feed::Window(_)) => "window",
            None if self.0.state.is_some() => "state",
            None => return Ok(()),
        };
        let error = Error::input(phrase![setting(name), " applies only to a result that is kept current"]);
        Err(error.mend("ask for the live result, or drop it"))
    }

    /// The files that it would read.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.0.input.files()
    }

    /// For a setting that changes what is read, or by whom.
    pub(super) fn reading(mut self, change: impl FnOnce(&mut Input)) -> Self {
        self.0.input.shares = None;
        change(&mut self.0.input);
        self
    }

    /// Runs on these workers, and not on every core of this machine.
    pub fn on(mut self, cluster: Cluster) -> Self {
        self.0.cluster = cluster;
        self.reading(|_| {})
    }

    /// Measures each run, your own programs' too, against the bounds of a practical Pregel algorithm. The result
    /// is in [`Stats::audit`](crate::Stats::audit).
    pub fn audited(mut self) -> Self {
        self.0.audit = true;
        self
    }

    /// Checks each result by an independent sequential method, and fails if it is wrong. Process 0 holds the
    /// whole graph for that. Of a live result it checks the first, and the last when it is [closed](crate::Live::close).
    ///
    /// What has no such check is refused: your own programs and dataflows, `convert` and `describe`.
    pub fn verified(mut self) -> Self {
        self.0.input.verify = true;
        self
    }

    /// Has processes compare every byte of their files before they start, and not a sample of large ones.
    pub fn checksum_all(mut self) -> Self {
        self.0.input.checksums_all = true;
        self
    }

    /// Tells `listener` how each run is going. It is called on the workers' threads, and they wait for it.
    pub fn on_progress(mut self, listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        self.0.progress.listener = Some(Arc::new(listener));
        self
    }

    /// Has notes and warnings name settings in your program's own terms, and not as this library's methods. For
    /// errors, see [`Error::spelled`].
    pub fn spelling(mut self, spelling: crate::Spelling) -> Self {
        self.0.progress.spelling = Some(spelling);
        self
    }

    /// Lets another thread end the runs.
    ///
    /// ```
    /// use tidegraph::{Cancel, ErrorKind, Graph, cc};
    ///
    /// let cancel = Cancel::default();
    /// let graph = Graph::from_edges([(1, 2)]).cancelled_by(cancel.clone());
    /// cancel.cancel();
    /// assert_eq!(graph.connected_components(cc::Algorithm::Auto).unwrap_err().kind(), ErrorKind::Cancelled);
    /// ```
    pub fn cancelled_by(mut self, cancel: Cancel) -> Self {
        self.0.progress.cancel = Some(cancel);
        self
    }

    /// Declares vertices, which then exist even without an edge.
    pub fn with_vertices(self, vertices: impl IntoIterator<Item = impl Into<Vertex>>) -> Self {
        self.reading(|input| Arc::make_mut(&mut input.vertices).extend(vertices.into_iter().map(Into::into)))
    }

    /// Declares the vertices in a file: one on each line, or in a column of a table.
    pub fn vertex_file(self, path: impl Into<PathBuf>) -> Self {
        self.reading(|input| input.vertex_file = Some(path.into()))
    }

    /// Declares the vertices in a column of a table of your own.
    pub fn vertex_table(self, table: impl EdgeTable) -> Self {
        self.reading(|input| input.vertex_table = Some(InMemory(Arc::new(table))))
    }

    /// Picks the column of the vertex file or table, which is otherwise guessed.
    pub fn vertex_column(self, column: impl Into<Column>) -> Self {
        self.reading(|input| input.hints.vertex = Some(column.into()))
    }

    /// Adds the reverse of each edge.
    pub fn undirected(self) -> Self {
        self.reading(|input| input.undirected = true)
    }

    /// Drops lighter edges and keeps their vertices.
    pub fn min_weight(self, weight: f64) -> Self {
        self.reading(|input| input.kept.least = Some(weight + 0.0))
    }

    /// Drops heavier edges and keeps their vertices.
    pub fn max_weight(self, weight: f64) -> Self {
        self.reading(|input| input.kept.most = Some(weight + 0.0))
    }

    /// Makes each line an edge of its own. Two between the same vertices are then no bridge, and an update adds or
    /// removes one of them.
    pub fn multigraph(self) -> Self {
        self.reading(|input| input.hints.multigraph = true)
    }

    /// Keeps sources and targets apart, by an `r` and a `c` in front of their names. The ends of an edge, in the input or
    /// in an update, are given without the letter. A vertex that stands alone is given with it.
    pub fn bipartite(self) -> Self {
        self.reading(|input| input.hints.bipartite = true)
    }

    /// Makes [`load`](Self::load), [`convert`](Self::convert) and [`live_dataflow`](Self::live_dataflow) leave the weights out.
    pub fn without_weights(self) -> Self {
        self.reading(|input| input.ignores_weights = true)
    }

    /// Reads the files in this format, which is otherwise told by their content and names.
    pub fn format(self, format: Format) -> Self {
        self.reading(|input| input.format = Some(format))
    }

    /// Skips bad lines of the files, and counts them in the statistics.
    pub fn skip_bad_lines(self) -> Self {
        self.reading(|input| input.skip_bad_lines = true)
    }

    /// Says whether the files begin with a header, which is otherwise guessed.
    pub fn header(self, header: bool) -> Self {
        self.reading(|input| input.hints.header = Some(header))
    }

    /// Picks the files' columns of sources and targets.
    pub fn columns(self, source: impl Into<Column>, target: impl Into<Column>) -> Self {
        self.reading(|input| input.hints.ends = Some([source.into(), target.into()]))
    }

    /// Picks the files' column of weights.
    pub fn weight_column(self, weight: impl Into<Column>) -> Self {
        self.reading(|input| input.hints.weight = Some(weight.into()))
    }

    /// Says what separates the cells, which is otherwise guessed.
    pub fn delimiter(self, delimiter: Delimiter) -> Self {
        self.reading(|input| input.hints.delimiter = Some(delimiter.0))
    }

    /// Says what stands before a weight's fraction, which is otherwise guessed.
    pub fn decimal_mark(self, mark: DecimalMark) -> Self {
        self.reading(|input| input.hints.decimal_mark = Some(mark))
    }

    /// Says what to do with a row that lacks an end, or has a mark such as `NA` for it.
    pub fn missing(self, missing: Missing) -> Self {
        self.reading(|input| input.hints.missing = Some(missing))
    }

    /// Adds marks of your own for a missing end, such as `-1`, in files, tables and update lines.
    pub fn missing_values(self, marks: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.reading(|input| input.hints.missing_values.extend(marks.into_iter().map(Into::into)))
    }

    /// Says how ids that spell numbers are read.
    pub fn ids(self, ids: Ids) -> Self {
        self.reading(|input| input.hints.ids = ids)
    }

    /// Says what a row that begins with `#` or `%` is, which is otherwise guessed.
    pub fn marked_rows(self, rows: MarkedRows) -> Self {
        self.reading(|input| input.hints.marked_rows = Some(rows))
    }

    /// Says how the text is encoded, which is otherwise guessed.
    pub fn encoding(self, encoding: Encoding) -> Self {
        self.reading(|input| input.encoding = Some(encoding.0))
    }
}
