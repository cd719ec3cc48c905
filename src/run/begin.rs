//! Gives a live result its session: from the input, or from a state's snapshot.

use std::time::Instant;

use tidegraph_dataflows::live::{Rules, Saved, Session, Start, Surroundings};
use tidegraph_dataflows::pregel::Mesh;
use tidegraph_dataflows::rows::Witness;
use tidegraph_io::common::release_freed_memory;
use tidegraph_io::durable::{Position, Resumed, SavedGraph, State};
use tidegraph_io::input::{Facts, IdRules, Input, Loaded, Needs, load};
use tidegraph_io::names::Names;

use super::Setup;
use crate::problems::Problem;
use crate::report::Stats;
use crate::{Result, Update};

pub(super) struct Beginning<'a> {
    pub setup: &'a Setup,
    /// As the state has it, if there is one.
    pub input: &'a Input,
    pub problem: &'a Problem,
    pub needs: Needs,
    pub started: Instant,
}

pub(super) struct Begun {
    pub session: Session,
    pub stats: Stats,
    pub facts: Facts,
    pub id_rules: IdRules,
    pub log: Log,
}

/// What has happened since the session's graph. Only the leader has the lists.
#[derive(Default)]
pub(super) struct Log {
    pub updates: Vec<Update>,
    pub witnesses: Vec<(Witness, u64)>,
    pub position: Position,
}

/// Gives freed memory back. That takes the locks of all threads, so one does it for its process.
pub(super) fn release_memory(mesh: &Mesh, setup: &Setup) -> fn() {
    if mesh.me().0.is_multiple_of(setup.cluster.threads as u32) { release_freed_memory } else { || () }
}

/// Update lines name vertices as the graph does.
fn id_rules(mesh: &mut Mesh, input: &Input, names: &Names, facts: &Facts) -> IdRules {
    let mut rules = IdRules::new(&input.hints);
    rules.ends = facts.conventions.clone().unwrap_or(rules.ends);
    rules.follow_integers(names.are_integers(mesh, input.hints.bipartite), input.hints.ids);
    rules.is_open = names.layout().vertices() == 0;
    rules
}

impl Beginning<'_> {
    fn rules(&self, facts: &Facts) -> Result<Rules> {
        Ok(Rules {
            directed: self.needs.direction,
            mirrored: self.needs.direction && facts.undirected,
            weights: self.problem.maintenance()?.repeats,
            kept: self.input.kept,
            multigraph: self.input.hints.multigraph,
            has_line_weights: self.needs.weights,
            keeps_vertices: self.setup.keeps_vertices,
        })
    }

    fn surroundings(&self, mesh: &Mesh) -> Surroundings {
        let Setup { cluster, tuning, .. } = self.setup;
        Surroundings {
            shares_memory: cluster.process_count() == 1,
            tuning: *tuning,
            release_memory: release_memory(mesh, self.setup),
        }
    }

    fn start(
        &self,
        mesh: &mut Mesh,
        Loaded { edges, declared, names, .. }: Loaded,
        rules: Rules,
    ) -> Result<Session> {
        let names = edges.layout.slots().map(move |slot| names.vertex(slot)).collect();
        let start = Start { edges, declared, names, surroundings: self.surroundings(mesh) };
        self.setup.progress.follow(mesh);
        Ok(Session::start(mesh, start, rules, &self.problem.maintenance()?.start))
    }

    /// Every worker calls this.
    pub fn load(&self, mesh: &mut Mesh) -> Result<Begun> {
        let Self { setup, input, problem, .. } = *self;
        let loaded = load(mesh, input, self.needs, &setup.progress)?;
        let stats = Stats {
            algorithm: problem.algorithm.to_owned(),
            ..Stats::of_loaded(mesh, &loaded, self.started)
        };
        let mut facts = loaded.facts.clone();
        for vertex in problem.maintenance()?.awaited.iter().filter(|_| input.hints.expects_updates) {
            if loaded.names.find(mesh, vertex).is_none() {
                facts.notes.push(format!("{vertex:?} is not in the graph yet; check its spelling").into());
            }
        }
        facts.notes.extend((problem.caution)(mesh, &loaded.edges));
        // Loading has told its own doubts.
        setup.progress.doubts(mesh, &facts.notes[loaded.facts.notes.len()..]);
        let id_rules = id_rules(mesh, input, &loaded.names, &facts);
        let session = self.start(mesh, loaded, self.rules(&facts)?)?;
        Ok(Begun { session, stats, facts, id_rules, log: Log::default() })
    }

    /// Every worker calls this.
    pub fn resume(&self, mesh: &mut Mesh, state: &mut State) -> Result<Begun> {
        let Resumed { graph, saved_next_id, updates, witnesses, position, notes } =
            state.resume(mesh, self.needs)?;
        let saved = &state.settings;
        let (undirected, delimiter, headings) = (saved.undirected, saved.delimiter(), saved.headings.clone());
        let facts = Facts { undirected, delimiter, headings, notes, ..Facts::default() };
        self.setup.progress.doubts(mesh, &facts.notes);
        let stats = Stats {
            algorithm: self.problem.algorithm.to_owned(),
            ..Stats::of_input(mesh, &facts, self.started)
        };
        let mut rules = Rules { keeps_vertices: saved.keeps_vertices, ..self.rules(&facts)? };
        rules.has_line_weights &= saved.has_line_weights;
        let session = match graph {
            SavedGraph::Loaded(loaded) => self.start(mesh, *loaded, rules)?,
            SavedGraph::Sections { shape, sections, is_own } => {
                self.setup.progress.follow(mesh);
                let saved = Saved { shape, sections, is_own, next_id: saved_next_id.unwrap_or(1) };
                let (surroundings, maintainer) =
                    (self.surroundings(mesh), &self.problem.maintenance()?.start);
                Session::resume(mesh, saved, surroundings, rules, maintainer).ok_or_else(|| state.misfit())?
            }
        };
        Ok(Begun {
            session,
            stats,
            facts,
            id_rules: saved.id_rules.clone(),
            log: Log { updates, witnesses, position },
        })
    }
}
