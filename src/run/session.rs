//! One worker's side of a live result.

use differential_dataflow::consolidation::consolidate;
use tidegraph_dataflows::Vertex;
use tidegraph_dataflows::distributed::sorting::sort_across;
use tidegraph_dataflows::incremental::{LiveGraph, Maintainer, Row, Rules, Start, Update};
use tidegraph_dataflows::pregel::{Data, Mesh, WorkerIndex};

use crate::Result;
use crate::common::from_leader;
use crate::input::{Input, Loaded, Needs};
use crate::output::cells_of;
use crate::problems::{Problem, Upkeep};
use crate::verify::{self, Claim};

#[derive(Clone, serde::Serialize, serde::Deserialize)]
enum Order {
    Apply(Vec<Update>),
    RowsOf(Vertex),
    Summon,
}

pub(crate) struct Session {
    pub graph: LiveGraph,
    maintainer: Box<dyn Maintainer>,
    /// Whether each update of an edge stands for its reverse too.
    mirrored: bool,
}

/// What a batch did. Only the leader's has anything in it.
#[derive(Default)]
pub(crate) struct Applied {
    /// Net changes, each list sorted.
    pub removed: Vec<Row>,
    pub added: Vec<Row>,
    /// The positions of the updates that removed what was absent.
    pub absent: Vec<usize>,
}

impl Session {
    /// A live result needs every line, however light.
    pub fn needs(input: &Input, problem: &dyn Problem) -> Needs {
        let Needs { direction, weights, .. } = problem.needs();
        let weights = weights || input.min_weight.is_some();
        Needs { direction, weights, every_line: true, ..Needs::default() }
    }

    pub fn start(mesh: &mut Mesh, input: &Input, needs: Needs, upkeep: &Upkeep, loaded: Loaded) -> Self {
        let Loaded { edges, declared, names, facts, .. } = loaded;
        let names = edges.layout.slots().map(move |slot| names.vertex(slot)).collect();
        let directed = needs.direction;
        let rules = Rules {
            directed,
            weights: upkeep.repeats,
            min_weight: input.min_weight.unwrap_or(f64::NEG_INFINITY),
        };
        let graph = mesh.task("spread", |mesh| LiveGraph::new(mesh, Start { edges, declared, names }, rules));
        let maintainer = (upkeep.start)(mesh, &graph);
        Self { graph, maintainer, mirrored: directed && facts.undirected }
    }

    pub fn apply(&mut self, mesh: &mut Mesh, batch: &[Update]) -> Applied {
        from_leader(mesh, Some(Order::Apply(batch.to_vec())));
        self.apply_together(mesh, batch)
    }

    pub fn rows_of(&mut self, mesh: &mut Mesh, vertex: Vertex) -> Vec<Row> {
        from_leader(mesh, Some(Order::RowsOf(vertex.clone())));
        let rows = self.rows(mesh, Some(&vertex));
        mesh.gather(rows)
    }

    pub fn summon<T: Data>(&mut self, mesh: &mut Mesh, summons: T) {
        from_leader(mesh, Some(Order::Summon));
        from_leader(mesh, Some(summons));
    }

    /// Does what the leader orders, until it summons the workers.
    pub fn serve<T: Data>(&mut self, mesh: &mut Mesh) -> T {
        loop {
            match from_leader(mesh, None) {
                Order::Apply(batch) => drop(self.apply_together(mesh, &batch)),
                Order::RowsOf(vertex) => {
                    let rows = self.rows(mesh, Some(&vertex));
                    mesh.gather(rows);
                }
                Order::Summon => return from_leader(mesh, None),
            }
        }
    }

    pub fn gather_rows(&self, mesh: &mut Mesh) -> Vec<Row> {
        let rows = self.rows(mesh, None);
        mesh.gather(rows)
    }

    pub fn verify(&self, mesh: &mut Mesh, claim: &Claim) -> Result<()> {
        let graph = &self.graph;
        let vertices = graph.own_slots().map(|slot| graph.name(slot).clone()).collect();
        let edges = graph.own_edges().map(|(ends, weight)| (ends.map(|end| graph.name(end).clone()), weight));
        let cells =
            |row: &Row| cells_of(row, |cells| cells.iter().map(|cell| cell.map(Vertex::from)).collect());
        let rows = self.rows(mesh, None).iter().map(cells).collect();
        verify::named(mesh, claim, vertices, edges.collect(), rows)
    }

    /// Every worker passes the whole batch.
    fn apply_together(&mut self, mesh: &mut Mesh, batch: &[Update]) -> Applied {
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
        let mut changes = Vec::new();
        for (rows, absent) in mesh.route(report) {
            changes.extend(rows);
            applied.absent.extend(absent);
        }
        consolidate(&mut changes);
        for (row, sign) in changes {
            if sign > 0 { &mut applied.added } else { &mut applied.removed }.push(row);
        }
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
    pub fn rows_in_slices(
        &self,
        mesh: &mut Mesh,
        slices: usize,
        mut visit: impl FnMut(&mut Mesh, &[Row]) -> Result<()>,
    ) -> Result<()> {
        mesh.unmetered();
        let sample = self.graph.own_slots().step_by(self.graph.capacity() / 256 + 1);
        let mut sample =
            mesh.all_gather(sample.map(|slot| self.graph.name(slot).clone()).collect::<Vec<_>>()).concat();
        sample.sort_unstable();
        let bounds: Vec<_> =
            (1..slices).filter_map(|quarter| sample.get(sample.len() * quarter / slices)).collect();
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
