//! The tuned path: finds the minimum spanning forest, by Filter-Kruskal inside each worker.
//!
//! Where ids are local or the graph is dense, each worker first runs Kruskal on its own edges. An edge that it
//! rejects is in no forest. One that joins a tree without shared vertices to another is the lightest way out of
//! that tree anywhere, and so is final. The workers sort the rest together, and the leader scans it with a
//! union-find. Until it may, rounds of Borůvka make the rest smaller. O(m log n) work, most of it sorting.

use tidegraph_engine::distributed::placement::Placement;

use super::WeightedEdge;
use super::kruskal::{Contracted, Key, finish_serially, kruskal};
use crate::prelude::*;

/// What the leader needs for an edge that it scans: the ends, and at worst two vertices of the union-find.
const LEADER_BYTES_PER_EDGE: u64 = 24;

pub(crate) fn forest(mesh: &mut Mesh, edges: EdgeList, budget: &mut SerialBudget) -> Vec<WeightedEdge> {
    mesh.phase("place");
    let layout = edges.layout;
    let mut keys = Vec::with_capacity(edges.ends.len());
    for ([a, b], weight) in edges.into_weighted() {
        if a != b {
            keys.push(Key::new([a.0, b.0], weight));
        }
    }
    let mut found = Vec::new();
    if mesh.workers().len() == 1 {
        mesh.phase("solve locally");
        kruskal(layout.vertices() as usize, keys, |key, _| found.push(key.edge()));
        return found;
    }
    let count = mesh.sum(keys.len() as u64);
    let mut rest = match Placement::without_search(mesh, layout, &keys, Some(count)) {
        Some(placement) => {
            let keys = placement.send(mesh, layout, keys);
            mesh.phase("solve locally");
            solve_locally(&Subgraph::new(mesh, layout, keys.iter().map(Key::ends)), keys, &mut found)
        }
        None if budget.take(count, LEADER_BYTES_PER_EDGE) => return finish_serially(mesh, layout, keys),
        None => keys.into_iter().map(|key| (key.ends(), key)).collect(),
    };
    // Each round at least halves the vertices that have an edge, and there is always room for no edges.
    while !budget.take(mesh.sum(rest.len() as u64), LEADER_BYTES_PER_EDGE) {
        mesh.task("contract", |mesh| contract(mesh, layout, &mut rest, &mut found));
    }
    found.extend(finish_serially(mesh, layout, rest));
    found
}

/// Adds the final edges to `found`, and returns the others with each tree of final edges contracted into its
/// shared vertex.
fn solve_locally(local: &Subgraph, mut keys: Vec<Key>, found: &mut Vec<WeightedEdge>) -> Vec<Contracted> {
    for key in &mut keys {
        *key = key.with_ends(key.ends().map(|end| local.number(end)));
    }
    let original = |key: Key| key.with_ends(key.pair().map(|end| local.id(end).0));
    let mut has_shared: Vec<bool> =
        (0..local.vertices() as u32).map(|vertex| local.is_shared(vertex)).collect();
    let mut settled = UnionFind::new(local.vertices());
    let mut unsettled = Vec::new();
    found.reserve(local.vertices());
    kruskal(local.vertices(), keys, |key, [a, b]| {
        let sides = [a, b].map(|tree| has_shared[tree as usize]);
        has_shared[a.min(b) as usize] = sides[0] | sides[1];
        if sides == [true; 2] {
            unsettled.push(key);
        } else {
            found.push(key.edge());
        }
    });

    // Each tree of final edges has at most one shared vertex.
    for (at, edge) in found.iter().enumerate() {
        if let Some(ahead) = found.get(at + 24) {
            settled.prefetch(ahead.0.map(|end| end.0));
        }
        settled.union(edge.0[0].0, edge.0[1].0);
    }
    for (ends, _) in found {
        *ends = ends.map(|end| local.id(end.0));
    }
    let mut anchors = vec![VertexId::NONE; local.vertices()];
    for vertex in (0..local.vertices() as u32).filter(|&vertex| local.is_shared(vertex)) {
        anchors[settled.find(vertex) as usize] = local.id(vertex);
    }
    let contracted = |key: Key| (key.pair().map(|end| anchors[settled.find(end) as usize]), original(key));
    unsettled.into_iter().map(contracted).collect()
}

/// One round of Borůvka, on edges that stay where they are.
fn contract(mesh: &mut Mesh, layout: Layout, edges: &mut Vec<Contracted>, found: &mut Vec<WeightedEdge>) {
    let offers = edges.iter().flat_map(|&([a, b], key)| [(a, (key, b)), (b, (key, a))]);
    let picks = fold_at_owners(mesh, layout, offers, (Key::NONE, VertexId::NONE), Ord::min);
    let pickers = layout.ids().zip(&picks).filter(|(_, pick)| pick.0 != Key::NONE);
    let picked: Vec<_> = pickers.clone().map(|(_, pick)| pick.1).collect();
    let theirs = look_up(mesh, layout, &picked, &picks.iter().map(|pick| pick.1).collect::<Vec<_>>());
    // Two vertices that pick each other pick the same edge.
    let once = pickers.zip(theirs).filter(|&((id, pick), theirs)| theirs != id || id < pick.1);
    let mut hooks = Vec::new();
    for ((id, &(key, other)), _) in once {
        found.push(key.edge());
        hooks.push([id, other]);
    }

    let labels = components::labels(mesh, EdgeList::new(layout, hooks));
    let ends = look_up(mesh, layout, &edges.iter().flat_map(|edge| edge.0).collect::<Vec<_>>(), &labels);
    for (edge, &ends) in edges.iter_mut().zip(ends.as_chunks().0) {
        edge.0 = ends;
    }
    edges.retain(|([a, b], _)| a != b);
}
