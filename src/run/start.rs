//! Takes a live result from the input, or from its state, to its first rows.

use std::sync::Arc;
use std::time::Instant;

use tidegraph_dataflows::live::{Rules, Session, Start};
use tidegraph_dataflows::pregel::Mesh;
use tidegraph_io::common::{Event, Setting, agree};
use tidegraph_io::durable::{Mode, Omitted, Resumed, Settings, State};
use tidegraph_io::input::text::Delimiter;
use tidegraph_io::input::{IdRules, Ids, Input, Loaded, Names, Needs, load};
use tidegraph_io::updates::{Batches, Feed, UpdateLines, WindowBatches};

use super::Setup;
use super::stream::Stream;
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
        id_rules: IdRules { missing: input.hints.missing, ..IdRules::default() },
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
fn id_rules(mesh: &mut Mesh, input: &Input, names: &Names) -> IdRules {
    let are_integers = names.are_integers(mesh, input.hints.bipartite);
    IdRules {
        missing: input.hints.missing,
        marks_are_missing: are_integers,
        floats_are_integers: are_integers && input.hints.ids == Ids::Auto,
    }
}

impl<'a> Stream<'a> {
    /// Reaches the first result. Every worker calls this.
    pub fn start(mesh: &mut Mesh, setup: &'a Setup, question: &Question) -> Result<Self> {
        let started = Instant::now();
        let (mut question, mut input) = (question.clone(), setup.input.clone());
        input.hints.expects_updates = !matches!(setup.feed, Some(Feed::Window(_)));
        let mut state = open_state(mesh, setup, &mut question, &mut input)?;
        let question = question.of_input(&input);
        let problem = Arc::clone(&question.problem);
        let maintenance = problem.maintenance()?;
        // A live result needs every line, whatever its weight.
        let Needs { direction, weights, .. } = problem.needs;
        let weights = weights || input.kept.is_bounded();
        let needs = Needs { direction, weights, every_line: true, ..Needs::default() };
        let mut lines = match &setup.feed {
            Some(Feed::Lines(path)) if mesh.is_leader() => {
                agree(mesh, UpdateLines::open(path, &input, needs.weights).map(Some))
            }
            _ => agree(mesh, Ok(None)),
        }?;
        let mut window = None;
        if let Some(Feed::Window(shape)) = &setup.feed {
            // The files are the window's to read, and the graph begins with no more than the declared vertices.
            let (paths, table) = (std::mem::take(&mut input.paths), input.table.take());
            let timed = Input { paths, table, vertex_file: None, ..input.clone() };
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
        let id_rules = match &state {
            Some(state) if input.resumes => state.settings.id_rules,
            _ => id_rules(mesh, &input, &names),
        };
        if let Some(lines) = &mut lines {
            lines.follow(&facts, id_rules);
        }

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
        };
        let shares_memory = setup.cluster.process_count() == 1;
        let start = Start { edges, declared, names, shares_memory, tuning: setup.tuning };
        let session = Session::start(mesh, start, rules, &maintenance.start);
        let mut stream = Self {
            setup,
            question,
            kept: input.kept,
            id_range,
            is_bipartite: input.hints.bipartite,
            session,
            state,
            batches: lines.map(|lines| Box::new(lines) as Box<dyn Batches>),
            batch,
            stats,
            notes: setup.progress.spell_all(&facts.notes),
            keeps_times: false,
        };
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
        if !input.resumes
            && let Some(state) = &mut stream.state
        {
            state.settings.undirected = facts.undirected;
            state.settings.id_rules = id_rules;
            state.settings.end_columns = facts.end_columns;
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
}
