//! A change to a graph, between the slots of one worker.

use serde::{Deserialize, Serialize};
use tidegraph_engine::pregel::Slot;
use tidegraph_engine::rows::{RowChange, Update};

use crate::batch::home::Maintain;
use crate::graph::parallel::Lines;
use crate::graph::site::Site;
use crate::graph::{EdgeChange, Kind, Link, Marks};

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

/// A home in the middle of some steps.
pub(crate) struct Stepping<'a> {
    pub site: Site<'a>,
    pub maintainer: &'a mut dyn Maintain,
    pub step: usize,
    /// The vertices that have gone, and may have come back.
    pub went: Vec<Slot>,
    pub short_cycles: Vec<RowChange>,
}

impl Stepping<'_> {
    /// Steps are at unrelated places, so their cache misses can overlap.
    #[inline]
    pub fn prefetch(&self, coming: &[Step]) {
        for side in 0..2 {
            let end = |ahead: usize| coming.get(ahead).map(|step| step.ends[side]);
            self.site.prefetch(end(8), end(4));
        }
    }

    /// Tells whether what the step removes was there.
    pub fn take(&mut self, step: &Step) -> bool {
        let [a, b] = step.ends;
        match step.action {
            Action::AddVertex => self.mark(a, |marks| marks.is_declared = true),
            Action::RemoveVertex => return self.remove_vertex(a),
            action => {
                let was_there = self.change_edge([a, b], action);
                if self.site.graph.rules.mirrored && a != b {
                    self.change_edge([b, a], action);
                }
                return was_there || matches!(action, Action::AddEdge(_));
            }
        }
        true
    }

    /// Tells whether what a removal names was there.
    #[inline]
    fn change_edge(&mut self, ends: [Slot; 2], action: Action) -> bool {
        let rules = &self.site.graph.rules;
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
        let link = self.site.link(ends);
        let mut lines = self.site.graph.parallels.take(self.site.graph.rules, ends, link);
        let was_doubled = lines.is_doubled();
        let outcome = edit(&mut lines);
        self.note_short_cycle(ends, [was_doubled, lines.is_doubled()]);
        self.set_edge(ends, lines.link());
        self.site.graph.parallels.put(ends, lines);
        outcome
    }

    fn note_short_cycle(&mut self, ends: [Slot; 2], [was_one, is_one]: [bool; 2]) {
        if was_one != is_one {
            self.short_cycles.push((self.site.graph.row_of_edge(ends), if is_one { 1 } else { -1 }));
        }
    }

    fn remove_vertex(&mut self, slot: Slot) -> bool {
        let existed = self.site.graph.exists(slot);
        // From the last, so that no entry of its own lists has to move.
        for ends in self.site.edges_at(slot).into_iter().rev().chain([[slot; 2]]) {
            if self.site.graph.rules.multigraph {
                self.edit_lines(ends, Lines::clear);
            } else {
                self.set_edge(ends, None);
            }
        }
        self.mark(slot, |marks| marks.is_declared = false);
        existed
    }

    fn set_loop(&mut self, slot: Slot, kind: Option<Kind>) -> bool {
        let before = self.site.graph.marks[slot].own_loop;
        self.mark(slot, |marks| marks.own_loop = kind);
        self.note_short_cycle([slot; 2], [before, kind].map(|kind| kind == Some(Kind::Active)));
        before.is_some()
    }

    fn mark(&mut self, slot: Slot, change: impl FnOnce(&mut Marks)) {
        let existed = self.site.graph.exists(slot);
        change(&mut self.site.graph.marks[slot]);
        match (existed, self.site.graph.exists(slot)) {
            (false, true) => self.came(slot),
            (true, false) => self.went(slot),
            _ => {}
        }
    }

    fn came(&mut self, slot: Slot) {
        self.site.graph.vertices += 1;
        self.maintainer.vertex_came(&mut self.site, slot);
    }

    fn went(&mut self, slot: Slot) {
        self.site.graph.vertices -= 1;
        self.maintainer.vertex_went(&mut self.site, slot);
        self.went.push(slot);
    }

    /// Tells whether the edge was there.
    #[inline]
    fn set_edge(&mut self, ends: [Slot; 2], link: Option<Link>) -> bool {
        if ends[0] == ends[1] {
            return self.set_loop(ends[0], link.map(|link| link.kind));
        }
        for end in ends {
            if link.is_some() && !self.site.graph.exists(end) {
                self.came(end);
            }
        }
        let old = self.site.set_link(ends, link);
        let active =
            |link: Option<Link>| link.filter(|link| link.kind == Kind::Active).map(|link| link.weight);
        let change = EdgeChange { ends, before: active(old), after: active(link) };
        if change.before != change.after {
            self.site.graph.edges += u64::from(change.after.is_some());
            self.site.graph.edges -= u64::from(change.before.is_some());
            self.maintainer.edge_changed(&mut self.site, change, self.step);
        }
        for end in ends {
            if old.is_some() && !self.site.graph.exists(end) {
                self.went(end);
            }
        }
        old.is_some()
    }
}
