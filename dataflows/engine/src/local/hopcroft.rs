//! The blocks of a graph in one worker's memory, in O(n + m) and without recursion.
//!
//! Hopcroft and Tarjan, "Efficient Algorithms for Graph Manipulation".

use super::Adjacency;

/// The blocks, each numbered after those below it in the depth-first forest.
pub struct LocalBlocks {
    /// By vertex: the block that it is in and does not head, or [`ROOT`](Self::ROOT).
    pub of: Vec<u32>,
    /// By block: its head, the vertex nearest to the root.
    pub heads: Vec<u32>,
}

struct Visit {
    vertex: u32,
    /// Its low point so far: the earliest entry among it and the neighbors of its subtree.
    low: u32,
    next_edge: usize,
}

impl LocalBlocks {
    /// The block of a root, which is in no block that it does not head.
    pub const ROOT: u32 = u32::MAX;

    /// Finds the blocks of a graph that has each edge in both directions. A component is rooted at the first of `roots`
    /// in it, or else at its smallest vertex.
    pub fn new<G: Adjacency>(graph: &G, roots: impl Iterator<Item = u32>) -> Self {
        let mut blocks = Self { of: vec![Self::ROOT; graph.rows() as usize], heads: Vec::new() };
        // When each vertex was entered, from 1; 0 for the unseen.
        let mut entered = vec![0; graph.rows() as usize];
        let mut clock = 0;
        let mut path = Vec::new();
        // The vertices, roots aside, that were entered and have no block yet, in order of entry.
        let mut open = Vec::new();
        for root in roots.chain(0..graph.rows()) {
            if entered[root as usize] != 0 {
                continue;
            }
            clock += 1;
            entered[root as usize] = clock;
            path.push(Visit { vertex: root, low: clock, next_edge: graph.span(root).start });
            'visits: while let Some(visit) = path.last_mut() {
                let Visit { vertex, mut low, .. } = *visit;
                for at in visit.next_edge..graph.span(vertex).end {
                    let next = graph.target(at);
                    if G::HAS_HOLES && next == u32::MAX {
                        continue;
                    }
                    if entered[next as usize] == 0 {
                        clock += 1;
                        entered[next as usize] = clock;
                        visit.low = low;
                        visit.next_edge = at + 1;
                        open.push(next);
                        path.push(Visit { vertex: next, low: clock, next_edge: graph.span(next).start });
                        continue 'visits;
                    }
                    low = low.min(entered[next as usize]);
                }
                path.pop();
                let Some(parent) = path.last_mut() else { break };
                parent.low = parent.low.min(low);
                // If no edge leads from the subtree to above the parent, the parent cuts it off, and
                // heads a block of all that is still open in it.
                if low >= entered[parent.vertex as usize] {
                    while let Some(member) = open.pop() {
                        blocks.of[member as usize] = blocks.heads.len() as u32;
                        if member == vertex {
                            break;
                        }
                    }
                    blocks.heads.push(parent.vertex);
                }
            }
        }
        blocks
    }

    /// The block of an edge that is no loop.
    #[inline]
    pub fn of_edge(&self, a: u32, b: u32) -> u32 {
        // The block below has the lower number.
        self.of[a as usize].min(self.of[b as usize])
    }

    /// Each vertex with each block that it is in.
    pub fn members(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        let below = (0..).zip(self.of.iter().copied()).filter(|&(_, block)| block != Self::ROOT);
        below.chain(self.heads.iter().copied().zip(0..))
    }
}
