//! Chosen components of a live labeling, as their vertices or as their sizes, under their labels or lasting ids.
//!
//! A repair gives each vertex the *tag* of its component, which need not be its label. Each [home] sums up its share of a
//! component, and the tag's [owner] adds up the shares and decides what is shown. So a new smallest vertex changes the
//! rows that are printed, and visits no other member.

mod home;
mod ids;
mod owner;
mod shares;
mod tag_map;

use std::collections::BTreeSet;

use tidegraph_engine::distributed::lasting::{Claim, Flow};

use self::home::Moved;
use self::ids::Ids;
pub use self::ids::{IdReport, Reporting};
use self::owner::{Candidate, Component, ShareChange};
use self::shares::Shares;
use self::tag_map::TagMap;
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
    /// Whether a label is a lasting id, and not the smallest vertex.
    pub stable_ids: bool,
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

/// The rule by which tags have owners.
#[derive(Clone, Copy)]
pub(crate) struct TagOwners {
    tags: Tags,
    workers: usize,
}

impl TagOwners {
    #[inline]
    pub fn of(self, tag: &Vertex) -> WorkerIndex {
        match tag.as_integer() {
            Some(number) if self.tags == Tags::Numbers => WorkerIndex((number % self.workers as u64) as u32),
            _ => worker_by_hash(tag, self.workers),
        }
    }
}

struct Channels {
    /// To homes: a vertex that comes from another with the tag that it had, and the label of a tag's members.
    handed_over: Channel<(Vertex, Vertex)>,
    labels: Channel<(Vertex, Option<Vertex>)>,
    /// To a tag's owner: its shares, where its members went, and where they came from.
    shares: Channel<ShareChange>,
    flows: Channel<(Vertex, Flow<Vertex, Vertex>)>,
    claims: Channel<Claim<Vertex>>,
    /// To the leader: the smallest vertex of a component that needs an id, with its owner and the number of the request.
    requests: Channel<(Vertex, WorkerIndex, u32)>,
    new_ids: Channel<(u32, u64)>,
    reports: Channel<IdReport>,
    /// To the leader: an owner's first candidate. To the owners that it concerns: the tag of the largest component.
    firsts: Channel<(WorkerIndex, Option<Box<Candidate>>)>,
    largest: Channel<Option<Vertex>>,
}

/// One worker's part in a selection.
pub(crate) struct Selected {
    selection: Selection,
    pub owners: TagOwners,
    pub reporting: Reporting,
    channels: Channels,
    /// As a home: its shares, the tags that this batch has given, and what those vertices were.
    shares: Shares,
    assigned: Vec<(Slot, Option<Vertex>)>,
    moved: Journal<Moved>,
    /// As an owner: its components.
    components: TagMap<Component>,
    ids: Option<Ids>,
    /// If the largest is wanted: its own candidates, the largest's tag if it may be its own, and the components that wait
    /// to hear of that, each with what it showed.
    candidates: BTreeSet<Candidate>,
    largest: Option<Vertex>,
    undecided: Vec<(u32, Option<(Vertex, u32)>)>,
    /// As the leader: each owner's first candidate.
    firsts: Vec<Option<Box<Candidate>>>,
}

impl Selected {
    pub fn new(mesh: &mut Mesh, selection: Selection, tags: Tags) -> Self {
        let channels = Channels {
            handed_over: Channel::new(mesh),
            labels: Channel::new(mesh),
            shares: Channel::new(mesh),
            flows: Channel::new(mesh),
            claims: Channel::new(mesh),
            requests: Channel::new(mesh),
            new_ids: Channel::new(mesh),
            reports: Channel::new(mesh),
            firsts: Channel::new(mesh),
            largest: Channel::new(mesh),
        };
        Self {
            selection,
            owners: TagOwners { tags, workers: mesh.workers().len() },
            reporting: Reporting::default(),
            channels,
            shares: Shares::default(),
            assigned: Vec::new(),
            moved: Journal::default(),
            components: TagMap::default(),
            ids: None,
            candidates: BTreeSet::new(),
            largest: None,
            undecided: Vec::new(),
            firsts: vec![None; mesh.workers().len()],
        }
    }

    pub fn has_stable_ids(&self) -> bool {
        self.selection.stable_ids
    }

    pub fn run(&mut self, mesh: &mut Mesh, graph: &LiveGraph, changes: &mut ChangeSender, stage: Stage) {
        match stage {
            Stage::Sum => self.sum(mesh, changes),
            Stage::Take => self.take_offers(mesh, changes),
            Stage::Number => self.number_new(mesh),
            Stage::Name => self.take_new_ids(mesh, changes),
            Stage::Rank => self.rank(mesh),
            Stage::Decide => self.decide_on_largest(mesh, changes),
            _ => self.show(mesh, graph, changes),
        }
    }

    /// The row that begins with a vertex, given the tag of its component, which this worker owns.
    pub fn row_of(&self, name: Vertex, tag: &Vertex) -> Option<Row> {
        let component = self.components.get(tag)?;
        let (label, size) = component.shown()?;
        if !self.selection.sizes {
            return Some(Row::Pair([name, label]));
        }
        // An id is no vertex, so it is found by any member.
        (self.selection.stable_ids || label == name).then(|| size_row((label, size)))
    }

    /// This worker's share of the rows.
    pub fn listing<'a>(&'a self, graph: &'a LiveGraph) -> Listing<'a> {
        if self.selection.sizes {
            let mut shown = Vec::from_iter(self.components.values.iter().filter_map(Component::shown));
            shown.sort_unstable();
            return Box::new(shown.into_iter().map(size_row));
        }
        let row = |slot| member_row(graph, slot, self.shares.of(slot)?.shown_as.clone());
        Box::new(graph.slots_by_name().into_iter().filter_map(row))
    }

    pub fn save(&self, states: &mut Vec<u8>) {
        save(
            states,
            &(&self.shares, &self.components, &self.candidates, &self.largest, &self.firsts, self.next_id()),
        );
    }

    pub fn restore(&mut self, states: &mut &[u8]) {
        let next: Option<u64>;
        (self.shares, self.components, self.candidates, self.largest, self.firsts, next) = restore(states);
        if let Some(next) = next {
            self.ids.get_or_insert_default().next = next;
        }
    }
}

fn size_row((label, size): (Vertex, u32)) -> Row {
    Row::Counted(label, size)
}

#[inline]
fn member_row(graph: &LiveGraph, slot: Slot, label: Option<Vertex>) -> Option<Row> {
    label.map(|label| Row::Pair([graph.names[slot].clone(), label]))
}
