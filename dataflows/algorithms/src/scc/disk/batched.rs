//! 1PB-SCC: contracts every strongly connected component into one node.
//!
//! Zhang et al., section 7.3. Each batch of edges is solved in memory together with the tree, which is then
//! rebuilt from longest paths. A scan in which every edge goes down proves that no cycle is left. With b
//! batches, a scan takes O(m + b·n) time.
//!
//! Departures: Tarjan's search stands in for Kosaraju's, a batch whose edges all go down is skipped, and the
//! run ends as soon as all that is left has fitted in one batch.

use std::io;

use super::batch::Batch;
use super::reduction::{Reduction, TreeBuilder};
use super::sets::Sets;
use super::{Options, Scanner};

struct Batches {
    batch: Batch,
    /// Whether the batch has an edge that does not go down.
    is_needed: bool,
    /// The batches that this scan has filled, and those that it had to solve.
    filled: u64,
    solved: u64,
}

impl Batches {
    fn finish_batch(&mut self, sets: &mut Sets) {
        self.filled += 1;
        if std::mem::take(&mut self.is_needed) {
            self.solved += 1;
            self.batch.solve(sets);
        } else {
            self.batch.discard(sets);
        }
    }
}

impl TreeBuilder for Batches {
    #[inline]
    fn edge(&mut self, sets: &mut Sets, [from, to]: [u32; 2]) {
        self.is_needed = self.is_needed || self.batch.depth(from) >= self.batch.depth(to);
        self.batch.push([from, to]);
        if self.batch.is_full() {
            self.finish_batch(sets);
        }
    }

    fn end_of_scan(&mut self, sets: &mut Sets) {
        self.finish_batch(sets);
    }

    fn depth(&self, node: u32) -> u32 {
        self.batch.depth(node)
    }

    fn edges_at_once(&self) -> usize {
        self.batch.room
    }

    #[inline]
    fn prefetch(&self, vertex: u32) {
        if !self.is_needed {
            self.batch.prefetch(vertex);
        }
    }
}

pub(super) fn contract(
    edges: &mut Scanner,
    sets: &mut Sets,
    memory: u64,
    options: &Options,
) -> io::Result<()> {
    edges.phase("batches");
    let mut reduction = Reduction::new(sets, options);
    let mut batches = Batches { batch: Batch::new(sets, memory), is_needed: false, filled: 0, solved: 0 };
    loop {
        batches.filled = 0;
        batches.solved = 0;
        reduction.scan(edges, sets, &mut batches)?;
        if batches.solved == 0 || batches.filled == 1 {
            return Ok(());
        }
    }
}
