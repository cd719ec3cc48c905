//! Strongly connected components, repaired round each change. A vertex's state is its label.
//!
//! An edge that comes inside a component, or goes between two, changes nothing. Otherwise searches from both
//! ends take turns, so the work follows the smaller side.

use foldhash::{HashMap, HashSet};

use super::Options;
use crate::Vertex;
use crate::incremental::region::Region;
use crate::incremental::repair::Repair;
use crate::incremental::search::{Numbering, Race, Search, flood, race};
use crate::incremental::view::{Attempt, Node, View, Way};
use crate::incremental::{Row, Value};
use crate::local::StrongComponents;
use crate::pregel::{EdgeList, Mesh};

/// A component in which both searches find so many vertices is taken for a giant, and passed over.
const GIANT: u32 = 16;

pub(super) struct Labels(pub Options);

impl Repair for Labels {
    type State = Vertex;

    fn alone(&self, name: &Vertex) -> Vertex {
        name.clone()
    }

    fn rows(&self, name: &Vertex, label: &Vertex) -> impl Iterator<Item = Row> {
        std::iter::once((name.clone(), Value::Vertex(label.clone())))
    }

    fn solve(&self, mesh: &mut Mesh, region: &Region, edges: EdgeList) -> Vec<Vertex> {
        let labels = super::labels(mesh, edges, &self.0);
        let names = region.names_of(mesh, labels.iter().copied());
        labels.into_iter().map(|label| names[label].clone()).collect()
    }

    fn repair(
        &self,
        view: &mut View<Vertex>,
        [from, to]: [Node; 2],
        [_, after]: [Option<f64>; 2],
    ) -> Attempt {
        match (after, view.state(from) == view.state(to)) {
            (Some(_), false) => merge(view, from, to),
            (None, true) => split(view, from, to),
            _ => Ok(()),
        }
    }
}

/// Unites the components on the paths back from a new edge's target to its source.
fn merge(view: &mut View<Vertex>, from: Node, to: Node) -> Attempt {
    let mut giant = None;
    let Between { labels, members, links } = loop {
        match Between::explore(view, [to, from], giant.as_ref())? {
            Ok(between) => break between,
            Err(label) => giant = Some(label),
        }
    };
    let merged = StrongComponents::of_edges(members.len(), &links).of;
    let parts = (0..members.len()).filter(|&part| merged[part] == merged[0]);
    let least = parts.clone().map(|part| &labels.items[part]).min().expect("the target's component");
    for part in parts.filter(|&part| labels.items[part] != *least) {
        for node in flood(view, members[part], |view, node| *view.state(node) == labels.items[part])? {
            view.set(node, least.clone());
        }
    }
    Ok(())
}

/// Components, a member of each, and enough of the edges between them to hold every cycle through a new edge.
struct Between {
    labels: Numbering<Vertex>,
    members: Vec<Node>,
    links: Vec<[u32; 2]>,
}

impl Between {
    /// Searches forward from the first end and backward from the second, neither into the other's component.
    /// One that ends has seen every path. If both pass over a giant, both must end. Fails with a giant's label.
    fn explore(
        view: &mut View<Vertex>,
        ends: [Node; 2],
        giant: Option<&Vertex>,
    ) -> Attempt<Result<Self, Vertex>> {
        let labels = Numbering::of(ends.map(|end| view.state(end).clone()));
        let mut between = Self { labels, members: ends.to_vec(), links: vec![[1, 0]] };
        let mut searches = [Search::new(ends[0], Way::Forward), Search::new(ends[1], Way::Backward)];
        let mut counts = HashMap::<u32, [u32; 2]>::default();
        let mut ended = [false; 2];
        for side in (0..2).cycle() {
            let Some(edge) = searches[side].next(view)? else {
                ended[side] = true;
                if giant.is_none() || ended == [true; 2] {
                    break;
                }
                continue;
            };
            let [near, far] =
                [edge.from, edge.to].map(|node| between.labels.number(view.state(node).clone()));
            between.members.resize(between.labels.items.len(), edge.to);
            between.links.extend((near != far).then_some(if side == 0 { [near, far] } else { [far, near] }));
            if far as usize != 1 - side && giant != Some(view.state(edge.to)) && searches[side].follow(&edge)
            {
                let count = counts.entry(far).or_default();
                count[side] += 1;
                if giant.is_none() && count[0].min(count[1]) >= GIANT {
                    return Ok(Err(view.state(edge.to).clone()));
                }
            }
        }
        Ok(Ok(between))
    }
}

/// Peels off what an edge's removal cuts from its component. What is left is one component once all its
/// vertices next to a loss reach each other.
fn split(view: &mut View<Vertex>, from: Node, to: Node) -> Attempt {
    let label = view.state(from).clone();
    let mut peeled = HashSet::default();
    // The first is known to be strongly connected to all that have left the list.
    let mut border = vec![from, to];
    let mut lost_label = false;
    while let [first, .., last] = border[..] {
        let is_left = |view: &View<Vertex>, node| *view.state(node) == label && !peeled.contains(&node);
        let mut closed = None;
        // Until something is peeled, the target still reaches the source.
        for [source, target] in
            [[first, last], [last, first]].into_iter().take(if peeled.is_empty() { 1 } else { 2 })
        {
            let mut searches = [Search::new(source, Way::Forward), Search::new(target, Way::Backward)];
            if let Race::Exhausted(side) = race(view, &mut searches, |view, edge| is_left(view, edge.to))? {
                closed = Some(Numbering::of(searches[side].found()));
                break;
            }
        }
        let Some(closed) = closed else {
            border.pop();
            continue;
        };
        let mut edges = Vec::new();
        for way in [Way::Forward, Way::Backward] {
            view.fetch(closed.items.iter().copied(), way)?;
            for (number, &node) in (0..).zip(&closed.items) {
                for (other, _) in view.links(node, way)? {
                    match closed.get(&other) {
                        Some(other) => edges.extend((way == Way::Forward).then_some([number, other])),
                        None => border.extend(is_left(view, other).then_some(other)),
                    }
                }
            }
        }
        let components = StrongComponents::of_edges(closed.items.len(), &edges).of;
        let mut members: Vec<_> = components.into_iter().zip(closed.items).collect();
        members.sort_unstable();
        for component in members.chunk_by(|a, b| a.0 == b.0) {
            relabel(view, component.iter().map(|member| member.1));
        }
        lost_label |= members.iter().any(|&(_, node)| *view.name(node) == label);
        peeled.extend(members.into_iter().map(|member| member.1));
        border.retain(|node| !peeled.contains(node));
        border.sort_unstable();
        border.dedup();
        view.spend(border.len())?;
    }
    if let Some(&start) = border.first().filter(|_| lost_label) {
        let rest = flood(view, start, |view, node| *view.state(node) == label && !peeled.contains(&node))?;
        relabel(view, rest.into_iter());
    }
    Ok(())
}

fn relabel(view: &mut View<Vertex>, members: impl Iterator<Item = Node> + Clone) {
    let least = members.clone().map(|node| view.name(node)).min().cloned();
    members.zip(std::iter::repeat(least).flatten()).for_each(|(node, least)| _ = view.set(node, least));
}
