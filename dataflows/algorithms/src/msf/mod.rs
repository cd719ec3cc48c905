//! Minimum spanning forests. Ties fall as if the edges were taken in order of weight and then of their ends.

pub(crate) mod auto;
mod boruvka;
pub(crate) mod kruskal;

use crate::prelude::*;

/// An edge's ends, the smaller first, and its weight.
pub type WeightedEdge = ([VertexId; 2], f64);

/// A way to find the forest. All give the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Filter-Kruskal inside each worker, and one scan of what survives. The fastest.
    #[default]
    Auto,
    /// Each vertex picks its lightest edge, and each tree of picks becomes one vertex; O(log n) rounds.
    Boruvka,
    /// A purely differential dataflow, in O(log n) rounds.
    Differential,
}

/// The choice of algorithm and its optimizations. An algorithm ignores those that are not its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// Find the heaviest forest: take the edges in order of falling weight, and then of their ends.
    pub maximum: bool,
    /// For `Boruvka`: store edges at subvertices, and do not move them to their supervertex.
    pub seas: bool,
    /// For `Boruvka`: clean an edge only when it is about to be picked.
    pub ecod: bool,
    /// For `Boruvka`: one worker finishes once at most this many edges are left. For `Auto`: the most edges that
    /// one worker may finish.
    pub serial_threshold: Option<u64>,
}

impl Options {
    /// Turns a weight into one by which the lightest edge is the best, and back.
    #[doc(hidden)]
    pub fn signed(&self, weight: f64) -> f64 {
        // Adding zero turns -0 into 0, so that equal weights tie.
        0.0 + if self.maximum { -weight } else { weight }
    }
}

/// The forest's edges whose smaller end this worker owns, sorted. Direction is ignored.
pub fn forest(mesh: &mut Mesh, mut edges: EdgeList, options: &Options) -> Vec<WeightedEdge> {
    let layout = edges.layout;
    let signed = |weight| options.signed(weight);
    if options.maximum {
        edges.weights.get_or_insert_with(|| vec![1.0; edges.ends.len()]);
    }
    for weight in edges.weights.as_deref_mut().unwrap_or_default() {
        *weight = signed(*weight);
    }
    let found = match options.algorithm {
        Algorithm::Auto => auto::forest(mesh, edges, &mut SerialBudget::new(mesh, options.serial_threshold)),
        Algorithm::Boruvka => boruvka::forest(mesh, edges, options),
        Algorithm::Differential => tidegraph_differential::msf::at_rest(mesh, edges),
    };
    mesh.phase("sort");
    sorted_at_owners(mesh, layout, found.into_iter().map(|(ends, weight)| (ends, signed(weight))))
}

/// Sends each edge to the owner of its first end, and sorts them there. Takes one superstep.
pub(crate) fn sorted_at_owners(
    mesh: &mut Mesh,
    layout: Layout,
    edges: impl Iterator<Item = WeightedEdge>,
) -> Vec<WeightedEdge> {
    let mut own = mesh.route(edges.map(|edge| (layout.owner(edge.0[0]), edge)));
    own.sort_unstable_by_key(packed_ends);
    own
}

fn packed_ends(&([a, b], _): &WeightedEdge) -> u64 {
    u64::from(a.0) << 32 | u64::from(b.0)
}
