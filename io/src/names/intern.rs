//! Gives each name that a worker meets a small number, its local id.

use std::hash::BuildHasher;

use tidegraph_engine::local::{BitSet, prefetch};

use super::Texts;
use super::text_table::TextTable;
use crate::Token;

/// How many lookups ahead a table is prefetched.
pub(super) const AHEAD: usize = 16;

/// What a name costs at the worst moment, while a table of names grows or is sorted. Small integers need no
/// table, and cost only the algorithm's arrays.
pub(crate) fn cost_of(name: Token) -> u64 {
    match name {
        Token::Integer(_) => 60,
        Token::Text(text) => 72 + 2 * text.len().max(16) as u64,
    }
}

pub(crate) enum Interner {
    /// Every name so far is a small integer, and is its own local id.
    Direct {
        seen: BitSet,
        bound: usize,
    },
    Hashed(Hashed),
}

impl Default for Interner {
    fn default() -> Self {
        Self::Direct { seen: BitSet::default(), bound: 0 }
    }
}

impl Interner {
    /// A bound on the local ids.
    pub fn ids(&self) -> usize {
        match self {
            Self::Direct { bound, .. } => *bound,
            Self::Hashed(names) => names.count(),
        }
    }
}

/// Numbers names in the order of their first appearance.
#[derive(Default)]
pub(crate) struct Hashed {
    integers: Table,
    texts: TextTable,
    count: u32,
    text_cost: u64,
}

impl Hashed {
    /// The memory that these names need under a budget.
    pub fn cost(&self) -> u64 {
        self.integers.len as u64 * cost_of(Token::Integer(0)) + self.text_cost
    }

    /// Every name, with its id.
    pub fn names(&self) -> impl Iterator<Item = (Token<'_>, u32)> {
        let integers = self.integers.entries.iter().filter(|entry| entry.value != VACANT);
        let texts = self.texts.texts().map(|(text, id)| (Token::Text(text), id));
        integers.map(|entry| (Token::Integer(entry.key), entry.value)).chain(texts)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.texts().map(|(text, _)| text)
    }

    pub fn text(&mut self, text: &str) -> u32 {
        let mut id = [VACANT];
        self.add_texts(&Texts::from_iter([text]), &[0], &mut id)
            .expect("no more texts than were held before");
        id[0]
    }

    pub fn count(&self) -> usize {
        self.count as usize
    }

    #[inline]
    pub fn integer(&mut self, value: u64) -> u32 {
        let id = self.integers.find_or_add(value, self.count);
        // Only a new name gets `count` for its id. It is counted without a branch.
        self.count = self.count.saturating_add(u32::from(id == self.count));
        id
    }

    /// Fills in the ids that are still [`VACANT`].
    pub fn integers(&mut self, values: &[u64], ids: &mut [u32]) {
        for (at, id) in ids.iter_mut().enumerate().filter(|(_, id)| **id == VACANT) {
            self.integers.prefetch(values.get(at + AHEAD).copied().unwrap_or(0));
            *id = self.integer(values[at]);
        }
    }

    /// Puts each text's id at its place. `None` if there is no room for their bytes.
    pub fn add_texts(&mut self, texts: &Texts, places: &[usize], ids: &mut [u32]) -> Option<()> {
        let fresh = |text: &str| {
            self.text_cost += cost_of(Token::Text(text));
            self.count = self.count.saturating_add(1);
            self.count - 1
        };
        self.texts.look_up(texts, fresh, |at, id| ids[places[at]] = id)
    }

    /// The integers and the texts, each with its id, in no order.
    pub(super) fn into_names(self) -> (Vec<Entry>, TextTable) {
        let mut integers = self.integers.entries;
        // Without a branch, which would be mispredicted half of the time.
        let mut kept = 0;
        for at in 0..integers.len() {
            integers[kept] = integers[at];
            kept += usize::from(integers[kept].value != VACANT);
        }
        integers.truncate(kept);
        integers.shrink_to_fit();
        (integers, self.texts)
    }
}

pub(crate) const VACANT: u32 = u32::MAX;
const EMPTY: Entry = Entry { key: 0, value: VACANT };

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
pub(crate) struct Entry {
    pub key: u64,
    pub value: u32,
}

/// Open addressing with linear probing. Unlike a standard map it can be prefetched, and a lookup costs one
/// cache miss, not two.
struct Table {
    entries: Vec<Entry>,
    /// The hash's high bits pick the place, so growing reads and writes in order.
    shift: u32,
    len: usize,
    hasher: foldhash::quality::RandomState,
}

impl Default for Table {
    fn default() -> Self {
        Self { entries: vec![EMPTY; 256], shift: 64 - 8, len: 0, hasher: Default::default() }
    }
}

impl Table {
    #[inline]
    fn home(&self, key: u64) -> usize {
        (self.hasher.hash_one(key) >> self.shift) as usize
    }

    #[inline]
    fn prefetch(&self, key: u64) {
        let home = self.home(key);
        prefetch(&self.entries, home);
        prefetch(&self.entries, home + 3);
    }

    /// The value under `key`, or else `fresh`, which is added.
    #[inline]
    fn find_or_add(&mut self, key: u64, fresh: u32) -> u32 {
        // The table is kept at most five eighths full, so the probe ends.
        let mut at = self.home(key);
        loop {
            let entry = self.entries[at];
            if entry.value == VACANT {
                self.entries[at] = Entry { key, value: fresh };
                self.len += 1;
                if self.len * 8 > self.entries.len() * 5 {
                    self.grow();
                }
                return fresh;
            }
            if entry.key == key {
                return entry.value;
            }
            at = (at + 1) & (self.entries.len() - 1);
        }
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![EMPTY; self.entries.len() * 2];
        self.shift -= 1;
        let old = std::mem::replace(&mut self.entries, larger);
        for entry in old.into_iter().filter(|entry| entry.value != VACANT) {
            let mut at = self.home(entry.key);
            while self.entries[at].value != VACANT {
                at = (at + 1) & (self.entries.len() - 1);
            }
            self.entries[at] = entry;
        }
    }
}
