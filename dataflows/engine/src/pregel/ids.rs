//! The three kinds of number that name things, and how vertices are spread over workers.

use std::ops::{Index, IndexMut, Range};

use serde::{Deserialize, Serialize};

/// A vertex's rank in vertex order, from 0: comparing ids compares the vertices that they stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[repr(transparent)]
pub struct VertexId(pub u32);

impl VertexId {
    /// An id that no vertex has, larger than every real one.
    pub const NONE: Self = Self(u32::MAX);

    /// The id as an index into an array over all vertices.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A vertex's place in the arrays of the worker that owns it. Slices and vectors can be indexed by it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Slot(pub u32);

impl From<u32> for Slot {
    #[inline]
    fn from(index: u32) -> Self {
        Self(index)
    }
}

/// A worker's number, counted across all processes. Slices and vectors can be indexed by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct WorkerIndex(pub u32);

impl WorkerIndex {
    /// The worker that does what only one may do.
    pub const LEADER: Self = Self(0);
}

macro_rules! indexes {
    ($($key:ty => $container:ty),*) => {$(
        impl<T> Index<$key> for $container {
            type Output = T;
            #[inline]
            fn index(&self, key: $key) -> &T {
                &self[key.0 as usize]
            }
        }
        impl<T> IndexMut<$key> for $container {
            #[inline]
            fn index_mut(&mut self, key: $key) -> &mut T {
                &mut self[key.0 as usize]
            }
        }
    )*};
}
indexes!(Slot => [T], Slot => Vec<T>, WorkerIndex => [T], WorkerIndex => Vec<T>);

/// Which worker owns which vertices, as one worker sees it.
///
/// Workers own equal, consecutive ranges of ids. That keeps the edges of road and web graphs inside a
/// worker, and makes the workers' rows, end to end, sorted.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    vertices: u32,
    per_worker: u32,
    /// 2^64 / `per_worker`, rounded up: a multiplication then does the work of a division.
    reciprocal: u64,
    first: u32,
    owned: u32,
}

impl Layout {
    pub(crate) fn new(vertices: u32, workers: usize, me: WorkerIndex) -> Self {
        let per_worker = vertices.div_ceil(workers as u32).max(2);
        let reciprocal = u64::MAX / u64::from(per_worker) + 1;
        let all = Self { vertices, per_worker, reciprocal, first: 0, owned: 0 };
        let own = all.range_of(me);
        Self { first: own.start, owned: own.end - own.start, ..all }
    }

    /// The number of vertices on all workers together.
    #[inline]
    pub fn vertices(&self) -> u32 {
        self.vertices
    }

    /// The number of vertices that this worker owns.
    #[inline]
    pub fn owned(&self) -> usize {
        self.owned as usize
    }

    /// The ids that a worker owns.
    #[inline]
    pub fn range_of(&self, worker: WorkerIndex) -> Range<u32> {
        let start = |worker: u32| worker.saturating_mul(self.per_worker).min(self.vertices);
        start(worker.0)..start(worker.0 + 1)
    }

    /// The worker that owns a vertex.
    #[inline]
    pub fn owner(&self, vertex: VertexId) -> WorkerIndex {
        WorkerIndex(((u128::from(vertex.0) * u128::from(self.reciprocal)) >> 64) as u32)
    }

    /// The slot of a vertex, if this worker owns it.
    #[inline]
    pub fn local(&self, vertex: VertexId) -> Option<Slot> {
        let slot = vertex.0.wrapping_sub(self.first);
        (slot < self.owned).then_some(Slot(slot))
    }

    /// The slot of a vertex that this worker is known to own.
    #[inline]
    pub fn slot(&self, vertex: VertexId) -> Slot {
        debug_assert!(self.local(vertex).is_some(), "{vertex:?} belongs to another worker");
        Slot(vertex.0.wrapping_sub(self.first))
    }

    /// The vertex in one of this worker's slots.
    #[inline]
    pub fn id(&self, slot: Slot) -> VertexId {
        VertexId(self.first + slot.0)
    }

    /// This worker's slots, ascending.
    pub fn slots(&self) -> impl DoubleEndedIterator<Item = Slot> + ExactSizeIterator + Clone + use<> {
        (0..self.owned).map(Slot)
    }

    /// This worker's vertices, ascending.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = VertexId> + ExactSizeIterator + Clone + use<> {
        (self.first..self.first + self.owned).map(VertexId)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn owners_agree_with_ranges_at_every_boundary() {
        for vertices in [1, 2, 3, 64, 1000, 1 << 20, u32::MAX - 1] {
            for workers in [1, 2, 3, 7, 64] {
                let layout = Layout::new(vertices, workers, WorkerIndex::LEADER);
                let mut covered = 0;
                for worker in (0..workers as u32).map(WorkerIndex) {
                    let range = layout.range_of(worker);
                    assert_eq!(range.start, covered);
                    covered = range.end;
                    if !range.is_empty() {
                        assert_eq!(layout.owner(VertexId(range.start)), worker);
                        assert_eq!(layout.owner(VertexId(range.end - 1)), worker);
                    }
                }
                assert_eq!(covered, vertices);
            }
        }
    }
}
