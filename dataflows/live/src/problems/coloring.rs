//! A greedy coloring, repaired round each change.
//!
//! The order is a hash of the names, not the degree, so that a change moves no vertex in it and the colors do not
//! depend on the graph's history. A changed edge only puts its later end on a worklist. That is worked off in order of
//! priority at the end of the batch, so a vertex is colored once however many changes reach it.
//!
//! An independent set is the vertices of color 0, and for it all other colors are one.

use std::collections::BinaryHeap;

use tidegraph_algorithms::coloring::{Algorithm, Options, Palette};
pub use tidegraph_differential::coloring::Shown;
use tidegraph_differential::coloring::{self as differential, hashed_priority};

use crate::prelude::*;

/// Keeps the rows current: by the differential form if that is the algorithm, else by repairs. Both are greedy
/// in the same hashed order.
pub fn maintainer(mesh: &mut Mesh, options: &Options, shown: Shown) -> Maintainer {
    let seed = options.seed;
    match options.algorithm {
        Algorithm::Differential => pure::maintainer(mesh, move |mesh| differential::live(mesh, seed, shown)),
        _ => Colors {
            seed,
            shown,
            states: Vec::new(),
            worklist: BinaryHeap::new(),
            palette: Palette::default(),
        }
        .into_maintainer(),
    }
}

const NO_COLOR: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct State {
    priority: u32,
    color: u32,
}

const ABSENT: State = State { priority: 0, color: NO_COLOR };

/// An entry of the worklist: an earlier neighbor of this vertex has taken this color, or has left it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Recheck {
    priority: u32,
    slot: Slot,
    color: u32,
}

struct Colors {
    seed: u64,
    shown: Shown,
    states: Vec<State>,
    worklist: BinaryHeap<Recheck>,
    palette: Palette,
}

/// Whether one vertex is colored before another: by higher priority, and then by larger name.
#[inline]
fn is_earlier(states: &[State], graph: &LiveGraph, one: Slot, other: Slot) -> bool {
    let [own, theirs] = [one, other].map(|slot| states[slot].priority);
    own > theirs || own == theirs && graph.names[one] > graph.names[other]
}

impl Colors {
    fn most(&self) -> u32 {
        if self.shown == Shown::IndependentSet { 1 } else { NO_COLOR }
    }

    /// Whether an entry leaves its vertex's color as it is: it is about a higher color, or about a lower one that an
    /// earlier neighbor still has. A hub mostly finds such a neighbor among its first.
    fn is_idle(&self, context: &mut Context, Recheck { slot, color, .. }: Recheck) -> bool {
        if color >= self.states[slot].color {
            return color > self.states[slot].color;
        }
        let (neighbors, _, graph) = context.links(slot);
        let has_it =
            |&other: &Slot| self.states[other].color == color && is_earlier(&self.states, graph, other, slot);
        let found = neighbors.iter().position(has_it);
        let looks = found.unwrap_or(neighbors.len());
        context.charge(2 + looks / 2);
        found.is_some()
    }

    fn recolor(&mut self, context: &mut Context, slot: Slot) -> Attempt {
        let (neighbors, _, graph) = context.links(slot);
        let earlier = neighbors.iter().filter(|&&other| is_earlier(&self.states, graph, other, slot));
        let new = self.palette.first_free(neighbors.len(), earlier.map(|&other| self.states[other].color));
        let new = new.min(self.most());
        let old = std::mem::replace(&mut self.states[slot].color, new);
        let work = 4 + neighbors.len();
        if new != old {
            for &other in neighbors {
                let State { priority, color } = self.states[other];
                let conflicts = color == new && new < self.most();
                if (conflicts || color > old) && is_earlier(&self.states, graph, slot, other) {
                    let color = if conflicts { new } else { old };
                    self.worklist.push(Recheck { priority, slot: other, color });
                }
            }
            context.replace_row(self.shown.row(slot, old), self.row(slot));
        }
        context.spend(work)
    }
}

impl Repair for Colors {
    const COST: Cost = Cost { per_vertex: 16, per_edge: 2 };

    fn grow(&mut self, slots: usize) {
        self.states.resize(slots, ABSENT);
    }

    fn vertex_added(&mut self, context: &mut Context, slot: Slot) {
        self.states[slot] =
            State { priority: hashed_priority(self.seed, &context.graph.names[slot]), color: 0 };
        context.replace_row(None, self.row(slot));
    }

    fn vertex_removed(&mut self, context: &mut Context, slot: Slot) {
        context.replace_row(self.row(slot), None);
        self.states[slot] = ABSENT;
    }

    fn repair(&mut self, context: &mut Context, change: EdgeChange) -> Attempt {
        let [a, b] = change.ends;
        let [earlier, later] = if is_earlier(&self.states, context.graph, a, b) { [a, b] } else { [b, a] };
        let (taken, own) = (self.states[earlier].color, self.states[later]);
        let may_change = if change.after.is_some() {
            taken == own.color && taken < self.most()
        } else {
            taken < own.color
        };
        if may_change {
            self.worklist.push(Recheck { priority: own.priority, slot: later, color: taken });
        }
        Ok(())
    }

    fn settle(&mut self, context: &mut Context) -> Attempt {
        // The vertex whose color was last found from all its neighbors. Its other entries come right after, and are
        // settled by that.
        let mut settled = None;
        while let Some(recheck) = self.worklist.pop() {
            if settled == Some(recheck.slot) || self.states[recheck.slot].color == NO_COLOR {
                continue;
            }
            context.fetch_ahead(Forward, recheck.slot, self.worklist.iter().map(|recheck| recheck.slot));
            if !self.is_idle(context, recheck) {
                self.recolor(context, recheck.slot)?;
                settled = Some(recheck.slot);
            }
            context.spend(4)?;
        }
        Ok(())
    }

    fn solve(&mut self, context: &mut Context, role: Role) {
        if role == Role::Help {
            return;
        }
        self.worklist = BinaryHeap::new();
        self.states.fill(ABSENT);
        let names = &context.graph.names;
        let mut order: Vec<(u32, Slot)> =
            context.graph.slots().map(|slot| (hashed_priority(self.seed, &names[slot]), slot)).collect();
        order.sort_unstable_by_key(|&(priority, _)| !priority);
        for ties in order.chunk_by_mut(|a, b| a.0 == b.0) {
            ties.sort_unstable_by(|a, b| names[b.1].cmp(&names[a.1]));
        }
        for (at, &(priority, slot)) in order.iter().enumerate() {
            context.fetch_ahead(Forward, slot, order[at..].iter().map(|later| later.1));
            context.prefetch(order.get(at + 16).map(|later| later.1), order.get(at + 8).map(|later| later.1));
            let neighbors = context.neighbors(slot, Forward);
            let taken = neighbors.iter().map(|&other| self.states[other].color);
            let color = self.palette.first_free(neighbors.len(), taken);
            self.states[slot] = State { priority, color: color.min(self.most()) };
        }
    }

    fn row(&self, slot: Slot) -> Option<Row<Slot>> {
        let color = self.states[slot].color;
        if color == NO_COLOR { None } else { self.shown.row(slot, color) }
    }
}
