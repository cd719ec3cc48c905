//! A run with updates: prints a result, then its changes batch by batch.

use std::io::Write;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::incremental::{RowChange, Update};
use tidegraph_dataflows::pregel::Mesh;

use super::once::{Job, Report};
use crate::common::agree;
use crate::common::{counted, say};
use crate::durable::{Resumed, Settings, State};
use crate::input::text::Delimiter;
use crate::input::{Input, name_of};
use crate::output::{Destination, RowFormat, RowWriter, cells_of, commit};
use crate::problems::Problem;
use crate::updates::{Batches, Session, UpdateLines, Window, WindowShape, from_leader};
use crate::{Result, Stats};

/// One worker's part in the run.
struct Following<'a> {
    job: &'a Job,
    session: Session,
    state: Option<State>,
    /// Only the leader has any.
    batches: Option<Box<dyn Batches>>,
    /// The number of the last batch.
    number: u64,
    stats: Stats,
}

/// What the leader tells the others to do next.
#[derive(Clone, Serialize, Deserialize)]
enum Order {
    Apply(Vec<Update>),
    Snapshot,
    End,
}

pub(crate) fn run(mesh: &mut Mesh, job: &Job, mut destination: Option<Destination>) -> Result<Report> {
    let started = Instant::now();
    let mut run = Following::start(mesh, job, job.question.as_problem().expect("checked"))?;
    let first = run.number;
    if !job.live.only_final {
        run.write_rows(mesh, &mut destination)?;
    }
    let mut changes_to = destination.as_mut().filter(|_| !job.live.only_final);
    let printed = print_batch(&mut changes_to, &[], first);
    run.stats.batch_seconds.push(started.elapsed().as_secs_f64());
    run.follow(mesh, changes_to, printed)?;

    run.stats.take_counts(mesh);
    if run.number > first {
        run.verify(mesh)?;
    }
    if job.live.only_final {
        run.write_rows(mesh, &mut destination)?;
    }
    commit(mesh, destination)?;
    let (vertices, edges) = run.session.size(mesh);
    let summary = format!(
        "{} later, {} and {}",
        counted(run.number - first, "batch", "batches"),
        counted(vertices, "vertex", "vertices"),
        counted(edges, "edge", "edges")
    );
    Ok(Report { stats: run.stats, summary, sizes: Vec::new() })
}

/// Opens the state, if there is to be one, and takes what it says into `input`.
fn open_state(mesh: &mut Mesh, job: &Job, problem: &dyn Problem, input: &mut Input) -> Result<Option<State>> {
    let Some(folder) = &job.live.state else { return Ok(None) };
    let asked = Settings {
        command: job.command.clone(),
        flags: problem.live_flags(),
        min_weight: input.min_weight.map(|weight| (weight + 0.0).to_bits()),
        undirected: input.undirected,
        delimiter: None,
    };
    let state =
        State::open(mesh, folder, asked, input.paths.is_empty(), job.live.log_limit.map(|limit| limit.0))?;
    input.min_weight = state.settings.min_weight.map(f64::from_bits);
    Ok(Some(state))
}

impl<'a> Following<'a> {
    /// Reaches the first result.
    fn start(mesh: &mut Mesh, job: &'a Job, problem: &dyn Problem) -> Result<Self> {
        let (flags, mut input, started) = (&job.live, job.input.clone(), Instant::now());
        let mut state = open_state(mesh, job, problem, &mut input)?;
        let needs = Session::needs(&input, problem);
        let path = flags.updates.as_deref().filter(|_| mesh.is_leader());
        let mut lines =
            agree(mesh, path.map(|path| UpdateLines::open(path, &input, needs.weights)).transpose())?;
        let Resumed { mut loaded, mut updates, batch } = match &mut state {
            Some(state) if input.paths.is_empty() => state.resume(mesh, needs)?,
            _ => Resumed {
                loaded: Session::load(mesh, &input, problem, &job.progress)?,
                updates: Vec::new(),
                batch: 0,
            },
        };
        let mut stats = Stats::of_loaded(mesh, &loaded, started);
        problem.algorithm().clone_into(&mut stats.algorithm);
        let (facts, timed) = (loaded.facts.clone(), std::mem::take(&mut loaded.timed));
        lines.iter_mut().for_each(|lines| lines.follow(facts.delimiter));

        job.progress.follow(mesh);
        let mut session = Session::start(mesh, &input, problem, loaded);
        let mut batches = lines.map(|lines| Box::new(lines) as Box<dyn Batches>);
        if let Some((span, step)) = flags.window.zip(flags.step) {
            let (shape, directed) = (WindowShape { span, step }, needs.direction && !facts.undirected);
            let mut window =
                Window::new(shape, mesh.gather(timed), directed, problem.repeats(), input.min_weight);
            let first = window.next_batch()?.filter(|_| mesh.is_leader()).map(|batch| batch.updates);
            updates = from_leader(mesh, first);
            batches = mesh.is_leader().then(|| Box::new(window) as _);
        }
        if !updates.is_empty() {
            session.apply(mesh, &updates);
        }
        if let Some(state) = state.as_mut().filter(|_| !input.paths.is_empty()) {
            state.settings.undirected = facts.undirected;
            state.settings.delimiter =
                if let Some(Delimiter::Byte(byte)) = facts.delimiter { Some(byte) } else { None };
            mesh.task("snapshot", |mesh| state.snapshot(mesh, &session.graph, 0))?;
        }
        stats.seconds.compute = started.elapsed().as_secs_f64() - stats.seconds.load;
        job.progress.clear();
        job.say_notes(mesh, &facts.notes);
        let run = Self { job, session, state, batches, number: batch, stats };
        run.verify(mesh).map(|()| run)
    }

    fn verify(&self, mesh: &mut Mesh) -> Result<()> {
        let claim = self.job.input.verify.then(|| self.job.question.claim());
        claim.map_or(Ok(()), |claim| crate::verify::live(mesh, &claim, &self.session))
    }

    /// As plain rows with `--final`, and else as rows that come.
    fn write_rows(&mut self, mesh: &mut Mesh, destination: &mut Option<Destination>) -> Result<()> {
        let (started, output, columns) = (Instant::now(), &self.job.output, self.job.question.column_names());
        if self.job.live.only_final {
            let rows = self.session.rows(mesh, None);
            output.write(mesh, destination, columns, "", rows.as_slice())?;
        } else {
            self.session
                .rows_in_quarters(mesh, |mesh, rows| output.write(mesh, destination, columns, "+\t", rows))?;
        }
        self.stats.seconds.write += started.elapsed().as_secs_f64();
        Ok(())
    }

    /// Applies batches until there are no more. `printed` is how the leader fared with the last one.
    fn follow(
        &mut self,
        mesh: &mut Mesh,
        mut destination: Option<&mut Destination>,
        mut printed: Result<()>,
    ) -> Result<()> {
        loop {
            let mut lines = Vec::new();
            let order = mesh.is_leader().then(|| printed.clone().and_then(|()| self.next_order(&mut lines)));
            let received = Instant::now();
            let updates = match from_leader(mesh, order)? {
                Order::End => return Ok(()),
                Order::Apply(updates) => updates,
                Order::Snapshot => {
                    let state = self.state.as_mut().expect("only a state asks for it");
                    mesh.task("snapshot", |mesh| state.snapshot(mesh, &self.session.graph, self.number))?;
                    continue;
                }
            };
            let applied = self.session.apply(mesh, &updates);
            self.number += 1;
            for (path, line) in
                applied.absent.iter().filter_map(|&at| self.job.live.updates.as_deref().zip(lines.get(at)))
            {
                say(format_args!(
                    "warning: {}, line {line}: what this removes is not in the graph",
                    name_of(path)
                ));
            }
            let logged = self.state.as_mut().map_or(Ok(()), |state| state.append(self.number, &updates));
            printed = logged.and_then(|()| print_batch(&mut destination, &applied.changes, self.number));
            let seconds = received.elapsed().as_secs_f64();
            self.stats.seconds.compute += seconds;
            // The list would grow without end in a run that nobody asked it of.
            let is_wanted = self.job.stats.is_some() || self.job.page.is_some();
            self.stats.batch_seconds.extend((is_wanted && mesh.is_leader()).then_some(seconds));
        }
    }

    /// Waits for the next batch, and gives the number of each of its `lines`.
    fn next_order(&mut self, lines: &mut Vec<u64>) -> Result<Order> {
        if self.state.as_ref().is_some_and(State::is_snapshot_due) {
            return Ok(Order::Snapshot);
        }
        let batch = self.batches.as_mut().map(|batches| batches.next_batch()).transpose()?.flatten();
        Ok(batch.map_or(Order::End, |batch| {
            *lines = batch.lines;
            Order::Apply(batch.updates)
        }))
    }
}

fn print_batch(destination: &mut Option<&mut Destination>, changes: &[RowChange], number: u64) -> Result<()> {
    let Some(destination) = destination else { return Ok(()) };
    let (mut writer, mut written) = (RowWriter::new(RowFormat::Rows, Vec::new()), Ok(()));
    for chunk in changes.chunks(4096) {
        written = written.and_then(|()| destination.write_all(&writer.bytes));
        writer.bytes.clear();
        for (row, sign) in chunk {
            writer.raw(if *sign > 0 { "+\t" } else { "-\t" });
            cells_of(row, |cells| writer.row(cells));
        }
    }
    writer.raw(&format!("commit\t{number}\n"));
    written = written.and_then(|()| destination.write_all(&writer.bytes));
    destination.settle(written)
}
