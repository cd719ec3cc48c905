//! Applies a batch's steps to a home's graph in order, and nets what they change.
//!
//! An edge between two workers has an entry on each. Both get every step of that edge, and so come to the same state.

use std::collections::hash_map::Entry;

use crate::graph::flat_map::FlatMap;
use crate::graph::parallel::Lines;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Action {
    AddEdge(f64),
    RemoveEdge,
    RemoveWeightedEdge(f64),
    AddVertex,
    RemoveVertex,
    /// Removes all lines of an edge, because another worker removes its other end.
    ClearEdge,
}

impl Action {
    /// Splits an update into what it does and its ends, which for a vertex are the same.
    #[inline]
    pub fn split(update: Update) -> (Self, [Vertex; 2]) {
        match update {
            // Adding zero turns -0 into 0, so that equal weights tie.
            Update::AddEdge(a, b, weight) => (Self::AddEdge(weight + 0.0), [a, b]),
            Update::RemoveEdge(a, b) => (Self::RemoveEdge, [a, b]),
            Update::RemoveWeightedEdge(a, b, weight) => (Self::RemoveWeightedEdge(weight + 0.0), [a, b]),
            Update::AddVertex(vertex) => (Self::AddVertex, [vertex.clone(), vertex]),
            Update::RemoveVertex(vertex) => (Self::RemoveVertex, [vertex.clone(), vertex]),
            _ => unreachable!("the engine is of this crate's version"),
        }
    }

    #[inline]
    pub fn adds_edge(self) -> bool {
        matches!(self, Self::AddEdge(_))
    }
}

/// The position of the steps that come before a batch's own, and that no user wrote.
pub(crate) const BEFORE_THE_BATCH: u64 = 0;

/// An update as a home gets it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Step {
    pub action: Action,
    pub ends: [Address; 2],
    /// Steps apply in the order of this number.
    pub position: u64,
}

/// What a batch has changed in one home's graph, all things counted.
#[derive(Default)]
pub(crate) struct Delta {
    pub added: Vec<Slot>,
    pub removed: Vec<Slot>,
    /// The ends of an undirected edge are in the order of their addresses.
    pub edges: Vec<EdgeChange<Address>>,
    /// The vertices whose loop may have changed.
    pub loops: Vec<Slot>,
    /// The edges that have got a second active line (1), or have lost it (-1).
    pub doubled: Vec<([Address; 2], isize)>,
    /// The positions of the steps that removed what was absent.
    pub absent: Vec<u64>,
    /// The slots whose vertex may have come or gone. Afterwards, those that hold none.
    pub vacant: Vec<Slot>,
}

impl Delta {
    pub fn clear(&mut self) {
        /// The room that is kept for the next batch.
        const KEPT: usize = 1 << 16;
        if self.edges.capacity() > KEPT || self.vacant.capacity() > KEPT {
            *self = Self::default();
        }
        self.added.clear();
        self.removed.clear();
        self.edges.clear();
        self.loops.clear();
        self.doubled.clear();
        self.absent.clear();
        self.vacant.clear();
    }

    /// Makes one change of all that an edge has had, or none.
    fn net_edges(&mut self) {
        let mut numbers: HashMap<[Address; 2], u32> =
            HashMap::with_capacity_and_hasher(self.edges.len(), Default::default());
        let mut distinct = 0;
        for at in 0..self.edges.len() {
            let change = self.edges[at];
            match numbers.entry(change.ends) {
                Entry::Occupied(first) => self.edges[*first.get() as usize].after = change.after,
                Entry::Vacant(place) => {
                    place.insert(distinct as u32);
                    self.edges[distinct] = change;
                    distinct += 1;
                }
            }
        }
        if distinct < self.edges.len() {
            self.edges.truncate(distinct);
            self.edges.retain(|change| change.before != change.after);
        }
    }
}

/// Whether no two steps are about one edge, so that their order makes no difference and they need no netting.
fn are_independent(steps: &[Step]) -> bool {
    if steps.len() < 2 {
        return true;
    }
    let mut edges = FlatMap::new(2 * steps.len(), ());
    steps.iter().all(|&Step { action, ends: [a, b], .. }| {
        let mut is_new = false;
        edges.update(u64::from(a.min(b).0) << 32 | u64::from(a.max(b).0), |known| {
            is_new = known.is_none();
            Some(())
        });
        is_new && action != Action::RemoveVertex
    })
}

/// Applies steps as if in the order of their positions, and adds their changes to `delta`.
pub(crate) fn apply(context: &mut Context, steps: &mut [Step], delta: &mut Delta) {
    let are_independent = are_independent(steps);
    // Whole components are repaired after each change, and the user's order mostly has the fewest detours.
    if !are_independent || context.graph.division == Division::ByComponent {
        // The stable sort merges the senders' runs.
        steps.sort_by_key(|step| step.position);
    }
    if context.graph.is_spread() {
        let ends = steps.iter().flat_map(|step| step.ends);
        let lists: Vec<usize> = ends.flat_map(|end| context.graph.lists_of(Slot(end.0))).collect();
        context.fetch(lists.into_iter());
    }
    let mut editor = Editor { context, delta };
    for (at, step) in steps.iter().enumerate() {
        editor.prefetch(steps.get(at + 16), steps.get(at + 8));
        let is_absent = !editor.take(step);
        if is_absent
            && step.position != BEFORE_THE_BATCH
            && editor.context.graph.local(step.ends[0]).is_some()
        {
            editor.delta.absent.push(step.position);
        }
    }
    if !are_independent {
        delta.net_edges();
    }
    net(&mut delta.doubled);
    delta.vacant.sort_unstable();
    delta.vacant.dedup();
    let graph = &mut *context.graph;
    // A loop without branches, in which the cache misses overlap.
    for &slot in delta.vacant.iter().take(1 << 12) {
        prefetch(&graph.marks, slot.0 as usize);
        graph.lists.prefetch_extent(graph.list(slot, Forward));
    }
    delta.vacant.retain(|&slot| {
        let exists = graph.exists(slot);
        match (std::mem::replace(&mut graph.marks[slot].is_present, exists), exists) {
            (false, true) => delta.added.push(slot),
            (true, false) => delta.removed.push(slot),
            _ => {}
        }
        !exists
    });
    graph.vertices = graph.vertices + delta.added.len() as u64 - delta.removed.len() as u64;
}

/// Visits the steps that other workers must take because these steps, which are in order, remove vertices.
pub(crate) fn remote_removals(context: &mut Context, steps: &[Step], mut visit: impl FnMut(Address, Step)) {
    let removals = steps.iter().filter(|step| step.action == Action::RemoveVertex);
    // For each vertex that is removed, the edges that it may have until its next removal.
    let mut edges: HashMap<Address, Vec<[Address; 2]>> = HashMap::default();
    for &Step { ends: [vertex, _], .. } in removals {
        edges.entry(vertex).or_insert_with(|| context.edges_at(context.graph.addressing.slot(vertex)));
    }
    let graph = &*context.graph;
    for step in steps {
        if step.action.adds_edge() {
            for end in step.ends {
                let Some(edges) = edges.get_mut(&end) else { continue };
                edges.push(step.ends);
            }
        } else if step.action == Action::RemoveVertex {
            for ends in edges.get_mut(&step.ends[0]).map(std::mem::take).unwrap_or_default() {
                if let Some(&far) = ends.iter().find(|&&end| graph.local(end).is_none()) {
                    visit(far, Step { action: Action::ClearEdge, ends, position: step.position });
                }
            }
        }
    }
}

struct Editor<'a, 'b> {
    context: &'a mut Context<'b>,
    delta: &'a mut Delta,
}

impl Editor<'_, '_> {
    /// Prefetches in two stages, so that the cache misses of the coming steps overlap.
    #[inline]
    fn prefetch(&self, later: Option<&Step>, soon: Option<&Step>) {
        let graph = &*self.context.graph;
        for (side, direction) in [(0, Forward), (1, Backward)] {
            if let Some(slot) = later.and_then(|step| graph.local(step.ends[side])) {
                graph.lists.prefetch_extent(graph.list(slot, direction));
            }
            if let Some(step) = soon
                && let Some(slot) = graph.local(step.ends[side])
            {
                graph.lists.prefetch_entry(graph.list(slot, direction), step.ends[1 - side]);
            }
        }
    }

    /// Applies a step. Returns `false` if it removes what is absent.
    #[inline]
    fn take(&mut self, step: &Step) -> bool {
        let [a, b] = step.ends;
        match step.action {
            Action::AddVertex => self.marks(a).is_declared = true,
            Action::RemoveVertex => return self.remove_vertex(a),
            action => {
                if self.context.graph.rules.keeps_vertices && action.adds_edge() {
                    for slot in step.ends.map(|end| self.context.graph.local(end)).into_iter().flatten() {
                        self.context.graph.marks[slot].is_declared = true;
                    }
                }
                let was_there = self.change_edge([a, b], action);
                if self.context.graph.rules.mirrored && a != b {
                    self.change_edge([b, a], action);
                }
                return was_there || matches!(action, Action::AddEdge(_) | Action::ClearEdge);
            }
        }
        true
    }

    fn marks(&mut self, vertex: Address) -> &mut Marks {
        let slot = self.context.graph.addressing.slot(vertex);
        self.delta.vacant.push(slot);
        &mut self.context.graph.marks[slot]
    }

    /// Applies an action to one edge, and tells whether what a removal names was there.
    #[inline]
    fn change_edge(&mut self, ends: [Address; 2], action: Action) -> bool {
        let rules = &self.context.graph.rules;
        match action {
            _ if rules.multigraph => self.edit_lines(ends, |lines| match action {
                Action::AddEdge(weight) => {
                    lines.add(weight);
                    true
                }
                Action::RemoveWeightedEdge(weight) => lines.remove(Some(weight)),
                Action::RemoveEdge => lines.remove(None),
                _ => {
                    lines.clear();
                    true
                }
            }),
            Action::AddEdge(weight) => self.set_edge(ends, Some(rules.link(weight))),
            _ => self.set_edge(ends, None),
        }
    }

    fn edit_lines(&mut self, ends: [Address; 2], edit: impl FnOnce(&mut Lines) -> bool) -> bool {
        let (link, rules) = (self.context.link(ends), self.context.graph.rules);
        let mut lines = self.context.graph.parallels.take(rules, ends, link);
        let was_doubled = lines.is_doubled();
        let outcome = edit(&mut lines);
        if lines.is_doubled() != was_doubled {
            self.delta.doubled.push((rules.key(ends), if was_doubled { -1 } else { 1 }));
        }
        self.set_edge(ends, lines.link());
        self.context.graph.parallels.put(ends, lines);
        outcome
    }

    fn remove_vertex(&mut self, vertex: Address) -> bool {
        let slot = self.context.graph.addressing.slot(vertex);
        let existed = self.context.graph.exists(slot);
        // From the last, so that no entry of its own lists has to move.
        for ends in self.context.edges_at(slot).into_iter().rev().chain([[vertex; 2]]) {
            self.change_edge(ends, Action::ClearEdge);
        }
        self.marks(vertex).is_declared = false;
        existed
    }

    /// Gives an edge a new state, and tells whether it was there.
    #[inline]
    fn set_edge(&mut self, ends: [Address; 2], link: Option<Link>) -> bool {
        if ends[0] == ends[1] {
            self.delta.loops.push(self.context.graph.addressing.slot(ends[0]));
            let own_loop = &mut self.marks(ends[0]).own_loop;
            return std::mem::replace(own_loop, link.map(|link| link.kind)).is_some();
        }
        let old = self.context.set_link(ends, link, &mut self.delta.vacant);
        let active =
            |link: Option<Link>| link.filter(|link| link.kind == Kind::Active).map(|link| link.weight);
        if active(old) != active(link) {
            let ends = self.context.graph.rules.key(ends);
            self.delta.edges.push(EdgeChange { ends, before: active(old), after: active(link) });
        }
        old.is_some()
    }
}
