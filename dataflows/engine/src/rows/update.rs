//! A change to a graph.

use crate::prelude::*;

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
    #[inline]
    pub fn edge_mut(&mut self) -> Option<[&mut Vertex; 2]> {
        match self {
            Self::AddEdge(a, b, _) | Self::RemoveEdge(a, b) | Self::RemoveWeightedEdge(a, b, _) => {
                Some([a, b])
            }
            Self::AddVertex(_) | Self::RemoveVertex(_) => None,
        }
    }

    /// The ends of its edge, or its vertex twice.
    #[doc(hidden)]
    #[inline]
    pub fn ends(&self) -> [&Vertex; 2] {
        match self {
            Self::AddEdge(a, b, _) | Self::RemoveEdge(a, b) | Self::RemoveWeightedEdge(a, b, _) => [a, b],
            Self::AddVertex(vertex) | Self::RemoveVertex(vertex) => [vertex, vertex],
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn adds(&self) -> bool {
        matches!(self, Self::AddEdge(..) | Self::AddVertex(_))
    }
}

/// Which of an edge's repeated lines counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeats {
    /// The one of least weight.
    Lightest,
    /// The one of greatest weight.
    Heaviest,
}
