//! Sequential structures that a worker uses on its own data. They number their items from 0.

mod bits;
mod csr;
mod hopcroft;
mod nearly_sorted;
mod tarjan;
mod union_find;

use std::hash::{Hash, Hasher};

pub(crate) use bits::ones;
pub use bits::{BitSet, RankedSet};
pub use csr::{Adjacency, Csr};
pub use hopcroft::LocalBlocks;
pub use nearly_sorted::sort_nearly_sorted;
pub use tarjan::StrongComponents;
pub use union_find::UnionFind;

/// Scrambles `value`: a different permutation of the 64-bit integers for each seed.
#[inline]
pub fn scramble(seed: u64, value: u64) -> u64 {
    // The finalizer of SplitMix64.
    let mut bits = value.wrapping_add(seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// A hash that is the same on every worker, machine and release, unlike that of a hash map.
pub fn stable_hash(seed: u64, value: &impl Hash) -> u64 {
    struct Stable(u64);
    impl Hasher for Stable {
        #[inline]
        fn write(&mut self, bytes: &[u8]) {
            for chunk in bytes.chunks(8) {
                let mut word = chunk.len() as u64;
                for &byte in chunk {
                    word = word.rotate_left(8) ^ u64::from(byte);
                }
                self.write_u64(word);
            }
        }
        #[inline]
        fn write_u32(&mut self, word: u32) {
            self.write_u64(word.into());
        }
        #[inline]
        fn write_u64(&mut self, word: u64) {
            self.0 = scramble(self.0, word);
        }
        #[inline]
        fn finish(&self) -> u64 {
            self.0
        }
    }
    let mut hasher = Stable(seed);
    value.hash(&mut hasher);
    hasher.finish()
}

/// Joins vectors end to end, in the first one's memory.
pub fn concatenate<T>(parts: Vec<Vec<T>>) -> Vec<T> {
    let mut parts = parts.into_iter().skip_while(Vec::is_empty);
    let mut whole = parts.next().unwrap_or_default();
    for part in parts {
        whole.extend(part);
    }
    whole
}

/// Sorts changes, adds up those of one item, and drops those that cancel. Sorted runs cost little.
pub fn net<T: Ord>(changes: &mut Vec<(T, isize)>) {
    changes.sort_by(|a, b| a.0.cmp(&b.0));
    changes.dedup_by(|later, first| {
        let is_same = later.0 == first.0;
        if is_same {
            first.1 += later.1;
        }
        is_same
    });
    changes.retain(|change| change.1 != 0);
}

/// Yields the items in no fixed order, but in the same one for vectors of equal length, and gives their
/// memory back on the way: turning one big list into another then takes little more than the larger.
pub fn drain_releasing<T>(mut items: Vec<T>) -> impl Iterator<Item = T> {
    const PIECE: usize = 1 << 15;
    std::iter::from_fn(move || {
        if items.capacity() - items.len() >= 16 * PIECE {
            items.shrink_to_fit();
        }
        (!items.is_empty()).then(|| items.split_off(items.len().saturating_sub(PIECE)))
    })
    .flatten()
}

/// Hints that `items[index]` will be read soon. Any index is allowed.
#[inline]
#[allow(unsafe_code, unused_variables)]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 processor has SSE.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
}
