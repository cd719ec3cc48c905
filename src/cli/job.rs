//! Runs one problem from the command line: starts the workers, writes the rows, reports.

use std::path::PathBuf;
use std::time::Instant;

use clap::ArgMatches;
use tidegraph_dataflows::pregel::Mesh;

use super::flags::Common;
use super::live::{self, LiveFlags};
use crate::error::agree;
use crate::input::Input;
use crate::output::{Destination, Output, RowFormat, commit, refuse_overwriting};
use crate::problems::{Computed, Question};
use crate::report::{Progress, counted, say};
use crate::{Error, Result, Stats};

/// All that the workers need to know of a command.
pub(super) struct Job {
    pub question: Box<dyn Question>,
    pub input: Input,
    pub output: Output,
    pub live: LiveFlags,
    pub stats: Option<PathBuf>,
    pub progress: Progress,
    /// Whether this process prints the summary and notes.
    speaks: bool,
}

/// What is said of a run when it has ended.
pub(super) struct Report {
    pub stats: Stats,
    pub summary: String,
}

pub(super) fn run(question: Box<dyn Question>, flags: &Common, matches: &ArgMatches) -> Result<()> {
    let started = Instant::now();
    let mut input = flags.input.input();
    input.hints.time.clone_from(&flags.live.time_column);
    refuse_overwriting(
        input.files().iter().chain(&flags.live.updates),
        flags.output.iter().chain(&flags.stats),
    )?;
    if flags.workers.spawn && flags.shard_output && flags.output.is_none() {
        return Err(Error::input(
            "with --spawn, --shard-output would mix the parts on one standard output; add -o FILE",
        ));
    }
    let cluster = question.workers(&flags.workers.cluster.cluster()?)?;
    let (cluster, _children) = flags.workers.join(cluster, &input, matches)?;
    let output = Output {
        path: flags.output.clone(),
        format: RowFormat::of(flags.output.as_deref(), !flags.no_formula_guard),
        shard_size: flags.shard_output.then_some(cluster.threads as u32),
    };
    let speaks = cluster.process == 0 && !flags.quiet;
    let progress = if speaks { Progress::on_terminal() } else { Progress::default() };
    let job = Job {
        question,
        input,
        output,
        live: flags.live.clone(),
        stats: flags.stats.clone(),
        progress: progress.clone(),
        speaks,
    };
    if job.live.is_live() {
        job.live.check(&job)?;
    }

    let outcome = cluster.execute(move |mesh| job.work(mesh));
    progress.clear();
    let Report { stats, summary } = outcome?;
    if speaks {
        let (vertices, edges) =
            (counted(stats.vertices, "vertex", "vertices"), counted(stats.edges, "edge", "edges"));
        say(format_args!("{vertices}, {edges}: {summary} ({:.2} s)", started.elapsed().as_secs_f64()));
    }
    Ok(())
}

impl Job {
    fn work(&self, mesh: &mut Mesh) -> Result<Report> {
        let destination = self.output.open(mesh)?;
        let stats_file = self
            .stats
            .as_deref()
            .filter(|_| mesh.is_leader())
            .map(|path| Destination::open(Some(path), None));
        let stats_file = agree(mesh, stats_file.transpose())?;
        let report = if self.live.is_live() {
            live::run(mesh, self, destination)
        } else {
            self.solve_once(mesh, destination)
        }?;
        let json = || serde_json::to_string_pretty(&report.stats).expect("plain data") + "\n";
        agree(mesh, stats_file.map_or(Ok(()), |file| file.finish_with(json().as_bytes())))?;
        Ok(report)
    }

    fn solve_once(&self, mesh: &mut Mesh, mut destination: Option<Destination>) -> Result<Report> {
        let Computed { result, names, mut stats, notes } =
            self.question.answer(mesh, &self.input, &self.progress)?;
        if self.output.path.is_some() {
            self.progress.stage("writing")
        } else {
            self.progress.clear()
        }
        self.say_notes(mesh, &notes);
        let writing = Instant::now();
        let rows = result.table.named(mesh, &names);
        self.output.write(mesh, &mut destination, self.question.column_names(), "", rows)?;
        commit(mesh, destination)?;
        stats.seconds.write = writing.elapsed().as_secs_f64();
        Ok(Report { stats, summary: result.summary })
    }

    pub fn say_notes(&self, mesh: &Mesh, notes: &[String]) {
        if self.speaks && mesh.is_leader() {
            self.progress.say_notes(notes);
        }
    }
}
