//! Biconnected components, here called blocks, and with them bridges and cut vertices.

mod auto;
mod block_forest;
mod blocks;
pub mod differential;
mod gd;
mod live;
mod local_stage;
mod single;
mod skeleton;
mod tv;

pub use blocks::Blocks;

use crate::algorithms::cc;
use crate::differential::at_rest::once;
use crate::incremental::repair::Repair;
use crate::incremental::{Maintainer, pure};
use crate::pregel::{EdgeList, Mesh, Partition, VertexId};
use crate::rows::{Row, Shape};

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
    // A row has room for three vertices, so the fourth id is its number.
    let rows = once(mesh, edges, |edges, _| {
        let members = differential::named(differential::memberships(edges.map(|(a, b, _)| (a, b))));
        members.map(|(vertex, (a, b, third))| Row::of([vertex, a, b]).with(third.unwrap_or(VertexId::NONE.0)))
    });
    let rows = rows.into_iter();
    let members = rows.map(|Row { vertices: [id, a, b], number }| (id, [a, b, VertexId(number.0 as u32)]));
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

impl Shown {
    fn shape(self) -> Shape {
        Shape::Vertices(match self {
            Self::Members => 3,
            Self::Bridges => 2,
            Self::CutVertices => 1,
        })
    }
}

/// Keeps the rows current: purely differentially if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options, shown: Shown) -> Maintainer {
    if options.algorithm != Algorithm::Differential {
        return live::LiveBlocks::new(*options, shown).into_maintainer();
    }
    pure::on_ids(mesh, shown.shape(), move |edges, names| {
        let memberships =
            differential::memberships(edges).join_map(names, |_, &block, name| (name.clone(), block));
        match shown {
            Shown::Members => {
                differential::named(memberships).map(|(vertex, (a, b, _))| Row::of([vertex, a, b]))
            }
            Shown::Bridges => differential::named(memberships)
                .flat_map(differential::bridge_of)
                .map(|(a, b)| Row::of([a, b])),
            Shown::CutVertices => differential::in_several(memberships).map(|vertex| Row::of([vertex])),
        }
    })
}

/// Keeps the bridges of a multigraph current.
pub fn single_bridge_maintainer(mesh: &mut Mesh, options: &Options) -> Maintainer {
    maintainer(mesh, options, Shown::Bridges).seen_through(single::SingleBridges::default())
}
