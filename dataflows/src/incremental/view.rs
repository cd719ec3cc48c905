//! The whole graph as one worker sees it while it repairs a result: its own part as it is, and whatever else
//! it asks the others for.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::LiveGraph;
use crate::Vertex;
use crate::pregel::{Data, Mesh, Slot, WorkerIndex};

/// What a superstep costs, in looks at an edge.
const SUPERSTEP: i64 = 150;

/// The most states that one answer follows a trail for.
const LONGEST_TRAIL: usize = 256;

/// A slot, or after those a vertex that the worker does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(u32);

/// Undirected edges lead forward from both ends.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Way {
    Forward,
    Backward,
}

/// The repair has used up its work, and a fresh solution is the quicker way.
pub(crate) struct TooFar;

pub(crate) type Attempt<T = ()> = Result<T, TooFar>;

/// What a repair wrote, and the work that is left for the next.
pub(super) type Outcome<S> = Option<(Vec<(Vertex, S)>, i64)>;

#[derive(Clone, Serialize, Deserialize)]
enum Request<S> {
    Links(Vec<(Vertex, Way)>),
    Trail(Vertex),
    Done(Outcome<S>),
}

type Neighbors<S> = Vec<(Vertex, S, f64)>;

pub(crate) struct View<'a, S> {
    mesh: &'a mut Mesh,
    graph: &'a LiveGraph,
    /// By slot. That of a ghost holds while the ghost has an active edge.
    states: &'a [S],
    foreign: Vec<(Vertex, S)>,
    foreign_nodes: HashMap<Vertex, Node>,
    fetched: [HashMap<Node, Vec<(Node, f64)>>; 2],
    written: HashMap<Node, S>,
    work: i64,
}

impl LiveGraph {
    fn link_at(&self, slot: Slot, way: Way, at: usize) -> Option<(Slot, f64)> {
        let other = *self.links_by(slot, way).get(at)?;
        Some((other, self.weights.get(slot.0 as usize).map_or(1.0, |all| all[at])))
    }

    fn links_by(&self, slot: Slot, way: Way) -> &[Slot] {
        if way == Way::Forward { self.links(slot) } else { self.incoming(slot) }
    }
}

impl<'a, S: Data> View<'a, S> {
    pub(super) fn new(mesh: &'a mut Mesh, graph: &'a LiveGraph, states: &'a [S], work: i64) -> Self {
        let (foreign_nodes, fetched, written) = Default::default();
        Self { mesh, graph, states, foreign: Vec::new(), foreign_nodes, fetched, written, work }
    }

    /// Tells the workers that [`serve`] what came of the repair.
    pub(super) fn finish(mut self, attempt: Attempt) -> Outcome<S> {
        let written = std::mem::take(&mut self.written)
            .into_iter()
            .map(|(node, state)| (self.name(node).clone(), state));
        let outcome = attempt.ok().map(|()| (written.collect(), self.work - SUPERSTEP));
        self.mesh.all_gather(Some(Request::Done(outcome.clone())));
        outcome
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Attempt {
        self.work -= work as i64;
        if self.work < 0 { Err(TooFar) } else { Ok(()) }
    }

    #[inline]
    fn slot(&self, node: Node) -> Option<Slot> {
        ((node.0 as usize) < self.graph.capacity()).then_some(Slot(node.0))
    }

    #[inline]
    pub fn name(&self, node: Node) -> &Vertex {
        self.slot(node).map_or_else(
            || &self.foreign[node.0 as usize - self.graph.capacity()].0,
            |slot| self.graph.name(slot),
        )
    }

    #[inline]
    pub fn state(&self, node: Node) -> &S {
        self.written.get(&node).unwrap_or_else(|| {
            self.slot(node).map_or_else(
                || &self.foreign[node.0 as usize - self.graph.capacity()].1,
                |slot| &self.states[slot],
            )
        })
    }

    /// Returns the state that the node had.
    pub fn set(&mut self, node: Node, state: S) -> S {
        let old = self.state(node).clone();
        self.written.insert(node, state);
        old
    }

    fn known(&self, name: &Vertex) -> Option<Node> {
        let is_current = |&slot: &Slot| {
            self.graph.is_own(slot) || self.graph.links(slot).len() + self.graph.incoming(slot).len() > 0
        };
        self.graph
            .find(name)
            .filter(is_current)
            .map(|slot| Node(slot.0))
            .or_else(|| self.foreign_nodes.get(name).copied())
    }

    /// The node of a vertex whose state was `state` before the repair.
    pub(super) fn meet(&mut self, name: Vertex, state: S) -> Node {
        self.known(&name).unwrap_or_else(|| {
            let node = Node((self.graph.capacity() + self.foreign.len()) as u32);
            self.foreign_nodes.insert(name.clone(), node);
            self.foreign.push((name, state));
            node
        })
    }

    /// The node of a vertex that exists.
    pub fn find(&mut self, name: &Vertex) -> Attempt<Node> {
        if self.known(name).is_none() {
            for (name, state) in self.ask::<(Vertex, S)>(Request::Trail(name.clone()))? {
                self.meet(name, state);
            }
        }
        self.spend(2).map(|()| self.known(name).expect("its owner has it"))
    }

    fn ask<T: Data>(&mut self, request: Request<S>) -> Attempt<Vec<T>> {
        self.spend(2 * SUPERSTEP as usize)?;
        self.mesh.all_gather(Some(request));
        Ok(crate::local::concatenate(self.mesh.exchange(Vec::new())))
    }

    /// Whether all of a node's links that way are here. A ghost has only those to this worker's vertices.
    #[inline]
    pub fn is_complete(&self, node: Node, way: Way) -> bool {
        self.slot(node).is_some_and(|slot| self.graph.is_own(slot))
            || self.fetched[way as usize].contains_key(&node)
    }

    /// Makes these nodes complete.
    pub fn fetch(&mut self, nodes: impl IntoIterator<Item = Node>, way: Way) -> Attempt {
        let nodes: Vec<Node> = nodes.into_iter().filter(|&node| !self.is_complete(node, way)).collect();
        if nodes.is_empty() {
            return Ok(());
        }
        let request = Request::Links(nodes.iter().map(|&node| (self.name(node).clone(), way)).collect());
        for (at, neighbors) in self.ask::<(usize, Neighbors<S>)>(request)? {
            self.spend(4 * neighbors.len())?;
            let links =
                neighbors.into_iter().map(|(name, state, weight)| (self.meet(name, state), weight)).collect();
            self.fetched[way as usize].insert(nodes[at], links);
        }
        Ok(())
    }

    /// The number of a node's links that the worker had before any fetch.
    pub fn local_degree(&self, node: Node, way: Way) -> usize {
        self.slot(node).map_or(0, |slot| self.graph.links_by(slot, way).len())
    }

    /// One of a node's links and its weight: among all of them if `complete`, else among the local ones.
    #[inline]
    pub fn link(&self, node: Node, way: Way, complete: bool, at: usize) -> Option<(Node, f64)> {
        match self.slot(node).filter(|&slot| !complete || self.graph.is_own(slot)) {
            Some(slot) => self.graph.link_at(slot, way, at).map(|(other, weight)| (Node(other.0), weight)),
            None => self.fetched[way as usize].get(&node).filter(|_| complete)?.get(at).copied(),
        }
    }

    /// All of a node's links that way, with their weights.
    pub fn links(&mut self, node: Node, way: Way) -> Attempt<Vec<(Node, f64)>> {
        self.fetch([node], way)?;
        let links: Vec<_> = (0..).map_while(|at| self.link(node, way, true, at)).collect();
        self.spend(links.len() / 2 + 1).map(|()| links)
    }
}

/// Answers the worker that is repairing, until it is done. `trail` leads from a state to the vertex whose
/// state is likely to be wanted next.
pub(super) fn serve<S: Data>(
    mesh: &mut Mesh,
    graph: &LiveGraph,
    states: &[S],
    repairer: WorkerIndex,
    trail: impl Fn(&S) -> Option<&Vertex>,
) -> Outcome<S> {
    fn reply<T: Data>(mesh: &mut Mesh, to: WorkerIndex, items: impl Iterator<Item = T>) {
        let mut outgoing = vec![Vec::new(); mesh.workers().len()];
        outgoing[to].extend(items);
        mesh.exchange(outgoing);
    }
    let described = |slot: Slot| (graph.name(slot).clone(), states[slot].clone());
    loop {
        match mesh.all_reduce(None, Option::or).expect("a request") {
            Request::Done(outcome) => return outcome,
            Request::Trail(name) => {
                let slots = std::iter::successors(graph.find_own(&name), |&slot| {
                    graph.find_own(trail(&states[slot])?)
                });
                reply(mesh, repairer, slots.take(LONGEST_TRAIL).map(described));
            }
            Request::Links(wanted) => {
                let neighbors = |slot, way| -> Neighbors<S> {
                    let links = (0..).map_while(|at| graph.link_at(slot, way, at));
                    links
                        .map(|(other, weight)| (graph.name(other).clone(), states[other].clone(), weight))
                        .collect()
                };
                let own = wanted
                    .iter()
                    .enumerate()
                    .filter_map(|(at, (name, way))| Some((at, neighbors(graph.find_own(name)?, *way))));
                reply(mesh, repairer, own);
            }
        }
    }
}
