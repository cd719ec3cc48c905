//! `--updates` and `--window`: prints a result, then its changes batch by batch.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use tidegraph_dataflows::live::RowChange;
use tidegraph_dataflows::pregel::Mesh;

use super::job::{Job, Report};
use crate::error::agree;
use crate::input::{Column, is_stdin, name_of};
use crate::output::{Destination, RowFormat, RowWriter, cells_of, commit};
use crate::report::{counted, say};
use crate::updates::{Batch, Batches, Session, Time, UpdateLines, Window, WindowShape, from_leader};
use crate::{Error, Result, Stats};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Updates")]
pub(super) struct LiveFlags {
    /// Keep the result current under the batches in this file, or - for standard input
    #[arg(long, value_name = "FILE", group = "changes")]
    pub updates: Option<PathBuf>,
    /// Replay a temporal edge list through a window this long: a number, or 90s, 15m, 12h, 7d, 2w
    #[arg(long, value_name = "SPAN", value_parser = Time::parse_span, group = "changes", requires_all = ["step", "time_column"])]
    window: Option<Time>,
    /// How far the window moves in each batch
    #[arg(long, value_name = "SPAN", value_parser = Time::parse_span, requires = "window")]
    step: Option<Time>,
    /// The column of the times, by header name or by position from 1
    #[arg(long, value_name = "COLUMN", requires = "window")]
    pub time_column: Option<Column>,
    /// Print only the last result, as plain rows
    #[arg(long = "final", id = "final", requires = "changes")]
    only_final: bool,
}

impl LiveFlags {
    pub fn is_live(&self) -> bool {
        self.updates.is_some() || self.window.is_some()
    }

    /// Refuses what cannot go with updates.
    pub fn check(&self, job: &Job) -> Result<()> {
        let problem = job.question.as_problem().filter(|problem| problem.needs().budget.is_none());
        problem.ok_or_else(|| Error::input("a result that is kept current needs its graph in memory; drop --memory and use the algorithm auto"))?.check_live()?;
        let graph_is_piped = job.input.paths.iter().chain(&job.input.vertex_file).any(|path| is_stdin(path));
        let refusal = if graph_is_piped && self.updates.as_deref().is_some_and(is_stdin) {
            "standard input cannot carry both the graph and its updates; give a file for one"
        } else if !self.only_final && job.output.format != RowFormat::Rows {
            "changes are written only as tab-separated rows; add --final, or end the name in .tsv"
        } else if !self.only_final && job.output.shard_size.is_some() {
            "changes are written only by process 0; add --final, or drop --shard-output"
        } else {
            return Ok(());
        };
        Err(Error::input(refusal))
    }
}

/// One worker's part in a run with updates.
pub(super) fn run(mesh: &mut Mesh, job: &Job, mut destination: Option<Destination>) -> Result<Report> {
    let (flags, problem, started) = (&job.live, job.question.as_problem().expect("checked"), Instant::now());
    let reads_weights = problem.needs().weights || job.input.min_weight.is_some();
    let lines = flags
        .updates
        .as_deref()
        .filter(|_| mesh.is_leader())
        .map(|path| UpdateLines::open(path, &job.input, reads_weights));
    let mut lines = agree(mesh, lines.transpose())?;
    let mut loaded = Session::load(mesh, &job.input, problem, &job.progress)?;
    let mut stats = Stats::of_loaded(mesh, &loaded, started);
    problem.algorithm().clone_into(&mut stats.algorithm);
    lines.iter_mut().for_each(|lines| lines.follow(loaded.facts.delimiter));
    let (notes, timed) = (std::mem::take(&mut loaded.facts.notes), std::mem::take(&mut loaded.timed));

    let undirected = loaded.facts.undirected;
    job.progress.follow(mesh);
    let mut session = Session::start(mesh, &job.input, problem, loaded);
    let mut batches = lines.map(|lines| Box::new(lines) as Box<dyn Batches>);
    if let Some((span, step)) = flags.window.zip(flags.step) {
        let directed = problem.needs().direction && !undirected;
        let mut window = Window::new(
            WindowShape { span, step },
            mesh.gather(timed),
            directed,
            problem.repeats(),
            job.input.min_weight,
        );
        let first = window.next_batch()?.filter(|_| mesh.is_leader()).map(|batch| batch.updates);
        let first = from_leader(mesh, first);
        session.apply(mesh, &first);
        batches = mesh.is_leader().then(|| Box::new(window) as _);
    }
    stats.seconds.compute = started.elapsed().as_secs_f64() - stats.seconds.load;
    job.progress.clear();
    job.say_notes(mesh, &notes);

    let mut writer = RowWriter::new(RowFormat::Rows, Vec::new());
    let mut print =
        |destination: &mut Option<Destination>, changes: &[RowChange], number: u64| match destination {
            Some(destination) if !flags.only_final => print_batch(destination, &mut writer, changes, number),
            _ => Ok(()),
        };
    let writing = Instant::now();
    if !flags.only_final {
        let rows = session.rows(mesh, None);
        job.output.write(mesh, &mut destination, problem.columns(), "+\t", rows.as_slice())?;
    }
    let mut printed = print(&mut destination, &[], 0);
    stats.seconds.write = writing.elapsed().as_secs_f64();
    stats.batch_seconds.push(started.elapsed().as_secs_f64());

    let mut number = 0;
    loop {
        let next = batches.as_mut().map(|batches| printed.and_then(|()| batches.next_batch()));
        let received = Instant::now();
        let mut line_numbers = Vec::new();
        let next = next.map(|next| {
            Ok(next?.map(|Batch { updates, lines }| {
                line_numbers = lines;
                updates
            }))
        });
        let Some(updates) = from_leader::<Result<_>>(mesh, next)? else { break };
        let applied = session.apply(mesh, &updates);
        number += 1;
        for (path, line) in
            applied.absent.iter().filter_map(|&at| flags.updates.as_deref().zip(line_numbers.get(at)))
        {
            say(format_args!(
                "warning: {}, line {line}: what this removes is not in the graph",
                name_of(path)
            ));
        }
        printed = print(&mut destination, &applied.changes, number);
        let seconds = received.elapsed().as_secs_f64();
        stats.seconds.compute += seconds;
        // The list would grow without end in a run that nobody asked it of.
        stats.batch_seconds.extend((job.stats.is_some() && mesh.is_leader()).then_some(seconds));
    }

    stats.add_phases(mesh.take_phases());
    if flags.only_final {
        let writing = Instant::now();
        let rows = session.rows(mesh, None);
        job.output.write(mesh, &mut destination, problem.columns(), "", rows.as_slice())?;
        stats.seconds.write += writing.elapsed().as_secs_f64();
    }
    commit(mesh, destination)?;
    let (vertices, edges) = session.size(mesh);
    let summary = format!(
        "{} later, {} and {}",
        counted(number, "batch", "batches"),
        counted(vertices, "vertex", "vertices"),
        counted(edges, "edge", "edges")
    );
    Ok(Report { stats, summary })
}

fn print_batch(
    destination: &mut Destination,
    writer: &mut RowWriter,
    changes: &[RowChange],
    number: u64,
) -> Result<()> {
    let mut written = Ok(());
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
    writer.bytes.clear();
    destination.settle(written)
}
