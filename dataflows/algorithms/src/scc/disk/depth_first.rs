//! DFS-SCC: for each vertex, a member of its strongly connected component.
//!
//! Kosaraju's two depth-first searches, each semi-external as in Sibeyn, Abello and Meyer, "Heuristics for
//! Semi-External Depth First Search on Directed Graphs" (section 4 of Zhang et al.): scans reshape a forest
//! until no edge crosses forward.
//!
//! Departure: the forest is searched again after every n/4 such edges, not after each.

use std::io;

use super::batch::Adjacency;
use super::{Access, NONE, Scanner};

struct Forest {
    parents: Vec<u32>,
    /// The vertices in preorder.
    order: Vec<u32>,
    /// Each vertex's numbers in preorder and in postorder.
    numbers: Vec<[u32; 2]>,
}

impl Forest {
    fn of_roots(order: Vec<u32>) -> Self {
        let mut numbers = vec![[0; 2]; order.len()];
        for (&vertex, at) in order.iter().zip(0..) {
            numbers[vertex as usize] = [at; 2];
        }
        Self { parents: vec![NONE; order.len()], order, numbers }
    }

    /// Whether the target comes later and is no descendant. A forest without such an edge is depth-first.
    fn crosses_forward(&self, edge: [u32; 2]) -> bool {
        let [from, to] = edge.map(|end| self.numbers[end as usize]);
        from[0] < to[0] && from[1] < to[1]
    }

    /// Becomes the depth-first forest of itself and these edges. Children keep their order, and come first.
    fn absorb(&mut self, edges: &mut Vec<[u32; 2]>) {
        let children = self.order.iter().map(|&vertex| [self.parents[vertex as usize], vertex]);
        let mut graph = Adjacency::new(self.order.len(), children.filter(|edge| edge[0] != NONE), edges);
        edges.clear();
        // Each vertex's cursor takes the place of its postorder number, until it has one.
        for (numbers, &start) in self.numbers.iter_mut().zip(&graph.starts) {
            *numbers = [NONE, start];
        }
        // From here on, `starts` has the end of each row.
        graph.starts.remove(0);
        let mut entered = 0;
        let mut left = 0;
        for &root in &self.order {
            if self.numbers[root as usize][0] != NONE {
                continue;
            }
            let mut vertex = root;
            self.numbers[root as usize][0] = entered;
            entered += 1;
            while vertex != NONE {
                let cursor = self.numbers[vertex as usize][1];
                if cursor == graph.starts[vertex as usize] {
                    self.numbers[vertex as usize][1] = left;
                    left += 1;
                    vertex = self.parents[vertex as usize];
                    continue;
                }
                self.numbers[vertex as usize][1] += 1;
                let next = graph.neighbors[cursor as usize];
                if self.numbers[next as usize][0] == NONE {
                    self.numbers[next as usize][0] = entered;
                    entered += 1;
                    self.parents[next as usize] = vertex;
                    vertex = next;
                }
            }
        }
        for (&[pre, _], vertex) in self.numbers.iter().zip(0..) {
            self.order[pre as usize] = vertex;
        }
    }

    /// The depth-first forest that takes its roots in this order.
    fn search(edges: &mut Scanner, order: Vec<u32>, orient: fn([u32; 2]) -> [u32; 2]) -> io::Result<Self> {
        let mut forest = Self::of_roots(order);
        let mut crossing = Vec::new();
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            edges.scan(Access::Read, &mut |block| {
                for edge in block.iter().copied().map(orient) {
                    if forest.crosses_forward(edge) {
                        has_changed = true;
                        crossing.push(edge);
                        if crossing.len() > forest.order.len() / 4 {
                            forest.absorb(&mut crossing);
                        }
                    }
                }
            })?;
            forest.absorb(&mut crossing);
            edges.left(forest.order.len());
        }
        Ok(forest)
    }
}

pub(super) fn roots(edges: &mut Scanner, vertices: usize) -> io::Result<Vec<u32>> {
    edges.phase("first search");
    let Forest { mut order, numbers, .. } =
        Forest::search(edges, (0..vertices as u32).collect(), |edge| edge)?;
    // Against the edges, and with roots in falling postorder, each tree is one component.
    for ([_, post], vertex) in numbers.into_iter().zip(0..) {
        order[vertices - 1 - post as usize] = vertex;
    }

    edges.phase("second search");
    let Forest { parents: mut roots, order, .. } = Forest::search(edges, order, |[from, to]| [to, from])?;
    // In preorder, a parent's entry has become its root before a child reads it.
    for vertex in order {
        let parent = roots[vertex as usize];
        roots[vertex as usize] = if parent == NONE { vertex } else { roots[parent as usize] };
    }
    Ok(roots)
}
