//! The greedy matching: edges of positive weight are taken in order of falling weight, and then of their ends.
//!
//! It has at least half the weight of the best matching, and may have no more: on a path with weights 2, 3
//! and 2 it takes the middle edge alone.

mod dominant;
mod relay;
mod stages;
mod suitor;

use crate::msf::WeightedEdge;
use crate::prelude::*;

/// A way to find the matching. All give the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Vertices propose and displace each other, as far as one worker can see in each superstep. The fastest.
    #[default]
    Auto,
    /// In each round, vertices that pick each other as their heaviest neighbor are matched.
    Dominant,
    /// A purely differential dataflow.
    Differential,
}

/// The choice of algorithm and its optimizations. An algorithm ignores those that are not its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// For `Dominant`: remove an edge to a matched vertex only when it is picked.
    pub ecod: bool,
    /// For `Dominant`: one worker finishes once at most this many edges are left.
    pub serial_threshold: Option<u64>,
}

/// The matched edges whose smaller end this worker owns, sorted. Direction is ignored.
pub fn pairs(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<WeightedEdge> {
    match options.algorithm {
        Algorithm::Auto => stages::pairs(mesh, edges),
        Algorithm::Dominant => dominant::pairs(mesh, edges, options),
        Algorithm::Differential => tidegraph_differential::matching::at_rest(mesh, edges),
    }
}
