//! Finds the giant component of a dense graph in a bounded number of O(m) sweeps, without building any adjacency.
//!
//! Every worker has a bit for each vertex that the pivot reaches, and one for each that reaches the pivot.
//! It sweeps over its own edges to set more, and the workers then unite their bits. A graph with a small
//! diameter settles in a few sweeps.

use crate::prelude::*;

/// The sweeps after which the graph is left to methods that do not depend on its diameter.
const MOST_SWEEPS: usize = 16;

/// Vertices that are strongly connected to a pivot.
pub(super) struct Core {
    pub pivot: VertexId,
    reached: [BitSet; 2],
}

impl Core {
    /// Finds a core, and takes it out of the edges: wholly if it is a whole component, else into its pivot.
    pub fn extract(mesh: &mut Mesh, edges: &mut EdgeList, seed: u64) -> Self {
        mesh.phase("pivot");
        let pivot = busy_vertex(mesh, &edges.ends, seed);
        let mut start = BitSet::new(edges.layout.vertices() as usize);
        start.set(pivot.0);
        let mut reached = [start.clone(), start];
        let mut is_whole = false;
        for sweep in 1..=MOST_SWEEPS {
            let before = reached.each_ref().map(BitSet::count);
            let [forward, backward] = &mut reached;
            let mut kept = 0;
            for at in 0..edges.ends.len() {
                let [from, to] = edges.ends[at];
                let from_pivot = forward.contains(from.0);
                let to_pivot = backward.contains(to.0);
                // Such an edge lies inside the core, and has just done all that it can.
                let is_inside = from_pivot & to_pivot;
                forward.set_if(to.0, from_pivot);
                backward.set_if(from.0, to_pivot);
                // Written either way, to spare a branch.
                edges.ends[kept] = [from, to];
                kept += usize::from(!is_inside);
            }
            edges.ends.truncate(kept);
            for set in &mut reached {
                let [on_any_worker, _] = mesh.tally(set);
                *set = on_any_worker;
            }
            let after = reached.each_ref().map(BitSet::count);
            is_whole = after == before;
            // In a small world the sets multiply until they hold much of it. A band is dense too, and only creeps.
            let was = before[0] + before[1];
            let is = after[0] + after[1];
            let is_creeping = sweep > 2 && is < 2 * was && is < u64::from(edges.layout.vertices()) / 64;
            if is_whole || is_creeping {
                break;
            }
        }
        let core = Self { pivot, reached };
        if is_whole {
            // The ends of an edge on a cycle reach, and are reached by, the same vertices.
            edges.ends.retain(|&[from, to]| core.sides(from) == core.sides(to));
        } else {
            for end in edges.ends.as_flattened_mut() {
                *end = core.stand_in(*end);
            }
        }
        edges.ends.retain(|[from, to]| from != to);
        edges.ends.shrink_to_fit();
        core
    }

    fn sides(&self, id: VertexId) -> [bool; 2] {
        self.reached.each_ref().map(|set| set.contains(id.0))
    }

    /// The pivot for a vertex of the core, and any other vertex itself.
    pub fn stand_in(&self, id: VertexId) -> VertexId {
        if self.sides(id) == [true; 2] { self.pivot } else { id }
    }
}

/// The vertex with the most edges both in and out, in a sample of the edges. Takes one superstep.
fn busy_vertex(mesh: &mut Mesh, ends: &[Ends], seed: u64) -> VertexId {
    let mut degrees = HashMap::<VertexId, [u32; 2]>::default();
    for draw in 0..ends.len().min(1 << 14) as u64 {
        let [from, to] = ends[(scramble(seed, draw) % ends.len() as u64) as usize];
        degrees.entry(from).or_default()[0] += 1;
        degrees.entry(to).or_default()[1] += 1;
    }
    let best = degrees.into_iter().map(|(id, [out, into])| (out.min(into), id)).max();
    mesh.all_reduce(best, Ord::max).expect("a dense graph has an edge").1
}
