//! The tuned path: labels each vertex with a member of its strongly connected component.
//!
//! A dense graph first loses its giant component to one pivot. The edges then go where they have neighbors,
//! each worker solves what it can alone, and the same is done to what remains. Once that is small or stops
//! shrinking, the leader finishes it if it may: O(m) work in all. Otherwise all workers do, from
//! [`pivots`](super::pivots).

use tidegraph_engine::distributed::placement::{Levels, Unplaced, is_dense};

use super::giant::Core;
use super::local_stage::{Stage, solve_closed};
use super::{Options, pivots};
use crate::prelude::*;

pub(super) fn labels(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<VertexId> {
    mesh.phase("place");
    let mut levels = Levels::start(mesh, &edges, Unplaced::Remains, options.serial_threshold);
    without_giants(mesh, &mut levels, edges, options.seed)
}

/// Takes out a giant component on each level, for as long as the graph is dense and that halves its edges.
fn without_giants(mesh: &mut Mesh, levels: &mut Levels, mut edges: EdgeList, seed: u64) -> Vec<VertexId> {
    let layout = edges.layout;
    if levels.has_stalled() || !is_dense(levels.edges, layout) {
        levels.before = None;
        return by_stage(mesh, levels, edges, seed);
    }
    let core = Core::extract(mesh, &mut edges, seed);
    levels.descend(mesh, edges.ends.len());
    let labels = without_giants(mesh, levels, edges, seed);
    let of_pivot = look_up(mesh, layout, &[core.pivot], &labels)[0];
    let label = |(id, label)| if core.stand_in(id) == core.pivot { of_pivot } else { label };
    layout.ids().zip(labels).map(label).collect()
}

fn by_stage(mesh: &mut Mesh, levels: &mut Levels, edges: EdgeList, seed: u64) -> Vec<VertexId> {
    let layout = edges.layout;
    if levels.edges == 0 {
        return layout.ids().collect();
    }
    let Some(placement) = levels.place(mesh, &edges.ends) else { return pivots::labels(mesh, edges, seed) };
    let is_whole = placement.is_one_worker(mesh);
    let ends = placement.send(mesh, layout, edges.ends);
    mesh.phase("solve locally");
    if is_whole {
        let mut labels: Vec<VertexId> = layout.ids().collect();
        solve_closed(mesh, layout, ends, &mut labels);
        return labels;
    }
    let (stage, rest) = Stage::new(layout, Subgraph::new(mesh, layout, ends.iter().copied()), ends);
    levels.descend(mesh, rest.len());
    let mut labels = by_stage(mesh, levels, EdgeList::new(layout, rest), seed);
    mesh.phase("expand");
    stage.finish(mesh, &mut labels);
    labels
}
