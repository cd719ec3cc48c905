//! Distances, repaired round each change.
//!
//! Ramalingam and Reps, "An Incremental Algorithm for a Generalization of the Shortest-Path Problem", with edges of
//! length 1. The work follows the edges at the vertices whose distance changes, and at their children.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use tidegraph_algorithms::distances::Algorithm;
use tidegraph_differential::distances as differential;

use crate::prelude::*;

/// Keeps the distances current: by the differential form if that is the algorithm, else by repairs. A source
/// counts while it is in the graph.
pub fn maintainer(mesh: &mut Mesh, mut sources: Vec<Vertex>, algorithm: Algorithm) -> Maintainer {
    sources.sort_unstable();
    match algorithm {
        Algorithm::Differential => {
            pure::maintainer(mesh, move |mesh| differential::live(mesh, sources.clone()))
        }
        _ => Distances { sources, ..Distances::default() }.into_maintainer(),
    }
}

const UNREACHED: u32 = u32::MAX;

#[derive(Default)]
struct Distances {
    /// The sources, sorted.
    sources: Vec<Vertex>,
    distances: Vec<u32>,
    /// After a removal: the vertices that may have lost their last shortest path, and those that have.
    candidates: SlotSet,
    affected: SlotSet,
    offers: BinaryHeap<Reverse<(u32, Slot)>>,
}

impl Distances {
    fn is_source(&self, graph: &LiveGraph, slot: Slot) -> bool {
        self.sources.binary_search(&graph.names[slot]).is_ok()
    }

    fn set(&mut self, context: &mut Context, slot: Slot, distance: u32) {
        let old = self.row(slot);
        self.distances[slot] = distance;
        context.replace_row(old, self.row(slot));
    }

    /// Runs Dijkstra's algorithm from the offers.
    fn spread(&mut self, context: &mut Context) -> Attempt {
        while let Some(Reverse((distance, slot))) = self.offers.pop() {
            if distance < self.distances[slot] {
                self.set(context, slot, distance);
                context.fetch_ahead(Forward, slot, self.offers.iter().map(|offer| offer.0.1));
                let neighbors = context.neighbors(slot, Forward);
                let farther = neighbors.iter().filter(|&&next| self.distances[next] > distance + 1);
                self.offers.extend(farther.map(|&next| Reverse((distance + 1, next))));
                let work = 8 + neighbors.len();
                context.spend(work)?;
            }
        }
        Ok(())
    }

    /// Finds the vertices that have lost their last shortest path. They come up by distance, so a vertex's possible
    /// parents are settled before it.
    fn find_affected(&mut self, context: &mut Context, first: Slot) -> Attempt {
        self.candidates.clear(self.distances.len());
        self.affected.clear(self.distances.len());
        self.candidates.insert(first);
        let mut next = 0;
        while let Some(&slot) = self.candidates.slots.get(next) {
            next += 1;
            let distance = self.distances[slot];
            let parents = context.neighbors(slot, Backward);
            let kept = parents.iter().position(|&parent| {
                self.distances[parent] == distance - 1 && !self.affected.contains(parent)
            });
            let mut work = 4 + kept.unwrap_or(parents.len());
            if kept.is_none() {
                self.affected.insert(slot);
                for &child in context.neighbors(slot, Forward) {
                    work += 1;
                    if self.distances[child] == distance + 1 {
                        self.candidates.insert(child);
                    }
                }
            }
            context.spend(work)?;
        }
        Ok(())
    }
}

impl Repair for Distances {
    const COST: Cost = Cost { per_vertex: 24, per_edge: 2 };

    fn grow(&mut self, slots: usize) {
        self.distances.resize(slots, UNREACHED);
    }

    fn vertex_added(&mut self, context: &mut Context, slot: Slot) {
        if self.is_source(context.graph, slot) {
            self.set(context, slot, 0);
        }
    }

    fn vertex_removed(&mut self, context: &mut Context, slot: Slot) {
        self.set(context, slot, UNREACHED);
    }

    fn repair(&mut self, context: &mut Context, change: EdgeChange) -> Attempt {
        let [from, to] = change.ends;
        self.offers.clear();
        let Some(offer) = self.distances[from].checked_add(1) else { return Ok(()) };
        if change.after.is_some() {
            self.offers.push(Reverse((offer, to)));
        } else if offer == self.distances[to] {
            self.find_affected(context, to)?;
            let affected = self.affected.slots.clone();
            for &slot in &affected {
                self.set(context, slot, UNREACHED);
            }
            for slot in affected {
                let nearest =
                    context.neighbors(slot, Backward).iter().map(|&parent| self.distances[parent]).min();
                self.offers.push(Reverse((nearest.unwrap_or(UNREACHED).saturating_add(1), slot)));
            }
        }
        self.spread(context)
    }

    fn solve(&mut self, context: &mut Context, role: Role) {
        if role == Role::Help {
            return;
        }
        self.distances.fill(UNREACHED);
        let mut queue: VecDeque<Slot> =
            context.graph.slots().filter(|&slot| self.is_source(context.graph, slot)).collect();
        for &slot in &queue {
            self.distances[slot] = 0;
        }
        while let Some(slot) = queue.pop_front() {
            context.fetch_ahead(Forward, slot, queue.iter().copied());
            for &next in context.neighbors(slot, Forward) {
                if self.distances[next] == UNREACHED {
                    self.distances[next] = self.distances[slot] + 1;
                    queue.push_back(next);
                }
            }
        }
    }

    fn row(&self, slot: Slot) -> Option<Row<Slot>> {
        (self.distances[slot] != UNREACHED).then(|| Row::Counted(slot, self.distances[slot]))
    }
}
