//! A run whose rows, statistics and report go to files or to standard output.

use std::path::{Path, PathBuf};
use std::time::Instant;

use tidegraph_dataflows::pregel::Mesh;
use tidegraph_io::common::{Event, agree, counted};
use tidegraph_io::durable;
use tidegraph_io::files::{Compression, Destination, is_written_through, refuse_overwriting, touched_parts};
use tidegraph_io::output::{ColumnKind, RowFormat, RowWriter, Rows, SharedFile, Sink, write_changes};

use super::Setup;
use super::once::{Computed, Plan};
use super::stream::{self, Client, Reply, Request, Stream};
use crate::problems::Question;
use crate::report::{Page, Stats};
use crate::{Error, Result};

/// Where the rows of a run go, and what else it writes. Each file appears whole or not at all.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Output {
    pub(crate) path: Option<PathBuf>,
    pub(crate) is_unguarded: bool,
    is_sharded: bool,
    is_final: bool,
    stats: Option<PathBuf>,
    report: Option<PathBuf>,
}

impl Output {
    /// Tab-separated rows on standard output.
    pub fn stdout() -> Self {
        Self::default()
    }

    /// `.csv`, `.jsonl` and `.parquet` choose that format, and `.gz`, `.zst`, `.xz` or `.bz2` after it compress.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..Self::default() }
    }

    /// In CSV, puts no apostrophe before a name that a spreadsheet would run as a formula.
    pub fn without_formula_guard(self) -> Self {
        Self { is_unguarded: true, ..self }
    }

    /// Lets each process write its own rows: for `rows.csv`, to `rows.part-00000.csv` and so on.
    pub fn sharded(self) -> Self {
        Self { is_sharded: true, ..self }
    }

    /// With updates, writes only the last result, as plain rows.
    pub fn only_final(self) -> Self {
        Self { is_final: true, ..self }
    }

    /// Also writes the [`Stats`] there, as JSON.
    pub fn stats(self, path: impl Into<PathBuf>) -> Self {
        Self { stats: Some(path.into()), ..self }
    }

    /// Also writes one HTML page with plots of the run there.
    pub fn report(self, path: impl Into<PathBuf>) -> Self {
        Self { report: Some(path.into()), ..self }
    }

    fn sink(&self, threads: usize) -> Sink {
        Sink {
            path: self.path.clone(),
            format: RowFormat::of(self.path.as_deref()).guarding_formulas(!self.is_unguarded),
            shard_size: self.is_sharded.then_some(threads as u32),
            shared: Some(SharedFile::among(threads)),
        }
    }

    fn refuse_clashes(&self, setup: &Setup) -> Result<()> {
        let mut read = setup.input.files();
        read.extend(setup.state.iter().flat_map(|folder| durable::files(folder)));
        read.extend(setup.feed.as_ref().and_then(|feed| feed.path()).map(Path::to_owned));
        let rows = match &self.path {
            Some(whole) if self.is_sharded && !is_written_through(whole) => {
                touched_parts(whole, setup.cluster.process_count() as u32)
            }
            path => Vec::from_iter(path.clone()),
        };
        refuse_overwriting(read.iter(), rows.iter().chain(&self.stats).chain(&self.report))
    }

    /// The memory that writing takes, beyond that of plain rows.
    fn memory(&self) -> u64 {
        let Some(path) = &self.path else { return 0 };
        let packing = Compression::split_name(path).0.map_or(0, Compression::writing_memory);
        packing + if RowFormat::of(Some(path)) == RowFormat::Parquet { 32 << 20 } else { 0 }
    }

    fn refuse_for_changes(&self) -> Result<()> {
        if self.is_final {
            Ok(())
        } else if RowFormat::of(self.path.as_deref()) == RowFormat::Parquet {
            Err(Error::input("changes are not written as Parquet")
                .mend("add ${final}, or end the name in .tsv, .csv or .jsonl"))
        } else if self.is_sharded {
            Err(Error::input("changes are written only by process 0")
                .mend("add ${final}, or drop ${shard_output}"))
        } else {
            Ok(())
        }
    }
}

/// What there is to say of a run whose rows have been written.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The result in a few words, such as `3 components, the largest with 7 vertices`.
    pub summary: String,
    /// What it cost.
    pub stats: Stats,
    /// What was guessed about the files, such as a header.
    pub notes: Vec<String>,
    /// How many components there are of each size, if that is known.
    pub(crate) sizes: Vec<(u64, u64)>,
}

pub(crate) fn write(setup: &Setup, question: &Question, output: &Output) -> Result<Outcome> {
    output.refuse_clashes(setup)?;
    let mut setup = setup.clone();
    setup.cluster.traced |= output.report.is_some();
    setup.cluster.counts_dataflows = output.stats.is_some();
    let output = &Output { is_final: output.is_final || !setup.is_live(), ..output.clone() };
    if setup.is_live() || question.problem.solver.is_none() {
        stream::check(&setup, question)?;
        output.refuse_for_changes()?;
    }
    let memory = question.memory.map(|budget| budget.setting_aside(output.memory()));
    let plan = Plan::new(&setup, &Question { memory, ..question.clone() })?;
    let (output, sink) = (output.clone(), output.sink(plan.setup.cluster.threads));
    plan.execute(move |mesh, plan| Writing { plan, output: &output, sink: &sink }.run(mesh))
}

struct Writing<'a> {
    plan: &'a Plan,
    output: &'a Output,
    sink: &'a Sink,
}

impl Writing<'_> {
    fn run(&self, mesh: &mut Mesh) -> Result<Outcome> {
        // Every file is opened before any work is spent.
        let destination = self.sink.open(mesh)?;
        let stats_file = open_on_leader(mesh, self.output.stats.as_deref())?;
        let page_file = open_on_leader(mesh, self.output.report.as_deref())?;
        let mut outcome = if self.plan.setup.is_live() || self.plan.question.problem.solver.is_none() {
            self.follow(mesh, destination)
        } else {
            self.once(mesh, destination)
        }?;
        outcome.stats.span = mesh.span();
        outcome.stats.take_peak_memory(mesh);
        if !self.plan.setup.audit {
            outcome.stats.audit = None;
        }
        finish_on_leader(mesh, stats_file, || {
            serde_json::to_string_pretty(&outcome.stats).expect("plain data") + "\n"
        })?;
        finish_on_leader(mesh, page_file, || {
            let mut page = Page::new(&format!("tidegraph {}", self.plan.question.problem.command));
            page.run(&outcome.stats, &outcome.summary, &outcome.sizes);
            page.into_html()
        })?;
        Ok(outcome)
    }

    fn once(&self, mesh: &mut Mesh, mut destination: Option<Destination>) -> Result<Outcome> {
        let Computed { result, names, mut stats, notes } = self.plan.solve(mesh)?;
        let progress = &self.plan.setup.progress;
        progress.tell(if self.sink.path.is_some() { Event::Stage("writing") } else { Event::Printing });
        progress.notes(mesh, &notes);
        let started = Instant::now();
        let rows = Rows::numbered(mesh, &result.table, &names);
        self.sink.write(mesh, &mut destination, &self.plan.question.problem.columns, rows)?;
        self.sink.commit(mesh, destination)?;
        stats.seconds.write = started.elapsed().as_secs_f64();
        Ok(Outcome { summary: result.summary, stats, notes, sizes: result.sizes })
    }

    /// Prints a result, then its changes batch by batch.
    fn follow(&self, mesh: &mut Mesh, mut destination: Option<Destination>) -> Result<Outcome> {
        let started = Instant::now();
        let mut stream = Stream::start(mesh, &self.plan.setup, &self.plan.question)?;
        let first = stream.batch;
        let is_final = self.output.is_final;
        if !is_final {
            self.write_rows(mesh, &mut stream, &mut destination)?;
        }
        let mut printer = Printer {
            destination: if is_final { None } else { destination.as_mut() },
            writer: RowWriter::new(self.sink.format, &stream.question.problem.columns),
            is_exhausted: false,
        };
        stream.stats.batch_seconds.push(started.elapsed().as_secs_f64());
        stream.keeps_times = self.output.stats.is_some() || self.output.report.is_some();
        stream.serve(mesh, &mut printer)?;

        stream.stats.take_counts(mesh);
        stream.stats.paths = Some(stream.session.paths(mesh));
        if is_final {
            self.write_rows(mesh, &mut stream, &mut destination)?;
        }
        self.sink.commit(mesh, destination)?;
        let (vertices, edges) = stream.session.size(mesh);
        let summary = format!(
            "{} later, {} and {}",
            counted(stream.batch - first, "batch", "batches"),
            counted(vertices, "vertex", "vertices"),
            counted(edges, "edge", "edges")
        );
        Ok(Outcome { summary, stats: stream.stats, notes: stream.notes, sizes: Vec::new() })
    }

    /// The last result as plain rows, or the first as changes.
    fn write_rows(
        &self,
        mesh: &mut Mesh,
        stream: &mut Stream,
        destination: &mut Option<Destination>,
    ) -> Result<()> {
        let (started, columns) = (Instant::now(), &stream.question.problem.columns);
        if self.output.is_final {
            // A footer or a part must be written in one go.
            let rows = stream.session.rows_in_slices(mesh, 1)(mesh).unwrap_or_default();
            self.sink.write(mesh, destination, columns, Rows::Named(&rows))?;
        } else {
            let of_changes = [("batch", ColumnKind::Counts), ("sign", ColumnKind::Vertices)];
            let mut header = RowWriter::new(self.sink.format, &[&of_changes[..], columns].concat());
            header.header();
            let mut start = if destination.is_some() { header.bytes } else { Vec::new() };
            let mut next_slice = stream.session.rows_in_slices(mesh, 8);
            while let Some(rows) = next_slice(mesh) {
                let mut writer = RowWriter::new(self.sink.format, columns);
                writer.bytes = std::mem::take(&mut start);
                writer.begin_changes(stream.batch, '+');
                self.sink.write_with(mesh, destination, writer, Rows::Named(&rows))?;
            }
        }
        stream.stats.seconds.write += started.elapsed().as_secs_f64();
        Ok(())
    }
}

fn open_on_leader(mesh: &mut Mesh, path: Option<&Path>) -> Result<Option<Destination>> {
    match path {
        Some(path) if mesh.is_leader() => agree(mesh, Destination::open(Some(path), None).map(Some)),
        _ => agree(mesh, Ok(None)),
    }
}

fn finish_on_leader(mesh: &mut Mesh, file: Option<Destination>, text: impl FnOnce() -> String) -> Result<()> {
    agree(mesh, file.map_or(Ok(()), |file| file.finish_with(text().as_bytes())))
}

/// Takes batches until the feed has no more, and prints their changes.
struct Printer<'a> {
    destination: Option<&'a mut Destination>,
    writer: RowWriter,
    is_exhausted: bool,
}

impl Client for Printer<'_> {
    fn request(&mut self) -> Request {
        if self.is_exhausted { Request::End } else { Request::Advance }
    }

    fn reply(&mut self, reply: Reply) -> Result<()> {
        let Reply::Changed { batch, applied } = reply else {
            self.is_exhausted = true;
            return Ok(());
        };
        let Some(destination) = &mut self.destination else { return Ok(()) };
        write_changes(destination, &mut self.writer, batch, [&applied.removed, &applied.added])
    }
}
