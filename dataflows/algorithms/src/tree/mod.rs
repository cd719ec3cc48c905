//! Spanning forests, and the building blocks that work on them.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 5.2. Every worker calls these functions, and gets a value for each of its slots.
//!
//! ```
//! use tidegraph_engine::pregel::*;
//! use tidegraph_algorithms::tree::*;
//!
//! timely::execute_directly(|worker| {
//!     // 1 ─ 0 ─ 2 ─ 3
//!     let mut mesh = Mesh::new(worker, Wire::Auto);
//!     let ends = [[1, 0], [0, 2], [2, 3]].map(|edge| edge.map(VertexId));
//!     let edges = EdgeList::new(mesh.layout(4), ends.to_vec());
//!     let mut graph = Partition::undirected(&mut mesh, edges);
//!     let forest = Forest::by_sv(&mut mesh, &mut graph);
//!     let numbers = forest.number(&mut mesh);
//!     assert_eq!((numbers[2].parent, numbers[2].size), (VertexId(0), 2));
//!     assert!(numbers[2].is_ancestor_of(&numbers[3]) && !numbers[1].is_ancestor_of(&numbers[3]));
//!     let extremes = subtree_extremes(&mut mesh, graph.layout(), &numbers, &[[5, 5], [1, 1], [7, 7], [9, 9]]);
//!     assert_eq!(extremes, [[1, 9], [1, 1], [7, 9], [9, 9]]);
//! });
//! ```

pub(crate) mod auto;
mod extremes;
mod forest;
mod numbering;
mod ranking;
mod search;
mod splitters;
mod tour;

pub use extremes::subtree_extremes;
pub use forest::{Algorithm, Forest};
pub use numbering::Numbers;
pub use ranking::rank_list;
pub use search::{Reached, bfs};
pub use tour::EulerTour;

use crate::prelude::*;

/// The most vertices that a [`Forest`] may have: both arcs of each edge need an id.
pub const MOST_VERTICES: u32 = 2_000_000_000;

/// The numbers of [`Forest::new`]'s forest. `Auto` finds them by a quicker way than [`Forest::number`].
#[doc(hidden)]
pub fn numbers(mesh: &mut Mesh, edges: EdgeList, algorithm: Algorithm) -> Vec<Numbers> {
    match algorithm {
        Algorithm::Auto => auto::numbers(mesh, edges),
        _ => Forest::new(mesh, edges, algorithm).number(mesh),
    }
}
