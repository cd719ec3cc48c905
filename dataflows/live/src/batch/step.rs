//! A change to a graph, between the slots of one worker.

use serde::{Deserialize, Serialize};
use tidegraph_engine::pregel::Slot;
use tidegraph_engine::rows::Update;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Action {
    AddEdge(f64),
    RemoveEdge,
    RemoveWeightedEdge(f64),
    AddVertex,
    RemoveVertex,
}

impl Action {
    #[inline]
    pub fn of(update: &Update) -> Self {
        match *update {
            // Adding zero turns -0 into 0, so that equal weights tie.
            Update::AddEdge(_, _, weight) => Self::AddEdge(weight + 0.0),
            Update::RemoveEdge(..) => Self::RemoveEdge,
            Update::RemoveWeightedEdge(_, _, weight) => Self::RemoveWeightedEdge(weight + 0.0),
            Update::AddVertex(_) => Self::AddVertex,
            Update::RemoveVertex(_) => Self::RemoveVertex,
            _ => unreachable!("the engine is of this crate's version"),
        }
    }
}

/// An update as its home gets it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Step {
    pub action: Action,
    pub ends: [Slot; 2],
    /// Its place in the batch.
    pub position: usize,
}
