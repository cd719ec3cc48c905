//! Connected components, repaired round each change in O(m) at worst.
//!
//! Each component has a spanning tree in which a vertex's level is above its parent's. An edge that comes inside a
//! component, or goes from outside the tree, costs O(1). A vertex that loses its parent searches for any vertex of a
//! lower level: that is none of its descendants, so it leads to the root. A second search from the parent ends the
//! first if the parent's side is the smaller. Vertices are visited otherwise only if their label changes, or
//! where only sizes are shown, if they are on the smaller side of a join or a split.

mod sizes;

use tidegraph_algorithms::cc::{Algorithm, Options};
use tidegraph_differential::cc as differential;

use self::sizes::{Group, Sizes};
use crate::prelude::*;

/// Keeps the labels current: by the differential form if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options, selection: Selection) -> Maintainer {
    let labels = match options.algorithm {
        Algorithm::Differential => pure::maintainer(mesh, differential::live),
        _ if selection.sizes => {
            let sizes = Some(Sizes::new(selection.min_size));
            let sizes = Components { sizes, ..Components::default() }.into_maintainer();
            return if selection.largest { selection.of(sizes) } else { sizes };
        }
        _ => Components::default().into_maintainer(),
    };
    selection.of(labels)
}

#[derive(Clone, Copy)]
struct Member {
    /// The component's smallest vertex, or where sizes are shown, its group.
    label: Slot,
    parent: Slot,
    level: u64,
}

const ABSENT: Member = Member { label: NO_SLOT, parent: NO_SLOT, level: 0 };

#[derive(Default)]
struct Components {
    members: Vec<Member>,
    searches: [Search; 2],
    path: Vec<Slot>,
    sizes: Option<Sizes>,
}

impl Repair for Components {
    const COST: Cost = Cost { per_vertex: 24, per_edge: 2 };

    fn grow(&mut self, slots: usize) {
        self.members.resize(slots, ABSENT);
    }

    fn vertex_added(&mut self, context: &mut Context, slot: Slot) {
        let mut label = slot;
        match &mut self.sizes {
            Some(sizes) => label = sizes.add(context, Group { least: slot, size: 1 }),
            None => context.add_row(Row::Pair([slot, slot])),
        }
        self.members[slot] = Member { label, ..ABSENT };
    }

    fn vertex_removed(&mut self, context: &mut Context, slot: Slot) {
        match &mut self.sizes {
            Some(sizes) => sizes.remove(context, self.members[slot].label),
            None => context.remove_row(Row::Pair([slot, slot])),
        }
        self.members[slot] = ABSENT;
    }

    fn repair(&mut self, context: &mut Context, change: EdgeChange) -> Attempt {
        let [a, b] = change.ends;
        if change.after.is_some() {
            self.join(context, [a, b])
        } else if self.members[a].parent == b {
            self.reconnect(context, [a, b])
        } else if self.members[b].parent == a {
            self.reconnect(context, [b, a])
        } else {
            Ok(())
        }
    }

    fn solve(&mut self, context: &mut Context, role: Role) {
        if role == Role::Help {
            return;
        }
        self.members.fill(ABSENT);
        self.sizes = self.sizes.as_ref().map(|old| Sizes::new(old.min_size));
        let mut queue = Vec::new();
        for root in context.graph.slots_by_name() {
            if self.members[root].label != NO_SLOT {
                continue;
            }
            let label = self.sizes.as_ref().map_or(root, Sizes::next_id);
            self.members[root].label = label;
            queue.clear();
            queue.push(root);
            let mut next = 0;
            while let Some(&parent) = queue.get(next) {
                next += 1;
                context.fetch_ahead(Forward, parent, queue[next..].iter().copied());
                let level = self.members[parent].level + context.graph.tuning.level_gap;
                for &child in context.neighbors(parent, Forward) {
                    if self.members[child].label == NO_SLOT {
                        self.members[child] = Member { label, parent, level };
                        queue.push(child);
                    }
                }
            }
            if let Some(sizes) = &mut self.sizes {
                sizes.add_silently(Group { least: root, size: queue.len() as u32 });
            }
        }
    }

    fn rows(&self, _: &LiveGraph, rows: &mut Vec<Row<Slot>>) {
        if let Some(sizes) = &self.sizes {
            return rows.extend(sizes.rows());
        }
        let present = (0..).map(Slot).zip(&self.members).filter(|(_, member)| member.label != NO_SLOT);
        rows.extend(present.map(|(slot, member)| Row::Pair([slot, member.label])));
    }

    fn rows_of(&self, _: &mut Context, slot: Slot) -> Vec<Row<Slot>> {
        let label = self.members[slot].label;
        match &self.sizes {
            Some(sizes) => Vec::from_iter(sizes.row(sizes.group(label)).filter(|row| *row.first() == slot)),
            None => vec![Row::Pair([slot, label])],
        }
    }
}

impl Components {
    /// Repairs after an edge is added, by hanging one tree under the other. That is the side with the larger label,
    /// which must be visited for its rows anyway, or where only sizes are shown the smaller side.
    fn join(&mut self, context: &mut Context, ends: [Slot; 2]) -> Attempt {
        let labels = ends.map(|end| self.members[end].label);
        if labels[0] == labels[1] {
            return Ok(());
        }
        let first_stays = match &self.sizes {
            Some(sizes) => sizes.group(labels[0]).size >= sizes.group(labels[1]).size,
            None => context.graph.in_order(labels) == labels,
        };
        let [parent, child] = if first_stays { ends } else { [ends[1], ends[0]] };
        let Member { label, level, .. } = self.members[parent];
        if level > u64::MAX / 2 {
            return Err(OverBudget);
        }
        self.searches[0].flood(context, child, |slot| self.members[slot].label != label)?;
        self.build_tree(context, parent, level + context.graph.tuning.level_gap);
        if let Some(sizes) = &mut self.sizes {
            sizes.merge(context, [self.members[child].label, label], &self.searches[0].found.slots);
        }
        self.relabel(context, 0, label);
        Ok(())
    }

    /// Makes a tree of what the first search has found, under a parent or as a root.
    fn build_tree(&mut self, context: &Context, parent: Slot, level: u64) {
        let (search, gap) = (&self.searches[0], context.graph.tuning.level_gap);
        let start = search.found.slots[0];
        self.members[start] = Member { parent, level, ..self.members[start] };
        for &slot in &search.found.slots[1..] {
            let parent = search.tag(slot).expect("it was found");
            self.members[slot] =
                Member { parent, level: self.members[parent].level + gap, ..self.members[slot] };
        }
    }

    fn relabel(&mut self, context: &mut Context, side: usize, label: Slot) {
        for &slot in &self.searches[side].found.slots {
            if self.sizes.is_none() {
                context.remove_row(Row::Pair([slot, self.members[slot].label]));
                context.add_row(Row::Pair([slot, label]));
            }
            self.members[slot].label = label;
        }
    }

    /// Repairs after a tree edge is removed: finds a replacement path, or splits the component.
    fn reconnect(&mut self, context: &mut Context, ends @ [child, parent]: [Slot; 2]) -> Attempt {
        self.members[child].parent = NO_SLOT;
        let level = self.members[child].level;
        self.searches[0].start(context, child);
        self.searches[1].start(context, parent);
        let mut side = 0;
        let meeting = loop {
            let (search, other) = sides(&mut self.searches, side);
            let visit = |edge: ScannedEdge| {
                let is_way_up = side == 0 && self.members[edge.to].level < level;
                let has_met = is_way_up || other.found.contains(edge.to);
                if has_met { Control::Stop } else { Control::Follow(edge.from) }
            };
            match search.turn(context, Forward, visit)? {
                Turn::Taken => side = 1 - side,
                Turn::Stopped(edge) if side == 0 => break [edge.from, edge.to],
                Turn::Stopped(edge) => break [edge.to, edge.from],
                Turn::Exhausted => return self.split(context, side, ends[1 - side]),
            }
        };

        // The path from the child ends at its first vertex of a lower level, which is the parent at the latest.
        self.path.clear();
        self.path.extend(self.searches[0].path_from(meeting[0]));
        self.path.reverse();
        let mut above = NO_SLOT;
        for slot in self.searches[1].path_from(meeting[1]) {
            above = slot;
            if self.members[slot].level < level {
                break;
            }
            self.path.push(slot);
        }
        // Its vertices get levels up to the child's own. None rises, so each stays below its children.
        let step = (level - self.members[above].level) / self.path.len() as u64;
        if step == 0 {
            self.searches[0].flood(context, child, |_| true)?;
            self.build_tree(context, NO_SLOT, 0);
            return Ok(());
        }
        for &slot in self.path.iter().rev() {
            self.members[slot] =
                Member { parent: above, level: self.members[above].level + step, ..self.members[slot] };
            above = slot;
        }
        Ok(())
    }

    /// Splits a component of which the search on one side has found a whole part. The part without the old label gets
    /// its own.
    fn split(&mut self, context: &mut Context, mut side: usize, other_end: Slot) -> Attempt {
        if self.sizes.is_some() {
            return self.split_group(context, side, other_end);
        }
        if self.searches[side].found.contains(self.members[other_end].label) {
            side = 1 - side;
            self.searches[side].flood(context, other_end, |_| true)?;
        }
        let label = context.graph.least(self.searches[side].found.slots.iter().copied());
        self.relabel(context, side, label);
        Ok(())
    }

    /// As [`split`](Self::split). The part that was found becomes a new group, whichever has the smallest vertex.
    fn split_group(&mut self, context: &mut Context, side: usize, other_end: Slot) -> Attempt {
        let sizes = self.sizes.as_mut().expect("sizes are shown");
        let id = self.members[other_end].label;
        let (other, found) = sides(&mut self.searches, 1 - side);
        let whole = sizes.group(id);
        let mut least = Some(whole.least).filter(|&least| !found.found.contains(least));
        if least.is_none() && !sizes.is_large(context.graph, id) {
            other.flood(context, other_end, |_| true)?;
            least = Some(context.graph.least(other.found.slots.iter().copied()));
        }
        let leaving = &found.found.slots;
        let part = Group { least: context.graph.least(leaving.iter().copied()), size: leaving.len() as u32 };
        let new_id = sizes.add(context, part);
        for &slot in leaving {
            self.members[slot].label = new_id;
        }
        let least =
            least.unwrap_or_else(|| sizes.least_of(context.graph, id, |slot| self.members[slot].label == id));
        sizes.set(context, id, Group { least, size: whole.size - part.size });
        Ok(())
    }
}
