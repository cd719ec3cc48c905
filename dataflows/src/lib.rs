//! The superstep engine and the graph dataflows behind `tidegraph`. Nothing here reads a file or prints.
//!
//! Depend on `tidegraph`, which re-exports the stable parts. The rest is public only so that `tidegraph`
//! can reach it, and may change in any release.

pub mod bcc;
pub mod cc;
pub mod coloring;
mod contraction;
mod homes;
pub mod live;
pub mod local;
pub mod matching;
pub mod msf;
mod operators;
pub mod pregel;
pub mod relabel;
pub mod scc;
mod serial;
pub mod sorting;
mod subgraph;
pub mod tree;
mod vertex;

pub use vertex::{Token, Vertex};
