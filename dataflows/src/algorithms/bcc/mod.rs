//! Biconnected components, here called blocks, and with them bridges and cut vertices.

mod auto;
mod blocks;
pub mod differential;
mod gd;
mod live;
mod local_stage;
mod skeleton;
mod tv;

pub use blocks::Blocks;

use crate::algorithms::cc;
use crate::differential::driver::{id, once, query};
use crate::incremental::pure::Differential;
use crate::incremental::repair::Repairing;
use crate::incremental::{LiveGraph, Maintainer, Value};
use crate::pregel::{EdgeList, Mesh, Partition, VertexId};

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
        Algorithm::Auto.into()
    }
}

impl From<Algorithm> for Options {
    fn from(algorithm: Algorithm) -> Self {
        Self { algorithm, cc_algorithm: cc::Algorithm::HashMin, seed: 0 }
    }
}

/// The blocks of this worker's vertices. Direction is ignored.
pub fn blocks(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Blocks {
    let edges = EdgeList::new(edges.layout, edges.ends);
    let partition =
        |mesh: &mut Mesh, edges| mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
    let components = |algorithm| cc::Options { seed: options.seed, algorithm, ..cc::Options::default() };
    match options.algorithm {
        Algorithm::Auto => auto::blocks(mesh, edges),
        Algorithm::Differential => by_dataflow(mesh, edges),
        Algorithm::Gd => {
            let graph = partition(mesh, edges);
            gd::blocks(mesh, graph, &components(cc::Algorithm::Gd))
        }
        Algorithm::Tv => {
            let graph = partition(mesh, edges);
            tv::blocks(mesh, graph, &components(options.cc_algorithm))
        }
    }
}

fn by_dataflow(mesh: &mut Mesh, edges: EdgeList) -> Blocks {
    let layout = edges.layout;
    // A row has room for three vertices, so the last two ids share one.
    let rows = once(
        mesh,
        edges,
        query(|edges, _| {
            differential::members(edges.map(|(a, b, _)| (a, b))).map(|(vertex, (a, b, third))| {
                let both = u64::from(id(&b).0) << 32 | u64::from(third.as_ref().map_or(VertexId::NONE, id).0);
                (vertex, Value::Pair(Box::new((a, both.into()))))
            })
        }),
    );
    let members = rows.into_iter().map(|(vertex, least)| {
        let (a, both) = least.into_pair();
        let b = VertexId((both.as_integer().expect("two ids") >> 32) as u32);
        (id(&vertex), [id(&a), b, id(&both)])
    });
    Blocks::new(mesh, layout, members)
}

/// The rows that a maintainer gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown {
    /// A vertex and one of its blocks.
    Members,
    /// The ends of a bridge.
    Bridges,
    /// A cut vertex.
    CutVertices,
}

/// Keeps the rows current: purely differentially if that is the algorithm, else by repairs.
pub fn maintainer(
    mesh: &mut Mesh,
    graph: &LiveGraph,
    options: &Options,
    shown: Shown,
) -> Box<dyn Maintainer> {
    if options.algorithm != Algorithm::Differential {
        return Repairing::start(mesh, graph, live::Lists(*options, shown));
    }
    Differential::start(
        mesh,
        graph,
        query(move |edges, _| {
            let edges = edges.map(|(a, b, _)| (a, b));
            match shown {
                Shown::Members => {
                    differential::blocks(edges).map(|(vertex, block)| (vertex, Value::Pair(Box::new(block))))
                }
                Shown::Bridges => differential::bridges(edges).map(|(a, b)| (a, Value::Vertex(b))),
                Shown::CutVertices => {
                    differential::cut_vertices(edges).map(|vertex| (vertex, Value::Nothing))
                }
            }
        }),
    )
}
