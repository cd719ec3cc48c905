//! Distances, repaired round each change.
//!
//! Ramalingam and Reps, "An Incremental Algorithm for a Generalization of the Shortest-Path Problem", with edges of
//! length 1 and as a vertex program. A vertex counts its *parents*: the neighbors before it that are one nearer. The
//! vertices that have lost all their parents are voided, and are then searched again from round them.
//!
//! Their order by distance would take a superstep for each. Without it, a new edge may carry a distance that is about to
//! be voided, or save a region from that. So there are two rounds: the first voids only near the lost edges, and then lets
//! the new ones lower distances; the second voids and refills the rest.

use std::collections::{BTreeMap, VecDeque};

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

#[derive(Clone, Copy, Serialize, Deserialize)]
struct State {
    distance: u32,
    parents: u32,
}

const ABSENT: State = State { distance: UNREACHED, parents: 0 };

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    VoidNearby,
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
    /// The vertices that have had no parent left, and the voided ones that have yet to ask.
    orphans: VecDeque<Slot>,
    asking: Vec<Slot>,
    /// For each round, the vertices that it has given another distance. They make their offers unasked.
    moved: [Journal<()>; 2],
    /// The number of new edges that offer a vertex a distance below its own, until the first round has voided.
    held: HashMap<(Slot, u32), u32>,
    /// The work that the first round may still spend on voiding.
    nearby_work: Option<usize>,
    before: Journal<u32>,
}

impl Phase {
    fn round(self) -> usize {
        usize::from(matches!(self, Self::Void | Self::Refill))
    }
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
                match turn.phase {
                    Phase::VoidNearby => return *self.held.entry((slot, distance)).or_default() += 1,
                    Phase::Lower => self.moved[0].note(slot, || ()),
                    _ => {}
                }
                self.set(turn, slot, distance);
                self.lowered.entry(distance).or_default().push(slot);
            }
            Message::Offer(_, distance) => state.parents += u32::from(distance == state.distance),
            Message::Withdraw(_, distance) if distance == state.distance => {
                state.parents -= 1;
                if state.parents == 0 {
                    self.orphans.push_back(slot);
                }
            }
            Message::Withdraw(_, distance) if distance < state.distance && !self.held.is_empty() => {
                self.held.entry((slot, distance)).and_modify(|count| *count = count.saturating_sub(1));
            }
            Message::Ask(_, from)
                if state.distance != UNREACHED && !self.moved[turn.phase.round()].has(slot) =>
            {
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

    /// Voids the orphans, breadth first, until the superstep has done so much work.
    fn void(&mut self, turn: &mut Superstep<Self>, most_work: usize) {
        while !self.orphans.is_empty() && turn.work < most_work && !turn.is_full() {
            let slot = self.orphans.pop_front().expect("there is one");
            let State { distance, parents } = self.states[slot];
            if parents > 0 || distance == UNREACHED {
                continue;
            }
            self.set(turn, slot, UNREACHED);
            self.moved[turn.phase.round()].note(slot, || ());
            self.asking.push(slot);
            turn.work += 8;
            for next in turn.graph.neighbors(slot, Forward) {
                self.deliver(turn, Message::Withdraw(next, distance + 1));
            }
        }
    }

    /// Delivers the offers that were held, except to voided vertices, which ask for theirs.
    fn release(&mut self, turn: &mut Superstep<Self>) {
        let mut held = Vec::from_iter(std::mem::take(&mut self.held));
        held.retain(|&((slot, _), _)| !self.moved[0].has(slot));
        for ((slot, distance), count) in held {
            for _ in 0..count {
                self.deliver(turn, Message::Offer(turn.graph.address(slot), distance));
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
}

fn least_nearby_work(turn: &Superstep<Distances>) -> usize {
    turn.graph.tuning.superstep_work / 64
}

fn row_with(graph: &LiveGraph, slot: Slot, distance: u32) -> Option<Row> {
    (distance != UNREACHED).then(|| Row::Counted(graph.names[slot].clone(), distance))
}

impl VertexRepair for Distances {
    type Message = Message;
    type Phase = Phase;
    const PHASES: &[Phase] = &[Phase::VoidNearby, Phase::Lower, Phase::Void, Phase::Refill];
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
        for message in messages {
            self.deliver(turn, message);
        }
        if !self.orphans.is_empty() {
            self.nearby_work = Some(least_nearby_work(turn) + 64 * self.orphans.len());
            // Other workers' offers come first, since they may give an orphan a parent.
            turn.schedule(Phase::VoidNearby);
        }
        if !self.held.is_empty() {
            turn.schedule(Phase::Lower);
        }
    }

    fn superstep(&mut self, turn: &mut Superstep<Self>, messages: Vec<Message>) {
        if turn.phase == Phase::Lower && !self.held.is_empty() {
            self.release(turn);
        }
        for message in messages {
            self.deliver(turn, message);
        }
        match turn.phase {
            Phase::VoidNearby if !self.orphans.is_empty() => {
                let most_work = turn.work + self.nearby_work.unwrap_or(least_nearby_work(turn));
                self.void(turn, most_work);
                self.nearby_work = Some(most_work.saturating_sub(turn.work));
            }
            Phase::VoidNearby => {}
            Phase::Void => self.void(turn, usize::MAX),
            Phase::Lower | Phase::Refill => self.refill(turn),
        }
        if !self.orphans.is_empty() {
            turn.schedule(Phase::Void);
        }
        if !(self.asking.is_empty() && self.held.is_empty()) {
            turn.schedule([Phase::Lower, Phase::Refill][turn.phase.round()]);
        }
    }

    fn restart(&mut self, turn: &mut Superstep<Self>) {
        (self.lowered, self.orphans, self.asking, self.held) = Default::default();
        turn.phase = Phase::Refill;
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
        !(self.before.is_empty() && self.moved.iter().all(Journal::is_empty) && self.nearby_work.is_none())
    }

    fn collect(&mut self, context: &mut Context) {
        self.nearby_work = None;
        for moved in &mut self.moved {
            moved.drain();
        }
        for (slot, old) in self.before.drain_prefetching(&self.states, context.graph) {
            if old != self.states[slot].distance {
                context.changes.replace(row_with(context.graph, slot, old), self.row(context.graph, slot));
            }
        }
    }

    fn save(&self, _: &LiveGraph, states: &mut Vec<u8>) {
        save(states, &self.states);
    }

    fn restore(&mut self, _: &LiveGraph, states: &mut &[u8]) {
        self.states = restore(states);
    }

    fn row(&self, graph: &LiveGraph, slot: Slot) -> Option<Row> {
        row_with(graph, slot, self.states[slot].distance)
    }
}
