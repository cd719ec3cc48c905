//! The greedy matching: edges of positive weight are taken in order of falling weight, and then of their ends.
//!
//! It has at least half the weight of the best matching, and may have no more: on a path with weights 2, 3
//! and 2 it takes the middle edge alone.

pub mod differential;
mod dominant;
mod live;
mod relay;
mod stages;
mod suitor;

use crate::algorithms::msf::{WeightedEdge, edge_of};
use crate::differential::at_rest::once;
use crate::differential::driver::{EdgesOf, Name, RowsOf, Time, VerticesOf};
use crate::incremental::repair::Repair;
use crate::incremental::{Maintainer, pure};
use crate::pregel::{EdgeList, Mesh};
use crate::rows::{Row, Shape};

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

impl From<Algorithm> for Options {
    fn from(algorithm: Algorithm) -> Self {
        Self { algorithm, ..Self::default() }
    }
}

/// The matched edges whose smaller end this worker owns, sorted. Direction is ignored.
pub fn pairs(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<WeightedEdge> {
    let layout = edges.layout;
    let positive = |edges: EdgeList| edges.into_weighted().filter(|edge| edge.1 > 0.0);
    match options.algorithm {
        Algorithm::Auto => stages::pairs(mesh, edges),
        Algorithm::Dominant => dominant::pairs(mesh, layout, positive(edges), options),
        Algorithm::Differential => once(mesh, edges, query).into_iter().map(edge_of).collect(),
    }
}

/// Keeps the matching current: purely differentially if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options) -> Maintainer {
    match options.algorithm {
        // Ties fall by name, so the edges carry their ends' names.
        Algorithm::Differential => pure::on_names(mesh, Shape::Weighted, query),
        _ => live::Partners::new(*options).into_maintainer(),
    }
}

fn query<'scope, T: Time, N: Name + From<u32>>(
    edges: EdgesOf<'scope, T, N>,
    _: VerticesOf<'scope, T, N>,
) -> RowsOf<'scope, T, N> {
    differential::greedy_matching(edges.filter(|edge| edge.2.0 > 0.0))
        .map(|(a, b, weight)| Row::of([a, b]).with(weight.0))
}
