//! Remote adjacency stores, which let a home have more edges than it has room for.
//!
//! Such a home is *spread*. It keeps its vertices, and their lists are striped over stores on all workers. It fetches
//! the lists that it needs, many in one round, and evicts them when it holds too many again.

use crate::prelude::*;

/// The map from a spread home's lists to the workers' stores, round robin by slot.
#[derive(Clone, Copy)]
pub(crate) struct Striping {
    workers: usize,
    lists_per_slot: usize,
}

impl Striping {
    pub fn new(mesh: &Mesh, rules: Rules) -> Self {
        Self { workers: mesh.workers().len(), lists_per_slot: rules.lists_per_slot() }
    }

    #[inline]
    pub fn worker(self, list: usize) -> WorkerIndex {
        WorkerIndex((list / self.lists_per_slot % self.workers) as u32)
    }

    /// The worker that stores a vertex's lists, and the vertex's slot in that store.
    pub fn store_of(self, slot: Slot) -> Place {
        Place { home: WorkerIndex(slot.0 % self.workers as u32), slot: Slot(slot.0 / self.workers as u32) }
    }

    /// The index of a list in its worker's store.
    #[inline]
    pub fn place(self, list: usize) -> usize {
        list / self.lists_per_slot / self.workers * self.lists_per_slot + list % self.lists_per_slot
    }

    /// The list at an index of a worker's store.
    pub fn list(self, worker: WorkerIndex, place: usize) -> usize {
        (place / self.lists_per_slot * self.workers + worker.0 as usize) * self.lists_per_slot
            + place % self.lists_per_slot
    }
}

/// Some lists, packed into one message.
#[derive(Clone, Default, Serialize, Deserialize)]
struct PackedLists {
    /// Each list, and its length.
    lists: Vec<[usize; 2]>,
    links: Vec<(Address, f64)>,
}

impl PackedLists {
    fn add(&mut self, list: usize, from: &Lists, place: usize) {
        self.lists.push([list, from.len(place)]);
        self.links.extend(from.links(place));
    }

    fn unpack(&self, into: &mut Lists, place_of: impl Fn(usize) -> usize) {
        let mut start = 0;
        for &[list, len] in &self.lists {
            into.grow(place_of(list) + 1);
            into.put(place_of(list), len, self.links[start..start + len].iter().copied());
            start += len;
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
enum Request {
    Store(PackedLists),
    Fetch(Vec<usize>),
}

/// Installs the request handler that serves other homes' lists, beginning with these stores.
pub(crate) fn open(mesh: &mut Mesh, rules: Rules, mut stores: HashMap<WorkerIndex, Lists>) {
    let striping = Striping::new(mesh, rules);
    mesh.handle_requests(move |home, request| {
        let store = stores.entry(home).or_insert_with(|| Lists::new(rules.weights, usize::MAX));
        match request {
            Request::Store(packed) => {
                store.compact_if_sparse();
                packed.unpack(store, |list| striping.place(list));
                None
            }
            Request::Fetch(lists) => {
                let mut packed = PackedLists::default();
                for list in lists {
                    packed.add(list, store, striping.place(list));
                    store.mark_remote(striping.place(list), 0);
                }
                Some(packed)
            }
        }
    });
}

/// Sends every local list to its store, but for those that are striped to this worker.
pub(crate) fn evict(mesh: &mut Mesh, rules: Rules, lists: &mut Lists) {
    let striping = Striping::new(mesh, rules);
    let mut outgoing = vec![PackedLists::default(); striping.workers];
    for list in 0..lists.count() {
        if striping.worker(list) != mesh.me() && !lists.is_remote(list) && lists.len(list) > 0 {
            outgoing[striping.worker(list)].add(list, lists, list);
            lists.mark_remote(list, lists.len(list));
        }
    }
    lists.compact_if_sparse();
    for (worker, packed) in mesh.workers().zip(outgoing) {
        if !packed.lists.is_empty() {
            mesh.send_request(worker, Request::Store(packed));
        }
    }
}

/// Moves these lists from their stores to this worker, in one round.
pub(crate) fn fetch(mesh: &mut Mesh, rules: Rules, lists: &mut Lists, mut wanted: Vec<usize>) {
    let striping = Striping::new(mesh, rules);
    wanted.sort_unstable();
    wanted.dedup();
    let mut by_worker = vec![Vec::new(); striping.workers];
    for list in wanted {
        by_worker[striping.worker(list)].push(list);
    }
    let awaited = by_worker.iter().filter(|lists| !lists.is_empty()).count();
    for (worker, lists) in mesh.workers().zip(by_worker).filter(|(_, lists)| !lists.is_empty()) {
        mesh.send_request(worker, Request::Fetch(lists));
    }
    for _ in 0..awaited {
        mesh.receive_response::<PackedLists>().unpack(lists, |list| list);
    }
    lists.fetches += 1;
}
