//! The edges that one worker holds, as a graph of their own for sequential methods.

use crate::prelude::*;

/// Numbers this close are likely to be in cache together.
const NEAR: u32 = 1 << 12;

/// A dense numbering, from 0, of the ends of one worker's edges. Within a component it follows the order of ids.
pub struct Subgraph {
    /// The id of each number.
    pub ids: Vec<VertexId>,
    numbers: RankedSet,
    /// From a rank among the ids to a number, if they differ.
    regrouped: Option<Vec<u32>>,
    /// The vertices at which another worker holds an edge too.
    shared: BitSet,
}

impl Subgraph {
    /// Numbers the ends of edges that share no vertex with another worker's.
    pub fn closed(layout: Layout, ends: impl Iterator<Item = Ends>) -> Self {
        let mut here = BitSet::new(layout.vertices() as usize);
        // `ends` may be flattened, and then `for_each` is faster than `for`.
        ends.for_each(|[a, b]| {
            here.set(a.0);
            here.set(b.0);
        });
        let mut ids = Vec::with_capacity(here.count() as usize);
        ids.extend(here.iter().map(VertexId));
        Self { ids, numbers: RankedSet::new(here), regrouped: None, shared: BitSet::default() }
    }

    /// Numbers the ends of any edges, and finds the shared ones. Takes two supersteps.
    pub fn new(mesh: &mut Mesh, layout: Layout, ends: impl Iterator<Item = Ends>) -> Self {
        let closed = Self::closed(layout, ends);
        let [_, shared] = mesh.tally(closed.numbers.bits());
        Self { shared, ..closed }
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.ids.len()
    }

    /// The number of a vertex.
    #[inline]
    pub fn number(&self, id: VertexId) -> u32 {
        let rank = self.numbers.rank(id.0);
        self.regrouped.as_ref().map_or(rank, |numbers| numbers[rank as usize])
    }

    /// The vertex that has a number.
    #[inline]
    pub fn id(&self, number: u32) -> VertexId {
        self.ids[number as usize]
    }

    /// Whether another worker holds an edge at this vertex too.
    #[inline]
    pub fn is_shared(&self, number: u32) -> bool {
        self.shared.contains(self.id(number).0)
    }

    /// Builds the lists of successors. This may renumber the vertices.
    pub fn directed(&mut self, ends: Vec<Ends>) -> Csr<u32> {
        Csr::group(self.vertices(), &self.regroup(ends), |&[from, to]| [(from, to)])
    }

    /// Builds the lists of neighbors. This may renumber the vertices.
    pub fn undirected(&mut self, ends: Vec<Ends>) -> Csr<u32> {
        Csr::group(self.vertices(), &self.regroup(ends), |&[a, b]| [(a, b), (b, a)])
    }

    /// Numbers the edges in place. Where neighbors are far apart, each component first gets consecutive numbers: a
    /// search waits for every cache miss in turn, and these passes do not.
    fn regroup(&mut self, ends: Vec<Ends>) -> Vec<[u32; 2]> {
        let mut edges: Vec<_> = ends.into_iter().map(|[a, b]| [self.number(a), self.number(b)]).collect();
        let far = edges.iter().step_by(64).filter(|[a, b]| a.abs_diff(*b) > NEAR).count();
        if 128 * far < edges.len() || edges.len() > 4 * self.vertices() {
            return edges;
        }
        let mut components = UnionFind::new(self.vertices());
        components.union_all(&edges);
        let mut numbers = components.into_roots();
        // A counting sort by root. It is stable, so each component stays in the order of its ids.
        let mut next = vec![0; self.vertices()];
        for &root in &numbers {
            next[root as usize] += 1;
        }
        let mut start = 0;
        for place in &mut next {
            (*place, start) = (start, start + *place);
        }
        let mut ids = vec![VertexId::NONE; self.vertices()];
        for (number, &id) in numbers.iter_mut().zip(&self.ids) {
            let place = &mut next[*number as usize];
            *number = *place;
            *place += 1;
            ids[*number as usize] = id;
        }
        for end in edges.as_flattened_mut() {
            *end = numbers[*end as usize];
        }
        self.ids = ids;
        self.regrouped = Some(numbers);
        edges
    }
}
