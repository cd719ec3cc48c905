//! Strongly connected components with the edges on disk, and a few words for each vertex in memory.
//!
//! Zhang, Yu, Qin, Chang and Lin, "I/O Efficient: Computing SCCs in Massive Graphs". These are algorithms for
//! one worker. Each sequential scan of the edges is one superstep.

mod batch;
mod batched;
mod contracting;
mod depth_first;
mod reduction;
mod sets;
mod single_phase;
mod tree;
mod two_phase;

use std::io;

use tidegraph_engine::scanner::Access;
pub use tidegraph_engine::scanner::{BLOCK, BYTES_PER_VERTEX, EdgeFile, MOST_VERTICES, Scan, Scanner};

const NONE: u32 = u32::MAX;

/// A way to find strongly connected components with the edges on disk. All give the same labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// 1PB-SCC: `SinglePhase`, with the edges taken in batches that fill the free memory. The fastest.
    #[default]
    SinglePhaseBatched,
    /// 1P-SCC: reshapes one tree and contracts its cycles, edge by edge.
    SinglePhase,
    /// 2P-SCC: builds a tree without up-edges, then searches it.
    TwoPhase,
    /// DFS-SCC: two semi-external depth-first searches.
    DepthFirst,
    /// EM-SCC: contracts the cycles inside each part of the file. `SinglePhaseBatched` takes over if it stalls.
    Contraction,
}

/// The choice of algorithm, and the optimizations of the single-phase ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// Rewrite the file without the edges inside components, once one has 0.5% of the vertices and
    /// that saves blocks. On by default.
    pub early_acceptance: bool,
    /// Drop the nodes whose depth shows them to be on no cycle. On by default.
    pub early_rejection: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { algorithm: Algorithm::default(), early_acceptance: true, early_rejection: true }
    }
}

impl Algorithm {
    /// The least memory in which this one works.
    #[doc(hidden)]
    pub fn bytes_per_vertex(self) -> u64 {
        match self {
            Self::SinglePhaseBatched | Self::Contraction => 23,
            Self::SinglePhase => 27,
            Self::TwoPhase | Self::DepthFirst => BYTES_PER_VERTEX,
        }
    }
}

/// What a run found.
pub struct Components {
    /// For each vertex, a member of its component: the same for all its members.
    pub roots: Vec<u32>,
    /// Whether `Contraction` stopped making progress, so that `SinglePhaseBatched` finished the graph.
    pub handed_over: bool,
}

/// Finds the components of the vertices below `vertices`, with `memory` bytes for its arrays. The file may be
/// rewritten.
pub fn components(
    edges: &mut Scanner,
    vertices: usize,
    memory: u64,
    options: &Options,
) -> io::Result<Components> {
    let mut handed_over = false;
    let roots = match options.algorithm {
        Algorithm::DepthFirst => depth_first::roots(edges, vertices)?,
        Algorithm::TwoPhase => two_phase::roots(edges, vertices)?,
        Algorithm::SinglePhase => single_phase::roots(edges, vertices, options)?,
        algorithm => {
            let mut sets = sets::Sets::new(vertices);
            let is_em = algorithm == Algorithm::Contraction;
            if !(is_em && contracting::contract(edges, &mut sets, memory)?) {
                handed_over = is_em;
                batched::contract(edges, &mut sets, memory, options)?;
            }
            sets.into_roots()
        }
    };
    Ok(Components { roots, handed_over })
}
