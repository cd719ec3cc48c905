//! Copies of other workers' lists, which let a search go on without a message for each edge.

use super::Components;
use super::forest::Forest;
use crate::prelude::*;

/// A vertex of another worker, with the first entries of its list.
#[derive(Clone, Serialize, Deserialize)]
struct Copied {
    level: u64,
    label: Vertex,
    key: Vertex,
    /// Where those lie among the copied entries.
    start: u32,
    len: u32,
    is_whole: bool,
}

/// The vertices round one that was asked for.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Ball {
    vertices: Vec<(Address, Copied)>,
    entries: Vec<Address>,
}

/// What this worker has fetched in one batch.
#[derive(Default)]
pub(super) struct Copies {
    batch: u64,
    seen: SlotSet,
    vertices: HashMap<Address, Copied>,
    entries: Vec<Address>,
}

impl Copies {
    /// Forgets the copies of the last batch, if this is another.
    #[inline]
    pub fn begin_batch(&mut self, batch: u64) {
        if std::mem::replace(&mut self.batch, batch) != batch && !self.vertices.is_empty() {
            (self.vertices, self.entries) = Default::default();
        }
    }

    /// Copies the lists of the own vertices nearest to one, up to so many entries.
    pub fn ball(
        &mut self,
        turn: &mut Superstep<Components>,
        forest: &Forest,
        around: Address,
        most: usize,
    ) -> Ball {
        let (graph, mut ball) = (turn.graph, Ball::default());
        self.seen.clear(graph.capacity());
        self.seen.insert(graph.addressing.slot(around));
        while let Some(&slot) = self.seen.slots.get(ball.vertices.len()).filter(|_| ball.entries.len() < most)
        {
            let start = ball.entries.len();
            ball.entries.extend(graph.neighbors(slot, Forward).take(most - start));
            for other in ball.entries[start..].iter().filter_map(|&other| graph.local(other)) {
                self.seen.insert(other);
            }
            let len = ball.entries.len() - start;
            let copy = Copied {
                level: forest.members[slot].level,
                label: forest.members[slot].label.clone(),
                key: forest.key(graph, slot),
                start: start as u32,
                len: len as u32,
                is_whole: len == graph.degree(slot, Forward),
            };
            ball.vertices.push((graph.address(slot), copy));
        }
        turn.work += 4 * ball.vertices.len() + ball.entries.len();
        ball
    }

    pub fn keep(&mut self, turn: &mut Superstep<Components>, mut ball: Ball) {
        turn.work += 4 * ball.vertices.len() + ball.entries.len();
        let offset = self.entries.len();
        turn.is_stuck |= offset + ball.entries.len() > u32::MAX as usize;
        self.entries.append(&mut ball.entries);
        for (address, copy) in ball.vertices {
            // A search may have scanned all of the copy that is here, so only a longer one replaces it.
            if self.vertices.get(&address).is_none_or(|known| known.len < copy.len) {
                self.vertices
                    .insert(address, Copied { start: copy.start.wrapping_add(offset as u32), ..copy });
            }
        }
    }
}

/// The graph as a search sees it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub graph: &'a LiveGraph,
    pub forest: &'a Forest,
    pub copies: &'a Copies,
    pub label: &'a Vertex,
}

impl<'a> View<'a> {
    #[inline]
    fn label_and_level(self, address: Address) -> Option<(&'a Vertex, u64)> {
        match self.graph.local(address) {
            Some(slot) => Some((&self.forest.members[slot].label, self.forest.members[slot].level)),
            None => self.copies.vertices.get(&address).map(|copy| (&copy.label, copy.level)),
        }
    }

    /// The level of a vertex that is known to have the search's label.
    #[inline]
    pub fn level(self, address: Address) -> Option<u64> {
        self.label_and_level(address).filter(|known| known.0 == self.label).map(|known| known.1)
    }

    /// Whether a vertex is known to have another label.
    #[inline]
    pub fn is_foreign(self, address: Address) -> bool {
        self.label_and_level(address).is_some_and(|known| known.0 != self.label)
    }

    /// The positions of a vertex's list that are here, and whether they are all.
    #[inline]
    pub fn positions(self, address: Address) -> Option<(&'a [Address], bool)> {
        let Some(slot) = self.graph.local(address) else {
            let Copied { start, len, is_whole, .. } = *self.copies.vertices.get(&address)?;
            return Some((&self.copies.entries[start as usize..][..len as usize], is_whole));
        };
        Some((self.graph.positions(slot, Forward), true))
    }

    pub fn key(self, address: Address) -> Vertex {
        match self.graph.local(address) {
            Some(slot) => self.forest.key(self.graph, slot),
            None => self.copies.vertices[&address].key.clone(),
        }
    }
}
