//! Connected components, repaired round each change in O(m) at worst.
//!
//! Each component has a spanning tree in which a vertex's level is above its parent's. An edge that comes inside a
//! component, or goes from outside the tree, costs O(1). Otherwise a batch has these phases:
//!
//! 1. New vertices take their neighbors' best label, so that a way round a lost edge can lead through them.
//! 2. A vertex that has lost its parent searches among those of its label for any of a lower level. That is none
//!    of its descendants, so it leads to the root.
//! 3. A search that finds none has seen all that was cut off, which gets a new label.
//! 4. Where new edges join components, the better label floods the others, and builds their trees anew. It comes last, so
//!    that no label goes round which its vertex is about to lose.
//!
//! A label is the component's smallest vertex, which is its root. So a vertex is flooded only if its row changes. Under
//! a selection it is a tag instead. The larger component's is then the better one, and the root is a random vertex, so
//! that the side which is cut off from it is mostly the smaller.

mod copies;
mod forest;
mod roots;
mod search;

use tidegraph_algorithms::cc::{Algorithm, Options};
use tidegraph_differential::cc as differential;

use self::copies::Ball;
use self::forest::{Flood, Forest, Graft, Offer};
use self::search::Searches;
use crate::graph::edit::Delta;
use crate::prelude::*;
use crate::selection::Tags;

/// Keeps the labels current: by the differential form if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options, selection: Selection) -> Maintainer {
    if options.algorithm == Algorithm::Differential {
        return pure::maintainer(mesh, differential::live).showing(selection, Tags::Labels);
    }
    let forest =
        Forest::new(mesh, if selection == Selection::default() { Tags::Labels } else { Tags::Numbers });
    let components = Components { forest, searches: Searches::default() };
    components.into_maintainer(mesh).showing(selection, Tags::Numbers)
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Under a selection, homes learn the sizes of the components that may join.
    Weigh,
    Adopt,
    Search,
    Split,
    Join,
}

#[derive(Clone, Serialize, Deserialize)]
enum Message {
    /// To the owner of a tag, from a home.
    AskSize(Vertex, WorkerIndex),
    Size(Vertex, u32),
    Offer(Offer),
    /// An offer along a new edge, whose receiver makes one in return if its own label is better.
    Compare(Offer),
    /// Asks for the lists round a vertex, up to so many entries.
    Fetch {
        around: Address,
        entries: u32,
        by: WorkerIndex,
    },
    Ball(Box<Ball>),
    /// A vertex is on the path that a search has found.
    Lower {
        vertex: Address,
        parent: Address,
        level: u64,
    },
    /// A vertex is in a component that was cut off.
    Regraft(Graft),
}

struct Components {
    forest: Forest,
    searches: Searches,
}

impl Components {
    fn join(&mut self, turn: &mut Superstep<Self>, flood: Flood) {
        for (slot, other) in std::mem::take(&mut self.forest.new_edges[flood as usize]) {
            let offer = self.forest.offer_from(turn.graph, slot, other);
            if turn.graph.local(other).is_some() {
                self.forest.compare(turn, flood, offer);
            } else {
                turn.send(other, Message::Compare(offer));
            }
        }
        self.forest.flood(turn, flood);
        if !self.forest.new_edges[Flood::Join as usize].is_empty() {
            turn.schedule(Phase::Join);
        }
    }

    /// Asks for the size of a vertex's component, once for each.
    fn weigh(&mut self, turn: &mut Superstep<Self>, slot: Slot) {
        let (tag, Some(selected)) = (&self.forest.members[slot].label, turn.selected) else { return };
        if self.forest.sizes.contains_key(tag) {
            return;
        }
        let owner = selected.owners.of(tag);
        if owner != turn.mesh.me() {
            turn.send_to_worker(owner, Message::AskSize(tag.clone(), turn.mesh.me()));
        }
        self.forest.sizes.insert(tag.clone(), selected.size_of(tag));
    }
}

impl VertexRepair for Components {
    type Message = Message;
    type Phase = Phase;
    const PHASES: &[Phase] = &[Phase::Weigh, Phase::Adopt, Phase::Search, Phase::Split, Phase::Join];
    const COST: Cost = Cost { per_vertex: 24, per_edge: 4 };

    fn grow(&mut self, slots: usize) {
        self.forest.grow(slots);
    }

    fn apply(&mut self, turn: &mut Superstep<Self>, delta: &Delta) {
        let graph = turn.graph;
        self.forest.begin_batch(turn);
        self.searches.copies.begin_batch(turn.mesh.now().batch);
        for &slot in &delta.added {
            self.forest.add(turn, slot);
        }
        for &slot in &delta.removed {
            self.forest.remove(turn, slot);
        }
        for (at, &EdgeChange { ends: ends @ [a, b], after, .. }) in delta.edges.iter().enumerate() {
            for later in delta.edges.get(at + 8).into_iter().flat_map(|later| later.ends) {
                prefetch(&self.forest.members, graph.local(later).map_or(0, |slot| slot.0 as usize));
            }
            let members = &mut self.forest.members;
            let slots = ends.map(|end| graph.local(end));
            if after.is_none() {
                for (slot, far) in slots.into_iter().zip([b, a]) {
                    if let Some(slot) = slot.filter(|&slot| members[slot].parent == far) {
                        members[slot].parent = Address::NONE;
                        self.searches.orphans.push((slot, far));
                    }
                }
            } else if !matches!(slots, [Some(a), Some(b)] if members[a].label == members[b].label) {
                self.forest.new_edges[Flood::Adopt as usize].extend(turn.starts(ends));
                for slot in slots.into_iter().flatten() {
                    self.weigh(turn, slot);
                }
            }
        }
        if turn.selected.is_none() {
            turn.phase = Phase::Adopt;
            self.join(turn, Flood::Adopt);
        } else if !self.forest.new_edges[Flood::Adopt as usize].is_empty() {
            turn.schedule(Phase::Adopt);
        }
        if !self.searches.orphans.is_empty() {
            turn.schedule(Phase::Search);
        }
    }

    fn superstep(&mut self, turn: &mut Superstep<Self>, messages: Vec<Message>) {
        self.forest.begin_batch(turn);
        self.searches.copies.begin_batch(turn.mesh.now().batch);
        let flood = match turn.phase {
            Phase::Adopt => Flood::Adopt,
            Phase::Join => Flood::Join,
            _ => Flood::Fill,
        };
        let mut messages = messages.into_iter();
        while let Some(message) = messages.next() {
            if let Some(Message::Offer(later) | Message::Compare(later)) = messages.as_slice().get(8) {
                prefetch(&self.forest.members, turn.graph.addressing.slot(later.to).0 as usize);
            }
            turn.work += 2;
            match message {
                Message::AskSize(tag, home) => {
                    let size = turn.selected.map_or(0, |selected| selected.size_of(&tag));
                    turn.send_to_worker(home, Message::Size(tag, size));
                }
                Message::Size(tag, size) => drop(self.forest.sizes.insert(tag, size)),
                Message::Offer(offer) => self.forest.take(turn, flood, offer),
                Message::Compare(offer) => self.forest.compare(turn, flood, offer),
                Message::Fetch { around, entries, by } => {
                    let ball = self.searches.copies.ball(turn, &self.forest, around, entries as usize);
                    turn.send_to_worker(by, Message::Ball(Box::new(ball)));
                }
                Message::Ball(ball) => self.searches.copies.keep(turn, *ball),
                Message::Lower { vertex, parent, level } => {
                    self.forest.lower(turn.graph, vertex, parent, level)
                }
                Message::Regraft(graft) => self.forest.regraft(turn, graft),
            }
        }
        match turn.phase {
            Phase::Weigh => {}
            Phase::Adopt | Phase::Join => self.join(turn, flood),
            Phase::Search => {
                self.searches.run(turn, &mut self.forest);
                if !self.searches.cut_off.is_empty() {
                    turn.schedule(Phase::Split);
                }
            }
            Phase::Split => {
                for graft in std::mem::take(&mut self.searches.cut_off) {
                    match turn.graph.local(graft.vertex) {
                        Some(_) => self.forest.regraft(turn, graft),
                        None => turn.send(graft.vertex, Message::Regraft(graft)),
                    }
                }
                self.forest.flood(turn, Flood::Fill);
            }
        }
    }

    fn restart(&mut self, turn: &mut Superstep<Self>) {
        self.searches = Searches::default();
        self.forest.clear(turn);
        for slot in
            roots::one_of_each_component(turn.mesh, turn.graph, |slot| self.forest.key(turn.graph, slot))
        {
            self.forest.make_root(turn, slot);
        }
        turn.phase = Phase::Split;
        self.forest.flood(turn, Flood::Fill);
    }

    fn has_changes(&self) -> bool {
        !self.forest.before.is_empty()
    }

    fn collect(&mut self, context: &mut Context) {
        let graph = &*context.graph;
        for (slot, old) in self.forest.before.drain_prefetching(&self.forest.members, graph) {
            let new = self.forest.label(slot);
            if new == old.as_ref() {
                continue;
            }
            match context.selected {
                Some(selected) => selected.assign(slot, new.cloned()),
                None => {
                    let old = old.map(|label| Row::Pair([graph.names[slot].clone(), label]));
                    context.changes.replace(old, self.row(graph, slot));
                }
            }
        }
    }

    fn follow(&self, graph: &LiveGraph, lead: Lead, members: &mut Members) {
        self.forest.walk(graph, lead, members);
    }

    fn save(&self, _: &LiveGraph, states: &mut Vec<u8>) {
        self.forest.save(states);
    }

    fn restore(&mut self, _: &LiveGraph, states: &mut &[u8]) {
        self.forest.restore(states);
    }

    fn row(&self, graph: &LiveGraph, slot: Slot) -> Option<Row> {
        self.forest.label(slot).map(|label| Row::Pair([graph.names[slot].clone(), label.clone()]))
    }
}
