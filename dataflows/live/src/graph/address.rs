//! Where a live vertex is, and how an adjacency list says so in 32 bits.

use crate::prelude::*;

/// A slot that no vertex has.
pub(crate) const NO_SLOT: Slot = Slot(u32::MAX);

/// A vertex's home, which is the worker that has its edges and its state, and its slot there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Place {
    pub home: WorkerIndex,
    pub slot: Slot,
}

/// A place, as an adjacency list has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Address(pub u32);

impl Address {
    /// No vertex has this address.
    pub const NONE: Self = Self(u32::MAX);
}

/// How the vertices are divided among the workers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Division {
    /// Each component has one home, so no edge leads to another worker.
    #[default]
    ByComponent,
    /// Neighbors share a home as far as that keeps the workers even.
    ByLocality,
    /// The vertices stay with the workers that loaded them.
    AsLoaded,
}

/// One worker's map between addresses and places. Each worker has an equal range of the addresses. Where no edge leads
/// to another worker, an address is just a slot.
#[derive(Clone, Copy)]
pub(crate) struct Addressing {
    ranges: Layout,
    /// The distance between the first addresses of two workers, and this worker's first address and number of them.
    stride: u32,
    first: u32,
    count: u32,
}

impl Addressing {
    pub fn new(mesh: &Mesh, division: Division) -> Self {
        let ranges = mesh.layout(Address::NONE.0);
        if division == Division::ByComponent {
            return Self { ranges, stride: 0, first: 0, count: Address::NONE.0 };
        }
        let (stride, own) = (ranges.range_of(WorkerIndex::LEADER).end, ranges.range_of(mesh.me()));
        Self { ranges, stride, first: own.start, count: own.end - own.start }
    }

    /// The distance between the first addresses of two workers.
    pub fn stride(&self) -> u32 {
        self.stride
    }

    /// The slots that this worker can have.
    pub fn most_slots(&self) -> usize {
        self.count as usize
    }

    #[inline]
    pub fn of(&self, place: Place) -> Address {
        Address(place.home.0 * self.stride + place.slot.0)
    }

    #[inline]
    pub fn of_own(&self, slot: Slot) -> Address {
        Address(self.first + slot.0)
    }

    /// The slot of a vertex, if this worker is its home.
    #[inline]
    pub fn local(&self, address: Address) -> Option<Slot> {
        let slot = address.0.wrapping_sub(self.first);
        (slot < self.count).then_some(Slot(slot))
    }

    /// The slot of a vertex that is known to be here.
    #[inline]
    pub fn slot(&self, address: Address) -> Slot {
        Slot(address.0 - self.first)
    }

    /// The place of a vertex in a graph whose edges may lead to other workers.
    #[inline]
    pub fn place(&self, address: Address) -> Place {
        let home = self.ranges.owner(VertexId(address.0));
        Place { home, slot: Slot(address.0 - home.0 * self.stride) }
    }
}

/// Numbers for all workers' slots with few gaps, on which the algorithms for a graph at rest can run.
#[derive(Clone, Copy)]
pub(crate) struct CompactIds {
    pub layout: Layout,
    addressing: Addressing,
}

impl CompactIds {
    /// Takes one superstep.
    pub fn new(mesh: &mut Mesh, graph: &LiveGraph) -> Self {
        let most = mesh.all_reduce(graph.capacity() as u32, Ord::max).max(2);
        let layout = mesh.layout(most.saturating_mul(mesh.workers().len() as u32));
        Self { layout, addressing: graph.addressing }
    }

    #[inline]
    pub fn of(&self, address: Address) -> VertexId {
        let Place { home, slot } = self.addressing.place(address);
        VertexId(self.layout.range_of(home).start + slot.0)
    }
}
