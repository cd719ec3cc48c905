//! A greedy coloring, repaired round each change.
//!
//! The order is a hash of the names, not the degree, so that a change moves no vertex in it and the colors do not
//! depend on the graph's history. A vertex counts the colors of its earlier neighbors, and tells its later ones when its
//! own changes. So it finds its color without a look at its edges, and a change passes only to later vertices, in chains
//! that are short under a random order (Blelloch, Fineman and Shun, "Greedy Sequential Maximal Independent Set and
//! Matching are Parallel on Average"). Afresh, a vertex waits for all its earlier neighbors, as in Jones and Plassmann,
//! "A Parallel Graph Coloring Heuristic".
//!
//! An independent set is the vertices of color 0, and for it all other colors are one.

use std::collections::BinaryHeap;

use tidegraph_algorithms::coloring::{Algorithm, Options};
pub use tidegraph_differential::coloring::Shown;
use tidegraph_differential::coloring::{self as differential, hashed_priority};

use crate::graph::edit::Delta;
use crate::graph::flat_map::FlatMap;
use crate::prelude::*;

/// Keeps the rows current: by the differential form if that is the algorithm, else by repairs. Both are greedy
/// in the same hashed order.
pub fn maintainer(mesh: &mut Mesh, options: &Options, shown: Shown) -> Maintainer {
    let seed = options.seed;
    if options.algorithm == Algorithm::Differential {
        return pure::maintainer(mesh, move |mesh| differential::live(mesh, seed, shown));
    }
    let last = if shown == Shown::IndependentSet { 1 } else { NO_COLOR };
    let (states, stale, ready, notices, before) = Default::default();
    let high_counts = FlatMap::new(0, 0);
    let colors = Colors { seed, shown, last, states, high_counts, stale, ready, notices, before };
    Maintainer { hashed_order: Some(seed), ..colors.into_maintainer(mesh) }
}

const NO_COLOR: u32 = u32::MAX;
/// The colors that are counted in a vertex's own state.
const LOW_COLORS: usize = 4;
/// The notices whose cache misses overlap.
const AHEAD: usize = 10;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct State {
    priority: u32,
    color: u32,
    /// An earlier neighbor has each color below this.
    first_free: u32,
    /// The earlier neighbors that have no color yet, while all are colored afresh.
    awaited: u32,
    counts: [u32; LOW_COLORS],
}

const ABSENT: State =
    State { priority: 0, color: NO_COLOR, first_free: 0, awaited: 0, counts: [0; LOW_COLORS] };

/// A vertex's address, and the colors that an earlier neighbor of it has left and has taken. Either may be none.
type Notice = [u32; 3];

struct Colors {
    seed: u64,
    shown: Shown,
    /// The color that stands for all higher ones too, and that neighbors may share.
    last: u32,
    states: Vec<State>,
    /// The counts of the other colors, where they are not zero.
    high_counts: FlatMap<u32>,
    /// The vertices whose color may be wrong, the earliest first. So each is colored once for all that reaches it here.
    stale: BinaryHeap<(u32, Slot)>,
    /// The vertices without a color that have heard from all their earlier neighbors.
    ready: Vec<Slot>,
    /// The notices for this worker's own vertices.
    notices: Vec<Notice>,
    before: Journal<u32>,
}

#[inline]
fn count_key(slot: Slot, color: u32) -> u64 {
    u64::from(slot.0) << 32 | u64::from(color)
}

impl Colors {
    #[inline]
    fn set(&mut self, turn: &Superstep<Self>, slot: Slot, color: u32) {
        let old = std::mem::replace(&mut self.states[slot].color, color);
        if turn.keeps_changes {
            self.before.note(slot, || old);
        }
    }

    #[inline]
    fn notify(&mut self, turn: &mut Superstep<Self>, to: Address, old: u32, new: u32) {
        if turn.graph.local(to).is_some() {
            self.notices.push([to.0, old, new]);
        } else {
            turn.send(to, [to.0, old, new]);
        }
    }

    /// Adds one to a count or takes one from it, and returns what it is then.
    #[inline]
    fn count(&mut self, slot: Slot, color: u32, change: i32) -> u32 {
        if let Some(count) = self.states[slot].counts.get_mut(color as usize) {
            *count = count.wrapping_add_signed(change);
            return *count;
        }
        let changed = |count: Option<u32>| {
            Some(count.unwrap_or(0).wrapping_add_signed(change)).filter(|&count| count > 0)
        };
        self.high_counts.update(count_key(slot, color), changed).unwrap_or(0)
    }

    #[inline]
    fn prefetch(&self, slot: Slot, colors: [u32; 2]) {
        prefetch(&self.states, slot.0 as usize);
        for color in colors.into_iter().filter(|color| (LOW_COLORS as u32..self.last).contains(color)) {
            self.high_counts.prefetch(count_key(slot, color));
        }
    }

    fn take_notices(&mut self, turn: &mut Superstep<Self>) {
        let mut notices = std::mem::take(&mut self.notices);
        let slot_of = |notice: &Notice| turn.graph.addressing.slot(Address(notice[0]));
        for (at, notice @ &[_, old, new]) in notices.iter().enumerate() {
            // The first few are asked for together, and the later ones each in its turn.
            for later in notices.iter().take(at + AHEAD).skip(if at == 0 { 0 } else { at + AHEAD - 1 }) {
                self.prefetch(slot_of(later), [later[1], later[2]]);
            }
            let slot = slot_of(notice);
            let is_freed = old < self.last && self.count(slot, old, -1) == 0;
            let is_taken = new < self.last && self.count(slot, new, 1) == 1;
            let state = &mut self.states[slot];
            if is_freed {
                state.first_free = state.first_free.min(old);
            }
            if state.awaited > 0 {
                state.awaited -= 1;
                if state.awaited == 0 {
                    self.ready.push(slot);
                }
            } else if state.color != NO_COLOR
                && (is_freed && old < state.color || is_taken && new == state.color)
            {
                self.stale.push((state.priority, slot));
                turn.graph.lists.prefetch_extent(turn.graph.list(slot, Forward));
            }
        }
        turn.work += 2 * notices.len();
        notices.clear();
        self.notices = notices;
    }

    /// Gives a vertex the first color that no earlier neighbor has.
    fn recolor(&mut self, turn: &mut Superstep<Self>, slot: Slot) {
        let state = &mut self.states[slot];
        let is_taken = |color: u32| match state.counts.get(color as usize) {
            Some(&count) => count > 0,
            None => self.high_counts.get(count_key(slot, color)).is_some(),
        };
        let new = (state.first_free..self.last).find(|&color| !is_taken(color)).unwrap_or(self.last);
        turn.work += 4 + (new - state.first_free) as usize;
        state.first_free = new;
        let old = state.color;
        if new != old {
            self.set(turn, slot, new);
            for later in turn.graph.neighbors(slot, Forward) {
                self.notify(turn, later, old, new);
            }
            self.take_notices(turn);
        }
    }

    fn settle(&mut self, turn: &mut Superstep<Self>) {
        self.take_notices(turn);
        // Workers that send little in a superstep go down the order side by side. One that ran ahead would color a hub
        // again for each change that reaches it late, and tell all its neighbors each time.
        let most_sent = turn.sent() + 2 * turn.graph.round_trip;
        while !(self.ready.is_empty() && self.stale.is_empty() || turn.is_full()) {
            if self.ready.is_empty() && turn.sent() > most_sent {
                return turn.schedule(());
            }
            let next = self.ready.pop().or_else(|| Some(self.stale.pop()?.1));
            if let Some(&(_, soon)) = self.stale.peek() {
                turn.graph.lists.prefetch_start(turn.graph.list(soon, Forward));
            }
            self.recolor(turn, next.expect("one of them has a vertex"));
        }
    }

    fn priority(&self, graph: &LiveGraph, slot: Slot) -> u32 {
        hashed_priority(self.seed, &graph.names[slot])
    }

    #[inline]
    fn row_with(&self, graph: &LiveGraph, slot: Slot, color: u32) -> Option<Row> {
        if color == NO_COLOR { None } else { self.shown.row(graph.names[slot].clone(), color) }
    }
}

impl VertexRepair for Colors {
    type Message = Notice;
    type Phase = ();
    const PHASES: &[()] = &[()];
    const COST: Cost = Cost { per_vertex: 16, per_edge: 10 };

    fn grow(&mut self, slots: usize) {
        grow_to(&mut self.states, slots, ABSENT);
    }

    fn apply(&mut self, turn: &mut Superstep<Self>, delta: &Delta) {
        let graph = turn.graph;
        for &slot in &delta.added {
            self.states[slot] = State { priority: self.priority(graph, slot), ..ABSENT };
            self.set(turn, slot, 0);
        }
        for (at, &EdgeChange { ends: [earlier, later], after, .. }) in delta.edges.iter().enumerate() {
            if let Some(slot) = delta.edges.get(at + AHEAD).and_then(|change| graph.local(change.ends[0])) {
                prefetch(&self.states, slot.0 as usize);
            }
            let Some(slot) = graph.local(earlier) else { continue };
            match self.states[slot].color {
                color if color == self.last => {}
                color if after.is_some() => self.notify(turn, later, NO_COLOR, color),
                color => self.notify(turn, later, color, NO_COLOR),
            }
        }
        for &slot in &delta.removed {
            self.set(turn, slot, NO_COLOR);
        }
        self.settle(turn);
    }

    fn superstep(&mut self, turn: &mut Superstep<Self>, messages: Vec<Notice>) {
        self.notices.extend(messages);
        self.settle(turn);
    }

    fn restart(&mut self, turn: &mut Superstep<Self>) {
        let graph = turn.graph;
        self.high_counts.clear();
        self.stale.clear();
        for slot in (0..graph.capacity() as u32).map(Slot) {
            self.set(turn, slot, NO_COLOR);
            let awaited = graph.degree(slot, Backward) as u32;
            self.states[slot] = State { priority: self.priority(graph, slot), awaited, ..ABSENT };
            if awaited == 0 && graph.marks[slot].is_present {
                self.ready.push(slot);
            }
        }
        self.settle(turn);
    }

    fn has_changes(&self) -> bool {
        !self.before.is_empty()
    }

    fn collect(&mut self, context: &mut Context) {
        for (slot, old) in self.before.drain_prefetching(&self.states, context.graph) {
            if old != self.states[slot].color {
                context
                    .changes
                    .replace(self.row_with(context.graph, slot, old), self.row(context.graph, slot));
            }
        }
    }

    fn save(&self, _: &LiveGraph, states: &mut Vec<u8>) {
        save(states, &(&self.states, &self.high_counts));
    }

    fn restore(&mut self, _: &LiveGraph, states: &mut &[u8]) {
        (self.states, self.high_counts) = restore(states);
    }

    fn row(&self, graph: &LiveGraph, slot: Slot) -> Option<Row> {
        self.row_with(graph, slot, self.states[slot].color)
    }
}
