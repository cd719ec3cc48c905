//! Sample sorts across the workers.

use crate::prelude::*;

/// The most vertices that a graph may have. Ids are 32 bits wide, and a few values serve as marks.
pub const MOST_VERTICES: u64 = 4_000_000_000;

/// Returns this worker's run of all workers' items in sorted order. Takes two supersteps.
pub fn sort_across<T: Data + Ord>(mesh: &mut Mesh, mut items: Vec<T>) -> Vec<T> {
    // The stable sort makes use of runs, and what is sorted here mostly has long ones.
    items.sort();
    merge_across(mesh, items)
}

/// The same for items that each worker has sorted.
pub fn merge_across<T: Data + Ord>(mesh: &mut Mesh, items: Vec<T>) -> Vec<T> {
    let outgoing = split_by_sample(mesh, items);
    let mut own = concatenate(mesh.exchange(outgoing));
    own.sort();
    own
}

/// As [`sort_across`], by a key, for items that come in no order. Takes two supersteps.
pub fn sort_across_by<T: Data + Copy>(mesh: &mut Mesh, items: Vec<T>, key: impl Fn(&T) -> u128) -> Vec<T> {
    let stride = items.len() / 128 + 1;
    let sample: Vec<_> = items.iter().step_by(stride).map(|item| (key(item), stride)).collect();
    let splitters = splitters(mesh, sample);
    let worker = |item: &T| WorkerIndex(splitters.partition_point(|&splitter| splitter <= key(item)) as u32);
    let mut own = mesh.route(drain_releasing(items).map(|item| (worker(&item), item)));
    own.sort_unstable_by_key(key);
    own
}

/// Gives every worker the items of all workers, sorted. Takes one superstep.
pub fn gather_sorted<T: Data + Ord>(mesh: &mut Mesh, own: Vec<T>) -> Vec<T> {
    let mut all = concatenate(mesh.all_gather(own));
    all.sort_unstable();
    all
}

/// The least value of each worker's run but the first, from values that each stand for so many items. There are
/// fewer if the last runs are empty. Takes one superstep.
pub fn splitters<T: Data + Ord>(mesh: &mut Mesh, sample: Vec<(T, usize)>) -> Vec<T> {
    let workers = mesh.workers().len();
    let sample = gather_sorted(mesh, sample);
    let total: usize = sample.iter().map(|&(_, items)| items).sum();
    let mut splitters = Vec::new();
    let mut before = 0;
    for (value, items) in sample {
        while splitters.len() + 1 < workers && before >= total * (splitters.len() + 1) / workers {
            splitters.push(value.clone());
        }
        before += items;
    }
    splitters
}

/// Cuts sorted items into a run for each worker, at the same values on all. Takes one superstep.
fn split_by_sample<T: Data + Ord>(mesh: &mut Mesh, mut items: Vec<T>) -> Vec<Vec<T>> {
    let stride = items.len() / 256 + 1;
    let sample = items.iter().step_by(stride).map(|item| (item.clone(), stride)).collect();
    let splitters = splitters(mesh, sample);
    let mut runs = vec![Vec::new(); mesh.workers().len() - 1 - splitters.len()];
    for splitter in splitters.iter().rev() {
        runs.push(items.split_off(items.partition_point(|item| item < splitter)));
    }
    items.shrink_to_fit();
    runs.push(items);
    runs.reverse();
    runs
}

/// A run of names with consecutive ids.
pub struct Ranked<K> {
    names: Vec<K>,
    first: u32,
    /// One past the last id of these names on any worker.
    pub end_of_all: u32,
}

/// Numbers the keys of all workers in order, from `base`. `keys` are sorted and distinct; `found` is told
/// the position and id of each. Fails with their number if there are too many. Takes four supersteps.
pub fn rank<K: Data + Ord>(
    mesh: &mut Mesh,
    keys: Vec<K>,
    base: u32,
    found: impl FnMut(usize, u32),
) -> Result<Ranked<K>, u64> {
    let outgoing = split_by_sample(mesh, keys);
    let (names, positions) = merge(mesh.exchange(outgoing));
    let (first, end_of_all) = hand_back_ids(mesh, names.len(), positions, base, found)?;
    Ok(Ranked { names, first, end_of_all })
}

/// The second half of [`rank`], once this worker has merged the others' runs into `count` keys. Returns the id of
/// the first of those, and one past the last id of any worker. Takes two supersteps.
pub fn hand_back_ids(
    mesh: &mut Mesh,
    count: usize,
    positions: Vec<Vec<u32>>,
    base: u32,
    mut found: impl FnMut(usize, u32),
) -> Result<(u32, u32), u64> {
    let counts = mesh.all_gather(count as u64);
    let total = u64::from(base) + counts.iter().sum::<u64>();
    if total > MOST_VERTICES {
        return Err(total);
    }
    // The keys went out as consecutive runs in worker order, so their positions come back in key order.
    // A position counts from the first name of the worker that merged it.
    let mut at = 0;
    let mut start = base;
    for (positions, count) in mesh.exchange(positions).into_iter().zip(&counts) {
        for position in positions {
            found(at, start + position);
            at += 1;
        }
        start += *count as u32;
    }
    let first = base + counts[..mesh.me().0 as usize].iter().sum::<u64>() as u32;
    Ok((first, total as u32))
}

/// The union of sorted, distinct runs, and where each run's keys stand in it.
pub fn merge<K: Ord + Clone>(mut runs: Vec<Vec<K>>) -> (Vec<K>, Vec<Vec<u32>>) {
    if runs.len() == 1 {
        let run = runs.remove(0);
        let positions = (0..run.len() as u32).collect();
        return (run, vec![positions]);
    }
    let (right, right_positions) = merge(runs.split_off(runs.len() / 2));
    let (left, left_positions) = merge(runs);
    let mut union = Vec::with_capacity(left.len() + right.len());
    // Where each key of the two halves stands in the union.
    let mut left_moved = vec![0; left.len()];
    let mut right_moved = vec![0; right.len()];
    let (mut l, mut r) = (0, 0);
    while l < left.len() && r < right.len() {
        let order = left[l].cmp(&right[r]);
        // Both are written, to spare a branch. The key that is not taken is written again when it is.
        left_moved[l] = union.len() as u32;
        right_moved[r] = union.len() as u32;
        let least = if order.is_le() { &left[l] } else { &right[r] };
        union.push(least.clone());
        l += usize::from(order.is_le());
        r += usize::from(order.is_ge());
    }
    // At most one half has keys left.
    for (rest, moved) in [(&left[l..], &mut left_moved[l..]), (&right[r..], &mut right_moved[r..])] {
        for (moved, position) in moved.iter_mut().zip(union.len() as u32..) {
            *moved = position;
        }
        union.extend_from_slice(rest);
    }
    let follow = |runs: Vec<Vec<u32>>, moved: Vec<u32>| {
        runs.into_iter().map(move |run| run.into_iter().map(|position| moved[position as usize]).collect())
    };
    (union, follow(left_positions, left_moved).chain(follow(right_positions, right_moved)).collect())
}

impl<K: Data> Ranked<K> {
    /// The names that `layout` gives to this worker. Takes one superstep.
    pub fn move_to_owners(self, mesh: &mut Mesh, layout: Layout) -> Vec<K> {
        let Self { mut names, first, .. } = self;
        let mut outgoing = vec![Vec::new(); mesh.workers().len()];
        for (part, worker) in outgoing.iter_mut().zip(mesh.workers().collect::<Vec<_>>()).rev() {
            let start = (layout.range_of(worker).start.saturating_sub(first) as usize).min(names.len());
            *part = if start == 0 { std::mem::take(&mut names) } else { names.split_off(start) };
        }
        let mut own = concatenate(mesh.exchange(outgoing));
        own.shrink_to_fit();
        own
    }
}
