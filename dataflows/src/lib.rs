//! The superstep engine and the graph dataflows behind `tidegraph`, from its four crates. Nothing here reads a file or
//! prints.
//!
//! Depend on `tidegraph`, which re-exports the stable parts. The rest is public only so that `tidegraph`
//! can reach it, and may change in any release.

pub use tidegraph_algorithms as algorithms;
pub use tidegraph_algorithms::tree;
pub use tidegraph_differential as differential;
pub use tidegraph_engine::rows::{Token, Vertex};
pub use tidegraph_engine::{distributed, local, pregel, rows};
pub use tidegraph_live as live;

macro_rules! problems {
    ($($problem:ident),*) => {$(
        /// One problem's algorithms, its differential form and its repair.
        pub mod $problem {
            pub use tidegraph_algorithms::$problem::*;
            pub use tidegraph_differential::$problem as differential;
            pub use tidegraph_live::$problem::*;
        }
    )*};
}
problems!(bcc, cc, coloring, distances, matching, msf, scc);
