//! One worker's side of a live result.

use differential_dataflow::consolidation::consolidate;
use tidegraph_dataflows::Vertex;
use tidegraph_dataflows::distributed::sorting::sort_across;
use tidegraph_dataflows::incremental::{LiveGraph, Maintainer, Row, RowChange, Rules, Start, Update};
use tidegraph_dataflows::pregel::{Data, Mesh, WorkerIndex};

use crate::Result;
use crate::common::Progress;
use crate::input::{Input, Loaded, Needs, load};
use crate::problems::Problem;

pub(crate) struct Session {
    pub graph: LiveGraph,
    maintainer: Box<dyn Maintainer>,
    /// Whether each update of an edge stands for its reverse too.
    mirrored: bool,
}

/// What a batch did. Only the leader's has anything in it.
#[derive(Default)]
pub(crate) struct Applied {
    /// Net changes: the rows that go, then the rows that come, each sorted.
    pub changes: Vec<RowChange>,
    /// The positions of the updates that removed what was absent.
    pub absent: Vec<usize>,
}

/// Gives every worker what the leader, and only the leader, has. Takes one superstep.
pub(crate) fn from_leader<T: Data>(mesh: &mut Mesh, value: Option<T>) -> T {
    mesh.all_reduce(value, Option::or).expect("the leader's value")
}

impl Session {
    /// Reads the graph as a live result needs it: with every line, however light.
    pub fn load(
        mesh: &mut Mesh,
        input: &Input,
        problem: &dyn Problem,
        progress: &Progress,
    ) -> Result<Loaded> {
        load(mesh, input, Self::needs(input, problem), progress)
    }

    pub fn needs(input: &Input, problem: &dyn Problem) -> Needs {
        let Needs { direction, weights, .. } = problem.needs();
        let weights = weights || input.min_weight.is_some();
        Needs { direction, weights, every_line: true, ..Needs::default() }
    }

    pub fn start(mesh: &mut Mesh, input: &Input, problem: &dyn Problem, loaded: Loaded) -> Self {
        let Loaded { edges, declared, names, facts, .. } = loaded;
        let names = edges.layout.slots().map(move |slot| names.vertex(slot)).collect();
        let directed = problem.needs().direction;
        let rules = Rules {
            directed,
            weights: problem.repeats(),
            min_weight: input.min_weight.unwrap_or(f64::NEG_INFINITY),
        };
        let graph = mesh.task("spread", |mesh| LiveGraph::new(mesh, Start { edges, declared, names }, rules));
        let maintainer = problem.maintainer(mesh, &graph);
        Self { graph, maintainer, mirrored: directed && facts.undirected }
    }

    /// Every worker passes the whole batch.
    pub fn apply(&mut self, mesh: &mut Mesh, batch: &[Update]) -> Applied {
        mesh.phase("updates");
        let with_reverses: Vec<Update>;
        let updates = if self.mirrored {
            with_reverses = batch.iter().flat_map(|update| [update.clone(), reversed(update)]).collect();
            &with_reverses
        } else {
            batch
        };
        let mut change = self.graph.prepare(mesh, updates);
        let mut rows = Vec::new();
        self.maintainer.update(mesh, &mut self.graph, &change, &mut rows);
        self.graph.finish(&change);
        if self.mirrored {
            change.absent = change.absent.iter().filter(|&at| at % 2 == 0).map(|at| at / 2).collect();
        }

        let report = (!rows.is_empty() || !change.absent.is_empty())
            .then_some((WorkerIndex::LEADER, (rows, change.absent)));
        let mut applied = Applied::default();
        for (rows, absent) in mesh.route(report) {
            applied.changes.extend(rows);
            applied.absent.extend(absent);
        }
        consolidate(&mut applied.changes);
        applied.changes.sort_by_key(|change| change.1);
        applied.absent.sort_unstable();
        applied
    }

    /// This worker's run of the sorted rows: of all, or of those that begin with one vertex.
    pub fn rows(&self, mesh: &mut Mesh, of: Option<&Vertex>) -> Vec<Row> {
        mesh.unmetered();
        sort_across(mesh, self.maintainer.rows(&self.graph, of).collect())
    }

    /// Visits this worker's run of each quarter of the sorted rows. All at once would take nearly as much
    /// memory as a sparse graph does.
    pub fn rows_in_quarters(
        &self,
        mesh: &mut Mesh,
        mut visit: impl FnMut(&mut Mesh, &[Row]) -> Result<()>,
    ) -> Result<()> {
        mesh.unmetered();
        let sample = self.graph.own_slots().step_by(self.graph.capacity() / 256 + 1);
        let mut sample =
            mesh.all_gather(sample.map(|slot| self.graph.name(slot).clone()).collect::<Vec<_>>()).concat();
        sample.sort_unstable();
        let bounds: Vec<_> = (1..4).filter_map(|quarter| sample.get(sample.len() * quarter / 4)).collect();
        (0..=bounds.len()).try_for_each(|quarter| {
            let is_inside = |row: &Row| bounds.partition_point(|&bound| *bound <= row.0) == quarter;
            let rows = sort_across(mesh, self.maintainer.rows(&self.graph, None).filter(is_inside).collect());
            visit(mesh, &rows)
        })
    }

    /// The vertices and the active edges that the graph has now. Takes one superstep.
    pub fn size(&self, mesh: &mut Mesh) -> (u64, u64) {
        let own = (
            self.graph.own_slots().count() as u64,
            self.graph.own_slots().map(|slot| self.graph.links(slot).len() as u64).sum::<u64>(),
        );
        let (vertices, arcs) = mesh.all_reduce(own, |a, b| (a.0 + b.0, a.1 + b.1));
        (vertices, if self.graph.rules().directed { arcs } else { arcs / 2 })
    }
}

fn reversed(update: &Update) -> Update {
    match update.clone() {
        Update::AddEdge(source, target, weight) => Update::AddEdge(target, source, weight),
        Update::RemoveEdge(source, target) => Update::RemoveEdge(target, source),
        other => other,
    }
}
