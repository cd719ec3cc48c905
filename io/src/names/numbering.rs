//! Turns each worker's local ids into ids that all workers share: each vertex's rank in vertex order.

use tidegraph_engine::distributed::sorting::{MOST_VERTICES, rank};
use tidegraph_engine::local::RankedSet;
use tidegraph_engine::pregel::{Layout, Mesh, VertexId};

use super::intern::{Entry, Interner};
use super::radix::sort_by_key;
use super::text_table::TextTable;
use super::{Names, Texts, texts};
use crate::{Error, Result};

/// From one worker's local ids to shared ones.
pub(crate) enum Renumbering {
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

pub(crate) fn number(mesh: &mut Mesh, interner: Interner) -> Result<(Names, Renumbering)> {
    // The two ways take different supersteps, so the whole mesh must go the same one.
    let any_hashed = mesh.any(matches!(interner, Interner::Hashed(_)));
    match interner {
        Interner::Direct { seen, .. } if !any_hashed => {
            let seen = RankedSet::new(mesh.all_reduce(seen, |all, seen| all.union(seen)));
            Ok(number_dense(mesh.layout(seen.count()), mesh, seen))
        }
        Interner::Direct { seen, bound } => {
            let integers = seen.iter().map(|value| Entry { key: value.into(), value }).collect();
            number_sparse(mesh, integers, TextTable::default(), bound)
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
    (Names::listed(layout, count, own, Texts::default()), Renumbering::Rank(seen))
}

/// Any names: a sample sort across the workers, after which each holds only the names of its own vertices.
fn number_sparse(
    mesh: &mut Mesh,
    integers: Vec<Entry>,
    texts: TextTable,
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
    let (runs, places) = texts.into_runs(mesh);
    let (layout, texts) =
        texts::rank(mesh, runs, integers.end_of_all, |at, id| shared[places[at] as usize] = id)
            .map_err(too_many_vertices)?;
    let names = Names::listed(layout, integers.end_of_all, integers.move_to_owners(mesh, layout), texts);
    Ok((names, Renumbering::Listed(shared)))
}

fn too_many_vertices(count: u64) -> Error {
    Error::input(format!("the graph has {count} vertices"))
        .mend(format!("tidegraph takes up to {MOST_VERTICES}"))
}
