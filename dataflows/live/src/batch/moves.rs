//! Keeps each component on one home, where a batch's new edges join those of different homes.
//!
//! The homes search the components at the ends of such edges, up to a limit. The leader groups the components that the
//! edges join, and has each group go to the home of its largest. While that is in doubt, the limit rises. So the work
//! follows the components that move, and not those that stay.

use std::ops::Range;

use crate::batch::router::{Routed, Router};
use crate::graph::describe::lines_from;
use crate::graph::edit::{Action, BEFORE_THE_BATCH, Step};
use crate::prelude::*;

/// The first limit on a search, in list entries, and the factor by which it rises.
const FIRST_LIMIT: u64 = 128;
const GROWTH: u64 = 4;
/// The size of a component that is over the limit.
const LARGE: u64 = u64::MAX;

/// A component, as far as its home has searched it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Part {
    home: WorkerIndex,
    /// Its number in that home, for this batch.
    number: u32,
    size: u64,
}

pub(crate) struct Moves {
    /// To homes: the vertices to search from, with the limit, and the components to give up, with their new homes.
    searches: Channel<(Slot, u64)>,
    orders: Channel<(u32, WorkerIndex)>,
    /// To the leader: the ends of the edges, and the component of each end.
    edges: Channel<[Place; 2]>,
    found: Channel<(Slot, Part)>,
    /// The members of each component that this home has searched whole, nearest first.
    members: Vec<Slot>,
    components: Vec<Range<usize>>,
    seen: SlotSet,
    /// The leader's notes, while the limit rises.
    joined: Vec<[Place; 2]>,
    parts: HashMap<Place, Part>,
    limit: u64,
    pub moved_vertices: u64,
}

impl Moves {
    pub fn new(mesh: &mut Mesh) -> Self {
        Self {
            searches: Channel::new(mesh),
            orders: Channel::new(mesh),
            edges: Channel::new(mesh),
            found: Channel::new(mesh),
            members: Vec::new(),
            components: Vec::new(),
            seen: SlotSet::default(),
            joined: Vec::new(),
            parts: HashMap::default(),
            limit: FIRST_LIMIT,
            moved_vertices: 0,
        }
    }

    /// Starts on the edges between homes that this worker has come across.
    pub fn report(&mut self, mesh: &mut Mesh, conflicts: &mut Vec<[Place; 2]>) {
        for places in conflicts.drain(..) {
            for Place { home, slot } in places {
                self.searches.push(home, (slot, FIRST_LIMIT));
            }
            self.edges.push(WorkerIndex::LEADER, places);
        }
        self.searches.send(mesh, Stage::Measure);
        self.edges.send(mesh, Stage::Plan);
    }

    /// Searches the components that were asked for, over edges of any kind and direction and those that `steps` add.
    pub fn measure(&mut self, context: &mut Context, steps: &[Step]) {
        let mut added: Vec<[Address; 2]> = Vec::new();
        for &Step { ends: [a, b], .. } in steps.iter().filter(|step| step.action.adds_edge()) {
            added.extend([[a, b], [b, a]]);
        }
        added.sort_unstable();
        self.seen.clear(context.graph.capacity());
        // The first number in `seen` of each search, and what it found.
        let mut searches: Vec<(u32, Part)> = Vec::new();
        for (slot, limit) in self.searches.receive(context.mesh) {
            let part_of = |searches: &[(u32, Part)], number: u32| {
                searches[searches.partition_point(|search| search.0 <= number) - 1].1
            };
            let part = match self.seen.number_of(slot) {
                Some(number) => part_of(&searches, number),
                None => {
                    let first = self.seen.number(slot);
                    let size = self.search(context, &added, first, limit);
                    let start = self.members.len();
                    if size != LARGE {
                        self.members.extend(&self.seen.slots[first as usize..]);
                    }
                    let part = Part { home: context.mesh.me(), number: self.components.len() as u32, size };
                    self.components.push(start..self.members.len());
                    searches.push((first, part));
                    part
                }
            };
            self.found.push(WorkerIndex::LEADER, (slot, part));
        }
        self.found.send(context.mesh, Stage::Plan);
        // This clears the notes, whether or not anything moves.
        context.mesh.schedule(Stage::Apply);
    }

    /// Searches on from the vertex with this number in `seen`, and returns the size of its component. What an earlier
    /// search has seen and not finished is large.
    fn search(&mut self, context: &mut Context, added: &[[Address; 2]], first: u32, limit: u64) -> u64 {
        let (mut next, mut size) = (first as usize, 0);
        while let Some(&slot) = self.seen.slots.get(next) {
            next += 1;
            let own = context.graph.address(slot);
            let added = &added[added.partition_point(|edge| edge[0] < own)..];
            let added = &added[..added.partition_point(|edge| edge[0] == own)];
            let listed: usize = context.graph.lists_of(slot).map(|list| context.graph.lists.len(list)).sum();
            size += (1 + listed + added.len()) as u64;
            if size > limit || added.iter().any(|edge| self.seen.number(Slot(edge[1].0)) < first) {
                return LARGE;
            }
            for list in context.graph.lists_of(slot) {
                context.ensure_local(list);
                if context.graph.lists.others(list).any(|other| self.seen.number(Slot(other.0)) < first) {
                    return LARGE;
                }
            }
        }
        size
    }

    /// Orders the moves, or searches with a higher limit. Only the leader does this.
    pub fn plan(&mut self, mesh: &mut Mesh) {
        self.joined.append(&mut self.edges.receive(mesh));
        for (slot, part) in self.found.receive(mesh) {
            self.parts.insert(Place { home: part.home, slot }, part);
        }
        let (mut numbers, mut parts) = (HashMap::<Part, u32>::default(), Vec::new());
        let mut groups = UnionFind::new(2 * self.joined.len());
        for places in &self.joined {
            let [a, b] = places.map(|place| {
                *numbers.entry(self.parts[&place]).or_insert_with_key(|&part| {
                    parts.push(part);
                    parts.len() as u32 - 1
                })
            });
            groups.union(a, b);
        }
        let (mut largest, mut is_in_doubt) = (parts.clone(), false);
        for (part, number) in parts.iter().zip(0..) {
            let largest = &mut largest[groups.find(number) as usize];
            is_in_doubt |= part.size == LARGE && largest.size == LARGE && part.home != largest.home;
            if part.size > largest.size {
                *largest = *part;
            }
        }
        if is_in_doubt {
            // Two large parts may be one component, so all are searched again.
            self.limit = self.limit.saturating_mul(GROWTH);
            for (place, _) in self.parts.iter().filter(|entry| entry.1.size == LARGE) {
                self.searches.push(place.home, (place.slot, self.limit));
            }
            return self.searches.send(mesh, Stage::Measure);
        }
        for (part, number) in parts.iter().zip(0..) {
            let home = largest[groups.find(number) as usize].home;
            if home != part.home {
                self.orders.push(part.home, (part.number, home));
            }
        }
        self.orders.send(mesh, Stage::Move);
        (self.joined, self.parts, self.limit) = (Vec::new(), HashMap::default(), FIRST_LIMIT);
    }

    /// Gives up the components that move. They go on their way as updates, and so do their `steps`.
    pub fn give_up(&mut self, context: &mut Context, router: &mut Router, steps: &mut Vec<Step>) {
        self.seen.clear(context.graph.capacity());
        let mut leaving = Vec::new();
        for (number, home) in self.orders.receive(context.mesh) {
            for &slot in &self.members[self.components[number as usize].clone()] {
                self.seen.insert(slot);
                let (own, name) = (context.graph.address(slot), context.graph.names[slot].clone());
                router.relocations.push(context.directory.owner(&name), (name, home));
                if let Some(selected) = context.selected {
                    selected.hand_over(context.graph, slot, home);
                }
                let before = |action, other| Step { action, ends: [own, other], position: BEFORE_THE_BATCH };
                if context.graph.marks[slot].is_declared {
                    leaving.push(before(Action::AddVertex, own));
                }
                // Where each edge stands for its reverse too, one of the two brings both.
                let is_mirrored = context.graph.rules.mirrored;
                lines_from(context, slot, |other, weight| {
                    if !is_mirrored || own <= other {
                        leaving.push(before(Action::AddEdge(weight), other));
                    }
                });
            }
        }
        leaving
            .extend(steps.extract_if(.., |step| step.ends.iter().any(|end| self.seen.contains(Slot(end.0)))));
        for Step { action, ends, position } in leaving {
            let names = ends.map(|end| context.graph.names[Slot(end.0)].clone());
            router.updates.push(context.directory.owner(&names[0]), Routed::new(action, names, position));
        }
        // The farthest go first, so that what is left stays connected and repairs have little to do.
        steps.extend(self.seen.slots.iter().rev().map(|&slot| {
            let ends = [context.graph.address(slot); 2];
            Step { action: Action::RemoveVertex, ends, position: BEFORE_THE_BATCH }
        }));
        self.moved_vertices += self.seen.slots.len() as u64;
        if let Some(selected) = context.selected {
            selected.end_handing_over(context.mesh);
        }
        router.relocations.send(context.mesh, Stage::Resolve);
        router.updates.send(context.mesh, Stage::Resolve);
    }

    /// Forgets this batch's searches.
    #[inline]
    pub fn clear(&mut self) {
        if !self.components.is_empty() {
            (self.members, self.components) = (Vec::new(), Vec::new());
        }
    }
}
