//! The Euler tour: a list of each tree's arcs that starts and ends at its root.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 5.2.2. The arc after (u, v) leads from v to its next neighbor after u. Three
//! supersteps and O(n) messages.

use super::{Forest, MOST_VERTICES};
use crate::prelude::*;

/// The tours of a forest. Arcs are numbered in order of source and then target, and are spread over the
/// workers as the vertices of a graph of their own.
#[non_exhaustive]
pub struct EulerTour {
    /// Which worker has which arcs.
    pub layout: Layout,
    /// By slot of that layout: the arc before, or [`VertexId::NONE`] for the first of a tour.
    pub predecessors: Vec<VertexId>,
    /// For each of [`Partition::arcs`](tidegraph_engine::pregel::Partition::arcs) of the forest: its number.
    pub arcs: Vec<VertexId>,
    /// For each of the same: the number of its reverse.
    pub reverses: Vec<VertexId>,
}

impl EulerTour {
    /// Tours a forest of at most [`MOST_VERTICES`] vertices.
    pub fn new(mesh: &mut Mesh, forest: &Forest) -> Self {
        mesh.phase("EulerTour");
        let edges = &forest.edges;
        let vertices = edges.layout();
        assert!(vertices.vertices() <= MOST_VERTICES, "too many vertices for an Euler tour");
        let mut own = 0;
        let mut starts = Vec::with_capacity(vertices.owned());
        for slot in vertices.slots() {
            starts.push(own);
            own += edges.neighbors(slot).len();
        }
        let counts = mesh.all_gather(own as u32);
        let first: u32 = counts[..mesh.me().0 as usize].iter().sum();
        let arcs: Vec<_> = (first..first + own as u32).map(VertexId).collect();

        let mut reverses = vec![VertexId::NONE; own];
        let notices = edges.arcs().zip(&arcs).map(|([from, to], &arc)| (to, [from, arc]));
        send_to_owners(mesh, vertices, notices, |slot, [from, arc]| {
            reverses[starts[slot] + edges.neighbors(slot).partition_point(|&other| other < from)] = arc;
        });

        let layout = mesh.layout(counts.iter().sum());
        // An arc follows the reverse of the one before it in its row, which is a ring. A root's first arc
        // follows none, and that opens the tour into a list.
        let links = vertices.slots().flat_map(|slot| {
            let start = starts[slot];
            let degree = edges.neighbors(slot).len();
            let is_root = forest.roots[slot] == vertices.id(slot);
            (usize::from(is_root)..degree).map(move |at| (start + at, start + (at + degree - 1) % degree))
        });
        let mut predecessors = vec![VertexId::NONE; layout.owned()];
        let links = links.map(|(at, before)| (arcs[at], reverses[before]));
        send_to_owners(mesh, layout, links, |slot, before| predecessors[slot] = before);
        Self { layout, predecessors, arcs, reverses }
    }
}
