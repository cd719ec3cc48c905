//! Connected components. Each algorithm labels a worker's vertices with their component's smallest.
//!
//! The tuned path is the engine's one union-find over all workers, [`components`]: close to O(m) work, in O(workers)
//! supersteps on any diameter.

pub(crate) mod gd;
mod hash_min;
mod levels;
mod profile;
pub(crate) mod single_pivot;
pub(crate) mod sv;

pub use levels::{Level, labels_by_threshold};
pub use profile::{Profile, profiles};

use crate::prelude::*;

/// A way to find connected components. All give the same labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Union-find in each worker. The fastest, on any diameter.
    #[default]
    Auto,
    /// Spreads the smallest id; a superstep for each hop of the diameter.
    HashMin,
    /// Floods the giant component from one random vertex, then runs Hash-Min on the rest.
    SinglePivot,
    /// Shiloach-Vishkin hooking and shortcutting, in O(log n) supersteps.
    Sv,
    /// Graph decomposition: searches from more and more seeds, whose colors are then merged.
    Gd,
    /// A purely differential dataflow, in O(log n) rounds.
    Differential,
}

impl Algorithm {
    /// What Yan et al. call its first and second run within a larger algorithm.
    pub(crate) fn task_names(self) -> [&'static str; 2] {
        match self {
            Self::HashMin => ["HashMin", "HashMin2"],
            Self::Sv => ["S-V", "S-V2"],
            Self::SinglePivot => ["SinglePivot", "SinglePivot2"],
            Self::Gd => ["GD", "GD2"],
            Self::Auto | Self::Differential => ["CC", "CC2"],
        }
    }
}

/// The choice of algorithm and its settings.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// For [`Algorithm::Gd`]: the factor, above 1, by which the seeds grow in each superstep.
    pub beta: f64,
    /// Fixes every random choice.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { algorithm: Algorithm::Auto, beta: 2.0, seed: 0 }
    }
}

/// For each of this worker's slots, the smallest vertex of its component. Direction is ignored.
pub fn labels(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<VertexId> {
    match options.algorithm {
        Algorithm::Auto => components::labels(mesh, edges),
        _ => {
            let mut graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
            labels_of_partition(mesh, &mut graph, options)
        }
    }
}

/// As [`labels`], on an undirected partition, which stays as it is.
pub fn labels_of_partition(mesh: &mut Mesh, graph: &mut Partition, options: &Options) -> Vec<VertexId> {
    match options.algorithm {
        Algorithm::Auto => components::labels(mesh, graph.undirected_edges()),
        Algorithm::Differential => tidegraph_differential::cc::at_rest(mesh, graph.undirected_edges()),
        Algorithm::HashMin => hash_min::labels(mesh, graph, vec![VertexId::NONE; graph.layout().owned()]),
        Algorithm::SinglePivot => single_pivot::labels(mesh, graph, options.seed),
        Algorithm::Sv => sv::labels_and_forest(mesh, graph).0,
        Algorithm::Gd => gd::labels(mesh, graph, options.beta, options.seed),
    }
}
