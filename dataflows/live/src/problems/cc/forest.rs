//! One home's part of the spanning forest, and the floods that give a tree a new label.

use std::cmp::Reverse;
use std::collections::VecDeque;

use tidegraph_engine::local::stable_hash;

use super::{Components, Message};
use crate::prelude::*;
use crate::selection::{Tags, numbered_tag};

/// The least level of a vertex that a flood hangs under another. Roots have 0, so there is always room above a root.
const FIRST_LEVEL: u64 = 1 << 62;
/// The level of a vertex that is in no tree.
const NO_LEVEL: u64 = u64::MAX;

#[derive(Clone)]
pub(super) struct Member {
    pub label: Vertex,
    pub level: u64,
    /// A root is its own parent, and a vertex that has lost its parent has none.
    pub parent: Address,
    is_present: bool,
    /// Whether it has yet to offer its label to its neighbors.
    is_waiting: bool,
}

/// A vertex's label, as it offers it to a neighbor that would become its child.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Offer {
    pub to: Address,
    from: Address,
    label: Vertex,
    level: u64,
    /// Under a selection, the size of the label's component before the batch.
    size: u32,
}

/// A vertex's place in the tree of a component that was cut off.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Graft {
    pub vertex: Address,
    pub parent: Address,
    pub label: Vertex,
    pub level: u64,
}

/// Which offers a vertex takes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flood {
    /// Those of a better label, if it is new in this batch.
    Adopt,
    /// Those of a better label.
    Join,
    /// The first, if it is in no tree. Each component has only one label going round.
    Fill,
}

/// The level of a new child. Siblings get different ones, so that one can take another for its parent.
#[inline]
pub(super) fn level_below(turn: &mut Superstep<Components>, parent: u64, child: Address) -> u64 {
    let gap = turn.graph.tuning.level_gap;
    let level = parent.max(FIRST_LEVEL) + gap + (scramble(0, child.0.into()) & (gap - 1));
    turn.is_stuck |= level > 3 * FIRST_LEVEL;
    level
}

pub(super) struct Forest {
    pub members: Vec<Member>,
    pub before: Journal<Option<Vertex>>,
    tags: Tags,
    /// The tags that this worker has made, and what makes the roots of this batch a new draw.
    made_tags: u64,
    batch: u64,
    workers: usize,
    /// Under a selection, the sizes of the components that new edges join. A label that is missing has lost already.
    pub sizes: HashMap<Vertex, u32>,
    /// For the first two floods, the new edges whose ends have yet to compare their labels, each from its end here.
    pub new_edges: [Vec<(Slot, Address)>; 2],
    /// The vertices that this batch has added.
    newcomers: Journal<()>,
    /// The vertices that have yet to offer their label: those that have just got it, those of labels that wait their
    /// turn, and those of the label that goes round. The best label goes first, so that few vertices take two.
    arrived: Vec<Slot>,
    seeds: Vec<Slot>,
    queue: VecDeque<Slot>,
}

impl Forest {
    pub fn new(mesh: &Mesh, tags: Tags) -> Self {
        let (members, before, sizes, new_edges, newcomers, arrived, seeds, queue) = Default::default();
        let workers = mesh.workers().len();
        Self {
            members,
            before,
            tags,
            made_tags: 0,
            batch: 0,
            workers,
            sizes,
            new_edges,
            newcomers,
            arrived,
            seeds,
            queue,
        }
    }

    pub fn grow(&mut self, slots: usize) {
        let absent = Member {
            label: 0.into(),
            level: NO_LEVEL,
            parent: Address::NONE,
            is_present: false,
            is_waiting: false,
        };
        grow_to(&mut self.members, slots, absent);
    }

    /// Forgets the last batch, if this is another.
    #[inline]
    pub fn begin_batch(&mut self, turn: &Superstep<Components>) {
        let batch = turn.mesh.now().batch;
        if std::mem::replace(&mut self.batch, batch) != batch {
            self.newcomers.drain();
            if !self.sizes.is_empty() {
                self.sizes = HashMap::default();
            }
        }
    }

    #[inline]
    pub fn label(&self, slot: Slot) -> Option<&Vertex> {
        self.members[slot].is_present.then_some(&self.members[slot].label)
    }

    /// A component's root is its vertex with the least key.
    #[inline]
    pub fn key(&self, graph: &LiveGraph, slot: Slot) -> Vertex {
        let name = &graph.names[slot];
        if self.tags == Tags::Labels { name.clone() } else { stable_hash(self.batch, name).into() }
    }

    #[inline]
    fn note(&mut self, turn: &Superstep<Components>, slot: Slot) {
        if turn.keeps_changes || self.tags == Tags::Numbers {
            let member = &self.members[slot];
            self.before.note(slot, || member.is_present.then(|| member.label.clone()));
        }
    }

    #[inline]
    fn hang(
        &mut self,
        turn: &Superstep<Components>,
        slot: Slot,
        label: &Vertex,
        parent: Address,
        level: u64,
    ) {
        if self.label(slot) != Some(label) {
            self.note(turn, slot);
        }
        self.members[slot] =
            Member { label: label.clone(), level, parent, is_present: true, is_waiting: true };
    }

    /// Makes a vertex a component of its own.
    pub fn add(&mut self, turn: &Superstep<Components>, slot: Slot) {
        self.newcomers.note(slot, || ());
        self.plant(turn, slot);
        self.members[slot].is_waiting = false;
    }

    fn plant(&mut self, turn: &Superstep<Components>, slot: Slot) {
        let label = self.label_for(turn, &turn.graph.names[slot]);
        self.hang(turn, slot, &label, turn.graph.address(slot), 0);
    }

    /// The label of a new component whose root has this key.
    pub fn label_for(&mut self, turn: &Superstep<Components>, key: &Vertex) -> Vertex {
        if self.tags == Tags::Labels {
            return key.clone();
        }
        self.made_tags += 1;
        numbered_tag(self.workers, turn.mesh.me(), self.made_tags)
    }

    pub fn regraft(&mut self, turn: &mut Superstep<Components>, graft: Graft) {
        let slot = turn.graph.addressing.slot(graft.vertex);
        turn.work += 4;
        self.hang(turn, slot, &graft.label, graft.parent, graft.level);
        self.members[slot].is_waiting = false;
    }

    pub fn remove(&mut self, turn: &Superstep<Components>, slot: Slot) {
        self.note(turn, slot);
        let member = &mut self.members[slot];
        (member.is_present, member.parent) = (false, Address::NONE);
    }

    /// Gives a vertex a label of its own to flood its component with.
    pub fn make_root(&mut self, turn: &Superstep<Components>, slot: Slot) {
        self.plant(turn, slot);
        self.seeds.push(slot);
    }

    /// Walks the tree from a vertex, away from where the walk came from. Each edge of the tree is passed once, so no vertex
    /// needs a mark.
    pub fn walk(&self, graph: &LiveGraph, lead: Lead, found: &mut Members) {
        let mut leads = vec![lead];
        while let Some(lead) = leads.pop() {
            let (vertex, from) = match lead {
                Lead::Child { vertex, parent } => (vertex, parent),
                Lead::Parent { vertex, child } => (vertex, child),
                Lead::Tag(_) => continue,
            };
            let Some(slot) = graph.local(vertex) else {
                found.ask(graph.addressing.place(vertex).home, lead);
                continue;
            };
            let parent = self.members[slot].parent;
            if matches!(lead, Lead::Child { .. }) && parent != from {
                continue;
            }
            found.found.push(graph.names[slot].clone());
            for other in graph.neighbors(slot, Forward).filter(|&other| other != from) {
                leads.push(match other == parent {
                    true => Lead::Parent { vertex: other, child: vertex },
                    false => Lead::Child { vertex: other, parent: vertex },
                });
            }
        }
    }

    /// Texts are saved once, so that the members of a component share theirs again.
    pub fn save(&self, states: &mut Vec<u8>) {
        let (mut texts, mut numbers) = (Vec::new(), HashMap::default());
        for Member { label, .. } in self.members.iter().filter(|member| member.label.as_integer().is_none()) {
            numbers.entry(label).or_insert_with(|| {
                texts.push(label);
                texts.len() as u64 - 1
            });
        }
        save(states, &(self.members.len(), texts, self.made_tags));
        for Member { label, level, parent, is_present, .. } in self.members.iter() {
            let (number, is_text) =
                label.as_integer().map_or_else(|| (numbers[label], true), |own| (own, false));
            save(states, &(number, is_text, level, parent, is_present));
        }
    }

    pub fn restore(&mut self, states: &mut &[u8]) {
        let (count, texts): (usize, Vec<Vertex>);
        (count, texts, self.made_tags) = restore(states);
        self.members.reserve_exact(count + count / 4 + 16);
        for _ in 0..count {
            let (number, is_text, level, parent, is_present): (u64, bool, _, _, _) = restore(states);
            let label = if is_text { texts[number as usize].clone() } else { number.into() };
            self.members.push(Member { label, level, parent, is_present, is_waiting: false });
        }
    }

    /// Takes all vertices out of their trees.
    pub fn clear(&mut self, turn: &Superstep<Components>) {
        self.begin_batch(turn);
        (self.arrived, self.seeds, self.queue, self.new_edges) = Default::default();
        for slot in (0..self.members.len() as u32).map(Slot) {
            self.members[slot].level = NO_LEVEL;
            if self.members[slot].is_present && !turn.graph.marks[slot].is_present {
                self.remove(turn, slot);
            }
        }
    }

    /// Puts a vertex on a path that a search has found. Levels only fall, so every vertex stays below its children
    /// however the paths of a batch cross.
    #[inline]
    pub fn lower(&mut self, graph: &LiveGraph, vertex: Address, parent: Address, level: u64) {
        let member = &mut self.members[graph.addressing.slot(vertex)];
        if level < member.level || level == member.level && member.parent == Address::NONE {
            (member.parent, member.level) = (parent, level);
        }
    }

    #[inline]
    fn size_of(&self, label: &Vertex) -> u32 {
        if self.tags == Tags::Labels { 0 } else { self.sizes.get(label).copied().unwrap_or(0) }
    }

    #[inline]
    pub fn offer_from(&self, graph: &LiveGraph, slot: Slot, to: Address) -> Offer {
        let Member { label, level, .. } = &self.members[slot];
        Offer {
            to,
            from: graph.address(slot),
            label: label.clone(),
            level: *level,
            size: self.size_of(label),
        }
    }

    /// Has a vertex take an offer if it should, and tells whether it did.
    #[inline]
    fn accept(&mut self, turn: &mut Superstep<Components>, flood: Flood, slot: Slot, offer: &Offer) -> bool {
        let own = &self.members[slot];
        let is_wanted = match flood {
            Flood::Fill => own.level == NO_LEVEL,
            _ if own.label == offer.label => false,
            Flood::Adopt if !self.newcomers.has(slot) => {
                self.new_edges[Flood::Join as usize].push((slot, offer.from));
                false
            }
            _ => (Reverse(offer.size), &offer.label) < (Reverse(self.size_of(&own.label)), &own.label),
        };
        if is_wanted {
            let level = level_below(turn, offer.level, offer.to);
            self.hang(turn, slot, &offer.label, offer.from, level);
        }
        is_wanted
    }

    #[inline]
    pub fn take(&mut self, turn: &mut Superstep<Components>, flood: Flood, offer: Offer) {
        let slot = turn.graph.addressing.slot(offer.to);
        if self.accept(turn, flood, slot, &offer) {
            self.arrived.push(slot);
            if self.tags == Tags::Numbers && flood != Flood::Fill {
                self.sizes.insert(offer.label, offer.size);
            }
        }
    }

    /// Takes the offer along a new edge, or makes one in return.
    #[inline]
    pub fn compare(&mut self, turn: &mut Superstep<Components>, flood: Flood, offer: Offer) {
        let (slot, other) = (turn.graph.addressing.slot(offer.to), offer.from);
        if self.members[slot].label == offer.label {
            return;
        }
        let label = offer.label.clone();
        self.take(turn, flood, offer);
        if self.members[slot].label != label {
            let back = self.offer_from(turn.graph, slot, other);
            match turn.graph.local(other) {
                Some(_) => self.take(turn, flood, back),
                None => turn.send(other, Message::Offer(back)),
            }
        }
    }

    /// Has the vertices with new labels offer them, breadth first.
    pub fn flood(&mut self, turn: &mut Superstep<Components>, flood: Flood) {
        let graph = turn.graph;
        let mut arrived = std::mem::take(&mut self.arrived);
        if flood != Flood::Fill {
            let label = |&slot: &Slot| &self.members[slot].label;
            arrived.sort_by_cached_key(|slot| (self.size_of(label(slot)), Reverse(label(slot).clone())));
            self.seeds.append(&mut arrived);
        }
        self.queue.extend(arrived.drain(..));
        self.arrived = arrived;
        while !(self.queue.is_empty() && self.seeds.is_empty() || turn.is_full()) {
            if self.queue.is_empty() {
                graph.prefetch_stack(&self.seeds, |&slot| slot, &self.members);
            }
            if let Some(&soon) = self.queue.get(4) {
                graph.lists.prefetch_start(graph.list(soon, Forward));
            }
            if let Some(&later) = self.queue.get(8) {
                graph.lists.prefetch_extent(graph.list(later, Forward));
            }
            let slot = self.queue.pop_front().or_else(|| self.seeds.pop()).expect("one of them has a vertex");
            if !std::mem::take(&mut self.members[slot].is_waiting) {
                continue;
            }
            let (mut offer, parent) =
                (self.offer_from(graph, slot, Address::NONE), self.members[slot].parent);
            turn.work += 8 + graph.degree(slot, Forward);
            for to in graph.neighbors(slot, Forward).filter(|&to| to != parent) {
                offer.to = to;
                match graph.local(to) {
                    Some(child) if self.accept(turn, flood, child, &offer) => self.queue.push_back(child),
                    Some(_) => {}
                    None => turn.send(to, Message::Offer(offer.clone())),
                }
            }
        }
    }
}
