//! Peels off what the loss of an edge cuts from its component.

use super::order::orders_between;
use super::{DIRECTIONS, Labels};
use crate::prelude::*;

impl Labels {
    /// What is left is one component once all its vertices next to a loss reach each other.
    pub(super) fn split(&mut self, context: &mut Context, ends: [Slot; 2]) -> Attempt {
        let number = self.components.of[ends[0]];
        // Until something is peeled, the target still reaches the source.
        let Some(mut side) = self.bidirectional_search(context, ends, number)? else { return Ok(()) };
        // Whatever has left this list without being peeled is strongly connected to a vertex that is still in it.
        let mut border = ends.to_vec();
        loop {
            self.peel(context, side, number, &mut border)?;
            side = loop {
                let [first, .., last] = border[..] else {
                    return self.rename_rest(context, border[0], number);
                };
                if let Some(side) = self.bidirectional_search(context, [first, last], number)? {
                    break side;
                }
                if let Some(side) = self.bidirectional_search(context, [last, first], number)? {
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
        number: u32,
    ) -> Attempt<Option<usize>> {
        for (search, end) in self.searches.iter_mut().zip(ends) {
            search.start(context, end);
        }
        let mut side = 0;
        loop {
            let (search, other) = sides(&mut self.searches, side);
            let visit = |edge: ScannedEdge| {
                if self.components.of[edge.to] != number {
                    Control::Skip
                } else if other.found.contains(edge.to) {
                    Control::Stop
                } else {
                    Control::Follow(edge.from)
                }
            };
            match search.turn(context, DIRECTIONS[side], visit)? {
                Turn::Taken => side = 1 - side,
                Turn::Stopped => return Ok(None),
                Turn::Exhausted => return Ok(Some(side)),
            }
        }
    }

    /// What an exhausted search has found is whole components. They go next to the rest in the order, on the side that
    /// was searched, and their neighbors join the border.
    fn peel(&mut self, context: &mut Context, side: usize, number: u32, border: &mut Vec<Slot>) -> Attempt {
        let (closed, components) = (&self.searches[side].found, &mut self.components);
        let (mut edges, mut beyond) = (Vec::new(), Vec::new());
        for (&slot, place) in closed.slots.iter().zip(0..) {
            for direction in DIRECTIONS {
                context.charge(1 + context.graph.degree(slot, direction));
                for other in context.neighbors(slot, direction) {
                    match closed.number_of(other) {
                        Some(other) if direction == Forward => edges.push([place, other]),
                        None if components.of[other] == number => border.push(other),
                        None if direction == DIRECTIONS[side] => beyond.push(components.of[other]),
                        _ => {}
                    }
                }
            }
        }
        let found = StrongComponents::of_edges(closed.slots.len(), &edges);
        let orders = loop {
            let (rest, beyond) =
                (Some(components.order(number)), beyond.iter().map(|&other| components.order(other)));
            let [low, high] = if side == 0 { [rest, beyond.min()] } else { [beyond.max(), rest] };
            match orders_between(context, low, high, found.count as usize) {
                Ok(orders) => break orders,
                Err(crowd) => components.respace(context, crowd)?,
            }
        };
        let mut members: Vec<(u32, Slot)> = found.of.into_iter().zip(closed.slots.iter().copied()).collect();
        members.sort_unstable();
        for (members, order) in members.chunk_by(|a, b| a.0 == b.0).rev().zip(orders) {
            let new = components.open(order, context.graph.least(members.iter().map(|member| member.1)));
            for &(_, slot) in members {
                components.assign(context, slot, new);
            }
        }
        border.retain(|&slot| components.of[slot] == number);
        border.sort_unstable();
        border.dedup();
        context.spend(16 + 4 * members.len() + border.len())
    }

    /// Gives what is left of a component a new label, if labels are shown and the old one was peeled off.
    fn rename_rest(&mut self, context: &mut Context, member: Slot, number: u32) -> Attempt {
        let components = &mut self.components;
        let old = components.all[number as usize].least;
        if components.shows_numbers || components.of[old] == number {
            return Ok(());
        }
        self.searches[0].flood(context, member, |slot| components.of[slot] == number)?;
        let rest = &self.searches[0].found.slots;
        let least = context.graph.least(rest.iter().copied());
        components.all[number as usize].least = least;
        for &slot in rest {
            context.remove_row(Row::Pair([slot, old]));
            context.add_row(Row::Pair([slot, least]));
        }
        Ok(())
    }
}
