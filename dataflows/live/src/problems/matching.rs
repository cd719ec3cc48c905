//! The greedy matching, repaired round each change.
//!
//! It is the only matching in which no edge is better than the matched edges at both its ends. Each vertex
//! that is set free takes its best such edge, which may set another free.

use tidegraph_algorithms::matching::{Algorithm, Options};
use tidegraph_differential::matching as differential;

use crate::prelude::*;

/// Keeps the matching current: by the differential form if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options) -> Maintainer {
    match options.algorithm {
        Algorithm::Differential => pure::maintainer(mesh, differential::live),
        _ => Partners { options: *options, ..Partners::default() }.into_maintainer(),
    }
}

/// An edge as one of its ends sees it.
#[derive(Clone, Copy)]
struct Choice {
    other: Slot,
    weight: f64,
}

/// The choice of an unmatched vertex. Just the edges of positive weight beat it.
const SINGLE: Choice = Choice { other: NO_SLOT, weight: 0.0 };

impl Choice {
    #[inline]
    fn beats(self, held: Self, graph: &LiveGraph) -> bool {
        self.weight > held.weight
            || self.weight == held.weight
                && held.other != NO_SLOT
                && graph.names[self.other] < graph.names[held.other]
    }
}

#[derive(Default)]
struct Partners {
    options: Options,
    partners: Vec<Choice>,
    free: Vec<Slot>,
}

impl Partners {
    fn row(&self, graph: &LiveGraph, slot: Slot) -> Row<Slot> {
        let Choice { other, weight } = self.partners[slot];
        Row::Weighted(graph.in_order([slot, other]), Weight(weight))
    }

    /// Whether the far end of an edge would leave its partner for it.
    #[inline]
    fn accepts(&self, graph: &LiveGraph, own: Slot, Choice { other, weight }: Choice) -> bool {
        Choice { other: own, weight }.beats(self.partners[other], graph)
    }

    /// Sets a vertex and its partner free, if it has one.
    fn unmatch(&mut self, context: &mut Context, slot: Slot) {
        let partner = self.partners[slot].other;
        if partner != NO_SLOT {
            context.remove_row(self.row(context.graph, slot));
            self.partners[slot] = SINGLE;
            self.partners[partner] = SINGLE;
            self.free.push(partner);
        }
    }

    fn match_pair(&mut self, context: &mut Context, own: Slot, choice: Choice) {
        self.unmatch(context, own);
        self.unmatch(context, choice.other);
        self.partners[own] = choice;
        self.partners[choice.other] = Choice { other: own, ..choice };
        context.add_row(self.row(context.graph, own));
    }
}

impl Repair for Partners {
    const COST: Cost = Cost { per_vertex: 16, per_edge: 12 };

    fn grow(&mut self, slots: usize) {
        self.partners.resize(slots, SINGLE);
    }

    fn repair(&mut self, context: &mut Context, change: EdgeChange) -> Attempt {
        let [a, b] = change.ends;
        if self.partners[a].other == b {
            self.unmatch(context, a);
            self.free.push(a);
        } else if let Some(weight) = change.after {
            let choice = Choice { other: b, weight };
            if choice.beats(self.partners[a], context.graph) && self.accepts(context.graph, a, choice) {
                self.match_pair(context, a, choice);
            }
        }
        // Every edge that beats the matched edges at both its ends has an end among these.
        while let Some(slot) = self.free.pop() {
            let (neighbors, weights, graph) = context.links(slot);
            let mut best = self.partners[slot];
            for (&other, &weight) in neighbors.iter().zip(weights) {
                let choice = Choice { other, weight };
                if choice.beats(best, graph) && self.accepts(graph, slot, choice) {
                    best = choice;
                }
            }
            let work = 8 + neighbors.len() / 4;
            if best.other != self.partners[slot].other {
                self.match_pair(context, slot, best);
            }
            context.spend(work)?;
        }
        Ok(())
    }

    fn solve(&mut self, context: &mut Context, role: Role) {
        if role == Role::Solve {
            self.partners.fill(SINGLE);
            self.free.clear();
        }
        let Some((region, edges)) = Region::export(context, role) else { return };
        let pairs = tidegraph_algorithms::matching::pairs(context.mesh, edges, &self.options);
        for (ends, weight) in region.bring_home(context.mesh, pairs.into_iter(), |pair| pair.0[0]) {
            let [a, b] = ends.map(|end| region.slot(end));
            self.partners[a] = Choice { other: b, weight };
            self.partners[b] = Choice { other: a, weight };
        }
    }

    fn rows(&self, graph: &LiveGraph, rows: &mut Vec<Row<Slot>>) {
        for (slot, partner) in (0..).map(Slot).zip(&self.partners) {
            if partner.other != NO_SLOT && slot < partner.other {
                rows.push(self.row(graph, slot));
            }
        }
    }

    fn rows_of(&self, context: &mut Context, slot: Slot) -> Vec<Row<Slot>> {
        let row = (self.partners[slot].other != NO_SLOT).then(|| self.row(context.graph, slot));
        row.into_iter().filter(|row| *row.first() == slot).collect()
    }
}
