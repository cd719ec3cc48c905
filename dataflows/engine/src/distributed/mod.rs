//! Steps that the workers take together, whatever the problem: placing edges, sorting, looking up, and finishing
//! on the leader.

pub mod components;
pub mod incremental;
pub mod lasting;
pub mod placement;
pub mod relabel;
pub mod serial;
pub mod sorting;
pub mod subgraph;

/// The two ends of an edge.
pub type Ends = [crate::pregel::VertexId; 2];
