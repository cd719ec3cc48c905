//! The tuned path: finds the blocks that each vertex is in, by Hopcroft-Tarjan inside each worker.
//!
//! The edges go where they have neighbors, each worker finds the blocks of its own, and the same is done to
//! the smaller graph that stands for them. Once that is small or stops shrinking, the leader finishes it if it
//! may, and else all workers do, by its [`Skeleton`]. O(m) work, in supersteps that do not depend on the diameter.

use tidegraph_engine::distributed::placement::{Levels, Placement, Unplaced};

use super::blocks::{Blocks, EMPTY, Least, united, with_vertex};
use super::local_stage::{Stage, StandIn};
use super::skeleton::Skeleton;
use crate::prelude::*;

pub(super) fn blocks(mesh: &mut Mesh, mut edges: EdgeList) -> Blocks {
    mesh.phase("place");
    let layout = edges.layout;
    edges.ends.retain(|[a, b]| a != b);
    let mut levels = Levels::start(mesh, &edges, Unplaced::Shrinks, None);
    let Some(placement) = levels.place(mesh, &edges.ends) else {
        let skeleton = Skeleton::new(mesh, layout, &edges.ends);
        return Blocks::of_colors(mesh, layout, &skeleton.parents, &skeleton.colors);
    };
    let is_whole = placement.is_one_worker(mesh);
    let ends = placement.send(mesh, layout, edges.ends);
    let stage = Stage::new(mesh, layout, ends, is_whole);
    let members = stage.blocks.members().map(|(vertex, block)| (stage.local.id(vertex), block as usize));
    let mut least = vec![EMPTY; stage.blocks.heads.len()];
    for (id, block) in members.clone() {
        least[block] = with_vertex(least[block], id);
    }
    if !is_whole {
        merge_across(mesh, &mut levels, &stage, &mut least);
    }
    mesh.phase("name blocks");
    Blocks::new(mesh, layout, members.map(|(id, block)| (id, least[block])))
}

/// Turns the least vertices of each local block into those of the whole block. Two levels halve the edges, so there
/// are O(log m).
fn merge_across(mesh: &mut Mesh, levels: &mut Levels, stage: &Stage, least: &mut [Least]) {
    let (edges, witnesses) = stage.remainder(least);
    levels.descend(mesh, edges.len());
    if levels.edges == 0 {
        return;
    }
    let found = match levels.place(mesh, &edges) {
        Some(placement) => by_stage(mesh, levels, edges, placement),
        None => by_skeleton(mesh, levels.layout, &edges),
    };
    for (block, edge) in witnesses.into_iter().filter(|&(_, edge)| found[edge as usize] != EMPTY) {
        least[block as usize] = found[edge as usize];
    }
}

/// For each edge, the least vertices that the edges of its block stand for.
fn by_stage(mesh: &mut Mesh, levels: &mut Levels, edges: Vec<StandIn>, placement: Placement) -> Vec<Least> {
    let (me, layout) = (mesh.me(), levels.layout);
    let is_whole = placement.is_one_worker(mesh);
    let addressed =
        edges.into_iter().enumerate().map(|(at, edge)| (placement.of(me, layout, at, &edge), edge));
    let (edges, return_path) = mesh.ask(addressed);
    drop(placement);
    let stage = Stage::new(mesh, layout, edges.iter().map(|edge| edge.0).collect(), is_whole);
    let mut least = vec![EMPTY; stage.blocks.heads.len()];
    let mut blocks = Vec::with_capacity(edges.len());
    for ([a, b], own) in edges {
        let block = stage.blocks.of_edge(stage.local.number(a), stage.local.number(b));
        if own != EMPTY {
            least[block as usize] = united(least[block as usize], own);
        }
        blocks.push(block);
    }
    if !is_whole {
        merge_across(mesh, levels, &stage, &mut least);
    }
    return_path.answer(mesh, blocks.into_iter().map(|block| least[block as usize]))
}

/// As [`by_stage`].
fn by_skeleton(mesh: &mut Mesh, layout: Layout, edges: &[StandIn]) -> Vec<Least> {
    let ends: Vec<_> = edges.iter().map(|edge| edge.0).collect();
    let colors = Skeleton::new(mesh, layout, &ends).colors_of_edges(mesh, layout);
    let offers = colors.iter().zip(edges).map(|(&color, edge)| (color, edge.1));
    let least = fold_at_owners(mesh, layout, offers, EMPTY, united);
    look_up(mesh, layout, &colors, &least)
}
