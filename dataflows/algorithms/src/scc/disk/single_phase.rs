//! 1P-SCC: for each vertex, a member of its strongly connected component.
//!
//! Zhang et al., sections 7.1 and 7.2. Edge by edge, a backward edge contracts its path in the tree, and an
//! up-edge pushes its target down. A scan that does neither proves that no cycle is left. Each edge may cost
//! the tree's depth, or the size of a subtree, so a path that is listed from its end takes Θ(n²) time.

use std::io;

use super::reduction::{Reduction, TreeBuilder};
use super::sets::Sets;
use super::tree::Tree;
use super::{Options, Scanner};

struct SinglePhase {
    /// The spanning forest. Rejected nodes stay in it: no cycle leads through them, so no path with one is ever
    /// contracted.
    tree: Tree,
    has_changed: bool,
}

impl TreeBuilder for SinglePhase {
    fn edge(&mut self, sets: &mut Sets, [from, to]: [u32; 2]) {
        let tree = &mut self.tree;
        // An edge that goes down changes nothing.
        let Some(rise) = tree.depth(from).checked_sub(tree.depth(to)) else { return };
        self.has_changed = true;
        let mut ancestor = from;
        for _ in 0..rise {
            ancestor = tree.parent(ancestor);
        }
        if ancestor != to {
            // An up-edge. `to` is no ancestor of `from`, so it can hang below it, which turns the edge down.
            tree.hang(to, from);
            return;
        }
        // A backward edge, which closes a cycle with the tree's path from `to` down to `from`.
        let mut node = from;
        while node != to {
            let parent = tree.parent(node);
            tree.dissolve(node, to);
            sets.merge(node, to);
            node = parent;
        }
    }

    fn depth(&self, node: u32) -> u32 {
        self.tree.depth(node)
    }
}

pub(super) fn roots(edges: &mut Scanner, vertices: usize, options: &Options) -> io::Result<Vec<u32>> {
    edges.phase("reshape and contract");
    let mut sets = Sets::new(vertices);
    let mut reduction = Reduction::new(&sets, options);
    let mut state = SinglePhase { tree: Tree::new(vertices), has_changed: true };
    while std::mem::take(&mut state.has_changed) {
        reduction.scan(edges, &mut sets, &mut state)?;
        edges.moved(&mut state.tree.moved);
    }
    Ok(sets.into_roots())
}
