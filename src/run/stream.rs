//! Keeps a result current: the one loop that takes batches, whether from a file, a window or a program.
//!
//! The leader talks to the client, and starts the supersteps of each [batch](super::batch). The other workers sleep until
//! one of those needs them.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::live::{Delivery, Reporting, Session, Stage};
use tidegraph_dataflows::pregel::{BatchCounts, Channel, Mesh, WorkerIndex};
use tidegraph_dataflows::rows::{Update, WeightRange};
use tidegraph_io::durable::{Records, State};
use tidegraph_io::input::{Facts, IdRules, Side, sides};
use tidegraph_io::updates::{Batch, Batches, Feed, UpdateRules};

use super::Setup;
use super::batch::{Parsed, Share};
use super::client::{Applied, Client, Part, Reply, Request};
use crate::problems::{Question, Storage};
use crate::report::Stats;
use crate::{Error, IdEvent, Result, verify};

/// What the leader calls all workers to do together.
#[derive(Clone, Serialize, Deserialize)]
enum Together {
    Snapshot {
        batch: u64,
    },
    /// The first vertices of a graph have shown how ids are read.
    NewRules(IdRules),
    AllRows,
    End {
        batch: u64,
        outcome: Result<()>,
    },
}

/// The driver's own messages between supersteps.
pub(super) struct Channels {
    together: Channel<Together>,
    pub shares: Channel<Share>,
    /// To the writers of a sharded output: the number and the token of a batch that is committed.
    pub committed: Channel<(u64, Option<String>)>,
    /// The rest go to the leader. A failure has the first line of its piece, by which the earliest is found.
    pub parsed: Channel<Parsed>,
    pub failures: Channel<(u64, Error)>,
    pub parts: Channel<(WorkerIndex, Part)>,
    /// A worker's changes, for the log.
    pub printed: Channel<Records>,
}

impl Channels {
    pub fn new(mesh: &mut Mesh) -> Self {
        Self {
            together: Channel::new(mesh),
            shares: Channel::new(mesh),
            committed: Channel::new(mesh),
            parsed: Channel::new(mesh),
            failures: Channel::new(mesh),
            parts: Channel::new(mesh),
            printed: Channel::new(mesh),
        }
    }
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
    /// How pieces of lines and a program's cells become updates.
    pub update_rules: UpdateRules,
    pub session: Session,
    pub(super) channels: Channels,
    pub(super) state: Option<State>,
    /// Only the leader has any.
    pub(super) batches: Option<Box<dyn Batches>>,
    /// The number of the last batch.
    pub batch: u64,
    /// Its token, and the events of the first result. Only the leader has them.
    pub(super) token: Option<String>,
    pub(super) first_events: Vec<IdEvent>,
    /// Whether the batches that now come are logged, and whether their changes are.
    pub(super) is_logging: bool,
    pub(super) keeps_changes: bool,
    pub stats: Stats,
    pub notes: Vec<String>,
    /// The list of times would grow without end in a run that nobody asked it of.
    pub(super) keeps_times: bool,
    /// Whether the result has a batch that is not committed, or has failed its check. Only the leader knows.
    pub(super) is_in_doubt: bool,
    /// If times are kept: the counts of `auto` for each batch after the first, and the span up to the last.
    pub(super) batch_counts: Vec<BatchCounts>,
    pub(super) span: f64,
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
    setup.refuse_sharing_stdin()?;
    if setup.previous.is_some() && setup.input.resumes {
        return Err(Error::input("a state has its own ids, so ${previous} does not apply").mend("drop it"));
    }
    question.problem.require_ids_for("previous", setup.previous.is_some())?;
    match &setup.feed {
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
        self.is_logging = self.state.is_some();
        self.keeps_changes = self.state.as_ref().is_some_and(|state| state.kept_batches() > 0);
        let events = client.wants_events() || self.keeps_changes;
        self.session.report_ids(Reporting { events, witnesses: self.is_logging });
        self.lead(mesh, client, Self::answer)?;
        if self.batch > first { self.verify(mesh) } else { Ok(()) }
    }

    /// Runs `work` on the leader, while the others take part in the supersteps that need them. All get its outcome.
    pub(super) fn lead(
        &mut self,
        mesh: &mut Mesh,
        client: &mut dyn Client,
        work: impl FnOnce(&mut Self, &mut Mesh, &mut dyn Client) -> Result<()>,
    ) -> Result<()> {
        mesh.phase("updates");
        self.session.deliver(match client.delivery() {
            Delivery::Dropped if self.keeps_changes => Delivery::Ranges,
            delivery => delivery,
        });
        if mesh.is_leader() {
            let outcome = work(self, mesh, client);
            return self.call_together(mesh, Together::End { batch: self.batch, outcome }, client);
        }
        // The leader numbers its batches in step with the timestamps.
        let (first, first_time) = (self.batch, mesh.now().batch);
        loop {
            let stage = Stage::next(mesh).expect("only the leader runs out of work");
            if stage != Stage::Together {
                self.take_part(mesh, stage, first + mesh.now().batch - first_time, client);
                continue;
            }
            // After any other failure the leader has the same error, and ends the stream with it.
            if let (true, outcome) = self.do_together(mesh, client) {
                return outcome;
            }
        }
    }

    /// Only the leader calls this, between supersteps.
    fn call_together(&mut self, mesh: &mut Mesh, step: Together, client: &mut dyn Client) -> Result<()> {
        for worker in mesh.workers() {
            self.channels.together.push(worker, step.clone());
        }
        self.channels.together.send(mesh, Stage::Together);
        assert_eq!(Stage::next(mesh), Some(Stage::Together), "it is the first stage");
        self.do_together(mesh, client).1
    }

    /// Tells whether the stream has ended, and how the step went.
    fn do_together(&mut self, mesh: &mut Mesh, client: &mut dyn Client) -> (bool, Result<()>) {
        let step = self.channels.together.receive(mesh).pop().expect("the leader has sent one");
        let is_end = matches!(step, Together::End { .. });
        let outcome = match step {
            Together::Snapshot { batch } => {
                self.batch = batch;
                self.snapshot(mesh)
            }
            Together::NewRules(rules) => {
                if let Some(state) = &mut self.state {
                    state.settings.id_rules.clone_from(&rules);
                }
                self.update_rules.ids = rules;
                Ok(())
            }
            Together::AllRows => {
                let rows = self.session.gather_rows(mesh);
                if mesh.is_leader() { client.reply(Reply::Rows(rows)) } else { Ok(()) }
            }
            Together::End { batch, outcome } => {
                self.batch = batch;
                outcome
            }
        };
        // A batch's counts are differences within this phase.
        mesh.phase("updates");
        mesh.end_superstep();
        (is_end, outcome)
    }

    fn answer(&mut self, mesh: &mut Mesh, client: &mut dyn Client) -> Result<()> {
        let (batch, token, events) = (self.batch, self.token.clone(), std::mem::take(&mut self.first_events));
        client.reply(Reply::Changed(Applied { batch, token, events, ..Applied::default() }))?;
        loop {
            self.snapshot_if(mesh, State::is_snapshot_due, client)?;
            match client.request() {
                Request::Apply(mut updates, token) => match self.take_sides(&mut updates) {
                    Ok(()) => self.apply(mesh, Batch { updates, token, ..Batch::default() }, client)?,
                    Err(error) => client.reply(Reply::Refused(error))?,
                },
                Request::Advance => match self.next_batch(mesh, client)? {
                    Some(batch) => self.apply(mesh, batch, client)?,
                    None => client.reply(Reply::Exhausted)?,
                },
                Request::AllRows => self.call_together(mesh, Together::AllRows, client)?,
                Request::LookUp(wanted, vertex) => {
                    self.session.look_up(mesh, wanted, vertex);
                    let parts = self.run_stages(mesh, self.batch, client)?;
                    // They came as changes, and are none.
                    self.channels.printed.receive(mesh);
                    client.reply(Reply::Rows(Applied::of(parts).added))?;
                }
                Request::Since(since) => {
                    let past = self.history(since).and_then(|mut history| {
                        std::iter::from_fn(|| history.next_batch().transpose())
                            .map(|past| past.map(Applied::of_past))
                            .collect()
                    });
                    client.reply(past.map_or_else(Reply::Refused, Reply::Past))?;
                }
                Request::End if self.batch == batch => return Ok(()),
                Request::End => return self.snapshot_if(mesh, State::is_last_snapshot_due, client),
            }
        }
    }

    /// Only the leader calls this, between batches.
    pub(super) fn snapshot_if(
        &mut self,
        mesh: &mut Mesh,
        is_due: fn(&State) -> bool,
        client: &mut dyn Client,
    ) -> Result<()> {
        if !self.state.as_ref().is_some_and(is_due) {
            return Ok(());
        }
        self.call_together(mesh, Together::Snapshot { batch: self.batch }, client)
    }

    fn next_batch(&mut self, mesh: &mut Mesh, client: &mut dyn Client) -> Result<Option<Batch>> {
        let Some(batches) = &mut self.batches else { return Ok(None) };
        let batch = batches.next_batch()?;
        if let Some(rules) = batches.take_new_rules() {
            self.call_together(mesh, Together::NewRules(rules), client)?;
            // Only a snapshot stores them. The graph has no vertex yet, so that costs nothing.
            self.snapshot_if(mesh, |_| true, client)?;
        }
        let told = self.notes.len();
        self.take_facts();
        self.setup.progress.notes(mesh, &self.notes[told..]);
        Ok(batch)
    }

    pub(super) fn is_differential(&self) -> bool {
        self.question.problem.algorithm == "differential"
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
        let position = self.position();
        let Some(state) = &mut self.state else { return Ok(()) };
        mesh.task("snapshot", |mesh| {
            let (shape, mut sections) = self.session.save(mesh);
            state.snapshot(mesh, position, shape, &mut sections)
        })
    }

    pub(super) fn verify(&mut self, mesh: &mut Mesh) -> Result<()> {
        if !self.setup.input.verify {
            return Ok(());
        }
        let problem = &self.question.problem;
        verify::live(
            mesh,
            &|graph, rows| problem.expected(graph, rows),
            &mut self.session,
            self.kept,
            problem.id_column(),
        )
        .inspect_err(|_| self.is_in_doubt = true)
    }
}
