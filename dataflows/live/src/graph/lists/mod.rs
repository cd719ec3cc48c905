//! Dynamic adjacency lists, in one array.
//!
//! A short list is unordered, and is searched by a scan. A long one is a hash table with linear probing, in the same
//! array. So an entry is found, added or removed with one cache miss beyond that of the list's extent, even at a hub.

use std::ops::Range;

use crate::prelude::*;

/// The room of a list whose entries are on another worker.
const REMOTE: u32 = u32::MAX;
/// An empty position in a hash table.
const HOLE: Address = Address::NONE;

#[derive(Clone, Copy, Default)]
struct Extent {
    start: usize,
    len: u32,
    room: u32,
}

impl Extent {
    /// The position in a hash table at which the search for an entry begins. Each room has its own order, or
    /// else entries that come or go in the order of one table would pile up in another.
    #[inline]
    fn first_probe(self, other: Address) -> usize {
        let hash = scramble(self.room.into(), other.0.into()) >> 32;
        ((hash * u64::from(self.room)) >> 32) as usize
    }

    #[inline]
    fn after(self, position: usize) -> usize {
        if position + 1 == self.room as usize { 0 } else { position + 1 }
    }
}

pub(crate) struct Lists {
    extents: Vec<Extent>,
    others: Vec<Address>,
    /// As `others`, if weights are kept.
    weights: Option<Vec<f64>>,
    /// The number of entries in the lists that are local.
    pub held: usize,
    /// The room above which a list is a hash table.
    longest_scan: usize,
    /// The number of rounds in which remote lists were fetched.
    pub fetches: u64,
    /// The entries of a list that is being rebuilt.
    spare: Vec<(Address, f64)>,
}

impl Lists {
    pub fn new(weights: Option<Repeats>, longest_scan: usize) -> Self {
        let (extents, others, spare) = Default::default();
        Self {
            extents,
            others,
            weights: weights.map(|_| Vec::new()),
            held: 0,
            longest_scan,
            fetches: 0,
            spare,
        }
    }

    /// Makes room for lists of these lengths. They get their entries by [`load`](Self::load), and are of use once
    /// [`finish_loading`](Self::finish_loading) has been called for each.
    pub fn with_lengths(mut self, lengths: &[u32]) -> Self {
        let mut end = 0;
        self.extents.reserve_exact(lengths.len() + lengths.len() / 4);
        for &len in lengths {
            let room = self.first_room(len as usize) as u32;
            self.extents.push(Extent { start: end, len: 0, room });
            end += room as usize;
        }
        grow_to(&mut self.others, end, HOLE);
        if let Some(weights) = &mut self.weights {
            grow_to(weights, end, 0.0);
        }
        self
    }

    /// The room of a list that has not grown yet.
    #[inline]
    fn first_room(&self, len: usize) -> usize {
        if len > self.longest_scan { len + len / 3 + 1 } else { len }
    }

    /// Makes room for so many lists of these lengths to be [appended](Self::append).
    pub fn reserve(&mut self, count: usize, lengths: impl Iterator<Item = usize>) {
        let positions: usize = lengths.map(|len| self.first_room(len)).sum();
        self.extents.reserve_exact(count + count / 4);
        self.others.reserve_exact(positions + positions / 4);
        if let Some(weights) = &mut self.weights {
            weights.reserve_exact(positions + positions / 4);
        }
    }

    /// Adds lists of these lengths, which take their distinct entries in turn.
    pub fn append(&mut self, lengths: &[u32], others: &[u32], weights: &[f64]) {
        // Short lists lie end to end as they come, so a run of them is copied at once.
        let (mut run_start, mut end) = (0, 0);
        for &len in lengths {
            let entries = end..end + len as usize;
            if entries.len() > self.longest_scan {
                self.append_run(others, weights, run_start..end);
                let (list, room) = (self.extents.len(), self.first_room(entries.len()));
                let start = self.allocate(room);
                self.extents.push(Extent { start, len: 0, room: room as u32 });
                self.extend(
                    list,
                    entries
                        .clone()
                        .map(|at| (Address(others[at]), weights.get(at).map_or(1.0, |&weight| weight))),
                );
                run_start = entries.end;
            } else {
                self.extents.push(Extent { start: self.others.len() + end - run_start, len, room: len });
            }
            end = entries.end;
        }
        self.append_run(others, weights, run_start..end);
    }

    fn append_run(&mut self, others: &[u32], weights: &[f64], run: Range<usize>) {
        self.held += run.len();
        if let Some(own) = &mut self.weights {
            own.extend_from_slice(&weights[run.clone()]);
        }
        self.others.extend(others[run].iter().map(|&other| Address(other)));
    }

    #[inline]
    pub fn load(&mut self, list: usize, other: Address, weight: f64) {
        let extent = &mut self.extents[list];
        let at = extent.start + extent.len as usize;
        extent.len += 1;
        self.write(at, other, weight);
    }

    /// Drops the entries whose neighbor is in the `active` list, and the repeats, among which `keep` chooses the weight.
    pub fn finish_loading(&mut self, list: usize, active: Option<usize>, keep: Repeats) {
        let Extent { start, len, room } = self.extents[list];
        let mut loaded = std::mem::take(&mut self.spare);
        loaded.extend((start..start + len as usize).map(|at| (self.others[at], self.weight_at(at))));
        self.clear(list, start, room as usize);
        for (other, weight) in loaded.drain(..) {
            if active.is_some_and(|active| self.get(active, other).is_some()) {
                continue;
            }
            match self.find(list, other) {
                Ok(at) if (keep == Repeats::Lightest) == (weight < self.weight_at(at)) => {
                    self.write(at, other, weight)
                }
                Ok(_) => {}
                Err(at) => self.fill(list, at, other, weight),
            }
        }
        self.spare = loaded;
        self.shrink_if_sparse(list);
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

    #[inline]
    fn is_hashed(&self, extent: Extent) -> bool {
        extent.room as usize > self.longest_scan
    }

    /// Where a local list lies among the positions of all lists.
    #[inline]
    pub fn span(&self, list: usize) -> Range<usize> {
        let extent = self.extents[list];
        debug_assert!(extent.room != REMOTE, "the list was not fetched");
        extent.start..extent.start + (if self.is_hashed(extent) { extent.room } else { extent.len }) as usize
    }

    /// The positions of all lists. One without an entry holds [`Address::NONE`].
    #[inline]
    pub fn positions(&self) -> &[Address] {
        &self.others
    }

    #[inline]
    pub fn others(&self, list: usize) -> impl Iterator<Item = Address> + Clone {
        self.others[self.span(list)].iter().copied().filter(|&other| other != HOLE)
    }

    /// The entries of a list with their weights, which are 1 if none are kept.
    #[inline]
    pub fn links(&self, list: usize) -> impl Iterator<Item = (Address, f64)> + Clone {
        self.span(list).map(|at| (self.others[at], self.weight_at(at))).filter(|link| link.0 != HOLE)
    }

    #[inline]
    fn weight_at(&self, at: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[at])
    }

    #[inline]
    fn write(&mut self, at: usize, other: Address, weight: f64) {
        self.others[at] = other;
        if let Some(weights) = &mut self.weights {
            weights[at] = weight;
        }
    }

    #[inline]
    pub fn prefetch_extent(&self, list: usize) {
        prefetch(&self.extents, list);
    }

    /// Prefetches the position at which the search for an entry begins.
    #[inline]
    pub fn prefetch_entry(&self, list: usize, other: Address) {
        let extent = self.extents[list];
        let at = extent.start + if self.is_hashed(extent) { extent.first_probe(other) } else { 0 };
        prefetch(&self.others, at);
        prefetch(&self.others, at + (extent.len as usize).min(12));
        if let Some(weights) = &self.weights {
            prefetch(weights, at);
        }
    }

    #[inline]
    pub fn prefetch_start(&self, list: usize) {
        prefetch(&self.others, self.extents[list].start);
        if let Some(weights) = &self.weights {
            prefetch(weights, self.extents[list].start);
        }
    }

    /// The position of an entry, or else the one that it would take if the list has room.
    #[inline]
    fn find(&self, list: usize, other: Address) -> Result<usize, usize> {
        let extent = self.extents[list];
        if !self.is_hashed(extent) {
            let entries = &self.others[extent.start..][..extent.len as usize];
            let found = entries.iter().position(|&known| known == other);
            return found.map(|at| extent.start + at).ok_or(extent.start + entries.len());
        }
        let mut probe = extent.first_probe(other);
        loop {
            match self.others[extent.start + probe] {
                HOLE => return Err(extent.start + probe),
                known if known == other => return Ok(extent.start + probe),
                _ => probe = extent.after(probe),
            }
        }
    }

    /// The weight of an entry, if the list has it.
    #[inline]
    pub fn get(&self, list: usize, other: Address) -> Option<f64> {
        self.find(list, other).ok().map(|at| self.weight_at(at))
    }

    #[inline]
    fn fill(&mut self, list: usize, at: usize, other: Address, weight: f64) {
        self.write(at, other, weight);
        self.extents[list].len += 1;
        self.held += 1;
    }

    /// Adds an entry or sets its weight, and returns the weight that it had.
    #[inline]
    pub fn insert(&mut self, list: usize, other: Address, weight: f64) -> Option<f64> {
        let mut at = match self.find(list, other) {
            Ok(at) => {
                let before = self.weight_at(at);
                self.write(at, other, weight);
                return Some(before);
            }
            Err(at) => at,
        };
        let extent = self.extents[list];
        let holes = if self.is_hashed(extent) { extent.room / 8 + 1 } else { 0 };
        if extent.len + holes >= extent.room {
            self.compact_if_sparse();
            self.rebuild(list, self.room_for(extent.len as usize));
            at = self.find(list, other).unwrap_or_else(|free| free);
        }
        self.fill(list, at, other, weight);
        None
    }

    /// Removes an entry, and returns its weight.
    #[inline]
    pub fn remove(&mut self, list: usize, other: Address) -> Option<f64> {
        let at = self.find(list, other).ok()?;
        let (weight, extent) = (self.weight_at(at), self.extents[list]);
        self.extents[list].len -= 1;
        self.held -= 1;
        if self.is_hashed(extent) {
            self.close_gap(extent, at - extent.start);
            self.shrink_if_sparse(list);
        } else {
            let last = extent.start + extent.len as usize - 1;
            self.write(at, self.others[last], self.weight_at(last));
        }
        Some(weight)
    }

    /// Empties a position of a hash table. No hole may lie between an entry and its first probe, so later entries move
    /// back into it as far as they may.
    #[inline]
    fn close_gap(&mut self, extent: Extent, mut gap: usize) {
        let room = extent.room as usize;
        let distance = |from: usize, to: usize| if to >= from { to - from } else { to + room - from };
        let mut probe = extent.after(gap);
        while self.others[extent.start + probe] != HOLE {
            let other = self.others[extent.start + probe];
            if distance(extent.first_probe(other), probe) >= distance(gap, probe) {
                self.write(extent.start + gap, other, self.weight_at(extent.start + probe));
                gap = probe;
            }
            probe = extent.after(probe);
        }
        self.others[extent.start + gap] = HOLE;
    }

    /// The room in which a list of this length can grow for a while.
    fn room_for(&self, len: usize) -> usize {
        let short = len + len / 4 + 2;
        if short > self.longest_scan { len + len / 2 + 3 } else { short }
    }

    /// Keeps the cost of visiting a list in proportion to its length.
    #[inline]
    fn shrink_if_sparse(&mut self, list: usize) {
        let extent = self.extents[list];
        if self.is_hashed(extent) && extent.room as usize > 3 * extent.len as usize + 3 {
            self.rebuild(list, self.room_for(extent.len as usize));
        }
    }

    /// Makes a list empty, at this place and with this room.
    #[inline]
    fn clear(&mut self, list: usize, start: usize, room: usize) {
        self.extents[list] = Extent { start, len: 0, room: room as u32 };
        if room > self.longest_scan {
            self.others[start..start + room].fill(HOLE);
        }
    }

    /// Gives a list other room. If that is more, it moves to the end of the array.
    fn rebuild(&mut self, list: usize, room: usize) {
        let mut entries = std::mem::take(&mut self.spare);
        entries.extend(self.links(list));
        self.held -= entries.len();
        let old = self.extents[list];
        let start = if room <= old.room as usize { old.start } else { self.allocate(room) };
        self.clear(list, start, room);
        self.extend(list, entries.drain(..));
        self.spare = entries;
    }

    fn allocate(&mut self, room: usize) -> usize {
        let start = self.others.len();
        self.others.resize(start + room, HOLE);
        if let Some(weights) = &mut self.weights {
            weights.resize(start + room, 0.0);
        }
        start
    }

    /// Adds distinct entries to an empty list that has room for them.
    #[inline]
    fn extend(&mut self, list: usize, entries: impl Iterator<Item = (Address, f64)>) {
        let extent = self.extents[list];
        for (next, (other, weight)) in (extent.start..).zip(entries) {
            let at = if self.is_hashed(extent) {
                self.find(list, other).unwrap_or_else(|free| free)
            } else {
                next
            };
            self.fill(list, at, other, weight);
        }
    }

    /// Compacts the array if most of it is unused. The changes that made it so pay for the pass.
    #[inline]
    pub fn compact_if_sparse(&mut self) {
        if self.others.len() > 4 * self.held + 4 * self.extents.len() {
            self.compact();
        }
    }

    fn compact(&mut self) {
        let mut others = Vec::with_capacity(self.held);
        let mut weights = self.weights.as_ref().map(|_| Vec::with_capacity(self.held));
        for list in 0..self.extents.len() {
            if self.is_remote(list) {
                continue;
            }
            let (span, start) = (self.span(list), others.len());
            others.extend_from_slice(&self.others[span.clone()]);
            if let Some((new, old)) = weights.as_mut().zip(self.weights.as_ref()) {
                new.extend_from_slice(&old[span.clone()]);
            }
            self.extents[list] = Extent { start, room: span.len() as u32, ..self.extents[list] };
        }
        self.others = others;
        self.weights = weights;
    }

    /// Drops a list's entries, and records that another worker holds `len` of them.
    pub fn mark_remote(&mut self, list: usize, len: usize) {
        if !self.is_remote(list) {
            self.held -= self.len(list);
        }
        self.extents[list] = Extent { start: 0, len: len as u32, room: if len == 0 { 0 } else { REMOTE } };
    }

    /// Gives so many entries to a list that is remote or empty.
    pub fn put(&mut self, list: usize, len: usize, entries: impl Iterator<Item = (Address, f64)>) {
        let room = if len > self.longest_scan { self.room_for(len) } else { len };
        let start = self.allocate(room);
        self.clear(list, start, room);
        self.extend(list, entries);
    }
}

#[cfg(test)]
mod tests;
