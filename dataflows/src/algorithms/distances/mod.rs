//! Distances from some sources along the edges' direction, as a differential dataflow and under updates.
//! [`tree::bfs`](crate::tree::bfs) is the superstep program.

pub mod differential;
mod live;

use crate::differential::at_rest::once;
use crate::differential::driver::{self, EdgesOf, Name, RowsOf, Time, VerticesOf};
use crate::incremental::repair::Repair;
use crate::incremental::{Maintainer, pure};
use crate::pregel::{EdgeList, Mesh, VertexId};
use crate::rows::{Row, Shape, Vertex};

/// This worker's vertices that are reached, in order, with their distances.
pub fn by_dataflow(mesh: &mut Mesh, edges: EdgeList, sources: &[VertexId]) -> Vec<(VertexId, u32)> {
    let rows =
        once(mesh, edges, |edges, vertices| query(edges, vertices, sources.iter().map(|id| id.0).collect()));
    rows.into_iter().map(|row| (row.vertices[0], row.number.0 as u32)).collect()
}

/// Keeps the distances current, purely differentially or by repairs. A source counts while it is in the graph.
pub fn maintainer(mesh: &mut Mesh, mut sources: Vec<Vertex>, is_differential: bool) -> Maintainer {
    sources.sort_unstable();
    if is_differential {
        pure::maintainer(
            mesh,
            Shape::Counted,
            driver::query(|edges, vertices| query(edges, vertices, sources)),
        )
    } else {
        live::Distances::new(sources).into_maintainer()
    }
}

/// `sources` are sorted.
fn query<'scope, T: Time, N: Name + From<u32>>(
    edges: EdgesOf<'scope, T, N>,
    vertices: VerticesOf<'scope, T, N>,
    sources: Vec<N>,
) -> RowsOf<'scope, T, N> {
    let present = vertices.filter(move |vertex| sources.binary_search(vertex).is_ok());
    differential::distances(edges.map(|(from, to, _)| (from, to)), present)
        .map(|(vertex, distance)| Row::of([vertex]).with(distance))
}
