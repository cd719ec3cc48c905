//! The tuned path: labels each vertex with a member of its strongly connected component.
//!
//! A dense graph first loses its giant component to one pivot. The edges then go where they have neighbors,
//! each worker solves what it can alone, and the same is done to what remains until one worker can finish
//! it. If the remainder stops shrinking, as in a sparse graph without small cuts, multi-label finishes it;
//! such graphs mostly have a small diameter.

use super::giant::Core;
use super::local_stage::Stage;
use super::{Algorithm, Options, multi_label};
use crate::homes::{Homes, Shrinking, is_dense};
use crate::pregel::{EdgeList, Mesh, VertexId};
use crate::relabel::look_up;

pub(super) fn labels(mesh: &mut Mesh, edges: EdgeList, seed: u64) -> Vec<VertexId> {
    mesh.phase("place");
    let size = Shrinking::start(mesh, edges.ends.len());
    solve(mesh, edges, size, true, seed)
}

/// Each call has at most three quarters of the edges of the one before the last.
fn solve(mesh: &mut Mesh, mut edges: EdgeList, size: Shrinking, try_pivot: bool, seed: u64) -> Vec<VertexId> {
    let layout = edges.layout;
    if size.edges == 0 {
        return layout.ids().collect();
    }
    if try_pivot && is_dense(size.edges, layout) {
        let core = Core::extract(mesh, &mut edges, seed);
        let rest = size.to(mesh, edges.ends.len());
        let labels = solve(mesh, edges, rest.afresh(), !rest.has_stalled(), seed);
        let of_pivot = look_up(mesh, layout, &[core.pivot], &labels)[0];
        let label = |(id, label)| if core.stand_in(id) == core.pivot { of_pivot } else { label };
        return layout.ids().zip(labels).map(label).collect();
    }
    if size.has_stalled() {
        let threshold = u64::from(layout.vertices()) / 8 / mesh.workers().len() as u64;
        let options =
            Options { trim: true, subgraph_threshold: Some(threshold), seed, ..Algorithm::MultiLabel.into() };
        return mesh.task("multi-label", |mesh| multi_label::labels(mesh, edges, &options));
    }
    let ends = mesh
        .task("place", |mesh| Homes::choose(mesh, layout, &edges.ends, size).send(mesh, layout, edges.ends));
    mesh.phase("solve locally");
    let (stage, rest) = Stage::new(mesh, layout, ends);
    let size = size.to(mesh, rest.len());
    let mut labels = solve(mesh, EdgeList::new(layout, rest), size, false, seed);
    mesh.phase("expand");
    stage.finish(mesh, &mut labels);
    labels
}
