//! A batch of edges in memory, with a tree over all nodes: the in-memory step of the algorithms on disk.

use super::NONE;
use super::sets::Sets;
use crate::prelude::*;

/// Rows of neighbors, with positions of 32 bits.
pub(super) struct Adjacency {
    pub starts: Vec<u32>,
    pub neighbors: Vec<u32>,
}

impl Adjacency {
    /// Groups pairs of a row and a neighbor. In each row those of `first` come first, and order is kept.
    pub fn new(rows: usize, first: impl Iterator<Item = [u32; 2]> + Clone, rest: &[[u32; 2]]) -> Self {
        let row_at = |at: usize| rest.get(at).map_or(0, |pair| pair[0] as usize);
        // A counting sort. A row is counted at `row + 2`, so the sums leave its start at `row + 1`. That is
        // its cursor, which stops at the start of the next row: just what belongs there in the end.
        let mut starts = vec![0_u32; rows + 2];
        for [row, _] in first.clone() {
            starts[row as usize + 2] += 1;
        }
        for at in 0..rest.len() {
            prefetch(&starts, row_at(at + 32) + 2);
            starts[row_at(at) + 2] += 1;
        }
        for row in 1..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut neighbors = vec![0; starts[rows + 1] as usize];
        let mut place = |[row, neighbor]: [u32; 2], ahead: [usize; 2]| {
            prefetch(&starts, ahead[1] + 1);
            prefetch(&neighbors, starts[ahead[0] + 1] as usize);
            neighbors[starts[row as usize + 1] as usize] = neighbor;
            starts[row as usize + 1] += 1;
        };
        for pair in first {
            place(pair, [0; 2]);
        }
        for (at, &pair) in rest.iter().enumerate() {
            place(pair, [row_at(at + 16), row_at(at + 32)]);
        }
        Self { starts, neighbors }
    }
}

/// Marks a node whose component is complete; the other bits are its depth.
const CLOSED: u32 = 1 << 31;
/// Marks the last neighbor of a row.
const LAST: u32 = 1 << 31;

/// Rows that are read once. Each row's start is its cursor, so a search keeps no position on its stack.
struct Cursors(Adjacency);

impl Cursors {
    fn new(mut graph: Adjacency, rows: usize) -> Self {
        for row in 0..rows {
            let end = graph.starts[row + 1];
            if graph.starts[row] == end {
                graph.starts[row] = NONE;
            } else {
                graph.neighbors[end as usize - 1] |= LAST;
            }
        }
        Self(graph)
    }

    #[inline]
    fn next(&mut self, row: u32, marks: &[u32]) -> Option<u32> {
        let cursor = &mut self.0.starts[row as usize];
        let neighbor = *self.0.neighbors.get(*cursor as usize)?;
        if let Some(&soon) = self.0.neighbors.get(*cursor as usize + 4) {
            prefetch(marks, (soon & !LAST) as usize);
        }
        *cursor = if neighbor & LAST == 0 { *cursor + 1 } else { NONE };
        Some(neighbor & !LAST)
    }
}

pub(super) struct Batch {
    /// Each edge as its target and its source.
    reversed: Vec<[u32; 2]>,
    pub room: usize,
    memory: u64,
    parents: Vec<u32>,
    /// Between searches `CLOSED` and the depth. In one, 0 for the unseen and low-link numbers for the open.
    marks: Vec<u32>,
}

impl Batch {
    /// Makes an empty batch. `memory` is for the batch, the sets, and two more bytes a vertex.
    pub fn new(sets: &Sets, memory: u64) -> Self {
        let parents = vec![NONE; sets.vertices()];
        let marks = vec![CLOSED; sets.vertices()];
        let mut batch = Self { reversed: Vec::new(), room: 0, memory, parents, marks };
        batch.discard(sets);
        batch
    }

    /// Starts an empty batch, as large as memory allows now.
    pub fn discard(&mut self, sets: &Sets) {
        let vertices = sets.vertices() as u64;
        let open = sets.open as u64;
        // Beside four arrays and the rows' starts: first the edges twice, then once with the search's stack.
        let free = self.memory.saturating_sub(vertices * 73 / 4);
        let edges = (free / 12).min(free.saturating_sub(4 * open) / 4);
        self.room = edges.clamp((vertices / 8).max(16), 1 << 30) as usize;
        self.reversed = Vec::new();
    }

    #[inline]
    pub fn push(&mut self, [from, to]: [u32; 2]) {
        self.reversed.push([to, from]);
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.reversed.len() >= self.room
    }

    #[inline]
    pub fn depth(&self, node: u32) -> u32 {
        self.marks[node as usize] & !CLOSED
    }

    #[inline]
    pub fn prefetch(&self, node: u32) {
        prefetch(&self.marks, node as usize);
    }

    pub fn solve_without_tree(&mut self, sets: &mut Sets) {
        self.parents.fill(NONE);
        self.solve(sets);
    }

    /// Contracts the cycles of the tree and the batch together, and hangs each node below its deepest
    /// predecessor. Tarjan's search runs against the edges, so components close in topological order.
    pub fn solve(&mut self, sets: &mut Sets) {
        for (parent, node) in self.parents.iter_mut().zip(0..).filter(|(parent, _)| **parent != NONE) {
            let above = sets.node(*parent);
            *parent = if sets.is_open(node) && sets.is_open(above) { above } else { NONE };
        }
        let graph = Adjacency::new(sets.vertices(), std::iter::empty(), &std::mem::take(&mut self.reversed));
        let mut graph = Cursors::new(graph, sets.vertices());
        self.marks.fill(0);
        let mut stack = vec![0; sets.open];
        for root in 0..sets.vertices() as u32 {
            if self.marks[root as usize] == 0 && sets.is_open(root) {
                self.search(&mut graph, root, &mut stack, sets);
            }
        }
        self.discard(sets);
    }

    /// The depth that a node has under the best parent found so far.
    #[inline]
    fn offer(&self, node: u32) -> u32 {
        self.marks.get(self.parents[node as usize] as usize).map_or(CLOSED, |mark| mark + 1)
    }

    /// Runs Tarjan's search from one root. `stack` holds the path from its start, and from its end the nodes that wait
    /// for their component to close. No node is in both parts. `CLOSED` on a node of the path says that it reaches
    /// higher.
    fn search(&mut self, graph: &mut Cursors, root: u32, stack: &mut [u32], sets: &mut Sets) {
        let (mut path, mut waiting, mut clock) = (0, stack.len(), 0);
        // The predecessor that the end of the path is looking at.
        let mut source = root;
        loop {
            if self.marks[source as usize] == 0 {
                clock += 1;
                self.marks[source as usize] = clock;
                stack[path] = source;
                path += 1;
                // A node's edge in the old tree is its first. From here on, its parent is the best so far.
                let old_parent = std::mem::replace(&mut self.parents[source as usize], NONE);
                if old_parent != NONE {
                    source = old_parent;
                    continue;
                }
            } else {
                self.take_in(&mut stack[path - 1], source);
            }
            let node = stack[path - 1] & !CLOSED;
            if let Some(next) = graph.next(node, &self.marks) {
                source = next;
                continue;
            }
            path -= 1;
            if stack[path] == node {
                clock = self.marks[node as usize] - 1;
                waiting += self.close(node, &stack[waiting..], sets);
            } else {
                waiting -= 1;
                stack[waiting] = node;
            }
            if path == 0 {
                return;
            }
            source = node;
        }
    }

    /// Lets the end of the path learn from a predecessor that has been seen.
    #[inline]
    fn take_in(&mut self, end: &mut u32, source: u32) {
        let (node, mark) = (*end & !CLOSED, self.marks[source as usize]);
        if mark < self.marks[node as usize] {
            // An open predecessor, which is in the same component.
            self.marks[node as usize] = mark;
            *end |= CLOSED;
        } else if mark >= self.offer(node) {
            // A closed one, deeper than any so far. An offer includes `CLOSED`, so it is above every open mark.
            self.parents[node as usize] = source;
        }
    }

    /// Closes the component that `node` is the first of, below the deepest parent of any member. Returns how many of
    /// the `waiting` nodes belong to it.
    fn close(&mut self, node: u32, waiting: &[u32], sets: &mut Sets) -> usize {
        let low = self.marks[node as usize];
        let count = waiting.iter().take_while(|&&other| self.marks[other as usize] >= low).count();
        let mut depth = self.offer(node);
        for &member in &waiting[..count] {
            if self.offer(member) > depth {
                depth = self.offer(member);
                self.parents[node as usize] = self.parents[member as usize];
            }
            sets.merge(member, node);
        }
        for &member in &waiting[..count] {
            self.marks[member as usize] = depth;
        }
        self.marks[node as usize] = depth;
        count
    }
}
