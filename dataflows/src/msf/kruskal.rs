//! Kruskal's algorithm on one worker's edges.
//!
//! Osipov, Sanders and Singler, "The Filter-Kruskal Minimum Spanning Tree Algorithm": only the lightest edges
//! are sorted, and those of the rest that close a cycle are dropped unsorted.

use serde::{Deserialize, Serialize};

use super::WeightedEdge;
use crate::local::UnionFind;
use crate::pregel::{Layout, Mesh, VertexId};
use crate::serial;
use crate::subgraph::Subgraph;

/// An edge as two integers, which sort as edges are taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Key(u64, u64);

impl Key {
    pub const NONE: Self = Self(u64::MAX, u64::MAX);

    #[inline]
    pub fn new([a, b]: [u32; 2], weight: f64) -> Self {
        let bits = weight.to_bits();
        Self(bits ^ ((bits as i64 >> 63) as u64 | 1 << 63), u64::from(a.min(b)) << 32 | u64::from(a.max(b)))
    }

    #[inline]
    pub fn ends(self) -> [u32; 2] {
        [(self.1 >> 32) as u32, self.1 as u32]
    }

    pub fn weight(self) -> f64 {
        f64::from_bits(self.0 ^ ((!self.0 as i64 >> 63) as u64 | 1 << 63))
    }

    pub fn edge(self) -> WeightedEdge {
        (self.ends().map(VertexId), self.weight())
    }

    /// Compares without a branch, which sorting would mispredict.
    #[inline]
    fn wide(&self) -> u128 {
        u128::from(self.0) << 64 | u128::from(self.1)
    }
}

/// An edge between two contracted vertices, and the original edge that it stands for.
pub(super) type Contracted = ([VertexId; 2], Key);

/// Calls `take` for each edge of the forest in order, with the smallest vertices of the trees that it joins.
pub(super) fn kruskal(vertices: usize, mut edges: Vec<Key>, mut take: impl FnMut(Key, [u32; 2])) {
    let mut trees = UnionFind::new(vertices);
    let mut batch = vertices.max(1);
    while !edges.is_empty() {
        let heavy = edges.len().saturating_sub(batch);
        edges.select_nth_unstable_by_key(heavy, |key| !key.wide());
        let light = &mut edges[heavy..];
        light.sort_unstable_by_key(Key::wide);
        for (at, &key) in light.iter().enumerate() {
            light.get(at + 16).into_iter().for_each(|ahead| trees.prefetch(ahead.ends()));
            let [a, b] = key.ends().map(|end| trees.find(end));
            if trees.union(a, b) {
                take(key, [a, b]);
            }
        }
        edges.truncate(heavy);
        let roots = trees.roots();
        edges.retain(|key| matches!(key.ends(), [a, b] if roots[a as usize] != roots[b as usize]));
        batch *= 2;
    }
}

/// The forest of all workers' edges, found by the leader. Takes one superstep.
pub(super) fn finish_serially(
    mesh: &mut Mesh,
    layout: Layout,
    edges: Vec<Contracted>,
) -> impl Iterator<Item = WeightedEdge> + use<> {
    mesh.phase("finish serially");
    let mut edges = serial::gather(mesh, edges);
    edges.sort_unstable_by_key(|edge| edge.1.wide());
    let local = Subgraph::closed(layout, edges.iter().map(|edge| edge.0));
    let mut trees = UnionFind::new(local.len());
    edges
        .into_iter()
        .filter(move |&([a, b], _)| trees.union(local.number(a), local.number(b)))
        .map(|edge| edge.1.edge())
}
