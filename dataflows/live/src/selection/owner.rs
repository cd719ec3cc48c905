//! An owner's part in a selection: it adds up the shares of its components, and decides which are shown.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::{Selected, size_row};
use crate::batch::changes::ChangeSender;
use crate::prelude::*;

/// A home's share of a component, as its owner knows it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Part {
    pub home: WorkerIndex,
    pub size: u32,
    pub least: Vertex,
    /// Whether it is one vertex, and that has a loop.
    pub has_loop: bool,
    /// Whether its home has yet to hear the label.
    pub is_new: bool,
}

/// A share that has changed, or is gone if it has no size.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ShareChange {
    pub tag: Vertex,
    pub part: Part,
    /// Its members that were in it before the batch, and the smallest of them if there are any.
    pub stayed: u32,
    pub least_stayed: Vertex,
}

/// A component that would be shown but for a larger one. The first in this order is the largest.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Candidate {
    size: Reverse<u32>,
    label: Vertex,
    tag: Vertex,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Component {
    pub tag: Vertex,
    /// None once it has ended.
    pub parts: SmallVec<[Part; 1]>,
    /// Its lasting id, or 0.
    pub id: u64,
    /// Its label and size when it was last looked at, and whether it was a candidate and was shown then.
    label: Vertex,
    size: u32,
    is_qualified: bool,
    is_shown: bool,
}

impl Component {
    #[inline]
    pub fn size(&self) -> u32 {
        self.parts.iter().map(|part| part.size).sum()
    }

    #[inline]
    pub fn least(&self) -> Option<&Vertex> {
        self.parts.iter().map(|part| &part.least).min()
    }

    /// Its label and size, if it is shown.
    #[inline]
    pub fn shown(&self) -> Option<(Vertex, u32)> {
        self.is_shown.then(|| (self.label.clone(), self.size))
    }

    fn candidate(&self) -> Option<Candidate> {
        self.is_qualified.then(|| Candidate {
            size: Reverse(self.size),
            label: self.label.clone(),
            tag: self.tag.clone(),
        })
    }

    #[inline]
    fn replace_part(&mut self, mut part: Part) {
        let known = self.parts.iter().position(|known| known.home == part.home);
        part.is_new = known.is_none_or(|at| self.parts.swap_remove(at).is_new);
        if part.size > 0 {
            self.parts.push(part);
        }
    }
}

impl Selected {
    /// The size that a component of this owner had before the batch.
    #[inline]
    pub fn size_of(&self, tag: &Vertex) -> u32 {
        self.components.get(tag).map_or(0, Component::size)
    }

    /// The homes of a component of this owner's.
    pub fn homes_of(&self, tag: &Vertex) -> impl Iterator<Item = WorkerIndex> {
        self.components.get(tag).into_iter().flat_map(|component| &component.parts).map(|part| part.home)
    }

    /// Takes the shares that have changed. Their components are then looked at, unless they must first get their ids.
    pub(super) fn sum(&mut self, mesh: &mut Mesh, changes: &mut ChangeSender) {
        let shares = self.channels.shares.receive(mesh);
        let tag_at = |at: usize| shares.get(at).map(|share| &share.tag);
        let mut numbered = Vec::with_capacity(shares.len());
        for (at, ShareChange { tag, .. }) in shares.iter().enumerate() {
            self.components.prefetch(tag_at(at + 16), tag_at(at + 8));
            let new = || Component {
                tag: tag.clone(),
                parts: SmallVec::new(),
                id: 0,
                label: 0.into(),
                size: 0,
                is_qualified: false,
                is_shown: false,
            };
            numbered.push((self.components.number_or(tag, new), at as u32));
        }
        numbered.sort_unstable();
        let mut flows = self.flows_by_component(mesh);
        for group in numbered.chunk_by(|a, b| a.0 == b.0) {
            let (number, changed) = (group[0].0, group.iter().map(|entry| &shares[entry.1 as usize]));
            if self.ids.is_some() {
                self.offer_id(number, changed.clone(), &mut flows);
            }
            for share in changed {
                self.components[number].replace_part(share.part.clone());
            }
            if self.selection.stable_ids && !self.components[number].parts.is_empty() {
                self.await_id(number);
            } else {
                self.look_at(number, changes);
            }
        }
        self.send_claims(mesh);
        self.end_looking(mesh);
    }

    /// Gives a component its label and size. Unless only the largest is wanted, that decides whether it is shown.
    #[inline]
    pub(super) fn look_at(&mut self, number: u32, changes: &mut ChangeSender) {
        let Selection { min_size, cyclic, largest, stable_ids, .. } = self.selection;
        let component = &mut self.components[number];
        let old = component.shown();
        if let Some(candidate) = component.candidate().filter(|_| largest) {
            self.candidates.remove(&candidate);
        }
        component.size = component.size();
        component.label =
            if stable_ids { component.id.into() } else { component.least().map_or(0.into(), Vertex::clone) };
        let has_cycle = component.size > 1 || component.parts.iter().any(|part| part.has_loop);
        component.is_qualified = u64::from(component.size) >= min_size.max(1) && (has_cycle || !cyclic);
        if largest {
            self.candidates.extend(component.candidate());
            self.undecided.push((number, old));
        } else {
            self.decide(number, old, changes);
        }
    }

    /// Sends on what has come of the components that were looked at in this superstep.
    pub(super) fn end_looking(&mut self, mesh: &mut Mesh) {
        if !self.undecided.is_empty() {
            let first = self.candidates.first().cloned().map(Box::new);
            self.channels.firsts.push(WorkerIndex::LEADER, (mesh.me(), first));
            self.channels.firsts.send(mesh, Stage::Rank);
            mesh.schedule(Stage::Decide);
        }
        self.channels.labels.send(mesh, Stage::Show);
    }

    /// Tells the owners of the largest component and of the one that was, if those differ. Only the leader does this.
    pub(super) fn rank(&mut self, mesh: &mut Mesh) {
        let largest =
            |firsts: &[Option<Box<Candidate>>]| firsts.iter().flatten().min().map(|first| first.tag.clone());
        let old = largest(&self.firsts);
        for (owner, candidate) in self.channels.firsts.receive(mesh) {
            self.firsts[owner] = candidate;
        }
        let new = largest(&self.firsts);
        for tag in new.iter().chain(&old).filter(|_| new != old) {
            self.channels.largest.push(self.owners.of(tag), new.clone());
        }
        self.channels.largest.send(mesh, Stage::Decide);
    }

    /// Shows the largest component and hides the others, among those that were looked at and those that it concerns.
    pub(super) fn decide_on_largest(&mut self, mesh: &mut Mesh, changes: &mut ChangeSender) {
        let mut undecided = std::mem::take(&mut self.undecided);
        for new in self.channels.largest.receive(mesh) {
            let old = std::mem::replace(&mut self.largest, new.clone());
            let concerned = old.iter().chain(&new).filter_map(|tag| self.components.number(tag));
            undecided.extend(concerned.map(|number| (number, self.components[number].shown())));
        }
        // Only a component's first entry has what it showed before the batch.
        undecided.sort_by_key(|entry| entry.0);
        undecided.dedup_by_key(|entry| entry.0);
        for (number, old) in undecided {
            self.decide(number, old, changes);
        }
        self.channels.labels.send(mesh, Stage::Show);
    }

    /// Shows or hides a component, given the label and size that it showed.
    #[inline]
    fn decide(&mut self, number: u32, old: Option<(Vertex, u32)>, changes: &mut ChangeSender) {
        let component = &mut self.components[number];
        let is_wanted = !self.selection.largest || self.largest.as_ref() == Some(&component.tag);
        component.is_shown = component.is_qualified && is_wanted;
        let new = component.shown();
        if self.selection.sizes {
            if old != new {
                changes.replace(old.map(size_row), new.map(size_row));
            }
        } else {
            let [old, new] = [old, new].map(|shown| shown.map(|(label, _)| label));
            for Part { home, is_new, .. } in &mut component.parts {
                if std::mem::take(is_new) && new.is_some() || old != new {
                    self.channels.labels.push(*home, (component.tag.clone(), new.clone()));
                }
            }
        }
        if component.parts.is_empty() {
            let tag = component.tag.clone();
            self.components.remove(&tag, number);
        }
    }
}
