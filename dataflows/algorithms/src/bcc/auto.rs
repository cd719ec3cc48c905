//! The tuned path: finds the blocks that each vertex is in, by Hopcroft-Tarjan inside each worker.
//!
//! The edges go where they have neighbors, each worker finds the blocks of its own, and the same is done to
//! the smaller graph that stands for them. Once that is small or stops shrinking, the leader finishes it if it
//! may, and else all workers do, by its [`Skeleton`]. O(m) work, in supersteps that do not depend on the diameter.

use tidegraph_engine::distributed::placement::{Placement, RemainderSize, Unplaced};

use super::blocks::{Blocks, Least, NOBODY, united, with_vertex};
use super::local_stage::{Stage, StandIn};
use super::skeleton::Skeleton;
use crate::prelude::*;

pub(super) fn blocks(mesh: &mut Mesh, EdgeList { layout, mut ends, .. }: EdgeList) -> Blocks {
    mesh.phase("place");
    ends.retain(|[a, b]| a != b);
    let size = RemainderSize::start(mesh, ends.len());
    let mut levels = Levels { layout, size, budget: SerialBudget::new(mesh, None) };
    let Some(placement) = levels.place(mesh, &ends) else {
        return Skeleton::new(mesh, layout, &ends).blocks(mesh);
    };
    let is_whole = placement.is_one_worker(mesh);
    let ends = placement.send(mesh, layout, ends);
    mesh.phase("solve locally");
    let stage = Stage::new(Subgraph::placed(mesh, layout, ends.iter().copied(), is_whole), ends);
    let members = stage.blocks.members().map(|(vertex, block)| (stage.local.id(vertex), block as usize));
    let mut least = vec![NOBODY; stage.blocks.heads.len()];
    for (id, block) in members.clone() {
        least[block] = with_vertex(least[block], id);
    }
    if !is_whole {
        levels.merge_across(mesh, &stage, &mut least);
    }
    mesh.phase("name blocks");
    Blocks::new(mesh, layout, members.map(|(id, block)| (id, least[block])))
}

/// What each level passes to the next. Two levels halve the edges, so there are O(log m).
struct Levels {
    layout: Layout,
    size: RemainderSize,
    budget: SerialBudget,
}

impl Levels {
    fn place(&mut self, mesh: &mut Mesh, edges: &[impl Edge]) -> Option<Placement> {
        mesh.task("place", |mesh| {
            Placement::choose(mesh, self.layout, edges, Unplaced::Shrinks, &mut self.size, &mut self.budget)
        })
    }

    /// Turns the least vertices of each local block into those of the whole block.
    fn merge_across(&mut self, mesh: &mut Mesh, stage: &Stage, least: &mut [Least]) {
        let (edges, witnesses) = stage.remainder(least);
        self.size = self.size.to(mesh, edges.len());
        if self.size.edges == 0 {
            return;
        }
        let found = match self.place(mesh, &edges) {
            Some(placement) => self.by_stage(mesh, edges, placement),
            None => self.by_skeleton(mesh, &edges),
        };
        witnesses.apply(&found, least);
    }

    /// For each edge, the least vertices that the edges of its block stand for.
    fn by_stage(&mut self, mesh: &mut Mesh, edges: Vec<StandIn>, placement: Placement) -> Vec<Least> {
        let me = mesh.me();
        let layout = self.layout;
        let is_whole = placement.is_one_worker(mesh);
        let addressed =
            edges.into_iter().enumerate().map(|(at, edge)| (placement.of(me, layout, at, &edge), edge));
        let (edges, return_path) = mesh.ask(addressed);
        drop(placement);
        mesh.phase("solve locally");
        let ends = edges.iter().map(|edge| edge.0);
        let stage = Stage::new(Subgraph::placed(mesh, layout, ends.clone(), is_whole), ends.collect());
        let mut least = vec![NOBODY; stage.blocks.heads.len()];
        let mut blocks = Vec::with_capacity(edges.len());
        for ([a, b], own) in edges {
            let block = stage.blocks.of_edge(stage.local.number(a), stage.local.number(b));
            if own != NOBODY {
                least[block as usize] = united(least[block as usize], own);
            }
            blocks.push(block);
        }
        if !is_whole {
            self.merge_across(mesh, &stage, &mut least);
        }
        return_path.answer(mesh, blocks.into_iter().map(|block| least[block as usize]))
    }

    /// As [`by_stage`](Self::by_stage).
    fn by_skeleton(&self, mesh: &mut Mesh, edges: &[StandIn]) -> Vec<Least> {
        let ends: Vec<_> = edges.iter().map(|edge| edge.0).collect();
        let colors = Skeleton::new(mesh, self.layout, &ends).colors_of_edges(mesh);
        let offers = colors.iter().zip(edges).map(|(&color, edge)| (color, edge.1));
        let least = fold_at_owners(mesh, self.layout, offers, NOBODY, united);
        look_up(mesh, self.layout, &colors, &least)
    }
}
