//! A hash map from integers that can be told of a lookup in advance.
//!
//! The standard map takes two cache misses a lookup, one after the other, and hides where they will be. This one probes
//! linearly in one array, so a prefetch covers the whole lookup.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use crate::prelude::*;

/// The key of an empty position. Its own value is kept apart.
const EMPTY: u64 = u64::MAX;

#[derive(Serialize, Deserialize)]
pub(crate) struct FlatMap<V> {
    entries: Vec<(u64, V)>,
    len: usize,
    of_empty_key: Option<V>,
    /// Random, so that no input can be made to collide.
    seed: u64,
    filler: V,
}

impl<V: Copy + Default> Default for FlatMap<V> {
    fn default() -> Self {
        Self::new(0, V::default())
    }
}

impl<V: Copy> FlatMap<V> {
    /// A map with room for about so many entries. `filler` is any value.
    pub fn new(expected: usize, filler: V) -> Self {
        let entries = vec![(EMPTY, filler); expected + expected / 2 + 8];
        Self { entries, len: 0, of_empty_key: None, seed: RandomState::default().hash_one(0), filler }
    }

    #[inline]
    fn first_probe(&self, key: u64) -> usize {
        let hash = scramble(self.seed, key);
        ((u128::from(hash) * self.entries.len() as u128) >> 64) as usize
    }

    #[inline]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.entries.len() { 0 } else { at + 1 }
    }

    #[inline]
    pub fn prefetch(&self, key: u64) {
        let at = self.first_probe(key);
        prefetch(&self.entries, at);
        prefetch(&self.entries, at + 2);
    }

    /// The position of a key, or else the one that it would take.
    #[inline]
    fn find(&self, key: u64) -> Result<usize, usize> {
        let mut at = self.first_probe(key);
        loop {
            match self.entries[at].0 {
                EMPTY => return Err(at),
                known if known == key => return Ok(at),
                _ => at = self.after(at),
            }
        }
    }

    #[inline]
    pub fn get(&self, key: u64) -> Option<V> {
        if key == EMPTY { self.of_empty_key } else { self.find(key).ok().map(|at| self.entries[at].1) }
    }

    /// Replaces the value of a key, or its lack of one, and returns the new.
    #[inline]
    pub fn update(&mut self, key: u64, change: impl FnOnce(Option<V>) -> Option<V>) -> Option<V> {
        if key == EMPTY {
            self.of_empty_key = change(self.of_empty_key);
            return self.of_empty_key;
        }
        let found = self.find(key);
        let new = change(found.ok().map(|at| self.entries[at].1));
        match (found, new) {
            (Ok(at), Some(value)) => self.entries[at].1 = value,
            (Ok(at), None) => self.close_gap(at),
            (Err(at), Some(value)) => {
                self.entries[at] = (key, value);
                self.len += 1;
                if 5 * self.len > 4 * self.entries.len() {
                    self.grow();
                }
            }
            (Err(_), None) => {}
        }
        new
    }

    /// Empties a position. No empty one may lie between an entry and its first probe, so later entries move back.
    fn close_gap(&mut self, mut gap: usize) {
        let room = self.entries.len();
        let distance = |from: usize, to: usize| if to >= from { to - from } else { to + room - from };
        let mut at = self.after(gap);
        while self.entries[at].0 != EMPTY {
            if distance(self.first_probe(self.entries[at].0), at) >= distance(gap, at) {
                self.entries[gap] = self.entries[at];
                gap = at;
            }
            at = self.after(at);
        }
        self.entries[gap].0 = EMPTY;
        self.len -= 1;
    }

    #[cold]
    fn grow(&mut self) {
        let old = std::mem::replace(&mut self.entries, vec![(EMPTY, self.filler); 2 * self.len]);
        for entry in old.into_iter().filter(|entry| entry.0 != EMPTY) {
            let at = self.find(entry.0).unwrap_or_else(|free| free);
            self.entries[at] = entry;
        }
    }

    pub fn clear(&mut self) {
        self.entries.fill((EMPTY, self.filler));
        (self.len, self.of_empty_key) = (0, None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_map() {
        let (mut random, mut map, mut model) =
            (fastrand::Rng::with_seed(1), FlatMap::new(0, 0), HashMap::default());
        for step in 0..30_000 {
            let key = u64::MAX - random.u64(..300);
            let new = (random.u8(..16) >= [1, 8, 16][step / 3000 % 3]).then_some(step);
            let old = match new {
                Some(value) => model.insert(key, value),
                None => model.remove(&key),
            };
            assert_eq!(map.get(key), old);
            assert_eq!(map.update(key, |known| new.filter(|_| known == old)), new);
        }
    }
}
