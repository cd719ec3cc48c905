//! Chosen components of a live labeling, as their vertices or as their sizes.
//!
//! A repair gives each vertex the *tag* of its component, which need not be its label. Each home sums up its share of a
//! component, and the tag's owner adds up the shares and decides what is shown. So a new smallest vertex changes the
//! rows that are printed, and visits no other member.

mod shares;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use self::shares::Shares;
use crate::batch::changes::ChangeSender;
use crate::prelude::*;

/// Which components are shown. The default is a row for every vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// A row of label and size for each, and not one for each of its vertices.
    pub sizes: bool,
    /// Only those of so many vertices or more.
    pub min_size: u64,
    /// Only those with a cycle: of several vertices, or with a loop.
    pub cyclic: bool,
    /// Of those, only the largest; of equals, the one with the smallest label.
    pub largest: bool,
}

/// What a maintainer's tags are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tags {
    Labels,
    /// Those of [`numbered_tag`].
    Numbers,
}

/// A tag that the worker who makes it owns.
#[inline]
pub(crate) fn numbered_tag(workers: usize, owner: WorkerIndex, number: u64) -> Vertex {
    (number * workers as u64 + u64::from(owner.0)).into()
}

/// A home's share of a component, as its owner knows it.
#[derive(Clone, Serialize, Deserialize)]
struct Part {
    home: WorkerIndex,
    size: u32,
    least: Vertex,
    /// Whether its smallest vertex has a loop. That matters only to a vertex that is alone.
    has_loop: bool,
}

/// A component that would be shown but for a larger one. The first in this order is the largest.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Candidate {
    size: Reverse<u32>,
    label: Vertex,
    tag: Vertex,
}

#[derive(Default)]
struct Component {
    parts: Vec<Part>,
    /// Its label and size, if it is a candidate.
    qualified: Option<(Vertex, u32)>,
    /// The same if it is shown.
    shown: Option<(Vertex, u32)>,
}

#[derive(Clone, Serialize, Deserialize)]
enum Message {
    /// To a tag's owner: a share has changed, or is gone if it has no size.
    Share(Vertex, Part),
    /// To the leader: an owner's first candidate.
    Best(WorkerIndex, Option<Box<Candidate>>),
    /// To a tag's owner: which component is now the largest, since that concerns one of its own.
    Largest(Option<Vertex>),
    /// To a home: the label under which the members of a tag are shown.
    Show(Vertex, Option<Vertex>),
}

/// One worker's part in a selection.
pub(crate) struct Selected {
    selection: Selection,
    tags: Tags,
    workers: usize,
    channel: Channel<Message>,
    /// As a home: its shares, and the labels under which the vertices that changed their share were shown.
    shares: Shares,
    moved: Journal<Option<Vertex>>,
    /// As an owner: its components by tag, and those that this batch has touched, each with the home of a new share.
    components: HashMap<Vertex, Component>,
    touched: Vec<(Vertex, Option<WorkerIndex>)>,
    /// If the largest is wanted: its own candidates, and the largest's tag if it may be its own.
    candidates: BTreeSet<Candidate>,
    largest: Option<Vertex>,
    /// As the leader: each owner's first candidate.
    firsts: Vec<Option<Box<Candidate>>>,
}

impl Selected {
    pub fn new(mesh: &mut Mesh, selection: Selection, tags: Tags) -> Self {
        Self {
            selection,
            tags,
            workers: mesh.workers().len(),
            channel: Channel::new(mesh),
            shares: Shares::default(),
            moved: Journal::default(),
            components: HashMap::default(),
            touched: Vec::new(),
            candidates: BTreeSet::new(),
            largest: None,
            firsts: vec![None; mesh.workers().len()],
        }
    }

    #[inline]
    pub fn owner(&self, tag: &Vertex) -> WorkerIndex {
        match tag.as_integer() {
            Some(number) if self.tags == Tags::Numbers => WorkerIndex((number % self.workers as u64) as u32),
            _ => worker_by_hash(tag, self.workers),
        }
    }

    /// The tag of one of this home's vertices.
    pub fn tag_of(&self, slot: Slot) -> &Vertex {
        &self.shares.of(slot).expect("every vertex is in a component").tag
    }

    /// The size that a component of this owner had before the batch.
    pub fn size_of(&self, tag: &Vertex) -> u32 {
        self.components.get(tag).map_or(0, |component| component.parts.iter().map(|part| part.size).sum())
    }

    /// Gives a vertex a tag, or none if it has gone. [`sum_up`](Self::sum_up) follows.
    #[inline]
    pub fn assign(&mut self, graph: &LiveGraph, slot: Slot, tag: Option<&Vertex>) {
        if !self.selection.sizes {
            self.moved.note(slot, || self.shares.of(slot).and_then(|share| share.shown_as.clone()));
        }
        self.shares.leave(slot);
        if let Some(tag) = tag {
            self.shares.join(graph, slot, tag);
        }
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

    /// Tells the owners of the shares that have changed, once all vertices have their tags.
    pub fn sum_up(&mut self, mesh: &mut Mesh, graph: &LiveGraph) {
        let mut changed = Vec::new();
        self.shares.take_changed(graph, |share| {
            let least = (share.size > 0).then_some(share.least);
            let part = Part {
                home: mesh.me(),
                size: share.size,
                least: least.map_or(0.into(), |least| graph.names[least].clone()),
                has_loop: least.is_some_and(|least| graph.marks[least].own_loop == Some(Kind::Active)),
            };
            changed.push((share.tag.clone(), part));
        });
        for (tag, part) in changed {
            self.channel.push(self.owner(&tag), Message::Share(tag, part));
        }
        self.channel.send(mesh, Stage::Sum);
        if !self.moved.is_empty() {
            mesh.schedule(Stage::Show);
        }
    }

    pub fn run(&mut self, mesh: &mut Mesh, graph: &LiveGraph, changes: &mut ChangeSender, stage: Stage) {
        let first_before = self.firsts.iter().flatten().min().map(|first| first.tag.clone());
        for message in self.channel.receive(mesh) {
            match message {
                Message::Share(tag, part) => self.take_share(tag, part),
                Message::Best(owner, candidate) => self.firsts[owner] = candidate,
                Message::Largest(tag) => {
                    let old = std::mem::replace(&mut self.largest, tag.clone());
                    self.touched.extend(old.into_iter().chain(tag).map(|tag| (tag, None)));
                }
                Message::Show(tag, label) => self.show(graph, changes, &tag, label),
            }
        }
        match stage {
            Stage::Sum => {
                self.qualify_touched();
                if self.selection.largest {
                    let first = self.candidates.first().cloned().map(Box::new);
                    self.channel.push(WorkerIndex::LEADER, Message::Best(mesh.me(), first));
                    self.channel.send(mesh, Stage::Rank);
                    mesh.schedule(Stage::Decide);
                } else {
                    self.decide(mesh, changes);
                }
            }
            Stage::Rank => {
                let first = self.firsts.iter().flatten().min().map(|first| first.tag.clone());
                if first != first_before {
                    for tag in first.iter().chain(&first_before) {
                        self.channel.push(self.owner(tag), Message::Largest(first.clone()));
                    }
                    self.channel.send(mesh, Stage::Decide);
                }
            }
            Stage::Decide => self.decide(mesh, changes),
            _ => {
                for (slot, old) in self.moved.drain() {
                    let new = self.shares.of(slot).and_then(|share| share.shown_as.clone());
                    if new != old {
                        changes.replace(member_row(graph, slot, old), member_row(graph, slot, new));
                    }
                }
            }
        }
    }

    fn take_share(&mut self, tag: Vertex, part: Part) {
        let parts = &mut self.components.entry(tag.clone()).or_default().parts;
        let known = parts.iter().position(|known| known.home == part.home);
        self.touched.push((tag, (known.is_none() && part.size > 0).then_some(part.home)));
        if let Some(at) = known {
            parts.swap_remove(at);
        }
        if part.size > 0 {
            parts.reserve_exact(1);
            parts.push(part);
        }
    }

    fn qualify_touched(&mut self) {
        let Selection { min_size, cyclic, largest, .. } = self.selection;
        for (tag, _) in &self.touched {
            let Component { parts, qualified, .. } =
                self.components.get_mut(tag).expect("it has had a share");
            let size: u32 = parts.iter().map(|part| part.size).sum();
            let has_cycle = size > 1 || parts.iter().any(|part| part.has_loop);
            let label = parts.iter().map(|part| &part.least).min();
            let new = label.filter(|_| u64::from(size) >= min_size && (has_cycle || !cyclic));
            let old = std::mem::replace(qualified, new.map(|label| (label.clone(), size)));
            if largest {
                let candidate = |(label, size)| Candidate { size: Reverse(size), label, tag: tag.clone() };
                if let Some(old) = old {
                    self.candidates.remove(&candidate(old));
                }
                self.candidates.extend(qualified.clone().map(candidate));
            }
        }
    }

    /// Shows and hides the components that were touched.
    fn decide(&mut self, mesh: &mut Mesh, changes: &mut ChangeSender) {
        for (tag, new_home) in std::mem::take(&mut self.touched) {
            let Some(component) = self.components.get_mut(&tag) else { continue };
            let is_shown = !self.selection.largest || self.largest.as_ref() == Some(&tag);
            let new = component.qualified.clone().filter(|_| is_shown);
            let old = std::mem::replace(&mut component.shown, new.clone());
            if self.selection.sizes {
                if old != new {
                    changes.replace(old.map(size_row), new.map(size_row));
                }
            } else {
                let [old, new] = [old, new].map(|shown| shown.map(|(label, _)| label));
                for &Part { home, .. } in &component.parts {
                    if old != new || new.is_some() && Some(home) == new_home {
                        self.channel.push(home, Message::Show(tag.clone(), new.clone()));
                    }
                }
            }
            if component.parts.is_empty() {
                self.components.remove(&tag);
            }
        }
        self.channel.send(mesh, Stage::Show);
    }

    /// Shows a share under a label. The members that have just joined it have their rows changed afterwards.
    fn show(&mut self, graph: &LiveGraph, changes: &mut ChangeSender, tag: &Vertex, label: Option<Vertex>) {
        let old = std::mem::replace(&mut self.shares.with_tag(tag).shown_as, label.clone());
        if old != label && changes.is_on() {
            for slot in self.shares.members(tag).filter(|&slot| !self.moved.has(slot)) {
                changes.replace(member_row(graph, slot, old.clone()), member_row(graph, slot, label.clone()));
            }
        }
    }

    /// The row that begins with a vertex, given the tag of its component, which this worker owns.
    pub fn row_of(&self, name: Vertex, tag: &Vertex) -> Option<Row> {
        let (label, size) = self.components[tag].shown.clone()?;
        if self.selection.sizes {
            (label == name).then(|| size_row((label, size)))
        } else {
            Some(Row::Pair([name, label]))
        }
    }

    /// This worker's share of the rows.
    pub fn listing<'a>(&'a self, graph: &'a LiveGraph) -> Listing<'a> {
        if self.selection.sizes {
            let shown = self.components.values().filter_map(|component| component.shown.clone());
            let mut shown = Vec::from_iter(shown);
            shown.sort_unstable();
            return Box::new(shown.into_iter().map(size_row));
        }
        let row = |slot| member_row(graph, slot, self.shares.of(slot)?.shown_as.clone());
        Box::new(graph.slots_by_name().into_iter().filter_map(row))
    }
}

fn size_row((label, size): (Vertex, u32)) -> Row {
    Row::Counted(label, size)
}

fn member_row(graph: &LiveGraph, slot: Slot, label: Option<Vertex>) -> Option<Row> {
    label.map(|label| Row::Pair([graph.names[slot].clone(), label]))
}
