//! Connected components at several thresholds on the weights, from one spanning forest.
//!
//! This is Kruskal's algorithm with each weight rounded down to a threshold. The edges join in from the highest
//! threshold down, so each is linked once, and the labels are read off between the levels. With t thresholds that is
//! close to O(m + t·n) work.

use tidegraph_engine::distributed::incremental::IncrementalComponents;
use tidegraph_engine::distributed::relabel::sizes;

use super::{Algorithm, Options};
use crate::prelude::*;

/// The components at one threshold.
#[derive(Clone, Default)]
pub struct Level {
    /// The label of each slot.
    pub labels: Vec<VertexId>,
    /// The number of components on all workers.
    pub components: u64,
    /// The size of the largest.
    pub largest: u32,
}

/// For each threshold, in the order given, the components without the lighter edges.
pub fn labels_by_threshold(
    mesh: &mut Mesh,
    edges: EdgeList,
    thresholds: &[f64],
    options: &Options,
) -> Vec<Level> {
    mesh.phase("sort by level");
    let layout = edges.layout;
    let mut falling = thresholds.to_vec();
    falling.sort_unstable_by(|a, b| b.total_cmp(a));
    falling.dedup();
    let level_of = |weight: f64| falling.partition_point(|&threshold| threshold > weight);
    let is_dense = edges.ends.len() > layout.vertices() as usize;
    // The last level takes the edges that are too light for any.
    let mut levels = vec![Vec::new(); falling.len() + 1];
    // The iterator is a chain of flattened ones, which `for` would run more slowly.
    edges.into_weighted().for_each(|(ends, weight)| levels[level_of(weight)].push(ends.map(|end| end.0)));
    levels.pop();

    let mut own_forest = UnionFind::new(if is_dense { layout.vertices() as usize } else { 0 });
    let mut growing = IncrementalComponents::new(layout);
    let mut found: Vec<Level> = Vec::new();
    for mut ends in levels {
        let own = if options.algorithm == Algorithm::Auto {
            if is_dense {
                ends = own_forest.union_each(&ends).iter().map(|at| ends[at as usize]).collect();
            }
            growing.add(mesh, ends.into_iter().map(|ends| ends.map(VertexId)));
            Level { labels: growing.labels.clone(), components: growing.count, largest: growing.largest }
        } else {
            // A star stands for each component of the level before.
            let stars = found.last().into_iter().flat_map(|level| layout.ids().zip(&level.labels));
            let ends =
                ends.into_iter().map(|ends| ends.map(VertexId)).chain(stars.map(|(id, &label)| [id, label]));
            let labels = super::labels(mesh, EdgeList::new(layout, ends.collect()), options);
            let sizes = sizes(mesh, layout, &labels);
            let components = sizes.iter().filter(|&&size| size > 0).count() as u64;
            Level { labels, components, largest: sizes.into_iter().max().unwrap_or(0) }
        };
        let (components, largest) =
            mesh.all_reduce((own.components, own.largest), |a, b| (a.0 + b.0, a.1.max(b.1)));
        found.push(Level { components, largest, ..own });
    }
    let wanted: Vec<usize> = thresholds.iter().map(|&threshold| level_of(threshold)).collect();
    let mut levels = Vec::new();
    for (at, &level) in wanted.iter().enumerate() {
        let is_wanted_again = wanted[at + 1..].contains(&level);
        levels.push(if is_wanted_again { found[level].clone() } else { std::mem::take(&mut found[level]) });
    }
    levels
}
