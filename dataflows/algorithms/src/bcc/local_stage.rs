//! Finds the blocks of one worker's own edges, and a smaller graph in which they merge as they do in the whole.
//!
//! A local block can grow only if it lies on a path between two shared vertices. Those paths enter and leave
//! it at its ports, so a ring through the ports can stand for it, or one edge if there are two. A line of such
//! edges merges whole or not at all, and two edges can stand for it.

use super::blocks::{EMPTY, Least, united};
use crate::prelude::*;

/// An edge, and the smallest vertices of what it stands for.
pub(super) type StandIn = (Ends, Least);

const NONE: u32 = u32::MAX;

pub(super) struct Stage {
    pub local: Subgraph,
    pub blocks: LocalBlocks,
}

/// Blocks with two ports each, end to end.
struct Line {
    bottom: u32,
    middle: Option<u32>,
    top: u32,
    least: Least,
}

/// For each block that can grow, the position of the remaining edge whose block it then becomes.
pub(super) type Witnesses = Vec<(u32, u32)>;

impl Stage {
    /// Finds the blocks of this worker's edges. Unless one worker has the whole graph, this takes two supersteps.
    pub fn new(mesh: &mut Mesh, layout: Layout, ends: Vec<Ends>, is_whole: bool) -> Self {
        mesh.phase("solve locally");
        let own = ends.iter().copied();
        let mut local =
            if is_whole { Subgraph::closed(layout, own) } else { Subgraph::new(mesh, layout, own) };
        let graph = local.undirected(ends);
        // With a shared vertex as the root, the way up from any block leads to one. A block is then between
        // two shared vertices exactly if there is one at or below a member other than its head.
        let shared = (0..graph.rows()).filter(|&vertex| local.is_shared(vertex));
        Self { blocks: LocalBlocks::new(&graph, shared), local }
    }

    /// The edges that remain, given each block's least vertices.
    pub fn remainder(&self, least: &[Least]) -> (Vec<StandIn>, Witnesses) {
        let (ports, branches) = self.ports();
        let mut edges = Vec::new();
        let mut witnesses = Vec::new();
        let mut lines = Vec::<Line>::new();
        let mut in_lines = Vec::new();
        // By vertex: the last line that reached up to it. Blocks come from the bottom up, and lines grow so.
        let mut line_below = vec![NONE; self.local.vertices()];
        for (block, &head) in (0..).zip(&self.blocks.heads) {
            let own = least[block as usize];
            match *ports.row(block) {
                // No path between shared vertices crosses it, so it is final.
                [] => {}
                [port] => {
                    let mut line = line_below[port as usize];
                    // A line goes on through a port only if no path can turn off there.
                    if line != NONE && branches[port as usize] == 1 && !self.local.is_shared(port) {
                        let longer = &mut lines[line as usize];
                        longer.middle = Some(port);
                        longer.top = head;
                        longer.least = united(longer.least, own);
                    } else {
                        line = lines.len() as u32;
                        lines.push(Line { bottom: port, middle: None, top: head, least: own });
                    }
                    line_below[head as usize] = line;
                    in_lines.push((block, line));
                }
                ref several => {
                    // In order of ids, so that most of the ring's edges stay inside one worker's range.
                    let (lower, higher) = several.split_at(several.partition_point(|&port| port < head));
                    let ring = lower.iter().chain([&head]).chain(higher).map(|&port| self.local.id(port));
                    let first = edges.len();
                    edges.extend(ring.clone().zip(ring.cycle().skip(1)).map(|(a, b)| ([a, b], EMPTY)));
                    edges[first].1 = own;
                    witnesses.push((block, first as u32));
                }
            }
        }
        // A line's second edge stands for no vertex, and so learns of a block only if it merges with the first.
        let mut last_edges = Vec::with_capacity(lines.len());
        for Line { bottom, middle, top, least } in lines {
            let edge = |a, b| [self.local.id(a), self.local.id(b)];
            match middle {
                Some(middle) => {
                    edges.push((edge(bottom, middle), least));
                    edges.push((edge(middle, top), EMPTY));
                }
                None => edges.push((edge(bottom, top), least)),
            }
            last_edges.push(edges.len() as u32 - 1);
        }
        witnesses.extend(in_lines.into_iter().map(|(block, line)| (block, last_edges[line as usize])));
        (edges, witnesses)
    }

    /// For each block its ports but for the head, ascending; and for each vertex, the blocks with ports that
    /// it heads.
    fn ports(&self) -> (Csr<u32>, Vec<u8>) {
        let LocalBlocks { of, heads } = &self.blocks;
        let mut has_port = vec![false; heads.len()];
        let mut branches = vec![0_u8; of.len()];
        let vertices = 0..of.len() as u32;
        for vertex in vertices.clone().filter(|&vertex| self.local.is_shared(vertex)) {
            let block = of[vertex as usize];
            if block != LocalBlocks::ROOT {
                has_port[block as usize] = true;
            }
        }
        // The head of a block with a port is a port of the block above. That has a higher number, so one
        // pass carries this to the root.
        for (block, &head) in heads.iter().enumerate() {
            if has_port[block] {
                branches[head as usize] = branches[head as usize].saturating_add(1);
                let above = of[head as usize];
                if above != LocalBlocks::ROOT {
                    has_port[above as usize] = true;
                }
            }
        }
        let ports: Vec<u32> = vertices
            .filter(|&vertex| branches[vertex as usize] > 0 || self.local.is_shared(vertex))
            .collect();
        (Csr::group(heads.len(), &ports, |&port| [(of[port as usize], port)]), branches)
    }
}
