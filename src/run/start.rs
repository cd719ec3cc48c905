//! Takes a live result from the input, or from its state, to its first rows.

use std::sync::Arc;
use std::time::Instant;

use tidegraph_dataflows::pregel::Mesh;
use tidegraph_io::common::{Cancel, Event, Setting, agree};
use tidegraph_io::durable::{Mode, Omitted, Settings, State};
use tidegraph_io::input::text::Delimiter;
use tidegraph_io::input::{Facts, IdRules, Ids, Input, Needs};
use tidegraph_io::updates::{Batches, Feed, UpdateRules, WindowBatches, adds_zero_loop};

use super::Setup;
use super::begin::{Beginning, Begun, Log, release_memory};
use super::client::Nobody;
use super::interruptible::Interruptible;
use super::stream::{Channels, Stream};
use crate::cluster::build;
use crate::problems::Question;
use crate::problems::catalog::Command;
use crate::problems::settings::Given;
use crate::{Error, IdRange, Result};

/// Opens the state, if there is to be one, and takes what it says into `question` and `input`.
fn open_state(
    mesh: &mut Mesh,
    setup: &Setup,
    question: &mut Question,
    input: &mut Input,
) -> Result<Option<State>> {
    let Some(folder) = &setup.state else { return Ok(None) };
    let problem = Arc::clone(&question.problem);
    let maintenance = problem.maintenance()?;
    // Adding zero turns -0 into 0.
    let bits = |bound: Option<f64>| bound.map(|weight| (weight + 0.0).to_bits());
    let asked = Settings {
        command: problem.command.to_owned(),
        question: maintenance.stored.clone(),
        min_weight: bits(input.kept.least),
        max_weight: bits(input.kept.most),
        undirected: input.undirected,
        multigraph: input.hints.multigraph,
        bipartite: input.hints.bipartite,
        delimiter: None,
        end_columns: None,
        has_line_weights: true,
        keeps_spellings: input.hints.ids == Ids::Text,
        id_rules: IdRules::new(&input.hints),
        keeps_vertices: setup.keeps_vertices,
        headings: None,
        keep_batches: setup.keep_batches,
    };
    let adopts = maintenance.adopts_stored && !setup.is_typed;
    let omitted = if adopts { Omitted::Inherited } else { Omitted::Defaults };
    let mode = if input.resumes { Mode::Resume(omitted) } else { Mode::Create };
    let mut state = State::open(mesh, folder, asked, mode, setup.log_limit)?;
    state.writer = build::identity().map(|build| format!("{build}, {}", problem.algorithm));
    let saved = &state.settings;
    if input.resumes && input.hints.ids == Ids::Text && saved.id_rules.floats_are_integers {
        let error = Error::input("it was made without ${ids=text}");
        return Err(error.in_file(folder.display()).mend("resume it as it was made"));
    }
    if saved.keeps_spellings {
        input.hints.ids = Ids::Text;
    }
    if adopts && saved.question != maintenance.stored {
        let mut given = vec![("algorithm", Given::Text(problem.algorithm.into()))];
        for Setting { name, value, .. } in &saved.question {
            given.push((name, value.as_ref().map_or(Given::On, |value| Given::Text(value.into()))));
        }
        question.problem = Command::named(problem.command)?.question(&given)?.problem;
    }
    input.kept = saved.kept();
    input.hints.multigraph = saved.multigraph;
    input.hints.bipartite = saved.bipartite;
    Ok(Some(state))
}

impl<'a> Stream<'a> {
    /// Reaches the first result. Every worker calls this.
    pub fn start(mesh: &mut Mesh, setup: &'a Setup, question: &Question) -> Result<Self> {
        let mut stream = Self::open(mesh, setup, question, None)?;
        stream.commit_first(mesh)?;
        stream.announce(mesh);
        Ok(stream)
    }

    /// Makes the first result of a new state durable. Every worker calls this.
    pub(super) fn commit_first(&mut self, mesh: &mut Mesh) -> Result<()> {
        let started = Instant::now();
        if !self.setup.input.resumes {
            self.snapshot(mesh)?;
        }
        self.stats.seconds.compute += started.elapsed().as_secs_f64();
        Ok(())
    }

    /// Tells the notes, and that rows are about to come.
    pub(super) fn announce(&self, mesh: &Mesh) {
        self.setup.progress.tell(Event::Printing);
        self.setup.progress.notes(mesh, &self.notes);
    }

    /// Finds the first result, and commits nothing. With a `stop`, the wait for a batch ends when that is cancelled or
    /// the process shuts down.
    pub(super) fn open(
        mesh: &mut Mesh,
        setup: &'a Setup,
        question: &Question,
        stop: Option<&Cancel>,
    ) -> Result<Self> {
        let started = Instant::now();
        let (mut question, mut input) = (question.clone(), setup.input.clone());
        input.hints.expects_updates = !matches!(setup.feed, Some(Feed::Window(_)));
        let mut state = open_state(mesh, setup, &mut question, &mut input)?;
        let question = question.of_input(&input);
        let problem = Arc::clone(&question.problem);
        let maintenance = problem.maintenance()?;
        // A live result needs every line, whatever its weight.
        let Needs { direction, weights, .. } = problem.needs;
        let (only_compares, weights) = (!weights, weights || input.kept.is_bounded());
        let needs = Needs { direction, weights, only_compares, every_line: true, ..Needs::default() };
        let files = match &setup.feed {
            Some(Feed::Files(paths)) if mesh.is_leader() => agree(mesh, paths.open().map(Some)),
            _ => agree(mesh, Ok(None)),
        }?;
        let previous = setup.read_previous(mesh)?;
        let mut window = None;
        if let Some(Feed::Window(shape)) = &setup.feed {
            // The files are the window's to read, and the graph begins with no more than the declared vertices.
            let (paths, table) = (std::mem::take(&mut input.paths), input.table.take());
            let timed = Input { paths, table, vertex_file: None, vertex_table: None, ..input.clone() };
            window = mesh
                .is_leader()
                .then(|| WindowBatches::new(shape, timed, needs, maintenance.repeats, &setup.progress));
        }
        let beginning = Beginning { setup, input: &input, problem: &problem, needs, started };
        let Begun { session, stats, facts, id_rules, log } = match &mut state {
            Some(state) if input.resumes => beginning.resume(mesh, state)?,
            _ => beginning.load(mesh)?,
        };
        let Log { mut updates, witnesses, position } = log;
        release_memory(mesh, setup)();
        let own = if input.hints.bipartite {
            IdRange::Texts
        } else {
            let logged = updates.iter().filter(|update| update.adds()).flat_map(|update| update.ends());
            IdRange::of(session.names().chain(logged))
        };
        let mut update_rules = UpdateRules::new(&input, needs, id_rules.clone(), facts.headings.clone());
        let has_zero_loop = session.has_loop(&0.into()) || updates.iter().any(adds_zero_loop);
        update_rules.may_have_zero_loop = mesh.uncounted(|mesh| mesh.any(has_zero_loop));
        let batches = files.map(|files| {
            let reading = (&input, &setup.update_options);
            let batches =
                files.follow(reading, facts.delimiter, update_rules.clone(), setup.tuning.least_piece);
            match stop {
                Some(stop) => Box::new(Interruptible::new(batches, stop.clone())) as Box<dyn Batches>,
                None => Box::new(batches),
            }
        });
        let mut stream = Self {
            setup,
            question,
            kept: input.kept,
            id_range: mesh.all_reduce(own, IdRange::union),
            is_bipartite: input.hints.bipartite,
            update_rules,
            session,
            channels: Channels::new(mesh),
            state,
            batches,
            batch: position.batch,
            token: position.token,
            first_events: Vec::new(),
            is_logging: false,
            keeps_changes: false,
            stats,
            notes: setup.progress.spell_all(&facts.notes),
            keeps_times: false,
            is_in_doubt: false,
            batch_counts: Vec::new(),
            span: 0.0,
        };
        stream.lead(mesh, &mut Nobody, |stream, mesh, client| {
            if let Some(mut window) = window {
                updates = window.next_batch()?.unwrap_or_default().updates;
                stream.batches = Some(Box::new(window));
                stream.take_facts();
            }
            stream.catch_up(mesh, updates, client)
        })?;
        if input.resumes {
            // The log's batches were applied as one, which gives other ids than one after another did.
            if mesh.any(!witnesses.is_empty()) {
                stream.session.restore_ids(mesh, witnesses, position.next_id.unwrap_or(1));
            }
            (stream.stats.vertices, stream.stats.edges) = stream.session.size(mesh);
        } else {
            stream.first_events = stream.session.number(mesh, previous);
            if let Some(state) = &mut stream.state {
                keep_reading(&mut state.settings, facts, id_rules);
            }
        }
        stream.stats.seconds.compute = started.elapsed().as_secs_f64() - stream.stats.seconds.load;
        stream.verify(mesh)?;
        Ok(stream)
    }
}

/// Has a new state keep what its graph turned out to be like.
fn keep_reading(settings: &mut Settings, facts: Facts, id_rules: IdRules) {
    settings.undirected = facts.undirected;
    settings.end_columns = Some(id_rules.widths()).filter(|&widths| widths != [1, 1]);
    settings.id_rules = id_rules;
    settings.headings = facts.headings;
    if let Some(Delimiter::Byte(byte)) = facts.delimiter {
        settings.delimiter = Some(byte);
    }
}
