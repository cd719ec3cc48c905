//! Gives each vertex of a forest its parent, in few supersteps however deep the trees are.
//!
//! Floods from a sample of the vertices cut the trees into clusters. The leader roots the far smaller forest
//! of the clusters, and a second flood enters each cluster by the edge to its parent.

use crate::distributed::components;
use crate::distributed::subgraph::Subgraph;
use crate::local::{Csr, scramble};
use crate::pregel::{Layout, Mesh, Outbox, Partition, VertexId};

/// The vertices in a cluster, on average.
const CLUSTER: u64 = 64;

/// A vertex, the neighbor that a flood comes from, and the vertex at which the flood began.
type Arrival = [VertexId; 3];

/// For each slot of an undirected forest, its parent. A tree's smallest vertex is its own.
pub(super) fn parents(mesh: &mut Mesh, forest: &Partition) -> Vec<VertexId> {
    let layout = forest.layout();
    let labels = components::labels(mesh, forest.undirected_edges());
    let mut entries: Vec<Arrival> =
        layout.ids().filter(|&id| labels[layout.slot(id)] == id).map(|id| [id; 3]).collect();
    if mesh.workers().len() > 1 {
        let sample =
            layout.ids().filter(|id| scramble(0, id.0.into()).is_multiple_of(CLUSTER)).map(|id| [id; 3]);
        let clusters = flood(mesh, forest, sample.chain(entries.iter().copied()).collect());
        let cluster_of = mesh.fetch(&layout, forest.arcs().map(|[_, to]| to), |slot| clusters[slot][2]);
        let crossing =
            forest.arcs().map(|[from, to]| [clusters[layout.slot(from)][2], cluster_of[to], from, to]);
        let crossing =
            crossing.filter(|[a, b, ..]| a != b).map(|arc| (arc, labels[layout.slot(arc[2])] == arc[0]));
        let crossing = mesh.gather(crossing.collect());
        entries.extend(
            mesh.route(downward(layout, &crossing).map(|[from, to]| (layout.owner(to), [to, from, to]))),
        );
    }
    flood(mesh, forest, entries).into_iter().map(|arrival| arrival[1]).collect()
}

/// Of arcs between clusters, each with whether it leaves a root's cluster, those that lead away from the root.
fn downward(layout: Layout, arcs: &[([VertexId; 4], bool)]) -> impl Iterator<Item = [VertexId; 2]> + use<> {
    let local = Subgraph::closed(layout, arcs.iter().map(|([a, b, ..], _)| [*a, *b]));
    let rows = Csr::group(local.len(), arcs, |&(arc, _)| [(local.number(arc[0]), arc)]);
    let mut found: Vec<_> = arcs.iter().filter(|arc| arc.1).map(|arc| arc.0).collect();
    let mut at = 0;
    while let Some(&[above, cluster, ..]) = found.get(at) {
        found.extend(rows.row(local.number(cluster)).iter().filter(|arc| arc[1] != above));
        at += 1;
    }
    found.into_iter().map(|[_, _, from, to]| [from, to])
}

/// For each slot, the first arrival. A flood costs a superstep only where it passes to another worker.
fn flood(mesh: &mut Mesh, forest: &Partition, mut stack: Vec<Arrival>) -> Vec<Arrival> {
    let layout = forest.layout();
    let mut arrivals = vec![[VertexId::NONE; 3]; layout.owned()];
    let mut arrive = |arrival: Arrival| {
        let first = &mut arrivals[layout.slot(arrival[0])];
        (first[0] == VertexId::NONE).then(|| *first = arrival).is_some()
    };
    stack.retain(|&arrival| arrive(arrival));
    loop {
        let mut outbox = Outbox::new(mesh);
        while let Some([id, from, source]) = stack.pop() {
            for &next in forest.neighbors(layout.slot(id)).iter().filter(|&&next| next != from) {
                match layout.local(next) {
                    Some(_) => stack.extend(Some([next, id, source]).filter(|&arrival| arrive(arrival))),
                    None => outbox.push(layout.owner(next), [next, id, source]),
                }
            }
        }
        if !mesh.deliver(outbox, |batch| stack.extend(batch.into_iter().filter(|&arrival| arrive(arrival)))) {
            return arrivals;
        }
    }
}
