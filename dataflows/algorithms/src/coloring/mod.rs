//! Greedy colorings and maximal independent sets.
//!
//! A vertex of color c has no neighbor of that color, and one of every smaller color. Random choices depend
//! on the seed and the vertex, so the result does not depend on the workers.

mod greedy;
mod luby;

use tidegraph_differential::coloring::at_rest;

use self::greedy::First;
use crate::prelude::*;

/// A way to color a graph, or to find an independent set. Each gives its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Greedy in order of degree: the largest first for colors, the smallest for a set. The fastest.
    #[default]
    Auto,
    /// Luby's randomized independent set, once for each color.
    Luby,
    /// A purely differential dataflow, greedy in a hashed order.
    Differential,
}

/// The choice of algorithm and its settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// For `Luby`: one worker finds the remaining sets once at most this many edges are left. For `Auto`: the
    /// most edges that one worker may finish.
    pub serial_threshold: Option<u64>,
    /// Fixes every random choice.
    pub seed: u64,
}

/// For each of this worker's slots, its color, from 0. Direction is ignored.
pub fn colors(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<u32> {
    let mut graph =
        mesh.task("partition", |mesh| Partition::undirected(mesh, EdgeList::new(edges.layout, edges.ends)));
    match options.algorithm {
        Algorithm::Auto => greedy::colors(mesh, &graph, options, First::LargestDegree),
        Algorithm::Luby => luby::colors(mesh, &mut graph, options, u32::MAX),
        Algorithm::Differential => at_rest(mesh, graph.undirected_edges(), options.seed),
    }
}

/// For each slot of an undirected partition, whether its vertex is in a maximal independent set: no two
/// members are neighbors, and every other vertex has a neighbor among them.
pub fn independent_set(mesh: &mut Mesh, graph: &mut Partition, options: &Options) -> Vec<bool> {
    let colors = match options.algorithm {
        Algorithm::Auto => greedy::colors(mesh, graph, options, First::SmallestDegree),
        Algorithm::Luby => luby::colors(mesh, graph, options, 1),
        Algorithm::Differential => at_rest(mesh, graph.undirected_edges(), options.seed),
    };
    colors.into_iter().map(|color| color == 0).collect()
}

/// Finds the smallest color that is not among some.
#[derive(Default)]
pub struct Palette(Vec<bool>);

impl Palette {
    /// The smallest color that is not in `taken`, which has at most `bound` items.
    #[inline]
    pub fn first_free(&mut self, bound: usize, taken: impl Iterator<Item = u32>) -> u32 {
        self.0.clear();
        self.0.resize(bound + 1, false);
        for color in taken {
            self.0[(color as usize).min(bound)] = true;
        }
        self.0[..bound].iter().position(|taken| !taken).unwrap_or(bound) as u32
    }
}
