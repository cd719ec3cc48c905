//! A worker's part of a graph: first as a list of edges, then as the adjacency of its own vertices.

use crate::prelude::*;

/// Some of a graph's edges. Any worker may hold any edge, and edges may repeat.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EdgeList {
    /// The vertices of the whole graph.
    pub layout: Layout,
    /// The source and target of each edge.
    pub ends: Vec<[VertexId; 2]>,
    /// The weight of each edge, or `None` on every worker if the graph has no weights.
    pub weights: Option<Vec<f64>>,
}

impl EdgeList {
    /// Edges without weights.
    pub fn new(layout: Layout, ends: Vec<[VertexId; 2]>) -> Self {
        Self { layout, ends, weights: None }
    }

    /// The edges with their weights, in no fixed order. Their memory is released on the way.
    #[doc(hidden)]
    pub fn into_weighted(self) -> impl Iterator<Item = ([VertexId; 2], f64)> {
        drain_releasing(self.ends)
            .zip(drain_releasing(self.weights.unwrap_or_default()).chain(std::iter::repeat(1.0)))
    }

    /// Gives each edge its weight.
    pub fn with_weights(self, weights: Vec<f64>) -> Self {
        assert_eq!(weights.len(), self.ends.len(), "one weight for each edge");
        Self { weights: Some(weights), ..self }
    }
}

/// An edge, with whatever travels with it.
pub trait Edge: Data + Copy {
    /// Its source and target.
    fn ends(&self) -> [VertexId; 2];
}

impl Edge for [VertexId; 2] {
    #[inline]
    fn ends(&self) -> [VertexId; 2] {
        *self
    }
}

impl<T: Data + Copy> Edge for ([VertexId; 2], T) {
    #[inline]
    fn ends(&self) -> [VertexId; 2] {
        self.0
    }
}

/// The two arcs of an undirected edge.
#[inline]
pub fn both_ways([a, b]: [VertexId; 2]) -> [[VertexId; 2]; 2] {
    [[a, b], [b, a]]
}

/// A row for each of this worker's vertices, with an item for each arc from it that is no loop.
/// Takes one superstep.
pub fn adjacency<E: Edge, T: Copy + Default, const N: usize>(
    mesh: &mut Mesh,
    layout: Layout,
    edges: impl Iterator<Item = E>,
    arcs: impl Fn([VertexId; 2]) -> [[VertexId; 2]; N],
    item: impl Fn(VertexId, &E) -> T,
) -> Csr<T> {
    let copies = edges.filter(|edge| edge.ends()[0] != edge.ends()[1]).flat_map(|edge| {
        let owners = arcs(edge.ends()).map(|[from, _]| layout.owner(from));
        // An owner gets one copy, even if both arcs start there.
        let distinct_owners = 1 + usize::from(owners[0] != owners[N - 1]);
        (0..distinct_owners).map(move |at| (owners[at], edge))
    });
    let own = mesh.route(copies);
    let first = layout.id(Slot(0)).0;
    // An arc from another worker's vertex gets a row that is out of range, and so is left out.
    Csr::group(layout.owned(), &own, |edge| {
        arcs(edge.ends()).map(|[from, to]| (from.0.wrapping_sub(first), item(to, edge)))
    })
}

/// The vertices that one worker owns, each with its edges in order of their targets.
///
/// Loops are dropped, and of repeated edges the lightest stays. Programs run on a partition one after
/// another, and each sees the edges that the last one left.
#[derive(Clone)]
pub struct Partition {
    layout: Layout,
    targets: Csr<VertexId>,
    /// Each vertex's edges that have not been removed; they come first in its row.
    degrees: Vec<u32>,
    weights: Option<Vec<f64>>,
}

impl Partition {
    /// Gives each vertex its outgoing edges. Takes one superstep.
    pub fn directed(mesh: &mut Mesh, edges: EdgeList) -> Self {
        Self::build(mesh, edges, |ends| [ends])
    }

    /// Gives each vertex its edges in either direction. Takes one superstep.
    pub fn undirected(mesh: &mut Mesh, edges: EdgeList) -> Self {
        Self::build(mesh, edges, both_ways)
    }

    fn build<const N: usize>(
        mesh: &mut Mesh,
        edges: EdgeList,
        arcs: impl Fn([VertexId; 2]) -> [[VertexId; 2]; N] + Copy,
    ) -> Self {
        let layout = edges.layout;
        if edges.weights.is_some() {
            let rows = adjacency(mesh, layout, edges.into_weighted(), arcs, |to, edge| (to, edge.1));
            Self::weighted(layout, rows)
        } else {
            let mut rows = adjacency(mesh, layout, drain_releasing(edges.ends), arcs, |to, _| to);
            rows.sort_and_dedup_rows(<[_]>::sort_unstable, |&to| to);
            Self::of_rows(layout, rows, None)
        }
    }

    fn weighted(layout: Layout, mut rows: Csr<(VertexId, f64)>) -> Self {
        let sort = |row: &mut [(VertexId, f64)]| {
            row.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
        };
        rows.sort_and_dedup_rows(sort, |edge| edge.0);
        let weights = rows.items().iter().map(|edge| edge.1).collect();
        Self::of_rows(layout, rows.map(|edge| edge.0), Some(weights))
    }

    fn of_rows(layout: Layout, targets: Csr<VertexId>, weights: Option<Vec<f64>>) -> Self {
        let degrees = layout.slots().map(|slot| targets.row(slot.0).len() as u32).collect();
        Self { layout, targets, degrees, weights }
    }

    /// Which vertices are here.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    #[inline]
    fn span(&self, slot: Slot) -> std::ops::Range<usize> {
        let start = self.targets.span(slot.0).start;
        start..start + self.degrees[slot] as usize
    }

    /// The targets of a vertex's edges, ascending.
    #[inline]
    pub fn neighbors(&self, slot: Slot) -> &[VertexId] {
        &self.targets.items()[self.span(slot)]
    }

    /// The target and weight of each of a vertex's edges. Without weights, each weighs 1.
    #[inline]
    pub fn edges(&self, slot: Slot) -> impl Iterator<Item = (VertexId, f64)> + Clone {
        self.span(slot).map(|at| (self.targets.items()[at], self.weights.as_ref().map_or(1.0, |all| all[at])))
    }

    /// The source and target of each edge that this worker holds, sorted.
    pub fn arcs(&self) -> impl Iterator<Item = [VertexId; 2]> + Clone {
        let arcs_of = move |slot| self.neighbors(slot).iter().map(move |&to| [self.layout.id(slot), to]);
        self.layout.slots().flat_map(arcs_of)
    }

    /// Each edge of an undirected partition once, without weights.
    #[doc(hidden)]
    pub fn undirected_edges(&self) -> EdgeList {
        EdgeList::new(self.layout, self.arcs().filter(|[from, to]| from > to).collect())
    }

    /// Removes the edges of a vertex whose target `keep` rejects. Their reverses are not touched.
    pub fn retain_edges(&mut self, slot: Slot, mut keep: impl FnMut(VertexId) -> bool) {
        let span = self.span(slot);
        let targets = self.targets.items_mut();
        let mut end = span.start;
        for at in span.clone() {
            if keep(targets[at]) {
                targets[end] = targets[at];
                if let Some(weights) = &mut self.weights {
                    weights[end] = weights[at];
                }
                end += 1;
            }
        }
        self.degrees[slot] = (end - span.start) as u32;
    }
}
