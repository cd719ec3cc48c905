//! A change to a graph, by name and by slot.

use serde::{Deserialize, Serialize};

use crate::pregel::Slot;
use crate::rows::Vertex;

/// One change to a graph. A vertex exists while it has an edge or is declared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Update {
    /// Adds the edge, or sets its weight. In a multigraph it adds one more.
    AddEdge(Vertex, Vertex, f64),
    /// Removes the edge, however often it was added. In a multigraph it removes one: the one that counts least.
    RemoveEdge(Vertex, Vertex),
    /// Declares a vertex.
    AddVertex(Vertex),
    /// Removes a vertex and its edges.
    RemoveVertex(Vertex),
    /// In a multigraph, removes one edge of this weight. In any other graph it is `RemoveEdge`.
    RemoveWeightedEdge(Vertex, Vertex, f64),
}

impl Update {
    /// Adds an edge of weight 1.
    pub fn add(source: impl Into<Vertex>, target: impl Into<Vertex>) -> Self {
        Self::AddEdge(source.into(), target.into(), 1.0)
    }

    /// Removes an edge.
    pub fn remove(source: impl Into<Vertex>, target: impl Into<Vertex>) -> Self {
        Self::RemoveEdge(source.into(), target.into())
    }

    /// The ends of its edge, if it is about one.
    #[doc(hidden)]
    pub fn edge_mut(&mut self) -> Option<[&mut Vertex; 2]> {
        match self {
            Self::AddEdge(a, b, _) | Self::RemoveEdge(a, b) | Self::RemoveWeightedEdge(a, b, _) => {
                Some([a, b])
            }
            Self::AddVertex(_) | Self::RemoveVertex(_) => None,
        }
    }

    /// A vertex's own update has it at both ends.
    #[inline]
    pub(super) fn ends(&self) -> [&Vertex; 2] {
        match self {
            Self::AddEdge(a, b, _) | Self::RemoveEdge(a, b) | Self::RemoveWeightedEdge(a, b, _) => [a, b],
            Self::AddVertex(vertex) | Self::RemoveVertex(vertex) => [vertex, vertex],
        }
    }

    #[inline]
    pub(super) fn adds(&self) -> bool {
        matches!(self, Self::AddEdge(..) | Self::AddVertex(_))
    }

    #[inline]
    pub(super) fn action(&self) -> Action {
        match *self {
            // Adding zero turns -0 into 0, so that equal weights tie.
            Self::AddEdge(_, _, weight) => Action::AddEdge(weight + 0.0),
            Self::RemoveEdge(..) => Action::RemoveEdge,
            Self::RemoveWeightedEdge(_, _, weight) => Action::RemoveWeightedEdge(weight + 0.0),
            Self::AddVertex(_) => Action::AddVertex,
            Self::RemoveVertex(_) => Action::RemoveVertex,
        }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Action {
    AddEdge(f64),
    RemoveEdge,
    RemoveWeightedEdge(f64),
    AddVertex,
    RemoveVertex,
}

/// An update as its home gets it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Step {
    pub action: Action,
    pub ends: [Slot; 2],
    /// Its place in the batch.
    pub position: usize,
}
