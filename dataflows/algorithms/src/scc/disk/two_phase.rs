//! 2P-SCC: for each vertex, a member of its strongly connected component.
//!
//! Zhang et al., section 6. Scans reshape a BR+-tree until no up-edge is left, and one more contracts the paths
//! of the backward edges. A vertex's dlink is the highest ancestor that it reaches in the BR+-tree, and its
//! drank is the depth of that. A pushdown costs its subtree, so a path that is listed from its end takes Θ(n²) time.
//!
//! Departures, without which the construction can stop early or never: an up-edge pushes down the subtree of its
//! target's dlink, which keeps known cycles whole, and the scans go on until the dlinks have settled too.

use std::io;

use super::sets::Sets;
use super::tree::{Step, Tree};
use super::{Access, NONE, Scanner};
use crate::prelude::*;

struct BrTree {
    tree: Tree,
    /// The highest ancestor that each vertex is known to reach, or itself.
    backward: Vec<u32>,
    dlinks: Vec<u32>,
}

impl BrTree {
    /// Whether `top`, which is its own dlink, is an ancestor of the vertex.
    fn is_above(&self, top: u32, vertex: u32) -> bool {
        let mut at = self.dlinks[vertex as usize];
        while self.tree.depth(at) > self.tree.depth(top) {
            at = self.dlinks[self.tree.parent(at) as usize];
        }
        at == top
    }

    /// Applies an edge, and tells whether it moved a subtree.
    fn take(&mut self, [from, to]: [u32; 2]) -> bool {
        let [own, top] = [from, to].map(|end| self.dlinks[end as usize]);
        if own == top || self.tree.depth(own) < self.tree.depth(top) {
            return false;
        }
        if !self.is_above(top, from) {
            self.tree.hang(top, from);
            return true;
        }
        self.keep_higher(from, top);
        false
    }

    fn keep_higher(&mut self, vertex: u32, reached: u32) {
        if self.tree.depth(reached) < self.tree.depth(self.backward[vertex as usize]) {
            self.backward[vertex as usize] = reached;
        }
    }

    /// The paper's update-drank. Returns the number of vertices that are their own dlink.
    fn update_dlinks(&mut self) -> usize {
        let mut on_path = BitSet::new(self.dlinks.len());
        for root in 0..self.dlinks.len() as u32 {
            if self.tree.parent(root) != NONE {
                continue;
            }
            let start = Some(Step::Enter(root));
            let mut walk = start;
            while let Some(step) = walk {
                let (Step::Enter(vertex) | Step::Leave(vertex)) = step;
                on_path.flip(vertex);
                match step {
                    // A later pushdown may have moved the vertex away from what was its ancestor.
                    Step::Enter(_) if !on_path.contains(self.backward[vertex as usize]) => {
                        self.backward[vertex as usize] = self.dlinks[vertex as usize];
                    }
                    Step::Leave(_) if vertex != root => {
                        self.keep_higher(self.tree.parent(vertex), self.backward[vertex as usize]);
                    }
                    _ => {}
                }
                walk = self.tree.after(step, root);
            }
            // From the top down, so that the ancestor that a vertex reaches has its new dlink already.
            for step in std::iter::successors(start, |&step| self.tree.after(step, root)) {
                if let Step::Enter(vertex) = step {
                    let reached = self.backward[vertex as usize];
                    self.dlinks[vertex as usize] = self.dlinks[reached as usize];
                }
            }
        }
        self.backward.copy_from_slice(&self.dlinks);
        self.dlinks.iter().zip(0..).filter(|&(&dlink, vertex)| dlink == vertex).count()
    }
}

pub(super) fn roots(edges: &mut Scanner, vertices: usize) -> io::Result<Vec<u32>> {
    edges.phase("tree construction");
    let themselves = || (0..vertices as u32).collect();
    let mut tree = BrTree { tree: Tree::new(vertices), backward: themselves(), dlinks: themselves() };
    let mut tops = vertices;
    loop {
        let mut has_moved = false;
        edges.scan(Access::Read, &mut |block| {
            for &edge in block.iter() {
                has_moved |= tree.take(edge);
            }
        })?;
        edges.left(vertices);
        edges.moved(&mut tree.tree.moved);
        let tops_before = tops;
        tops = tree.update_dlinks();
        if tops == tops_before && !has_moved {
            break;
        }
    }

    edges.phase("tree search");
    let BrTree { tree, backward, dlinks } = tree;
    drop(backward);
    let mut sets = Sets::new(vertices);
    edges.scan(Access::Read, &mut |block| {
        // With no up-edge left, an edge that keeps its drank leads back to their common dlink.
        for &[from, to] in block.iter().filter(|[from, to]| dlinks[*from as usize] == dlinks[*to as usize]) {
            let top = dlinks[to as usize];
            let mut node = sets.node(from);
            while node != top {
                let above = sets.node(tree.parent(node));
                sets.merge(node, above);
                node = above;
            }
        }
    })?;
    edges.left(sets.open);
    Ok(sets.into_roots())
}
