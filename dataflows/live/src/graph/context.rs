//! A home's access to its graph, which fetches remote lists on demand.

use crate::graph::remote;
use crate::prelude::*;

/// The error of a repair that has used up its work, so that solving afresh is quicker.
pub(crate) struct OverBudget;

pub(crate) type Attempt<T = ()> = Result<T, OverBudget>;

/// The lists that a spread home asks for at a time, when it knows which it will want.
const LISTS_AHEAD: usize = 4096;

/// All that a step or a repair works on: the graph, the changed rows and the budget.
pub(crate) struct Context<'a> {
    pub mesh: &'a mut Mesh,
    pub graph: &'a mut LiveGraph,
    /// The rows that repairs have added and removed. They need not be net changes.
    pub rows: &'a mut Vec<(Row<Slot>, isize)>,
    /// The work that the current repair may still take, in edge visits.
    pub work: i64,
}

impl Context<'_> {
    /// Deducts work from the budget, and fails if that is used up. A repair calls this only where the rows that it has
    /// recorded agree with its states.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Attempt {
        self.work -= work as i64;
        if self.work < 0 { Err(OverBudget) } else { Ok(()) }
    }

    /// As [`spend`](Self::spend), for a repair that cannot end here.
    #[inline]
    pub fn charge(&mut self, work: usize) {
        self.work -= work as i64;
    }

    #[inline]
    pub fn add_row(&mut self, row: Row<Slot>) {
        self.rows.push((row, 1));
    }

    #[inline]
    pub fn remove_row(&mut self, row: Row<Slot>) {
        self.rows.push((row, -1));
    }

    /// Records that one row gives way to another. Either may be missing.
    #[inline]
    pub(crate) fn replace_row(&mut self, old: Option<Row<Slot>>, new: Option<Row<Slot>>) {
        self.rows.extend(old.map(|row| (row, -1)));
        self.rows.extend(new.map(|row| (row, 1)));
    }

    /// Evicts the lists to their stores if too many are local.
    pub fn evict_if_full(&mut self) {
        let graph = &mut *self.graph;
        // Striping visits every list, so enough must have come since the last time to pay for that.
        let limit =
            graph.spread_at.map_or(graph.room, |kept| graph.room.max(kept + graph.lists.count() / 8 + 16));
        if graph.lists.held > limit {
            remote::evict(self.mesh, graph.rules, &mut graph.lists);
            graph.spread_at = Some(graph.lists.held);
        }
    }

    /// Fetches those of the lists that other workers hold, in one exchange. This may evict cached lists.
    #[cold]
    pub fn fetch(&mut self, lists: impl Iterator<Item = usize>) {
        self.evict_if_full();
        let wanted: Vec<usize> = lists.filter(|&list| self.graph.lists.is_remote(list)).collect();
        if !wanted.is_empty() {
            remote::fetch(self.mesh, self.graph.rules, &mut self.graph.lists, wanted);
        }
    }

    #[inline]
    pub fn ensure_local(&mut self, list: usize) -> usize {
        if self.graph.lists.is_remote(list) {
            self.fetch(std::iter::once(list));
        }
        list
    }

    /// Fetches the neighbors of `next` if they are remote, and in the same round those of the vertices that come
    /// `later`.
    #[inline]
    pub fn fetch_ahead(&mut self, direction: Direction, next: Slot, later: impl Iterator<Item = Slot>) {
        let rules = self.graph.rules;
        if self.graph.lists.is_remote(rules.list(next, direction, Kind::Active)) {
            let slots = std::iter::once(next).chain(later.take(LISTS_AHEAD));
            self.fetch(slots.map(|slot| rules.list(slot, direction, Kind::Active)));
        }
    }

    /// Prefetches in two stages: the extent of a vertex that is visited `later`, and the entries of one that is visited
    /// `soon`.
    #[inline]
    pub fn prefetch(&self, later: Option<Slot>, soon: Option<Slot>) {
        if let Some(slot) = later {
            self.graph.lists.prefetch_extent(self.graph.lists_of(slot).start);
        }
        if let Some(slot) = soon {
            self.graph.lists.prefetch_entries(self.graph.lists_of(slot).start);
        }
    }

    /// A vertex's neighbors over active edges, in no order.
    #[inline]
    pub fn neighbors(&mut self, slot: Slot, direction: Direction) -> &[Slot] {
        let list = self.ensure_local(self.graph.rules.list(slot, direction, Kind::Active));
        self.graph.lists.others(list)
    }

    /// As [`neighbors`](Self::neighbors) of an undirected graph, with their weights if those are kept, and with
    /// the graph to compare them in.
    #[inline]
    pub fn links(&mut self, slot: Slot) -> (&[Slot], &[f64], &LiveGraph) {
        let list = self.ensure_local(self.graph.rules.list(slot, Forward, Kind::Active));
        (self.graph.lists.others(list), self.graph.lists.weights(list), self.graph)
    }

    /// An edge's entries, each as a list and a neighbor, the one in the shorter list first.
    #[inline]
    fn entries(&self, [a, b]: [Slot; 2], kind: Kind) -> [(usize, Slot); 2] {
        let LiveGraph { rules, lists, .. } = &*self.graph;
        let [out, into] = [(rules.list(a, Forward, kind), b), (rules.list(b, Backward, kind), a)];
        if lists.len(out.0) <= lists.len(into.0) { [out, into] } else { [into, out] }
    }

    /// The state of an edge, which may be a loop.
    pub fn link(&mut self, ends: [Slot; 2]) -> Option<Link> {
        if ends[0] == ends[1] {
            return self.graph.marks[ends[0]].own_loop.map(|kind| Link { kind, weight: 1.0 });
        }
        self.graph.rules.kinds().iter().find_map(|&kind| {
            let [(short, far), _] = self.entries(ends, kind);
            self.ensure_local(short);
            let at = self.graph.lists.position(short, far)?;
            Some(Link { kind, weight: self.graph.lists.weights(short).get(at).copied().unwrap_or(1.0) })
        })
    }

    /// Gives an edge that is no loop a new state, and returns the one that it had.
    #[inline]
    pub fn set_link(&mut self, ends: [Slot; 2], link: Option<Link>) -> Option<Link> {
        let mut before = None;
        for &kind in self.graph.rules.kinds() {
            let [(short, far), (long, near)] = self.entries(ends, kind);
            self.ensure_local(short);
            let Some(at) = self.graph.lists.position(short, far) else { continue };
            let weight = self.graph.lists.weights(short).get(at).copied().unwrap_or(1.0);
            before = Some(Link { kind, weight });
            let staying = link.filter(|link| link.kind == kind);
            if staying.is_some_and(|link| link.weight == weight) {
                return before;
            }
            self.edit(short, at, staying);
            self.ensure_local(long);
            let at = self.graph.lists.position(long, near).expect("an edge is in the lists of both its ends");
            self.edit(long, at, staying);
            if staying.is_some() {
                return before;
            }
        }
        if let Some(Link { kind, weight }) = link {
            for (list, other) in self.entries(ends, kind) {
                self.ensure_local(list);
                self.graph.lists.push(list, other, weight);
            }
        }
        before
    }

    #[inline]
    fn edit(&mut self, list: usize, at: usize, staying: Option<Link>) {
        match staying {
            Some(link) => self.graph.lists.set_weight(list, at, link.weight),
            None => self.graph.lists.remove(list, at),
        }
    }

    /// Every edge at a vertex but a loop, from its source if it has one.
    pub fn edges_at(&mut self, slot: Slot) -> Vec<[Slot; 2]> {
        let rules = self.graph.rules;
        let mut edges = Vec::new();
        for &kind in rules.kinds() {
            let list = self.ensure_local(rules.list(slot, Forward, kind));
            edges.extend(self.graph.lists.others(list).iter().map(|&other| [slot, other]));
            if rules.directed {
                let list = self.ensure_local(rules.list(slot, Backward, kind));
                edges.extend(self.graph.lists.others(list).iter().map(|&other| [other, slot]));
            }
        }
        edges
    }

    /// Visits a vertex's edges of one kind: those that leave it, or if undirected those to larger slots.
    #[inline]
    pub fn edges_from(&mut self, slot: Slot, kind: Kind, mut visit: impl FnMut(Slot, f64)) {
        let rules = self.graph.rules;
        let list = rules.list(slot, Forward, kind);
        if self.graph.lists.is_remote(list) {
            self.fetch(list..self.graph.lists.count().min(list + LISTS_AHEAD));
        }
        let weights = self.graph.lists.weights(list);
        for (at, &other) in self.graph.lists.others(list).iter().enumerate() {
            if rules.directed || slot < other {
                visit(other, weights.get(at).copied().unwrap_or(1.0));
            }
        }
    }

    /// Visits the active edges, each once.
    pub fn all_edges(&mut self, mut visit: impl FnMut([Slot; 2], f64)) {
        for slot in (0..self.graph.capacity() as u32).map(Slot) {
            self.edges_from(slot, Kind::Active, |other, weight| visit([slot, other], weight));
        }
    }

    /// Adds the updates that would rebuild a vertex and the edges that [`edges_from`](Self::edges_from) visits.
    pub fn describe(&mut self, slot: Slot, updates: &mut Vec<Update>) {
        let (rules, marks) = (self.graph.rules, self.graph.marks[slot]);
        let mut edges = Vec::new();
        for &kind in rules.kinds() {
            let as_kept = |weight| rules.weight_of(Link { kind, weight });
            self.edges_from(slot, kind, |other, weight| edges.push((other, as_kept(weight))));
        }
        edges.extend(marks.own_loop.map(|kind| (slot, rules.weight_of_loop(kind))));
        let LiveGraph { names, parallels, .. } = &*self.graph;
        if marks.is_declared {
            updates.push(Update::AddVertex(names[slot].clone()));
        }
        for (other, weight) in edges {
            for &weight in parallels.lines(&rules, [slot, other]).unwrap_or(&[weight]) {
                updates.push(Update::AddEdge(names[slot].clone(), names[other].clone(), weight));
            }
        }
    }
}
