//! Counting and renaming groups of vertices, each group labeled with one of its vertices.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;

use crate::local::stable_hash;
use crate::prelude::*;

/// Folds the values offered for each vertex into `totals`, by slot, on its owner. Each worker first folds
/// its own offers, so a popular vertex gets one message from each. Takes one superstep.
pub fn fold_at_owners<T: Data + Copy>(
    mesh: &mut Mesh,
    layout: Layout,
    offers: impl Iterator<Item = (VertexId, T)> + Clone,
    neutral: T,
    fold: impl Fn(T, T) -> T,
) -> Vec<T> {
    let elsewhere =
        IdSet::new(&layout, offers.clone().map(|(id, _)| id).filter(|&id| layout.local(id).is_none()));
    let mut partial: Vec<_> = elsewhere.to_vec().into_iter().map(|id| (id, neutral)).collect();
    let mut totals = vec![neutral; layout.owned()];
    // `offers` is often a `flat_map`, over which `for_each` is faster than `for`.
    offers.for_each(|(id, value)| {
        let total = match layout.local(id) {
            Some(slot) => &mut totals[slot],
            None => &mut partial[elsewhere.position(id).expect("collected above")].1,
        };
        *total = fold(*total, value);
    });
    send_to_owners(mesh, layout, partial, |slot, value| totals[slot] = fold(totals[slot], value));
    totals
}

/// For each key that this worker offers a value for, the fold of all workers' offers. The cost follows the
/// offers, not the graph. Takes two supersteps.
pub fn fold_by_key<K: Data + Hash + Eq, T: Data>(
    mesh: &mut Mesh,
    offers: impl Iterator<Item = (K, T)>,
    fold: impl Fn(&mut T, T),
) -> HashMap<K, T> {
    let add = |totals: &mut HashMap<K, T>, (key, value): (K, T)| match totals.entry(key) {
        Entry::Occupied(total) => fold(total.into_mut(), value),
        Entry::Vacant(place) => {
            place.insert(value);
        }
    };
    let mut own = HashMap::default();
    for offer in offers {
        add(&mut own, offer);
    }
    let keys: Vec<K> = own.keys().cloned().collect();
    let workers = mesh.workers().len();
    let (asked, return_path) =
        mesh.ask(own.into_iter().map(|offer| (worker_by_hash(&offer.0, workers), offer)));
    let mut totals = HashMap::default();
    for offer in &asked {
        add(&mut totals, offer.clone());
    }
    // The answers come in the order asked, which is that of `keys`.
    keys.into_iter().zip(return_path.answer(mesh, asked.iter().map(|(key, _)| totals[key].clone()))).collect()
}

/// The worker that a key hashes to, which is the same on every machine.
#[inline]
pub fn worker_by_hash(key: &impl Hash, workers: usize) -> WorkerIndex {
    WorkerIndex((((stable_hash(0, key) >> 32) * workers as u64) >> 32) as u32)
}

/// Replaces both ends of each edge with their value, among `values` by slot on its owner.
/// Takes two supersteps.
pub fn relabel_ends(mesh: &mut Mesh, edges: &mut EdgeList, values: &[VertexId]) {
    let labels = look_up(mesh, edges.layout, edges.ends.as_flattened(), values);
    edges.ends.as_flattened_mut().copy_from_slice(&labels);
}

/// The value, among `values` by slot on its owner, of each of `ids`. Takes two supersteps.
pub fn look_up<T: Data + Copy>(mesh: &mut Mesh, layout: Layout, ids: &[VertexId], values: &[T]) -> Vec<T> {
    let elsewhere = ids.iter().copied().filter(|&id| layout.local(id).is_none());
    let fetched = mesh.fetch(&layout, elsewhere, |slot| values[slot]);
    ids.iter().map(|&id| layout.local(id).map_or_else(|| fetched[id], |slot| values[slot])).collect()
}

/// Replaces each slot's label with the smallest vertex that has that label. Takes three supersteps.
pub fn name_by_smallest(mesh: &mut Mesh, layout: Layout, labels: &mut Vec<VertexId>) {
    let members = labels.iter().copied().zip(layout.ids());
    let smallest = fold_at_owners(mesh, layout, members, VertexId::NONE, Ord::min);
    *labels = look_up(mesh, layout, labels, &smallest);
}

/// For each slot, the number of vertices that have its vertex as their label. Takes one superstep.
pub fn sizes(mesh: &mut Mesh, layout: Layout, labels: &[VertexId]) -> Vec<u32> {
    fold_at_owners(mesh, layout, labels.iter().map(|&label| (label, 1)), 0, |a, b| a + b)
}

/// For each slot, the number of groups that are larger than its own, or as large with a smaller label.
/// Takes one superstep.
pub fn ranks_by_size(mesh: &mut Mesh, sizes: &[u32]) -> Vec<u32> {
    // There are only O(√n) distinct sizes, so every worker can have every histogram.
    let mut histogram = BTreeMap::<u32, u32>::new();
    for &size in sizes.iter().filter(|&&size| size > 0) {
        *histogram.entry(size).or_default() += 1;
    }
    let mut runs = Vec::new();
    for (worker, histogram) in mesh.workers().zip(mesh.all_gather(histogram)) {
        runs.extend(histogram.into_iter().map(|(size, count)| (Reverse(size), worker, count)));
    }
    // Lower workers own smaller labels, so among groups of one size theirs come first.
    runs.sort_unstable();
    let mut next_rank = BTreeMap::new();
    let mut before = 0;
    for (Reverse(size), worker, count) in runs {
        if worker == mesh.me() {
            next_rank.insert(size, before);
        }
        before += count;
    }
    let mut ranks = vec![u32::MAX; sizes.len()];
    for (rank, size) in ranks.iter_mut().zip(sizes) {
        if let Some(next) = next_rank.get_mut(size) {
            *rank = *next;
            *next += 1;
        }
    }
    ranks
}
