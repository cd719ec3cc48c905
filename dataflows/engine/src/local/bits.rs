//! Sets of small integers, as bitmaps.

use serde::{Deserialize, Serialize};

/// The positions of a word's set bits, ascending.
#[inline]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = u32> + Clone {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros());
        word &= word.wrapping_sub(1);
        position
    })
}

/// A set of integers below a bound.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BitSet(#[doc(hidden)] pub Vec<u64>);

impl BitSet {
    /// An empty set for integers below `bound`.
    pub fn new(bound: usize) -> Self {
        Self(vec![0; bound.div_ceil(64)])
    }

    /// Raises the bound to at least `bound`.
    pub fn grow(&mut self, bound: usize) {
        self.0.resize(self.0.len().max(bound.div_ceil(64)), 0);
    }

    /// Adds an item.
    #[inline]
    pub fn set(&mut self, item: u32) {
        self.0[item as usize / 64] |= 1 << (item % 64);
    }

    /// Adds an item if `wanted`, without a branch.
    #[inline]
    pub fn set_if(&mut self, item: u32, wanted: bool) {
        self.0[item as usize / 64] |= u64::from(wanted) << (item % 64);
    }

    /// Adds an item that is absent, or removes one that is there.
    #[inline]
    pub fn flip(&mut self, item: u32) {
        self.0[item as usize / 64] ^= 1 << (item % 64);
    }

    /// The number of items.
    pub fn count(&self) -> u64 {
        self.0.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    /// Whether the item is in the set.
    #[inline]
    pub fn contains(&self, item: u32) -> bool {
        self.0.get(item as usize / 64).is_some_and(|word| word >> (item % 64) & 1 == 1)
    }

    /// The items of both sets.
    pub fn union(mut self, other: Self) -> Self {
        self.grow(other.0.len() * 64);
        for (word, other) in self.0.iter_mut().zip(other.0) {
            *word |= other;
        }
        self
    }

    /// The items, ascending.
    pub fn iter(&self) -> impl Iterator<Item = u32> + Clone {
        self.iter_from_word(0)
    }

    fn iter_from_word(&self, first: usize) -> impl Iterator<Item = u32> + Clone {
        let words = self.0[first..].iter().zip(first as u32..);
        words.flat_map(|(&word, at)| ones(word).map(move |bit| at * 64 + bit))
    }
}

/// A fixed set that numbers its items in order.
pub struct RankedSet {
    bits: BitSet,
    /// The number of items before each word, and then of all.
    before: Vec<u32>,
}

impl RankedSet {
    /// Numbers the items of `bits`.
    pub fn new(bits: BitSet) -> Self {
        let mut before = Vec::with_capacity(bits.0.len() + 1);
        let mut total = 0;
        for word in &bits.0 {
            before.push(total);
            total += word.count_ones();
        }
        before.push(total);
        Self { bits, before }
    }

    /// The items.
    pub fn bits(&self) -> &BitSet {
        &self.bits
    }

    /// The number of items.
    pub fn count(&self) -> u32 {
        self.before[self.bits.0.len()]
    }

    /// The number of items smaller than `item`.
    #[inline]
    pub fn rank(&self, item: u32) -> u32 {
        let at = item as usize / 64;
        self.before[at] + (self.bits.0[at] & ((1 << (item % 64)) - 1)).count_ones()
    }

    /// The items with these ranks, ascending.
    pub fn select(&self, ranks: std::ops::Range<u32>) -> impl Iterator<Item = u32> {
        let word = self.before.partition_point(|&before| before <= ranks.start) - 1;
        self.bits.iter_from_word(word).skip((ranks.start - self.before[word]) as usize).take(ranks.len())
    }
}
