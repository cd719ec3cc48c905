//! Connected components by one union-find that is spread over the workers.
//!
//! Every vertex points to a smaller one. An edge goes to the owner of its larger end, who follows the
//! pointers as far as they stay on that worker and links what it finds. If both trails leave the worker,
//! the pair of their ends is sent on. Pairs only ever move to lower workers, so with w workers there are at
//! most w supersteps of linking and O(log w) of pointer jumping, whatever the diameter.

use crate::local::{drain_releasing, prefetch, scramble};
use crate::pregel::{EdgeList, Layout, Mesh, Outbox, VertexId};

/// For each of this worker's slots, the smallest vertex of its component.
pub(crate) fn labels(mesh: &mut Mesh, edges: EdgeList) -> Vec<VertexId> {
    labels_of(mesh, edges.layout, drain_releasing(edges.ends))
}

/// As [`labels`], for edges that need not be stored.
pub(crate) fn labels_of(
    mesh: &mut Mesh,
    layout: Layout,
    ends: impl Iterator<Item = [VertexId; 2]>,
) -> Vec<VertexId> {
    mesh.phase("link");
    let mut forest =
        Forest { layout, parents: layout.ids().collect(), sent: vec![[VertexId::NONE; 2]; 4096] };
    let mut onward = Outbox::new(mesh);
    let edges = ends.map(|[a, b]| (layout.owner(a.max(b)), [a, b]));
    mesh.scatter(edges, |batch| forest.link(&batch, &mut onward));
    loop {
        let pairs = std::mem::replace(&mut onward, Outbox::new(mesh));
        if !mesh.deliver(pairs, |batch| forest.link(&batch, &mut onward)) {
            break;
        }
    }
    mesh.phase("jump");
    resolve(mesh, layout, forest.parents)
}

struct Forest {
    layout: Layout,
    parents: Vec<VertexId>,
    /// Pairs lately sent on. Many edges lead to the same two trails' ends.
    sent: Vec<[VertexId; 2]>,
}

impl Forest {
    fn link(&mut self, pairs: &[[VertexId; 2]], onward: &mut Outbox<[VertexId; 2]>) {
        for (at, &[a, b]) in pairs.iter().enumerate() {
            for slot in pairs.get(at + 16).into_iter().flatten().filter_map(|&end| self.layout.local(end)) {
                prefetch(&self.parents, slot.0 as usize);
            }
            let (a, b) = (self.trail_end(a), self.trail_end(b));
            let (high, low) = (a.max(b), a.min(b));
            if let Some(slot) = self.layout.local(high) {
                self.parents[slot] = low;
            } else if high != low {
                let place = scramble(high.0.into(), low.0.into()) as usize % self.sent.len();
                if std::mem::replace(&mut self.sent[place], [high, low]) != [high, low] {
                    onward.push(self.layout.owner(high), [high, low]);
                }
            }
        }
    }

    /// The root above a vertex, or its first ancestor on another worker.
    #[inline]
    fn trail_end(&mut self, mut vertex: VertexId) -> VertexId {
        while let Some(slot) = self.layout.local(vertex) {
            let parent = self.parents[slot];
            let grandparent = self.layout.local(parent).map_or(parent, |above| self.parents[above]);
            if grandparent == parent {
                return parent;
            }
            self.parents[slot] = grandparent;
            vertex = grandparent;
        }
        vertex
    }
}

/// Turns pointers to smaller vertices into pointers to roots.
fn resolve(mesh: &mut Mesh, layout: Layout, mut parents: Vec<VertexId>) -> Vec<VertexId> {
    for slot in layout.slots() {
        if let Some(above) = layout.local(parents[slot]) {
            parents[slot] = parents[above];
        }
    }
    // Each pointer is now a root or leads to a lower worker, and each jump doubles its reach.
    let mut reach = 1;
    while reach < mesh.workers().len() {
        let elsewhere = parents.iter().copied().filter(|&parent| layout.local(parent).is_none());
        let grandparents = mesh.fetch(&layout, elsewhere, |slot| parents[slot]);
        for parent in &mut parents {
            *parent = grandparents.get(*parent).copied().unwrap_or(*parent);
        }
        reach *= 2;
    }
    parents
}
