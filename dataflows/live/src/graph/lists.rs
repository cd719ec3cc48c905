//! Dynamic adjacency lists, in one array.
//!
//! A list is unordered, so an insertion takes O(1). An entry is found by a scan, which is quick enough up to thousands
//! of entries; a longer list gets a hash index.

use std::ops::Range;

use crate::prelude::*;

/// The room of a list whose entries are on another worker.
const REMOTE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Extent {
    start: usize,
    len: u32,
    room: u32,
}

#[derive(Default)]
pub(crate) struct Lists {
    extents: Vec<Extent>,
    others: Vec<Slot>,
    /// As `others`, if weights are kept.
    weights: Option<Vec<f64>>,
    /// The number of entries in the lists that are local.
    pub held: usize,
    /// For each long list that has been searched, where its entries are.
    indexes: HashMap<usize, HashMap<Slot, u32>>,
    /// The length above which a list is searched by its index.
    pub longest_scan: usize,
    /// The number of rounds in which remote lists were fetched.
    pub fetches: u64,
}

impl Lists {
    pub fn new(weights: Option<Repeats>) -> Self {
        Self { weights: weights.map(|_| Vec::new()), ..Self::default() }
    }

    /// Builds `count` lists from the two entries of each line, each a list and a neighbor. A list that is out of range
    /// gets nothing.
    pub fn of_lines(
        count: usize,
        lines: usize,
        entries: impl Fn(usize) -> [(usize, Slot); 2],
        weights: Option<&[f64]>,
    ) -> Self {
        let mut extents = vec![Extent::default(); count];
        for line in 0..lines {
            for (list, _) in entries(line) {
                if let Some(extent) = extents.get_mut(list) {
                    extent.room += 1;
                }
            }
        }
        let mut held = 0;
        for extent in &mut extents {
            extent.start = held;
            held += extent.room as usize;
        }
        let mut others = vec![Slot(0); held];
        let mut kept_weights = weights.map(|_| vec![0.0; held]);
        for line in 0..lines {
            if line + 16 < lines {
                for (list, _) in entries(line + 16) {
                    prefetch(&extents, list);
                }
            }
            for (list, other) in entries(line) {
                let Some(extent) = extents.get_mut(list) else { continue };
                let at = extent.start + extent.len as usize;
                others[at] = other;
                if let Some((kept, weights)) = kept_weights.as_mut().zip(weights) {
                    kept[at] = weights[line];
                }
                extent.len += 1;
            }
        }
        Self { extents, others, weights: kept_weights, held, ..Self::default() }
    }

    /// Drops each entry whose neighbor is already in this list or in the `active` list, which has no repeats. Of
    /// repeats in this list, `keep` chooses the weight. `places` has room for every neighbor, and may hold anything.
    pub fn drop_repeats(&mut self, list: usize, active: Option<usize>, places: &mut [u32], keep: Repeats) {
        let pick = if keep == Repeats::Lightest { f64::min } else { f64::max };
        let span = self.span(list);
        if span.is_empty() {
            return;
        }
        let active = active.map_or(0..0, |active| self.span(active));
        for (place, &other) in self.others[active.clone()].iter().enumerate() {
            places[other] = place as u32;
        }
        // A place counts only if the entry there is that neighbor, so nothing need be cleared.
        let mut end = span.start;
        for at in span.clone() {
            let other = self.others[at];
            let place = places[other] as usize;
            if place < active.len() && self.others[active.start + place] == other {
                continue;
            }
            let is_repeat = span.start + place < end && self.others[span.start + place] == other;
            if let Some(weights) = &mut self.weights {
                let to = if is_repeat { span.start + place } else { end };
                weights[to] = if is_repeat { pick(weights[to], weights[at]) } else { weights[at] };
            }
            if !is_repeat {
                self.others[end] = other;
                places[other] = (end - span.start) as u32;
                end += 1;
            }
        }
        self.held -= span.end - end;
        self.extents[list].len = (end - span.start) as u32;
    }

    pub fn count(&self) -> usize {
        self.extents.len()
    }

    pub fn grow(&mut self, count: usize) {
        if count > self.extents.len() {
            self.extents.resize(count, Extent::default());
        }
    }

    /// The length of a list, local or remote.
    #[inline]
    pub fn len(&self, list: usize) -> usize {
        self.extents[list].len as usize
    }

    #[inline]
    pub fn is_remote(&self, list: usize) -> bool {
        self.extents[list].room == REMOTE
    }

    /// Where a local list lies among the entries of all lists.
    #[inline]
    pub fn span(&self, list: usize) -> Range<usize> {
        let Extent { start, len, room } = self.extents[list];
        debug_assert!(room != REMOTE, "the list was not fetched");
        start..start + len as usize
    }

    #[inline]
    pub fn all(&self) -> &[Slot] {
        &self.others
    }

    #[inline]
    pub fn others(&self, list: usize) -> &[Slot] {
        &self.others[self.span(list)]
    }

    /// The weights of a list, or nothing if weights are not kept.
    #[inline]
    pub fn weights(&self, list: usize) -> &[f64] {
        self.weights.as_ref().map_or(&[], |weights| &weights[self.span(list)])
    }

    #[inline]
    pub fn prefetch_extent(&self, list: usize) {
        prefetch(&self.extents, list);
    }

    #[inline]
    pub fn prefetch_entries(&self, list: usize) {
        prefetch(&self.others, self.extents[list].start);
    }

    #[inline]
    pub fn position(&mut self, list: usize, other: Slot) -> Option<usize> {
        let others = &self.others[self.span(list)];
        if others.len() > self.longest_scan {
            let index = self.indexes.entry(list).or_insert_with(|| others.iter().copied().zip(0..).collect());
            return index.get(&other).map(|&at| at as usize);
        }
        // Whole chunks are compared without a branch, which the compiler turns into vector instructions.
        let (chunks, _) = others.as_chunks::<16>();
        let has_it = |chunk: &[Slot; 16]| chunk.iter().fold(false, |has, &known| has | (known == other));
        let skipped = 16 * chunks.iter().position(has_it).unwrap_or(chunks.len());
        others[skipped..].iter().position(|&known| known == other).map(|at| skipped + at)
    }

    pub fn set_weight(&mut self, list: usize, at: usize, weight: f64) {
        if let Some(weights) = &mut self.weights {
            weights[self.extents[list].start + at] = weight;
        }
    }

    #[inline]
    pub fn push(&mut self, list: usize, other: Slot, weight: f64) {
        if self.extents[list].len == self.extents[list].room {
            self.make_room(list);
        }
        let at = self.len(list);
        self.others[self.extents[list].start + at] = other;
        self.set_weight(list, at, weight);
        self.extents[list].len += 1;
        self.held += 1;
        if at >= self.longest_scan
            && let Some(index) = self.indexes.get_mut(&list)
        {
            index.insert(other, at as u32);
        }
    }

    /// Removes an entry, and moves the last one into its place.
    #[inline]
    pub fn remove(&mut self, list: usize, at: usize) {
        let span = self.span(list);
        let (gone, moved) = (self.others[span.start + at], self.others[span.end - 1]);
        self.others[span.start + at] = moved;
        if let Some(weights) = &mut self.weights {
            weights[span.start + at] = weights[span.end - 1];
        }
        self.extents[list].len -= 1;
        self.held -= 1;
        // An index is kept up only while its list is long.
        if span.len() == self.longest_scan + 1 {
            self.indexes.remove(&list);
        } else if span.len() > self.longest_scan
            && let Some(index) = self.indexes.get_mut(&list)
        {
            index.insert(moved, at as u32);
            index.remove(&gone);
        }
    }

    /// Moves a full list to the end of the array.
    fn make_room(&mut self, list: usize) {
        self.compact_if_sparse();
        let span = self.span(list);
        let room = span.len() + span.len() / 4 + 2;
        let start = self.others.len();
        self.others.extend_from_within(span.clone());
        self.others.resize(start + room, Slot(0));
        if let Some(weights) = &mut self.weights {
            weights.extend_from_within(span.clone());
            weights.resize(start + room, 0.0);
        }
        self.extents[list] = Extent { start, len: span.len() as u32, room: room as u32 };
    }

    /// Compacts the array if most of it is unused. The changes that made it so pay for the pass.
    pub fn compact_if_sparse(&mut self) {
        if self.others.len() <= 3 * self.held + 2 * self.extents.len() {
            return;
        }
        let mut others = Vec::with_capacity(self.held);
        let mut weights = self.weights.as_ref().map(|_| Vec::with_capacity(self.held));
        for list in 0..self.extents.len() {
            if self.is_remote(list) {
                continue;
            }
            let start = others.len();
            others.extend_from_slice(self.others(list));
            if let Some(weights) = &mut weights {
                weights.extend_from_slice(self.weights(list));
            }
            let extent = &mut self.extents[list];
            *extent = Extent { start, len: extent.len, room: extent.len };
        }
        self.others = others;
        self.weights = weights;
    }

    /// Drops a list's entries, and records that another worker holds `len` of them.
    pub fn mark_remote(&mut self, list: usize, len: usize) {
        if !self.is_remote(list) {
            self.held -= self.len(list);
        }
        self.indexes.remove(&list);
        self.extents[list] = Extent { start: 0, len: len as u32, room: if len == 0 { 0 } else { REMOTE } };
    }

    /// Fills a list that is remote or empty.
    pub fn put(&mut self, list: usize, others: &[Slot], weights: &[f64]) {
        let len = others.len() as u32;
        self.extents[list] = Extent { start: self.others.len(), len, room: len };
        self.others.extend_from_slice(others);
        if let Some(kept) = &mut self.weights {
            kept.extend_from_slice(weights);
        }
        self.held += others.len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_agree_with_vectors() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut model = vec![Vec::<(Slot, f64)>::new(); 3];
        let mut lists = Lists { longest_scan: 36, ..Lists::new(Some(Repeats::Lightest)) };
        lists.grow(model.len());
        for step in 0..20_000 {
            let (list, other, weight) = (random.usize(..3), Slot(random.u32(..64)), random.f64());
            // The lists grow past the longest scan and shrink to nothing by turns.
            let removes = random.u8(..16) < [1, 8, 16][step / 1000 % 3];
            let found = model[list].iter().position(|entry| entry.0 == other);
            assert_eq!(lists.position(list, other), found);
            match found {
                Some(at) if removes => {
                    lists.remove(list, at);
                    model[list].swap_remove(at);
                }
                Some(at) => {
                    lists.set_weight(list, at, weight);
                    model[list][at].1 = weight;
                }
                None if removes => {}
                None => {
                    lists.push(list, other, weight);
                    model[list].push((other, weight));
                }
            }
            let (others, weights): (Vec<_>, Vec<_>) = model[list].iter().copied().unzip();
            assert_eq!((lists.others(list), lists.weights(list)), (&others[..], &weights[..]));
            assert_eq!(lists.held, model.iter().map(Vec::len).sum());
            if random.u8(..50) == 0 {
                lists.mark_remote(list, others.len());
                lists.compact_if_sparse();
                assert_eq!((lists.is_remote(list), lists.len(list)), (!others.is_empty(), others.len()));
                lists.put(list, &others, &weights);
                assert!(lists.all().len() <= 4 * lists.held + 6);
            }
        }
    }

    #[test]
    fn a_repeat_leaves_the_picked_weight_and_yields_to_an_active_edge() {
        let lines = [(0, 5), (1, 5), (1, 6), (0, 5), (1, 7), (1, 6)];
        let entries = |line: usize| [(lines[line].0, Slot(lines[line].1)), (usize::MAX, Slot(0))];
        let mut lists = Lists::of_lines(2, lines.len(), entries, Some(&[4.0, 1.0, 2.0, 3.0, 8.0, 9.0]));
        lists.drop_repeats(0, None, &mut [0; 8], Repeats::Lightest);
        lists.drop_repeats(1, Some(0), &mut [0; 8], Repeats::Lightest);
        assert_eq!([lists.weights(0), lists.weights(1)], [&[3.0][..], &[2.0, 8.0]]);
        assert_eq!((lists.others(1), lists.held), (&[Slot(6), Slot(7)][..], 3));
    }
}
