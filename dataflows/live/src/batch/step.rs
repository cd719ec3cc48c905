//! Steps, which are updates between the slots of one home, and their execution.

use crate::graph::parallel::Lines;
use crate::prelude::*;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Action {
    AddEdge(f64),
    RemoveEdge,
    RemoveWeightedEdge(f64),
    AddVertex,
    RemoveVertex,
}

impl Action {
    #[inline]
    pub fn of(update: &Update) -> Self {
        match *update {
            // Adding zero turns -0 into 0, so that equal weights tie.
            Update::AddEdge(_, _, weight) => Self::AddEdge(weight + 0.0),
            Update::RemoveEdge(..) => Self::RemoveEdge,
            Update::RemoveWeightedEdge(_, _, weight) => Self::RemoveWeightedEdge(weight + 0.0),
            Update::AddVertex(_) => Self::AddVertex,
            Update::RemoveVertex(_) => Self::RemoveVertex,
            _ => unreachable!("the engine is of this crate's version"),
        }
    }
}

/// An update as its home gets it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Step {
    pub action: Action,
    pub ends: [Slot; 2],
    /// Its place in the batch.
    pub position: usize,
}

/// Applies steps to a home's graph, and tells its maintainer what they change.
pub(crate) struct Executor<'a> {
    pub context: Context<'a>,
    pub maintainer: &'a mut dyn Maintain,
    pub step: usize,
    /// The vertices that were removed, and may have been added again.
    pub removed: Vec<Slot>,
    pub short_cycles: Vec<RowChange>,
}

impl Executor<'_> {
    /// Prefetches the lists of the coming steps, so that their cache misses overlap.
    #[inline]
    pub fn prefetch(&self, coming: &[Step]) {
        for side in 0..2 {
            let end = |ahead: usize| coming.get(ahead).map(|step| step.ends[side]);
            self.context.prefetch(end(8), end(4));
        }
    }

    /// Applies a step. Returns `false` if it removes what is absent.
    pub fn take(&mut self, step: &Step) -> bool {
        let [a, b] = step.ends;
        match step.action {
            Action::AddVertex => self.mark(a, |marks| marks.is_declared = true),
            Action::RemoveVertex => return self.remove_vertex(a),
            action => {
                let was_there = self.change_edge([a, b], action);
                if self.context.graph.rules.mirrored && a != b {
                    self.change_edge([b, a], action);
                }
                return was_there || matches!(action, Action::AddEdge(_));
            }
        }
        true
    }

    /// Applies an action to one edge, and tells whether what a removal names was there.
    #[inline]
    fn change_edge(&mut self, ends: [Slot; 2], action: Action) -> bool {
        let rules = &self.context.graph.rules;
        match action {
            _ if rules.multigraph => self.edit_lines(ends, |lines| match action {
                Action::AddEdge(weight) => {
                    lines.add(weight);
                    true
                }
                Action::RemoveWeightedEdge(weight) => lines.remove(Some(weight)),
                _ => lines.remove(None),
            }),
            Action::AddEdge(weight) => self.set_edge(ends, Some(rules.link(weight))),
            _ => self.set_edge(ends, None),
        }
    }

    fn edit_lines<T>(&mut self, ends: [Slot; 2], edit: impl FnOnce(&mut Lines) -> T) -> T {
        let link = self.context.link(ends);
        let mut lines = self.context.graph.parallels.take(self.context.graph.rules, ends, link);
        let was_doubled = lines.is_doubled();
        let outcome = edit(&mut lines);
        self.note_short_cycle(ends, [was_doubled, lines.is_doubled()]);
        self.set_edge(ends, lines.link());
        self.context.graph.parallels.put(ends, lines);
        outcome
    }

    fn note_short_cycle(&mut self, ends: [Slot; 2], [was_one, is_one]: [bool; 2]) {
        if was_one != is_one {
            self.short_cycles.push((self.context.graph.row_of_edge(ends), if is_one { 1 } else { -1 }));
        }
    }

    fn remove_vertex(&mut self, slot: Slot) -> bool {
        let existed = self.context.graph.exists(slot);
        // From the last, so that no entry of its own lists has to move.
        for ends in self.context.edges_at(slot).into_iter().rev().chain([[slot; 2]]) {
            if self.context.graph.rules.multigraph {
                self.edit_lines(ends, Lines::clear);
            } else {
                self.set_edge(ends, None);
            }
        }
        self.mark(slot, |marks| marks.is_declared = false);
        existed
    }

    fn set_loop(&mut self, slot: Slot, kind: Option<Kind>) -> bool {
        let before = self.context.graph.marks[slot].own_loop;
        self.mark(slot, |marks| marks.own_loop = kind);
        self.note_short_cycle([slot; 2], [before, kind].map(|kind| kind == Some(Kind::Active)));
        before.is_some()
    }

    fn mark(&mut self, slot: Slot, change: impl FnOnce(&mut Marks)) {
        let existed = self.context.graph.exists(slot);
        change(&mut self.context.graph.marks[slot]);
        match (existed, self.context.graph.exists(slot)) {
            (false, true) => self.added(slot),
            (true, false) => self.removed(slot),
            _ => {}
        }
    }

    fn added(&mut self, slot: Slot) {
        self.context.graph.vertices += 1;
        self.maintainer.vertex_added(&mut self.context, slot);
    }

    fn removed(&mut self, slot: Slot) {
        self.context.graph.vertices -= 1;
        self.maintainer.vertex_removed(&mut self.context, slot);
        self.removed.push(slot);
    }

    /// Gives an edge a new state, and tells whether it was there.
    #[inline]
    fn set_edge(&mut self, ends: [Slot; 2], link: Option<Link>) -> bool {
        if ends[0] == ends[1] {
            return self.set_loop(ends[0], link.map(|link| link.kind));
        }
        for end in ends {
            if link.is_some() && !self.context.graph.exists(end) {
                self.added(end);
            }
        }
        let old = self.context.set_link(ends, link);
        let active =
            |link: Option<Link>| link.filter(|link| link.kind == Kind::Active).map(|link| link.weight);
        let change = EdgeChange { ends, before: active(old), after: active(link) };
        if change.before != change.after {
            self.context.graph.edges += u64::from(change.after.is_some());
            self.context.graph.edges -= u64::from(change.before.is_some());
            self.maintainer.edge_changed(&mut self.context, change, self.step);
        }
        for end in ends {
            if old.is_some() && !self.context.graph.exists(end) {
                self.removed(end);
            }
        }
        old.is_some()
    }
}
