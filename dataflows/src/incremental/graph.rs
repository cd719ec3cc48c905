//! One worker's part of a graph that changes.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::EdgeChange;
use crate::Vertex;
use crate::pregel::{Slot, WorkerIndex};

/// Slots in ascending order. Most vertices have few neighbors, and four fit in the room of a `Vec`.
pub(crate) type Slots = SmallVec<[Slot; 4]>;

/// Which of an edge's repeated lines counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeats {
    /// The one of least weight.
    Lightest,
    /// The one of greatest weight.
    Heaviest,
}

/// What a problem takes an edge to be.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// Whether an edge differs from its reverse.
    pub directed: bool,
    /// `None` if weights are not kept. Only undirected edges have them.
    pub weights: Option<Repeats>,
    /// Lighter edges are dormant.
    pub min_weight: f64,
}

/// The state of a pair of vertices.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Link {
    /// No edge.
    Absent,
    /// A loop or a light edge: it makes its ends exist, and does nothing else.
    Dormant,
    /// An edge and its weight, which is 1 if weights are not kept.
    Active(f64),
}

impl Link {
    /// The weight of an active edge.
    pub fn weight(self) -> Option<f64> {
        if let Self::Active(weight) = self { Some(weight) } else { None }
    }
}

impl Rules {
    /// What a line with this weight makes of its edge.
    pub fn link(&self, is_loop: bool, weight: f64) -> Link {
        match self.weights {
            _ if is_loop || weight < self.min_weight => Link::Dormant,
            Some(_) => Link::Active(weight),
            None => Link::Active(1.0),
        }
    }
}

pub(super) struct Node {
    pub name: Vertex,
    pub owner: WorkerIndex,
    /// Its edges that this worker holds, dormant ones too.
    pub edges: u32,

    /// Its neighbors over active edges: outgoing ones, if edges are directed.
    pub links: Slots,
}

/// The vertices that a worker owns, all their edges, and as ghosts the other ends of those edges.
///
/// An edge between two workers is thus held by both, and each can tell alone what an update changes.
pub struct LiveGraph {
    pub(super) rules: Rules,
    pub(super) me: WorkerIndex,
    pub(super) workers: usize,
    pub(super) nodes: Vec<Node>,
    /// By slot. In the nodes it would take eight bytes.
    pub(super) declared: Vec<bool>,
    /// By slot, if edges are directed.
    pub(super) incoming: Vec<Slots>,
    /// By slot and then as `links`, if weights are kept.
    pub(super) weights: Vec<Vec<f64>>,
    /// Each dormant edge under both its ends: the end, the other end, and whether the first is the source.
    pub(super) dormant: BTreeSet<(Slot, Slot, bool)>,
    pub(super) index: HashTable<Slot>,
    pub(super) hasher: RandomState,
    pub(super) free: Vec<Slot>,
    /// The vertices that this worker owns, and the active edges that it holds.
    pub(super) owned: u64,
    pub(super) held_edges: u64,
}

impl LiveGraph {
    /// What it takes an edge to be.
    pub fn rules(&self) -> Rules {
        self.rules
    }

    /// A bound on the slots.
    pub fn capacity(&self) -> usize {
        self.nodes.len()
    }

    /// The slots in use, ghosts included.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + Clone {
        (0..self.nodes.len() as u32).map(Slot).filter(|&slot| self.exists(slot))
    }

    /// The slots of this worker's own vertices.
    pub fn own_slots(&self) -> impl Iterator<Item = Slot> + Clone {
        self.slots().filter(|&slot| self.is_own(slot))
    }

    /// As [`own_slots`](Self::own_slots), or only the slot of one vertex.
    pub(crate) fn own_slots_of(&self, vertex: Option<&Vertex>) -> impl Iterator<Item = Slot> {
        let all = vertex.is_none().then(|| self.own_slots());
        all.into_iter().flatten().chain(vertex.and_then(|vertex| self.find_own(vertex)))
    }

    /// Whether the vertex has an edge or is declared.
    pub fn exists(&self, slot: Slot) -> bool {
        self.nodes[slot].edges > 0 || self.declared[slot]
    }

    /// Whether the vertex was declared.
    pub fn is_declared(&self, slot: Slot) -> bool {
        self.declared[slot]
    }

    /// The vertex in a slot.
    #[inline]
    pub fn name(&self, slot: Slot) -> &Vertex {
        &self.nodes[slot].name
    }

    /// The worker that owns it.
    #[inline]
    pub fn owner(&self, slot: Slot) -> WorkerIndex {
        self.nodes[slot].owner
    }

    /// Whether it is no ghost.
    #[inline]
    pub fn is_own(&self, slot: Slot) -> bool {
        self.nodes[slot].owner == self.me
    }

    /// The slot of a vertex that is here, as its own or as a ghost.
    pub fn find(&self, name: &Vertex) -> Option<Slot> {
        self.index.find(self.hasher.hash_one(name), |&slot| self.name(slot) == name).copied()
    }

    /// The slot of a vertex that this worker owns.
    pub fn find_own(&self, name: &Vertex) -> Option<Slot> {
        self.find(name).filter(|&slot| self.is_own(slot))
    }

    /// Its neighbors over active edges; if edges are directed, over outgoing ones.
    #[inline]
    pub fn links(&self, slot: Slot) -> &[Slot] {
        &self.nodes[slot].links
    }

    /// Its neighbors over incoming active edges; none if edges are undirected.
    #[inline]
    pub fn incoming(&self, slot: Slot) -> &[Slot] {
        self.incoming.get(slot.0 as usize).map_or(&[], |slots| slots)
    }

    /// As [`links`](Self::links), with weights.
    pub fn weighted_links(&self, slot: Slot) -> impl Iterator<Item = (Slot, f64)> + Clone {
        let weights = self.weights.get(slot.0 as usize);
        self.links(slot)
            .iter()
            .enumerate()
            .map(move |(at, &other)| (other, weights.map_or(1.0, |all| all[at])))
    }

    /// An edge's ends in the order that all workers use: by direction, or else by name.
    pub fn oriented(&self, a: Slot, b: Slot) -> [Slot; 2] {
        if self.rules.directed || self.name(a) <= self.name(b) { [a, b] } else { [b, a] }
    }

    /// The active edges that this worker speaks for: those whose first end it owns.
    pub fn own_edges(&self) -> impl Iterator<Item = ([Slot; 2], f64)> {
        let edges = self
            .own_slots()
            .flat_map(|slot| self.weighted_links(slot).map(move |(other, weight)| ([slot, other], weight)));
        edges.filter(|&([a, b], _)| self.oriented(a, b) == [a, b])
    }

    /// The same for dormant edges.
    pub fn own_dormant_edges(&self) -> impl Iterator<Item = [Slot; 2]> {
        self.dormant
            .iter()
            .filter(|&&(end, _, is_source)| is_source && self.is_own(end))
            .map(|&(a, b, _)| [a, b])
    }

    /// The workers that hold one of this worker's vertices as a ghost with active edges.
    pub(crate) fn mirrors(&self, slot: Slot) -> SmallVec<[WorkerIndex; 4]> {
        let mut workers = SmallVec::new();
        for owner in self.links(slot).iter().chain(self.incoming(slot)).map(|&other| self.owner(other)) {
            if workers.len() + 1 == self.workers {
                break;
            }
            if owner != self.me && !workers.contains(&owner) {
                workers.push(owner);
            }
        }
        workers
    }

    /// The state of an oriented pair.
    pub fn link(&self, [a, b]: [Slot; 2]) -> Link {
        match self.links(a).binary_search(&b) {
            Ok(at) => Link::Active(self.weights.get(a.0 as usize).map_or(1.0, |all| all[at])),
            Err(_) if self.dormant.contains(&(a, b, true)) => Link::Dormant,
            Err(_) => Link::Absent,
        }
    }

    /// Every edge at a vertex, oriented.
    pub(super) fn edges_at(&self, slot: Slot) -> impl Iterator<Item = [Slot; 2]> {
        let dormant = self.dormant.range((slot, Slot(0), false)..=(slot, Slot(u32::MAX), true));
        let outgoing = self.links(slot).iter().map(move |&other| self.oriented(slot, other));
        outgoing.chain(self.incoming(slot).iter().map(move |&other| [other, slot])).chain(
            dormant.map(|&(end, other, is_source)| if is_source { [end, other] } else { [other, end] }),
        )
    }

    /// Carries out one edge's change.
    pub fn apply(&mut self, &EdgeChange { ends: [a, b], before, after }: &EdgeChange) {
        for (end, other, is_source) in [(a, b, true), (b, a, false)] {
            let node = &mut self.nodes[end];
            node.edges = node.edges + u32::from(after != Link::Absent) - u32::from(before != Link::Absent);
            let slots =
                if self.rules.directed && !is_source { &mut self.incoming[end] } else { &mut node.links };
            let at = slots.partition_point(|&known| known < other);
            let mut weights = self.weights.get_mut(end.0 as usize);
            match before {
                Link::Absent => {}
                Link::Dormant => _ = self.dormant.remove(&(end, other, is_source)),
                Link::Active(_) => _ = (slots.remove(at), weights.as_mut().map(|all| all.remove(at))),
            }
            match after {
                Link::Absent => {}
                Link::Dormant => _ = self.dormant.insert((end, other, is_source)),
                Link::Active(weight) => {
                    _ = (slots.insert(at, other), weights.map(|all| all.insert(at, weight)))
                }
            }
        }
        self.held_edges =
            self.held_edges + u64::from(after.weight().is_some()) - u64::from(before.weight().is_some());
    }

    /// Gives a slot to a vertex that is not here.
    pub(super) fn add_node(&mut self, name: Vertex, owner: WorkerIndex) -> Slot {
        let hash = self.hasher.hash_one(&name);
        let node = Node { name, owner, edges: 0, links: Slots::new() };
        let slot = self.free.pop().unwrap_or(Slot(self.nodes.len() as u32));
        match self.nodes.get_mut(slot.0 as usize) {
            Some(place) => *place = node,
            None => {
                self.nodes.push(node);
                self.declared.push(false);
                self.incoming.extend(self.rules.directed.then(Slots::new));
                self.weights.extend(self.rules.weights.map(|_| Vec::new()));
            }
        }
        self.index.insert_unique(hash, slot, |&slot| self.hasher.hash_one(&self.nodes[slot].name));
        self.owned += u64::from(owner == self.me);
        slot
    }

    /// Frees the slot of a vertex that no longer exists.
    pub(super) fn remove_node(&mut self, slot: Slot) {
        if let Ok(entry) =
            self.index.find_entry(self.hasher.hash_one(self.name(slot)), |&known| known == slot)
        {
            entry.remove();
        }
        self.owned -= u64::from(self.is_own(slot));
        (self.nodes[slot].name, self.nodes[slot].links) = (0_u64.into(), Slots::new());
        self.incoming.get_mut(slot.0 as usize).map(std::mem::take);
        self.weights.get_mut(slot.0 as usize).map(std::mem::take);
        self.free.push(slot);
    }
}
