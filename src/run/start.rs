//! Takes a live result from the input, or from its state, to its first rows.

use std::sync::Arc;
use std::time::Instant;

use tidegraph_dataflows::live::{Rules, Session, Start};
use tidegraph_dataflows::pregel::Mesh;
use tidegraph_io::common::{Cancel, Event, Setting, agree, release_freed_memory};
use tidegraph_io::durable::{Mode, Omitted, Resumed, Settings, State};
use tidegraph_io::input::text::Delimiter;
use tidegraph_io::input::{Facts, IdRules, Ids, Input, Loaded, Needs, load};
use tidegraph_io::names::Names;
use tidegraph_io::updates::{Batches, Feed, UpdateLines, UpdateRules, WindowBatches};

use super::Setup;
use super::client::Nobody;
use super::interruptible::Interruptible;
use super::stream::{Channels, Stream};
use crate::problems::Question;
use crate::problems::catalog::Command;
use crate::problems::settings::Given;
use crate::report::Stats;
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
    };
    let adopts = maintenance.adopts_stored && !setup.is_typed;
    let omitted = if adopts { Omitted::Inherited } else { Omitted::Defaults };
    let mode = if input.resumes { Mode::Resume(omitted) } else { Mode::Create };
    let state = State::open(mesh, folder, asked, mode, setup.log_limit)?;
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

/// Update lines name vertices as the graph does.
fn id_rules(mesh: &mut Mesh, input: &Input, names: &Names, facts: &Facts) -> IdRules {
    let mut rules = IdRules::new(&input.hints);
    rules.ends = facts.conventions.clone().unwrap_or(rules.ends);
    rules.follow_integers(names.are_integers(mesh, input.hints.bipartite), input.hints.ids);
    rules.is_open = names.layout().vertices() == 0;
    rules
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
        let lines = match &setup.feed {
            Some(Feed::Lines(path)) if mesh.is_leader() => {
                agree(mesh, UpdateLines::open(path, &input).map(Some))
            }
            _ => agree(mesh, Ok(None)),
        }?;
        let mut window = None;
        if let Some(Feed::Window(shape)) = &setup.feed {
            // The files are the window's to read, and the graph begins with no more than the declared vertices.
            let (paths, table) = (std::mem::take(&mut input.paths), input.table.take());
            let timed = Input { paths, table, vertex_file: None, vertex_table: None, ..input.clone() };
            window = mesh
                .is_leader()
                .then(|| WindowBatches::new(shape, timed, needs, maintenance.repeats, &setup.progress));
        }
        let Resumed { loaded, mut updates, batch } = match &mut state {
            Some(state) if input.resumes => state.resume(mesh, needs)?,
            _ => {
                Resumed { loaded: load(mesh, &input, needs, &setup.progress)?, updates: Vec::new(), batch: 0 }
            }
        };
        let mut stats = Stats::of_loaded(mesh, &loaded, started);
        problem.algorithm.clone_into(&mut stats.algorithm);
        let Loaded { edges, declared, names, mut facts } = loaded;
        // Loading has told its own doubts.
        let told = if input.resumes { 0 } else { facts.notes.len() };
        if input.hints.expects_updates && !input.resumes {
            for vertex in &maintenance.awaited {
                if names.find(mesh, vertex).is_none() {
                    facts
                        .notes
                        .push(format!("{vertex:?} is not in the graph yet; check its spelling").into());
                }
            }
        }
        facts.notes.extend((problem.caution)(mesh, &edges));
        setup.progress.doubts(mesh, &facts.notes[told..]);
        let id_rules = match &state {
            Some(state) if input.resumes => state.settings.id_rules.clone(),
            _ => id_rules(mesh, &input, &names, &facts),
        };
        let update_rules = UpdateRules::new(&input, needs, id_rules.clone());
        let lines = lines.map(|lines| lines.follow(&facts, update_rules.clone(), setup.tuning.least_piece));

        let names: Vec<_> = edges.layout.slots().map(move |slot| names.vertex(slot)).collect();
        let own = if input.hints.bipartite {
            IdRange::Texts
        } else {
            let logged = updates.iter().filter(|update| update.adds()).flat_map(|update| update.ends());
            IdRange::of(names.iter().chain(logged))
        };
        let id_range = mesh.all_reduce(own, IdRange::union);

        setup.progress.follow(mesh);
        let rules = Rules {
            directed: direction,
            mirrored: direction && facts.undirected,
            weights: maintenance.repeats,
            kept: input.kept,
            multigraph: input.hints.multigraph,
            has_line_weights: weights && state.as_ref().is_none_or(|state| state.settings.has_line_weights),
        };
        let shares_memory = setup.cluster.process_count() == 1;
        // It takes the locks of all threads, so one does it for its process.
        let is_first_thread = mesh.me().0.is_multiple_of(setup.cluster.threads as u32);
        let release_memory = if is_first_thread { release_freed_memory } else { || () };
        let start = Start { edges, declared, names, shares_memory, tuning: setup.tuning, release_memory };
        let session = Session::start(mesh, start, rules, &maintenance.start);
        release_memory();
        let batches = lines.map(|lines| match stop {
            Some(stop) => Box::new(Interruptible::new(lines, stop.clone())) as Box<dyn Batches>,
            None => Box::new(lines),
        });
        let mut stream = Self {
            setup,
            question,
            kept: input.kept,
            id_range,
            is_bipartite: input.hints.bipartite,
            update_rules,
            session,
            channels: Channels::new(mesh),
            state,
            batches,
            batch,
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
            // What was loaded is the snapshot, which the log has changed since.
            (stream.stats.vertices, stream.stats.edges) = stream.session.size(mesh);
        } else if let Some(state) = &mut stream.state {
            state.settings.undirected = facts.undirected;
            state.settings.end_columns = Some(id_rules.widths()).filter(|&widths| widths != [1, 1]);
            state.settings.id_rules = id_rules;
            if let Some(Delimiter::Byte(byte)) = facts.delimiter {
                state.settings.delimiter = Some(byte);
            }
        }
        stream.stats.seconds.compute = started.elapsed().as_secs_f64() - stream.stats.seconds.load;
        stream.verify(mesh)?;
        Ok(stream)
    }
}
