//! Keeps a result current: the one loop that takes batches, whether from a file, a window or a program.
//!
//! The leader talks to the client. The other workers serve the leader until it summons them for something that
//! takes them all.

use std::time::Instant;

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::Vertex;
use tidegraph_dataflows::incremental::{Applied, Rules, Session, Start, Update};
use tidegraph_dataflows::pregel::{BatchCounts, Mesh};
use tidegraph_dataflows::rows::Row;

use super::Setup;
use crate::common::{Event, agree};
use crate::durable::{Resumed, Settings, State};
use crate::input::text::Delimiter;
use crate::input::{Facts, IdRules, Ids, Input, Loaded, Needs, is_stdin, load, name_of};
use crate::problems::{Question, Storage, Upkeep};
use crate::report::Stats;
use crate::updates::{Batch, Batches, Feed, UpdateLines, WindowBatches};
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
    Rows(Vec<Row>),
    /// The feed has no more batches.
    Exhausted,
}

/// Whoever wants the result. Only the leader's client is asked anything.
pub(crate) trait Client {
    fn request(&mut self) -> Request;
    fn reply(&mut self, reply: Reply) -> Result<()>;
}

/// What the leader summons the others for.
#[derive(Clone, Serialize, Deserialize)]
enum Summons {
    Snapshot { batch: u64 },
    AllRows,
    End { batch: u64, outcome: Result<()> },
}

/// One worker's part in a live result.
pub(crate) struct Stream<'a> {
    setup: &'a Setup,
    question: &'a Question,
    min_weight: Option<f64>,
    pub session: Session,
    state: Option<State>,
    /// Only the leader has any.
    batches: Option<Box<dyn Batches>>,
    /// The number of the last batch.
    pub batch: u64,
    pub stats: Stats,
    pub notes: Vec<String>,
    /// The list of times would grow without end in a run that nobody asked it of.
    keeps_times: bool,
}

/// Refuses what cannot go with updates.
pub(crate) fn check(setup: &Setup, question: &Question) -> Result<()> {
    if question.memory.is_some() || matches!(question.problem.storage(), Storage::Disk(..)) {
        return Err(Error::input(
            "a result that is kept current needs its graph in memory; drop --memory and use the algorithm auto",
        ));
    }
    question.problem.check()?;
    question.problem.upkeep()?;
    if setup.input.verify && matches!(question.problem.claim(), verify::Claim::Unknown) {
        return Err(Error::input("tidegraph has no check for a dataflow of your own; drop --verify"));
    }
    let graph_is_piped = setup.input.paths.iter().chain(&setup.input.vertex_file).any(|path| is_stdin(path));
    match &setup.feed {
        Some(Feed::Lines(path)) if graph_is_piped && is_stdin(path) => Err(Error::input(
            "standard input cannot carry both the graph and its updates; give a file for one",
        )),
        Some(Feed::Window(_)) if setup.state.is_some() => {
            Err(Error::input("a window cannot be resumed, so it keeps no state; drop one of them"))
        }
        _ => Ok(()),
    }
}

/// Opens the state, if there is to be one, and takes what it says into `input`.
fn open_state(
    mesh: &mut Mesh,
    setup: &Setup,
    command: &str,
    upkeep: &Upkeep,
    input: &mut Input,
) -> Result<Option<State>> {
    let Some(folder) = &setup.state else { return Ok(None) };
    let asked = Settings {
        command: command.to_owned(),
        flags: upkeep.flags.clone(),
        min_weight: input.min_weight.map(|weight| (weight + 0.0).to_bits()),
        undirected: input.undirected,
        delimiter: None,
        id_rules: IdRules { missing: input.hints.missing, ..IdRules::default() },
    };
    let state = State::open(mesh, folder, asked, input.resumes, setup.log_limit)?;
    if input.resumes && input.hints.ids == Ids::Text && state.settings.id_rules.floats_are_integers {
        return Err(Error::input(format!(
            "{}: it was made without --ids text; resume it as it was made",
            folder.display()
        )));
    }
    input.min_weight = state.settings.min_weight.map(f64::from_bits);
    Ok(Some(state))
}

impl<'a> Stream<'a> {
    /// Reaches the first result. Every worker calls this.
    pub fn start(mesh: &mut Mesh, setup: &'a Setup, question: &'a Question) -> Result<Self> {
        let started = Instant::now();
        let (problem, upkeep) = (&*question.problem, question.problem.upkeep()?);
        let mut input = setup.input.clone();
        input.hints.expects_updates = !matches!(setup.feed, Some(Feed::Window(_)));
        let mut state = open_state(mesh, setup, problem.command(), &upkeep, &mut input)?;
        // A live result needs every line, however light.
        let Needs { direction, weights, .. } = problem.needs();
        let needs = Needs {
            direction,
            weights: weights || input.min_weight.is_some(),
            every_line: true,
            ..Needs::default()
        };
        let mut lines = match &setup.feed {
            Some(Feed::Lines(path)) if mesh.is_leader() => {
                agree(mesh, UpdateLines::open(path, &input, needs.weights).map(Some))
            }
            _ => agree(mesh, Ok(None)),
        }?;
        let mut window = None;
        if let Some(Feed::Window(shape)) = &setup.feed {
            // The files are the window's to read, and the graph begins with no more than the declared vertices.
            let timed = Input { paths: std::mem::take(&mut input.paths), vertex_file: None, ..input.clone() };
            window = mesh
                .is_leader()
                .then(|| WindowBatches::new(shape, timed, needs, upkeep.repeats, &setup.progress));
        }
        let Resumed { loaded, mut updates, batch } = match &mut state {
            Some(state) if input.resumes => state.resume(mesh, needs)?,
            _ => {
                Resumed { loaded: load(mesh, &input, needs, &setup.progress)?, updates: Vec::new(), batch: 0 }
            }
        };
        let mut stats = Stats::of_loaded(mesh, &loaded, started);
        problem.algorithm().clone_into(&mut stats.algorithm);
        let Loaded { edges, declared, names, mut facts } = loaded;
        for vertex in upkeep.awaited.iter().filter(|_| input.hints.expects_updates && !input.resumes) {
            if names.find(mesh, vertex).is_none() {
                facts.notes.push(format!("{vertex:?} is not in the graph yet; check its spelling"));
            }
        }
        let vertices = edges.layout.vertices();
        let id_rules = match &state {
            Some(state) if input.resumes => state.settings.id_rules,
            _ => IdRules {
                missing: input.hints.missing,
                marks_are_missing: vertices > 0 && names.integer_count() == vertices,
                floats_are_integers: vertices > 0
                    && names.integer_count() == vertices
                    && input.hints.ids == Ids::Auto,
            },
        };
        if let Some(lines) = &mut lines {
            lines.follow(facts.delimiter, id_rules);
        }

        setup.progress.follow(mesh);
        let min_weight = input.min_weight;
        let rules = Rules {
            directed: direction,
            mirrored: direction && facts.undirected,
            weights: upkeep.repeats,
            min_weight,
        };
        let names = edges.layout.slots().map(move |slot| names.vertex(slot)).collect();
        let start = Start { edges, declared, names, shares_memory: setup.cluster.process_count() == 1 };
        let session = Session::start(mesh, start, rules, &upkeep.start);
        let mut stream = Self {
            setup,
            question,
            min_weight,
            session,
            state,
            batches: None,
            batch,
            stats,
            notes: facts.notes,
            keeps_times: false,
        };
        stream.batches = lines.map(|lines| Box::new(lines) as Box<dyn Batches>);
        stream.lead(mesh, |stream, mesh| {
            if let Some(mut window) = window {
                updates = window.next_batch()?.unwrap_or_default().updates;
                stream.batches = Some(Box::new(window));
                stream.take_facts();
            }
            stream.session.apply(mesh, &updates);
            stream.take_dataflow_counts(mesh);
            Ok(())
        })?;
        if let Some(state) = stream.state.as_mut().filter(|_| !input.resumes) {
            state.settings.undirected = facts.undirected;
            state.settings.id_rules = id_rules;
            if let Some(Delimiter::Byte(byte)) = facts.delimiter {
                state.settings.delimiter = Some(byte);
            }
            stream.snapshot(mesh)?;
        }
        stream.stats.seconds.compute = started.elapsed().as_secs_f64() - stream.stats.seconds.load;
        setup.progress.tell(Event::Printing);
        setup.progress.notes(mesh, &stream.notes);
        stream.verify(mesh)?;
        Ok(stream)
    }

    /// Notes the time to the first result, and says whether the batches' times are to follow it.
    pub fn first_answer_took(&mut self, started: Instant, keeps_times: bool) {
        self.stats.batch_seconds.push(started.elapsed().as_secs_f64());
        self.keeps_times = keeps_times;
    }

    /// Does what the client asks until it ends. Every worker calls this.
    pub fn serve(&mut self, mesh: &mut Mesh, client: &mut dyn Client) -> Result<()> {
        let first = self.batch;
        self.lead(mesh, |stream, mesh| stream.answer(mesh, client))?;
        if self.batch > first { self.verify(mesh) } else { Ok(()) }
    }

    /// Runs `work` on the leader, while the others serve it. All get its outcome.
    fn lead(&mut self, mesh: &mut Mesh, work: impl FnOnce(&mut Self, &mut Mesh) -> Result<()>) -> Result<()> {
        if mesh.is_leader() {
            let outcome = work(self, mesh);
            self.session.summon(mesh, Summons::End { batch: self.batch, outcome: outcome.clone() });
            return outcome;
        }
        loop {
            match self.session.serve(mesh) {
                Summons::Snapshot { batch } => {
                    self.batch = batch;
                    // The leader gets the same error, and ends the stream with it.
                    let _ = self.snapshot(mesh);
                }
                Summons::AllRows => drop(self.gather_rows(mesh)?),
                Summons::End { batch, outcome } => {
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
                self.session.summon(mesh, Summons::Snapshot { batch: self.batch });
                self.snapshot(mesh)?;
            }
            match client.request() {
                Request::Apply(updates) => self.apply(mesh, Batch { updates, lines: Vec::new() }, client)?,
                Request::Advance => {
                    match self.batches.as_mut().map_or(Ok(None), |batches| batches.next_batch())? {
                        Some(batch) => self.apply(mesh, batch, client)?,
                        None => {
                            let told = self.notes.len();
                            self.take_facts();
                            self.setup.progress.notes(mesh, &self.notes[told..]);
                            client.reply(Reply::Exhausted)?;
                        }
                    }
                }
                Request::AllRows => {
                    self.session.summon(mesh, Summons::AllRows);
                    client.reply(Reply::Rows(self.gather_rows(mesh)?))?;
                }
                Request::RowsOf(vertex) => client.reply(Reply::Rows(self.session.rows_of(mesh, vertex)))?,
                Request::End => return Ok(()),
            }
        }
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
        // Durable first: the reply acknowledges the batch.
        if let Some(state) = &mut self.state {
            state.append(self.batch, &batch.updates)?;
        }
        client.reply(Reply::Changed { batch: self.batch, applied })?;
        let seconds = received.elapsed().as_secs_f64();
        self.stats.seconds.compute += seconds;
        if self.keeps_times {
            self.stats.batch_seconds.push(seconds);
        }
        Ok(())
    }

    /// Makes one entry of all that a dataflow did for a batch, which may be nothing.
    fn take_dataflow_counts(&mut self, mesh: &mut Mesh) {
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

    /// Takes in what is known of the files that the batches come from, once they have been read through.
    fn take_facts(&mut self) {
        if let Some(Facts { edges, skipped_lines, notes, .. }) =
            self.batches.as_mut().and_then(|batches| batches.take_facts())
        {
            self.stats.edges += edges;
            self.stats.skipped_lines += skipped_lines;
            self.notes.extend(notes);
        }
    }

    fn gather_rows(&self, mesh: &mut Mesh) -> Result<Vec<Row>> {
        let mut all = Vec::new();
        self.session.rows_in_slices(mesh, 1, |mesh, rows| {
            all = mesh.gather(rows);
            Ok::<(), Error>(())
        })?;
        Ok(all)
    }

    fn snapshot(&mut self, mesh: &mut Mesh) -> Result<()> {
        let Some(state) = &mut self.state else { return Ok(()) };
        mesh.task("snapshot", |mesh| state.snapshot(mesh, &mut self.session, self.batch))
    }

    fn verify(&mut self, mesh: &mut Mesh) -> Result<()> {
        if self.setup.input.verify {
            verify::live(mesh, &self.question.problem.claim(), &mut self.session, self.min_weight)
        } else {
            Ok(())
        }
    }
}
