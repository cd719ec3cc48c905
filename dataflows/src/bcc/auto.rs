//! The tuned path for blocks.
//!
//! The edges go where they have neighbors, each worker finds the blocks of its own, and the same is done to
//! the smaller graph that stands for them until one worker can finish it. If that graph stops shrinking,
//! Tarjan-Vishkin with Shiloach-Vishkin finishes it. Either way the supersteps do not depend on the diameter.

use super::blocks::{Blocks, Least, NOBODY, united, with_vertex};
use super::local_stage::{Stage, StandIn};
use super::tv;
use crate::cc;
use crate::homes::{Homes, Shrinking};
use crate::pregel::{EdgeList, Layout, Mesh, Partition};
use crate::relabel::fold_by_key;
use crate::subgraph::Subgraph;

pub(super) fn blocks(mesh: &mut Mesh, EdgeList { layout, mut ends, .. }: EdgeList) -> Blocks {
    mesh.phase("place");
    ends.retain(|[a, b]| a != b);
    let size = Shrinking::start(mesh, ends.len());
    let ends = mesh.task("place", |mesh| Homes::choose(mesh, layout, &ends, size).send(mesh, layout, ends));
    mesh.phase("solve locally");
    let stage = Stage::new(Subgraph::new(mesh, layout, ends.iter().copied()), ends);
    let members = stage.blocks.members().map(|(vertex, block)| (stage.local.id(vertex), block as usize));
    let mut least = vec![NOBODY; stage.blocks.heads.len()];
    members.clone().for_each(|(id, block)| least[block] = with_vertex(least[block], id));
    merge_across(mesh, layout, &stage, size, &mut least);
    mesh.phase("name blocks");
    Blocks::new(mesh, layout, members.map(|(id, block)| (id, least[block])))
}

/// Turns the least vertices of each local block into those of the whole block. Each call has at most three
/// quarters of the edges of the last.
fn merge_across(mesh: &mut Mesh, layout: Layout, stage: &Stage, size: Shrinking, least: &mut [Least]) {
    let (edges, witnesses) = stage.remainder(least);
    let size = size.to(mesh, edges.len());
    if size.has_stalled() {
        witnesses.apply(&mesh.task("tv", |mesh| by_tv(mesh, layout, &edges)), least);
    } else if size.edges > 0 {
        witnesses.apply(&by_stage(mesh, layout, edges, size), least);
    }
}

/// For each edge, the least vertices that the edges of its block stand for.
fn by_stage(mesh: &mut Mesh, layout: Layout, edges: Vec<StandIn>, size: Shrinking) -> Vec<Least> {
    let (edges, way_back) = mesh.task("place", |mesh| {
        let (homes, me) = (Homes::choose(mesh, layout, &edges, size), mesh.me());
        mesh.ask(edges.into_iter().enumerate().map(|(at, edge)| (homes.of(me, layout, at, &edge), edge)))
    });
    mesh.phase("solve locally");
    let ends = edges.iter().map(|edge| edge.0);
    let stage = Stage::new(Subgraph::new(mesh, layout, ends.clone()), ends.collect());
    let mut least = vec![NOBODY; stage.blocks.heads.len()];
    let blocks: Vec<u32> = edges
        .into_iter()
        .map(|([a, b], own)| {
            let block = stage.blocks.of_edge(stage.local.number(a), stage.local.number(b));
            least[block as usize] = united(least[block as usize], own);
            block
        })
        .collect();
    merge_across(mesh, layout, &stage, size, &mut least);
    way_back.answer(mesh, blocks.into_iter().map(|block| least[block as usize]))
}

fn by_tv(mesh: &mut Mesh, layout: Layout, edges: &[StandIn]) -> Vec<Least> {
    let ends = edges.iter().map(|edge| edge.0);
    let graph = Partition::undirected(mesh, EdgeList::new(layout, ends.clone().collect()));
    let names = tv::blocks(mesh, graph, &cc::Algorithm::Sv.into()).of_edges(mesh, ends);
    let offers = names.iter().zip(edges).map(|(&name, edge)| (name, edge.1));
    let least = fold_by_key(mesh, offers, |least, other| *least = united(*least, other));
    names.iter().map(|name| least[name]).collect()
}
