//! The tuned path: the coloring that one pass in order of priority would give.
//!
//! Jones and Plassmann, "A Parallel Graph Coloring Heuristic". A vertex takes its color once its neighbors of
//! higher priority have theirs. Each worker goes as far as it can between exchanges, and tells another worker
//! of a color once, however many edges lead there. O(m) messages.
//!
//! Departure: in a dense core each vertex waits for the one before it. When the rounds go on, the leader
//! therefore colors the first of the waiting vertices, and more of them each time.

use super::{Options, Palette};
use crate::prelude::*;

const NONE: u32 = u32::MAX;
/// The rounds after which the leader colors some vertices. A graph of small degrees needs fewer.
const ROUNDS_BEFORE_LEADER: u64 = 40;
/// What the leader needs for an edge of the vertices that it colors.
const LEADER_BYTES_PER_EDGE: u64 = 24;

/// One worker's state. Its own vertices are numbered by slot, and its ghosts after them.
struct Greedy<'a> {
    graph: &'a Partition,
    layout: Layout,
    ghosts: IdSet,
    priorities: Vec<u64>,
    earlier: Csr<u32>,
    colors: Vec<u32>,
    /// For each own vertex, how many of its earlier neighbors are known to have a color.
    passed: Vec<u32>,
    /// The linked list of the vertices that wait for each vertex.
    first_waiting: Vec<u32>,
    next_waiting: Vec<u32>,
    ready: Vec<u32>,
    outbox: Outbox<(VertexId, u32)>,
    palette: Palette,
}

/// Which vertices take their colors first.
#[derive(PartialEq)]
pub(super) enum First {
    LargestDegree,
    SmallestDegree,
}

/// A vertex's priority: its degree, and then a hash that is distinct for distinct vertices, since each step permutes
/// the 32-bit integers.
fn priority(degree: u32, id: VertexId, seed: u64) -> u64 {
    let mix = |bits: u32, factor: u32| (bits ^ (bits >> 16)).wrapping_mul(factor);
    let tie = mix(mix(mix(id.0 ^ scramble(seed, 0) as u32, 0x21f0_aaad), 0x735a_2d97), 1);
    u64::from(degree) << 32 | u64::from(tie)
}

pub(super) fn colors(mesh: &mut Mesh, graph: &Partition, options: &Options, first: First) -> Vec<u32> {
    mesh.phase("order");
    let mut budget = SerialBudget::new(mesh, options.serial_threshold);
    let priority = |degree: u32, id| {
        priority(if first == First::LargestDegree { degree } else { !degree }, id, options.seed)
    };
    let mut greedy = Greedy::new(mesh, graph, priority);
    mesh.phase("color");
    // The leader takes a sixteenth of the waiting edges, then a quarter, then all.
    let mut divisor = 16;
    for round in 1.. {
        if round % ROUNDS_BEFORE_LEADER == 0 {
            mesh.phase("finish serially");
            greedy.color_first_on_leader(mesh, divisor, &mut budget);
            divisor = divisor.div_ceil(4);
            mesh.phase("color");
        }
        while let Some(vertex) = greedy.ready.pop() {
            greedy.try_to_color(vertex);
        }
        let outbox = std::mem::replace(&mut greedy.outbox, Outbox::new(mesh));
        let is_busy = mesh.deliver(outbox, |batch| {
            for (id, color) in batch {
                greedy.record_color(number(greedy.layout, &greedy.ghosts, id), color);
            }
        });
        if !is_busy {
            break;
        }
    }
    greedy.colors.truncate(graph.layout().owned());
    greedy.colors
}

impl<'a> Greedy<'a> {
    fn new(mesh: &mut Mesh, graph: &'a Partition, priority: impl Fn(u32, VertexId) -> u64) -> Self {
        let layout = graph.layout();
        let owned = layout.owned();
        let ghosts =
            IdSet::new(&layout, graph.arcs().map(|[_, to]| to).filter(|&to| layout.local(to).is_none()));
        let of_slot = |slot| priority(graph.neighbors(slot).len() as u32, layout.id(slot));
        let mut priorities: Vec<u64> = layout.slots().map(of_slot).collect();
        priorities.extend(mesh.fetch(&layout, ghosts.to_vec(), |slot| priorities[slot]).into_values());
        let mut earlier = Csr::empty();
        for slot in layout.slots() {
            let neighbors = graph.neighbors(slot).iter().map(|&other| number(layout, &ghosts, other));
            earlier.push_row(neighbors.filter(|&other| priorities[other as usize] > priorities[slot]));
        }
        let known = priorities.len();
        priorities.truncate(owned);
        priorities.shrink_to_fit();
        Self {
            graph,
            layout,
            ghosts,
            priorities,
            earlier,
            colors: vec![NONE; known],
            passed: vec![0; owned],
            first_waiting: vec![NONE; known],
            next_waiting: vec![NONE; owned],
            ready: (0..owned as u32).rev().collect(),
            outbox: Outbox::new(mesh),
            palette: Palette::default(),
        }
    }

    fn try_to_color(&mut self, vertex: u32) {
        if self.colors[vertex as usize] != NONE {
            return;
        }
        let earlier = self.earlier.row(vertex);
        let passed = &mut self.passed[vertex as usize];
        // It waits for one neighbor at a time, and goes on after that one, so its tries search the row once.
        if let Some(skipped) =
            earlier[*passed as usize..].iter().position(|&other| self.colors[other as usize] == NONE)
        {
            *passed += skipped as u32 + 1;
            let awaited = earlier[*passed as usize - 1];
            self.next_waiting[vertex as usize] = self.first_waiting[awaited as usize];
            self.first_waiting[awaited as usize] = vertex;
            return;
        }
        let color =
            self.palette.first_free(earlier.len(), earlier.iter().map(|&other| self.colors[other as usize]));
        self.assign(Slot(vertex), color);
    }

    fn assign(&mut self, slot: Slot, color: u32) {
        let layout = self.layout;
        let mut neighbors = self.graph.neighbors(slot);
        // Without a later neighbor, no vertex waits for it.
        if neighbors.len() > self.earlier.row(slot.0).len() {
            // Neighbors ascend, so those of one owner are a run, and each run gets one message.
            while let Some(&first) = neighbors.first() {
                let owner = layout.owner(first);
                if layout.local(first).is_none() {
                    self.outbox.push(owner, (layout.id(slot), color));
                }
                let end = layout.range_of(owner).end;
                neighbors = &neighbors[neighbors.partition_point(|other| other.0 < end)..];
            }
        }
        self.record_color(slot.0, color);
    }

    fn record_color(&mut self, vertex: u32, color: u32) {
        self.colors[vertex as usize] = color;
        let mut waiting = self.first_waiting[vertex as usize];
        while waiting != NONE {
            self.ready.push(waiting);
            waiting = self.next_waiting[waiting as usize];
        }
    }

    /// Has the leader color the waiting vertices of highest priority, as many as have one in `divisor` of the
    /// waiting edges. No color may be in flight.
    fn color_first_on_leader(&mut self, mesh: &mut Mesh, divisor: u64, budget: &mut SerialBudget) {
        let room = budget.room(LEADER_BYTES_PER_EDGE);
        if room == 0 {
            return;
        }
        let mut first: Vec<Slot> = self.layout.slots().filter(|&slot| self.colors[slot] == NONE).collect();
        let least = self.least_priority(mesh, &first, divisor, room);
        first.retain(|&slot| self.priorities[slot] >= least);
        let edges = first.iter().map(|slot| self.earlier.row(slot.0).len() as u64).sum();
        if !budget.take(mesh.sum(edges), LEADER_BYTES_PER_EDGE) {
            return;
        }
        mesh.counts().serial_edges += edges;

        // An earlier neighbor has a higher priority, so it has a color or is among these vertices too.
        let ghost_ids = self.ghosts.to_vec();
        let mut heads = Vec::new();
        let mut words = Vec::new();
        for slot in first {
            let row = self.earlier.row(slot.0);
            let start = words.len();
            words.extend(row.iter().map(|&other| self.colors[other as usize]).filter(|&color| color != NONE));
            let colored = words.len() - start;
            for &other in row.iter().filter(|&&other| self.colors[other as usize] == NONE) {
                let ghost = (other as usize).checked_sub(self.layout.owned());
                words.push(ghost.map_or_else(|| self.layout.id(Slot(other)), |at| ghost_ids[at]).0);
            }
            let (priority, id) = (self.priorities[slot], self.layout.id(slot));
            heads.push(Head { priority, id, colored, all: row.len() });
        }
        let heads = mesh.gather(heads);
        let words = mesh.gather(words);
        let found = color_in_order(self.layout, &heads, &words);
        send_to_owners(mesh, self.layout, found, |slot, color| self.assign(slot, color));
    }

    /// The priority above which the `waiting` vertices of all workers have about one in `divisor` of their
    /// edges, and no more than `room`. Takes two supersteps.
    fn least_priority(&self, mesh: &mut Mesh, waiting: &[Slot], divisor: u64, room: u64) -> u64 {
        let length = |slot: Slot| self.earlier.row(slot.0).len() as u64;
        let total = mesh.sum(waiting.iter().map(|&slot| length(slot)).sum());
        if divisor == 1 && total <= room {
            return 0;
        }
        // The margin is for the error of the sample.
        let wanted = (total / divisor).min(room / 4 * 3);
        let stride = (wanted / 512).max(total / (1 << 16)) + 1;
        let mut sample = Vec::new();
        let mut edges = stride / 2;
        for &slot in waiting {
            edges += length(slot);
            while edges >= stride {
                sample.push(self.priorities[slot]);
                edges -= stride;
            }
        }
        let mut sample = mesh.all_gather(sample).concat();
        sample.sort_unstable_by(|a, b| b.cmp(a));
        sample.get((wanted / stride) as usize).map_or(0, |priority| priority.saturating_add(1))
    }
}

#[inline]
fn number(layout: Layout, ghosts: &IdSet, id: VertexId) -> u32 {
    let as_ghost = || (layout.owned() + ghosts.position(id).expect("a ghost")) as u32;
    layout.local(id).map_or_else(as_ghost, |slot| slot.0)
}

/// A vertex for the leader to color. Its words are the colors of its earlier neighbors that have one, and then
/// the ids of the others.
#[derive(Clone, Serialize, Deserialize)]
struct Head {
    priority: u64,
    id: VertexId,
    colored: usize,
    all: usize,
}

fn color_in_order(layout: Layout, heads: &[Head], mut words: &[u32]) -> Vec<(VertexId, u32)> {
    let ids = IdSet::new(&layout, heads.iter().map(|head| head.id));
    let place = |id| ids.position(VertexId(id)).expect("a vertex that was sent");
    let mut rows: Vec<(&Head, &[u32])> =
        heads.iter().map(|head| (head, words.split_off(..head.all).expect("its words"))).collect();
    rows.sort_unstable_by_key(|(head, _)| !head.priority);
    let mut colors = vec![NONE; heads.len()];
    let mut palette = Palette::default();
    for (head, words) in rows {
        let (known, others) = words.split_at(head.colored);
        let taken = known.iter().copied().chain(others.iter().map(|&other| colors[place(other)]));
        colors[place(head.id.0)] = palette.first_free(head.all, taken);
    }
    ids.to_vec().into_iter().zip(colors).collect()
}
