//! What the vertices that a batch has changed were before it.

use crate::prelude::*;

/// Keeps the first value that is noted for each slot. A state that changes and changes back thus gives no row.
pub(crate) struct Journal<T> {
    before: Vec<(Slot, T)>,
    /// A bit for each slot.
    noted: Vec<u64>,
}

impl<T> Default for Journal<T> {
    fn default() -> Self {
        Self { before: Vec::new(), noted: Vec::new() }
    }
}

impl<T> Journal<T> {
    pub fn is_empty(&self) -> bool {
        self.before.is_empty()
    }

    #[inline]
    pub fn has(&self, slot: Slot) -> bool {
        self.noted.get(slot.0 as usize / 64).is_some_and(|word| word >> (slot.0 % 64) & 1 == 1)
    }

    pub fn entries(&self) -> &[(Slot, T)] {
        &self.before
    }

    /// Notes what a slot has before a change.
    #[inline]
    pub fn note(&mut self, slot: Slot, before: impl FnOnce() -> T) {
        if self.has(slot) {
            return;
        }
        let word = slot.0 as usize / 64;
        if word >= self.noted.len() {
            self.noted.resize(word + 1, 0);
        }
        self.noted[word] |= 1 << (slot.0 % 64);
        self.before.push((slot, before()));
    }

    /// As [`drain`](Self::drain), for a caller who looks at the state and the name of each slot.
    pub fn drain_prefetching<'a, S>(
        &mut self,
        states: &'a [S],
        graph: &'a LiveGraph,
    ) -> impl Iterator<Item = (Slot, T)> + use<'a, S, T> {
        let mut before = self.drain().into_iter();
        std::iter::from_fn(move || {
            if let Some((later, _)) = before.as_slice().get(12) {
                prefetch(states, later.0 as usize);
                prefetch(&graph.names, later.0 as usize);
            }
            before.next()
        })
    }

    /// Makes it empty, and returns what it had.
    pub fn drain(&mut self) -> Vec<(Slot, T)> {
        for (slot, _) in &self.before {
            self.noted[slot.0 as usize / 64] = 0;
        }
        std::mem::take(&mut self.before)
    }
}
