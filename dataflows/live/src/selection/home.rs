//! A home's part in a selection: it moves its vertices between shares, tells the owners, and changes their rows.

use tidegraph_engine::distributed::lasting::Flow;

use super::owner::{Part, ShareChange};
use super::{Selected, member_row};
use crate::batch::changes::ChangeSender;
use crate::prelude::*;

/// What a vertex that has changed its share was before the batch.
pub(super) struct Moved {
    share: Option<u32>,
    shown_as: Option<Vertex>,
}

impl Selected {
    /// The tag of one of this home's vertices.
    pub fn tag_of(&self, slot: Slot) -> &Vertex {
        &self.shares.of(slot).expect("every vertex is in a component").tag
    }

    /// This home's members of a component.
    pub fn members(&self, tag: &Vertex) -> impl Iterator<Item = Slot> {
        self.shares.all.number(tag).into_iter().flat_map(|number| self.shares.ring(number))
    }

    /// Gives a vertex a tag, or none if it has gone. It gets at most one in a batch. [`sum_up`](Self::sum_up) follows.
    #[inline]
    pub fn assign(&mut self, slot: Slot, tag: Option<Vertex>) {
        self.assigned.push((slot, tag));
    }

    /// Takes the vertices whose loop may have changed.
    pub fn note_loops(&mut self, mesh: &mut Mesh, slots: &[Slot]) {
        if self.selection.cyclic && !slots.is_empty() {
            for &slot in slots {
                self.shares.touch(slot);
            }
            mesh.schedule(Stage::Collect);
        }
    }

    /// Tells a vertex's new home which component it was in, so that it counts as a member of its old id there.
    pub fn hand_over(&mut self, graph: &LiveGraph, slot: Slot, home: WorkerIndex) {
        if let Some(share) = self.shares.of(slot).filter(|_| self.selection.stable_ids) {
            self.channels.handed_over.push(home, (graph.names[slot].clone(), share.tag.clone()));
        }
    }

    pub fn end_handing_over(&mut self, mesh: &mut Mesh) {
        self.channels.handed_over.send(mesh, Stage::Collect);
    }

    /// Tells the owners of the shares that have changed, once all vertices have their tags.
    pub fn sum_up(&mut self, mesh: &mut Mesh, graph: &LiveGraph) {
        let mut assigned = std::mem::take(&mut self.assigned);
        let slot_at = |at: usize| assigned.get(at).map(|entry| entry.0);
        for (at, &(slot, _)) in assigned.iter().enumerate() {
            self.shares.prefetch_leaving(slot_at(at + 16), slot_at(at + 8));
            let share = self.shares.number_of(slot);
            self.moved.note(slot, || Moved {
                share,
                shown_as: share.and_then(|share| self.shares.all[share].shown_as.clone()),
            });
            self.shares.leave(slot);
        }
        self.shares.find_smallest(graph);

        let tag_at = |at: usize| assigned.get(at).and_then(|entry| entry.1.as_ref());
        let mut joining = Vec::with_capacity(assigned.len());
        for (at, (slot, tag)) in assigned.iter().enumerate() {
            self.shares.all.prefetch(tag_at(at + 16), tag_at(at + 8));
            joining.extend(tag.as_ref().map(|tag| (*slot, self.shares.open(tag))));
        }
        for (at, &(slot, share)) in joining.iter().enumerate() {
            if let Some(&(later, share)) = joining.get(at + 8) {
                self.shares.prefetch_joining(graph, share);
                prefetch(&graph.names, later.0 as usize);
            }
            self.shares.join(graph, slot, share);
        }
        assigned.clear();
        assigned.shrink_to(1 << 16);
        self.assigned = assigned;

        let handed_over = self.channels.handed_over.receive(mesh);
        if self.ids.is_some() {
            self.send_flows(mesh, graph, handed_over.into_iter().collect());
        }
        let Self { shares, channels, owners, .. } = self;
        shares.take_changed(graph, |share| {
            let name = |slot: Slot| graph.names.get(slot.0 as usize).map_or(0.into(), Vertex::clone);
            let has_loop = share.size == 1
                && self.selection.cyclic
                && graph.marks[share.least].own_loop == Some(Kind::Active);
            let change = ShareChange {
                tag: share.tag.clone(),
                part: Part {
                    home: mesh.me(),
                    size: share.size,
                    least: name(share.least),
                    has_loop,
                    is_new: false,
                },
                stayed: share.size - share.joined,
                least_stayed: name(if share.joined == 0 { share.least } else { share.least_stayed }),
            };
            channels.shares.push(owners.of(&share.tag), change);
        });
        channels.shares.send(mesh, Stage::Sum);
        if self.selection.sizes {
            self.moved.drain();
        } else if !self.moved.is_empty() {
            mesh.schedule(Stage::Show);
        }
    }

    /// Tells the owner of each component that vertices have left where they are now.
    fn send_flows(&mut self, mesh: &mut Mesh, graph: &LiveGraph, handed_over: HashMap<Vertex, Vertex>) {
        let Self { shares, channels, owners, moved, .. } = self;
        let mut moves = Vec::new();
        for &(slot, Moved { share, .. }) in moved.entries() {
            let Some(to) = shares.number_of(slot) else { continue };
            if let Some(from) = share {
                moves.push((u64::from(from) << 32 | u64::from(to), slot));
            } else if !handed_over.is_empty()
                && let Some(from) = handed_over.get(&graph.names[slot])
            {
                let flow =
                    Flow { to: shares.all[to].tag.clone(), members: 1, least: graph.names[slot].clone() };
                channels.flows.push(owners.of(from), (from.clone(), flow));
            }
        }
        moves.sort_unstable_by_key(|entry| entry.0);
        for group in moves.chunk_by(|a, b| a.0 == b.0) {
            let [from, to] =
                [group[0].0 >> 32, group[0].0].map(|number| shares.all[number as u32].tag.clone());
            let least = graph.names[graph.least(group.iter().map(|entry| entry.1))].clone();
            channels.flows.push(owners.of(&from), (from, Flow { to, members: group.len() as u32, least }));
        }
        channels.flows.send(mesh, Stage::Sum);
    }

    /// Shows the shares under the labels that their owners have sent, and changes the rows.
    pub(super) fn show(&mut self, mesh: &mut Mesh, graph: &LiveGraph, changes: &mut ChangeSender) {
        for (tag, label) in self.channels.labels.receive(mesh) {
            let number = self.shares.all.number(&tag).expect("its owner knows of the share");
            let old = std::mem::replace(&mut self.shares.all[number].shown_as, label.clone());
            if old != label && changes.is_on() && self.shares.all[number].size > 0 {
                for slot in self.shares.ring(number).filter(|&slot| !self.moved.has(slot)) {
                    changes.replace(
                        member_row(graph, slot, old.clone()),
                        member_row(graph, slot, label.clone()),
                    );
                }
            }
        }
        for (slot, Moved { shown_as: old, .. }) in self.moved.drain() {
            let new = self.shares.of(slot).and_then(|share| share.shown_as.clone());
            if new != old && changes.is_on() {
                changes.replace(member_row(graph, slot, old), member_row(graph, slot, new));
            }
        }
    }
}
