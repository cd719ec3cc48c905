//! A greedy coloring, repaired round each change. A vertex's state is its color.
//!
//! The order is a hash of the names, not the degree, so that a change moves nobody in it and the colors do not
//! depend on the graph's history. A vertex whose color changes has those later neighbors look again that it
//! now clashes with, or that may want its old color.

use std::collections::BTreeMap;

use super::{Palette, greedy, hashed_priority};
use crate::Vertex;
use crate::incremental::region::Region;
use crate::incremental::repair::Repair;
use crate::incremental::view::{Attempt, Node, View, Way};
use crate::incremental::{Row, Value};
use crate::pregel::{EdgeList, Mesh, Partition};

pub(super) struct Colors {
    pub seed: u64,
}

impl Colors {
    /// The highest goes first.
    fn priority<'a>(&self, view: &'a View<u32>, node: Node) -> (u32, &'a Vertex) {
        (hashed_priority(self.seed, view.name(node)), view.name(node))
    }

    /// Whether none of these colors is the node's own, and an earlier neighbor on this worker still has each.
    /// A hub mostly finds one among its first links, and nothing need be fetched.
    fn keeps_its_color(&self, view: &mut View<u32>, node: Node, doubts: &[u32]) -> Attempt<bool> {
        for &color in doubts {
            let holds_it = |(other, _)| {
                *view.state(other) == color && self.priority(view, other) > self.priority(view, node)
            };
            let found = (0..).map_while(|at| view.link(node, Way::Forward, false, at)).position(holds_it);
            let Some(looks) = found.filter(|_| color != *view.state(node)) else { return Ok(false) };
            view.spend(1 + looks / 4)?;
        }
        Ok(true)
    }
}

impl Repair for Colors {
    type State = u32;

    fn alone(&self, _: &Vertex) -> u32 {
        0
    }

    fn rows(&self, name: &Vertex, &color: &u32) -> impl Iterator<Item = Row> {
        std::iter::once((name.clone(), Value::Count(color)))
    }

    fn solve(&self, mesh: &mut Mesh, region: &Region, edges: EdgeList) -> Vec<u32> {
        let graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
        let hash = |id| hashed_priority(self.seed, &region.names[region.layout.slot(id)]);
        greedy::colors(mesh, &graph, crate::distributed::serial::Allowance::new(mesh, None), |_, id| {
            u64::from(hash(id)) << 32 | u64::from(id.0)
        })
    }

    fn repair(&self, view: &mut View<u32>, mut ends: [Node; 2], [_, after]: [Option<f64>; 2]) -> Attempt {
        ends.sort_by_key(|&end| self.priority(view, end));
        let [later, earlier] = ends.map(|end| *view.state(end));
        let entry = |view: &View<u32>, node| (self.priority(view, node).0, view.name(node).clone(), node);
        let is_affected = if after.is_some() { earlier == later } else { earlier < later };
        // With each vertex, the colors that its earlier neighbors have taken or left.
        let mut waiting = BTreeMap::from_iter(is_affected.then(|| (entry(view, ends[0]), vec![earlier])));
        let mut palette = Palette::default();
        while let Some(((hash, name, node), doubts)) = waiting.pop_last() {
            if self.keeps_its_color(view, node, &doubts)? {
                continue;
            }
            let neighbors = view.links(node, Way::Forward)?.into_iter().map(|link| link.0);
            let (earlier, later): (Vec<Node>, Vec<Node>) =
                neighbors.partition(|&other| self.priority(view, other) > (hash, &name));
            let new = palette.first_free(earlier.len(), earlier.iter().map(|&other| *view.state(other)));
            if new != *view.state(node) {
                let old = view.set(node, new);
                for other in later {
                    let color = *view.state(other);
                    if color == new || color > old {
                        waiting.entry(entry(view, other)).or_default().push(if color == new {
                            new
                        } else {
                            old
                        });
                    }
                }
            }
        }
        Ok(())
    }
}
