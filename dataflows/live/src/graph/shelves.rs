//! Lets a home have more edges than it has room for.
//!
//! Such a home is *spread*. It keeps its vertices, and their lists lie on shelves, dealt over all workers by slot.
//! It takes back the lists that it needs, many in one round, and returns them when it has too many again.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use tidegraph_engine::pregel::{Mesh, Slot, WorkerIndex};

use crate::graph::lists::Lists;

/// Where a spread home's lists lie.
#[derive(Clone, Copy)]
pub(crate) struct Shelving {
    pub workers: usize,
    pub lists_per_slot: usize,
}

impl Shelving {
    #[inline]
    pub fn worker(self, list: usize) -> WorkerIndex {
        WorkerIndex((list / self.lists_per_slot % self.workers) as u32)
    }

    /// Its index on that worker's shelf.
    #[inline]
    pub fn place(self, list: usize) -> usize {
        list / self.lists_per_slot / self.workers * self.lists_per_slot + list % self.lists_per_slot
    }

    /// The list at a place on a worker's shelf.
    pub fn list(self, worker: WorkerIndex, place: usize) -> usize {
        (place / self.lists_per_slot * self.workers + worker.0 as usize) * self.lists_per_slot
            + place % self.lists_per_slot
    }
}

/// Lists on their way.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Bundle {
    /// Each list, and its length.
    lists: Vec<[usize; 2]>,
    others: Vec<Slot>,
    weights: Vec<f64>,
}

impl Bundle {
    fn add(&mut self, list: usize, from: &Lists, place: usize) {
        self.lists.push([list, from.len(place)]);
        self.others.extend_from_slice(from.others(place));
        self.weights.extend_from_slice(from.weights(place));
    }

    fn unpack(&self, into: &mut Lists, place_of: impl Fn(usize) -> usize) {
        let mut start = 0;
        for &[list, len] in &self.lists {
            let span = start..start + len;
            into.grow(place_of(list) + 1);
            into.put(place_of(list), &self.others[span.clone()], self.weights.get(span).unwrap_or_default());
            start += len;
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
enum Request {
    Keep(Bundle),
    Return(Vec<usize>),
}

/// Serves the other workers' lists from now on, beginning with these shelves, by home.
pub(crate) fn open(
    mesh: &mut Mesh,
    shelving: Shelving,
    has_weights: bool,
    mut shelves: HashMap<WorkerIndex, Lists>,
) {
    mesh.employ_clerk(move |home, request| {
        let shelf = shelves.entry(home).or_insert_with(|| Lists::new(has_weights));
        match request {
            Request::Keep(bundle) => {
                shelf.compact_if_sparse();
                bundle.unpack(shelf, |list| shelving.place(list));
                None
            }
            Request::Return(lists) => {
                let mut bundle = Bundle::default();
                for list in lists {
                    bundle.add(list, shelf, shelving.place(list));
                    shelf.mark_away(shelving.place(list), 0);
                }
                Some(bundle)
            }
        }
    });
}

/// Puts every list on its shelf, but those whose shelf is this worker's own.
pub(crate) fn shelve(mesh: &mut Mesh, shelving: Shelving, lists: &mut Lists) {
    let mut bundles = vec![Bundle::default(); shelving.workers];
    for list in 0..lists.count() {
        if shelving.worker(list) != mesh.me() && !lists.is_away(list) && lists.len(list) > 0 {
            bundles[shelving.worker(list)].add(list, lists, list);
            lists.mark_away(list, lists.len(list));
        }
    }
    lists.compact_if_sparse();
    for (worker, bundle) in mesh.workers().zip(bundles) {
        if !bundle.lists.is_empty() {
            mesh.send_request(worker, Request::Keep(bundle));
        }
    }
}

/// Takes these lists off their shelves, in one round.
pub(crate) fn fetch(mesh: &mut Mesh, shelving: Shelving, lists: &mut Lists, mut wanted: Vec<usize>) {
    wanted.sort_unstable();
    wanted.dedup();
    let mut by_worker = vec![Vec::new(); shelving.workers];
    for list in wanted {
        by_worker[shelving.worker(list)].push(list);
    }
    let mut awaited = 0;
    for (worker, lists) in mesh.workers().zip(by_worker).filter(|(_, lists)| !lists.is_empty()) {
        mesh.send_request(worker, Request::Return(lists));
        awaited += 1;
    }
    for _ in 0..awaited {
        mesh.receive_answer::<Bundle>().unpack(lists, |list| list);
    }
}
