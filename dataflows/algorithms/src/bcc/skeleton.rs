//! The blocks of a graph that no placement shrinks, as the connected components of its skeleton.
//!
//! Tarjan-Vishkin, in the form of FAST-BCC by Dong, Wang, Gu and Sun: any spanning forest will do, its tour is
//! ranked from sampled splitters, and a subtree's reach is a range minimum. O(m) messages but for those of
//! `auto`'s components, in O(workers + log n) supersteps.

use crate::prelude::*;
use crate::tree::{self, Forest, Numbers};

pub(super) struct Skeleton {
    pub parents: Vec<VertexId>,
    /// By slot: what the edge to its parent shares with just the other tree edges of its block.
    pub colors: Vec<VertexId>,
    /// For each of this worker's edges, its end that is later in pre-order.
    later_ends: Vec<VertexId>,
}

impl Skeleton {
    /// Builds the skeleton of edges that are no loops, and finds its components.
    pub fn new(mesh: &mut Mesh, layout: Layout, ends: &[Ends]) -> Self {
        let forest = mesh.task("spanning forest", |mesh| {
            let (roots, edges) = components::labels_and_forest(mesh, layout, ends.iter().copied());
            Forest { edges: Partition::undirected(mesh, EdgeList::new(layout, edges)), roots }
        });
        let numbers = mesh.task("number", |mesh| tree::auto::number_by_sampling(mesh, &forest));
        drop(forest);

        mesh.phase("reach");
        let parents: Vec<VertexId> = numbers.iter().map(|own| own.parent).collect();
        let wanted = ends.as_flattened().iter().chain(&parents).copied();
        // A subtree is the positions from its root's up to, not including, the second number.
        let subtree = |own: &Numbers| [own.position, own.position + own.size];
        let subtrees = mesh.fetch(&layout, wanted, |slot| subtree(&numbers[slot]));
        // A tree edge reaches no further than the parent's subtree, so it need not be told from the others.
        let offers = ends.iter().flat_map(|&[a, b]| [(a, [subtrees[b][0]; 2]), (b, [subtrees[a][0]; 2])]);
        let reach = fold_at_owners(mesh, layout, offers, tree::auto::NO_EXTREMES, tree::auto::widen);
        let reach = tree::auto::extremes_by_ranges(mesh, layout, &numbers, &reach);

        // A vertex stands for the edge to its parent. Two such edges are on one cycle if an edge joins two
        // unrelated vertices, or if the lower one's subtree reaches out of its parent's.
        let mut links = Vec::new();
        let mut later_ends = Vec::with_capacity(ends.len());
        for &[a, b] in ends {
            let (earlier, later) = if subtrees[a][0] < subtrees[b][0] { (a, b) } else { (b, a) };
            if subtrees[later][0] >= subtrees[earlier][1] {
                links.push([a, b]);
            }
            later_ends.push(later);
        }
        for slot in layout.slots() {
            let [low, high] = reach[slot];
            let [start, end] = subtrees[parents[slot]];
            if low <= high && (low < start || high >= end) {
                links.push([layout.id(slot), parents[slot]]);
            }
        }
        drop(subtrees);
        let colors = mesh.task("skeleton", |mesh| components::labels(mesh, EdgeList::new(layout, links)));
        mesh.phase("name blocks");
        Self { parents, colors, later_ends }
    }

    /// For each edge that it was made of, a vertex that stands for the edge's block. Takes two supersteps.
    pub fn colors_of_edges(self, mesh: &mut Mesh, layout: Layout) -> Vec<VertexId> {
        look_up(mesh, layout, &self.later_ends, &self.colors)
    }
}
