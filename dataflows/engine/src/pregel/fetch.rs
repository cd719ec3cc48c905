//! Request-respond: reading values of vertices on other workers, each asked for once per worker.

use super::wire::Tag;
use crate::prelude::*;

/// Distinct vertices, each numbered by its rank among them.
pub enum IdSet {
    /// A list, for so few vertices that a bitmap of the whole graph would cost more.
    Sorted(Vec<VertexId>),
    /// A bitmap.
    Ranked(RankedSet),
}

impl IdSet {
    /// Collects vertices, which may repeat.
    pub fn new(layout: &Layout, ids: impl IntoIterator<Item = VertexId>) -> Self {
        let mut ids = ids.into_iter();
        let few = layout.vertices() as usize / 512 + 1;
        let mut listed: Vec<_> = ids.by_ref().take(few).collect();
        if listed.len() < few {
            listed.sort_unstable();
            listed.dedup();
            return Self::Sorted(listed);
        }
        let mut bits = BitSet::new(layout.vertices() as usize);
        // `for_each` is faster than `for` over a chain, and `ids` is often a `flat_map`.
        listed.into_iter().chain(ids).for_each(|id| bits.set(id.0));
        Self::Ranked(RankedSet::new(bits))
    }

    /// The members, ascending.
    pub fn to_vec(&self) -> Vec<VertexId> {
        match self {
            Self::Sorted(ids) => ids.clone(),
            Self::Ranked(set) => set.bits().iter().map(VertexId).collect(),
        }
    }

    /// The rank of a member, or `None` for any other vertex.
    #[inline]
    pub fn position(&self, id: VertexId) -> Option<usize> {
        match self {
            Self::Sorted(ids) => ids.binary_search(&id).ok(),
            Self::Ranked(set) => set.bits().contains(id.0).then(|| set.rank(id.0) as usize),
        }
    }
}

/// The values of the vertices that were asked for, indexed by [`VertexId`].
pub struct Fetched<T> {
    ids: IdSet,
    values: Vec<T>,
}

impl<T> Fetched<T> {
    pub(super) fn nothing() -> Self {
        Self { ids: IdSet::Sorted(Vec::new()), values: Vec::new() }
    }

    /// The values, in order of their vertices.
    #[doc(hidden)]
    pub fn into_values(self) -> Vec<T> {
        self.values
    }

    /// The value of a vertex, if it was asked for.
    #[inline]
    pub fn get(&self, id: VertexId) -> Option<&T> {
        self.ids.position(id).map(|position| &self.values[position])
    }
}

impl<T> std::ops::Index<VertexId> for Fetched<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: VertexId) -> &T {
        self.get(id).expect("this vertex was not requested")
    }
}

impl Mesh {
    /// Reads a value of each wanted vertex from its owner, who answers with `value_of`.
    /// Takes two supersteps.
    pub fn fetch<T: Data>(
        &mut self,
        layout: &Layout,
        wanted: impl IntoIterator<Item = VertexId>,
        value_of: impl FnMut(Slot) -> T,
    ) -> Fetched<T> {
        let ids = IdSet::new(layout, wanted);
        self.post_requests(layout, &ids);
        let requests = self.receive_by_sender();
        self.respond(layout, ids, requests, value_of)
    }

    pub(super) fn post_requests(&mut self, layout: &Layout, ids: &IdSet) {
        for batch in ids.to_vec().chunk_by(|&a, &b| layout.owner(a) == layout.owner(b)) {
            self.counts().messages += batch.len() as u64;
            self.post(layout.owner(batch[0]), Tag::Requests, batch.to_vec());
        }
    }

    pub(super) fn respond<T: Data>(
        &mut self,
        layout: &Layout,
        ids: IdSet,
        requests: Vec<Vec<VertexId>>,
        mut value_of: impl FnMut(Slot) -> T,
    ) -> Fetched<T> {
        let mut answers = Vec::with_capacity(requests.len());
        for batch in requests {
            answers.push(batch.into_iter().map(|id| value_of(layout.slot(id))).collect());
        }
        // Owners have ascending ranges and answer in the order asked, so the values are in order of ids.
        Fetched { ids, values: crate::local::concatenate(self.exchange(answers)) }
    }
}
