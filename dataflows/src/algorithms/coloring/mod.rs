//! Greedy colorings and maximal independent sets.
//!
//! A vertex of color c has no neighbor of that color, and one of every smaller color. Random choices depend
//! on the seed and the vertex, so the result does not depend on the workers.

pub mod differential;
mod greedy;
mod live;
mod luby;

use std::hash::Hash;

use crate::differential::at_rest::once;
use crate::distributed::serial::Allowance;
use crate::incremental::repair::Repair;
use crate::incremental::{Maintainer, pure};
use crate::local::{scramble, stable_hash};
use crate::pregel::{EdgeList, Mesh, Partition, VertexId};
use crate::rows::{Row, Shape, Vertex};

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

impl From<Algorithm> for Options {
    fn from(algorithm: Algorithm) -> Self {
        Self { algorithm, ..Self::default() }
    }
}

/// For each of this worker's slots, its color, from 0. Direction is ignored.
pub fn colors(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<u32> {
    let mut graph =
        mesh.task("partition", |mesh| Partition::undirected(mesh, EdgeList::new(edges.layout, edges.ends)));
    match options.algorithm {
        Algorithm::Auto => {
            greedy::colors(mesh, &graph, Allowance::new(mesh, options.serial_threshold), |degree, id| {
                priority(degree, id, options.seed)
            })
        }
        Algorithm::Luby => luby::colors(mesh, &mut graph, options, u32::MAX),
        Algorithm::Differential => by_dataflow(mesh, &graph, options.seed),
    }
}

/// For each slot of an undirected partition, whether its vertex is in a maximal independent set: no two
/// members are neighbors, and every other vertex has a neighbor among them.
pub fn independent_set(mesh: &mut Mesh, graph: &mut Partition, options: &Options) -> Vec<bool> {
    let colors = match options.algorithm {
        Algorithm::Auto => {
            greedy::colors(mesh, graph, Allowance::new(mesh, options.serial_threshold), |degree, id| {
                priority(!degree, id, options.seed)
            })
        }
        Algorithm::Luby => luby::colors(mesh, graph, options, 1),
        Algorithm::Differential => by_dataflow(mesh, graph, options.seed),
    };
    colors.into_iter().map(|color| color == 0).collect()
}

/// Keeps a coloring current: purely differentially if that is the algorithm, else by repairs. Both are greedy
/// in the same hashed order.
pub fn maintainer(mesh: &mut Mesh, options: &Options) -> Maintainer {
    match options.algorithm {
        Algorithm::Differential => pure_maintainer(mesh, options.seed, Shape::Counted, u32::MAX),
        _ => live::Colors::new(options.seed, false).into_maintainer(),
    }
}

/// Keeps a maximal independent set current: the vertices that [`maintainer`] would give the color 0.
pub fn set_maintainer(mesh: &mut Mesh, options: &Options) -> Maintainer {
    if options.algorithm != Algorithm::Differential {
        return live::Colors::new(options.seed, true).into_maintainer();
    }
    pure_maintainer(mesh, options.seed, Shape::Vertices(1), 0)
}

/// Gives rows to the vertices of the colors up to `last`.
fn pure_maintainer(mesh: &mut Mesh, seed: u64, shape: Shape, last: u32) -> Maintainer {
    let priority = move |name: &Vertex| hashed_priority(seed, name);
    pure::on_ranked_ids(mesh, shape, priority, |edges, names| {
        differential::first_fit(
            edges.map(|(later, earlier)| (earlier, later)),
            names.clone().map(|(id, _)| id),
        )
        .filter(move |&(_, color)| color <= last)
        .join_map(names, |_, &color, name| Row::of([name.clone()]).with(color))
    })
}

fn by_dataflow(mesh: &mut Mesh, graph: &Partition, seed: u64) -> Vec<u32> {
    let rows = once(mesh, graph.undirected_edges(), |edges, vertices| {
        let arcs = edges.flat_map(move |(a, b, _)| differential::earlier_first(seed, (a, b)));
        differential::first_fit(arcs, vertices).map(|(vertex, color)| Row::of([vertex]).with(color))
    });
    rows.into_iter().map(|row| row.number.0 as u32).collect()
}

/// Of two equal ones, the larger name's is the higher.
#[inline]
fn hashed_priority(seed: u64, name: &impl Hash) -> u32 {
    stable_hash(seed, name) as u32
}

/// Distinct for distinct vertices: each step permutes the 32-bit integers.
fn priority(degree: u32, id: VertexId, seed: u64) -> u64 {
    let mix = |bits: u32, factor: u32| (bits ^ (bits >> 16)).wrapping_mul(factor);
    let tie = mix(mix(mix(id.0 ^ scramble(seed, 0) as u32, 0x21f0_aaad), 0x735a_2d97), 1);
    u64::from(degree) << 32 | u64::from(tie)
}

/// Finds the smallest color that is not among some.
#[derive(Default)]
pub(crate) struct Palette(Vec<bool>);

impl Palette {
    /// There are at most `bound` colors in `taken`.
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
