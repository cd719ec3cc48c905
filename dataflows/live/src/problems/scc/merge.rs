//! Restores the order of the components after an edge that leads against it, and unites those on a cycle with that edge.
//!
//! This is the ordered two-way search of Haeupler, Kavitha, Mathew, Sen and Tarjan, "Incremental Cycle Detection,
//! Topological Ordering, and Strong Component Maintenance". One search goes forward from the edge's target, the earliest
//! component first, and one backward from its source, the latest first. They end when they pass each other, so a giant
//! between them is never searched through. Orders are numbers with gaps, in place of an order-maintenance list.

use std::collections::BinaryHeap;

use super::order::{Crowd, orders_between};
use super::{Components, DIRECTIONS, Labels};
use crate::prelude::*;
use crate::repair::search::TURN;

/// A component's order, and its number to tell it from others of that order.
type Rank = (u64, u32);

/// A vertex whose list is scanned up to a position. The greatest is the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    /// The rank of its component, and for the forward search the complement of that.
    priority: Rank,
    /// The complement of its number in the order of finding, so that one component is searched breadth first.
    age: u32,
    scanned: u32,
}

#[derive(Default)]
struct OrderedSearch {
    found: SlotSet,
    open: BinaryHeap<Open>,
}

/// A component that a search has come to.
#[derive(Clone, Copy)]
struct Seen {
    member: Slot,
    by_side: [bool; 2],
}

#[derive(Default)]
pub(super) struct Merging {
    searches: [OrderedSearch; 2],
    /// The numbers of the components that were seen. That of the edge's target is the first, and its source's the next.
    numbers: SlotSet,
    seen: Vec<Seen>,
    /// Enough of the edges between those to hold every cycle through the new edge.
    links: Vec<[u32; 2]>,
}

fn toward(side: usize, (order, number): Rank) -> Rank {
    if side == 0 { (!order, !number) } else { (order, number) }
}

impl Merging {
    /// Has one side come to a vertex, and returns the place of its component among those that were seen.
    #[inline]
    fn find(&mut self, components: &Components, side: usize, slot: Slot) -> u32 {
        let number = components.of[slot];
        let place = self.numbers.number(Slot(number));
        if place as usize == self.seen.len() {
            self.seen.push(Seen { member: slot, by_side: [false; 2] });
        }
        self.seen[place as usize].by_side[side] = true;
        let search = &mut self.searches[side];
        let age = !(search.found.slots.len() as u32);
        if search.found.insert(slot) {
            search.open.push(Open {
                priority: toward(side, (components.order(number), number)),
                age,
                scanned: 0,
            });
        }
        place
    }

    /// The first component that a side has not searched through.
    #[inline]
    fn next(&self, side: usize) -> Option<Rank> {
        self.searches[side].open.peek().map(|open| toward(side, open.priority))
    }

    fn search(&mut self, context: &mut Context, components: &Components, [from, to]: [Slot; 2]) -> Attempt {
        self.numbers.clear(components.all.len());
        self.seen.clear();
        for (side, end) in [to, from].into_iter().enumerate() {
            self.searches[side].found.clear(components.of.len());
            self.searches[side].open.clear();
            self.find(components, side, end);
        }
        self.links.clear();
        self.links.push([1, 0]);
        let mut side = usize::from(context.graph.degree(from, Backward) < context.graph.degree(to, Forward));
        while self.next(0).zip(self.next(1)).is_some_and(|(forward, backward)| forward < backward) {
            let search = &mut self.searches[side];
            let open = search.open.pop().expect("it has a next");
            let slot_of = |open: &Open| search.found.slots[!open.age as usize];
            let slot = slot_of(&open);
            context.fetch_ahead(DIRECTIONS[side], slot, search.open.iter().map(slot_of));
            let rest = &context.graph.positions(slot, DIRECTIONS[side])[open.scanned as usize..];
            if rest.len() > TURN {
                search.open.push(Open { scanned: open.scanned + TURN as u32, ..open });
            }
            let near = self.numbers.number(Slot(components.of[slot]));
            let scanned = rest.len().min(TURN);
            for &other in rest[..scanned].iter().filter(|&&other| other != Address::NONE) {
                let far = self.find(components, side, Slot(other.0));
                if near != far {
                    self.links.push(if side == 0 { [near, far] } else { [far, near] });
                }
            }
            context.spend(4 + 3 * scanned)?;
            side = 1 - side;
        }
        Ok(())
    }
}

/// The components that a search has seen and that are on no cycle with the new edge.
#[derive(Default)]
struct Side {
    /// Those that it has searched through, which move.
    passed: Vec<Rank>,
    /// The nearest order among the others, which stay.
    bound: Option<u64>,
}

impl Labels {
    /// Changes nothing if it finds no room in the order.
    pub(super) fn merge(&mut self, context: &mut Context, ends: [Slot; 2]) -> Attempt<Result<(), Crowd>> {
        let Self { merging, components, .. } = self;
        merging.search(context, components, ends)?;
        let has_cycle = merging.seen.iter().any(|seen| seen.by_side == [true; 2]);
        let cycles = has_cycle.then(|| StrongComponents::of_edges(merging.seen.len(), &merging.links).of);
        context.charge(8 + merging.links.len());

        let next = [0, 1].map(|side| merging.next(side));
        let (mut sides, mut united) = ([Side::default(), Side::default()], Vec::new());
        // The latest component that the forward search has passed, and the earliest that the other has.
        let mut farthest: [Option<Rank>; 2] = [None; 2];
        for (place, (seen, number)) in merging.seen.iter().zip(&merging.numbers.slots).enumerate() {
            let rank = (components.order(number.0), number.0);
            let is_on_cycle = cycles.as_ref().is_some_and(|cycles| cycles[place] == cycles[0]);
            if is_on_cycle {
                united.push((number.0, seen.member));
            }
            for side in (0..2).filter(|&side| seen.by_side[side]) {
                let is_passed = next[side].is_none_or(|next| toward(side, rank) > toward(side, next));
                if is_passed && farthest[side].is_none_or(|known| toward(side, rank) < toward(side, known)) {
                    farthest[side] = Some(rank);
                }
                let nearer = if side == 0 { u64::min } else { u64::max };
                match (is_on_cycle, is_passed) {
                    (true, _) => {}
                    (false, true) => sides[side].passed.push(rank),
                    (false, false) => {
                        sides[side].bound = Some(nearer(sides[side].bound.unwrap_or(rank.0), rank.0))
                    }
                }
            }
        }

        // What the backward search has passed goes before the cycle, and what the forward one has goes after it. Each
        // keeps its order, and none moves away from the other side, so the edges from and to all others stay in order.
        let [mut later, mut earlier] = sides;
        later.passed.sort_unstable();
        earlier.passed.sort_unstable();
        let orders: Result<Vec<u64>, Crowd> = match next {
            [Some(meeting), Some(other)] if meeting == other => {
                let before = orders_between(context, earlier.bound, Some(meeting.0), earlier.passed.len());
                let after = orders_between(context, Some(meeting.0), later.bound, later.passed.len());
                before.and_then(|before| Ok(before.chain([meeting.0]).chain(after?).collect()))
            }
            _ => {
                let low = earlier.bound.max(farthest[0].map(|rank| rank.0));
                let high = later.bound.into_iter().chain(farthest[1].map(|rank| rank.0)).min();
                orders_between(context, low, high, earlier.passed.len() + 1 + later.passed.len())
                    .map(Vec::from_iter)
            }
        };
        let orders = match orders {
            Ok(orders) => orders,
            Err(crowd) => return Ok(Err(crowd)),
        };
        let whole = self.unite(context, &united)?;
        let numbers = earlier.passed.iter().map(|rank| Some(rank.1)).chain([whole]);
        for (number, order) in numbers.chain(later.passed.iter().map(|rank| Some(rank.1))).zip(orders) {
            if let Some(number) = number {
                self.components.all[number as usize].order = order;
            }
        }
        Ok(Ok(()))
    }

    /// Unites components, each given with a member, and returns the number of the whole. The one whose rows stay takes in
    /// the others, and where numbers are shown the largest does.
    fn unite(&mut self, context: &mut Context, parts: &[(u32, Slot)]) -> Attempt<Option<u32>> {
        let components = &mut self.components;
        let numbers = parts.iter().map(|part| part.0);
        let whole = if components.shows_numbers {
            numbers.max_by_key(|&number| components.all[number as usize].size)
        } else {
            numbers.min_by_key(|&number| &context.graph.names[components.all[number as usize].least])
        };
        let Some(whole) = whole else { return Ok(None) };
        for &(number, member) in parts.iter().filter(|part| part.0 != whole) {
            self.searches[0].flood(context, member, |slot| components.of[slot] == number)?;
            for &slot in &self.searches[0].found.slots {
                components.assign(context, slot, whole);
            }
        }
        Ok(Some(whole))
    }
}
