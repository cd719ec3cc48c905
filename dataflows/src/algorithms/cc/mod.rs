//! Connected components. Each algorithm labels a worker's vertices with their component's smallest.

mod auto;
pub mod differential;
pub(crate) mod gd;
mod hash_min;
mod live;
mod pieces;
pub(crate) mod single_pivot;
pub(crate) mod sv;

use differential_dataflow::VecCollection;

use crate::Vertex;
use crate::differential::driver::{Edges, Rows, id, once};
use crate::incremental::pure::Differential;
use crate::incremental::{LiveGraph, Maintainer, Value};
use crate::pregel::{EdgeList, Mesh, Partition, VertexId};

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

impl From<Algorithm> for Options {
    fn from(algorithm: Algorithm) -> Self {
        Self { algorithm, ..Self::default() }
    }
}

/// For each of this worker's slots, the smallest vertex of its component. Direction is ignored.
pub fn labels(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<VertexId> {
    match options.algorithm {
        Algorithm::Auto => auto::labels(mesh, edges),
        _ => {
            let mut graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
            labels_of_partition(mesh, &mut graph, options)
        }
    }
}

/// As [`labels`], on an undirected partition, which stays as it is.
pub fn labels_of_partition(mesh: &mut Mesh, graph: &mut Partition, options: &Options) -> Vec<VertexId> {
    match options.algorithm {
        Algorithm::Auto => auto::labels(mesh, graph.undirected_edges()),
        Algorithm::Differential => once(mesh, graph.undirected_edges(), query)
            .into_iter()
            .map(|(_, label)| id(&label.into_vertex()))
            .collect(),
        Algorithm::HashMin => hash_min::labels(mesh, graph),
        Algorithm::SinglePivot => single_pivot::labels(mesh, graph, options.seed),
        Algorithm::Sv => sv::components(mesh, graph).labels,
        Algorithm::Gd => gd::labels(mesh, graph, options.beta, options.seed),
    }
}

/// Keeps the labels current: purely differentially if that is the algorithm, else as `Auto` does.
pub fn maintainer(mesh: &mut Mesh, graph: &LiveGraph, options: &Options) -> Box<dyn Maintainer> {
    match options.algorithm {
        Algorithm::Differential => Differential::start(mesh, graph, query),
        _ => live::Components::start(mesh, graph),
    }
}

fn query<'scope>(edges: Edges<'scope>, vertices: Rows<'scope>) -> Rows<'scope> {
    label_rows(edges.map(|(a, b, _)| (a, b)), vertices)
}

pub(crate) fn label_rows<'scope>(
    edges: VecCollection<'scope, u64, (Vertex, Vertex)>,
    vertices: Rows<'scope>,
) -> Rows<'scope> {
    let own_names = vertices.map(|(vertex, _)| (vertex.clone(), vertex));
    differential::least_labels(edges, own_names).map(|(vertex, label)| (vertex, Value::Vertex(label)))
}
