//! One worker's part of the map from names to places. Each name has one owner, and is looked up only there.
//!
//! An owner also gives its new names their slots. For that it has every w-th new slot of each home, and gets back the
//! slots of its names that go. So a new vertex has its place without a word from its home.

use crate::graph::flat_map::FlatMap;
use crate::graph::in_rounds;
use crate::prelude::*;

const NOWHERE: Place = Place { home: WorkerIndex(u32::MAX), slot: NO_SLOT };
/// The consecutive small integers that have one owner.
const BLOCK: u64 = 8;

/// The slots of one home that this owner gives out.
struct Lease {
    next: u32,
    free: Vec<Slot>,
    /// This owner's names that live there. Owners go by hash, so that is a fair sample of the home's load.
    names: u64,
}

pub(crate) struct Directory {
    me: WorkerIndex,
    workers: usize,
    division: Division,
    /// The integers below this were dense at the start. Their places are in `small`, by value.
    small_bound: u64,
    small: Vec<Place>,
    integers: FlatMap<Place>,
    texts: HashMap<Vertex, Place>,
    leases: Vec<Lease>,
    names: u64,
    /// This owner's share of the vertices up to which the leader takes all.
    few: u64,
}

impl Directory {
    /// The directory of graphs that have their vertices already. Every worker calls this.
    pub fn of_homes(mesh: &mut Mesh, graph: &LiveGraph, few: u64) -> Self {
        let (home, workers) = (mesh.me(), mesh.workers().len() as u32);
        let place_of =
            |at: usize| graph.marks[at].is_present.then_some(Place { home, slot: Slot(at as u32) });
        let mut directory = Self::new(mesh, &graph.names, place_of, graph.capacity(), graph.division, few);
        let vacant = (0..graph.capacity() as u32).filter(|&slot| !graph.marks[Slot(slot)].is_present);
        for Place { home, slot } in
            mesh.route(vacant.map(|slot| (WorkerIndex(slot % workers), Place { home, slot: Slot(slot) })))
        {
            directory.leases[home].free.push(slot);
        }
        directory
    }

    /// Makes the directory from all workers' names that have a place, and the number of slots of each as a home. Every
    /// worker calls this.
    pub fn new(
        mesh: &mut Mesh,
        names: &[Vertex],
        place_of: impl Fn(usize) -> Option<Place>,
        slots: usize,
        division: Division,
        few: u64,
    ) -> Self {
        let (me, workers) = (mesh.me(), mesh.workers().len());
        let integers = names.iter().filter_map(Vertex::as_integer);
        let count = mesh.sum(integers.clone().count() as u64);
        let most = integers.clone().filter(|&value| value < 4 * count).max();
        let small_bound = mesh.all_reduce(most, Ord::max).map_or(0, |most| most + 1);
        // An owner gets about its share of each kind.
        let mut share = |own: usize| mesh.sum(own as u64) as usize / workers;
        let sparse = share(integers.clone().filter(|&value| value >= small_bound).count());
        let texts = share(names.len() - integers.count());
        let lease = |slots: u32| Lease { next: slots + me.0, free: Vec::new(), names: 0 };
        let mut directory = Self {
            me,
            workers,
            division,
            small_bound,
            small: vec![NOWHERE; (small_bound.div_ceil(BLOCK * workers as u64) * BLOCK) as usize],
            integers: FlatMap::new(sparse, NOWHERE),
            texts: HashMap::with_capacity_and_hasher(texts, Default::default()),
            leases: mesh.all_gather(slots as u32).into_iter().map(lease).collect(),
            names: 0,
            few: few / workers as u64,
        };
        let owners = Owners { workers, small_bound };
        for part in in_rounds(mesh, names.len()) {
            mesh.scatter(
                part.filter_map(|at| Some((owners.of(&names[at]), (names[at].clone(), place_of(at)?)))),
                |batch| {
                    for (at, (name, place)) in batch.iter().enumerate() {
                        if let Some((later, _)) = batch.get(at + 12) {
                            directory.prefetch(later);
                        }
                        directory.enter(name, *place);
                    }
                },
            );
        }
        directory
    }

    #[inline]
    pub fn owner(&self, name: &Vertex) -> WorkerIndex {
        Owners { workers: self.workers, small_bound: self.small_bound }.of(name)
    }

    #[inline]
    pub fn owns(&self, name: &Vertex) -> bool {
        self.owner(name) == self.me
    }

    #[inline]
    fn index_of_small(&self, value: u64) -> usize {
        if self.workers == 1 {
            value as usize
        } else {
            (value / BLOCK / self.workers as u64 * BLOCK + value % BLOCK) as usize
        }
    }

    /// The place of a name that this worker owns.
    #[inline]
    pub fn find(&self, name: &Vertex) -> Option<Place> {
        match name.token() {
            Token::Integer(value) if value < self.small_bound => {
                Some(self.small[self.index_of_small(value)]).filter(|&place| place != NOWHERE)
            }
            Token::Integer(value) => self.integers.get(value),
            Token::Text(_) => self.texts.get(name).copied(),
        }
    }

    /// Hints that a name that this worker owns will be looked up soon.
    #[inline]
    pub fn prefetch(&self, name: &Vertex) {
        match name.as_integer() {
            Some(value) if value < self.small_bound => prefetch(&self.small, self.index_of_small(value)),
            Some(value) => self.integers.prefetch(value),
            None => {}
        }
    }

    fn set(&mut self, name: &Vertex, place: Option<Place>) {
        match (name.token(), place) {
            (Token::Integer(value), _) if value < self.small_bound => {
                let index = self.index_of_small(value);
                self.small[index] = place.unwrap_or(NOWHERE);
            }
            (Token::Integer(value), _) => drop(self.integers.update(value, |_| place)),
            (Token::Text(_), Some(place)) => drop(self.texts.insert(name.clone(), place)),
            (Token::Text(_), None) => drop(self.texts.remove(name)),
        }
    }

    fn enter(&mut self, name: &Vertex, place: Place) {
        self.set(name, Some(place));
        self.leases[place.home].names += 1;
        self.names += 1;
    }

    /// Gives a name a new slot in a home. If it had a place, that is [retired](Self::retire) later.
    pub fn settle(&mut self, name: &Vertex, home: WorkerIndex) -> Place {
        let lease = &mut self.leases[home];
        let slot = lease.free.pop().unwrap_or_else(|| {
            let slot = Slot(lease.next);
            lease.next = lease.next.checked_add(self.workers as u32).expect("at most 4 billion vertices");
            slot
        });
        self.enter(name, Place { home, slot });
        Place { home, slot }
    }

    /// Chooses the home of a new vertex, given that of its neighbor if that has one.
    pub fn home_for(&self, beside: Option<WorkerIndex>) -> WorkerIndex {
        // A graph that grows from one vertex would otherwise stay on one worker.
        let fair = self.names / self.workers as u64;
        let has_room = |home: WorkerIndex| self.leases[home].names <= fair + fair / 8 + self.few;
        match beside {
            Some(home) if self.division == Division::ByComponent || has_room(home) => home,
            None if self.names < self.few => WorkerIndex::LEADER,
            _ => {
                // Owners break ties differently, so that they do not all choose the same home.
                let homes = (0..self.workers as u32)
                    .map(|step| WorkerIndex((self.me.0 + step) % self.workers as u32));
                homes.min_by_key(|&home| self.leases[home].names).expect("a worker")
            }
        }
    }

    /// Takes back the slot of a vertex that has gone or moved.
    pub fn retire(&mut self, name: &Vertex, place: Place) {
        if self.find(name) == Some(place) {
            self.set(name, None);
        }
        self.leases[place.home].free.push(place.slot);
        self.leases[place.home].names -= 1;
        self.names -= 1;
    }
}

/// The rule by which names have owners.
#[derive(Clone, Copy)]
struct Owners {
    workers: usize,
    small_bound: u64,
}

impl Owners {
    #[inline]
    fn of(self, name: &Vertex) -> WorkerIndex {
        match name.token() {
            _ if self.workers == 1 => WorkerIndex::LEADER,
            Token::Integer(value) if value < self.small_bound => {
                WorkerIndex((value / BLOCK % self.workers as u64) as u32)
            }
            _ => worker_by_hash(name, self.workers),
        }
    }
}
