//! Keeps a result current by repairing it round each changed edge.
//!
//! The result is a state at each vertex, which its ghosts mirror. For each edge in turn, the worker that owns
//! its first end works out what changes; most of the time that is nothing, and it sees so in its own part. A
//! batch whose repairs reach too far has its components solved afresh, so that it never costs much more than
//! that.

use super::region::Region;
use super::view::{Attempt, Node, Outcome, View, serve};
use super::{EdgeChange, Listing, LiveGraph, Maintainer, NetChange, Row, RowChange};
use crate::Vertex;
use crate::pregel::{Data, EdgeList, Mesh, Slot, WorkerIndex};

/// The work that a batch may take on the smallest graph, in looks at an edge.
const LEAST_WORK: u64 = 4096;

/// A problem whose result can be repaired.
pub(crate) trait Repair: 'static {
    type State: Data + PartialEq;

    /// Whether a vertex's state can give a row that begins with a neighbor.
    const SPEAKS_FOR_NEIGHBORS: bool = false;

    /// The state of a vertex without edges.
    fn alone(&self, name: &Vertex) -> Self::State;

    fn rows(&self, name: &Vertex, state: &Self::State) -> impl Iterator<Item = Row>;

    /// The state for each slot of the region's layout. Every worker calls this.
    fn solve(&self, mesh: &mut Mesh, region: &Region, edges: EdgeList) -> Vec<Self::State>;

    /// Mends the states after one edge has changed from one weight to another, or come or gone.
    fn repair(&self, view: &mut View<Self::State>, ends: [Node; 2], weights: [Option<f64>; 2]) -> Attempt;

    /// The vertex that a state leads to, if repairs follow such trails.
    fn trail(_: &Self::State) -> Option<&Vertex> {
        None
    }
}

pub(crate) struct Repairing<R: Repair> {
    problem: R,
    states: Vec<R::State>,
}

/// The worker that repairs it, its ends, and its weight before and after.
type NamedChange = (WorkerIndex, [Vertex; 2], [Option<f64>; 2]);

impl<R: Repair> Repairing<R> {
    pub fn start(mesh: &mut Mesh, graph: &LiveGraph, problem: R) -> Box<dyn Maintainer> {
        mesh.phase("number");
        let (region, edges) = Region::whole(mesh, graph);
        let solved = problem.solve(mesh, &region, edges);
        mesh.phase("mirror");
        let mut states = vec![problem.alone(&0.into()); graph.capacity()];
        region.spread(mesh, solved).for_each(|(slot, state)| states[slot] = state);
        Box::new(Self { problem, states })
    }

    fn write(&mut self, graph: &LiveGraph, slot: Slot, state: R::State, rows: &mut Vec<RowChange>) {
        if graph.is_own(slot) && state != self.states[slot] {
            self.report(graph, slot, -1, rows);
            self.states[slot] = state;
            self.report(graph, slot, 1, rows);
        } else {
            self.states[slot] = state;
        }
    }

    fn report(&self, graph: &LiveGraph, slot: Slot, sign: isize, rows: &mut Vec<RowChange>) {
        rows.extend(self.problem.rows(graph.name(slot), &self.states[slot]).map(|row| (row, sign)));
    }

    /// Gives every worker all changes in one order, and the ghosts at their ends their states.
    /// Takes one superstep.
    fn announce(&mut self, mesh: &mut Mesh, graph: &LiveGraph, edges: &[EdgeChange]) -> Vec<NamedChange> {
        let named = |edge: &EdgeChange| {
            (
                mesh.me(),
                edge.ends.map(|end| graph.name(end).clone()),
                [edge.before.weight(), edge.after.weight()],
            )
        };
        let own: Vec<NamedChange> =
            edges.iter().filter(|edge| graph.is_own(edge.ends[0])).map(named).collect();
        let crossing = edges
            .iter()
            .filter(|edge| edge.before.weight().is_none() && !edge.ends.iter().all(|&end| graph.is_own(end)));
        let ends = crossing.flat_map(|edge| edge.ends).filter(|&end| graph.is_own(end));
        let states: Vec<_> = ends.map(|end| (graph.name(end).clone(), self.states[end].clone())).collect();
        let mut changes = Vec::new();
        for (own, states) in mesh.all_gather((own, states)) {
            changes.extend(own);
            for (name, state) in states {
                graph.find(&name).into_iter().for_each(|slot| self.states[slot] = state.clone());
            }
        }
        // Additions first: they may spare a removal its search.
        changes.sort_by_key(|(.., weights)| weights[1].is_none());
        changes
    }

    fn repair(
        &self,
        mesh: &mut Mesh,
        graph: &LiveGraph,
        (repairer, names, weights): &NamedChange,
        work: i64,
    ) -> Outcome<R::State> {
        if *repairer != mesh.me() {
            return serve(mesh, graph, &self.states, *repairer, R::trail);
        }
        let mut view = View::new(mesh, graph, &self.states, work);
        let ends = names.clone().map(|name| {
            let state = self.states[graph.find(&name).expect("an end of its own edge")].clone();
            view.meet(name, state)
        });
        let attempt = view.spend(1).and_then(|()| self.problem.repair(&mut view, ends, *weights));
        view.finish(attempt)
    }
}

impl<R: Repair> Maintainer for Repairing<R> {
    fn update(
        &mut self,
        mesh: &mut Mesh,
        graph: &mut LiveGraph,
        change: &NetChange,
        rows: &mut Vec<RowChange>,
    ) {
        self.states.resize(graph.capacity(), self.problem.alone(&0.into()));
        change.fresh.iter().for_each(|&slot| self.states[slot] = self.problem.alone(graph.name(slot)));
        change.appeared.iter().for_each(|&slot| self.report(graph, slot, 1, rows));
        let (idle, active): (Vec<EdgeChange>, Vec<_>) =
            change.edges.iter().partition(|edge| edge.before.weight() == edge.after.weight());
        idle.iter().for_each(|edge| graph.apply(edge));
        let changes = self.announce(mesh, graph, &active);
        let mut waiting: foldhash::HashMap<_, _> = active.into_iter().map(|edge| (edge.ends, edge)).collect();

        let mut work = Some((change.graph_size / 4 + LEAST_WORK) as i64);
        let mut unrepaired = Vec::new();
        for named in &changes {
            let ends = graph.find(&named.1[0]).zip(graph.find(&named.1[1]));
            let held = ends.and_then(|(a, b)| waiting.remove(&[a, b]));
            held.iter().for_each(|edge| graph.apply(edge));
            let Some((written, left)) = work.take().and_then(|work| self.repair(mesh, graph, named, work))
            else {
                unrepaired.extend(held.iter().flat_map(|edge| edge.ends));
                continue;
            };
            work = Some(left);
            for (name, state) in written {
                if let Some(slot) = graph.find(&name) {
                    self.write(graph, slot, state, rows);
                }
            }
        }
        if work.is_none() {
            let solved = mesh.task("solve afresh", |mesh| {
                let (region, edges) = Region::around(mesh, graph, unrepaired);
                let solved = self.problem.solve(mesh, &region, edges);
                region.spread(mesh, solved)
            });
            solved.for_each(|(slot, state)| self.write(graph, slot, state, rows));
        }
        change.vanished.iter().for_each(|&slot| self.report(graph, slot, -1, rows));
    }

    fn rows<'a>(&'a self, graph: &'a LiveGraph, of: Option<&'a Vertex>) -> Listing<'a> {
        let speakers = of.filter(|_| R::SPEAKS_FOR_NEIGHBORS).and_then(|vertex| graph.find_own(vertex));
        let slots =
            graph.own_slots_of(of).chain(speakers.into_iter().flat_map(|slot| graph.links(slot)).copied());
        let rows = slots.flat_map(|slot| self.problem.rows(graph.name(slot), &self.states[slot]));
        Box::new(rows.filter(move |row| of.is_none_or(|vertex| row.0 == *vertex)))
    }
}
