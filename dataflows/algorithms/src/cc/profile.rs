//! The edges, the bridges and the weakest link of each connected component.
//!
//! The weakest link of a component is the lightest edge of its heaviest spanning tree: any higher threshold cuts it.

use super::Options;
use crate::prelude::*;
use crate::{bcc, msf};

/// The edges, bridges and weakest link of one component.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// The number of its edges, without loops.
    pub edges: u64,
    /// The number of edges whose removal would split it.
    pub bridges: u32,
    /// The highest threshold that leaves it whole. That of a lone vertex is infinite.
    pub weakest: f64,
}

const LONE: Profile = Profile { edges: 0, bridges: 0, weakest: f64::INFINITY };

fn united(a: Profile, b: Profile) -> Profile {
    Profile { edges: a.edges + b.edges, bridges: a.bridges + b.bridges, weakest: a.weakest.min(b.weakest) }
}

/// For each of this worker's slots, its label, and the profile of the component that has it for its label.
pub fn profiles(
    mesh: &mut Mesh,
    edges: EdgeList,
    options: &Options,
    is_multigraph: bool,
) -> (Vec<VertexId>, Vec<Profile>) {
    let layout = edges.layout;
    let plain = |ends: &[Ends]| EdgeList::new(layout, ends.to_vec());
    // Each edge counts at its smaller end.
    let mut own = vec![LONE; layout.owned()];
    let ascending = edges.ends.iter().filter(|[a, b]| a != b).map(|&[a, b]| [a.min(b), a.max(b)]);
    let degrees = mesh.task("count edges", |mesh| {
        if is_multigraph {
            return fold_at_owners(mesh, layout, ascending.map(|[a, _]| (a, 1)), 0, |a, b| a + b);
        }
        let graph = Partition::directed(mesh, EdgeList::new(layout, ascending.collect()));
        layout.slots().map(|slot| graph.neighbors(slot).len() as u64).collect()
    });
    for (profile, degree) in own.iter_mut().zip(degrees) {
        profile.edges = degree;
    }
    let bridges = mesh.task("bridges", |mesh| {
        let blocks = bcc::blocks(mesh, plain(&edges.ends), &bcc::Options::default());
        if is_multigraph { blocks.single_bridges(mesh, &edges.ends) } else { blocks.bridges().collect() }
    });
    for [end, _] in bridges {
        own[layout.slot(end)].bridges += 1;
    }
    let heaviest = msf::Options { maximum: true, ..msf::Options::default() };
    let forest = mesh.task("weakest links", |mesh| msf::forest(mesh, edges, &heaviest));
    for &([end, _], weight) in &forest {
        let weakest = &mut own[layout.slot(end)].weakest;
        *weakest = weakest.min(weight);
    }
    let labels =
        super::labels(mesh, EdgeList::new(layout, forest.into_iter().map(|edge| edge.0).collect()), options);
    mesh.phase("add up");
    let totals = fold_at_owners(mesh, layout, labels.iter().copied().zip(own.iter().copied()), LONE, united);
    (labels, totals)
}
