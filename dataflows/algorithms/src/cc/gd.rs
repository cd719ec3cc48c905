//! Graph decomposition: labels each vertex with the smallest vertex of its component.
//!
//! Feng, Chang, Lin, Qin and Zhang, "Computing Connected Components with Linear Communication Cost in
//! Pregel-like Systems", section III. Searches start from β^i seeds by superstep i, the vertex of largest
//! degree first; colors that meet are merged in each worker and then through the aggregator.
//! O(log n / log β) supersteps, and O(m + workers × colors) messages in all.
//!
//! The colors are few only where a search grows faster than the seeds do. In a plane it grows with the square of
//! the supersteps, so a fixed share of a road network's vertices become seeds.
//!
//! Departures: a seeded hash, not an exact permutation, gives each vertex its position. Of several first
//! colors a vertex takes the smallest. A last step renames each color to its smallest vertex.

use std::cmp::Reverse;

use tidegraph_engine::pregel::Block;

use crate::prelude::*;

pub(super) fn labels(mesh: &mut Mesh, graph: &mut Partition, beta: f64, seed: u64) -> Vec<VertexId> {
    let (mut colors, met) = decompose(mesh, graph, beta, seed);
    mesh.phase("merge colors");
    let mut merged = ColorSets::default();
    merged.absorb(mesh, &met);
    for color in &mut colors {
        *color = merged.find(*color);
    }
    mesh.phase("name colors");
    name_by_smallest(mesh, graph.layout(), &mut colors);
    colors
}

/// For each slot the seed whose search reached it, and the colors that met on this worker.
pub(crate) fn decompose(
    mesh: &mut Mesh,
    graph: &mut Partition,
    beta: f64,
    seed: u64,
) -> (Vec<VertexId>, ColorSets) {
    assert!(beta > 1.0, "beta must be above 1");
    let layout = graph.layout();
    mesh.phase("decompose");
    let by_degree = layout.slots().map(|slot| (graph.neighbors(slot).len(), Reverse(layout.id(slot))));
    let first_seed = mesh.all_reduce(by_degree.max(), Ord::max).map(|(_, Reverse(id))| id);
    let start_of = |id: VertexId| {
        let position = 2 + scramble(seed, id.0.into()) % u64::from(layout.vertices());
        if Some(id) == first_seed { 0 } else { (position as f64).log(beta).ceil() as u64 }
    };
    let mut waiting: Vec<_> = layout.slots().map(|slot| (start_of(layout.id(slot)), slot)).collect();
    waiting.sort_unstable_by(|a, b| b.cmp(a));

    let mut program = Decompose { waiting, merged: ColorSets::default() };
    let mut colors = vec![VertexId::NONE; layout.owned()];
    mesh.task("decompose", |mesh| run(mesh, graph, &mut program, &mut colors));
    (colors, program.merged)
}

/// Disjoint sets of colors, which are few among the vertices.
#[derive(Default)]
pub(crate) struct ColorSets(HashMap<VertexId, VertexId>);

impl ColorSets {
    pub fn find(&mut self, mut color: VertexId) -> VertexId {
        while let Some(&parent) = self.0.get(&color) {
            let Some(&grandparent) = self.0.get(&parent) else { return parent };
            self.0.insert(color, grandparent);
            color = grandparent;
        }
        color
    }

    pub fn union(&mut self, a: VertexId, b: VertexId) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            self.0.insert(a.max(b), a.min(b));
        }
    }

    fn links(&self) -> Vec<[VertexId; 2]> {
        self.0.iter().map(|(&color, &parent)| [color, parent]).collect()
    }

    /// Merges what any worker has merged in its `own` sets. The leader is the paper's master: it merges all links,
    /// and sends the result to every worker. Takes two supersteps.
    pub fn absorb(&mut self, mesh: &mut Mesh, own: &Self) {
        let mut at_master = Self::default();
        for [a, b] in mesh.gather(own.links()) {
            at_master.union(a, b);
        }
        let copies = vec![at_master.links(); mesh.workers().len()];
        let links = mesh.exchange(copies).swap_remove(0);
        let colors: HashSet<VertexId> = links.as_flattened().iter().copied().collect();
        *mesh.counts().colors.get_or_insert(0) += colors.len() as u64;
        for [a, b] in links {
            self.union(a, b);
        }
    }
}

struct Decompose {
    /// The superstep in which each vertex may become a seed, the latest first.
    waiting: Vec<(u64, Slot)>,
    merged: ColorSets,
}

impl Program for Decompose {
    type State = VertexId;
    type Message = VertexId;
    /// Whether a vertex is still without a color.
    type Aggregate = bool;

    fn block(&mut self, block: &mut Block<Self>) {
        let now = block.superstep();
        while let Some(&(start, slot)) = self.waiting.last() {
            if block.parts().1[slot] == VertexId::NONE {
                if start > now {
                    *block.aggregate() = true;
                    break;
                }
                block.parts().1[slot] = CHOSEN;
                block.wake(slot);
            }
            self.waiting.pop();
        }
    }

    fn compute(&mut self, vertex: &mut Context<Self>, color: &mut VertexId, messages: &[VertexId]) {
        // `CHOSEN` and `NONE` are above every real color.
        if *color >= CHOSEN {
            let as_seed = (*color == CHOSEN).then(|| vertex.id());
            if let Some(first) = messages.iter().copied().min().or(as_seed) {
                *color = first;
                vertex.send_to_neighbors(first);
            }
        }
        for &other in messages {
            if other != *color {
                self.merged.union(*color, other);
            }
        }
        vertex.vote_to_halt();
    }

    fn coordinate(&mut self, uncolored: bool, quiet: bool) -> Next {
        if quiet && !uncolored { Next::Stop } else { Next::Continue }
    }
}

/// The color of a vertex that becomes a seed in this superstep, unless a search reaches it first.
const CHOSEN: VertexId = VertexId(u32::MAX - 1);
