//! The size and the smallest vertex of each live component, for a result that has no row for a vertex.
//!
//! A vertex then has no label, only the number of its group. A new smallest vertex changes one row, with no search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::prelude::*;

/// The inverse of the share of the slots from which a component pays for a pass over them all.
const LARGE: usize = 64;

/// The number of a component. It takes a label's place in a vertex's state, and so has a label's type.
pub(super) type GroupId = Slot;

#[derive(Clone, Copy)]
pub(super) struct Group {
    pub least: Slot,
    pub size: u32,
}

const FREE: Group = Group { least: NO_SLOT, size: 0 };

/// All members of a group, and some that have left it. The names are copies, since a slot may be given to another.
type Queue = BinaryHeap<Reverse<(Vertex, Slot)>>;

#[derive(Default)]
pub(super) struct Sizes {
    pub min_size: u64,
    groups: Vec<Group>,
    free: Vec<GroupId>,
    /// The queues of the large groups that have lost their smallest vertex before.
    queues: HashMap<GroupId, Queue>,
}

impl Sizes {
    pub fn new(min_size: u64) -> Self {
        Self { min_size: min_size.max(1), ..Self::default() }
    }

    pub fn group(&self, id: GroupId) -> Group {
        self.groups[id]
    }

    pub fn row(&self, group: Group) -> Option<Row<Slot>> {
        (u64::from(group.size) >= self.min_size).then_some(Row::Counted(group.least, group.size))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<Slot>> {
        self.groups.iter().filter_map(|&group| self.row(group))
    }

    /// The id that the next new group gets.
    pub fn next_id(&self) -> GroupId {
        self.free.last().copied().unwrap_or(Slot(self.groups.len() as u32))
    }

    /// Adds a group, and records no row.
    pub fn add_silently(&mut self, group: Group) -> GroupId {
        let id = self.next_id();
        match self.free.pop() {
            Some(id) => self.groups[id] = group,
            None => self.groups.push(group),
        }
        id
    }

    pub fn add(&mut self, context: &mut Context, group: Group) -> GroupId {
        let id = self.add_silently(FREE);
        self.set(context, id, group);
        id
    }

    pub fn remove(&mut self, context: &mut Context, id: GroupId) {
        self.set(context, id, FREE);
        self.queues.remove(&id);
        self.free.push(id);
    }

    pub fn set(&mut self, context: &mut Context, id: GroupId, group: Group) {
        context.replace_row(self.row(self.groups[id]), self.row(group));
        self.groups[id] = group;
        if self.queues.get(&id).is_some_and(|queue| queue.len() > 2 * group.size as usize + 64) {
            self.queues.remove(&id);
        }
    }

    /// Merges one group, whose `members` these are, into another.
    pub fn merge(&mut self, context: &mut Context, [ending, staying]: [GroupId; 2], members: &[Slot]) {
        let [one, other] = [ending, staying].map(|id| self.groups[id]);
        if let Some(queue) = self.queues.get_mut(&staying) {
            queue.extend(members.iter().map(|&slot| Reverse((context.graph.names[slot].clone(), slot))));
        }
        self.remove(context, ending);
        let least = context.graph.least([one.least, other.least]);
        self.set(context, staying, Group { least, size: one.size + other.size });
    }

    /// Whether [`least_of`](Self::least_of) is cheaper than a search of the group.
    pub fn is_large(&self, graph: &LiveGraph, id: GroupId) -> bool {
        self.groups[id].size as usize * LARGE >= graph.capacity()
    }

    /// The smallest member of a group, in O(log n) but for the first time.
    pub fn least_of(&mut self, graph: &LiveGraph, id: GroupId, is_member: impl Fn(Slot) -> bool) -> Slot {
        let queue = self.queues.entry(id).or_insert_with(|| {
            let members = (0..graph.capacity() as u32).map(Slot).filter(|&slot| is_member(slot));
            members.map(|slot| Reverse((graph.names[slot].clone(), slot))).collect()
        });
        loop {
            let Reverse((name, slot)) = queue.peek().expect("every member is in the queue");
            if is_member(*slot) && graph.names[*slot] == *name {
                return *slot;
            }
            queue.pop();
        }
    }
}
