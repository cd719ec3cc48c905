//! Strongly connected components, repaired round each change.
//!
//! The components are kept in a topological order. An edge that comes inside a component or along that order, or goes
//! between two components, changes nothing. Otherwise searches from both ends take turns, so the work follows the smaller
//! side: to restore the order after a new edge, or to peel off what a lost one has cut.

mod merge;
mod order;
mod split;

use std::collections::VecDeque;

use tidegraph_algorithms::scc::{Algorithm, Options};
use tidegraph_differential::scc as differential;

use self::merge::Merging;
use self::order::FIRST_ORDER;
use crate::prelude::*;
use crate::selection::Tags;

/// Keeps the labels current: by the differential form if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options, selection: Selection) -> Maintainer {
    if options.algorithm == Algorithm::Differential {
        return pure::maintainer(mesh, differential::live).showing(selection, Tags::Labels);
    }
    let components = Components { shows_numbers: selection != Selection::default(), ..Components::default() };
    let labels = Labels { options: *options, components, ..Labels::default() };
    labels.into_maintainer(None).showing(selection, Tags::Numbers)
}

const DIRECTIONS: [Direction; 2] = [Forward, Backward];
/// The number of no component.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Component {
    /// Every edge between components leads to a higher order.
    order: u64,
    size: u32,
    /// Its smallest vertex. Where numbers are shown, it is not kept.
    least: Slot,
}

#[derive(Default, Serialize, Deserialize)]
struct Components {
    /// Whether a row has the number of a vertex's component, and not its label.
    shows_numbers: bool,
    /// The number of each slot's component.
    of: Vec<u32>,
    all: Vec<Component>,
    free: Vec<u32>,
}

impl Components {
    #[inline]
    fn row(&self, slot: Slot) -> Option<Row<Slot>> {
        let least = self.all.get(self.of[slot] as usize)?.least;
        Some(if self.shows_numbers { Row::Counted(slot, self.of[slot]) } else { Row::Pair([slot, least]) })
    }

    #[inline]
    fn order(&self, number: u32) -> u64 {
        self.all[number as usize].order
    }

    /// Makes a component that has no members yet.
    fn open(&mut self, order: u64, least: Slot) -> u32 {
        let (number, component) =
            (self.free.pop().unwrap_or(self.all.len() as u32), Component { order, size: 0, least });
        match self.all.get_mut(number as usize) {
            Some(place) => *place = component,
            None => self.all.push(component),
        }
        number
    }

    /// Empties all components, and returns the number that each of so many new ones keeps, if it keeps one. That is the
    /// number of most of its members, unless a larger one has that too. Only the vertices whose number changes cost more work.
    fn hand_down(&mut self, graph: &LiveGraph, found: &[u32], count: u32) -> Vec<u32> {
        /// Boyer and Moore's vote for a majority.
        #[derive(Clone, Copy)]
        struct Vote {
            number: u32,
            lead: u32,
            size: u32,
        }
        let mut numbers = vec![NONE; count as usize];
        self.free.clear();
        if self.all.is_empty() {
            return numbers;
        }
        let mut votes = vec![Vote { number: NONE, lead: 0, size: 0 }; count as usize];
        for slot in graph.slots() {
            let vote = &mut votes[found[slot] as usize];
            if vote.lead == 0 {
                vote.number = self.of[slot];
            }
            vote.lead = if vote.number == self.of[slot] { vote.lead + 1 } else { vote.lead - 1 };
            vote.size += 1;
        }
        let mut heirs = vec![NONE; self.all.len()];
        for (at, vote) in (0..).zip(&votes) {
            if let Some(heir) = heirs.get_mut(vote.number as usize)
                && votes.get(*heir as usize).is_none_or(|rival| rival.size < vote.size)
            {
                *heir = at;
            }
        }
        for (number, heir) in (0..).zip(heirs) {
            self.all[number as usize].size = 0;
            match numbers.get_mut(heir as usize) {
                Some(kept) => *kept = number,
                None => self.free.push(number),
            }
        }
        numbers
    }

    /// Moves a vertex to another component, or to none, and records its rows.
    #[inline]
    fn assign(&mut self, context: &mut Context, slot: Slot, number: u32) {
        let (old, before) = (self.of[slot], self.row(slot));
        if let Some(component) = self.all.get_mut(old as usize) {
            component.size -= 1;
            if component.size == 0 {
                self.free.push(old);
            }
        }
        self.of[slot] = number;
        if let Some(component) = self.all.get_mut(number as usize) {
            component.size += 1;
        }
        let after = self.row(slot);
        if before != after {
            context.rows.extend(before.map(|row| (row, -1)));
            context.rows.extend(after.map(|row| (row, 1)));
        }
    }
}

#[derive(Default)]
struct Labels {
    options: Options,
    components: Components,
    searches: [Search; 2],
    merging: Merging,
}

impl Labels {
    /// Replaces the components, given each slot's among so many. They are numbered so that no edge leads to a higher one.
    fn reset(&mut self, graph: &LiveGraph, found: &[u32], count: u32) {
        let gap = (FIRST_ORDER / (u64::from(count) + 1)).min(graph.tuning.level_gap.saturating_pow(2));
        let components = &mut self.components;
        if !components.shows_numbers {
            components.all.clear();
        }
        let mut numbers = components.hand_down(graph, found, count);
        components.of.fill(NONE);
        for slot in graph.slots_by_name() {
            let (number, order) =
                (&mut numbers[found[slot] as usize], FIRST_ORDER + u64::from(count - found[slot]) * gap);
            if *number == NONE {
                *number = components.open(order, slot);
            }
            components.of[slot] = *number;
            let component = &mut components.all[*number as usize];
            (component.order, component.size) = (order, component.size + 1);
        }
    }
}

/// Numbers the components with these labels so that no edge leads to a higher one. It holds only a few lists at a time.
fn sort_topologically(context: &mut Context, labels: &[Slot]) -> Vec<u32> {
    let mut edges_in = vec![0_u64; labels.len()];
    context.all_edges(|[a, b], _| edges_in[labels[b]] += u64::from(labels[a] != labels[b]));
    let slots = (0..labels.len() as u32).map(Slot);
    let members = Csr::group(labels.len(), &Vec::from_iter(slots.clone()), |&slot| [(labels[slot].0, slot)]);
    let mut queue: VecDeque<Slot> = slots.clone().filter(|&slot| edges_in[labels[slot]] == 0).collect();
    let (mut numbers, mut left) = (vec![NONE; labels.len()], labels.len() as u32);
    while let Some(slot) = queue.pop_front() {
        // A component enters the queue after every one before it has left.
        if numbers[labels[slot]] == NONE {
            left -= 1;
            numbers[labels[slot]] = left;
        }
        let nearby = slots.clone().skip(slot.0 as usize).take(256);
        context.fetch_ahead(Forward, slot, queue.iter().copied().chain(nearby));
        for next in context.neighbors(slot, Forward).filter(|&next| labels[next] != labels[slot]) {
            edges_in[labels[next]] -= 1;
            if edges_in[labels[next]] == 0 {
                queue.extend(members.row(labels[next].0));
            }
        }
    }
    labels.iter().map(|&label| numbers[label]).collect()
}

impl Repair for Labels {
    const COST: Cost = Cost { per_vertex: 12, per_edge: 2 };

    fn grow(&mut self, slots: usize) {
        grow_to(&mut self.components.of, slots, NONE);
    }

    fn prefetch(&self, ends: [Slot; 2]) {
        for end in ends {
            prefetch(&self.components.of, end.0 as usize);
        }
    }

    fn vertex_added(&mut self, context: &mut Context, slot: Slot) {
        // Two components of one order leave no room for an edge between them, so each gets a random one.
        let order = FIRST_ORDER + scramble(context.mesh.now().batch, slot.0.into()) % FIRST_ORDER;
        let number = self.components.open(order, slot);
        self.components.assign(context, slot, number);
    }

    fn vertex_removed(&mut self, context: &mut Context, slot: Slot) {
        self.components.assign(context, slot, NONE);
    }

    fn repair(&mut self, context: &mut Context, change: EdgeChange) -> Attempt {
        let [from, to] = change.ends.map(|end| self.components.of[end]);
        if change.after.is_none() {
            return if from == to { self.split(context, change.ends) } else { Ok(()) };
        }
        while from != to && self.components.order(from) >= self.components.order(to) {
            match self.merge(context, change.ends)? {
                Ok(()) => break,
                Err(crowd) => self.components.respace(context, crowd)?,
            }
        }
        Ok(())
    }

    fn solve(&mut self, context: &mut Context, role: Role) {
        let is_here = role == Role::Solve && !context.graph.is_spread();
        if is_here {
            let found = StrongComponents::new(context.graph);
            self.reset(context.graph, &found.of, found.count);
        }
        let role = if is_here { Role::Help } else { role };
        let Some((region, edges)) = Region::export(context, role) else { return };
        let ids = edges.layout.ids();
        let found = tidegraph_algorithms::scc::labels(context.mesh, edges, &self.options);
        let found = region.bring_home(context.mesh, ids.zip(found), |row| row.0);
        if role == Role::Solve {
            let mut labels: Vec<Slot> = (0..context.graph.capacity() as u32).map(Slot).collect();
            for (id, label) in found {
                labels[region.slot(id)] = region.slot(label);
            }
            let numbers = sort_topologically(context, &labels);
            self.reset(context.graph, &numbers, labels.len() as u32);
        }
    }

    fn rows(&self, graph: &LiveGraph, rows: &mut Vec<Row<Slot>>) {
        rows.extend((0..graph.capacity() as u32).filter_map(|slot| self.components.row(Slot(slot))));
    }

    /// The search ends once it has as many as the component has.
    fn members_of(&mut self, context: &mut Context, slot: Slot) -> Vec<Slot> {
        let (components, number) = (&self.components, self.components.of[slot]);
        let search = &mut self.searches[0];
        search.start(context, slot);
        let visit = |edge: ScannedEdge| {
            if components.of[edge.to] == number { Control::Follow(edge.from) } else { Control::Skip }
        };
        while search.found.slots.len() < components.all[number as usize].size as usize
            && matches!(search.turn(context, Forward, visit), Ok(Turn::Taken))
        {}
        search.found.slots.clone()
    }

    fn save(&self, states: &mut Vec<u8>) {
        save(states, &self.components);
    }

    fn restore(&mut self, states: &mut &[u8]) {
        self.components = restore(states);
    }

    fn rows_of(&self, _: &mut Context, slot: Slot) -> Vec<Row<Slot>> {
        Vec::from_iter(self.components.row(slot))
    }
}
