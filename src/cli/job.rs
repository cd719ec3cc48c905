//! Runs one problem from the command line: starts the workers, writes the rows, reports.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::ArgMatches;
use clap::parser::ValueSource;
use tidegraph_dataflows::pregel::Mesh;

use super::flags::Common;
use super::live::{self, LiveFlags};
use crate::cluster::spawn::{self, Children};
use crate::error::agree;
use crate::input::Input;
use crate::output::{Destination, Format, Output};
use crate::problems::{self, Computed, Problem};
use crate::report::{Progress, counted, say};
use crate::{Cluster, Error, Result, Stats};

/// Notes beyond these are only counted: a folder may hold thousands of like files.
const MOST_NOTES: usize = 8;

/// All that the workers need to know of a command.
pub(super) struct Job {
    pub problem: Box<dyn Problem>,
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

pub(super) fn run(problem: Box<dyn Problem>, flags: &Common, matches: &ArgMatches) -> Result<()> {
    let started = Instant::now();
    problem.check()?;
    let mut input = flags.input.input();
    input.hints.time.clone_from(&flags.live.time_column);
    refuse_overwriting(&input, flags)?;
    let format = Format::of(flags.output.as_deref())?;
    let (cluster, _children) = join_cluster(flags, matches)?;
    let output = Output {
        path: flags.output.clone(),
        format,
        shard_size: flags.shard_output.then_some(cluster.threads as u32),
    };
    let speaks = cluster.process == 0 && !flags.quiet;
    let progress = if speaks { Progress::on_terminal() } else { Progress::default() };
    let job = Job {
        problem,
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
            problems::solve(mesh, &self.input, &*self.problem, &self.progress)?;
        if self.output.path.is_some() {
            self.progress.stage("writing")
        } else {
            self.progress.clear()
        }
        self.say_notes(mesh, &notes);
        let writing = Instant::now();
        let rows = result.table.named(mesh, &names);
        self.output.write(mesh, &mut destination, self.problem.columns(), "", rows)?;
        agree(mesh, destination.map_or(Ok(()), Destination::commit))?;
        stats.seconds.write = writing.elapsed().as_secs_f64();
        Ok(Report { stats, summary: result.summary })
    }

    pub fn say_notes(&self, mesh: &Mesh, notes: &[String]) {
        if self.speaks && mesh.is_leader() {
            self.progress.above(|| {
                notes.iter().take(MOST_NOTES).for_each(|note| say(format_args!("note: {note}")));
                if notes.len() > MOST_NOTES {
                    say(format_args!("note: and {} more notes on the files", notes.len() - MOST_NOTES));
                }
            });
        }
    }
}

fn refuse_overwriting(input: &Input, flags: &Common) -> Result<()> {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut taken: Vec<_> = input
        .paths
        .iter()
        .chain(&input.vertex_file)
        .chain(&flags.live.updates)
        .filter_map(|path| real(path))
        .collect();
    for path in [&flags.output, &flags.stats].into_iter().flatten() {
        let is_file = path.is_file() || !path.exists() && path != Path::new("-");
        if let Some(real) = real(path).filter(|_| is_file) {
            if taken.contains(&real) {
                return Err(Error::input(format!(
                    "{} is already read or written by this run; name another file",
                    path.display()
                )));
            }
            taken.push(real);
        }
    }
    Ok(())
}

fn join_cluster(flags: &Common, matches: &ArgMatches) -> Result<(Cluster, Children)> {
    let mut cluster = flags.cluster.cluster()?;
    if let Some((command, matches)) = matches.subcommand() {
        cluster = cluster.requiring("the command", command);
        // These may differ between processes, or are compared in another way.
        let own = [
            "process",
            "hostfile",
            "report",
            "threads",
            "processes",
            "connect_timeout",
            "quiet",
            "graph",
            "changes",
            "output",
            "stats",
        ];
        for id in matches
            .ids()
            .map(clap::Id::as_str)
            .filter(|id| !own.contains(id) && !id.starts_with(char::is_uppercase))
        {
            if matches.value_source(id) == Some(ValueSource::CommandLine) {
                let values: Vec<_> =
                    matches.get_raw(id).into_iter().flatten().map(|value| value.to_string_lossy()).collect();
                cluster = cluster.requiring(format!("--{}", id.replace('_', "-")), values.join(" "));
            }
        }
    }
    if !flags.spawn {
        return Ok((cluster, Children::default()));
    }
    if flags.shard_output && flags.output.is_none() {
        return Err(Error::input(
            "with --spawn, --shard-output would mix the parts on one standard output; add -o FILE",
        ));
    }
    spawn::join(cluster, || {
        crate::output::remove_unfinished_files();
        std::process::exit(1)
    })
}
