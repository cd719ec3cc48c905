//! Connected components by one union-find that is spread over the workers.
//!
//! Every vertex points to a smaller one. An edge goes to the owner of its larger end, who follows the
//! pointers as far as they stay on that worker and links what it finds. If both trails leave the worker,
//! the pair of their ends is sent on. Pairs only ever move to lower workers, so with w workers there are at
//! most w supersteps of linking and O(log w) of pointer jumping, whatever the diameter.

use crate::prelude::*;

/// For each of this worker's slots, the smallest vertex of its component.
pub fn labels(mesh: &mut Mesh, edges: EdgeList) -> Vec<VertexId> {
    labels_of(mesh, edges.layout, drain_releasing(edges.ends))
}

/// As [`labels`], for edges that need not be stored.
pub fn labels_of(mesh: &mut Mesh, layout: Layout, ends: impl Iterator<Item = Ends>) -> Vec<VertexId> {
    let mut forest = Forest::new(layout);
    forest.link_all(mesh, ends, ignore);
    resolve(mesh, layout, forest.parents)
}

/// A function and not a closure, so that all callers of [`labels_of`] share one copy of the linking loop.
fn ignore(_: Ends, _: Slot) {}

/// Returns edges with the same components as these. If these outnumber the vertices, it returns a spanning forest.
pub fn spanning(layout: Layout, ends: &[Ends]) -> impl Iterator<Item = Ends> {
    let is_thinned = ends.len() > layout.vertices() as usize;
    let mut forest = UnionFind::new(if is_thinned { layout.vertices() as usize } else { 0 });
    ends.iter().copied().filter(move |[a, b]| !is_thinned || forest.union(a.0, b.0))
}

/// As [`labels_of`], with this worker's share of the edges of a spanning forest. Which forest it is depends on
/// the order in which messages arrive.
pub fn labels_and_forest(
    mesh: &mut Mesh,
    layout: Layout,
    ends: impl Iterator<Item = Ends>,
) -> (Vec<VertexId>, Vec<Ends>) {
    let (mut forest, mut edges) = (Forest::new(layout), Vec::new());
    forest.link_all(mesh, ends.map(|[a, b]| [a, b, a, b]), |[_, _, a, b], _| edges.push([a, b]));
    (resolve(mesh, layout, forest.parents), edges)
}

/// One worker's part of the distributed union-find.
pub(super) struct Forest {
    layout: Layout,
    pub parents: Vec<VertexId>,
    /// A cache of the pairs that were sent on lately. Many edges lead to the same two ancestors.
    sent: Vec<Ends>,
}

impl Forest {
    pub fn new(layout: Layout) -> Self {
        Self { layout, parents: layout.ids().collect(), sent: vec![[VertexId::NONE; 2]; 4096] }
    }

    /// Unites the first two vertices of each pair; any others travel with them. `linked` gets each pair that joins two
    /// trees, and the root that it hangs under another.
    pub fn link_all<const N: usize>(
        &mut self,
        mesh: &mut Mesh,
        pairs: impl Iterator<Item = [VertexId; N]>,
        mut linked: impl FnMut([VertexId; N], Slot),
    ) where
        [VertexId; N]: Data,
    {
        mesh.phase("link");
        let layout = self.layout;
        let mut onward = Outbox::new(mesh);
        let addressed = pairs.map(|pair| (layout.owner(pair[0].max(pair[1])), pair));
        mesh.scatter(addressed, |batch| self.link(&batch, &mut onward, &mut linked));
        loop {
            let pairs = std::mem::replace(&mut onward, Outbox::new(mesh));
            if !mesh.deliver(pairs, |batch| self.link(&batch, &mut onward, &mut linked)) {
                break;
            }
        }
        mesh.phase("jump");
    }

    fn link<const N: usize>(
        &mut self,
        pairs: &[[VertexId; N]],
        onward: &mut Outbox<[VertexId; N]>,
        linked: &mut impl FnMut([VertexId; N], Slot),
    ) {
        for (at, &pair) in pairs.iter().enumerate() {
            if let Some(ahead) = pairs.get(at + 16) {
                for slot in ahead[..2].iter().filter_map(|&end| self.layout.local(end)) {
                    prefetch(&self.parents, slot.0 as usize);
                }
            }
            let (a, b) = (self.find_local(pair[0]), self.find_local(pair[1]));
            let (high, low) = (a.max(b), a.min(b));
            // A trail that ends on this worker ends at a root, which is the smallest of its tree. A smaller
            // vertex is therefore in another tree, wherever it lives.
            if let Some(slot) = self.layout.local(high) {
                self.parents[slot] = low;
                if high != low {
                    linked(pair, slot);
                }
            } else if high != low {
                let place = scramble(high.0.into(), low.0.into()) as usize % self.sent.len();
                if self.sent[place] != [high, low] {
                    self.sent[place] = [high, low];
                    let mut moved = pair;
                    moved[..2].copy_from_slice(&[high, low]);
                    onward.push(self.layout.owner(high), moved);
                }
            }
        }
    }

    /// The root above a vertex, or its first ancestor on another worker.
    #[inline]
    pub fn find_local(&mut self, mut vertex: VertexId) -> VertexId {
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
    // Parents are smaller, so in this order a parent on this worker has been shortened already.
    for slot in layout.slots() {
        if let Some(above) = layout.local(parents[slot]) {
            parents[slot] = parents[above];
        }
    }
    // Each pointer is now a root or leads to a lower worker. Many lead to one vertex there, so it is the distinct
    // exits that jump, and each jump doubles their reach.
    let exits = IdSet::new(&layout, parents.iter().copied().filter(|&parent| layout.local(parent).is_none()));
    let mut reached: Vec<Reach> = exits.to_vec().into_iter().map(|exit| (exit, UNSURE)).collect();
    let reach_of = |reached: &[Reach], parent: VertexId| match layout.local(parent) {
        Some(_) => (parent, ROOT),
        None => reached[exits.position(parent).expect("an exit")],
    };
    for _ in 0..mesh.workers().len().next_power_of_two().ilog2() {
        let wanted = reached.iter().filter(|reach| reach.1 == UNSURE).map(|reach| reach.0);
        let above = mesh.fetch(&layout, wanted, |slot| reach_of(&reached, parents[slot]));
        for reach in reached.iter_mut().filter(|reach| reach.1 == UNSURE) {
            *reach = above[reach.0];
        }
    }
    for parent in &mut parents {
        *parent = reach_of(&reached, *parent).0;
    }
    parents
}

/// An ancestor, and whether it is known to be the root. A `bool` would keep it off the plain wire.
type Reach = (VertexId, u32);

const UNSURE: u32 = 0;
const ROOT: u32 = 1;
