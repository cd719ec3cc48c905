//! Strongly connected components, repaired round each change. A vertex's state is its label.
//!
//! An edge that comes inside a component, or goes between two, changes nothing. Otherwise searches from both
//! ends take turns, so the work follows the smaller side.

use tidegraph_algorithms::scc::{Algorithm, Options};
use tidegraph_differential::scc as differential;

use crate::prelude::*;

/// Keeps the labels current: by the differential form if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options, selection: Selection) -> Maintainer {
    selection.of(match options.algorithm {
        Algorithm::Differential => pure::maintainer(mesh, differential::live),
        _ => Labels { options: *options, ..Labels::default() }.into_maintainer(),
    })
}

/// The edges that both searches must see in a component to take it for a giant, and skip it.
const GIANT: u32 = 32;
const DIRECTIONS: [Direction; 2] = [Forward, Backward];

#[derive(Default)]
struct Labels {
    options: Options,
    labels: Vec<Slot>,
    searches: [Search; 2],
    /// In a merge, the labels that were seen. In a split, the vertices that were peeled off.
    seen: SlotSet,
    /// In a merge, enough of the edges between the components that were seen to hold every cycle through the new edge.
    /// The component of its target has the number 0, and that of its source 1.
    links: Vec<[u32; 2]>,
    /// By component: the edges into it that each search has seen.
    edges_seen: Vec<[u32; 2]>,
}

impl Repair for Labels {
    const COST: Cost = Cost { per_vertex: 10, per_edge: 2 };

    fn grow(&mut self, slots: usize) {
        self.labels.resize(slots, NO_SLOT);
    }

    fn vertex_added(&mut self, context: &mut Context, slot: Slot) {
        self.labels[slot] = slot;
        context.add_row(Row::Pair([slot, slot]));
    }

    fn vertex_removed(&mut self, context: &mut Context, slot: Slot) {
        self.labels[slot] = NO_SLOT;
        context.remove_row(Row::Pair([slot, slot]));
    }

    fn repair(&mut self, context: &mut Context, change: EdgeChange) -> Attempt {
        let [from, to] = change.ends;
        match (change.after, self.labels[from] == self.labels[to]) {
            (Some(_), false) => self.merge(context, from, to),
            (None, true) => self.split(context, from, to),
            _ => Ok(()),
        }
    }

    fn solve(&mut self, context: &mut Context, role: Role) {
        if role == Role::Solve {
            self.labels.fill(NO_SLOT);
        }
        let is_here = role == Role::Solve && !context.graph.is_spread();
        if is_here {
            let components = StrongComponents::new(context.graph);
            let mut least = vec![NO_SLOT; components.count as usize];
            for slot in context.graph.slots_by_name() {
                let label = &mut least[components.of[slot] as usize];
                if *label == NO_SLOT {
                    *label = slot;
                }
                self.labels[slot] = *label;
            }
        }
        let role = if is_here { Role::Help } else { role };
        let Some((region, edges)) = Region::export(context, role) else { return };
        let ids = edges.layout.ids();
        let labels = tidegraph_algorithms::scc::labels(context.mesh, edges, &self.options);
        for (id, label) in region.bring_home(context.mesh, ids.zip(labels), |row| row.0) {
            self.labels[region.slot(id)] = region.slot(label);
        }
    }

    fn row(&self, slot: Slot) -> Option<Row<Slot>> {
        (self.labels[slot] != NO_SLOT).then(|| Row::Pair([slot, self.labels[slot]]))
    }
}

fn relabel(context: &mut Context, labels: &mut [Slot], members: &[Slot], label: Slot) {
    for &slot in members {
        if labels[slot] != label {
            context.remove_row(Row::Pair([slot, labels[slot]]));
            context.add_row(Row::Pair([slot, label]));
            labels[slot] = label;
        }
    }
}

impl Labels {
    /// Unites the components on the paths back from a new edge's target to its source.
    fn merge(&mut self, context: &mut Context, from: Slot, to: Slot) -> Attempt {
        if context.graph.degree(to, Forward) == 0 || context.graph.degree(from, Backward) == 0 {
            return Ok(());
        }
        if let Some(giant) = self.explore(context, [to, from], None)? {
            self.explore(context, [to, from], Some(giant))?;
        }
        // A cycle through the new edge leaves its target's component, and enters its source's.
        if !self.links.iter().any(|link| link[0] == 0) || !self.links.iter().any(|link| link[1] == 1) {
            return Ok(());
        }
        context.charge(self.links.len());
        let merged = StrongComponents::of_edges(self.seen.slots.len(), &self.links).of;
        let parts =
            self.seen.slots.iter().zip(&merged).filter(|part| *part.1 == merged[0]).map(|part| *part.0);
        let least = context.graph.least(parts.clone());
        for label in parts.filter(|&label| label != least) {
            self.searches[0].flood(context, label, |slot| self.labels[slot] == label)?;
            relabel(context, &mut self.labels, &self.searches[0].found.slots, least);
        }
        Ok(())
    }

    /// Searches forward from the first end and backward from the second, neither into the other's component.
    /// One that ends has seen every path. If both pass over a giant, both must end. Without one, it gives up with
    /// the label of any that it meets.
    fn explore(
        &mut self,
        context: &mut Context,
        ends: [Slot; 2],
        giant: Option<Slot>,
    ) -> Attempt<Option<Slot>> {
        let Self { labels, searches, seen, links, edges_seen, .. } = self;
        seen.clear(labels.len());
        for (search, end) in searches.iter_mut().zip(ends) {
            search.start(context, end);
            seen.insert(labels[end]);
        }
        links.clear();
        links.push([1, 0]);
        edges_seen.clear();
        let mut has_ended = [false; 2];
        let mut side = 0;
        loop {
            let visit = |edge: ScannedEdge| {
                let label = labels[edge.to];
                let [near, far] = [labels[edge.from], label].map(|label| seen.number(label));
                if near != far {
                    links.push(if side == 0 { [near, far] } else { [far, near] });
                }
                if far as usize == 1 - side || giant == Some(label) {
                    return Control::Skip;
                }
                edges_seen.resize(seen.slots.len(), [0; 2]);
                let counts = &mut edges_seen[far as usize];
                counts[side] += 1;
                let is_giant = giant.is_none() && counts[0].min(counts[1]) >= GIANT;
                if is_giant { Control::Stop } else { Control::Follow(edge.from) }
            };
            match searches[side].turn(context, DIRECTIONS[side], visit)? {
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
    fn split(&mut self, context: &mut Context, from: Slot, to: Slot) -> Attempt {
        let label = self.labels[from];
        self.seen.clear(self.labels.len());
        // Until something is peeled, the target still reaches the source.
        let Some(mut side) = self.bidirectional_search(context, [from, to], label)? else { return Ok(()) };
        // Whatever has left this list without being peeled is strongly connected to a vertex that is still in it.
        let mut border = vec![from, to];
        loop {
            self.peel(context, side, label, &mut border)?;
            side = loop {
                let [first, .., last] = border[..] else {
                    return self.rename_rest(context, border.first(), label);
                };
                if let Some(side) = self.bidirectional_search(context, [first, last], label)? {
                    break side;
                }
                if let Some(side) = self.bidirectional_search(context, [last, first], label)? {
                    break side;
                }
                border.pop();
            };
        }
    }

    /// Searches forward from the first end and backward from the second, in what is left of a component. Returns the
    /// side that found all it can, or `None` if they met.
    fn bidirectional_search(
        &mut self,
        context: &mut Context,
        ends: [Slot; 2],
        label: Slot,
    ) -> Attempt<Option<usize>> {
        for (search, end) in self.searches.iter_mut().zip(ends) {
            search.start(context, end);
        }
        let has_peeled = !self.seen.slots.is_empty();
        let mut side = 0;
        loop {
            let (search, other) = sides(&mut self.searches, side);
            let visit = |edge: ScannedEdge| {
                if self.labels[edge.to] != label || has_peeled && self.seen.contains(edge.to) {
                    Control::Skip
                } else if other.found.contains(edge.to) {
                    Control::Stop
                } else {
                    Control::Follow(edge.from)
                }
            };
            match search.turn(context, DIRECTIONS[side], visit)? {
                Turn::Taken => side = 1 - side,
                Turn::Stopped(_) => return Ok(None),
                Turn::Exhausted => return Ok(Some(side)),
            }
        }
    }

    /// What an exhausted search has found is whole components. Labels them, and adds their neighbors to the border.
    fn peel(&mut self, context: &mut Context, side: usize, label: Slot, border: &mut Vec<Slot>) -> Attempt {
        let closed = &self.searches[side].found;
        let mut edges = Vec::new();
        for (&slot, number) in closed.slots.iter().zip(0..) {
            for direction in DIRECTIONS {
                context.charge(1 + context.graph.degree(slot, direction));
                for &other in context.neighbors(slot, direction) {
                    match closed.number_of(other) {
                        Some(other) if direction == Forward => edges.push([number, other]),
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
            let least = context.graph.least(slots.iter().copied());
            relabel(context, &mut self.labels, &slots, least);
        }
        border.retain(|&slot| !self.seen.contains(slot));
        border.sort_unstable();
        border.dedup();
        context.spend(16 + 4 * members.len() + border.len())
    }

    /// Gives what is left of a component a new label, if the old one was peeled off.
    fn rename_rest(&mut self, context: &mut Context, member: Option<&Slot>, label: Slot) -> Attempt {
        if let Some(&member) = member
            && self.seen.contains(label)
        {
            self.searches[0]
                .flood(context, member, |slot| self.labels[slot] == label && !self.seen.contains(slot))?;
            let rest = &self.searches[0].found.slots;
            relabel(context, &mut self.labels, rest, context.graph.least(rest.iter().copied()));
        }
        Ok(())
    }
}
