//! Filter-Kruskal: the minimum spanning forest of one worker's edges, in O(m log m) time at worst.
//!
//! Osipov, Sanders and Singler, "The Filter-Kruskal Minimum Spanning Tree Algorithm": only the lightest edges
//! are sorted, and those of the rest that close a cycle are dropped unsorted.

use super::WeightedEdge;
use crate::prelude::*;

/// An edge as two integers, which sort as edges are taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Key(u64, u64);

impl Key {
    pub const NONE: Self = Self(u64::MAX, u64::MAX);

    #[inline]
    pub fn new([a, b]: [u32; 2], weight: f64) -> Self {
        let bits = weight.to_bits();
        // Floats sort as integers once a negative one has all its bits flipped, and any other its sign.
        Self(bits ^ ((bits as i64 >> 63) as u64 | 1 << 63), u64::from(a.min(b)) << 32 | u64::from(a.max(b)))
    }

    #[inline]
    pub fn pair(self) -> [u32; 2] {
        [(self.1 >> 32) as u32, self.1 as u32]
    }

    /// The same weight between other ends, which are in order.
    #[inline]
    pub fn with_ends(self, [a, b]: [u32; 2]) -> Self {
        Self(self.0, u64::from(a) << 32 | u64::from(b))
    }

    pub fn weight(self) -> f64 {
        f64::from_bits(self.0 ^ ((!self.0 as i64 >> 63) as u64 | 1 << 63))
    }

    pub fn edge(self) -> WeightedEdge {
        (self.pair().map(VertexId), self.weight())
    }
}

/// An edge between two contracted vertices, and the original edge that it stands for.
pub(super) type Contracted = (Ends, Key);

/// An edge that may be in the forest.
pub(crate) trait Candidate: Edge {
    fn key(&self) -> Key;

    /// The key as one integer, which compares without a branch that sorting would mispredict.
    #[inline]
    fn wide(&self) -> u128 {
        u128::from(self.key().0) << 64 | u128::from(self.key().1)
    }
}

impl Candidate for Key {
    #[inline]
    fn key(&self) -> Key {
        *self
    }
}

impl Candidate for Contracted {
    #[inline]
    fn key(&self) -> Key {
        self.1
    }
}

impl Edge for Key {
    #[inline]
    fn ends(&self) -> Ends {
        self.pair().map(VertexId)
    }
}

/// Calls `take` for each edge of the forest in order, with the smallest vertices of the trees that it joins.
pub(super) fn kruskal(vertices: usize, mut edges: Vec<Key>, mut take: impl FnMut(Key, [u32; 2])) {
    let mut trees = UnionFind::new(vertices);
    let mut batch = vertices.max(1);
    while !edges.is_empty() {
        let heavy = edges.len().saturating_sub(batch);
        let light = sort_lightest(&mut edges, heavy);
        for (at, &key) in light.iter().enumerate() {
            if let Some(ahead) = light.get(at + 16) {
                trees.prefetch(ahead.pair());
            }
            let [a, b] = key.pair().map(|end| trees.find(end));
            if trees.union(a, b) {
                take(key, [a, b]);
            }
        }
        edges.truncate(heavy);
        let roots = trees.roots();
        edges.retain(|key| {
            let [a, b] = key.pair();
            roots[a as usize] != roots[b as usize]
        });
        batch *= 2;
    }
}

/// Sorts all but the `heavy` heaviest edges into the end, from where they can be cut off without moving the rest.
fn sort_lightest(edges: &mut [Key], heavy: usize) -> &[Key] {
    edges.select_nth_unstable_by_key(heavy, |key| !key.wide());
    edges[heavy..].sort_unstable_by_key(Key::wide);
    &edges[heavy..]
}

/// This worker's share of the forest of all workers' edges. They sort the edges together, and the leader sees
/// only the ends. Takes four supersteps.
pub(super) fn finish_serially<C: Candidate>(
    mesh: &mut Mesh,
    layout: Layout,
    edges: Vec<C>,
) -> Vec<WeightedEdge> {
    mesh.phase("finish serially");
    mesh.counts().serial_edges += edges.len() as u64;
    let edges = sort_across_by(mesh, edges, C::wide);
    let mut runs = mesh.exchange(vec![edges.iter().map(|edge| edge.ends().map(|end| end.0)).collect()]);
    let mut vertices = layout.vertices() as usize;
    if runs.iter().map(Vec::len).sum::<usize>() < vertices / 4 {
        let local = Subgraph::closed(layout, runs.iter().flatten().map(|ends| ends.map(VertexId)));
        for end in runs.iter_mut().flatten().flatten() {
            *end = local.number(VertexId(*end));
        }
        vertices = local.vertices();
    }
    let mut trees = UnionFind::new(vertices);
    let verdicts = runs.into_iter().map(|run| trees.union_each(&run).0).collect();
    let taken = BitSet(mesh.exchange(verdicts).swap_remove(0));
    taken.iter().map(|at| edges[at as usize].key().edge()).collect()
}
