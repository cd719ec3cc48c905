//! A home's share of each component: its vertices there, their number and their smallest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::prelude::*;

const NO_SHARE: u32 = u32::MAX;
/// The most members that are passed over to find the smallest.
const FEW: u32 = 64;
/// The inverse of the part of a share that its queue begins with, and of the changes that pay for a new one.
const QUEUED: u32 = 16;

/// A vertex's share, and its neighbors in the ring of that share's members.
#[derive(Clone, Copy)]
struct Member {
    share: u32,
    next: Slot,
    previous: Slot,
}

pub(super) struct Share {
    pub tag: Vertex,
    pub size: u32,
    /// Its smallest member, or none from when that leaves until the share is [summed up](Shares::take_changed).
    pub least: Slot,
    any_member: Slot,
    /// The members that have come or gone since then.
    changes: u32,
    /// The label under which its members are shown, if they are.
    pub shown_as: Option<Vertex>,
}

/// The members of a large share up to a bound, and some that have left it. The names are copies, since a slot may be
/// given to another.
struct Queue {
    smallest: BinaryHeap<Reverse<(Vertex, Slot)>>,
    bound: Vertex,
}

#[derive(Default)]
pub(super) struct Shares {
    members: Vec<Member>,
    shares: Vec<Share>,
    free: Vec<u32>,
    numbers: HashMap<Vertex, u32>,
    changed: Vec<u32>,
    /// The queues of the large shares.
    queues: HashMap<u32, Queue>,
}

impl Shares {
    /// The share of a vertex, if it is in one.
    #[inline]
    pub fn of(&self, slot: Slot) -> Option<&Share> {
        self.shares.get(self.members.get(slot.0 as usize)?.share as usize)
    }

    pub fn with_tag(&mut self, tag: &Vertex) -> &mut Share {
        &mut self.shares[self.numbers[tag] as usize]
    }

    pub fn members(&self, tag: &Vertex) -> impl Iterator<Item = Slot> {
        self.ring(self.numbers[tag])
    }

    fn ring(&self, number: u32) -> impl Iterator<Item = Slot> {
        let Share { any_member, size, .. } = self.shares[number as usize];
        std::iter::successors(Some(any_member), |&slot| Some(self.members[slot].next)).take(size as usize)
    }

    /// Has the share of a vertex summed up again.
    pub fn touch(&mut self, slot: Slot) {
        if self.of(slot).is_some() {
            self.count_change(self.members[slot].share);
        }
    }

    #[inline]
    fn count_change(&mut self, number: u32) {
        let changes = &mut self.shares[number as usize].changes;
        if *changes == 0 {
            self.changed.push(number);
        }
        *changes = changes.saturating_add(1);
    }

    /// Takes a vertex out of its share, if it is in one.
    #[inline]
    pub fn leave(&mut self, slot: Slot) {
        if self.of(slot).is_none() {
            return;
        }
        let Member { share: number, next, previous } = self.members[slot];
        self.members[previous].next = next;
        self.members[next].previous = previous;
        self.members[slot].share = NO_SHARE;
        let share = &mut self.shares[number as usize];
        share.size -= 1;
        share.any_member = next;
        if share.least == slot {
            share.least = NO_SLOT;
        }
        self.count_change(number);
    }

    /// Puts a vertex that is in no share into that of a tag.
    #[inline]
    pub fn join(&mut self, graph: &LiveGraph, slot: Slot, tag: &Vertex) {
        if self.members.len() < graph.capacity() {
            self.members
                .resize(graph.capacity(), Member { share: NO_SHARE, next: NO_SLOT, previous: NO_SLOT });
        }
        let number = self.numbers.get(tag).copied().unwrap_or_else(|| self.open(tag));
        let share = &mut self.shares[number as usize];
        let next = if share.size == 0 { slot } else { share.any_member };
        let previous = if share.size == 0 { slot } else { self.members[next].previous };
        self.members[slot] = Member { share: number, next, previous };
        self.members[previous].next = slot;
        self.members[next].previous = slot;
        if share.size == 0 || share.least != NO_SLOT && graph.names[slot] < graph.names[share.least] {
            share.least = slot;
        }
        share.any_member = next;
        share.size += 1;
        if let Some(queue) = self.queues.get_mut(&number).filter(|queue| graph.names[slot] <= queue.bound) {
            queue.smallest.push(Reverse((graph.names[slot].clone(), slot)));
        }
        self.count_change(number);
    }

    fn open(&mut self, tag: &Vertex) -> u32 {
        let share = Share {
            tag: tag.clone(),
            size: 0,
            least: NO_SLOT,
            any_member: NO_SLOT,
            changes: 0,
            shown_as: None,
        };
        let number = self.free.pop().unwrap_or(self.shares.len() as u32);
        match self.shares.get_mut(number as usize) {
            Some(place) => *place = share,
            None => self.shares.push(share),
        }
        self.numbers.insert(tag.clone(), number);
        number
    }

    /// Visits the shares that have changed, each with its smallest member, and closes the empty ones.
    pub fn take_changed(&mut self, graph: &LiveGraph, mut visit: impl FnMut(&Share)) {
        for number in std::mem::take(&mut self.changed) {
            let Share { size, least, changes, .. } = self.shares[number as usize];
            let is_outdated = |queue: &Queue| queue.smallest.len() > size as usize;
            if size <= FEW {
                self.queues.remove(&number);
            } else if changes >= size / QUEUED || self.queues.get(&number).is_some_and(is_outdated) {
                self.fill_queue(graph, number);
            }
            if least == NO_SLOT {
                self.shares[number as usize].least = if size <= FEW {
                    graph.least(self.ring(number))
                } else {
                    self.least_by_queue(graph, number)
                };
            }
            let share = &mut self.shares[number as usize];
            share.changes = 0;
            visit(share);
            if size == 0 {
                self.numbers.remove(&share.tag);
                self.free.push(number);
            }
        }
    }

    fn fill_queue(&mut self, graph: &LiveGraph, number: u32) {
        let mut members: Vec<Slot> = self.ring(number).collect();
        let count = members.len() / QUEUED as usize;
        let last = *members.select_nth_unstable_by_key(count, |&slot| &graph.names[slot]).1;
        let smallest =
            members[..=count].iter().map(|&slot| Reverse((graph.names[slot].clone(), slot))).collect();
        self.queues.insert(number, Queue { smallest, bound: graph.names[last].clone() });
    }

    /// The smallest member of a large share, in amortized O(log n).
    fn least_by_queue(&mut self, graph: &LiveGraph, number: u32) -> Slot {
        loop {
            let Some(queue) = self.queues.get_mut(&number).filter(|queue| !queue.smallest.is_empty()) else {
                self.fill_queue(graph, number);
                continue;
            };
            let Reverse((name, slot)) = queue.smallest.peek().expect("it is not empty");
            if self.members[*slot].share == number && graph.names[*slot] == *name {
                return *slot;
            }
            queue.smallest.pop();
        }
    }
}
