//! A run whose rows, statistics and report go to files or to standard output.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use tidegraph_dataflows::pregel::Mesh;
use tidegraph_io::common::{Event, agree};
use tidegraph_io::durable;
use tidegraph_io::files::{Compression, Destination, is_written_through, refuse_overwriting, touched_parts};
use tidegraph_io::input::Previous;
use tidegraph_io::output::{EventFile, GUARDED_NAMES, RowFormat, Rows, SharedFile, Sink};
use tidegraph_io::updates::Feed;

use super::once::{Computed, Plan};
use super::salvage::Salvage;
use super::{Setup, stream};
use crate::problems::Question;
use crate::report::{Page, Stats, Words};
use crate::{Error, Result};

/// Where the rows of a run go, and what else it writes. Each file appears whole or not at all.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Output {
    pub(crate) path: Option<PathBuf>,
    pub(crate) is_unguarded: bool,
    is_sharded: bool,
    pub(super) is_final: bool,
    pub(super) since: Option<u64>,
    events: Option<PathBuf>,
    stats: Option<PathBuf>,
    report: Option<PathBuf>,
    /// Flags that the report shows, beyond those that it finds for itself.
    pub(crate) shown_flags: Vec<String>,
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

    /// When it resumes a state, writes the changes of the batches after this one in place of the result, as they were first
    /// written. [`Graph::keep_batches`](crate::Graph::keep_batches) says how far back that reaches.
    pub fn since(self, batch: u64) -> Self {
        Self { since: Some(batch), ..self }
    }

    /// Also writes the [events](crate::IdEvent) of lasting ids there. With updates the file grows with each batch.
    pub fn events(self, path: impl Into<PathBuf>) -> Self {
        Self { events: Some(path.into()), ..self }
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

    /// Whether each batch's time is wanted.
    pub(super) fn keeps_times(&self) -> bool {
        self.stats.is_some() || self.report.is_some()
    }

    /// The same file of rows, and nothing else.
    pub(super) fn rows_alone(&self) -> Self {
        Self { events: None, stats: None, report: None, ..self.clone() }
    }

    /// All that decides what a worker does with its rows.
    fn form(&self) -> String {
        let parts = match (self.is_sharded, &self.path) {
            (false, _) => "whole",
            (true, Some(_)) => "in parts",
            (true, None) => "in parts on standard output",
        };
        let what = if self.is_final { "rows" } else { "changes" };
        let since = self.since.map_or(String::new(), |batch| format!(" since batch {batch}"));
        let events = self
            .events
            .as_deref()
            .map_or(String::new(), |path| format!(", and events as {:?}", RowFormat::of(Some(path))));
        format!("{what}{since} as {:?} {parts}{events}", self.sink(1).format)
    }

    fn refuse_clashes(&self, setup: &Setup) -> Result<()> {
        let mut read = setup.input.files();
        read.extend(setup.state.iter().flat_map(|folder| durable::files(folder)));
        read.extend(setup.feed.iter().flat_map(Feed::paths).map(Path::to_owned));
        // The rows may take the place of the previous ones, which are read before.
        let previous = setup.previous.as_ref().and_then(Previous::path);
        read.extend(
            previous.filter(|&path| !self.is_final || Some(path) != self.path.as_deref()).map(Path::to_owned),
        );
        let rows = match &self.path {
            Some(whole) if self.is_sharded && !is_written_through(whole) => {
                touched_parts(whole, setup.cluster.process_count() as u32)
            }
            path => Vec::from_iter(path.clone()),
        };
        refuse_overwriting(
            read.iter(),
            rows.iter().chain(&self.events).chain(&self.stats).chain(&self.report),
        )
    }

    /// The memory that writing takes, beyond that of plain rows.
    fn memory(&self) -> u64 {
        let Some(path) = &self.path else { return 0 };
        let packing = Compression::split_name(path).0.map_or(0, Compression::writing_memory);
        packing + if RowFormat::of(Some(path)) == RowFormat::Parquet { 32 << 20 } else { 0 }
    }

    fn refuse_for_changes(&self) -> Result<()> {
        if RowFormat::of(self.events.as_deref()) == RowFormat::Parquet {
            return Err(Error::input("the events of updates are not written as Parquet")
                .mend("end the name in .tsv, .csv or .jsonl"));
        }
        if !self.is_final && RowFormat::of(self.path.as_deref()) == RowFormat::Parquet {
            return Err(Error::input("changes are not written as Parquet")
                .mend("add ${final}, or end the name in .tsv, .csv or .jsonl"));
        }
        Ok(())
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
    /// The question that was answered, which a state may have a say in.
    pub(crate) asked: Words,
}

pub(crate) fn write(setup: &Setup, question: &Question, output: &Output) -> Result<Outcome> {
    let output = &Output { is_final: output.is_final || !setup.is_live(), ..output.clone() };
    output.refuse_clashes(setup)?;
    if output.since.is_some() && (output.is_final || !setup.input.resumes) {
        let error = Error::input("${since} applies only to the changes of a state that is resumed");
        return Err(error.mend("give ${state} with no graph, and drop ${final}"));
    }
    question.problem.require_ids_for("events", output.events.is_some() && !setup.input.resumes)?;
    let mut setup = setup.clone();
    setup.cluster.traced |= output.report.is_some();
    setup.cluster.counts_dataflows = output.stats.is_some();
    if setup.is_live() || question.problem.solver.is_none() {
        stream::check(&setup, question)?;
        output.refuse_for_changes()?;
    }
    let memory = question.memory.map(|budget| budget.setting_aside(output.memory()));
    let plan = Plan::new("write", &setup, &Question { memory, ..question.clone() })?;
    let is_file = output.path.as_deref().is_some_and(|path| !is_written_through(path));
    // Only process 0 has the state, from which a last result can be written again.
    let has_own_file = setup.cluster.process == 0 || output.is_sharded && !output.is_final;
    let is_salvaged = setup.state.is_some() && is_file && has_own_file;
    let salvage = is_salvaged.then(Arc::<Salvage>::default);
    let outcome = execute(plan, output, salvage.clone());
    if let Some(salvage) = salvage {
        salvage.finish(&setup, question, output);
    }
    outcome
}

pub(super) fn execute(mut plan: Plan, output: &Output, salvage: Option<Arc<Salvage>>) -> Result<Outcome> {
    plan.setup = plan.setup.requiring("what it writes (${output})", output.form());
    let (output, sink) = (output.clone(), output.sink(plan.setup.cluster.threads));
    plan.execute(move |mesh, plan| {
        let salvage = salvage.as_deref().filter(|_| sink.writer_for(mesh.me()) == mesh.me());
        Writing { plan, output: &output, sink: &sink, salvage }.run(mesh)
    })
}

pub(super) struct Writing<'a> {
    pub plan: &'a Plan,
    pub output: &'a Output,
    pub sink: &'a Sink,
    /// A writer's, if the run has a state and its rows go to a file.
    pub salvage: Option<&'a Salvage>,
}

impl Writing<'_> {
    fn run(&self, mesh: &mut Mesh) -> Result<Outcome> {
        // Every file is opened before any work is spent.
        let mut destination = self.sink.open(mesh)?;
        if self.plan.setup.state.is_some() {
            destination = destination.map(Destination::durable);
        }
        let events = self.output.events.as_deref().map(|path| EventFile::open(mesh, path)).transpose()?;
        let stats_file = open_on_leader(mesh, self.output.stats.as_deref())?;
        let page_file = open_on_leader(mesh, self.output.report.as_deref())?;
        let mut outcome = if self.plan.setup.is_live() || self.plan.question.problem.solver.is_none() {
            self.follow(mesh, destination, events)
        } else {
            self.once(mesh, destination, events)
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
            page.element("pre", &self.command_line(outcome.asked.clone()).to_string());
            page.run(&outcome.stats, &outcome.summary, &outcome.sizes);
            page.into_html()
        })?;
        Ok(outcome)
    }

    /// The question with its input and its workers, for a page that may be shared.
    fn command_line(&self, mut words: Words) -> Words {
        let Setup { input, cluster, feed, state, previous, keeps_vertices, .. } = &self.plan.setup;
        words.files(&input.paths);
        words.file_after("--vertices", input.vertex_file.as_deref());
        if let Some(Feed::Files(paths)) = feed {
            words.file_after("--remove", paths.removed.as_deref());
            words.file_after("--add", paths.added.as_deref());
            words.file_after("--updates", paths.updates.as_deref());
        }
        words.file_after("--previous", previous.as_ref().and_then(Previous::path));
        words.extend(state.as_ref().map(|_| "--state …".to_owned()));
        words.extend(input.kept.least.map(|weight| format!("--min-weight {weight}")));
        words.extend(input.kept.most.map(|weight| format!("--max-weight {weight}")));
        for (flag, is_on) in [
            ("--undirected", input.undirected),
            ("--multigraph", input.hints.multigraph),
            ("--bipartite", input.hints.bipartite),
            ("--keep-vertices", *keeps_vertices),
            ("--verify", input.verify),
        ] {
            words.extend(is_on.then(|| flag.to_owned()));
        }
        words.extend(self.output.shown_flags.iter().cloned());
        words.extend([format!("-w {} -n {}", cluster.threads, cluster.process_count())]);
        words
    }

    fn once(
        &self,
        mesh: &mut Mesh,
        mut destination: Option<Destination>,
        mut events: Option<EventFile>,
    ) -> Result<Outcome> {
        let Computed { result, names, mut stats, mut notes } = self.plan.solve(mesh)?;
        let progress = &self.plan.setup.progress;
        progress.tell(if self.sink.path.is_some() { Event::Stage("writing") } else { Event::Printing });
        progress.notes(mesh, &notes);
        let started = Instant::now();
        let rows = Rows::numbered(mesh, &result.table, &names);
        self.sink.write(mesh, &mut destination, &self.plan.question.problem.columns, rows)?;
        self.note_guarded_names(destination.as_ref(), &mut notes);
        if let Some(file) = &mut events {
            file.begin(mesh, &result.events)?;
            // The rows come last, since they may replace those that the events follow from.
            agree(mesh, file.publish())?;
        }
        self.sink.commit(mesh, destination)?;
        stats.seconds.write = started.elapsed().as_secs_f64();
        Ok(Outcome {
            summary: result.summary,
            stats,
            notes,
            sizes: result.sizes,
            asked: asked(&self.plan.question),
        })
    }

    /// Says that the formula guard has changed a name, if it has, unless `notes` has that already.
    pub(super) fn note_guarded_names(&self, destination: Option<&Destination>, notes: &mut Vec<String>) {
        if destination.is_some_and(|destination| destination.has_guarded_name) {
            let Setup { progress, cluster, .. } = &self.plan.setup;
            let note = progress.spell(&GUARDED_NAMES.into());
            if cluster.process == 0 && !notes.contains(&note) {
                progress.tell(Event::Notes(std::slice::from_ref(&note)));
                notes.push(note);
            }
        }
    }
}

/// A question as a report shows it.
pub(super) fn asked(question: &Question) -> Words {
    let mut words = Words::new(question.problem.command);
    words.extend([format!("--algorithm {}", question.problem.algorithm)]);
    for mut setting in question.settings() {
        // Nothing is known of a parameter of a user's own dataflow, which may be a path or a secret.
        if question.problem.program.is_some() {
            setting.value = setting.value.map(|value| match value.trim_matches('"') {
                number if number.len() < 12 && number.parse::<f64>().is_ok() => number.to_owned(),
                _ => "…".to_owned(),
            });
        }
        words.extend([durable::question::write(&[setting])]);
    }
    words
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
