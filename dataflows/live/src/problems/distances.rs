//! Distances, repaired round each change.
//!
//! Ramalingam and Reps, "An Incremental Algorithm for a Generalization of the Shortest-Path Problem", with edges of
//! length 1. The work follows the edges at the vertices whose distance changes, and at their children.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use tidegraph_algorithms::distances::Algorithm;
use tidegraph_differential::distances as differential;
use tidegraph_engine::pregel::{Mesh, Slot};
use tidegraph_engine::rows::{Row, Vertex};

use crate::graph::site::{Attempt, Site};
use crate::graph::{EdgeChange, LiveGraph, Way};
use crate::repair::search::SlotSet;
use crate::repair::{Cost, Need, Repair};
use crate::{Maintainer, pure};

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
    /// Sorted.
    sources: Vec<Vertex>,
    distances: Vec<u32>,
    /// After a removal: the vertices that may have lost their last shortest path, and those that have.
    doubted: SlotSet,
    lost: SlotSet,
    offers: BinaryHeap<Reverse<(u32, Slot)>>,
}

impl Distances {
    fn is_source(&self, graph: &LiveGraph, slot: Slot) -> bool {
        self.sources.binary_search(&graph.names[slot]).is_ok()
    }

    fn row(&self, slot: Slot) -> Option<Row<Slot>> {
        (self.distances[slot] != UNREACHED).then(|| Row::Counted(slot, self.distances[slot]))
    }

    fn set(&mut self, site: &mut Site, slot: Slot, distance: u32) {
        let old = self.row(slot);
        self.distances[slot] = distance;
        site.replace_row(old, self.row(slot));
    }

    /// Takes the offers from the least up, and passes on each that is an improvement.
    fn spread(&mut self, site: &mut Site) -> Attempt {
        while let Some(Reverse((distance, slot))) = self.offers.pop() {
            if distance < self.distances[slot] {
                self.set(site, slot, distance);
                site.look_ahead(Way::Forward, slot, self.offers.iter().map(|offer| offer.0.1));
                let neighbors = site.neighbors(slot, Way::Forward);
                let farther = neighbors.iter().filter(|&&next| self.distances[next] > distance + 1);
                self.offers.extend(farther.map(|&next| Reverse((distance + 1, next))));
                let work = 8 + neighbors.len();
                site.spend(work)?;
            }
        }
        Ok(())
    }

    /// Fills `lost`. Vertices come up by distance, so those that could be one's parents are settled before it.
    fn find_lost(&mut self, site: &mut Site, first: Slot) -> Attempt {
        self.doubted.clear(self.distances.len());
        self.lost.clear(self.distances.len());
        self.doubted.insert(first);
        let mut next = 0;
        while let Some(&slot) = self.doubted.slots.get(next) {
            next += 1;
            let distance = self.distances[slot];
            let parents = site.neighbors(slot, Way::Backward);
            let kept = parents
                .iter()
                .position(|&parent| self.distances[parent] == distance - 1 && !self.lost.contains(parent));
            let mut work = 4 + kept.unwrap_or(parents.len());
            if kept.is_none() {
                self.lost.insert(slot);
                for &child in site.neighbors(slot, Way::Forward) {
                    work += 1;
                    if self.distances[child] == distance + 1 {
                        self.doubted.insert(child);
                    }
                }
            }
            site.spend(work)?;
        }
        Ok(())
    }
}

impl Repair for Distances {
    const COST: Cost = Cost { per_vertex: 24, per_edge: 2 };

    fn grow(&mut self, slots: usize) {
        self.distances.resize(slots, UNREACHED);
    }

    fn vertex_came(&mut self, site: &mut Site, slot: Slot) {
        if self.is_source(site.graph, slot) {
            self.set(site, slot, 0);
        }
    }

    fn vertex_went(&mut self, site: &mut Site, slot: Slot) {
        self.set(site, slot, UNREACHED);
    }

    fn repair(&mut self, site: &mut Site, EdgeChange { ends: [from, to], after, .. }: EdgeChange) -> Attempt {
        self.offers.clear();
        let Some(offer) = self.distances[from].checked_add(1) else { return Ok(()) };
        if after.is_some() {
            self.offers.push(Reverse((offer, to)));
        } else if offer == self.distances[to] {
            self.find_lost(site, to)?;
            let lost = self.lost.slots.clone();
            for &slot in &lost {
                self.set(site, slot, UNREACHED);
            }
            for slot in lost {
                let nearest =
                    site.neighbors(slot, Way::Backward).iter().map(|&parent| self.distances[parent]).min();
                self.offers.push(Reverse((nearest.unwrap_or(UNREACHED).saturating_add(1), slot)));
            }
        }
        self.spread(site)
    }

    fn solve(&mut self, site: &mut Site, need: Need) {
        if need == Need::Help {
            return;
        }
        self.distances.fill(UNREACHED);
        let mut queue: VecDeque<Slot> =
            site.graph.slots().filter(|&slot| self.is_source(site.graph, slot)).collect();
        for &slot in &queue {
            self.distances[slot] = 0;
        }
        while let Some(slot) = queue.pop_front() {
            site.look_ahead(Way::Forward, slot, queue.iter().copied());
            for &next in site.neighbors(slot, Way::Forward) {
                if self.distances[next] == UNREACHED {
                    self.distances[next] = self.distances[slot] + 1;
                    queue.push_back(next);
                }
            }
        }
    }

    fn rows(&self, _: &LiveGraph, rows: &mut Vec<Row<Slot>>) {
        rows.extend((0..self.distances.len() as u32).filter_map(|slot| self.row(Slot(slot))));
    }

    fn rows_of(&self, _: &mut Site, slot: Slot) -> Vec<Row<Slot>> {
        Vec::from_iter(self.row(slot))
    }
}
