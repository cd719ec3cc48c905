//! Turns each worker's local ids into ids that all workers share: each vertex's rank in vertex order.

use compact_str::CompactString;
use tidegraph_dataflows::local::{RankedSet, concatenate};
use tidegraph_dataflows::pregel::{Data, Layout, Mesh, VertexId};

use super::Names;
use super::intern::{Entry, Interner};
use crate::{Error, Result};

/// Ids are 32 bits wide, and a few values serve as marks.
pub(super) const MOST_VERTICES: u64 = 4_000_000_000;

/// From one worker's local ids to shared ones.
pub(super) enum Renumbering {
    Subtract(u32),
    Rank(RankedSet),
    Listed(Vec<u32>),
}

impl Renumbering {
    pub fn apply(&self, ends: Vec<[u32; 2]>) -> Vec<[VertexId; 2]> {
        fn each(ends: Vec<[u32; 2]>, shared: impl Fn(u32) -> u32) -> Vec<[VertexId; 2]> {
            ends.into_iter().map(|[a, b]| [VertexId(shared(a)), VertexId(shared(b))]).collect()
        }
        match self {
            Self::Subtract(first) => each(ends, |end| end - first),
            Self::Rank(seen) => each(ends, |end| seen.rank(end)),
            Self::Listed(ids) => each(ends, |end| ids[end as usize]),
        }
    }
}

pub(super) fn number(mesh: &mut Mesh, interner: Interner) -> Result<(Names, Renumbering)> {
    let any_hashed = mesh.any(matches!(interner, Interner::Hashed(_)));
    match interner {
        Interner::Direct { seen, .. } if !any_hashed => {
            let seen = RankedSet::new(mesh.all_reduce(seen, |all, seen| all.union(seen)));
            Ok(number_dense(mesh.layout(seen.count()), mesh, seen))
        }
        Interner::Direct { seen, bound } => {
            let integers = seen.iter().map(|value| Entry { key: value.into(), value }).collect();
            number_sparse(mesh, integers, Vec::new(), bound)
        }
        Interner::Hashed(names) => {
            let local_ids = names.count();
            let (integers, texts) = names.into_names();
            number_sparse(mesh, integers, texts, local_ids)
        }
    }
}

/// Small integers: every worker has a bit for each, and an id is a count of bits.
fn number_dense(layout: Layout, mesh: &Mesh, seen: RankedSet) -> (Names, Renumbering) {
    let count = seen.count();
    let first = seen.bits().iter().next().unwrap_or(0);
    if count == 0 || seen.select(count - 1..count).next() == Some(first + count - 1) {
        return (Names::consecutive(layout, first.into()), Renumbering::Subtract(first));
    }
    let own = seen.select(layout.range_of(mesh.me())).map(u64::from).collect();
    (Names::listed(layout, count, own, Vec::new()), Renumbering::Rank(seen))
}

/// Any names: a sample sort across the workers, after which each holds only the names of its own vertices.
fn number_sparse(
    mesh: &mut Mesh,
    integers: Vec<Entry>,
    mut texts: Vec<(CompactString, u32)>,
    local_ids: usize,
) -> Result<(Names, Renumbering)> {
    let mut shared = vec![0; local_ids];
    let integers = sort_by_key(integers);
    let places: Vec<u32> = integers.iter().map(|entry| entry.value).collect();
    let keys = integers.iter().map(|entry| entry.key).collect();
    drop(integers);
    let integers = rank(mesh, keys, 0, |at, id| shared[places[at] as usize] = id)?;
    texts.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let (keys, places): (_, Vec<u32>) = texts.into_iter().unzip();
    let texts = rank(mesh, keys, integers.end_of_all, |at, id| shared[places[at] as usize] = id)?;

    let layout = mesh.layout(texts.end_of_all);
    let names = Names::listed(
        layout,
        integers.end_of_all,
        integers.move_to_owners(mesh, layout),
        texts.move_to_owners(mesh, layout),
    );
    Ok((names, Renumbering::Listed(shared)))
}

/// One pass into buckets by the leading bits, then each bucket while it is in cache.
fn sort_by_key(entries: Vec<Entry>) -> Vec<Entry> {
    let mut sorted = vec![Entry::default(); entries.len()];
    let mut coarse = entries;
    for bucket in spread(&coarse, &mut sorted) {
        let (from, to) = (&mut sorted[bucket.clone()], &mut coarse[bucket]);
        for fine in spread(from, to) {
            to[fine].sort_unstable_by_key(|entry| entry.key);
        }
    }
    coarse
}

/// Copies `from` into `to`, ordered by the leading bits in which the keys differ. Returns the buckets.
fn spread(from: &[Entry], to: &mut [Entry]) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
    let bits = (from.len().max(2).ilog2() - 1).clamp(1, 10);
    let (least, most) =
        from.iter().fold((u64::MAX, 0), |(least, most), entry| (least.min(entry.key), most.max(entry.key)));
    let shift = (u64::BITS - most.saturating_sub(least).leading_zeros()).saturating_sub(bits);
    let bucket = |entry: &Entry| ((entry.key - least) >> shift) as usize;
    let mut cursors = vec![0; 1 << bits];
    from.iter().for_each(|entry| cursors[bucket(entry)] += 1);
    cursors.iter_mut().fold(0, |start, cursor| start + std::mem::replace(cursor, start));
    for entry in from {
        let cursor = &mut cursors[bucket(entry)];
        to[*cursor] = *entry;
        *cursor += 1;
    }
    cursors.into_iter().scan(0, |start, end| Some(std::mem::replace(start, end)..end))
}

/// A run of names with consecutive ids.
struct Ranked<K> {
    names: Vec<K>,
    first: u32,
    /// One past the last id of these names on any worker.
    end_of_all: u32,
}

/// Numbers the keys of all workers in order, from `base`. `keys` are sorted and distinct; `found` is told
/// the position and id of each.
fn rank<K: Data + Ord>(
    mesh: &mut Mesh,
    mut keys: Vec<K>,
    base: u32,
    mut found: impl FnMut(usize, u32),
) -> Result<Ranked<K>> {
    let workers = mesh.workers().len();
    let sample: Vec<K> = keys.iter().step_by(keys.len() / 256 + 1).cloned().collect();
    let mut sample = concatenate(mesh.all_gather(sample));
    sample.sort_unstable();
    let mut outgoing = Vec::new();
    for worker in (1..workers).rev() {
        let splitter = sample.get(sample.len() * worker / workers);
        outgoing.push(keys.split_off(keys.partition_point(|key| Some(key) < splitter)));
    }
    keys.shrink_to_fit();
    outgoing.push(keys);
    outgoing.reverse();

    let (names, positions) = merge(mesh.exchange(outgoing));
    let counts = mesh.all_gather(names.len() as u64);
    let total = u64::from(base) + counts.iter().sum::<u64>();
    if total > MOST_VERTICES {
        return Err(Error::input(format!(
            "the graph has {total} vertices; tidegraph takes up to {MOST_VERTICES}"
        )));
    }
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
    Ok(Ranked { names, first, end_of_all: total as u32 })
}

/// The union of sorted, distinct runs, and where each run's keys stand in it.
fn merge<K: Ord + Clone>(mut runs: Vec<Vec<K>>) -> (Vec<K>, Vec<Vec<u32>>) {
    if runs.len() == 1 {
        let run = runs.remove(0);
        let positions = (0..run.len() as u32).collect();
        return (run, vec![positions]);
    }
    let (right, right_positions) = merge(runs.split_off(runs.len() / 2));
    let (left, left_positions) = merge(runs);
    let mut union = Vec::with_capacity(left.len() + right.len());
    let (mut left_moved, mut right_moved) = (vec![0; left.len()], vec![0; right.len()]);
    let (mut l, mut r) = (0, 0);
    while l < left.len() && r < right.len() {
        let order = left[l].cmp(&right[r]);
        (left_moved[l], right_moved[r]) = (union.len() as u32, union.len() as u32);
        union.push(if order.is_le() { &left[l] } else { &right[r] }.clone());
        l += usize::from(order.is_le());
        r += usize::from(order.is_ge());
    }
    for (rest, moved) in [(&left[l..], &mut left_moved[l..]), (&right[r..], &mut right_moved[r..])] {
        moved.iter_mut().zip(union.len() as u32..).for_each(|(moved, position)| *moved = position);
        union.extend_from_slice(rest);
    }
    let follow = |runs: Vec<Vec<u32>>, moved: Vec<u32>| {
        runs.into_iter().map(move |run| run.into_iter().map(|position| moved[position as usize]).collect())
    };
    (union, follow(left_positions, left_moved).chain(follow(right_positions, right_moved)).collect())
}

impl<K: Data> Ranked<K> {
    fn move_to_owners(self, mesh: &mut Mesh, layout: Layout) -> Vec<K> {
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
