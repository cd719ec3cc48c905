//! Runs one problem from the command line: starts the workers, writes the rows, reports.

use std::path::PathBuf;
use std::time::Instant;

use clap::ArgMatches;
use tidegraph_dataflows::pregel::Mesh;

use super::stream as follow;
use crate::cli::flags::Common;
use crate::cli::updates::LiveFlags;
use crate::common::agree;
use crate::common::{Progress, counted, say};
use crate::input::Input;
use crate::output::{Destination, Output, RowFormat, SharedFile, commit, refuse_overwriting};
use crate::problems::{Computed, Question};
use crate::report::Page;
use crate::{Error, Result, Stats, durable as state};

/// All that the workers need to know of a command.
pub(crate) struct Job {
    pub command: String,
    pub question: Box<dyn Question>,
    pub input: Input,
    pub output: Output,
    pub live: LiveFlags,
    pub stats: Option<PathBuf>,
    pub page: Option<PathBuf>,
    audit: bool,
    pub progress: Progress,
    /// Whether this process prints the summary and notes.
    speaks: bool,
}

/// What is said of a run when it has ended.
pub(crate) struct Report {
    pub stats: Stats,
    pub summary: String,
    /// How many components there are of each size, if that is known.
    pub sizes: Vec<(u64, u64)>,
}

pub(crate) fn run(question: Box<dyn Question>, flags: &Common, matches: &ArgMatches) -> Result<()> {
    let started = Instant::now();
    let mut input = Input { verify: flags.verify, ..flags.input.input() };
    input.hints.time.clone_from(&flags.live.time_column);
    let kept: Vec<_> =
        flags.live.state.iter().flat_map(|folder| state::files(folder)).chain(input.files()).collect();
    refuse_overwriting(
        kept.iter().chain(&flags.live.updates),
        [&flags.output, &flags.stats, &flags.report].into_iter().flatten(),
    )?;
    if flags.workers.spawn && flags.shard_output && flags.output.is_none() {
        return Err(Error::input(
            "with --spawn, --shard-output would mix the parts on one standard output; add -o FILE",
        ));
    }
    let cluster =
        question.workers(&flags.workers.cluster.cluster()?.traced(flags.audit || flags.report.is_some()))?;
    let cluster = cluster.serial_threshold(flags.serial_threshold.unwrap_or(u64::MAX));
    let (cluster, _children) = flags.workers.join(cluster, &input, matches)?;
    let speaks = cluster.process == 0 && !flags.quiet;
    let progress = if speaks { Progress::on_terminal() } else { Progress::default() };
    let job = Job {
        command: matches.subcommand_name().unwrap_or_default().to_owned(),
        question,
        input,
        output: Output {
            path: flags.output.clone(),
            format: RowFormat::of(flags.output.as_deref(), !flags.no_formula_guard),
            shard_size: flags.shard_output.then_some(cluster.threads as u32),
            shared: Some(SharedFile::among(cluster.threads)),
        },
        live: flags.live.clone(),
        stats: flags.stats.clone(),
        page: flags.report.clone(),
        audit: flags.audit,
        progress: progress.clone(),
        speaks,
    };
    if job.live.is_live() {
        job.live.check(&job)?;
    }

    let outcome = cluster.execute(move |mesh| job.work(mesh));
    progress.clear();
    let Report { stats, summary, .. } = outcome?;
    if speaks {
        let (vertices, edges) =
            (counted(stats.vertices, "vertex", "vertices"), counted(stats.edges, "edge", "edges"));
        let verified = if flags.verify { "; verified" } else { "" };
        say(format_args!(
            "{vertices}, {edges}: {summary}{verified} ({:.2} s)",
            started.elapsed().as_secs_f64()
        ));
    }
    stats.audit.iter().filter(|_| cluster.process == 0).for_each(say);
    Ok(())
}

impl Job {
    fn work(&self, mesh: &mut Mesh) -> Result<Report> {
        let destination = self.output.open(mesh)?;
        let [stats_file, page_file] = [&self.stats, &self.page].map(|path| {
            let opened =
                path.as_deref().filter(|_| mesh.is_leader()).map(|path| Destination::open(Some(path), None));
            agree(mesh, opened.transpose())
        });
        let (stats_file, page_file) = (stats_file?, page_file?);
        let mut report = if self.live.is_live() {
            follow::run(mesh, self, destination)
        } else {
            self.solve_once(mesh, destination)
        }?;
        report.stats.span = mesh.span();
        report.stats.take_peak_memory(mesh);
        report.stats.audit.take_if(|_| !self.audit);
        let json = || serde_json::to_string_pretty(&report.stats).expect("plain data") + "\n";
        agree(mesh, stats_file.map_or(Ok(()), |file| file.finish_with(json().as_bytes())))?;
        let html = || {
            let mut page = Page::new(&format!("tidegraph {}", self.command));
            page.run(&report.stats, &report.summary, &report.sizes);
            page.into_html()
        };
        agree(mesh, page_file.map_or(Ok(()), |file| file.finish_with(html().as_bytes())))?;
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
        Ok(Report { stats, summary: result.summary, sizes: result.sizes })
    }

    pub fn say_notes(&self, mesh: &Mesh, notes: &[String]) {
        if self.speaks && mesh.is_leader() {
            self.progress.say_notes(notes);
        }
    }
}
