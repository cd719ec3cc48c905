//! Distances from some sources along the edges' direction, as a differential dataflow and under updates.
//! [`tree::bfs`](crate::tree::bfs) is the superstep program.

pub mod differential;
mod live;

use crate::differential::at_rest::once;
use crate::incremental::repair::Repair;
use crate::incremental::{Maintainer, pure};
use crate::pregel::{EdgeList, Mesh, VertexId};
use crate::rows::{Row, Shape, Vertex};

/// This worker's vertices that are reached, in order, with their distances. `sources` are sorted.
pub fn by_dataflow(mesh: &mut Mesh, edges: EdgeList, sources: &[VertexId]) -> Vec<(VertexId, u32)> {
    let sources: Vec<u32> = sources.iter().map(|id| id.0).collect();
    let rows = once(mesh, edges, |edges, vertices| {
        let sources = vertices.filter(move |id| sources.binary_search(id).is_ok());
        differential::distances(edges.map(|(from, to, _)| (from, to)), sources)
            .map(|(vertex, distance)| Row::of([vertex]).with(distance))
    });
    rows.into_iter().map(|row| (row.vertices[0], row.number.0 as u32)).collect()
}

/// Keeps the distances current, purely differentially or by repairs. A source counts while it is in the graph.
pub fn maintainer(mesh: &mut Mesh, mut sources: Vec<Vertex>, is_differential: bool) -> Maintainer {
    sources.sort_unstable();
    if is_differential {
        pure::on_ids(mesh, Shape::Counted, |edges, names| {
            let present =
                names.clone().flat_map(move |(id, name)| sources.binary_search(&name).ok().map(|_| id));
            differential::distances(edges, present)
                .join_map(names, |_, &distance, name| Row::of([name.clone()]).with(distance))
        })
    } else {
        live::Distances::new(sources).into_maintainer()
    }
}
