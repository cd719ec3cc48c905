//! Steps that the workers take together, whatever the problem: placing edges, sorting, looking up, and finishing
//! on the leader.

pub(crate) mod components;
pub(crate) mod homes;
pub(crate) mod merging;
pub mod relabel;
pub(crate) mod serial;
pub mod sorting;
pub(crate) mod subgraph;
