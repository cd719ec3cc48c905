//! The greedy matching, repaired round each change.
//!
//! It is the only matching in which no edge is better than the matched edges at both its ends. A vertex that is set free
//! asks its neighbors which of them would take it, and proposes to the best. That may set another free, so a repair
//! follows a path of falling weights. The messages end, because both ends of the best edge that is not yet settled
//! come to choose it, and nothing makes them leave. This is the rule of Manne and Mjelde, "A Self-stabilizing Weighted
//! Matching Algorithm", run only where something has changed.

mod afresh;

use std::collections::VecDeque;

use tidegraph_algorithms::matching::{Algorithm, Options};
use tidegraph_differential::matching as differential;

use crate::graph::edit::Delta;
use crate::prelude::*;

/// Keeps the matching current: by the differential form if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options) -> Maintainer {
    match options.algorithm {
        Algorithm::Differential => pure::maintainer(mesh, differential::live),
        _ => Mates { options: *options, ..Mates::default() }.into_maintainer(mesh),
    }
}

/// An edge as one of its ends sees it. Ties fall by the other end's name.
#[derive(Clone, Serialize, Deserialize)]
struct Choice {
    other: Address,
    weight: f64,
    name: Vertex,
}

impl Choice {
    /// That of an unmatched vertex. Just the edges of positive weight beat it.
    fn single() -> Self {
        Self { other: Address::NONE, weight: 0.0, name: 0.into() }
    }

    /// The edge as the other end of one of this worker's vertices sees it.
    #[inline]
    fn of(graph: &LiveGraph, slot: Slot, weight: f64) -> Self {
        Self { other: graph.address(slot), weight, name: graph.names[slot].clone() }
    }

    #[inline]
    fn yields_to(&self, weight: f64, name: &Vertex) -> bool {
        weight > self.weight || weight == self.weight && *name < self.name
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Word {
    /// Would you take this edge?
    Ask,
    /// I would.
    Willing,
    /// I have chosen it. The receiver answers in kind or leaves, unless it had chosen it too.
    Propose,
    /// I have another.
    Leave,
}

#[derive(Clone, Serialize, Deserialize)]
struct Message {
    to: Address,
    word: Word,
    edge: Choice,
}

#[derive(Default)]
struct Mates {
    options: Options,
    choices: Vec<Choice>,
    /// Every edge that beats the choices at both its ends has an end among these, or a message on its way.
    freed: Vec<Slot>,
    /// The messages between this worker's own vertices, and the edges that the other end is willing to take.
    messages: VecDeque<Message>,
    offers: Vec<(Slot, Choice)>,
    /// The best offers of own vertices, which wait for the superstep in which the other workers' answers come.
    held: VecDeque<(u64, Slot, Choice)>,
    /// The last vertex that asked, and the best edge on which one here would take it, until that is sent.
    best_answer: Option<(Address, Choice)>,
    before: Journal<Choice>,
}

impl Mates {
    #[inline]
    fn set(&mut self, turn: &Superstep<Self>, slot: Slot, choice: Choice) {
        let old = std::mem::replace(&mut self.choices[slot], choice);
        if turn.keeps_changes {
            self.before.note(slot, || old);
        }
    }

    /// Says something about an edge to its other end.
    #[inline]
    fn tell(&mut self, turn: &mut Superstep<Self>, slot: Slot, word: Word, to: Address, weight: f64) {
        let message = Message { to, word, edge: Choice::of(turn.graph, slot, weight) };
        if turn.graph.local(to).is_some() {
            self.messages.push_back(message);
        } else {
            turn.send(to, message);
        }
    }

    fn choose(&mut self, turn: &mut Superstep<Self>, slot: Slot, edge: Choice) {
        let Choice { other, weight, .. } = self.choices[slot];
        if other != Address::NONE {
            self.tell(turn, slot, Word::Leave, other, weight);
        }
        self.tell(turn, slot, Word::Propose, edge.other, edge.weight);
        self.set(turn, slot, edge);
    }

    fn set_free(&mut self, turn: &Superstep<Self>, slot: Slot) {
        self.set(turn, slot, Choice::single());
        self.freed.push(slot);
    }

    #[inline]
    fn prefetch(&self, graph: &LiveGraph, message: &Message) {
        let slot = graph.addressing.slot(message.to).0 as usize;
        prefetch(&self.choices, slot);
        prefetch(&graph.names, slot);
    }

    fn take(&mut self, turn: &mut Superstep<Self>, Message { to, word, edge }: Message) {
        let slot = turn.graph.addressing.slot(to);
        let own = &self.choices[slot];
        turn.work += 4;
        match word {
            Word::Leave if own.other == edge.other => self.set_free(turn, slot),
            _ if word == Word::Leave || own.other == edge.other => {}
            Word::Propose if own.yields_to(edge.weight, &edge.name) => self.choose(turn, slot, edge),
            Word::Propose => self.tell(turn, slot, Word::Leave, edge.other, edge.weight),
            _ if !own.yields_to(edge.weight, &edge.name) => {}
            Word::Ask => self.answer(turn, slot, edge),
            _ => self.offers.push((slot, edge)),
        }
    }

    /// Has a vertex be willing to take an edge. A hub asks many in a row, and needs to hear only from the best.
    fn answer(&mut self, turn: &mut Superstep<Self>, slot: Slot, edge: Choice) {
        match &self.best_answer {
            Some((asker, best))
                if *asker == edge.other && !best.yields_to(edge.weight, &turn.graph.names[slot]) =>
            {
                return;
            }
            Some((asker, _)) if *asker != edge.other => self.send_answer(turn),
            _ => {}
        }
        self.best_answer = Some((edge.other, Choice::of(turn.graph, slot, edge.weight)));
    }

    fn send_answer(&mut self, turn: &mut Superstep<Self>) {
        if let Some((asker, Choice { other, weight, .. })) = self.best_answer.take() {
            self.tell(turn, turn.graph.addressing.slot(other), Word::Willing, asker, weight);
        }
    }

    /// Finds the best own vertex that would take a vertex, and asks the other workers' that may be better.
    fn seek(&mut self, turn: &mut Superstep<Self>, slot: Slot) {
        let graph = turn.graph;
        let links = graph.lists.links(graph.list(slot, Forward));
        let mut best = self.choices[slot].clone();
        let mut has_remote = false;
        for (other, weight) in links.clone() {
            match graph.local(other) {
                _ if weight < best.weight => {}
                Some(far) => {
                    let is_willing = self.choices[far].yields_to(weight, &graph.names[slot]);
                    if is_willing && best.yields_to(weight, &graph.names[far]) {
                        best = Choice::of(graph, far, weight);
                    }
                }
                None => has_remote = true,
            }
        }
        turn.work += 8 + graph.degree(slot, Forward) / 4;
        let mut has_asked = false;
        for (other, weight) in links.take_while(|_| has_remote) {
            if weight >= best.weight && weight > 0.0 && other != best.other && graph.local(other).is_none() {
                self.tell(turn, slot, Word::Ask, other, weight);
                has_asked = true;
            }
        }
        if best.other == self.choices[slot].other {
            return;
        }
        if has_asked {
            self.held.push_back((turn.mesh.now().superstep + 2, slot, best));
        } else {
            self.choose(turn, slot, best);
        }
    }

    /// Has each vertex choose the best of its offers.
    fn take_offers(&mut self, turn: &mut Superstep<Self>) {
        let (graph, mut offers) = (turn.graph, std::mem::take(&mut self.offers));
        offers.sort_unstable_by(|(_, a), (_, b)| {
            b.weight.total_cmp(&a.weight).then_with(|| a.name.cmp(&b.name))
        });
        for (slot, edge) in offers.drain(..) {
            if !self.choices[slot].yields_to(edge.weight, &edge.name) {
                continue;
            }
            // Lesser edges were passed over for this one, so they get another look if it is no longer to be had.
            let would_refuse = |far: Slot| {
                let theirs = &self.choices[far];
                theirs.other != graph.address(slot) && !theirs.yields_to(edge.weight, &graph.names[slot])
            };
            if graph.local(edge.other).is_some_and(would_refuse) {
                self.freed.push(slot);
            } else {
                self.choose(turn, slot, edge);
            }
        }
        self.offers = offers;
    }

    fn settle(&mut self, turn: &mut Superstep<Self>) {
        loop {
            while let Some(message) = self.messages.pop_front() {
                if let Some(later) = self.messages.get(8) {
                    self.prefetch(turn.graph, later);
                }
                self.take(turn, message);
            }
            if self.best_answer.is_some() {
                self.send_answer(turn);
            } else if !self.offers.is_empty() {
                self.take_offers(turn);
            } else if self.freed.is_empty() || turn.is_full() {
                break;
            } else if let Some(slot) = self.freed.pop() {
                turn.graph.prefetch_stack(&self.freed, |&slot| slot, &self.choices);
                self.seek(turn, slot);
            }
        }
        if !self.held.is_empty() {
            turn.schedule(());
        }
    }
}

fn row_with(graph: &LiveGraph, slot: Slot, choice: &Choice) -> Option<Row> {
    let own = &graph.names[slot];
    let is_first = choice.other != Address::NONE && *own < choice.name;
    is_first.then(|| Row::Weighted([own.clone(), choice.name.clone()], Weight(choice.weight)))
}

impl VertexRepair for Mates {
    type Message = Message;
    type Phase = ();
    const PHASES: &[()] = &[()];
    const COST: Cost = Cost { per_vertex: 24, per_edge: 12 };

    fn grow(&mut self, slots: usize) {
        grow_to(&mut self.choices, slots, Choice::single());
    }

    fn apply(&mut self, turn: &mut Superstep<Self>, delta: &Delta) {
        let graph = turn.graph;
        for (at, &EdgeChange { ends: ends @ [a, b], before, after }) in delta.edges.iter().enumerate() {
            for slot in delta
                .edges
                .get(at + 8)
                .into_iter()
                .flat_map(|later| later.ends)
                .filter_map(|end| graph.local(end))
            {
                prefetch(&self.choices, slot.0 as usize);
                prefetch(&graph.names, slot.0 as usize);
            }
            let mut was_matched = false;
            for (near, far) in [(a, b), (b, a)] {
                if let Some(slot) =
                    graph.local(near).filter(|&slot| before.is_some() && self.choices[slot].other == far)
                {
                    self.set_free(turn, slot);
                    was_matched = true;
                }
            }
            if let Some((weight, (slot, other))) = after.zip(turn.starts(ends))
                && !was_matched
                && weight > 0.0
                && weight >= self.choices[slot].weight
            {
                // Only the other end's name can settle a tie.
                let word = if weight > self.choices[slot].weight { Word::Willing } else { Word::Ask };
                self.tell(turn, slot, word, other, weight);
            }
        }
        self.settle(turn);
    }

    fn superstep(&mut self, turn: &mut Superstep<Self>, messages: Vec<Message>) {
        for (at, message) in messages.iter().enumerate() {
            if let Some(later) = messages.get(at + 8) {
                self.prefetch(turn.graph, later);
            }
            self.take(turn, message.clone());
        }
        while let Some((_, slot, edge)) = self.held.pop_front_if(|held| held.0 <= turn.mesh.now().superstep) {
            self.offers.push((slot, edge));
        }
        self.settle(turn);
    }

    fn restart(&mut self, turn: &mut Superstep<Self>) {
        (self.freed, self.held) = Default::default();
        let found = afresh::choices(turn.mesh, turn.graph, &self.options);
        for (choice, slot) in found.into_iter().zip((0..).map(Slot)) {
            if (choice.other, choice.weight) != (self.choices[slot].other, self.choices[slot].weight) {
                self.set(turn, slot, choice);
            }
        }
    }

    fn has_changes(&self) -> bool {
        !self.before.is_empty()
    }

    fn collect(&mut self, context: &mut Context) {
        for (slot, old) in self.before.drain_prefetching(&self.choices, context.graph) {
            if (old.other, old.weight) != (self.choices[slot].other, self.choices[slot].weight) {
                context.changes.replace(row_with(context.graph, slot, &old), self.row(context.graph, slot));
            }
        }
    }

    /// A mate's name is saved only if it is on another home.
    fn save(&self, graph: &LiveGraph, states: &mut Vec<u8>) {
        save(states, &Vec::from_iter(self.choices.iter().map(|choice| (choice.other, choice.weight))));
        let is_elsewhere =
            |choice: &&Choice| choice.other != Address::NONE && graph.local(choice.other).is_none();
        save(states, &Vec::from_iter(self.choices.iter().filter(is_elsewhere).map(|choice| &choice.name)));
    }

    fn restore(&mut self, graph: &LiveGraph, states: &mut &[u8]) {
        let edges: Vec<(Address, f64)> = restore(states);
        let mut names = restore::<Vec<Vertex>>(states).into_iter();
        self.choices.reserve_exact(edges.len() + edges.len() / 4 + 16);
        for (at, &(other, weight)) in edges.iter().enumerate() {
            if let Some(later) = edges.get(at + 12).and_then(|later| graph.local(later.0)) {
                prefetch(&graph.names, later.0 as usize);
            }
            self.choices.push(match graph.local(other) {
                Some(mate) => Choice::of(graph, mate, weight),
                None if other == Address::NONE => Choice::single(),
                None => Choice { other, weight, name: names.next().expect("it was saved") },
            });
        }
    }

    fn row(&self, graph: &LiveGraph, slot: Slot) -> Option<Row> {
        row_with(graph, slot, &self.choices[slot])
    }
}
