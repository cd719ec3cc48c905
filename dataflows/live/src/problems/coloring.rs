//! A greedy coloring, repaired round each change.
//!
//! The order is a hash of the names, not the degree, so that a change moves nobody in it and the colors do not
//! depend on the graph's history. An edge only raises a doubt at its later end. The doubts of a whole batch are then
//! settled in order of priority, so a vertex is colored once however many changes reach it.
//!
//! An independent set is the vertices of color 0, and for it all other colors are one.

use std::collections::BinaryHeap;

use tidegraph_algorithms::coloring::{Algorithm, Options, Palette};
pub use tidegraph_differential::coloring::Shown;
use tidegraph_differential::coloring::{self as differential, hashed_priority};
use tidegraph_engine::pregel::{Mesh, Slot};
use tidegraph_engine::rows::Row;

use crate::graph::site::{Attempt, Site};
use crate::graph::{EdgeChange, LiveGraph, Way};
use crate::repair::{Cost, Need, Repair};
use crate::{Maintainer, pure};

/// Keeps the rows current: by the differential form if that is the algorithm, else by repairs. Both are greedy
/// in the same hashed order.
pub fn maintainer(mesh: &mut Mesh, options: &Options, shown: Shown) -> Maintainer {
    let seed = options.seed;
    match options.algorithm {
        Algorithm::Differential => pure::maintainer(mesh, move |mesh| differential::live(mesh, seed, shown)),
        _ => Colors::new(seed, shown).into_maintainer(),
    }
}

const NO_COLOR: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Paint {
    priority: u32,
    color: u32,
}

const ABSENT: Paint = Paint { priority: 0, color: NO_COLOR };

/// An earlier neighbor of this vertex has taken this color, or has left it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Doubt {
    priority: u32,
    slot: Slot,
    color: u32,
}

struct Colors {
    seed: u64,
    shown: Shown,
    paints: Vec<Paint>,
    doubts: BinaryHeap<Doubt>,
    palette: Palette,
}

/// The higher priority goes first, and of equal ones the larger name.
#[inline]
fn is_earlier(paints: &[Paint], graph: &LiveGraph, one: Slot, other: Slot) -> bool {
    let [own, theirs] = [one, other].map(|slot| paints[slot].priority);
    own > theirs || own == theirs && graph.names[one] > graph.names[other]
}

impl Colors {
    pub fn new(seed: u64, shown: Shown) -> Self {
        Self { seed, shown, paints: Vec::new(), doubts: BinaryHeap::new(), palette: Palette::default() }
    }

    fn most(&self) -> u32 {
        if self.shown == Shown::IndependentSet { 1 } else { NO_COLOR }
    }

    fn row(&self, slot: Slot, color: u32) -> Option<Row<Slot>> {
        if color == NO_COLOR { None } else { self.shown.row(slot, color) }
    }

    /// Whether the doubt is about another color than the vertex's own, and that is no reason to change. A hub mostly
    /// finds among its first neighbors one that still has it.
    fn is_idle(&self, site: &mut Site, Doubt { slot, color, .. }: Doubt) -> bool {
        if color >= self.paints[slot].color {
            return color > self.paints[slot].color;
        }
        let (neighbors, _, graph) = site.links(slot);
        let has_it =
            |&other: &Slot| self.paints[other].color == color && is_earlier(&self.paints, graph, other, slot);
        let found = neighbors.iter().position(has_it);
        let looks = found.unwrap_or(neighbors.len());
        site.charge(2 + looks / 2);
        found.is_some()
    }

    fn recolor(&mut self, site: &mut Site, slot: Slot) -> Attempt {
        let (neighbors, _, graph) = site.links(slot);
        let earlier = neighbors.iter().filter(|&&other| is_earlier(&self.paints, graph, other, slot));
        let new = self.palette.first_free(neighbors.len(), earlier.map(|&other| self.paints[other].color));
        let new = new.min(self.most());
        let old = std::mem::replace(&mut self.paints[slot].color, new);
        let work = 4 + neighbors.len();
        if new != old {
            for &other in neighbors {
                let Paint { priority, color } = self.paints[other];
                let conflicts = color == new && new < self.most();
                if (conflicts || color > old) && is_earlier(&self.paints, graph, slot, other) {
                    self.doubts.push(Doubt {
                        priority,
                        slot: other,
                        color: if conflicts { new } else { old },
                    });
                }
            }
            site.replace_row(self.row(slot, old), self.row(slot, new));
        }
        site.spend(work)
    }
}

impl Repair for Colors {
    const COST: Cost = Cost { per_vertex: 16, per_edge: 2 };

    fn grow(&mut self, slots: usize) {
        self.paints.resize(slots, ABSENT);
    }

    fn vertex_came(&mut self, site: &mut Site, slot: Slot) {
        self.paints[slot] = Paint { priority: hashed_priority(self.seed, &site.graph.names[slot]), color: 0 };
        site.add_row(self.row(slot, 0).expect("color 0 is always shown"));
    }

    fn vertex_went(&mut self, site: &mut Site, slot: Slot) {
        site.replace_row(self.row(slot, self.paints[slot].color), None);
        self.paints[slot] = ABSENT;
    }

    fn repair(&mut self, site: &mut Site, EdgeChange { ends: [a, b], after, .. }: EdgeChange) -> Attempt {
        let [earlier, later] = if is_earlier(&self.paints, site.graph, a, b) { [a, b] } else { [b, a] };
        let (taken, own) = (self.paints[earlier].color, self.paints[later]);
        let may_change =
            if after.is_some() { taken == own.color && taken < self.most() } else { taken < own.color };
        if may_change {
            self.doubts.push(Doubt { priority: own.priority, slot: later, color: taken });
        }
        Ok(())
    }

    fn settle(&mut self, site: &mut Site) -> Attempt {
        // The vertex whose color was last found from all its neighbors. Its other doubts come right after, and are
        // settled by that.
        let mut settled = None;
        while let Some(doubt) = self.doubts.pop() {
            if settled == Some(doubt.slot) || self.paints[doubt.slot].color == NO_COLOR {
                continue;
            }
            site.look_ahead(Way::Forward, doubt.slot, self.doubts.iter().map(|doubt| doubt.slot));
            if !self.is_idle(site, doubt) {
                self.recolor(site, doubt.slot)?;
                settled = Some(doubt.slot);
            }
            site.spend(4)?;
        }
        Ok(())
    }

    fn solve(&mut self, site: &mut Site, need: Need) {
        if need == Need::Help {
            return;
        }
        self.doubts = BinaryHeap::new();
        self.paints.fill(ABSENT);
        let names = &site.graph.names;
        let mut order: Vec<(u32, Slot)> =
            site.graph.slots().map(|slot| (hashed_priority(self.seed, &names[slot]), slot)).collect();
        order.sort_unstable_by_key(|&(priority, _)| !priority);
        for ties in order.chunk_by_mut(|a, b| a.0 == b.0) {
            ties.sort_unstable_by(|a, b| names[b.1].cmp(&names[a.1]));
        }
        for (at, &(priority, slot)) in order.iter().enumerate() {
            site.look_ahead(Way::Forward, slot, order[at..].iter().map(|later| later.1));
            site.prefetch(order.get(at + 16).map(|later| later.1), order.get(at + 8).map(|later| later.1));
            let neighbors = site.neighbors(slot, Way::Forward);
            let taken = neighbors.iter().map(|&other| self.paints[other].color);
            let color = self.palette.first_free(neighbors.len(), taken);
            self.paints[slot] = Paint { priority, color: color.min(self.most()) };
        }
    }

    fn rows(&self, _: &LiveGraph, rows: &mut Vec<Row<Slot>>) {
        let states = (0..).map(Slot).zip(&self.paints);
        rows.extend(states.filter_map(|(slot, state)| self.row(slot, state.color)));
    }

    fn rows_of(&self, _: &mut Site, slot: Slot) -> Vec<Row<Slot>> {
        Vec::from_iter(self.row(slot, self.paints[slot].color))
    }
}
