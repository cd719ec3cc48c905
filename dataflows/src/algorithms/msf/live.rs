//! The minimum spanning forest, repaired round each change. A vertex's state is the edge to its parent.
//!
//! Removing an edge that is not in the forest changes nothing. A new edge displaces the heaviest on the path
//! between its ends, if it is lighter. A forest edge that goes is replaced by the lightest edge out of the
//! smaller of the two trees that it leaves.

use foldhash::HashMap;

use super::{Options, orient};
use crate::Vertex;
use crate::incremental::region::Region;
use crate::incremental::repair::Repair;
use crate::incremental::search::{Race, Search, Sighting, race};
use crate::incremental::view::{Attempt, Node, View, Way};
use crate::incremental::{Row, Value, Weight};
use crate::pregel::{EdgeList, Mesh, Partition};

type Parent = Option<(Vertex, f64)>;

pub(super) struct Parents(pub Options);

impl Repair for Parents {
    type State = Parent;
    const SPEAKS_FOR_NEIGHBORS: bool = true;

    fn alone(&self, _: &Vertex) -> Parent {
        None
    }

    fn rows(&self, name: &Vertex, parent: &Parent) -> impl Iterator<Item = Row> {
        parent.iter().map(move |(parent, weight)| {
            (name.min(parent).clone(), Value::Edge(name.max(parent).clone(), Weight(*weight)))
        })
    }

    fn solve(&self, mesh: &mut Mesh, region: &Region, edges: EdgeList) -> Vec<Parent> {
        let layout = region.layout;
        let (ends, weights) = super::forest(mesh, edges, &self.0).into_iter().unzip();
        mesh.phase("orient");
        let forest = Partition::undirected(mesh, EdgeList::new(layout, ends).with_weights(weights));
        let parents = orient::parents(mesh, &forest);
        let names = region.names_of(mesh, parents.iter().copied());
        let to_parent = |slot| forest.edges(slot).find(|edge| edge.0 == parents[slot]);
        layout
            .slots()
            .map(|slot| to_parent(slot).map(|(parent, weight)| (names[parent].clone(), weight)))
            .collect()
    }

    fn repair(&self, view: &mut View<Parent>, [a, b]: [Node; 2], [_, after]: [Option<f64>; 2]) -> Attempt {
        if let Some([child, _]) =
            [[a, b], [b, a]].into_iter().find(|&[child, parent]| is_child(view, child, parent))
        {
            view.set(child, None);
            return self.reconnect(view, [a, b]);
        }
        after.map_or(Ok(()), |weight| self.offer(view, [a, b], weight))
    }

    fn trail(parent: &Parent) -> Option<&Vertex> {
        parent.as_ref().map(|parent| &parent.0)
    }
}

fn is_child(view: &View<Parent>, child: Node, parent: Node) -> bool {
    Parents::trail(view.state(child)) == Some(view.name(parent))
}

fn is_in_forest(view: &View<Parent>, &Sighting { from, to }: &Sighting) -> bool {
    is_child(view, to, from) || is_child(view, from, to)
}

fn parent_of(view: &mut View<Parent>, node: Node) -> Attempt<Option<(Node, f64)>> {
    view.state(node).clone().map(|(name, weight)| Ok((view.find(&name)?, weight))).transpose()
}

/// Makes a node the root of its tree, and hangs that tree under another.
fn hang(view: &mut View<Parent>, [mut node, mut parent]: [Node; 2], mut weight: f64) -> Attempt {
    loop {
        let above = parent_of(view, node)?;
        view.set(node, Some((view.name(parent).clone(), weight)));
        let Some(above) = above else { return Ok(()) };
        (parent, (node, weight)) = (node, above);
    }
}

impl Parents {
    fn key<'a>(
        &self,
        view: &'a View<Parent>,
        ends: [Node; 2],
        weight: f64,
    ) -> (Weight, &'a Vertex, &'a Vertex) {
        let [a, b] = ends.map(|end| view.name(end));
        (Weight(self.0.signed(weight)), a.min(b), a.max(b))
    }

    fn reconnect(&self, view: &mut View<Parent>, ends: [Node; 2]) -> Attempt {
        let mut trees = ends.map(|end| Search::new(end, Way::Forward));
        let Race::Exhausted(side) = race(view, &mut trees, is_in_forest)? else {
            unreachable!("a forest has no cycle")
        };
        let mut leaving = Vec::new();
        for inside in trees[side].found() {
            let links = view.links(inside, Way::Forward)?.into_iter();
            leaving.extend(
                links
                    .filter(|link| !trees[side].has_found(link.0))
                    .map(|(outside, weight)| ([inside, outside], weight)),
            );
        }
        let lightest = leaving.into_iter().min_by_key(|&(ends, weight)| self.key(view, ends, weight));
        lightest.map_or(Ok(()), |(ends, weight)| hang(view, ends, weight))
    }

    /// Climbs from both ends in turn. A climb that is at its root goes on to measure its tree, in case that is
    /// small and the other end lies deep in another.
    fn offer(&self, view: &mut View<Parent>, ends: [Node; 2], weight: f64) -> Attempt {
        let mut climbs = ends.map(|end| vec![(end, 0.0)]);
        let mut passed = ends.map(|end| HashMap::from_iter([(end, 0)]));
        let mut trees: [Option<Search>; 2] = [None, None];
        for side in (0..2).cycle() {
            if let Some(tree) = &mut trees[side] {
                match tree.next(view)? {
                    Some(edge) => _ = is_in_forest(view, &edge) && tree.follow(&edge),
                    None if tree.has_found(ends[1 - side]) => {}
                    None => return hang(view, [ends[side], ends[1 - side]], weight),
                }
                continue;
            }
            let Some((above, weight)) = parent_of(view, climbs[side][climbs[side].len() - 1].0)? else {
                if trees[1 - side].is_some() {
                    return hang(view, [ends[1 - side], ends[side]], weight);
                }
                trees[side] = Some(Search::new(ends[side], Way::Forward));
                continue;
            };
            passed[side].insert(above, climbs[side].len());
            climbs[side].push((above, weight));
            if let Some(&steps) = passed[1 - side].get(&above) {
                climbs[1 - side].truncate(steps + 1);
                break;
            }
        }
        let path = (0..2).flat_map(|side| {
            climbs[side].windows(2).map(move |step| (side, [step[0].0, step[1].0], step[1].1))
        });
        let (side, heaviest, its_weight) =
            path.max_by_key(|&(_, ends, weight)| self.key(view, ends, weight)).expect("the ends differ");
        if self.key(view, heaviest, its_weight) < self.key(view, ends, weight) {
            return Ok(());
        }
        view.set(heaviest[0], None);
        hang(view, [ends[side], ends[1 - side]], weight)
    }
}
