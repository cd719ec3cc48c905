//! Counting and renaming groups of vertices, each group labeled with one of its vertices.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::pregel::{Data, IdSet, Layout, Mesh, VertexId};

/// Folds the values offered for each vertex into `totals`, by slot, on its owner. Each worker first folds
/// its own offers, so a popular vertex gets one message from each. Takes one superstep.
pub(crate) fn fold_at_owners<T: Data + Copy>(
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
    offers.for_each(|(id, value)| {
        let total = match layout.local(id) {
            Some(slot) => &mut totals[slot],
            None => &mut partial[elsewhere.position(id).expect("collected above")].1,
        };
        *total = fold(*total, value);
    });
    mesh.scatter(partial.into_iter().map(|offer| (layout.owner(offer.0), offer)), |batch| {
        for (id, value) in batch {
            let total = &mut totals[layout.slot(id)];
            *total = fold(*total, value);
        }
    });
    totals
}

/// The value, among `values` by slot on its owner, of each of `ids`. Takes two supersteps.
pub fn look_up<T: Data + Copy>(mesh: &mut Mesh, layout: Layout, ids: &[VertexId], values: &[T]) -> Vec<T> {
    let elsewhere = ids.iter().copied().filter(|&id| layout.local(id).is_none());
    let fetched = mesh.fetch(&layout, elsewhere, |slot| values[slot]);
    ids.iter().map(|&id| layout.local(id).map_or_else(|| fetched[id], |slot| values[slot])).collect()
}

/// Replaces each slot's label with the smallest vertex that has that label. Takes three supersteps.
pub(crate) fn name_by_smallest(mesh: &mut Mesh, layout: Layout, labels: &mut Vec<VertexId>) {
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
    sizes.iter().filter(|&&size| size > 0).for_each(|&size| *histogram.entry(size).or_default() += 1);
    let mut runs = Vec::new();
    for (worker, histogram) in mesh.workers().zip(mesh.all_gather(histogram)) {
        runs.extend(histogram.into_iter().map(|(size, count)| (Reverse(size), worker, count)));
    }
    runs.sort_unstable();
    let mut next_rank = BTreeMap::new();
    let mut before = 0;
    for (Reverse(size), worker, count) in runs {
        if worker == mesh.me() {
            next_rank.insert(size, before);
        }
        before += count;
    }
    let take = |rank: &mut u32| std::mem::replace(rank, *rank + 1);
    sizes.iter().map(|size| next_rank.get_mut(size).map_or(u32::MAX, take)).collect()
}
