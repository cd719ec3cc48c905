//! The handle on a live result.

use std::sync::{Mutex, PoisonError, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use tidegraph_dataflows::live::Wanted;
use tidegraph_dataflows::pregel::Mesh;
use tidegraph_dataflows::rows::{Table, Update};
use tidegraph_io::updates::{Sign, TableUpdates, UpdateRules, adds_zero_loop};

use super::changes::{Changes, Value};
use super::columns::RowAt;
use crate::run::Setup;
use crate::run::client::{Applied, Client, Reply, Request};
use crate::run::stream::{self, Stream};
use crate::{
    Cancel, Column, ColumnKind, Datum, EdgeTable, Error, Graph, IdEvent, IdRange, Phrase, Question, Result,
    Vertex,
};

/// How long either side polls for the other before it sleeps. Waking a thread takes longer than most batches.
const POLLING: Duration = Duration::from_micros(200);

/// How often a caller that waits is asked whether it will go on.
const PATIENCE: Duration = Duration::from_millis(50);

/// A result that is kept current. Its workers sleep between calls, and end when it is dropped.
///
/// With several processes, each makes the same handle. Process 0 uses it; on the others, dropping it or
/// calling [`close`](Self::close) serves process 0 until that closes its own.
pub struct Live<R> {
    /// `None` on other processes, and once closed.
    requests: Option<mpsc::Sender<Request>>,
    replies: mpsc::Receiver<Result<Reply>>,
    workers: Option<JoinHandle<Result<()>>>,
    typed: fn(RowAt) -> R,
    heading: Heading,
    while_waiting: fn() -> bool,
    cancel: Cancel,
    batch: u64,
    token: Option<String>,
    first_events: Vec<IdEvent>,
    op_column: Option<Column>,
    /// Whether the last result is to be verified, and the caller has heard of no failure.
    is_unchecked: bool,
}

/// What the rows turn out to be, which a state may have a say in.
#[derive(Default)]
struct Heading {
    columns: Vec<&'static str>,
    kinds: Vec<ColumnKind>,
    notes: Vec<String>,
    update_rules: Option<UpdateRules>,
    id_range: IdRange,
    has_components: bool,
}

/// The leader's end of a handle.
struct Caller {
    requests: mpsc::Receiver<Request>,
    replies: mpsc::Sender<Result<Reply>>,
}

impl Client for Caller {
    fn request(&mut self) -> Request {
        poll(&self.requests).or_else(|| self.requests.recv().ok()).unwrap_or(Request::End)
    }

    fn reply(&mut self, reply: Reply) -> Result<()> {
        // A handle that has gone ends the stream at the next request.
        let _ = self.replies.send(Ok(reply));
        Ok(())
    }
}

/// `None` if nothing comes soon.
fn poll<T>(channel: &mpsc::Receiver<T>) -> Option<T> {
    let since = Instant::now();
    loop {
        match channel.try_recv() {
            Err(mpsc::TryRecvError::Empty) if since.elapsed() < POLLING => std::thread::yield_now(),
            outcome => return outcome.ok(),
        }
    }
}

impl Graph {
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
        Live::start(self.0.clone(), question.clone(), |row| row.values())
    }

    /// The same with rows of a fixed type.
    pub(crate) fn typed_live<R>(&self, question: Question, typed: fn(RowAt) -> R) -> Result<Live<R>> {
        Live::start(Setup { is_typed: true, ..self.0.clone() }, question, typed)
    }
}

impl<R> Live<R> {
    fn start(mut setup: Setup, question: Question, typed: fn(RowAt) -> R) -> Result<Self> {
        stream::check(&setup, &question)?;
        let cancel = setup.progress.cancel.get_or_insert_default().clone();
        let setup = setup.begin_for("live", &question);
        let (is_unchecked, op_column) = (setup.input.verify, setup.update_options.columns.operation.clone());
        let (tell_heading, heading) = mpsc::channel();
        let (cluster, is_first) = (setup.cluster.clone(), setup.cluster.process == 0);
        let (requests, incoming) = mpsc::channel();
        let (outgoing, replies) = mpsc::channel();
        let failures = outgoing.clone();
        let caller = Mutex::new(Some(Caller { requests: incoming, replies: outgoing }));
        let work = move |mesh: &mut Mesh| {
            let mut stream = Stream::start(mesh, &setup, &question)?;
            if !mesh.me().0.is_multiple_of(setup.cluster.threads as u32) {
                return stream
                    .serve(mesh, &mut Caller { requests: mpsc::channel().1, replies: mpsc::channel().0 });
            }
            let mut caller =
                caller.lock().unwrap_or_else(PoisonError::into_inner).take().expect("one first worker");
            let (columns, kinds) = stream.question.problem.columns.iter().copied().unzip();
            let (update_rules, id_range) =
                (Some(stream.update_rules.clone().for_programs()), stream.id_range);
            let _ = tell_heading.send(Heading {
                columns,
                kinds,
                notes: stream.notes.clone(),
                update_rules,
                id_range,
                has_components: ["cc", "scc"].contains(&stream.question.problem.command),
            });
            // The leader's first reply comes from the stream; the other processes wait for one too.
            if !mesh.is_leader() {
                caller.reply(Reply::Exhausted)?;
            }
            stream.serve(mesh, &mut caller)
        };
        let workers = tidegraph_io::common::start_thread(move || {
            let outcome = cluster.execute(work);
            if let Err(error) = &outcome {
                let _ = failures.send(Err(error.clone()));
            }
            outcome
        })?;

        let requests = is_first.then_some(requests);
        let mut live = Self {
            requests,
            replies,
            workers: Some(workers),
            typed,
            heading: Heading::default(),
            while_waiting: || true,
            cancel,
            batch: 0,
            token: None,
            first_events: Vec::new(),
            op_column,
            is_unchecked,
        };
        if let Reply::Changed(first) = live.reply()? {
            live.first_events = first.events;
        }
        live.heading = heading.recv().expect("it is sent before the first reply");
        Ok(live)
    }

    fn wait(&self) -> Result<Reply> {
        loop {
            match self.replies.recv_timeout(PATIENCE) {
                Ok(reply) => return reply,
                Err(mpsc::RecvTimeoutError::Disconnected) => {
                    return Err(Error::other("the workers have ended"));
                }
                Err(mpsc::RecvTimeoutError::Timeout) if (self.while_waiting)() => {}
                Err(mpsc::RecvTimeoutError::Timeout) => {
                    self.cancel.cancel();
                    return Err(Error::cancelled());
                }
            }
        }
    }

    /// Has each later call that takes long ask `go_on` every 50 ms, on the calling thread. If that says no, the live
    /// result ends as if it were [cancelled](Graph::cancelled_by).
    pub fn while_waiting(&mut self, go_on: fn() -> bool) {
        self.while_waiting = go_on;
    }

    fn reply(&mut self) -> Result<Reply> {
        let reply = poll(&self.replies).unwrap_or_else(|| self.wait());
        match &reply {
            Ok(Reply::Changed(applied)) => (self.batch, self.token) = (applied.batch, applied.token.clone()),
            Ok(_) => {}
            Err(_) => (self.requests, self.is_unchecked) = (None, false),
        }
        reply
    }

    fn ask(&mut self, request: Request) -> Result<Reply> {
        let Some(requests) = &self.requests else {
            return Err(Error::other("only process 0 can use a live result, and only until it fails"));
        };
        // If the workers have ended, their error is the reply.
        let _ = requests.send(request);
        match self.reply()? {
            Reply::Refused(error) => Err(error),
            reply => Ok(reply),
        }
    }

    fn table(&mut self, request: Request) -> Result<Table<Vertex>> {
        if let Reply::Rows(rows) = self.ask(request)? { Ok(rows) } else { Err(no_answer()) }
    }

    fn typed_rows(&self, table: Table<Vertex>) -> Vec<R> {
        let table = table.with_ids_in(self.heading.kinds.iter().position(|&kind| kind == ColumnKind::Ids));
        (0..table.len()).map(|at| (self.typed)(RowAt::Named(&table, at))).collect()
    }

    fn changes(&self, Applied { batch, token, events, removed, added, absent }: Applied) -> Changes<R> {
        Changes {
            removed: self.typed_rows(removed),
            added: self.typed_rows(added),
            absent,
            batch,
            token,
            events,
        }
    }

    /// Applies the updates in order, as one batch. A weight that is not finite refuses the whole batch, unless it is
    /// infinite and only a threshold reads it.
    pub fn apply(&mut self, batch: impl IntoIterator<Item = Update>) -> Result<Changes<R>> {
        self.apply_with_token(batch, None)
    }

    /// The same with a token of the sender's, such as its offset. A state keeps it with the batch, so that after a crash
    /// [`token`](Self::token) tells where to go on.
    pub fn apply_with_token(
        &mut self,
        batch: impl IntoIterator<Item = Update>,
        token: Option<&str>,
    ) -> Result<Changes<R>> {
        let batch: Vec<Update> = batch.into_iter().collect();
        for update in &batch {
            if let Update::AddEdge(.., weight) | Update::RemoveWeightedEdge(.., weight) = update
                && !weight.is_finite()
                && (weight.is_nan()
                    || !self.heading.update_rules.as_ref().is_some_and(UpdateRules::takes_infinite_weights))
            {
                let cause = format!("{update:?} has a weight that is not finite");
                return Err(Error::input(cause).mend("give it a finite one"));
            }
        }
        if let Some(rules) = &mut self.heading.update_rules {
            rules.may_have_zero_loop |= batch.iter().any(adds_zero_loop);
        }
        match self.ask(Request::Apply(batch, token.filter(|token| !token.is_empty()).map(String::from)))? {
            Reply::Changed(applied) => Ok(self.changes(applied)),
            _ => Err(no_answer()),
        }
    }

    /// Applies a table of changes as one batch, which is read as one in a [file](Graph::updates_from) would be. A bad row
    /// refuses all of it. [`Changes::absent`] has rows of the table, from 0.
    pub fn apply_table(&mut self, table: &dyn EdgeTable, token: Option<&str>) -> Result<Changes<R>> {
        let TableUpdates { updates, rows, doubts, .. } = self.read_table(table, None)?;
        let mut changes = self.apply_with_token(updates, token)?;
        changes.absent = changes.absent.iter().map(|&at| rows[at]).collect();
        for doubt in doubts.iter().map(Phrase::to_string) {
            if !self.heading.notes.contains(&doubt) {
                self.heading.notes.push(doubt);
            }
        }
        Ok(changes)
    }

    #[doc(hidden)]
    pub fn read_table(&mut self, table: &dyn EdgeTable, op_column: Option<Column>) -> Result<TableUpdates> {
        let rules = self.heading.update_rules.as_mut().expect("it comes before the first reply");
        rules.read_table(table, op_column.or(self.op_column.clone()))
    }

    /// The updates in rows of cells, which are read as the graph's own were, and notes on what was guessed. A row that is
    /// skipped gives `None`.
    #[doc(hidden)]
    pub fn read_updates(&mut self, rows: &[(Sign, &[Datum])]) -> Result<(Vec<Option<Update>>, Vec<Phrase>)> {
        let rules = self.heading.update_rules.as_mut().expect("it comes before the first reply");
        Ok((rules.read_rows(rows)?, rules.take_notes()))
    }

    /// Waits for the next batch of the graph's [updates](Graph::updates_from) or [window](Graph::window), and
    /// applies it. `None` if there are no more.
    pub fn advance(&mut self) -> Result<Option<Changes<R>>> {
        Ok(if let Reply::Changed(applied) = self.ask(Request::Advance)? {
            Some(self.changes(applied))
        } else {
            None
        })
    }

    /// The number of the last batch: 0 at first, or that of the last durable one of a resumed state.
    pub fn batch(&self) -> u64 {
        self.batch
    }

    /// The token of that batch, if it had one.
    pub fn token(&self) -> Option<&str> {
        self.token.as_deref()
    }

    /// What became of the [previous](Graph::previous) ids in the first result.
    pub fn first_events(&self) -> &[IdEvent] {
        &self.first_events
    }

    /// What each batch after this one changed, for a reader who has missed them. It needs a [state](Graph::state), which
    /// keeps [so many](Graph::keep_batches), and not their `absent`.
    pub fn changes_since(&mut self, batch: u64) -> Result<Vec<Changes<R>>> {
        let Reply::Past(batches) = self.ask(Request::Since(batch))? else { return Err(no_answer()) };
        Ok(batches.into_iter().map(|applied| self.changes(applied)).collect())
    }

    /// The headings of the rows' cells.
    pub fn columns(&self) -> &[&'static str] {
        &self.heading.columns
    }

    /// What each of those columns holds.
    pub fn column_kinds(&self) -> &[ColumnKind] {
        &self.heading.kinds
    }

    /// What was guessed about the files, such as a header.
    pub fn notes(&self) -> &[String] {
        &self.heading.notes
    }

    /// The ids that the graph had at the start, in the rows or not.
    #[doc(hidden)]
    pub fn id_range(&self) -> IdRange {
        self.heading.id_range
    }

    /// All rows, sorted.
    pub fn rows(&mut self) -> Result<Vec<R>> {
        self.table(Request::AllRows).map(|rows| self.typed_rows(rows))
    }

    /// The rows that begin with this vertex, at a cost that follows its degree, not the graph's size.
    pub fn rows_of(&mut self, vertex: impl Into<Vertex>) -> Result<Vec<R>> {
        self.table(Request::LookUp(Wanted::Rows, vertex.into())).map(|rows| self.typed_rows(rows))
    }

    /// The vertices of this one's connected or strong component, sorted, whether or not the rows show them. There are none
    /// if it is not in the graph. The cost follows the component, and not the graph.
    ///
    /// ```
    /// use tidegraph::{Graph, Vertex, cc};
    ///
    /// let mut live = Graph::from_edges([(3, 2), (2, 1), (8, 9)]).live_connected_components(cc::Algorithm::Auto)?;
    /// assert_eq!(live.members(2)?, [1, 2, 3].map(Vertex::from));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn members(&mut self, vertex: impl Into<Vertex>) -> Result<Vec<Vertex>> {
        if !self.heading.has_components {
            return Err(
                Error::input("only connected and strong components have members").mend("ask for its rows")
            );
        }
        Ok(self.table(Request::LookUp(Wanted::Members, vertex.into()))?.vertices.pop().unwrap_or_default())
    }

    /// Ends the workers, and tells whether they had failed.
    pub fn close(mut self) -> Result<()> {
        self.join()
    }

    fn join(&mut self) -> Result<()> {
        self.requests = None;
        self.workers.take().map_or(Ok(()), |workers| {
            workers.join().unwrap_or_else(|_| Err(Error::other("the workers failed")))
        })
    }
}

fn no_answer() -> Error {
    Error::other("the workers gave no answer")
}

impl<Value> Live<(Vertex, Value)> {
    /// The value in a vertex's row, such as its label.
    pub fn get(&mut self, vertex: impl Into<Vertex>) -> Result<Option<Value>> {
        Ok(self.rows_of(vertex)?.into_iter().next().map(|row| row.1))
    }
}

impl<R> Drop for Live<R> {
    fn drop(&mut self) {
        // Nobody is left to return it to, and a result that failed its check must not pass in silence.
        if let Err(error) = self.join()
            && self.is_unchecked
            && error.kind() != crate::ErrorKind::Cancelled
        {
            tidegraph_io::common::say(format_args!("tidegraph: error: {error}"));
        }
    }
}
