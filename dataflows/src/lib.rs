//! The superstep engine and the graph dataflows behind `tidegraph`. Nothing here reads a file or prints.
//!
//! Depend on `tidegraph`, which re-exports the stable parts. The rest is public only so that `tidegraph`
//! can reach it, and may change in any release.

mod algorithms;
mod differential;
pub mod distributed;
pub mod incremental;
pub mod local;
pub mod pregel;
pub mod rows;

pub use algorithms::{bcc, cc, coloring, distances, matching, msf, scc, selection, tree};
pub use rows::{Token, Vertex};
