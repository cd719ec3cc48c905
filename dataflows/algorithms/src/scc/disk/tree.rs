//! A spanning forest whose subtrees can be moved, with exact depths.

use super::NONE;

#[derive(Clone, Copy)]
struct Node {
    parent: u32,
    depth: u32,
    first_child: u32,
    next: u32,
    previous: u32,
}

pub(super) struct Tree {
    nodes: Vec<Node>,
    /// How often a node has been given a new depth.
    pub moved: u64,
}

/// A step of a walk round a subtree.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    Enter(u32),
    Leave(u32),
}

impl Tree {
    /// A forest in which every vertex is a root.
    pub fn new(vertices: usize) -> Self {
        let root = Node { parent: NONE, depth: 0, first_child: NONE, next: NONE, previous: NONE };
        Self { nodes: vec![root; vertices], moved: 0 }
    }

    fn at(&mut self, node: u32) -> &mut Node {
        &mut self.nodes[node as usize]
    }

    #[inline]
    pub fn depth(&self, node: u32) -> u32 {
        self.nodes[node as usize].depth
    }

    #[inline]
    pub fn parent(&self, node: u32) -> u32 {
        self.nodes[node as usize].parent
    }

    /// The step after this one, in the walk round the subtree of `top`.
    pub fn after(&self, step: Step, top: u32) -> Option<Step> {
        let (Step::Enter(id) | Step::Leave(id)) = step;
        let node = self.nodes[id as usize];
        match step {
            Step::Enter(_) if node.first_child == NONE => Some(Step::Leave(id)),
            Step::Enter(_) => Some(Step::Enter(node.first_child)),
            Step::Leave(_) if id == top => None,
            Step::Leave(_) if node.next == NONE => Some(Step::Leave(node.parent)),
            Step::Leave(_) => Some(Step::Enter(node.next)),
        }
    }

    fn cut(&mut self, node: u32) {
        let Node { parent, next, previous, .. } = *self.at(node);
        if previous != NONE {
            self.at(previous).next = next;
        } else if parent != NONE {
            self.at(parent).first_child = next;
        }
        if next != NONE {
            self.at(next).previous = previous;
        }
    }

    /// The paper's pushdown: moves a subtree below a node that is not in it.
    pub fn hang(&mut self, node: u32, parent: u32) {
        self.cut(node);
        let next = std::mem::replace(&mut self.at(parent).first_child, node);
        if next != NONE {
            self.at(next).previous = node;
        }
        *self.at(node) = Node { parent, next, previous: NONE, ..*self.at(node) };
        let mut walk = Some(Step::Enter(node));
        while let Some(step) = walk {
            if let Step::Enter(below) = step {
                self.at(below).depth = self.depth(self.parent(below)) + 1;
                self.moved += 1;
            }
            walk = self.after(step, node);
        }
    }

    /// Removes a node, and gives its children to one of its ancestors.
    pub fn dissolve(&mut self, node: u32, ancestor: u32) {
        self.cut(node);
        while self.at(node).first_child != NONE {
            let child = self.at(node).first_child;
            self.hang(child, ancestor);
        }
    }
}
