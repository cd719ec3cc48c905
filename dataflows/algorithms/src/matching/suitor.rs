//! Suitor, the tuned path: finds the greedy matching.
//!
//! Manne and Halappanavar, "New Effective Multithreaded Matching Algorithms". Each vertex proposes to its
//! neighbors in order until one has no better suitor, and goes on when it is displaced. A worker follows each
//! chain of displacements for as long as it stays among its own vertices. Each arc carries at most one
//! proposal.
//!
//! Departure: a chain can be as long as the graph, so a [`relay`] takes what is open after a fixed number of rounds.

use std::cmp::Reverse;

use tidegraph_engine::pregel::{adjacency, both_ways};

use super::relay;
use crate::msf::{WeightedEdge, sorted_at_owners};
use crate::prelude::*;

/// The proposals that a vertex makes before its edges are sorted. Most vertices make no more.
const UNSORTED_TRIES: u32 = 3;

/// The rounds before the relay takes over. Random weights leave next to nothing open by then.
const ROUNDS: u32 = 48;

/// An edge as one of its ends sees it.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Choice {
    weight: f64,
    other: VertexId,
}

impl Choice {
    /// The edge's rank, which is greater if it is preferred. The bits of positive floats sort as the floats do.
    #[inline]
    fn rank(&self) -> u128 {
        u128::from(self.weight.to_bits()) << 32 | u128::from(!self.other.0)
    }
}

/// A message to the first vertex from the second: a proposal of this weight, or with weight 0 a refusal.
type Message = WeightedEdge;

struct Suitors {
    layout: Layout,
    choices: Csr<Choice>,
    tried: Vec<u32>,
    suitors: Vec<Choice>,
}

pub(super) fn pairs(
    mesh: &mut Mesh,
    layout: Layout,
    edges: impl Iterator<Item = WeightedEdge>,
) -> Vec<WeightedEdge> {
    mesh.phase("partition");
    let choices = adjacency(mesh, layout, edges, both_ways, |other, edge| Choice { weight: edge.1, other });
    solve(mesh, layout, choices)
}

fn solve(mesh: &mut Mesh, layout: Layout, choices: Csr<Choice>) -> Vec<WeightedEdge> {
    mesh.phase("propose");
    let none = Choice { weight: 0.0, other: VertexId::NONE };
    let mut state =
        Suitors { layout, choices, tried: vec![0; layout.owned()], suitors: vec![none; layout.owned()] };
    let mut outbox = Outbox::new(mesh);
    for id in layout.ids() {
        state.propose(id, &mut outbox);
    }
    for _ in 0..ROUNDS {
        let messages = std::mem::replace(&mut outbox, Outbox::new(mesh));
        if !mesh.deliver(messages, |batch| state.read(&batch, &mut outbox)) {
            return state.suitor_edges().filter(|([own, suitor], _)| own < suitor).collect();
        }
    }
    mesh.phase("relay");
    state.finish_by_relay(mesh)
}

impl Suitors {
    /// Each vertex that has a suitor, with that suitor.
    fn suitor_edges(&self) -> impl Iterator<Item = WeightedEdge> + Clone {
        let edges =
            self.layout.ids().zip(&self.suitors).map(|(id, suitor)| ([id, suitor.other], suitor.weight));
        edges.filter(|edge| edge.1 > 0.0)
    }

    /// Keeps the pairs that are final, and has the relay match the rest. Proposals may still be in flight.
    fn finish_by_relay(self, mesh: &mut Mesh) -> Vec<WeightedEdge> {
        let layout = self.layout;
        // Suitors only get better, and a vertex proposes to a neighbor only when all better ones have better
        // suitors. Two that are each other's suitors thus stay so.
        let suitors = self.suitor_edges().map(|edge| edge.0[1]);
        let theirs = mesh.fetch(&layout, suitors, |slot| self.suitors[slot].other);
        let mut matched = BitSet::new(layout.vertices() as usize);
        let mut pairs = Vec::new();
        for ([id, suitor], weight) in self.suitor_edges().filter(|&([id, suitor], _)| theirs[suitor] == id) {
            matched.set(id.0);
            if id < suitor {
                pairs.push(([id, suitor], weight));
            }
        }
        let [matched, _] = mesh.tally(&matched);
        let mut open = Vec::new();
        for id in layout.ids().filter(|id| !matched.contains(id.0)) {
            for &Choice { weight, other } in self.choices.row(layout.slot(id).0) {
                if id < other && !matched.contains(other.0) {
                    open.push(([id, other], weight));
                }
            }
        }
        drop(self);
        pairs.extend(relay::pairs(mesh, layout, open));
        sorted_at_owners(mesh, layout, pairs.into_iter())
    }

    fn read(&mut self, messages: &[Message], outbox: &mut Outbox<Message>) {
        for (at, &([to, from], weight)) in messages.iter().enumerate() {
            let ahead = messages.get(at + 8).map_or(Slot(0), |ahead| self.layout.slot(ahead.0[0]));
            prefetch(&self.suitors, ahead.0 as usize);
            let proposal = Choice { weight, other: from };
            let loser = if weight > 0.0 { self.receive(self.layout.slot(to), proposal) } else { to };
            self.propose(loser, outbox);
        }
    }

    /// Keeps the better suitor, and returns the other, or `VertexId::NONE`.
    #[inline]
    fn receive(&mut self, slot: Slot, proposal: Choice) -> VertexId {
        let suitor = &mut self.suitors[slot];
        let loser =
            if proposal.rank() > suitor.rank() { std::mem::replace(suitor, proposal) } else { proposal };
        loser.other
    }

    /// Lets a vertex without a standing proposal make its next, and then whoever loses by that.
    fn propose(&mut self, mut id: VertexId, outbox: &mut Outbox<Message>) {
        while id != VertexId::NONE {
            let Some(slot) = self.layout.local(id) else {
                // Only its owner knows its next choice, and is sent a refusal.
                outbox.push(self.layout.owner(id), ([id, id], 0.0));
                return;
            };
            let Some(Choice { weight, other }) = self.next_choice(slot) else { return };
            let Some(target) = self.layout.local(other) else {
                outbox.push(self.layout.owner(other), ([other, id], weight));
                return;
            };
            id = self.receive(target, Choice { weight, other: id });
        }
    }

    #[inline]
    fn next_choice(&mut self, slot: Slot) -> Option<Choice> {
        let tried = self.tried[slot];
        let rest = &mut self.choices.row_mut(slot.0)[tried as usize..];
        // The best untried choice must come first: by a search at the start, and then by one sort for good.
        if tried < UNSORTED_TRIES {
            let best = (0..rest.len()).max_by_key(|&at| rest[at].rank())?;
            rest.swap(0, best);
        } else if tried == UNSORTED_TRIES {
            rest.sort_unstable_by_key(|choice| Reverse(choice.rank()));
        }
        let choice = *rest.first()?;
        self.tried[slot] += 1;
        Some(choice)
    }
}
