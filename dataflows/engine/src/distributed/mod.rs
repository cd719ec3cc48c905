//! Steps that the workers take together, whatever the problem: placing edges, sorting, looking up, and finishing
//! on the leader.

pub mod components;
pub mod homes;
pub mod merging;
pub mod relabel;
pub mod serial;
pub mod sorting;
pub mod subgraph;
