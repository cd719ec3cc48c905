//! DFS-SCC: for each vertex, a member of its strongly connected component.
//!
//! Kosaraju's two depth-first searches, each semi-external as in Sibeyn, Abello and Meyer, "Heuristics for
//! Semi-External Depth First Search on Directed Graphs" (section 4 of Zhang et al.): scans reshape a forest
//! until no edge crosses forward.
//!
//! Departure: the forest is searched again after every n/4 such edges, not after each.

use std::io;

use super::batch::Adjacency;
use super::{NONE, Scanner};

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
        order.iter().zip(0..).for_each(|(&vertex, at)| numbers[vertex as usize] = [at; 2]);
        Self { parents: vec![NONE; order.len()], order, numbers }
    }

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
        self.numbers.iter_mut().zip(&graph.starts).for_each(|(numbers, &start)| *numbers = [NONE, start]);
        graph.starts.remove(0);
        let (mut entered, mut left) = (0, 0);
        for &root in &self.order {
            if self.numbers[root as usize][0] != NONE {
                continue;
            }
            let mut vertex = root;
            (self.numbers[root as usize][0], entered) = (entered, entered + 1);
            while vertex != NONE {
                let cursor = self.numbers[vertex as usize][1];
                if cursor == graph.starts[vertex as usize] {
                    (self.numbers[vertex as usize][1], left) = (left, left + 1);
                    vertex = self.parents[vertex as usize];
                    continue;
                }
                self.numbers[vertex as usize][1] += 1;
                let next = graph.neighbors[cursor as usize];
                if self.numbers[next as usize][0] == NONE {
                    (self.numbers[next as usize][0], entered) = (entered, entered + 1);
                    self.parents[next as usize] = std::mem::replace(&mut vertex, next);
                }
            }
        }
        self.numbers.iter().zip(0..).for_each(|(numbers, vertex)| self.order[numbers[0] as usize] = vertex);
    }

    /// The depth-first forest that takes its roots in this order.
    fn search(edges: &mut Scanner, order: Vec<u32>, orient: fn([u32; 2]) -> [u32; 2]) -> io::Result<Self> {
        let mut forest = Self::of_roots(order);
        let (mut crossing, mut has_changed) = (Vec::new(), true);
        while std::mem::take(&mut has_changed) {
            edges.scan(false, |block| {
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
    numbers.into_iter().zip(0..).for_each(|([_, post], vertex)| order[vertices - 1 - post as usize] = vertex);

    edges.phase("second search");
    let Forest { parents: mut roots, order, .. } = Forest::search(edges, order, |[from, to]| [to, from])?;
    for vertex in order {
        roots[vertex as usize] = roots.get(roots[vertex as usize] as usize).copied().unwrap_or(vertex);
    }
    Ok(roots)
}
