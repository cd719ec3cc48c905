//! Strongly connected components, repaired round each change. A vertex's state is its label.
//!
//! An edge that comes inside a component, or goes between two, changes nothing. Otherwise searches from both
//! ends take turns, so the work follows the smaller side.

use tidegraph_algorithms::scc::{Algorithm, Options};
use tidegraph_differential::scc as differential;
use tidegraph_engine::local::StrongComponents;
use tidegraph_engine::pregel::{Mesh, Slot};
use tidegraph_engine::rows::Row;

use crate::graph::site::{Attempt, Site};
use crate::graph::{EdgeChange, LiveGraph, NOBODY, Way};
use crate::repair::region::Region;
use crate::repair::search::{Search, Sighting, SlotSet, Turn, Verdict, sides};
use crate::repair::{Cost, Need, Repair};
use crate::{Maintainer, Selection, pure};

/// Keeps the labels current: by the differential form if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options, selection: Selection) -> Maintainer {
    selection.of(match options.algorithm {
        Algorithm::Differential => pure::maintainer(mesh, differential::live),
        _ => Labels { options: *options, ..Labels::default() }.into_maintainer(),
    })
}

/// A component in which both searches see so many edges is taken for a giant, and passed over.
const GIANT: u32 = 32;
const WAYS: [Way; 2] = [Way::Forward, Way::Backward];

#[derive(Default)]
struct Labels {
    options: Options,
    labels: Vec<Slot>,
    searches: [Search; 2],
    /// In a merge, the labels that were seen. In a split, the vertices that were peeled off.
    seen: SlotSet,
    between: Between,
}

/// Enough of the edges between the components that were seen to hold every cycle through a new edge. The component
/// of its target has the number 0, and that of its source 1.
#[derive(Default)]
struct Between {
    links: Vec<[u32; 2]>,
    /// By component: the edges into it that each search has seen.
    sightings: Vec<[u32; 2]>,
}

impl Repair for Labels {
    const COST: Cost = Cost { per_vertex: 10, per_edge: 2 };

    fn grow(&mut self, slots: usize) {
        self.labels.resize(slots, NOBODY);
    }

    fn vertex_came(&mut self, site: &mut Site, slot: Slot) {
        self.labels[slot] = slot;
        site.add_row(Row::Pair([slot, slot]));
    }

    fn vertex_went(&mut self, site: &mut Site, slot: Slot) {
        self.labels[slot] = NOBODY;
        site.remove_row(Row::Pair([slot, slot]));
    }

    fn repair(&mut self, site: &mut Site, EdgeChange { ends: [from, to], after, .. }: EdgeChange) -> Attempt {
        match (after, self.labels[from] == self.labels[to]) {
            (Some(_), false) => self.merge(site, from, to),
            (None, true) => self.split(site, from, to),
            _ => Ok(()),
        }
    }

    fn solve(&mut self, site: &mut Site, need: Need) {
        if need == Need::Solve {
            self.labels.fill(NOBODY);
        }
        let is_here = need == Need::Solve && !site.graph.is_spread();
        if is_here {
            let components = StrongComponents::new(site.graph);
            let mut least = vec![NOBODY; components.count as usize];
            for slot in site.graph.slots_by_name() {
                let label = &mut least[components.of[slot] as usize];
                if *label == NOBODY {
                    *label = slot;
                }
                self.labels[slot] = *label;
            }
        }
        let Some((region, edges)) = Region::export(site, if is_here { Need::Help } else { need }) else {
            return;
        };
        let ids = edges.layout.ids();
        let labels = tidegraph_algorithms::scc::labels(site.mesh, edges, &self.options);
        for (id, label) in region.bring_home(site.mesh, ids.zip(labels), |row| row.0) {
            self.labels[region.slot(id)] = region.slot(label);
        }
    }

    fn rows(&self, _: &LiveGraph, rows: &mut Vec<Row<Slot>>) {
        let present = (0..).map(Slot).zip(&self.labels).filter(|&(_, &label)| label != NOBODY);
        rows.extend(present.map(|(slot, &label)| Row::Pair([slot, label])));
    }

    fn rows_of(&self, _: &mut Site, slot: Slot) -> Vec<Row<Slot>> {
        vec![Row::Pair([slot, self.labels[slot]])]
    }
}

fn relabel(site: &mut Site, labels: &mut [Slot], members: &[Slot], label: Slot) {
    for &slot in members {
        if labels[slot] != label {
            site.remove_row(Row::Pair([slot, labels[slot]]));
            site.add_row(Row::Pair([slot, label]));
            labels[slot] = label;
        }
    }
}

impl Labels {
    /// Unites the components on the paths back from a new edge's target to its source.
    fn merge(&mut self, site: &mut Site, from: Slot, to: Slot) -> Attempt {
        if site.graph.degree(to, Way::Forward) == 0 || site.graph.degree(from, Way::Backward) == 0 {
            return Ok(());
        }
        if let Some(giant) = self.explore(site, [to, from], None)? {
            self.explore(site, [to, from], Some(giant))?;
        }
        // A cycle through the new edge leaves its target's component, and enters its source's.
        let links = &self.between.links;
        if !links.iter().any(|link| link[0] == 0) || !links.iter().any(|link| link[1] == 1) {
            return Ok(());
        }
        site.charge(self.between.links.len());
        let merged = StrongComponents::of_edges(self.seen.slots.len(), &self.between.links).of;
        let parts =
            self.seen.slots.iter().zip(&merged).filter(|part| *part.1 == merged[0]).map(|part| *part.0);
        let least = site.graph.least(parts.clone());
        for label in parts.filter(|&label| label != least) {
            self.searches[0].flood(site, label, |slot| self.labels[slot] == label)?;
            relabel(site, &mut self.labels, &self.searches[0].found.slots, least);
        }
        Ok(())
    }

    /// Searches forward from the first end and backward from the second, neither into the other's component.
    /// One that ends has seen every path. If both pass over a giant, both must end. Without one, it gives up with
    /// the label of any that it meets.
    fn explore(&mut self, site: &mut Site, ends: [Slot; 2], giant: Option<Slot>) -> Attempt<Option<Slot>> {
        let Self { labels, searches, seen, between: Between { links, sightings }, .. } = self;
        seen.clear(labels.len());
        for (search, end) in searches.iter_mut().zip(ends) {
            search.start(site, end);
            seen.insert(labels[end]);
        }
        links.clear();
        links.push([1, 0]);
        sightings.clear();
        let mut has_ended = [false; 2];
        let mut side = 0;
        loop {
            let judge = |edge: Sighting| {
                let label = labels[edge.to];
                let [near, far] = [labels[edge.from], label].map(|label| seen.number(label));
                if near != far {
                    links.push(if side == 0 { [near, far] } else { [far, near] });
                }
                if far as usize == 1 - side || giant == Some(label) {
                    return Verdict::Pass;
                }
                sightings.resize(seen.slots.len(), [0; 2]);
                let counts = &mut sightings[far as usize];
                counts[side] += 1;
                if giant.is_none() && counts[0].min(counts[1]) >= GIANT {
                    Verdict::Stop
                } else {
                    Verdict::Follow(edge.from)
                }
            };
            match searches[side].turn(site, WAYS[side], judge)? {
                Turn::Taken => {}
                Turn::Stopped(edge) => return Ok(Some(labels[edge.to])),
                Turn::Exhausted if giant.is_none() || has_ended[1 - side] => return Ok(None),
                Turn::Exhausted => has_ended[side] = true,
            }
            side = 1 - side;
        }
    }

    /// Peels off what an edge's removal cuts from its component. What is left is one component once all its
    /// vertices next to a loss reach each other.
    fn split(&mut self, site: &mut Site, from: Slot, to: Slot) -> Attempt {
        let label = self.labels[from];
        self.seen.clear(self.labels.len());
        // Until something is peeled, the target still reaches the source.
        let Some(mut side) = self.race(site, [from, to], label)? else { return Ok(()) };
        // Whatever has left this list without being peeled is strongly connected to a vertex that is still in it.
        let mut border = vec![from, to];
        loop {
            self.peel(site, side, label, &mut border)?;
            side = loop {
                let [first, .., last] = border[..] else {
                    return self.rename_rest(site, border.first(), label);
                };
                if let Some(side) = self.race(site, [first, last], label)? {
                    break side;
                }
                if let Some(side) = self.race(site, [last, first], label)? {
                    break side;
                }
                border.pop();
            };
        }
    }

    /// Searches forward from the first end and backward from the second, in what is left of a component. Returns the
    /// side that found all it can, or `None` if they met.
    fn race(&mut self, site: &mut Site, ends: [Slot; 2], label: Slot) -> Attempt<Option<usize>> {
        for (search, end) in self.searches.iter_mut().zip(ends) {
            search.start(site, end);
        }
        let has_peeled = !self.seen.slots.is_empty();
        let mut side = 0;
        loop {
            let (search, other) = sides(&mut self.searches, side);
            let judge = |edge: Sighting| {
                if self.labels[edge.to] != label || has_peeled && self.seen.contains(edge.to) {
                    Verdict::Pass
                } else if other.found.contains(edge.to) {
                    Verdict::Stop
                } else {
                    Verdict::Follow(edge.from)
                }
            };
            match search.turn(site, WAYS[side], judge)? {
                Turn::Taken => side = 1 - side,
                Turn::Stopped(_) => return Ok(None),
                Turn::Exhausted => return Ok(Some(side)),
            }
        }
    }

    /// What an exhausted search has found is whole components. Labels them, and adds their neighbors to the border.
    fn peel(&mut self, site: &mut Site, side: usize, label: Slot, border: &mut Vec<Slot>) -> Attempt {
        let closed = &self.searches[side].found;
        let mut edges = Vec::new();
        for (&slot, number) in closed.slots.iter().zip(0..) {
            for way in WAYS {
                site.charge(1 + site.graph.degree(slot, way));
                for &other in site.neighbors(slot, way) {
                    match closed.number_of(other) {
                        Some(other) if way == Way::Forward => edges.push([number, other]),
                        None if self.labels[other] == label => border.push(other),
                        _ => {}
                    }
                }
            }
            self.seen.insert(slot);
        }
        let components = StrongComponents::of_edges(closed.slots.len(), &edges).of;
        let mut members: Vec<(u32, Slot)> =
            components.into_iter().zip(closed.slots.iter().copied()).collect();
        members.sort_unstable();
        for component in members.chunk_by(|a, b| a.0 == b.0) {
            let slots: Vec<Slot> = component.iter().map(|member| member.1).collect();
            let least = site.graph.least(slots.iter().copied());
            relabel(site, &mut self.labels, &slots, least);
        }
        border.retain(|&slot| !self.seen.contains(slot));
        border.sort_unstable();
        border.dedup();
        site.spend(16 + 4 * members.len() + border.len())
    }

    /// Gives what is left of a component a new label, if the old one was peeled off.
    fn rename_rest(&mut self, site: &mut Site, member: Option<&Slot>, label: Slot) -> Attempt {
        if let Some(&member) = member
            && self.seen.contains(label)
        {
            self.searches[0]
                .flood(site, member, |slot| self.labels[slot] == label && !self.seen.contains(slot))?;
            let rest = &self.searches[0].found.slots;
            relabel(site, &mut self.labels, rest, site.graph.least(rest.iter().copied()));
        }
        Ok(())
    }
}
