//! Chooses the home of each vertex of a loaded graph.

use tidegraph_engine::distributed::placement::{cut_by_ranges, most_frequent};
use tidegraph_engine::distributed::relabel::sizes;
use tidegraph_engine::pregel::both_ways;

use crate::prelude::*;

/// The clusters that a worker gets at least, so that dealing them out at random is about even.
const CLUSTERS_PER_WORKER: usize = 256;
/// The same for whole components, which are worth some unevenness.
const COMPONENTS_PER_WORKER: usize = 12;
/// The inverse of the share of the edges that may stay between clusters.
const FEW_CUT: u64 = 4096;

/// The home of each of this worker's slots, or `None` if each vertex stays with its owner. A graph of `few` vertices
/// goes to the leader. Every worker calls this.
pub(super) fn homes(
    mesh: &mut Mesh,
    edges: &EdgeList,
    division: Division,
    few: u64,
) -> Option<Vec<WorkerIndex>> {
    let (layout, workers) = (edges.layout, mesh.workers().len());
    if workers == 1 || division == Division::AsLoaded {
        return None;
    }
    if u64::from(layout.vertices()) <= few {
        return Some(vec![WorkerIndex::LEADER; layout.owned()]);
    }
    if division == Division::ByLocality && cut_by_ranges(mesh, layout, &edges.ends) <= 0.1 {
        return None;
    }
    let labels = components::labels_of(mesh, layout, components::spanning(layout, &edges.ends));
    if division == Division::ByLocality {
        let clusters = clusters(mesh, edges, labels);
        return Some(clusters.iter().map(|cluster| worker_by_hash(cluster, workers)).collect());
    }
    // The largest component goes to the leader, whose repairs need no message.
    let largest = most_frequent(mesh, &labels);
    let size = mesh.sum(labels.iter().filter(|&&label| Some(label) == largest).count() as u64);
    // If that is its share already, it gets no other.
    let first = u32::from(size * workers as u64 >= u64::from(layout.vertices()));
    let other = |label| WorkerIndex(first + worker_by_hash(&label, workers - first as usize).0);
    Some(
        labels
            .into_iter()
            .map(|label| if Some(label) == largest { WorkerIndex::LEADER } else { other(label) })
            .collect(),
    )
}

/// Cuts the large components into connected clusters, and leaves the others whole.
///
/// In each round every cluster merges along a random one of its edges, as in Borůvka's algorithm. A vertex stays with
/// the last of its clusters that was small enough. The rounds end when they stop hiding edges, which in a graph without
/// small cuts is at once.
fn clusters(mesh: &mut Mesh, graph: &EdgeList, components: Vec<VertexId>) -> Vec<VertexId> {
    let layout = graph.layout;
    let is_small = |mesh: &mut Mesh, labels: &[VertexId], per_worker: usize| -> Vec<bool> {
        let most = (layout.vertices() as usize / (per_worker * mesh.workers().len())).max(8) as u32;
        let sizes = sizes(mesh, layout, labels);
        look_up(mesh, layout, labels, &sizes).into_iter().map(|size| size <= most).collect()
    };
    let is_whole = is_small(mesh, &components, COMPONENTS_PER_WORKER);
    let cut_vertices = mesh.sum(is_whole.iter().filter(|&&is_whole| !is_whole).count() as u64);
    // So few vertices cannot make a worker's share much larger.
    if 16 * cut_vertices * mesh.workers().len() as u64 <= u64::from(layout.vertices()) {
        return components;
    }

    let mut merged: Vec<VertexId> = layout.ids().collect();
    let mut kept = merged.clone();
    let mut between = EdgeList::new(layout, Vec::new());
    let all = mesh.sum(graph.ends.len() as u64);
    let mut left = all;
    for round in 0.. {
        let edges = if round == 0 { &graph.ends } else { &between.ends };
        let picks = random_neighbors(mesh, layout, edges, round);
        let picked = layout.ids().zip(picks).filter(|pick| pick.1 != VertexId::NONE);
        let labels = components::labels_of(mesh, layout, picked.map(<[VertexId; 2]>::from));
        merged = look_up(mesh, layout, &merged, &labels);
        let mut is_growing = false;
        for (slot, is_small) in is_small(mesh, &merged, CLUSTERS_PER_WORKER).into_iter().enumerate() {
            if is_small {
                kept[slot] = merged[slot];
                is_growing |= !is_whole[slot];
            }
        }
        if !mesh.any(is_growing) || !hides_edges(mesh, layout, edges, &labels) {
            break;
        }
        let relabeled = look_up(mesh, layout, edges.as_flattened(), &labels);
        between.ends = relabeled.as_chunks().0.iter().copied().filter(|[a, b]| a != b).collect();
        left = left.min(mesh.sum(between.ends.len() as u64));
        if left <= all / FEW_CUT {
            break;
        }
    }
    for (slot, component) in components.into_iter().enumerate() {
        if is_whole[slot] {
            kept[slot] = component;
        }
    }
    kept
}

/// For each slot, the other end of its edge with the least hash, if it has an edge. Takes one superstep.
fn random_neighbors(mesh: &mut Mesh, layout: Layout, edges: &[Ends], seed: u64) -> Vec<VertexId> {
    let hash = |[a, b]: Ends| scramble(seed, u64::from(a.min(b).0) << 32 | u64::from(a.max(b).0)) >> 32;
    let arcs = edges.iter().filter(|[a, b]| a != b).flat_map(|&ends| both_ways(ends));
    let offers = arcs.map(|[from, to]| (from, hash([from, to]) << 32 | u64::from(to.0)));
    let least = fold_at_owners(mesh, layout, offers, u64::MAX, Ord::min);
    least.into_iter().map(|offer| VertexId(offer as u32)).collect()
}

/// Whether a sample shows that merging by these labels hides a tenth of the edges. Takes three supersteps.
fn hides_edges(mesh: &mut Mesh, layout: Layout, edges: &[Ends], labels: &[VertexId]) -> bool {
    let sample: Vec<VertexId> = edges.iter().step_by(edges.len() / 1024 + 1).flatten().copied().collect();
    let sample = look_up(mesh, layout, &sample, labels);
    let hidden = sample.chunks(2).filter(|ends| ends[0] == ends[1]).count();
    let [hidden, all] = mesh.all_reduce([hidden, sample.len() / 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
    10 * hidden >= all
}
