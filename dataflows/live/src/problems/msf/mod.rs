//! The minimum spanning forest, repaired round each change.
//!
//! Removing an edge that is not in the forest changes nothing. A new edge displaces the heaviest on the path between
//! its ends if it is lighter, which a link-cut tree tells in O(log n).
//!
//! When a forest edge goes, Prim's algorithm runs from both its ends in turn. It takes only edges of the new forest,
//! so the first that is not in the old one is the replacement. A side comes to that when it has taken what lighter
//! edges connect to its end, which is mostly a small part of its tree. A bridge has no replacement, and is known
//! without a search: its ends are in different `CycleGroups`. Where few edges are outside the forest, as in a ring, a
//! search that lasts gives way to testing each of those.

mod link_cut;

use tidegraph_algorithms::msf::{Algorithm, Options, WeightedEdge};
use tidegraph_differential::msf as differential;

use self::link_cut::{Edge, LinkCutForest};
use crate::prelude::*;

/// Keeps the forest current: by the differential form if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options) -> Maintainer {
    let sign = options.signed(1.0);
    match options.algorithm {
        Algorithm::Differential => pure::maintainer(mesh, move |mesh| differential::live(mesh, sign)),
        _ => Forest { options: *options, ..Forest::default() }.into_maintainer(None),
    }
}

/// The edges outside the forest are listed while they are fewer than one for so many vertices.
const VERTICES_PER_SPARE_EDGE: usize = 8;
/// What it costs to test one of them, in steps of Prim's algorithm.
const TEST_WORK: usize = 16;

/// Groups of vertices, each connected in the forest, such that every cycle lies inside one. A group is split only
/// when it falls apart, so it may hold bridges too.
#[derive(Default, Serialize, Deserialize)]
struct CycleGroups {
    /// Each slot's item in `sets`.
    items: Vec<u32>,
    sets: UnionFind,
    used: u32,
}

impl CycleGroups {
    fn new_item(&mut self) -> u32 {
        self.used += 1;
        self.sets.grow(self.used as usize);
        self.used - 1
    }

    #[inline]
    fn of(&mut self, slot: Slot) -> u32 {
        self.sets.find(self.items[slot])
    }

    fn split_off(&mut self, slots: &[Slot]) {
        if self.used as usize > 2 * self.items.len() {
            let mut renamed = vec![u32::MAX; self.used as usize];
            let mut old = std::mem::take(self);
            for slot in (0..old.items.len() as u32).map(Slot) {
                let item = &mut renamed[old.of(slot) as usize];
                if *item == u32::MAX {
                    *item = self.new_item();
                }
                self.items.push(*item);
            }
        }
        let item = self.new_item();
        for &slot in slots {
            self.items[slot] = item;
        }
    }
}

/// Prim's algorithm from one vertex, a vertex at a time.
#[derive(Default)]
struct Prim {
    taken: SlotSet,
    /// A binary heap of the edges that lead out, each with its far end. The standard one could not compare names.
    frontier: Vec<(Edge, Slot)>,
    /// The vertex whose edges are looked at next, and the edges so far.
    next: Slot,
    work: usize,
}

impl Prim {
    fn push(&mut self, names: &[Vertex], entry: (Edge, Slot)) {
        let mut at = self.frontier.len();
        self.frontier.push(entry);
        while at > 0 && entry.0.is_lighter(&self.frontier[(at - 1) / 2].0, names) {
            self.frontier.swap(at, (at - 1) / 2);
            at = (at - 1) / 2;
        }
    }

    fn pop(&mut self, names: &[Vertex]) -> Option<(Edge, Slot)> {
        let heap = &mut self.frontier;
        let lightest = (!heap.is_empty()).then(|| heap.swap_remove(0))?;
        let mut at = 0;
        while 2 * at + 1 < heap.len() {
            let mut child = 2 * at + 1;
            if child + 1 < heap.len() && heap[child + 1].0.is_lighter(&heap[child].0, names) {
                child += 1;
            }
            if !heap[child].0.is_lighter(&heap[at].0, names) {
                break;
            }
            heap.swap(at, child);
            at = child;
        }
        Some(lightest)
    }
}

#[derive(Default)]
struct Forest {
    options: Options,
    /// The edges of the forest, from when it is solved until the rest is built from them.
    unbuilt: Option<Vec<Edge>>,
    forest: LinkCutForest,
    cycle_groups: CycleGroups,
    searches: [Prim; 2],
    /// The edges outside the forest with their costs, while they are few.
    spare: Option<HashMap<[Slot; 2], f64>>,
}

impl Repair for Forest {
    const COST: Cost = Cost { per_vertex: 20, per_edge: 6 };

    fn grow(&mut self, slots: usize) {
        self.forest.grow(slots);
        while self.cycle_groups.items.len() < slots {
            let item = self.cycle_groups.new_item();
            self.cycle_groups.items.push(item);
        }
    }

    fn repair(&mut self, context: &mut Context, EdgeChange { ends, before, after }: EdgeChange) -> Attempt {
        let edge = after
            .map(|weight| Edge { ends: context.graph.in_order(ends), cost: self.options.signed(weight) });
        if let Some(spare) = &mut self.spare {
            spare.remove(&context.graph.in_order(ends));
        }
        if let Some(edge) = edge {
            self.set_aside(context.graph, edge);
        }
        let old = before.and_then(|_| self.forest.cut(&context.graph.names, ends));
        match (old, edge) {
            (None, None) => return Ok(()),
            (None, Some(edge)) => self.offer(context, edge),
            (Some(old), _) => {
                context.remove_row(self.row(&old));
                let is_bridge = self.cycle_groups.of(ends[0]) != self.cycle_groups.of(ends[1]);
                match edge {
                    Some(edge) if is_bridge || edge.cost < old.cost => self.link(context, ends[0], edge),
                    None if is_bridge => {}
                    _ => self.reconnect(context, ends)?,
                }
            }
        }
        // The repair is done, and a long splay makes the next ones short. Solving afresh would undo that.
        context.charge(3 * std::mem::take(&mut self.forest.work));
        Ok(())
    }

    fn solve(&mut self, context: &mut Context, role: Role) {
        let mut edges = Vec::new();
        if let Some((region, all)) = Region::export(context, role) {
            let found = tidegraph_algorithms::msf::forest(context.mesh, all, &self.options);
            let own = region.bring_home(context.mesh, found.into_iter(), |edge| edge.0[0]).into_iter();
            let edge = |(ends, weight): WeightedEdge| Edge {
                ends: ends.map(|end| region.slot(end)),
                cost: self.options.signed(weight),
            };
            edges = own.map(edge).collect();
        }
        if role == Role::Solve {
            // In the order of their rows, which are then soon sorted, and of their slots, which suits the cache.
            edges.sort_by_key(|edge: &Edge| edge.ends);
            self.unbuilt = Some(edges);
        }
    }

    fn prepare(&mut self, context: &mut Context) {
        if let Some(edges) = self.unbuilt.take() {
            self.build_tree(context, &edges);
        }
    }

    fn rows(&self, _: &LiveGraph, rows: &mut Vec<Row<Slot>>) {
        match &self.unbuilt {
            Some(edges) => rows.extend(edges.iter().map(|edge| self.row(edge))),
            None => rows.extend(self.forest.edges().map(|edge| self.row(edge))),
        }
    }

    fn save(&self, states: &mut Vec<u8>) {
        save(states, &(&self.unbuilt, &self.forest, &self.cycle_groups, &self.spare));
    }

    fn restore(&mut self, states: &mut &[u8]) {
        (self.unbuilt, self.forest, self.cycle_groups, self.spare) = restore(states);
    }

    fn rows_of(&self, context: &mut Context, slot: Slot) -> Vec<Row<Slot>> {
        let edges = context.neighbors(slot, Forward).filter_map(|other| self.forest.find([slot, other]));
        edges.filter(|edge| edge.ends[0] == slot).map(|edge| self.row(edge)).collect()
    }
}

impl Forest {
    fn row(&self, edge: &Edge) -> Row<Slot> {
        Row::Weighted(edge.ends, Weight(self.options.signed(edge.cost)))
    }

    fn link(&mut self, context: &mut Context, child: Slot, edge: Edge) {
        self.forest.link(&context.graph.names, child, edge);
        context.add_row(self.row(&edge));
        if let Some(spare) = &mut self.spare {
            spare.remove(&edge.ends);
        }
    }

    /// Notes an edge that is not in the forest.
    #[inline]
    fn set_aside(&mut self, graph: &LiveGraph, edge: Edge) {
        let Some(spare) = &mut self.spare else { return };
        spare.insert(edge.ends, edge.cost);
        if spare.len() > graph.capacity() / VERTICES_PER_SPARE_EDGE + 2 {
            self.spare = None;
        }
    }

    /// The lightest edge outside the forest whose ends are in two trees, after a cut inside this group.
    fn lightest_spare(&mut self, names: &[Vertex], group: u32) -> Option<Edge> {
        let mut lightest: Option<Edge> = None;
        for (&ends, &cost) in self.spare.iter().flatten() {
            let edge = Edge { ends, cost };
            if lightest.is_none_or(|lightest| edge.is_lighter(&lightest, names))
                && self.cycle_groups.of(ends[0]) == group
                && self.forest.heaviest_between(names, ends).is_none()
            {
                lightest = Some(edge);
            }
        }
        lightest
    }

    fn offer(&mut self, context: &mut Context, edge: Edge) {
        let [a, b] = edge.ends;
        if let Some(&leaf) = edge.ends.iter().find(|&&end| context.graph.degree(end, Forward) == 1) {
            return self.link(context, leaf, edge);
        }
        let Some(heaviest) = self.forest.heaviest_between(&context.graph.names, edge.ends) else {
            return self.link(context, a, edge);
        };
        // A group is connected in the forest, so the path between two of its vertices is inside it already.
        if self.cycle_groups.of(a) != self.cycle_groups.of(b) {
            let CycleGroups { items, sets, .. } = &mut self.cycle_groups;
            self.forest.visit_path(b, |slot| {
                sets.union(items[a], items[slot]);
            });
        }
        if edge.is_lighter(&heaviest, &context.graph.names) {
            self.forest.cut(&context.graph.names, heaviest.ends);
            context.remove_row(self.row(&heaviest));
            self.set_aside(context.graph, heaviest);
            self.link(context, a, edge);
        }
    }

    /// Finds the lightest edge between the two trees that a cut inside a group has left.
    fn reconnect(&mut self, context: &mut Context, ends: [Slot; 2]) -> Attempt {
        let group = self.cycle_groups.of(ends[0]);
        for (search, end) in self.searches.iter_mut().zip(ends) {
            search.taken.clear(context.graph.capacity());
            search.taken.insert(end);
            search.frontier.clear();
            search.next = end;
            search.work = 0;
        }
        let mut test_at = self.spare.as_ref().map(|spare| TEST_WORK * spare.len());
        loop {
            let work = self.searches[0].work + self.searches[1].work;
            // If none of them will do, the search goes on to find the smaller side.
            if test_at.take_if(|test_at| work > *test_at).is_some()
                && let Some(edge) = self.lightest_spare(&context.graph.names, group)
            {
                self.link(context, edge.ends[0], edge);
                return Ok(());
            }
            // The side goes on that will then have done less, so a leaf is never held up by a hub.
            let with_next = |side: &Prim| side.work + 1 + context.graph.degree(side.next, Forward);
            let work_after = self.searches.each_ref().map(with_next);
            let side = usize::from(work_after[1] < work_after[0]);
            let search = &mut self.searches[side];
            context.spend(6 * (work_after[side] - search.work))?;
            search.work = work_after[side];
            let near = search.next;
            context.fetch_ahead(Forward, near, search.frontier.iter().map(|entry| entry.1));
            let graph = &*context.graph;
            for (far, weight) in graph.lists.links(graph.list(near, Forward)) {
                let far = Slot(far.0);
                if !search.taken.contains(far) && self.cycle_groups.of(far) == group {
                    let edge = Edge { ends: graph.in_order([near, far]), cost: self.options.signed(weight) };
                    search.push(&graph.names, (edge, far));
                }
            }
            let (edge, far) = loop {
                match search.pop(&context.graph.names) {
                    Some((edge, far)) if search.taken.insert(far) => break (edge, far),
                    Some(_) => {}
                    None => {
                        self.cycle_groups.split_off(&search.taken.slots);
                        return Ok(());
                    }
                }
            };
            if self.forest.find(edge.ends).is_none() {
                self.link(context, edge.ends[usize::from(edge.ends[0] == far)], edge);
                return Ok(());
            }
            search.next = far;
        }
    }

    /// Roots a forest, and finds its cycle groups: each other edge contracts the path between its ends.
    fn build_tree(&mut self, context: &mut Context, edges: &[Edge]) {
        let slots = context.graph.capacity();
        let numbered: Vec<([Slot; 2], u32)> = edges.iter().map(|edge| edge.ends).zip(0..).collect();
        let neighbors =
            Csr::group(slots, &numbered, |&([a, b], number)| [(a.0, (b, number)), (b.0, (a, number))]);
        drop(numbered);
        // Vertices are ranked in the order of a search, so that a parent's rank is below its children's.
        let mut ranks = vec![u32::MAX; slots];
        let mut parents = Vec::with_capacity(slots);
        let mut lower_ends = vec![NO_SLOT; edges.len()];
        let mut stack = Vec::new();
        for root in (0..slots as u32).map(Slot) {
            if ranks[root] == u32::MAX {
                stack.push((root, u32::MAX));
            }
            while let Some((slot, parent)) = stack.pop() {
                ranks[slot] = parents.len() as u32;
                parents.push(parent);
                for &(child, number) in neighbors.row(slot.0).iter().filter(|link| ranks[link.0] == u32::MAX)
                {
                    lower_ends[number as usize] = child;
                    stack.push((child, ranks[slot]));
                }
            }
        }
        drop(neighbors);
        self.forest.reset(edges.len(), lower_ends.into_iter().zip(edges.iter().copied()));

        // A set goes by its least rank, which is its top. Of two tops the later is never above the other.
        let mut sets = UnionFind::new(slots);
        let entries: usize = (0..slots as u32).map(|slot| context.graph.degree(Slot(slot), Forward)).sum();
        let is_sparse = entries / 2 - edges.len() <= slots / VERTICES_PER_SPARE_EDGE;
        let mut spare = Vec::new();
        context.all_edges(|ends, weight| {
            let [a, b] = ends.map(|end| ranks[end]);
            if parents[a.max(b) as usize] == a.min(b) {
                return;
            }
            if is_sparse {
                spare.push((ends, self.options.signed(weight)));
            }
            let mut tops = [sets.find(a), sets.find(b)];
            while tops[0] != tops[1] {
                let later = tops[0].max(tops[1]);
                sets.union(later, parents[later as usize]);
                tops = tops.map(|top| sets.find(top));
            }
        });
        let in_order = |(ends, cost)| (context.graph.in_order(ends), cost);
        self.spare = is_sparse.then(|| spare.into_iter().map(in_order).collect());
        self.cycle_groups = CycleGroups { items: ranks, sets, used: slots as u32 };
    }
}
