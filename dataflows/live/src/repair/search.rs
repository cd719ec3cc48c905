//! Searches for repairs. They keep their marks by slot, and forget them in O(1).

use std::collections::VecDeque;

use crate::prelude::*;

/// The most edges of one vertex that a search scans in a turn, so that a hub holds up no other vertex.
pub(crate) const TURN: usize = 16;

/// A sparse set of slots, numbered from 0 in order of insertion.
#[derive(Default)]
pub(crate) struct SlotSet {
    /// Each slot's number. It counts only if `slots` has the slot there, so none need ever be cleared.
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

    /// Returns a slot's number, and adds the slot if it is new.
    #[inline]
    pub fn number(&mut self, slot: Slot) -> u32 {
        self.number_of(slot).unwrap_or_else(|| {
            self.numbers[slot] = self.slots.len() as u32;
            self.slots.push(slot);
            self.slots.len() as u32 - 1
        })
    }

    /// Adds a slot, and tells whether it is new.
    #[inline]
    pub fn insert(&mut self, slot: Slot) -> bool {
        let count = self.slots.len();
        self.number(slot) as usize == count
    }
}

/// What a search does with an edge that it sees.
pub(crate) enum Control {
    Skip,
    /// Goes on to its target if that is new, and gives it this tag.
    Follow(Slot),
    Stop,
}

/// An edge that a search scans.
#[derive(Clone, Copy)]
pub(crate) struct ScannedEdge {
    pub from: Slot,
    /// The tag of `from`.
    pub tag: Slot,
    pub to: Slot,
}

pub(crate) enum Turn {
    Taken,
    Stopped,
    /// The queue is empty.
    Exhausted,
}

/// A breadth-first search that goes a turn at a time, so that two can be interleaved and the smaller side ends them.
#[derive(Default)]
pub(crate) struct Search {
    pub found: SlotSet,
    /// The tag of each found vertex, such as its parent. The start is its own tag.
    tags: Vec<Slot>,
    /// The vertices that are not wholly scanned: each one's number, and how many of its edges are.
    queue: VecDeque<[u32; 2]>,
}

impl Search {
    pub fn start(&mut self, context: &Context, slot: Slot) {
        self.found.clear(context.graph.capacity());
        self.found.insert(slot);
        self.tags.clear();
        self.tags.push(slot);
        self.queue.clear();
        self.queue.push_back([0, 0]);
    }

    #[inline]
    pub fn tag(&self, slot: Slot) -> Option<Slot> {
        self.found.number_of(slot).map(|number| self.tags[number as usize])
    }

    /// The vertices that were found and are not wholly scanned.
    pub fn open(&self) -> impl Iterator<Item = Slot> {
        self.queue.iter().map(|&[number, _]| self.found.slots[number as usize])
    }

    #[inline]
    pub fn turn(
        &mut self,
        context: &mut Context,
        direction: Direction,
        mut visit: impl FnMut(ScannedEdge) -> Control,
    ) -> Attempt<Turn> {
        let Some([number, scanned]) = self.queue.pop_front() else { return Ok(Turn::Exhausted) };
        let (from, tag) = (self.found.slots[number as usize], self.tags[number as usize]);
        context.fetch_ahead(direction, from, self.open());
        let rest = &context.graph.positions(from, direction)[scanned as usize..];
        if rest.len() > TURN {
            self.queue.push_back([number, scanned + TURN as u32]);
        }
        let edges = rest.len().min(TURN);
        if let Some(next) = self.open().next() {
            context.graph.lists.prefetch_start(context.graph.list(next, direction));
        }
        for to in rest[..edges].iter().filter(|&&to| to != Address::NONE).map(|to| Slot(to.0)) {
            let edge = ScannedEdge { from, tag, to };
            match visit(edge) {
                Control::Follow(tag) if self.found.insert(to) => {
                    self.queue.push_back([self.tags.len() as u32, 0]);
                    self.tags.push(tag);
                    context.graph.lists.prefetch_extent(context.graph.list(to, direction));
                }
                Control::Stop => return Ok(Turn::Stopped),
                _ => {}
            }
        }
        context.spend(2 + edges).map(|()| Turn::Taken)
    }

    /// Finds all that a vertex reaches through vertices that `admit` accepts, and tags each with its parent.
    pub fn flood(&mut self, context: &mut Context, start: Slot, admit: impl Fn(Slot) -> bool) -> Attempt {
        self.start(context, start);
        let visit =
            |edge: ScannedEdge| if admit(edge.to) { Control::Follow(edge.from) } else { Control::Skip };
        while let Turn::Taken = self.turn(context, Direction::Forward, visit)? {}
        Ok(())
    }
}

/// The search on one side, and the other.
#[inline]
pub(crate) fn sides(searches: &mut [Search; 2], side: usize) -> (&mut Search, &Search) {
    let [first, second] = searches;
    if side == 0 { (first, second) } else { (second, first) }
}
