//! Takes each update from the worker that read it to the homes of its ends.
//!
//! An update visits the owner of each of its names, who fills in the place. A name without one gets its place on a
//! later visit, beside the other end. The update then goes to each end's home as a step.

use tidegraph_differential::coloring::hashed_priority;

use crate::batch::directory::Directory;
use crate::graph::edit::{Action, Step};
use crate::prelude::*;

/// The place of an end that its owner has not seen yet, and of one that it does not know.
const UNSEEN: Place = Place { home: WorkerIndex(u32::MAX), slot: Slot(0) };
const UNKNOWN: Place = Place { home: WorkerIndex(u32::MAX), slot: Slot(1) };

/// The updates whose lookups overlap, and those that a worker reads before it passes them on.
const RUN: usize = 32;
const HELD: usize = 8 * RUN;

/// An update on its way.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Routed {
    names: [Vertex; 2],
    places: [Place; 2],
    action: Action,
    position: u64,
    /// Whether the components of its batch have moved already.
    is_retry: bool,
}

impl Routed {
    #[inline]
    pub fn new(action: Action, names: [Vertex; 2], position: u64) -> Self {
        Self { names, places: [UNSEEN; 2], action, position, is_retry: false }
    }
}

/// A name with a place.
pub(crate) type Entry = (Vertex, Place);

pub(crate) struct Router {
    addressing: Addressing,
    division: Division,
    /// With this seed, an edge leads from its earlier end in the hashed order to its later one.
    hashed_order: Option<u64>,
    /// The updates that this worker has read.
    own: Vec<Routed>,
    /// Whether a step that is yet to be sent removes a vertex.
    removes_vertex: bool,
    pub updates: Channel<Routed>,
    /// To homes: the names of their new slots, and their steps.
    pub names: Channel<Entry>,
    pub steps: Channel<Step>,
    /// To owners: the names that move to another home, and the places that were given up.
    pub relocations: Channel<(Vertex, WorkerIndex)>,
    pub retired: Channel<Entry>,
    /// To the leader: the positions of the updates that removed what was absent.
    pub absent: Channel<u64>,
    /// Where components are whole: the updates whose ends have different homes, and the ends of those that add.
    held: Vec<Routed>,
    pub conflicts: Vec<[Place; 2]>,
}

impl Router {
    pub fn new(mesh: &mut Mesh, division: Division, hashed_order: Option<u64>) -> Self {
        Self {
            addressing: Addressing::new(mesh, division),
            division,
            hashed_order,
            own: Vec::new(),
            removes_vertex: false,
            updates: Channel::new(mesh),
            names: Channel::new(mesh),
            steps: Channel::new(mesh),
            relocations: Channel::new(mesh),
            retired: Channel::new(mesh),
            absent: Channel::new(mesh),
            held: Vec::new(),
            conflicts: Vec::new(),
        }
    }

    /// Takes an update that this worker has read. It sets out with the next [`resolve`](Self::resolve).
    #[inline]
    pub fn push(&mut self, mesh: &mut Mesh, directory: &mut Directory, update: Update, position: u64) {
        let (action, mut names) = Action::split(update);
        if let Some(seed) = self.hashed_order {
            let [a, b] = names.each_ref().map(|name| (hashed_priority(seed, name), name));
            if a < b {
                names.swap(0, 1);
            }
        }
        self.own.push(Routed::new(action, names, position));
        // They go on while they are in the cache.
        if self.own.len() == HELD {
            self.refresh(mesh, directory);
            self.pass_on(directory);
        }
    }

    /// Takes back the slots that earlier batches have freed. This comes before any lookup.
    pub fn refresh(&mut self, mesh: &mut Mesh, directory: &mut Directory) {
        let retired = self.retired.receive(mesh);
        for (at, (name, place)) in retired.iter().enumerate() {
            if let Some((later, _)) = retired.get(at + 12) {
                directory.prefetch(later);
            }
            directory.retire(name, *place);
        }
    }

    /// Fills in the places that this worker knows, and passes each update on.
    pub fn resolve(&mut self, mesh: &mut Mesh, directory: &mut Directory) {
        self.refresh(mesh, directory);
        for (name, home) in self.relocations.receive(mesh) {
            let place = directory.settle(&name, home);
            self.names.push(home, (name, place));
        }
        let arrived = self.updates.receive(mesh);
        if self.own.is_empty() && !arrived.is_empty() {
            self.own = arrived;
        } else {
            self.own.extend(arrived);
        }
        self.pass_on(directory);

        let has_remote_edges = self.division != Division::ByComponent && mesh.workers().len() > 1;
        self.updates.send(mesh, Stage::Resolve);
        self.names.send(mesh, Stage::Apply);
        self.steps.send(
            mesh,
            if std::mem::take(&mut self.removes_vertex) && has_remote_edges {
                Stage::Expand
            } else {
                Stage::Apply
            },
        );
        self.absent.send_quietly(mesh);
        if !self.held.is_empty() {
            mesh.schedule(Stage::Retry);
        }
    }

    fn pass_on(&mut self, directory: &mut Directory) {
        let mut updates = std::mem::take(&mut self.own);
        for run in updates.chunks_mut(RUN) {
            let mut is_own = [[false; 2]; RUN];
            for (Routed { names, places, .. }, is_own) in run.iter().zip(&mut is_own) {
                for end in (0..2).filter(|&end| places[end].home == UNSEEN.home) {
                    is_own[end] = directory.owns(&names[end]);
                    if is_own[end] {
                        directory.prefetch(&names[end]);
                    }
                }
            }
            for (Routed { names, places, .. }, is_own) in run.iter_mut().zip(is_own) {
                for end in (0..2).filter(|&end| is_own[end]) {
                    places[end] = directory.find(&names[end]).unwrap_or(UNKNOWN);
                }
            }
        }
        for mut update in updates.drain(..) {
            match self.next_owner(directory, &mut update) {
                Some(owner) => self.updates.push(owner, update),
                None => self.dispatch(update),
            }
        }
        updates.shrink_to(HELD);
        self.own = updates;
    }

    /// Places the new names that this worker owns, once both ends have been looked up. Returns the owner that the
    /// update must still visit.
    #[inline]
    fn next_owner(&mut self, directory: &mut Directory, update: &mut Routed) -> Option<WorkerIndex> {
        let Routed { names, places, .. } = update;
        if places[0].home != UNSEEN.home && places[1].home != UNSEEN.home {
            return None;
        }
        if let Some(end) = places.iter().position(|&place| place == UNSEEN) {
            return Some(directory.owner(&names[end]));
        }
        // Even a removal gives a name a place, since an addition before it may still be on its way.
        for end in 0..2 {
            if places[end] == UNKNOWN && directory.owns(&names[end]) {
                places[end] = directory.find(&names[end]).unwrap_or_else(|| {
                    let beside = (places[1 - end] != UNKNOWN).then_some(places[1 - end].home);
                    let place = directory.settle(&names[end], directory.home_for(beside));
                    self.names.push(place.home, (names[end].clone(), place));
                    place
                });
            }
        }
        places.iter().position(|&place| place == UNKNOWN).map(|end| directory.owner(&names[end]))
    }

    #[inline]
    fn dispatch(&mut self, update: Routed) {
        let Routed { places: places @ [a, b], action, position, .. } = update;
        if a.home == b.home || self.division != Division::ByComponent {
            let step = Step { action, ends: places.map(|place| self.addressing.of(place)), position };
            self.removes_vertex |= action == Action::RemoveVertex;
            self.steps.push(a.home, step);
            if b.home != a.home {
                self.steps.push(b.home, step);
            }
        } else if update.is_retry {
            assert!(!action.adds_edge(), "the ends of a new edge were brought together");
            self.absent.push(WorkerIndex::LEADER, position);
        } else {
            if action.adds_edge() {
                self.conflicts.push(places);
            }
            self.held.push(update);
        }
    }

    /// Sends the held updates on their way again.
    pub fn retry(&mut self, mesh: &mut Mesh, directory: &mut Directory) {
        let again = |update: Routed| Routed { places: [UNSEEN; 2], is_retry: true, ..update };
        self.own.extend(self.held.drain(..).map(again));
        self.resolve(mesh, directory);
    }
}
