//! EM-SCC: contracts the cycles inside each part of the file, until what is left fits in memory.
//!
//! Cosgaya-Lozano and Zeh's heuristic, as in section 4 of Zhang et al. It never ends on a large acyclic graph,
//! or on cycles that no part holds whole, so this one gives up when a scan removes under 1% of the nodes and of
//! the edges.

use std::io;

use super::batch::Batch;
use super::sets::Sets;
use super::{Access, Scanner};

/// Contracts cycles until the graph fits or progress stalls. Tells whether every component has been contracted.
pub(super) fn contract(edges: &mut Scanner, sets: &mut Sets, memory: u64) -> io::Result<bool> {
    edges.phase("contract parts");
    let mut batch = Batch::new(sets, memory);
    loop {
        let nodes_before = sets.open;
        let edges_before = edges.edges();
        let mut fits = true;
        edges.scan(Access::Rewrite, &mut |block| {
            block.retain_mut(|edge| {
                *edge = edge.map(|end| sets.node(end));
                if edge[0] != edge[1] {
                    batch.push(*edge);
                }
                if batch.is_full() {
                    fits = false;
                    batch.solve_without_tree(sets);
                }
                edge[0] != edge[1]
            });
        })?;
        batch.solve_without_tree(sets);
        edges.left(sets.open);
        let has_stalled = sets.open * 100 > nodes_before * 99 && edges.edges() * 100 > edges_before * 99;
        if fits || has_stalled {
            return Ok(fits);
        }
    }
}
