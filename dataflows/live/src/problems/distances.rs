//! Distances, repaired round each change.
//!
//! Ramalingam and Reps, "An Incremental Algorithm for a Generalization of the Shortest-Path Problem", with edges of
//! length 1 and as a vertex program. A vertex counts its *parents*: the neighbors before it that are one nearer. New edges
//! lower distances first. Then the vertices that have lost all their parents are voided, and are searched again from
//! round them. The work follows the edges at the vertices whose distance changes in one of these phases.

use std::collections::BTreeMap;

use tidegraph_algorithms::distances::Algorithm;
use tidegraph_differential::distances as differential;

use crate::graph::edit::Delta;
use crate::prelude::*;

/// Keeps the distances current: by the differential form if that is the algorithm, else by repairs. A source
/// counts while it is in the graph.
pub fn maintainer(mesh: &mut Mesh, mut sources: Vec<Vertex>, algorithm: Algorithm) -> Maintainer {
    sources.sort_unstable();
    match algorithm {
        Algorithm::Differential => {
            pure::maintainer(mesh, move |mesh| differential::live(mesh, sources.clone()))
        }
        _ => Distances { sources, ..Distances::default() }.into_maintainer(mesh),
    }
}

const UNREACHED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct State {
    distance: u32,
    parents: u32,
}

const ABSENT: State = State { distance: UNREACHED, parents: 0 };

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Lower,
    Void,
    Refill,
}

/// Each has the address of its receiver. Along one edge each distance is offered at most once, so the counts are exact.
#[derive(Clone, Copy, Serialize, Deserialize)]
enum Message {
    /// An edge gives the vertex this distance.
    Offer(Address, u32),
    /// It no longer does.
    Withdraw(Address, u32),
    /// The second vertex was voided, and wants an offer from the first.
    Ask(Address, Address),
}

#[derive(Default)]
struct Distances {
    /// The sources, sorted.
    sources: Vec<Vertex>,
    states: Vec<State>,
    /// The vertices that have not yet offered their new distance, by that distance.
    lowered: BTreeMap<u32, Vec<Slot>>,
    /// The vertices that have had no parent left, those that were voided, and those of them that have yet to ask.
    orphans: Vec<Slot>,
    voided: Journal<()>,
    asking: Vec<Slot>,
    before: Journal<u32>,
}

impl Distances {
    fn is_source(&self, graph: &LiveGraph, slot: Slot) -> bool {
        self.sources.binary_search(&graph.names[slot]).is_ok()
    }

    #[inline]
    fn set(&mut self, turn: &Superstep<Self>, slot: Slot, distance: u32) {
        let old = std::mem::replace(&mut self.states[slot], State { distance, parents: 1 });
        if turn.keeps_changes {
            self.before.note(slot, || old.distance);
        }
    }

    #[inline]
    fn deliver(&mut self, turn: &mut Superstep<Self>, message: Message) {
        let (Message::Offer(to, _) | Message::Withdraw(to, _) | Message::Ask(to, _)) = message;
        let Some(slot) = turn.graph.local(to) else { return turn.send(to, message) };
        turn.work += 1;
        let state = &mut self.states[slot];
        match message {
            Message::Offer(_, distance) if distance < state.distance => {
                self.set(turn, slot, distance);
                self.lowered.entry(distance).or_default().push(slot);
            }
            Message::Offer(_, distance) => state.parents += u32::from(distance == state.distance),
            Message::Withdraw(_, distance) if distance == state.distance => {
                state.parents -= 1;
                if state.parents == 0 {
                    self.orphans.push(slot);
                }
            }
            // One that was voided makes its offers when it has a distance again.
            Message::Ask(_, from) if state.distance != UNREACHED && !self.voided.has(slot) => {
                let offer = Message::Offer(from, state.distance + 1);
                self.answer(turn, offer);
            }
            _ => {}
        }
    }

    /// As [`deliver`](Self::deliver), which could not be inlined if it called itself.
    #[inline(never)]
    fn answer(&mut self, turn: &mut Superstep<Self>, offer: Message) {
        self.deliver(turn, offer);
    }

    /// Has the vertices with new distances offer them, the nearest first.
    fn offer(&mut self, turn: &mut Superstep<Self>) {
        while let Some((distance, mut slots)) = self.lowered.pop_first() {
            while let Some(&slot) = slots.last() {
                if turn.is_full() {
                    self.lowered.insert(distance, slots);
                    return;
                }
                slots.pop();
                if self.states[slot].distance == distance {
                    turn.work += 8;
                    for next in turn.graph.neighbors(slot, Forward) {
                        self.deliver(turn, Message::Offer(next, distance + 1));
                    }
                }
            }
        }
    }

    fn void(&mut self, turn: &mut Superstep<Self>) {
        while !self.orphans.is_empty() && !turn.is_full() {
            let slot = self.orphans.pop().expect("there is one");
            let State { distance, parents } = self.states[slot];
            if parents > 0 || distance == UNREACHED {
                continue;
            }
            self.set(turn, slot, UNREACHED);
            self.voided.note(slot, || ());
            self.asking.push(slot);
            turn.work += 8;
            for next in turn.graph.neighbors(slot, Forward) {
                self.deliver(turn, Message::Withdraw(next, distance + 1));
            }
        }
    }

    fn refill(&mut self, turn: &mut Superstep<Self>) {
        while let Some(&slot) = self.asking.last() {
            if turn.is_full() {
                return;
            }
            self.asking.pop();
            for before in turn.graph.neighbors(slot, Backward) {
                self.deliver(turn, Message::Ask(before, turn.graph.address(slot)));
            }
        }
        self.offer(turn);
    }

    fn schedule_later_phases(&self, turn: &mut Superstep<Self>) {
        if !self.orphans.is_empty() {
            turn.schedule(Phase::Void);
        }
        if !self.asking.is_empty() {
            turn.schedule(Phase::Refill);
        }
    }
}

fn row_with(graph: &LiveGraph, slot: Slot, distance: u32) -> Option<Row> {
    (distance != UNREACHED).then(|| Row::Counted(graph.names[slot].clone(), distance))
}

impl VertexRepair for Distances {
    type Message = Message;
    type Phase = Phase;
    const PHASES: &[Phase] = &[Phase::Lower, Phase::Void, Phase::Refill];
    const COST: Cost = Cost { per_vertex: 12, per_edge: 2 };

    fn grow(&mut self, slots: usize) {
        grow_to(&mut self.states, slots, ABSENT);
    }

    fn apply(&mut self, turn: &mut Superstep<Self>, delta: &Delta) {
        for &slot in &delta.added {
            if self.is_source(turn.graph, slot) {
                self.set(turn, slot, 0);
            }
        }
        // All go by the distances that the neighbors have counted, so none is delivered before the last is made.
        let message = |&EdgeChange { ends: [from, to], after, .. }: &EdgeChange<Address>| {
            let distance = self.states[turn.graph.local(from)?].distance.checked_add(1)?;
            Some(if after.is_some() { Message::Offer(to, distance) } else { Message::Withdraw(to, distance) })
        };
        let messages: Vec<Message> = delta.edges.iter().filter_map(message).collect();
        for &slot in &delta.removed {
            self.set(turn, slot, UNREACHED);
        }
        self.superstep(turn, messages);
    }

    fn superstep(&mut self, turn: &mut Superstep<Self>, messages: Vec<Message>) {
        for message in messages {
            self.deliver(turn, message);
        }
        match turn.phase {
            Phase::Lower => self.offer(turn),
            Phase::Void => self.void(turn),
            Phase::Refill => self.refill(turn),
        }
        self.schedule_later_phases(turn);
    }

    fn restart(&mut self, turn: &mut Superstep<Self>) {
        (self.lowered, self.orphans, self.asking) = Default::default();
        for slot in (0..turn.graph.capacity() as u32).map(Slot) {
            let is_source = turn.graph.marks[slot].is_present && self.is_source(turn.graph, slot);
            self.set(turn, slot, if is_source { 0 } else { UNREACHED });
            if is_source {
                self.lowered.entry(0).or_default().push(slot);
            }
        }
        self.offer(turn);
    }

    fn has_changes(&self) -> bool {
        !(self.before.is_empty() && self.voided.is_empty())
    }

    fn collect(&mut self, context: &mut Context) {
        self.voided.drain();
        for (slot, old) in self.before.drain_prefetching(&self.states, context.graph) {
            if old != self.states[slot].distance {
                context.changes.replace(row_with(context.graph, slot, old), self.row(context.graph, slot));
            }
        }
    }

    fn row(&self, graph: &LiveGraph, slot: Slot) -> Option<Row> {
        row_with(graph, slot, self.states[slot].distance)
    }
}
