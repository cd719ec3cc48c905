//! Strongly connected components. Each algorithm labels a worker's vertices with their component's smallest.

mod auto;
mod coloring;
mod condensation;
pub mod disk;
mod giant;
mod local_stage;
mod min_label;
mod multi_label;
mod pivots;
mod remainder;
mod trim;

pub use condensation::{condensation, layers};

use crate::prelude::*;

/// A way to find strongly connected components. All give the same labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// One pivot for the giant component, and Tarjan's search inside each worker. The fastest.
    #[default]
    Auto,
    /// Rounds of trimming, a forward traversal that colors, and a backward one inside each color.
    Coloring,
    /// Rounds of forward and backward smallest labels, which split the graph into subgraphs.
    MinLabel,
    /// Searches both ways from several random vertices of each subgraph, then `MinLabel`.
    MultiLabel,
    /// A purely differential dataflow.
    Differential,
}

/// The choice of algorithm and its optimizations. An algorithm ignores those that are not its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// For `MinLabel` and `MultiLabel`: before each round, remove vertices without incoming or without
    /// outgoing edges until none is left.
    pub trim: bool,
    /// For `Coloring`: look for the giant component from one random vertex first.
    pub pivot: bool,
    /// For `MultiLabel`: the sources in each subgraph, from 1 to 64.
    pub labels: u32,
    /// For `MinLabel` and `MultiLabel`: each subgraph of fewer vertices is solved by one worker.
    pub subgraph_threshold: Option<u64>,
    /// For `Coloring`: one worker finishes a backward traversal once it is within `serial_threshold`, or
    /// without that within five million edges.
    pub serial_backward: bool,
    /// For `serial_backward`: a threshold of its own, which leaves the rest of the graph to the workers.
    pub backward_threshold: Option<u64>,
    /// For `Coloring`: one worker finishes the graph once at most this many edges are left. For `Auto`: the most
    /// edges that one worker may finish.
    pub serial_threshold: Option<u64>,
    /// Fixes every random choice.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Auto,
            trim: false,
            pivot: false,
            labels: 10,
            subgraph_threshold: None,
            serial_backward: false,
            backward_threshold: None,
            serial_threshold: None,
            seed: 0,
        }
    }
}

/// For each of this worker's slots, the smallest vertex of its strongly connected component.
pub fn labels(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<VertexId> {
    let layout = edges.layout;
    let edges = EdgeList::new(layout, edges.ends);
    let mut labels = match options.algorithm {
        Algorithm::Auto => auto::labels(mesh, edges, options),
        Algorithm::Coloring => coloring::labels(mesh, edges, options),
        Algorithm::MinLabel => min_label::labels(mesh, edges, options),
        Algorithm::MultiLabel => multi_label::labels(mesh, edges, options),
        Algorithm::Differential => tidegraph_differential::scc::at_rest(mesh, edges),
    };
    mesh.phase("name components");
    name_by_smallest(mesh, layout, &mut labels);
    labels
}
