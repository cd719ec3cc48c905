//! The part of a graph whose components are yet to be found, and the steps that the named algorithms share.

use std::hash::Hash;

use super::local_stage;
use crate::prelude::*;

/// What the vertices of one part have in common, when a subgraph is split.
pub(super) trait Class: Data + Hash + Eq {}
impl<K: Data + Hash + Eq> Class for K {}

pub(super) struct Remainder {
    pub layout: Layout,
    pub forward: Partition,
    pub backward: Partition,
    /// By slot: a member of its component, once that is found.
    pub labels: Vec<VertexId>,
    /// The slots that were without a component at the last decomposition.
    pub open: Vec<Slot>,
    /// By slot: the smallest vertex of its subgraph.
    pub subgraphs: Vec<VertexId>,
    /// The edges of small subgraphs, each with the worker that will solve it.
    set_aside: Vec<(WorkerIndex, Ends)>,
    round: u64,
}

impl Remainder {
    pub fn new(mesh: &mut Mesh, edges: EdgeList) -> Self {
        let layout = edges.layout;
        let forward = mesh.task("partition", |mesh| Partition::directed(mesh, edges));
        let reversed = EdgeList::new(layout, forward.arcs().map(|[from, to]| [to, from]).collect());
        Self {
            layout,
            backward: mesh.task("transpose", |mesh| Partition::directed(mesh, reversed)),
            forward,
            labels: vec![VertexId::NONE; layout.owned()],
            open: layout.slots().collect(),
            subgraphs: vec![VertexId(0); layout.owned()],
            set_aside: Vec::new(),
            round: 0,
        }
    }

    /// Begins a round, and returns its number.
    pub fn next_round(&mut self, mesh: &mut Mesh) -> u64 {
        self.round += 1;
        mesh.round(Some(self.round));
        self.round
    }

    /// The open vertices of all workers. Takes one superstep.
    pub fn size(&self, mesh: &mut Mesh) -> u64 {
        mesh.sum(self.open.len() as u64)
    }

    fn is_open(&self, slot: Slot) -> bool {
        self.labels[slot] == VertexId::NONE
    }

    /// Makes a component of each vertex that has no edge in, or none out, and removes its edges.
    pub fn trim_once(&mut self, mesh: &mut Mesh) {
        for &slot in &self.open {
            let is_dead_end =
                self.forward.neighbors(slot).is_empty() || self.backward.neighbors(slot).is_empty();
            if is_dead_end && self.is_open(slot) {
                self.labels[slot] = self.layout.id(slot);
            }
        }
        self.decompose(mesh);
    }

    /// For each open slot, what `start` makes of its vertex; for the others, no label.
    pub fn starting_labels(&self, start: impl Fn(Slot, VertexId) -> Option<VertexId>) -> Vec<VertexId> {
        let mut labels = vec![VertexId::NONE; self.layout.owned()];
        for &slot in &self.open {
            labels[slot] = start(slot, self.layout.id(slot)).unwrap_or(VertexId::NONE);
        }
        labels
    }

    /// Removes the edges at vertices that have their component, and those between subgraphs.
    /// Takes two supersteps.
    pub fn decompose(&mut self, mesh: &mut Mesh) {
        let Self { layout, forward, backward, labels, open, subgraphs, .. } = self;
        for &slot in open.iter() {
            if labels[slot] != VertexId::NONE {
                // No open vertex has this subgraph, so its neighbors drop their edges to it below.
                subgraphs[slot] = VertexId::NONE;
                forward.retain_edges(slot, |_| false);
                backward.retain_edges(slot, |_| false);
            }
        }
        open.retain(|&slot| labels[slot] == VertexId::NONE);
        let neighbors =
            open.iter().flat_map(|&slot| forward.neighbors(slot).iter().chain(backward.neighbors(slot)));
        let theirs = mesh.fetch(layout, neighbors.copied(), |slot| subgraphs[slot]);
        for &slot in open.iter() {
            forward.retain_edges(slot, |other| theirs[other] == subgraphs[slot]);
            backward.retain_edges(slot, |other| theirs[other] == subgraphs[slot]);
        }
    }

    /// Splits each subgraph by the vertices' `class`. Returns each open slot with the size of its subgraph.
    pub fn split<K: Class>(&mut self, mesh: &mut Mesh, class: impl Fn(Slot) -> K) -> Vec<(Slot, u64)> {
        let open: Vec<Slot> = self.open.iter().copied().filter(|&slot| self.is_open(slot)).collect();
        let members =
            open.iter().map(|&slot| ((self.subgraphs[slot], class(slot)), (self.layout.id(slot), 1_u64)));
        let parts = fold_by_key(mesh, members, |part, other| *part = (part.0.min(other.0), part.1 + other.1));
        let mut sizes = Vec::with_capacity(open.len());
        for slot in open {
            let (least, size) = parts[&(self.subgraphs[slot], class(slot))];
            self.subgraphs[slot] = least;
            sizes.push((slot, size));
        }
        self.decompose(mesh);
        sizes
    }

    /// Splits each subgraph by the vertices' `class`, and sets those under the threshold aside.
    pub fn refine<K: Class>(&mut self, mesh: &mut Mesh, class: impl Fn(Slot) -> K, threshold: Option<u64>) {
        mesh.phase("decompose");
        mesh.counts().largest_component = Some(mesh.uncounted(|mesh| self.largest_found(mesh)));
        let sizes = self.split(mesh, class);
        let largest = mesh.all_reduce(sizes.iter().map(|&(_, size)| size).max().unwrap_or(0), Ord::max);
        mesh.counts().largest_subgraph = Some(largest);
        let small = sizes.into_iter().filter(|&(_, size)| size < threshold.unwrap_or(0));
        for (slot, _) in small {
            let home = worker_by_hash(&self.subgraphs[slot], mesh.workers().len());
            self.set_aside
                .extend(self.forward.neighbors(slot).iter().map(|&to| (home, [self.layout.id(slot), to])));
            self.labels[slot] = self.layout.id(slot);
        }
        self.open.retain(|&slot| self.labels[slot] == VertexId::NONE);
    }

    /// The size of the largest component that has been labeled since the last decomposition.
    fn largest_found(&self, mesh: &mut Mesh) -> u64 {
        let found = self.open.iter().filter(|&&slot| !self.is_open(slot));
        let sizes =
            fold_by_key(mesh, found.map(|&slot| (self.labels[slot], 1_u64)), |size, more| *size += more);
        mesh.all_reduce(sizes.into_values().max().unwrap_or(0), Ord::max)
    }

    /// Sets all that is open aside for the leader.
    pub fn leave_to_leader(&mut self) {
        self.set_aside.extend(self.forward.arcs().map(|arc| (WorkerIndex::LEADER, arc)));
        for slot in std::mem::take(&mut self.open) {
            self.labels[slot] = self.layout.id(slot);
        }
    }

    /// Solves what was set aside, and returns a member of each slot's component.
    pub fn finish(self, mesh: &mut Mesh) -> Vec<VertexId> {
        let Self { layout, mut labels, set_aside, .. } = self;
        mesh.round(None);
        if mesh.any(!set_aside.is_empty()) {
            mesh.phase("finish serially");
            mesh.counts().serial_edges += set_aside.len() as u64;
            let edges = mesh.route(set_aside);
            local_stage::solve_closed(mesh, layout, edges, &mut labels);
        }
        labels
    }
}

/// Gives each vertex the smallest label among those that reach it.
pub(super) fn spread_least(mesh: &mut Mesh, task: &str, graph: &mut Partition, labels: &mut [VertexId]) {
    mesh.task(task, |mesh| run(mesh, graph, &mut SpreadLeast, labels));
}

struct SpreadLeast;

impl Program for SpreadLeast {
    type State = VertexId;
    type Message = VertexId;
    type Aggregate = ();
    const COMBINER: Option<Combiner<VertexId>> = Some(keep_least);

    fn compute(&mut self, vertex: &mut Context<Self>, label: &mut VertexId, messages: &[VertexId]) {
        if let Some(&offer) = messages.first()
            && offer < *label
        {
            *label = offer;
            vertex.send_to_neighbors(offer);
        } else if vertex.superstep() == 0 && *label != VertexId::NONE {
            vertex.send_to_neighbors(*label);
        }
        vertex.vote_to_halt();
    }
}
