//! The tuned path: the coloring that one pass in order of priority would give.
//!
//! Jones and Plassmann, "A Parallel Graph Coloring Heuristic". A vertex takes its color once its neighbors of
//! higher priority have theirs. Each worker goes as far as it can between exchanges, and tells another worker
//! of a color once, however many edges lead there.

use super::Palette;
use crate::local::Csr;
use crate::pregel::{IdSet, Mesh, Outbox, Partition, Slot, VertexId};

const NONE: u32 = u32::MAX;

/// A worker's own vertices are numbered by slot, and its neighbors elsewhere after them.
struct Painter<'a> {
    graph: &'a Partition,
    earlier: Csr<u32>,
    colors: Vec<u32>,
    /// For each own vertex, how many of its earlier neighbors are known to have a color.
    passed: Vec<u32>,
    /// The vertices that wait for one vertex form a list.
    first_waiting: Vec<u32>,
    next_waiting: Vec<u32>,
    ready: Vec<u32>,
    palette: Palette,
}

/// `priority` takes a vertex's degree and id; the highest goes first, and no two may be equal.
pub(super) fn colors(
    mesh: &mut Mesh,
    graph: &Partition,
    priority: impl Fn(u32, VertexId) -> u64,
) -> Vec<u32> {
    mesh.phase("order");
    let (layout, owned) = (graph.layout(), graph.layout().owned());
    let ghosts = IdSet::new(&layout, graph.arcs().map(|[_, to]| to).filter(|&to| layout.local(to).is_none()));
    let number = |id| {
        layout.local(id).map_or_else(|| (owned + ghosts.position(id).expect("a ghost")) as u32, |slot| slot.0)
    };
    let mut priorities: Vec<u64> =
        layout.slots().map(|slot| priority(graph.neighbors(slot).len() as u32, layout.id(slot))).collect();
    priorities.extend(mesh.fetch(&layout, ghosts.to_vec(), |slot| priorities[slot]).into_values());
    let mut earlier = Csr::empty();
    for slot in layout.slots() {
        let neighbors = graph.neighbors(slot).iter().map(|&other| number(other));
        earlier.push_row(neighbors.filter(|&other| priorities[other as usize] > priorities[slot]));
    }
    let known = priorities.len();
    drop(priorities);

    mesh.phase("color");
    let mut painter = Painter {
        graph,
        earlier,
        colors: vec![NONE; known],
        passed: vec![0; owned],
        first_waiting: vec![NONE; known],
        next_waiting: vec![NONE; owned],
        ready: (0..owned as u32).rev().collect(),
        palette: Palette::default(),
    };
    loop {
        let mut outbox = Outbox::new(mesh);
        while let Some(vertex) = painter.ready.pop() {
            painter.try_to_paint(vertex, &mut outbox);
        }
        if !mesh.deliver(outbox, |batch| {
            batch.into_iter().for_each(|(id, color)| painter.learn(number(id), color))
        }) {
            painter.colors.truncate(owned);
            return painter.colors;
        }
    }
}

impl Painter<'_> {
    fn try_to_paint(&mut self, vertex: u32, outbox: &mut Outbox<(VertexId, u32)>) {
        let (earlier, passed) = (self.earlier.row(vertex), &mut self.passed[vertex as usize]);
        if let Some(skipped) =
            earlier[*passed as usize..].iter().position(|&other| self.colors[other as usize] == NONE)
        {
            *passed += skipped as u32 + 1;
            let awaited = earlier[*passed as usize - 1];
            self.next_waiting[vertex as usize] =
                std::mem::replace(&mut self.first_waiting[awaited as usize], vertex);
            return;
        }
        let color =
            self.palette.first_free(earlier.len(), earlier.iter().map(|&other| self.colors[other as usize]));
        let mut neighbors = self.graph.neighbors(Slot(vertex));
        let layout = self.graph.layout();
        // Without a later neighbor, nobody waits for it.
        let is_awaited = neighbors.len() > earlier.len();
        while let Some(&first) = neighbors.first().filter(|_| is_awaited) {
            let owner = layout.owner(first);
            if layout.local(first).is_none() {
                outbox.push(owner, (layout.id(Slot(vertex)), color));
            }
            neighbors = &neighbors[neighbors.partition_point(|&other| layout.owner(other) == owner)..];
        }
        self.learn(vertex, color);
    }

    fn learn(&mut self, vertex: u32, color: u32) {
        self.colors[vertex as usize] = color;
        let mut waiting = self.first_waiting[vertex as usize];
        while waiting != NONE {
            self.ready.push(waiting);
            waiting = self.next_waiting[waiting as usize];
        }
    }
}
