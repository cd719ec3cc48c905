//! A forest whose edges come and go, and which finds the heaviest edge on a path, all in amortized O(log n).
//!
//! Sleator and Tarjan, "A Data Structure for Dynamic Trees", with splay trees. Each edge is a node between those of
//! its ends, so that turning a path round moves no weight.

use crate::graph::flat_map::FlatMap;
use crate::prelude::*;

const NONE: u32 = u32::MAX;

/// An edge, with its ends in vertex order and a weight by which the lightest is the best.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Edge {
    pub ends: [Slot; 2],
    pub cost: f64,
}

impl Edge {
    #[inline]
    pub fn is_lighter(&self, other: &Self, names: &[Vertex]) -> bool {
        let named = |edge: &Self| edge.ends.map(|end| &names[end]);
        self.cost < other.cost || self.cost == other.cost && named(self) < named(other)
    }
}

/// A node of a splay tree, which holds one path in order from its top. The vertex in slot s is node 2s, and edge k is
/// node 2k + 1.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Node {
    /// Its parent in the splay tree, or for that tree's root the path parent.
    parent: u32,
    children: [u32; 2],
    /// The heaviest edge below it in its splay tree.
    heaviest: u32,
    /// Whether all below it is yet to be turned round.
    is_reversed: bool,
}

const ALONE: Node = Node { parent: NONE, children: [NONE; 2], heaviest: NONE, is_reversed: false };
const UNUSED: Edge = Edge { ends: [NO_SLOT; 2], cost: 0.0 };

#[derive(Default, Serialize, Deserialize)]
pub(super) struct LinkCutForest {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    free: Vec<u32>,
    /// From an edge's ends, in order of slots, to its number.
    numbers: FlatMap<u32>,
    stack: Vec<u32>,
    /// The rotations that the caller has not paid for yet.
    pub work: usize,
}

fn key([a, b]: [Slot; 2]) -> u64 {
    u64::from(a.min(b).0) << 32 | u64::from(a.max(b).0)
}

impl LinkCutForest {
    /// Makes room for so many vertices, and for the edges of a forest on them.
    pub fn grow(&mut self, slots: usize) {
        grow_to(&mut self.nodes, 2 * slots, ALONE);
    }

    /// Replaces the forest with one in which each vertex may have a parent, over an edge.
    pub fn reset(&mut self, count: usize, children: impl Iterator<Item = (Slot, Edge)>) {
        self.nodes.fill(ALONE);
        self.edges.clear();
        self.free.clear();
        self.numbers = FlatMap::new(count, 0);
        for (child, edge) in children {
            self.hang(child, edge);
        }
    }

    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| edge.ends[0] != NO_SLOT)
    }

    #[inline]
    pub fn find(&self, ends: [Slot; 2]) -> Option<&Edge> {
        self.numbers.get(key(ends)).map(|number| &self.edges[number as usize])
    }

    /// Hangs a root, which is the root of its splay tree too, under the edge's other end.
    fn hang(&mut self, child: Slot, edge: Edge) {
        let number = self.free.pop().unwrap_or(self.edges.len() as u32);
        match self.edges.get_mut(number as usize) {
            Some(place) => *place = edge,
            None => self.edges.push(edge),
        }
        self.numbers.update(key(edge.ends), |_| Some(number));
        let parent = edge.ends[usize::from(edge.ends[0] == child)];
        self.nodes[2 * number as usize + 1] = Node { parent: 2 * parent.0, heaviest: number, ..ALONE };
        self.nodes[2 * child.0 as usize].parent = 2 * number + 1;
    }

    /// Adds an edge between two trees. That of `child` is hung under the other, so let it be the smaller.
    pub fn link(&mut self, names: &[Vertex], child: Slot, edge: Edge) {
        self.make_root(names, 2 * child.0);
        self.access(names, 2 * edge.ends[usize::from(edge.ends[0] == child)].0);
        self.hang(child, edge);
    }

    /// Removes an edge, if the forest has it.
    pub fn cut(&mut self, names: &[Vertex], ends: [Slot; 2]) -> Option<Edge> {
        let number = self.numbers.get(key(ends))?;
        self.numbers.update(key(ends), |_| None);
        let node = 2 * number + 1;
        // With the edge at the end of the path from the root, all of that path is to its left, and its lower end
        // hangs from it as the top of another path.
        self.access(names, node);
        let above = self.nodes[node as usize].children[0];
        self.nodes[above as usize].parent = NONE;
        for end in ends.map(|end| 2 * end.0) {
            self.splay(names, end);
            self.nodes[end as usize].parent = NONE;
        }
        self.free.push(number);
        Some(std::mem::replace(&mut self.edges[number as usize], UNUSED))
    }

    /// The heaviest edge on the path between two distinct vertices, if they are in one tree.
    pub fn heaviest_between(&mut self, names: &[Vertex], [a, b]: [Slot; 2]) -> Option<Edge> {
        self.make_root(names, 2 * a.0);
        self.access(names, 2 * b.0);
        // If the second is in the first's tree, it has taken the first's place at the root of the splay tree.
        let is_connected = self.nodes[2 * a.0 as usize].parent != NONE;
        is_connected.then(|| self.edges[self.nodes[2 * b.0 as usize].heaviest as usize])
    }

    /// Visits the vertices of the path that [`heaviest_between`](Self::heaviest_between) has just found to `end`.
    pub fn visit_path(&mut self, end: Slot, mut visit: impl FnMut(Slot)) {
        self.stack.push(2 * end.0);
        while let Some(node) = self.stack.pop() {
            self.work += 1;
            if node % 2 == 0 {
                visit(Slot(node / 2));
            }
            self.stack.extend(self.nodes[node as usize].children.into_iter().filter(|&child| child != NONE));
        }
    }

    fn make_root(&mut self, names: &[Vertex], node: u32) {
        self.access(names, node);
        self.nodes[node as usize].is_reversed ^= true;
    }

    /// Makes one splay tree of the path from the root to a node, with that node at its root.
    fn access(&mut self, names: &[Vertex], node: u32) {
        let (mut at, mut below) = (node, NONE);
        while at != NONE {
            self.splay(names, at);
            self.nodes[at as usize].children[1] = below;
            self.update(names, at);
            below = at;
            at = self.nodes[at as usize].parent;
        }
        self.splay(names, node);
    }

    /// Which child of its parent in the splay tree a node is, unless it is that tree's root.
    #[inline]
    fn side(&self, node: u32) -> Option<usize> {
        let parent = self.nodes.get(self.nodes[node as usize].parent as usize)?;
        parent.children.iter().position(|&child| child == node)
    }

    #[inline]
    fn update(&mut self, names: &[Vertex], node: u32) {
        let mut heaviest = if node % 2 == 1 { node / 2 } else { NONE };
        for child in self.nodes[node as usize].children {
            let other = self.nodes.get(child as usize).map_or(NONE, |child| child.heaviest);
            if other != NONE
                && (heaviest == NONE
                    || self.edges[heaviest as usize].is_lighter(&self.edges[other as usize], names))
            {
                heaviest = other;
            }
        }
        self.nodes[node as usize].heaviest = heaviest;
    }

    /// Lifts a node above its parent in the splay tree.
    #[inline]
    fn rotate(&mut self, names: &[Vertex], node: u32, side: usize) {
        let parent = self.nodes[node as usize].parent;
        let Node { parent: grandparent, heaviest, .. } = self.nodes[parent as usize];
        if let Some(above) = self.side(parent) {
            self.nodes[grandparent as usize].children[above] = node;
        }
        let inner = std::mem::replace(&mut self.nodes[node as usize].children[1 - side], parent);
        if inner != NONE {
            self.nodes[inner as usize].parent = parent;
        }
        self.nodes[parent as usize].children[side] = inner;
        self.nodes[parent as usize].parent = node;
        self.nodes[node as usize].parent = grandparent;
        self.nodes[node as usize].heaviest = heaviest;
        self.update(names, parent);
    }

    fn splay(&mut self, names: &[Vertex], node: u32) {
        // Reversals are passed down from the root first, so that left and right mean what they say.
        let mut top = node;
        self.stack.push(top);
        while self.side(top).is_some() {
            top = self.nodes[top as usize].parent;
            self.stack.push(top);
        }
        self.work += self.stack.len();
        while let Some(at) = self.stack.pop() {
            if std::mem::take(&mut self.nodes[at as usize].is_reversed) {
                self.nodes[at as usize].children.swap(0, 1);
                for child in self.nodes[at as usize].children.into_iter().filter(|&child| child != NONE) {
                    self.nodes[child as usize].is_reversed ^= true;
                }
            }
        }
        while let Some(side) = self.side(node) {
            let parent = self.nodes[node as usize].parent;
            match self.side(parent) {
                Some(above) if above == side => {
                    self.rotate(names, parent, above);
                    self.rotate(names, node, side);
                }
                Some(above) => {
                    self.rotate(names, node, side);
                    self.rotate(names, node, above);
                }
                None => self.rotate(names, node, side),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The edges on the path between two vertices, by a search that does not go back to `parent`.
    fn path(edges: &[Edge], [from, to]: [Slot; 2], parent: Slot) -> Option<Vec<Edge>> {
        if from == to {
            return Some(Vec::new());
        }
        edges.iter().filter(|edge| edge.ends.contains(&from) && !edge.ends.contains(&parent)).find_map(
            |edge| {
                let next = edge.ends[usize::from(edge.ends[0] == from)];
                Some([vec![*edge], path(edges, [next, to], from)?].concat())
            },
        )
    }

    #[test]
    fn paths_agree_with_a_search() {
        let mut random = fastrand::Rng::with_seed(1);
        let names: Vec<Vertex> = (0..40).map(Vertex::from).collect();
        let (mut forest, mut model) = (LinkCutForest::default(), Vec::new());
        forest.grow(names.len());
        model.extend((1..40).map(|at| Edge { ends: [Slot(at - 1), Slot(at)], cost: 1.0 }));
        forest.reset(model.len(), model.iter().map(|&edge| (edge.ends[1], edge)));
        for _ in 0..4000 {
            let a = random.u32(..40);
            let ends @ [a, b] = [a, (a + random.u32(1..40)) % 40].map(Slot);
            let found = forest.heaviest_between(&names, ends).map(|edge| edge.ends);
            let Some(path) = path(&model, ends, NO_SLOT) else {
                assert!(found.is_none() && forest.cut(&names, ends).is_none());
                model.push(Edge { ends: [a.min(b), a.max(b)], cost: random.u8(..4).into() });
                forest.link(&names, a, model[model.len() - 1]);
                continue;
            };
            assert_eq!(found, path.iter().map(|edge| (edge.cost as u8, edge.ends)).max().map(|edge| edge.1));
            let mut visited = Vec::new();
            forest.visit_path(b, |slot| visited.push(slot));
            assert_eq!(visited.len(), path.len() + 1);
            assert!(path.iter().flat_map(|edge| edge.ends).all(|end| visited.contains(&end)));
            if random.bool() {
                let gone = model.swap_remove(random.usize(..model.len()));
                assert_eq!(forest.cut(&names, gone.ends).map(|edge| edge.cost), Some(gone.cost));
            }
            assert_eq!(forest.edges().count(), model.len());
        }
    }
}
