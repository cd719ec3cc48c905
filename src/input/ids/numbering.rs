//! Turns each worker's local ids into ids that all workers share: each vertex's rank in vertex order.

use compact_str::CompactString;
use tidegraph_dataflows::distributed::sorting::{MOST_VERTICES, rank};
use tidegraph_dataflows::local::RankedSet;
use tidegraph_dataflows::pregel::{Layout, Mesh, VertexId};

use crate::input::Names;
use crate::input::ids::intern::{Entry, Interner};
use crate::{Error, Result};

/// From one worker's local ids to shared ones.
pub(in crate::input) enum Renumbering {
    Subtract(u32),
    Rank(RankedSet),
    Listed(Vec<u32>),
}

impl Renumbering {
    /// The local and the shared id of each of a single worker's vertices.
    pub fn pairs(&self, vertices: u32) -> Box<dyn Iterator<Item = (usize, u32)> + '_> {
        match self {
            Self::Subtract(first) => Box::new((*first as usize..).zip(0..vertices)),
            Self::Rank(seen) => Box::new(seen.bits().iter().map(|id| id as usize).zip(0..)),
            Self::Listed(ids) => Box::new(ids.iter().copied().enumerate()),
        }
    }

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

pub(in crate::input) fn number(mesh: &mut Mesh, interner: Interner) -> Result<(Names, Renumbering)> {
    // The two ways take different supersteps, so the whole mesh must go the same one.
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
    // Integers without a gap need no list of names.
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
    let integers =
        rank(mesh, keys, 0, |at, id| shared[places[at] as usize] = id).map_err(too_many_vertices)?;
    // In vertex order all integers come before all texts.
    texts.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let (keys, places): (_, Vec<u32>) = texts.into_iter().unzip();
    let texts = rank(mesh, keys, integers.end_of_all, |at, id| shared[places[at] as usize] = id)
        .map_err(too_many_vertices)?;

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
    // The buckets are in key order, so sorting each sorts all. The second pass copies back into `coarse`.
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
    // After the shift, `most - least` has at most `bits` bits, so every key has a bucket.
    let shift = (u64::BITS - most.saturating_sub(least).leading_zeros()).saturating_sub(bits);
    let bucket = |entry: &Entry| ((entry.key - least) >> shift) as usize;
    let mut cursors = vec![0; 1 << bits];
    for entry in from {
        cursors[bucket(entry)] += 1;
    }
    // Each bucket's size becomes its start.
    let mut start = 0;
    for cursor in &mut cursors {
        let size = *cursor;
        *cursor = start;
        start += size;
    }
    for entry in from {
        let cursor = &mut cursors[bucket(entry)];
        to[*cursor] = *entry;
        *cursor += 1;
    }
    // Each cursor has reached the end of its bucket, which is the start of the next.
    (0..cursors.len()).map(move |at| {
        let start = if at == 0 { 0 } else { cursors[at - 1] };
        start..cursors[at]
    })
}

pub(in crate::input) fn too_many_vertices(count: u64) -> Error {
    Error::input(format!("the graph has {count} vertices; tidegraph takes up to {MOST_VERTICES}"))
}
