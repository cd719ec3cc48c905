//! Keeps a result current: the one loop that takes batches, whether from a file, a window or a program.
//!
//! The leader talks to the client. The other workers serve the leader until it calls them to a step that
//! takes them all.

use std::time::Instant;

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::Vertex;
use tidegraph_dataflows::live::{Applied, Session};
use tidegraph_dataflows::pregel::{BatchCounts, Mesh};
use tidegraph_dataflows::rows::{Table, Update, WeightRange};
use tidegraph_io::common::Event;
use tidegraph_io::durable::State;
use tidegraph_io::input::{Facts, Side, is_stdin, name_of, sides};
use tidegraph_io::updates::{Batch, Batches, Feed, UpdateRules};

use super::Setup;
use crate::problems::{Question, Storage};
use crate::report::Stats;
use crate::{Error, Result, verify};

/// What a client asks for.
pub(crate) enum Request {
    Apply(Vec<Update>),
    /// The feed's next batch.
    Advance,
    AllRows,
    RowsOf(Vertex),
    End,
}

pub(crate) enum Reply {
    /// The first reply has the number of the first result, and no changes.
    Changed {
        batch: u64,
        applied: Applied,
    },
    Rows(Table<Vertex>),
    /// The batch was not applied, and the stream goes on.
    Refused(Error),
    /// The feed has no more batches.
    Exhausted,
}

/// Whoever wants the result. Only the leader's client is asked anything.
pub(crate) trait Client {
    fn request(&mut self) -> Request;

    /// Takes a batch's changes, and calls `log` to make the batch durable before anyone can see them.
    fn commit(&mut self, batch: u64, applied: Applied, log: &mut dyn FnMut() -> Result<()>) -> Result<()> {
        log()?;
        self.reply(Reply::Changed { batch, applied })
    }

    fn reply(&mut self, reply: Reply) -> Result<()>;
}

/// A step that the leader calls all workers to take together.
#[derive(Clone, Serialize, Deserialize)]
enum Collective {
    Snapshot { batch: u64 },
    AllRows,
    End { batch: u64, outcome: Result<()> },
}

/// One worker's part in a live result.
pub(crate) struct Stream<'a> {
    pub(super) setup: &'a Setup,
    /// As it was asked, or as the state has it.
    pub question: Question,
    pub kept: WeightRange,
    /// The ids at the start.
    pub id_range: crate::IdRange,
    pub(super) is_bipartite: bool,
    /// How a program's cells become updates.
    pub update_rules: UpdateRules,
    pub session: Session,
    pub(super) state: Option<State>,
    /// Only the leader has any.
    pub(super) batches: Option<Box<dyn Batches>>,
    /// The number of the last batch.
    pub batch: u64,
    pub stats: Stats,
    pub notes: Vec<String>,
    /// The list of times would grow without end in a run that nobody asked it of.
    pub(super) keeps_times: bool,
    /// Whether the result has a batch that is not committed, or has failed its check. Only the leader knows.
    pub(super) is_in_doubt: bool,
}

/// Refuses what cannot go with updates.
pub(crate) fn check(setup: &Setup, question: &Question) -> Result<()> {
    if question.memory.is_some() || matches!(question.problem.storage, Storage::Disk(..)) {
        return Err(Error::input("a result that is kept current needs its graph in memory")
            .mend("drop ${memory} and use the algorithm auto"));
    }
    question.problem.validity.clone()?;
    question.problem.maintenance()?;
    setup.refuse_state_as_graph()?;
    if setup.input.verify && question.problem.checker.is_none() {
        return Err(Error::input("tidegraph has no check for a dataflow of your own").mend("drop ${verify}"));
    }
    let graph_is_piped = setup.input.paths.iter().chain(&setup.input.vertex_file).any(|path| is_stdin(path));
    match &setup.feed {
        Some(Feed::Lines(path)) if graph_is_piped && is_stdin(path) => {
            Err(Error::input("standard input cannot carry both the graph and its updates")
                .mend("give a file for one"))
        }
        Some(Feed::Window(_)) if setup.state.is_some() => {
            Err(Error::input("a window cannot be resumed, so it keeps no state").mend("drop one of them"))
        }
        _ => Ok(()),
    }
}

impl Stream<'_> {
    /// Does what the client asks until it ends. Every worker calls this.
    pub fn serve(&mut self, mesh: &mut Mesh, client: &mut dyn Client) -> Result<()> {
        let first = self.batch;
        self.lead(mesh, |stream, mesh| stream.answer(mesh, client))?;
        if self.batch > first { self.verify(mesh) } else { Ok(()) }
    }

    /// Runs `work` on the leader, while the others serve it. All get its outcome.
    pub(super) fn lead(
        &mut self,
        mesh: &mut Mesh,
        work: impl FnOnce(&mut Self, &mut Mesh) -> Result<()>,
    ) -> Result<()> {
        if mesh.is_leader() {
            let outcome = work(self, mesh);
            self.session.broadcast(mesh, Collective::End { batch: self.batch, outcome: outcome.clone() });
            return outcome;
        }
        loop {
            match self.session.serve(mesh) {
                Collective::Snapshot { batch } => {
                    self.batch = batch;
                    // The leader gets the same error, and ends the stream with it.
                    let _ = self.snapshot(mesh);
                }
                Collective::AllRows => drop(self.session.gather_rows(mesh)),
                Collective::End { batch, outcome } => {
                    self.batch = batch;
                    return outcome;
                }
            }
        }
    }

    fn answer(&mut self, mesh: &mut Mesh, client: &mut dyn Client) -> Result<()> {
        client.reply(Reply::Changed { batch: self.batch, applied: Applied::default() })?;
        loop {
            if self.state.as_ref().is_some_and(State::is_snapshot_due) {
                self.session.broadcast(mesh, Collective::Snapshot { batch: self.batch });
                self.snapshot(mesh)?;
            }
            match client.request() {
                Request::Apply(mut updates) => match self.take_sides(&mut updates) {
                    Ok(()) => self.apply(mesh, Batch { updates, lines: Vec::new() }, client)?,
                    Err(error) => client.reply(Reply::Refused(error))?,
                },
                Request::Advance => match self.next_batch(mesh)? {
                    Some(batch) => self.apply(mesh, batch, client)?,
                    None => client.reply(Reply::Exhausted)?,
                },
                Request::AllRows => {
                    self.session.broadcast(mesh, Collective::AllRows);
                    client.reply(Reply::Rows(self.session.gather_rows(mesh)))?;
                }
                Request::RowsOf(vertex) => client.reply(Reply::Rows(self.session.rows_of(mesh, vertex)))?,
                Request::End => return Ok(()),
            }
        }
    }

    fn next_batch(&mut self, mesh: &mut Mesh) -> Result<Option<Batch>> {
        let Some(batches) = &mut self.batches else { return Ok(None) };
        let batch = batches.next_batch()?;
        if let (Some(rules), Some(state)) = (batches.take_new_rules(), &mut self.state) {
            // Only a snapshot stores them. The graph has no vertex yet, so that costs nothing.
            state.settings.id_rules = rules;
            self.session.broadcast(mesh, Collective::Snapshot { batch: self.batch });
            self.snapshot(mesh)?;
        }
        let told = self.notes.len();
        self.take_facts();
        self.setup.progress.notes(mesh, &self.notes[told..]);
        Ok(batch)
    }

    /// A program names the ends of a bipartite graph's edges as its files do.
    fn take_sides(&self, updates: &mut [Update]) -> Result<()> {
        if !self.is_bipartite {
            return Ok(());
        }
        for update in updates {
            if let Update::AddVertex(vertex) | Update::RemoveVertex(vertex) = update {
                sides::check_lone(vertex.token())?;
            }
            for (end, side) in update.edge_mut().into_iter().flatten().zip(Side::BOTH) {
                *end = side.vertex(end);
            }
        }
        Ok(())
    }

    fn apply(&mut self, mesh: &mut Mesh, batch: Batch, client: &mut dyn Client) -> Result<()> {
        let received = Instant::now();
        let applied = self.session.apply(mesh, &batch.updates);
        self.take_dataflow_counts(mesh);
        self.batch += 1;
        if let Some(path) = self.setup.feed.as_ref().and_then(Feed::path) {
            for line in applied.absent.iter().filter_map(|&at| batch.lines.get(at)) {
                let warning =
                    format!("{}, line {line}: what this removes is not in the graph", name_of(path));
                self.setup.progress.tell(Event::Warning(&warning));
            }
        }
        self.is_in_doubt = true;
        let mut log = || self.state.as_mut().map_or(Ok(()), |state| state.append(self.batch, &batch.updates));
        client.commit(self.batch, applied, &mut log)?;
        self.is_in_doubt = false;
        let seconds = received.elapsed().as_secs_f64();
        self.stats.seconds.compute += seconds;
        if self.keeps_times {
            self.stats.batch_seconds.push(seconds);
        }
        Ok(())
    }

    /// Makes one entry of all that a dataflow did for a batch, which may be nothing.
    pub(super) fn take_dataflow_counts(&mut self, mesh: &mut Mesh) {
        let runs = mesh.dataflow_counts.as_mut().map(std::mem::take).unwrap_or_default();
        let Some(last) = runs.last().or(self.stats.batch_counts.last()) else { return };
        let mut counts = BatchCounts::default();
        counts.arranged = last.arranged;
        for run in runs {
            counts.supersteps += run.supersteps;
            counts.messages += run.messages;
            counts.bytes += run.bytes;
        }
        self.stats.batch_counts.push(counts);
    }

    /// Takes in what has become known of the files that the batches come from.
    pub(super) fn take_facts(&mut self) {
        if let Some(Facts { edges, skipped_lines, notes, .. }) =
            self.batches.as_mut().and_then(|batches| batches.take_facts())
        {
            self.stats.edges += edges;
            self.stats.skipped_lines += skipped_lines;
            self.notes.extend(self.setup.progress.spell_all(&notes));
        }
    }

    pub(super) fn snapshot(&mut self, mesh: &mut Mesh) -> Result<()> {
        let Some(state) = &mut self.state else { return Ok(()) };
        mesh.task("snapshot", |mesh| state.snapshot(mesh, &mut self.session.describe(), self.batch))
    }

    pub(super) fn verify(&mut self, mesh: &mut Mesh) -> Result<()> {
        if !self.setup.input.verify {
            return Ok(());
        }
        let problem = &self.question.problem;
        verify::live(mesh, &|graph, rows| problem.expected(graph, rows), &mut self.session, self.kept)
            .inspect_err(|_| self.is_in_doubt = true)
    }
}
