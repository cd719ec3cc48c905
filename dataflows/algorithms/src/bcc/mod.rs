//! Biconnected components, here called blocks, and with them bridges and cut vertices.

mod auto;
mod blocks;
mod gd;
mod local_stage;
mod skeleton;
mod tv;

pub use blocks::Blocks;

use crate::cc;
use crate::prelude::*;

/// A way to find the blocks. All give the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Depth-first search inside each worker. The fastest, on any diameter.
    #[default]
    Auto,
    /// Tarjan-Vishkin: the connected components of a graph of the tree edges.
    Tv,
    /// Vertex labeling, level by level up a breadth-first tree.
    Gd,
    /// A purely differential dataflow.
    Differential,
}

/// The choice of algorithm and its settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// For [`Algorithm::Tv`]: how it finds connected components. The default is Hash-Min.
    pub cc_algorithm: cc::Algorithm,
    /// Fixes every random choice.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { algorithm: Algorithm::Auto, cc_algorithm: cc::Algorithm::HashMin, seed: 0 }
    }
}

/// The blocks of this worker's vertices. Direction is ignored.
pub fn blocks(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Blocks {
    let edges = EdgeList::new(edges.layout, edges.ends);
    let components = |algorithm| cc::Options { seed: options.seed, algorithm, ..cc::Options::default() };
    match options.algorithm {
        Algorithm::Auto => auto::blocks(mesh, edges),
        Algorithm::Differential => {
            let layout = edges.layout;
            let members = tidegraph_differential::bcc::at_rest(mesh, edges);
            Blocks::new(mesh, layout, members.into_iter())
        }
        Algorithm::Gd => gd::blocks(mesh, edges, &components(cc::Algorithm::Gd)),
        Algorithm::Tv => tv::blocks(mesh, edges, &components(options.cc_algorithm)),
    }
}
