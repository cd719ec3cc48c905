//! Searches for repairs. They keep their marks by slot, and forget them in O(1).

use std::collections::VecDeque;

use tidegraph_engine::pregel::Slot;

use crate::graph::Way;
use crate::graph::site::{Attempt, Site};

/// The edges of one vertex that a search looks at before the next vertex has a turn. A hub then holds up nobody.
const TURN: usize = 16;

/// Slots, numbered from 0 in the order in which they came.
#[derive(Default)]
pub(crate) struct SlotSet {
    /// By slot. A number counts only if `slots` has the slot there, so none need ever be cleared.
    numbers: Vec<u32>,
    pub slots: Vec<Slot>,
}

impl SlotSet {
    /// Makes it empty, with room for so many slots.
    #[inline]
    pub fn clear(&mut self, capacity: usize) {
        if self.numbers.len() < capacity {
            self.numbers.resize(capacity, u32::MAX);
        }
        self.slots.clear();
    }

    #[inline]
    pub fn number_of(&self, slot: Slot) -> Option<u32> {
        let number = self.numbers[slot];
        (self.slots.get(number as usize) == Some(&slot)).then_some(number)
    }

    #[inline]
    pub fn contains(&self, slot: Slot) -> bool {
        self.number_of(slot).is_some()
    }

    /// Adds the slot if it is new.
    #[inline]
    pub fn number(&mut self, slot: Slot) -> u32 {
        self.number_of(slot).unwrap_or_else(|| {
            self.numbers[slot] = self.slots.len() as u32;
            self.slots.push(slot);
            self.slots.len() as u32 - 1
        })
    }

    /// Tells whether the slot is new.
    #[inline]
    pub fn insert(&mut self, slot: Slot) -> bool {
        let count = self.slots.len();
        self.number(slot) as usize == count
    }
}

/// What a search does with an edge that it sees.
pub(crate) enum Verdict {
    Pass,
    /// Goes on to its end if that is new, and notes this for it.
    Follow(Slot),
    Stop,
}

/// An edge from a vertex that was found.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    pub from: Slot,
    /// What was noted for `from`.
    pub note: Slot,
    pub to: Slot,
}

pub(crate) enum Turn {
    Taken,
    Stopped(Sighting),
    /// All that was followed is scanned.
    Exhausted,
}

/// A breadth-first search that goes a turn at a time, so that two can race and the smaller side ends it.
#[derive(Default)]
pub(crate) struct Search {
    pub found: SlotSet,
    /// As `found`. The start's note is the start.
    notes: Vec<Slot>,
    /// The numbers of the vertices that are not wholly scanned, each with the edges that are.
    queue: VecDeque<[u32; 2]>,
}

impl Search {
    pub fn start(&mut self, site: &Site, slot: Slot) {
        self.found.clear(site.graph.capacity());
        self.found.insert(slot);
        self.notes.clear();
        self.notes.push(slot);
        self.queue.clear();
        self.queue.push_back([0, 0]);
    }

    #[inline]
    pub fn note(&self, slot: Slot) -> Option<Slot> {
        self.found.number_of(slot).map(|number| self.notes[number as usize])
    }

    /// The vertices that were found and are not wholly scanned.
    pub fn open(&self) -> impl Iterator<Item = Slot> {
        self.queue.iter().map(|&[number, _]| self.found.slots[number as usize])
    }

    /// Back to the start, if each vertex's note is the one that it was found from.
    pub fn path_from(&self, slot: Slot) -> impl Iterator<Item = Slot> {
        std::iter::successors(Some(slot), |&slot| self.note(slot).filter(|&before| before != slot))
    }

    #[inline]
    pub fn turn(
        &mut self,
        site: &mut Site,
        way: Way,
        mut judge: impl FnMut(Sighting) -> Verdict,
    ) -> Attempt<Turn> {
        let Some([number, scanned]) = self.queue.pop_front() else { return Ok(Turn::Exhausted) };
        let (from, note) = (self.found.slots[number as usize], self.notes[number as usize]);
        site.look_ahead(way, from, self.open());
        let rest = &site.neighbors(from, way)[scanned as usize..];
        if rest.len() > TURN {
            self.queue.push_back([number, scanned + TURN as u32]);
        }
        let edges = rest.len().min(TURN);
        for &to in &rest[..edges] {
            let sighting = Sighting { from, note, to };
            match judge(sighting) {
                Verdict::Follow(note) if self.found.insert(to) => {
                    self.queue.push_back([self.notes.len() as u32, 0]);
                    self.notes.push(note);
                }
                Verdict::Stop => return Ok(Turn::Stopped(sighting)),
                _ => {}
            }
        }
        site.spend(2 + edges).map(|()| Turn::Taken)
    }

    /// Finds all that a vertex reaches through vertices that `admit` accepts, each with the one before it as its
    /// note.
    pub fn flood(&mut self, site: &mut Site, start: Slot, admit: impl Fn(Slot) -> bool) -> Attempt {
        self.start(site, start);
        let judge = |edge: Sighting| if admit(edge.to) { Verdict::Follow(edge.from) } else { Verdict::Pass };
        while let Turn::Taken = self.turn(site, Way::Forward, judge)? {}
        Ok(())
    }
}

/// The search on one side, and the other.
#[inline]
pub(crate) fn sides(searches: &mut [Search; 2], side: usize) -> (&mut Search, &Search) {
    let [first, second] = searches;
    if side == 0 { (first, second) } else { (second, first) }
}
