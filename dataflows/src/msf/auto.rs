//! The tuned path for the minimum spanning forest.
//!
//! Each worker runs Kruskal on its own edges. An edge that it rejects is in no forest. One that joins a tree
//! without shared vertices to another is the lightest way out of that tree anywhere, and so is final. The
//! rest are fewer than the shared vertices, and go through rounds of Borůvka until one worker can finish.

use super::WeightedEdge;
use super::kruskal::{Contracted, Key, finish_serially, kruskal};
use crate::cc;
use crate::homes::{Homes, Shrinking};
use crate::local::UnionFind;
use crate::pregel::{EdgeList, Layout, Mesh, VertexId};
use crate::relabel::{fold_at_owners, look_up};
use crate::subgraph::Subgraph;

pub(super) fn forest(mesh: &mut Mesh, edges: EdgeList) -> Vec<WeightedEdge> {
    mesh.phase("place");
    let layout = edges.layout;
    let mut all = Vec::with_capacity(edges.ends.len());
    edges.into_weighted().filter(|([a, b], _)| a != b).for_each(|edge| all.push(edge));
    let size = Shrinking::start(mesh, all.len());
    let edges = mesh.task("place", |mesh| Homes::choose(mesh, layout, &all, size).send(mesh, layout, all));

    mesh.phase("solve locally");
    let local = Subgraph::new(mesh, layout, edges.iter().map(|edge| edge.0));
    let (mut found, mut rest) = solve_locally(&local, edges);
    drop(local);
    while !size.to(mesh, rest.len()).is_small() {
        mesh.task("contract", |mesh| contract(mesh, layout, &mut rest, &mut found));
    }
    found.extend(finish_serially(mesh, layout, rest));
    found
}

/// The final edges, and the others with each tree of final edges contracted into its shared vertex.
fn solve_locally(local: &Subgraph, edges: Vec<WeightedEdge>) -> (Vec<WeightedEdge>, Vec<Contracted>) {
    let keys = edges.into_iter().map(|([a, b], weight)| Key::new([local.number(a), local.number(b)], weight));
    let shared: Vec<u32> = (0..local.len() as u32).filter(|&vertex| local.is_shared(vertex)).collect();
    let mut has_shared = vec![false; local.len()];
    shared.iter().for_each(|&vertex| has_shared[vertex as usize] = true);
    let (mut settled, mut unsettled) = (Vec::with_capacity(local.len()), Vec::new());
    kruskal(local.len(), keys.collect(), |key, [a, b]| {
        let sides = [a, b].map(|tree| has_shared[tree as usize]);
        has_shared[a.min(b) as usize] = sides[0] | sides[1];
        if sides == [true; 2] { &mut unsettled } else { &mut settled }.push(key);
    });

    let mut trees = UnionFind::new(local.len());
    if !unsettled.is_empty() {
        trees.union_all(&settled.iter().map(|key| key.ends()).collect::<Vec<_>>());
    }
    let mut anchors = vec![VertexId::NONE; local.len()];
    shared.into_iter().for_each(|vertex| anchors[trees.find(vertex) as usize] = local.id(vertex));
    let original = |key: Key| (key.ends().map(|end| local.id(end)), key.weight());
    let contracted = |key: Key| {
        let (ends, weight) = original(key);
        (key.ends().map(|end| anchors[trees.find(end) as usize]), Key::new(ends.map(|end| end.0), weight))
    };
    (settled.into_iter().map(original).collect(), unsettled.into_iter().map(contracted).collect())
}

/// One round of Borůvka, on edges that stay where they are.
fn contract(mesh: &mut Mesh, layout: Layout, edges: &mut Vec<Contracted>, found: &mut Vec<WeightedEdge>) {
    let offers = edges.iter().flat_map(|&([a, b], key)| [(a, (key, b)), (b, (key, a))]);
    let picks = fold_at_owners(mesh, layout, offers, (Key::NONE, VertexId::NONE), Ord::min);
    let pickers = layout.ids().zip(&picks).filter(|(_, pick)| pick.0 != Key::NONE);
    let picked: Vec<_> = pickers.clone().map(|(_, pick)| pick.1).collect();
    let theirs = look_up(mesh, layout, &picked, &picks.iter().map(|pick| pick.1).collect::<Vec<_>>());
    let once = pickers.clone().zip(theirs).filter(|&((id, pick), theirs)| theirs != id || id < pick.1);
    found.extend(once.map(|((_, pick), _)| pick.0.edge()));

    let labels = cc::auto::labels_of(mesh, layout, pickers.map(|(id, pick)| [id, pick.1]));
    let ends = look_up(mesh, layout, &edges.iter().flat_map(|edge| edge.0).collect::<Vec<_>>(), &labels);
    edges.iter_mut().zip(ends.as_chunks().0).for_each(|(edge, &ends)| edge.0 = ends);
    edges.retain(|([a, b], _)| a != b);
}
