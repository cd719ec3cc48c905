//! The edges that one worker holds, as a graph of their own for sequential methods.

use crate::local::{BitSet, Csr, RankedSet};
use crate::pregel::{Layout, Mesh, VertexId};

/// Its vertices are numbered from 0, in the order of their ids.
pub(crate) struct Subgraph {
    pub ids: Vec<VertexId>,
    numbers: RankedSet,
    /// The vertices at which another worker holds an edge too.
    shared: BitSet,
}

impl Subgraph {
    /// Of edges that have no end in common with another worker's.
    pub fn closed(layout: Layout, ends: impl Iterator<Item = [VertexId; 2]>) -> Self {
        let mut here = BitSet::new(layout.vertices() as usize);
        ends.for_each(|ends| ends.into_iter().for_each(|end| here.set(end.0)));
        let mut ids = Vec::with_capacity(here.count() as usize);
        ids.extend(here.iter().map(VertexId));
        Self { ids, numbers: RankedSet::new(here), shared: BitSet::default() }
    }

    /// Of any edges. Takes two supersteps.
    pub fn new(mesh: &mut Mesh, layout: Layout, ends: impl Iterator<Item = [VertexId; 2]>) -> Self {
        let closed = Self::closed(layout, ends);
        let [_, shared] = mesh.tally(closed.numbers.bits());
        Self { shared, ..closed }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub fn number(&self, id: VertexId) -> u32 {
        self.numbers.rank(id.0)
    }

    #[inline]
    pub fn id(&self, number: u32) -> VertexId {
        self.ids[number as usize]
    }

    #[inline]
    pub fn is_shared(&self, number: u32) -> bool {
        self.shared.contains(self.id(number).0)
    }

    /// The same edges between numbers, in the same memory.
    pub fn numbered(&self, ends: Vec<[VertexId; 2]>) -> Vec<[u32; 2]> {
        ends.into_iter().map(|[a, b]| [self.number(a), self.number(b)]).collect()
    }

    pub fn directed(&self, ends: Vec<[VertexId; 2]>) -> Csr<u32> {
        Csr::group(self.len(), &self.numbered(ends), |&[from, to]| [(from, to)])
    }

    pub fn undirected(&self, ends: Vec<[VertexId; 2]>) -> Csr<u32> {
        Csr::group(self.len(), &self.numbered(ends), |&[a, b]| [(a, b), (b, a)])
    }
}
