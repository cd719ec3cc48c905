//! The tuned path: labels each vertex with a member of its strongly connected component.
//!
//! A dense graph first loses its giant component to one pivot. The edges then go where they have neighbors,
//! each worker solves what it can alone, and the same is done to what remains. Once that is small or stops
//! shrinking, the leader finishes it if it may: O(m) work in all. Otherwise all workers do, from
//! [`pivots`](super::pivots).

use tidegraph_engine::distributed::placement::{Placement, RemainderSize, Unplaced, is_dense};

use super::giant::Core;
use super::local_stage::{Stage, solve_closed};
use super::{Options, pivots};
use crate::prelude::*;

pub(super) fn labels(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<VertexId> {
    mesh.phase("place");
    let size = RemainderSize::start(mesh, edges.ends.len());
    let budget = SerialBudget::new(mesh, options.serial_threshold);
    Levels { size, budget, seed: options.seed }.without_giants(mesh, edges)
}

/// What each level passes to the next. A level that does not halve the edges is the last of its kind.
struct Levels {
    size: RemainderSize,
    budget: SerialBudget,
    seed: u64,
}

impl Levels {
    fn without_giants(&mut self, mesh: &mut Mesh, mut edges: EdgeList) -> Vec<VertexId> {
        let layout = edges.layout;
        if self.size.has_stalled() || !is_dense(self.size.edges, layout) {
            self.size = self.size.afresh();
            return self.by_stage(mesh, edges);
        }
        let core = Core::extract(mesh, &mut edges, self.seed);
        self.size = self.size.to(mesh, edges.ends.len());
        let labels = self.without_giants(mesh, edges);
        let of_pivot = look_up(mesh, layout, &[core.pivot], &labels)[0];
        let label = |(id, label)| if core.stand_in(id) == core.pivot { of_pivot } else { label };
        layout.ids().zip(labels).map(label).collect()
    }

    fn by_stage(&mut self, mesh: &mut Mesh, edges: EdgeList) -> Vec<VertexId> {
        let layout = edges.layout;
        if self.size.edges == 0 {
            return layout.ids().collect();
        }
        let placement = mesh.task("place", |mesh| {
            Placement::choose(mesh, layout, &edges.ends, Unplaced::Remains, &mut self.size, &mut self.budget)
        });
        let Some(placement) = placement else { return pivots::labels(mesh, edges, self.seed) };
        let is_whole = placement.is_one_worker(mesh);
        let ends = placement.send(mesh, layout, edges.ends);
        mesh.phase("solve locally");
        if is_whole {
            let mut labels: Vec<VertexId> = layout.ids().collect();
            solve_closed(mesh, layout, ends, &mut labels);
            return labels;
        }
        let (stage, rest) = Stage::new(mesh, layout, ends);
        self.size = self.size.to(mesh, rest.len());
        let mut labels = self.by_stage(mesh, EdgeList::new(layout, rest));
        mesh.phase("expand");
        stage.finish(mesh, &mut labels);
        labels
    }
}
