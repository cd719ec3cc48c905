//! The greedy matching, repaired round each change. A vertex's state is its matched edge.
//!
//! It is the only matching in which no edge is better than the matched edges at both its ends. Each vertex
//! that is set free takes its best such edge, which may set another free.

use std::cmp::Reverse;

use super::Options;
use crate::Vertex;
use crate::distributed::serial::hand_back;
use crate::incremental::region::Region;
use crate::incremental::repair::Repair;
use crate::incremental::view::{Attempt, Node, View, Way};
use crate::incremental::{Row, Value, Weight};
use crate::pregel::{EdgeList, Mesh};

type Partner = Option<(Vertex, f64)>;

pub(super) struct Partners(pub Options);

impl Repair for Partners {
    type State = Partner;

    fn alone(&self, _: &Vertex) -> Partner {
        None
    }

    fn rows(&self, name: &Vertex, partner: &Partner) -> impl Iterator<Item = Row> {
        let larger = partner.iter().filter(move |partner| *name < partner.0);
        larger.map(|(partner, weight)| (name.clone(), Value::Edge(partner.clone(), Weight(*weight))))
    }

    fn solve(&self, mesh: &mut Mesh, region: &Region, edges: EdgeList) -> Vec<Partner> {
        let pairs = super::pairs(mesh, edges, &self.0);
        let names = region.names_of(mesh, pairs.iter().flat_map(|pair| pair.0));
        let mut partners = vec![None; region.layout.owned()];
        let ends = pairs.iter().flat_map(|&([a, b], weight)| {
            [(a, b), (b, a)].map(|(own, other)| (own, (names[other].clone(), weight)))
        });
        hand_back(mesh, region.layout, ends, |slot, partner| partners[slot] = Some(partner));
        partners
    }

    fn repair(
        &self,
        view: &mut View<Partner>,
        ends @ [a, b]: [Node; 2],
        [_, after]: [Option<f64>; 2],
    ) -> Attempt {
        let mut free = Vec::new();
        if view.state(a).as_ref().is_some_and(|partner| partner.0 == *view.name(b)) {
            ends.into_iter().for_each(|end| _ = view.set(end, None));
            free.extend(ends);
        } else if let Some(weight) = after.filter(|&weight| is_wanted(view, ends, weight)) {
            pair_off(view, ends, weight, &mut free)?;
        }
        while let Some(node) = free.pop() {
            let wanted = view
                .links(node, Way::Forward)?
                .into_iter()
                .filter(|&(other, weight)| is_wanted(view, [node, other], weight));
            if let Some((other, weight)) =
                wanted.max_by_key(|&(other, weight)| rank(view.name(other), weight))
            {
                pair_off(view, [node, other], weight, &mut free)?;
            }
        }
        Ok(())
    }
}

/// Among one vertex's edges, the best has the highest.
fn rank(other: &Vertex, weight: f64) -> (Weight, Reverse<&Vertex>) {
    (Weight(weight), Reverse(other))
}

fn is_wanted(view: &View<Partner>, [a, b]: [Node; 2], weight: f64) -> bool {
    let prefers = |own, other| {
        view.state(own).as_ref().is_none_or(|held| rank(&held.0, held.1) < rank(view.name(other), weight))
    };
    weight > 0.0 && prefers(b, a) && prefers(a, b)
}

fn pair_off(view: &mut View<Partner>, [a, b]: [Node; 2], weight: f64, free: &mut Vec<Node>) -> Attempt {
    for (own, other) in [(a, b), (b, a)] {
        if let Some((left, _)) = view.set(own, Some((view.name(other).clone(), weight))) {
            let left = view.find(&left)?;
            view.set(left, None);
            free.push(left);
        }
    }
    Ok(())
}
