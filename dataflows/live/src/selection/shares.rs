//! A home's share of each component: its vertices there, their number and their smallest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tag_map::TagMap;
use crate::prelude::*;

const NO_SHARE: u32 = u32::MAX;
/// The most members that are passed over to find the smallest.
const FEW: u32 = 64;
/// The inverse of the part of a share that its queue begins with, and of the changes that pay for a new one.
const QUEUED: u32 = 16;

/// A vertex's share, and its neighbors in the ring of that share's members.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Member {
    share: u32,
    next: Slot,
    previous: Slot,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Share {
    pub tag: Vertex,
    pub size: u32,
    /// Its smallest member, or none from when that leaves until it is [found again](Shares::find_smallest).
    pub least: Slot,
    any_member: Slot,
    /// In this batch: the members that have come or gone, those that have come, and the smallest before the first came.
    #[serde(skip)]
    changes: u32,
    #[serde(skip)]
    pub joined: u32,
    #[serde(skip)]
    pub least_stayed: Slot,
    /// The label under which its members are shown, if they are.
    pub shown_as: Option<Vertex>,
}

/// The members of a large share up to a bound, and some that have left it. The names are copies, since a slot may be
/// given to another.
#[derive(Serialize, Deserialize)]
struct Queue {
    smallest: BinaryHeap<Reverse<(Vertex, Slot)>>,
    bound: Vertex,
}

/// In a batch all members leave first, then the smallest are found, and then all join.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Shares {
    members: Vec<Member>,
    pub all: TagMap<Share>,
    changed: Vec<u32>,
    /// The queues of the large shares.
    queues: HashMap<u32, Queue>,
}

impl Shares {
    /// The number of a vertex's share, if it is in one.
    #[inline]
    pub fn number_of(&self, slot: Slot) -> Option<u32> {
        Some(self.members.get(slot.0 as usize)?.share).filter(|&number| number != NO_SHARE)
    }

    #[inline]
    pub fn of(&self, slot: Slot) -> Option<&Share> {
        Some(&self.all[self.number_of(slot)?])
    }

    pub fn ring(&self, number: u32) -> impl Iterator<Item = Slot> {
        let Share { any_member, size, .. } = self.all[number];
        std::iter::successors(Some(any_member), |&slot| Some(self.members[slot].next)).take(size as usize)
    }

    /// Has the share of a vertex summed up again.
    pub fn touch(&mut self, slot: Slot) {
        if let Some(number) = self.number_of(slot) {
            self.count_change(number);
        }
    }

    #[inline]
    fn count_change(&mut self, number: u32) {
        let changes = &mut self.all[number].changes;
        if *changes == 0 {
            self.changed.push(number);
        }
        *changes = changes.saturating_add(1);
    }

    /// Prefetches in two stages for the vertices that will leave later and soon.
    #[inline]
    pub fn prefetch_leaving(&self, later: Option<Slot>, soon: Option<Slot>) {
        if let Some(slot) = later {
            prefetch(&self.members, slot.0 as usize);
        }
        if let Some(member) = soon.and_then(|slot| self.members.get(slot.0 as usize)) {
            self.all.prefetch_value(member.share);
            prefetch(&self.members, member.next.0 as usize);
            prefetch(&self.members, member.previous.0 as usize);
        }
    }

    /// Takes a vertex out of its share, if it is in one.
    #[inline]
    pub fn leave(&mut self, slot: Slot) {
        let Some(number) = self.number_of(slot) else { return };
        let Member { next, previous, .. } = self.members[slot];
        self.members[previous].next = next;
        self.members[next].previous = previous;
        self.members[slot].share = NO_SHARE;
        let share = &mut self.all[number];
        share.size -= 1;
        share.any_member = next;
        if share.least == slot {
            share.least = NO_SLOT;
        }
        self.count_change(number);
    }

    /// Finds the smallest member of each share that has lost its own.
    pub fn find_smallest(&mut self, graph: &LiveGraph) {
        for at in 0..self.changed.len() {
            if let Some(later) = self.changed.get(at + 4).map(|&later| &self.all[later]) {
                let first = if later.least == NO_SLOT { later.any_member } else { later.least };
                prefetch(&graph.names, first.0 as usize);
            }
            let number = self.changed[at];
            let Share { size, least, changes, .. } = self.all[number];
            if size <= FEW && size.saturating_add(changes) > FEW {
                self.queues.remove(&number);
            }
            if least == NO_SLOT {
                self.all[number].least = if size <= FEW {
                    graph.least(self.ring(number))
                } else {
                    self.least_by_queue(graph, number)
                };
            }
        }
    }

    /// The number of a tag's share, which may be a new one.
    #[inline]
    pub fn open(&mut self, tag: &Vertex) -> u32 {
        self.all.number_or(tag, || Share {
            tag: tag.clone(),
            size: 0,
            least: NO_SLOT,
            any_member: NO_SLOT,
            changes: 0,
            joined: 0,
            least_stayed: NO_SLOT,
            shown_as: None,
        })
    }

    /// Prefetches what joining a share reads.
    #[inline]
    pub fn prefetch_joining(&self, graph: &LiveGraph, number: u32) {
        prefetch(&self.members, self.all[number].any_member.0 as usize);
        prefetch(&graph.names, self.all[number].least.0 as usize);
    }

    /// Puts a vertex that is in no share into one.
    #[inline]
    pub fn join(&mut self, graph: &LiveGraph, slot: Slot, number: u32) {
        if self.members.len() < graph.capacity() {
            grow_to(
                &mut self.members,
                graph.capacity(),
                Member { share: NO_SHARE, next: NO_SLOT, previous: NO_SLOT },
            );
        }
        let share = &mut self.all[number];
        let previous = if share.size == 0 { slot } else { share.any_member };
        let next = if share.size == 0 { slot } else { self.members[previous].next };
        self.members[slot] = Member { share: number, next, previous };
        self.members[previous].next = slot;
        self.members[next].previous = slot;
        if share.joined == 0 {
            share.least_stayed = share.least;
        }
        if share.size == 0 || graph.names[slot] < graph.names[share.least] {
            share.least = slot;
        }
        share.any_member = slot;
        share.size += 1;
        share.joined += 1;
        if share.size > FEW
            && let Some(queue) = self.queues.get_mut(&number).filter(|queue| graph.names[slot] <= queue.bound)
        {
            queue.smallest.push(Reverse((graph.names[slot].clone(), slot)));
        }
        self.count_change(number);
    }

    /// Visits the shares that have changed, and closes the empty ones.
    pub fn take_changed(&mut self, graph: &LiveGraph, mut visit: impl FnMut(&Share)) {
        let mut changed = std::mem::take(&mut self.changed);
        for number in changed.drain(..) {
            let Share { size, changes, .. } = self.all[number];
            let is_outdated = |queue: &Queue| queue.smallest.len() > size as usize;
            if size > FEW && (changes >= size / QUEUED || self.queues.get(&number).is_some_and(is_outdated)) {
                self.fill_queue(graph, number);
            }
            let share = &mut self.all[number];
            visit(share);
            (share.changes, share.joined) = (0, 0);
            if size == 0 {
                let tag = share.tag.clone();
                self.all.remove(&tag, number);
            }
        }
        changed.shrink_to(1 << 16);
        self.changed = changed;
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
