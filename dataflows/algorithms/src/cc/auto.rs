//! The tuned path: labels each vertex with the smallest vertex of its component.
//!
//! It is the one union-find over all workers of [`components`], on which placing edges stands too. Close to O(m)
//! work, in O(workers) supersteps on any diameter.

use crate::prelude::*;

pub(super) fn labels(mesh: &mut Mesh, edges: EdgeList) -> Vec<VertexId> {
    components::labels(mesh, edges)
}
