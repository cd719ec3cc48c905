//! From a batch of updates, which may repeat and undo each other, to what really changes.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::{Link, LiveGraph};
use crate::Vertex;
use crate::pregel::{Mesh, Slot, WorkerIndex};

/// One change to a graph. A vertex exists while it has an edge or is declared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Update {
    /// Adds the edge, or sets its weight.
    AddEdge(Vertex, Vertex, f64),
    /// Removes the edge, however often it was added.
    RemoveEdge(Vertex, Vertex),
    /// Declares a vertex.
    AddVertex(Vertex),
    /// Removes a vertex and its edges.
    RemoveVertex(Vertex),
}

impl Update {
    /// Adds an edge of weight 1.
    pub fn add(source: impl Into<Vertex>, target: impl Into<Vertex>) -> Self {
        Self::AddEdge(source.into(), target.into(), 1.0)
    }

    /// Removes an edge.
    pub fn remove(source: impl Into<Vertex>, target: impl Into<Vertex>) -> Self {
        Self::RemoveEdge(source.into(), target.into())
    }

    fn ends(&self) -> [&Vertex; 2] {
        match self {
            Self::AddEdge(a, b, _) | Self::RemoveEdge(a, b) => [a, b],
            Self::AddVertex(vertex) | Self::RemoveVertex(vertex) => [vertex, vertex],
        }
    }
}

/// An edge that a batch leaves in another state than it found it in.
#[derive(Clone, Copy, Debug)]
pub struct EdgeChange {
    /// Oriented.
    pub ends: [Slot; 2],
    /// Its state before the batch.
    pub before: Link,
    /// Its state after the batch.
    pub after: Link,
}

/// What a batch changes on one worker.
#[derive(Default)]
pub struct NetChange {
    /// The slots that were given to new vertices and ghosts.
    pub fresh: Vec<Slot>,
    /// Own vertices that did not exist before.
    pub appeared: Vec<Slot>,
    /// Each at most once.
    pub edges: Vec<EdgeChange>,
    /// Own vertices that no longer exist once the edges are applied.
    pub vanished: Vec<Slot>,
    /// The positions of the updates that removed what was absent, each reported by one worker.
    pub absent: Vec<usize>,
    /// The vertices and held edges of all workers before the batch.
    pub graph_size: u64,
    /// The slots, of ghosts too, that nothing uses once the edges are applied.
    pub unused: Vec<Slot>,
}

/// A vertex as the updates so far have left it.
struct Draft {
    existed: bool,
    edges: u32,
    /// The edges that were added at it.
    added: Vec<[Slot; 2]>,
}

#[derive(Default)]
struct Overlay {
    edges: HashMap<[Slot; 2], EdgeChange>,
    vertices: HashMap<Slot, Draft>,
}

impl Overlay {
    fn vertex(&mut self, graph: &LiveGraph, slot: Slot) -> &mut Draft {
        let draft =
            || Draft { existed: graph.exists(slot), edges: graph.nodes[slot].edges, added: Vec::new() };
        self.vertices.entry(slot).or_insert_with(draft)
    }

    /// Returns the state that the edge had.
    fn set(&mut self, graph: &LiveGraph, ends: [Slot; 2], link: Link) -> Link {
        let change = self.edges.entry(ends).or_insert_with(|| {
            let before = graph.link(ends);
            EdgeChange { ends, before, after: before }
        });
        let old = std::mem::replace(&mut change.after, link);
        for end in ends {
            let draft = self.vertex(graph, end);
            draft.edges = draft.edges + u32::from(link != Link::Absent) - u32::from(old != Link::Absent);
            draft.added.extend((old == Link::Absent && link != old).then_some(ends));
        }
        old
    }
}

impl LiveGraph {
    /// Works out what a batch changes, and leaves its edges to be applied. Every worker passes the whole
    /// batch. Takes one superstep.
    pub fn prepare(&mut self, mesh: &mut Mesh, batch: &[Update]) -> NetChange {
        let mut change = NetChange::default();
        let mut overlay = Overlay::default();
        let owners = self.place(mesh, batch, &mut change);
        for (position, (update, owners)) in batch.iter().zip(owners).enumerate() {
            let names = update.ends();
            let is_here = match update {
                Update::RemoveVertex(vertex) => owners[0] == self.me || self.find(vertex).is_some(),
                _ => owners.contains(&self.me),
            };
            if !is_here {
                continue;
            }
            let [a, b] = [0, 1].map(|side| {
                self.find(names[side]).unwrap_or_else(|| {
                    let slot = self.add_node(names[side].clone(), owners[side]);
                    change.fresh.push(slot);
                    slot
                })
            });
            let was_there = match *update {
                Update::AddEdge(_, _, weight) => {
                    overlay.set(self, self.oriented(a, b), self.rules.link(a == b, weight + 0.0));
                    true
                }
                Update::RemoveEdge(..) => {
                    overlay.set(self, self.oriented(a, b), Link::Absent) != Link::Absent
                }
                Update::AddVertex(_) => {
                    overlay.vertex(self, a);
                    self.declared[a] = true;
                    true
                }
                Update::RemoveVertex(_) => {
                    let draft = overlay.vertex(self, a);
                    let (had_edges, added) = (draft.edges > 0, std::mem::take(&mut draft.added));
                    self.edges_at(a).chain(added).for_each(|ends| _ = overlay.set(self, ends, Link::Absent));
                    std::mem::take(&mut self.declared[a]) || had_edges
                }
            };
            change.absent.extend((!was_there && owners[0] == self.me).then_some(position));
        }

        change.edges.extend(overlay.edges.into_values().filter(|edge| edge.before != edge.after));
        // Additions first: they may spare a removal its search.
        change.edges.sort_unstable_by_key(|edge| (edge.after.weight().is_none(), edge.ends));
        for (slot, draft) in overlay.vertices {
            let exists = draft.edges > 0 || self.declared[slot];
            change.unused.extend((!exists).then_some(slot));
            if exists != draft.existed && self.is_own(slot) {
                if exists { &mut change.appeared } else { &mut change.vanished }.push(slot);
            }
        }
        change
    }

    /// Frees the slots that a batch, now applied, has left unused.
    pub fn finish(&mut self, change: &NetChange) {
        change.unused.iter().for_each(|&slot| self.remove_node(slot));
    }

    /// The owners of each update's ends. A new vertex joins its neighbor, unless that worker has too many.
    fn place(&self, mesh: &mut Mesh, batch: &[Update], change: &mut NetChange) -> Vec<[WorkerIndex; 2]> {
        let names = batch.iter().flat_map(Update::ends).enumerate();
        let own: Vec<usize> =
            names.filter(|(_, name)| self.find_own(name).is_some()).map(|(at, _)| at).collect();
        let mut known = vec![[None; 2]; batch.len()];
        let mut loads = Vec::new();
        for (worker, (own, owned, edges)) in
            mesh.workers().zip(mesh.all_gather((own, self.owned, self.held_edges)))
        {
            own.into_iter().for_each(|at| known.as_flattened_mut()[at] = Some(worker));
            loads.push(owned);
            change.graph_size += owned + edges;
        }

        let mut placed = HashMap::<&Vertex, WorkerIndex>::default();
        let mut owners = Vec::with_capacity(batch.len());
        for (update, known) in batch.iter().zip(known) {
            let names = update.ends();
            owners.push([0, 1].map(|side| {
                let owner = |side: usize| known[side].or_else(|| placed.get(names[side]).copied());
                let (own, neighbor) = (owner(side), owner(1 - side));
                own.unwrap_or_else(|| {
                    let emptiest = mesh.workers().min_by_key(|&worker| loads[worker]).expect("a worker");
                    let worker = neighbor
                        .filter(|&worker| loads[worker] <= loads[emptiest] * 5 / 4 + 2)
                        .unwrap_or(emptiest);
                    loads[worker] += 1;
                    placed.insert(names[side], worker);
                    worker
                })
            }));
        }
        owners
    }
}
