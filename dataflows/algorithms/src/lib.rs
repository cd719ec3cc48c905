//! The algorithms for a graph at rest: a folder for each problem, and in it a file for each algorithm.

pub mod bcc;
pub mod cc;
pub mod coloring;
pub mod distances;
pub mod matching;
pub mod msf;
pub mod scc;
pub mod tree;

use tidegraph_engine::prelude;
