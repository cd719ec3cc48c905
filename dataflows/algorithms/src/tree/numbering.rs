//! Parents, pre-order and post-order numbers, subtree sizes and the ancestor test.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", sections 5.2.2 and 5.2.3. One list ranking of the Euler tour tells forward arcs from backward
//! ones, and a second counts the forward arcs. O(log n) supersteps.
//!
//! Departures: post-order numbers count from 0, the root's being the last; as written they would start at 1.
//! They follow from the two rankings, without a third.

use super::{EulerTour, Forest, rank_list};
use crate::prelude::*;

/// A vertex's place in a rooted forest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Numbers {
    /// A root is its own parent.
    pub parent: VertexId,
    /// Its pre-order number, from 0 in each tree.
    pub pre: u32,
    /// Its post-order number, from 0 in each tree.
    pub post: u32,
    /// The vertex and its descendants.
    pub size: u32,
    /// Its pre-order number in the whole forest, whose trees are taken in order of their roots.
    pub position: u32,
}

impl Numbers {
    /// The numbers of a tree of one vertex, if that is `parent`.
    pub(super) fn alone(parent: VertexId) -> Self {
        Self { parent, pre: 0, post: 0, size: 1, position: 0 }
    }

    /// Whether `other` is this vertex or lies below it. O(1).
    pub fn is_ancestor_of(&self, other: &Self) -> bool {
        other.position.wrapping_sub(self.position) < self.size
    }
}

impl Forest {
    /// Numbers each slot's vertex. Takes O(log n) supersteps.
    pub fn number(&self, mesh: &mut Mesh) -> Vec<Numbers> {
        let layout = self.edges.layout();
        let tour = EulerTour::new(mesh, self);
        mesh.phase("ListRank1");
        let ranks = rank_list(mesh, tour.layout, &tour.predecessors, &vec![1; tour.layout.owned()]);
        let [away, back] = [&tour.arcs, &tour.reverses].map(|arcs| look_up(mesh, tour.layout, arcs, &ranks));

        mesh.phase("ListRank2");
        let mut is_forward = vec![0; tour.layout.owned()];
        let forward = (0..away.len()).filter(|&at| away[at] < back[at]).map(|at| (tour.arcs[at], ()));
        send_to_owners(mesh, tour.layout, forward, |slot, ()| is_forward[slot] = 1);
        let forward_so_far = rank_list(mesh, tour.layout, &tour.predecessors, &is_forward);
        let on_arrival = look_up(mesh, tour.layout, &tour.reverses, &forward_so_far);

        let mut numbers: Vec<_> = layout.ids().map(Numbers::alone).collect();
        for (at, [from, to]) in self.edges.arcs().enumerate() {
            let own = &mut numbers[layout.slot(from)];
            if self.roots[layout.slot(from)] == from {
                // The tour ends with the return along the root's last arc.
                own.size = back[at] / 2 + 1;
                own.post = back[at] / 2;
            } else if back[at] < away[at] {
                // The arc to the parent. Since its reverse, the tour took two arcs for each descendant.
                let pre = on_arrival[at];
                let size = (away[at] - back[at]).div_ceil(2);
                *own = Numbers { parent: to, pre, post: away[at] - pre - size, size, position: 0 };
            }
        }

        let starts = self.tree_starts(mesh, &numbers);
        for (own, start) in numbers.iter_mut().zip(starts) {
            own.position = start + own.pre;
        }
        numbers
    }

    /// For each slot, the vertices in the trees before its own, from the roots' sizes. Takes three supersteps.
    pub(super) fn tree_starts(&self, mesh: &mut Mesh, numbers: &[Numbers]) -> Vec<u32> {
        let layout = self.edges.layout();
        let mut starts = Vec::with_capacity(layout.owned());
        let mut before = 0;
        for slot in layout.slots() {
            starts.push(before);
            if self.roots[slot] == layout.id(slot) {
                before += numbers[slot].size;
            }
        }
        let on_lower_workers: u32 = mesh.all_gather(before)[..mesh.me().0 as usize].iter().sum();
        for start in &mut starts {
            *start += on_lower_workers;
        }
        look_up(mesh, layout, &self.roots, &starts)
    }
}
