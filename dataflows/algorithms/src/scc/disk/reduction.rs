//! Early acceptance and early rejection (sections 7.1 and 7.2), which make the file smaller between scans.
//!
//! A cycle has an edge that does not go down at its shallowest node, and one at its deepest. So a node outside
//! the depths of all such edges is on no cycle. That holds for any one numbering of the nodes, but not for
//! depths that change during the scan, so the bounds are gathered on the depths as they were before it. They
//! cost no extra scan, and are used after each one, not after every fifth.
//!
//! Departure: the paper rewrites the file whenever it can, which costs more blocks than it saves if few edges go or
//! few scans follow. Here a sample of the edges decides.

use std::io;

use super::sets::Sets;
use super::{Access, Options, Scanner};
use crate::prelude::*;

/// The edges that are kept from one scan, to tell how many the next would drop.
const SAMPLE: u64 = 2048;

/// What a single-phase algorithm keeps beside the sets.
pub(super) trait TreeBuilder {
    /// Takes an edge between two open nodes.
    fn edge(&mut self, sets: &mut Sets, ends: [u32; 2]);

    fn end_of_scan(&mut self, _: &mut Sets) {}

    fn depth(&self, node: u32) -> u32;

    fn prefetch(&self, _vertex: u32) {}

    /// The number of edges that it solves in memory. A scan with no more that matter is the last.
    fn edges_at_once(&self) -> usize {
        0
    }
}

pub(super) struct Reduction {
    accepts: bool,
    /// The depths before the scan, cut off to save room. Empty without early rejection.
    frozen: Vec<u16>,
    /// Edges that are evenly spaced in the file.
    sample: Vec<[u32; 2]>,
}

impl Reduction {
    pub fn new(sets: &Sets, options: &Options) -> Self {
        let frozen = vec![0; if options.early_rejection { sets.vertices() } else { 0 }];
        Self { accepts: options.early_acceptance, frozen, sample: Vec::new() }
    }

    /// Whether the next scan should rewrite the file. That costs the edges that stay, once, and saves the others in
    /// each later scan. Of those, half as many are expected as there have been.
    fn pays_to_rewrite(&self, edges: &Scanner, sets: &mut Sets, accept: bool, at_once: usize) -> bool {
        let (mut staying, mut mattering) = (0, 0);
        for edge in &self.sample {
            let [from, to] = edge.map(|end| sets.node(end));
            if sets.is_open(from) && sets.is_open(to) {
                staying += usize::from(from != to || !accept);
                mattering += usize::from(from != to);
            }
        }
        let is_last =
            mattering as f64 / self.sample.len().max(1) as f64 * edges.edges() as f64 <= at_once as f64;
        !is_last && (self.sample.len() - staying) * (edges.scans.len() / 2).max(1) > staying
    }

    /// One iteration: shows the tree every edge that still matters, then rejects what it can.
    pub fn scan(
        &mut self,
        edges: &mut Scanner,
        sets: &mut Sets,
        tree: &mut impl TreeBuilder,
    ) -> io::Result<()> {
        const AHEAD: usize = 12;
        let has_large_component = u64::from(sets.largest) * 200 >= sets.vertices() as u64;
        let may_accept = self.accepts && has_large_component;
        let rewrite = self.pays_to_rewrite(edges, sets, may_accept, tree.edges_at_once());
        let accept = may_accept && rewrite;
        let access = if rewrite { Access::Rewrite } else { Access::Read };
        let stride = (edges.edges() / SAMPLE + 1) as usize;
        let mut next_sampled = 0;
        self.sample.clear();
        let mut were_open = BitSet::new(self.frozen.len());
        for (depth, node) in self.frozen.iter_mut().zip(0..).filter(|&(_, node)| sets.is_open(node)) {
            *depth = tree.depth(node).min(u16::MAX.into()) as u16;
            were_open.set(node);
        }
        // The range of depths of the edges that do not go down. No cycle has a node outside it.
        let mut least = u16::MAX;
        let mut most = 0;
        edges.scan(access, &mut |block| {
            let mut kept = 0;
            for at in 0..block.len() {
                if let Some(&ahead) = block.get(at + AHEAD) {
                    for end in ahead {
                        sets.prefetch(end);
                        tree.prefetch(end);
                        prefetch(&self.frozen, end as usize);
                    }
                }
                let [from, to] = block[at].map(|end| sets.node(end));
                let is_open = sets.is_open(from) && sets.is_open(to);
                // Written either way, to spare a branch.
                block[kept] = if accept { [from, to] } else { block[at] };
                kept += usize::from(!rewrite || is_open && (from != to || !accept));
                if is_open && from != to {
                    if !self.frozen.is_empty() && self.frozen[from as usize] >= self.frozen[to as usize] {
                        least = least.min(self.frozen[to as usize]);
                        most = most.max(self.frozen[from as usize]);
                    }
                    tree.edge(sets, [from, to]);
                }
            }
            block.truncate(kept);
            while let Some(&edge) = block.get(next_sampled) {
                self.sample.push(edge);
                next_sampled += stride;
            }
            next_sampled -= kept;
        })?;
        tree.end_of_scan(sets);

        // A node that grew during the scan has stood at the depths of all its parts.
        for part in were_open.iter() {
            let node = sets.node(part);
            if node != part {
                let depths = [part, node].map(|vertex| self.frozen[vertex as usize]);
                least = least.min(depths[0]).min(depths[1]);
                most = most.max(depths[0]).max(depths[1]);
            }
        }
        for node in were_open.iter() {
            if sets.is_open(node) && !(least..=most).contains(&self.frozen[node as usize]) {
                sets.reject(node);
            }
        }
        edges.left(sets.open);
        Ok(())
    }
}
