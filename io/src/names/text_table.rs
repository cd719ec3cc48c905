//! The distinct texts that a worker meets, in one arena. A lookup misses the cache twice, and both are prefetched.

use std::hash::{BuildHasher, Hasher};

use tidegraph_engine::distributed::sorting::splitters;
use tidegraph_engine::local::prefetch;

use super::Texts;
use super::intern::{AHEAD, Entry, VACANT};
use super::radix::sort_by_key;
use crate::Mesh;

/// A record's place is counted in words, so that 32 bits reach 32 GiB.
type Word = [u8; 8];

#[derive(Clone, Copy)]
struct Bucket {
    hash: u32,
    record: u32,
}

const EMPTY: Bucket = Bucket { hash: 0, record: VACANT };

/// For each text a word with its id and its length, and then its bytes.
#[derive(Default)]
struct Arena(Vec<Word>);

impl Arena {
    #[inline]
    fn get(&self, record: u32) -> (&[u8], u32) {
        let head = u64::from_le_bytes(self.0[record as usize]);
        (&self.0[record as usize + 1..].as_flattened()[..(head >> 32) as usize], head as u32)
    }

    #[inline]
    fn push(&mut self, text: &[u8], id: u32) -> Option<u32> {
        let record = u32::try_from(self.0.len()).ok().filter(|&record| record != VACANT)?;
        self.0.push((u64::from(u32::try_from(text.len()).ok()?) << 32 | u64::from(id)).to_le_bytes());
        let (words, rest) = text.as_chunks();
        self.0.extend_from_slice(words);
        if !rest.is_empty() {
            let last = rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
            self.0.push(last.to_le_bytes());
        }
        Some(record)
    }

    #[inline]
    fn prefetch(&self, record: u32) {
        prefetch(&self.0, record as usize);
        prefetch(&self.0, record as usize + 5);
    }

    fn records(&self) -> impl Iterator<Item = u32> {
        let after = |&record: &u32| {
            Some(record + 1 + self.get(record).0.len().div_ceil(8) as u32)
                .filter(|&next| (next as usize) < self.0.len())
        };
        std::iter::successors((!self.0.is_empty()).then_some(0), after)
    }

    /// Eight bytes from `depth` on, as a number that sorts as they do.
    #[inline]
    fn key(&self, record: u32, depth: usize) -> u64 {
        let rest = self.get(record).0.get(depth..).unwrap_or_default();
        match rest.first_chunk() {
            Some(&bytes) => u64::from_be_bytes(bytes),
            None => rest
                .iter()
                .zip((0..8).rev())
                .fold(0, |key, (&byte, place)| key | u64::from(byte) << (8 * place)),
        }
    }

    /// The records in the order of their texts: by radix on eight bytes at a time, for as long as many tie.
    fn sorted(&self) -> Vec<Entry> {
        let shared = |least: usize, record| {
            self.get(record).0.iter().zip(self.get(0).0).take(least).take_while(|(a, b)| a == b).count()
        };
        let narrowed = |least: usize, record| Some(shared(least, record)).filter(|&length| length > 0);
        let depth = self.records().try_fold(usize::MAX, narrowed).unwrap_or(0);
        let entries = self.records().map(|record| Entry { key: self.key(record, depth), value: record });
        let mut entries = sort_by_key(entries.collect());
        // Each range here is sorted by its keys, which end at its depth, and its texts agree before those.
        let mut open = vec![(0..entries.len(), depth.saturating_add(8))];
        while let Some((range, depth)) = open.pop() {
            let mut start = range.start;
            for tied in entries[range].chunk_by_mut(|a, b| { a.key } == { b.key }) {
                if tied.len() > 16 && tied.iter().any(|entry| self.get(entry.value).0.len() > depth) {
                    for entry in tied.iter_mut() {
                        entry.key = self.key(entry.value, depth);
                    }
                    tied.sort_unstable_by_key(|entry| entry.key);
                    open.push((start..start + tied.len(), depth + 8));
                } else if tied.len() > 1 {
                    tied.sort_unstable_by_key(|entry| self.get(entry.value).0);
                }
                start += tied.len();
            }
        }
        entries
    }
}

/// Open addressing with linear probing, at most five eighths full.
#[derive(Default)]
pub(super) struct TextTable {
    buckets: Vec<Bucket>,
    arena: Arena,
    len: usize,
    hasher: foldhash::quality::RandomState,
}

impl TextTable {
    /// Every text, with its id.
    pub fn texts(&self) -> impl Iterator<Item = (&str, u32)> {
        let texts = self.arena.records().map(|record| self.arena.get(record));
        texts.map(|(bytes, id)| (std::str::from_utf8(bytes).expect("it was a str"), id))
    }

    /// The hash's high bits pick the place, so growing reads and writes in order.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u128::from(hash) * self.buckets.len() as u128) >> 32) as usize
    }

    /// Tells `found` the id of each text. A new one gets the id that `fresh` gives. `None` if the arena is full.
    pub fn look_up(
        &mut self,
        texts: &Texts,
        mut fresh: impl FnMut(&str) -> u32,
        mut found: impl FnMut(usize, u32),
    ) -> Option<()> {
        while (self.len + texts.len()) * 8 > self.buckets.len() * 5 {
            self.grow();
        }
        let hash = |text: &str| {
            let mut hasher = self.hasher.build_hasher();
            hasher.write(text.as_bytes());
            hasher.finish() as u32
        };
        let hashes: Vec<u32> = texts.iter().map(hash).collect();
        let mask = self.buckets.len().wrapping_sub(1);
        for (at, text) in texts.iter().enumerate() {
            if let Some(&later) = hashes.get(at + AHEAD) {
                prefetch(&self.buckets, self.home(later));
                prefetch(&self.buckets, self.home(later) + 3);
            }
            if let Some(&soon) = hashes.get(at + AHEAD / 2) {
                self.arena.prefetch(self.buckets[self.probe(self.home(soon), soon)].record);
            }
            let mut place = self.probe(self.home(hashes[at]), hashes[at]);
            while self.buckets[place].record != VACANT
                && self.arena.get(self.buckets[place].record).0 != text.as_bytes()
            {
                place = self.probe((place + 1) & mask, hashes[at]);
            }
            if self.buckets[place].record == VACANT {
                self.buckets[place] =
                    Bucket { hash: hashes[at], record: self.arena.push(text.as_bytes(), fresh(text))? };
                self.len += 1;
            }
            found(at, self.arena.get(self.buckets[place].record).1);
        }
        Some(())
    }

    /// The first bucket from `place` on that is vacant or has the hash.
    #[inline]
    fn probe(&self, mut place: usize, hash: u32) -> usize {
        while self.buckets[place].hash != hash && self.buckets[place].record != VACANT {
            place = (place + 1) & (self.buckets.len() - 1);
        }
        place
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![EMPTY; (2 * self.buckets.len()).max(256)];
        for bucket in std::mem::replace(&mut self.buckets, larger) {
            if bucket.record != VACANT {
                let mut place = self.home(bucket.hash);
                while self.buckets[place].record != VACANT {
                    place = (place + 1) & (self.buckets.len() - 1);
                }
                self.buckets[place] = bucket;
            }
        }
    }

    /// The texts in order, cut into a run for each worker at the same values on all, and their ids in that order.
    /// Takes one superstep.
    pub fn into_runs(self, mesh: &mut Mesh) -> (Vec<Texts>, Vec<u32>) {
        let Self { buckets, arena, .. } = self;
        drop(buckets);
        let sorted = arena.sorted();
        let stride = sorted.len() / 256 + 1;
        let sample = sorted.iter().step_by(stride).map(|entry| (arena.get(entry.value).0.to_vec(), stride));
        // The least text of each worker's run but the first.
        let borders = splitters(mesh, sample.collect());
        let mut ids = Vec::with_capacity(sorted.len());
        let mut rest = &sorted[..];
        let run = |worker: usize| {
            let before =
                |border: &Vec<u8>| rest.partition_point(|entry| arena.get(entry.value).0 < &border[..]);
            let length = borders.get(worker).map_or(rest.len(), before);
            let entries = rest.split_off(..length).expect("a part of it");
            let mut joined = Vec::with_capacity(8 * arena.0.len() / sorted.len().max(1) * length);
            let mut ends = Vec::with_capacity(length);
            for (at, entry) in entries.iter().enumerate() {
                arena.prefetch(entries.get(at + AHEAD).map_or(0, |later| later.value));
                let (text, id) = arena.get(entry.value);
                joined.extend_from_slice(text);
                ends.push(joined.len());
                ids.push(id);
            }
            Texts::of_bytes(joined, ends)
        };
        ((0..mesh.workers().len()).map(run).collect(), ids)
    }
}
