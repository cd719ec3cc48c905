//! Locally dominant edges: the greedy matching, which has at least half the best weight.
//!
//! Salihoglu and Widom, "Optimizing Graph Algorithms on Pregel-like Systems", section 3.4, with edge cleaning
//! on demand (6.2) and serial finishing (4). In each round of three supersteps every vertex picks its heaviest
//! neighbor, two that pick each other are matched, and their neighbors remove them. A round matches at least
//! one pair, and on a path of ordered or equal weights no more: Θ(n) supersteps whatever the diameter, and Θ(n²)
//! messages, since every free vertex picks in every round.
//!
//! Departures: the paper has no serial finish for matching; this one sorts the edges and takes them greedily.
//! It does not say how the switch to ordinary cleaning finds the stale edges; here the free vertices ask.

use super::Options;
use crate::msf::{WeightedEdge, sorted_at_owners};
use crate::prelude::*;

pub(super) fn pairs(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<WeightedEdge> {
    let layout = edges.layout;
    // Negated, because a partition keeps the lightest of repeated edges.
    let (ends, costs) =
        edges.into_weighted().filter(|edge| edge.1 > 0.0).map(|edge| (edge.0, -edge.1)).unzip();
    let edges = EdgeList::new(layout, ends).with_weights(costs);
    let mut graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
    let mut nodes = vec![Node { pick: None, is_matched: false }; layout.owned()];
    let cleaning = if options.ecod { Cleaning::OnDemand } else { Cleaning::Ordinary };
    let threshold = options.serial_threshold.unwrap_or(0);
    let mut program =
        Dominant { step: Step::Pick, cleaning, threshold, converged: 0, vertices: layout.vertices() };
    run(mesh, &mut graph, &mut program, &mut nodes);

    let matched = layout.ids().zip(&nodes).filter(|(_, node)| node.is_matched);
    let matched = matched.filter_map(|(id, node)| {
        node.pick.filter(|pick| id < pick.1).map(|(cost, other)| ([id, other], -cost.0))
    });
    if options.serial_threshold.is_none() {
        return matched.collect();
    }
    mesh.phase("finish serially");
    let free = layout.slots().filter(|&slot| !nodes[slot].is_matched);
    let rest =
        free.flat_map(|slot| graph.edges(slot).map(move |(to, cost)| (Weight(cost), [layout.id(slot), to])));
    let mut rest: Vec<_> = rest.filter(|(_, [a, b])| a < b).collect();
    let is_matched = mesh.fetch(&layout, rest.iter().map(|edge| edge.1[1]), |slot| nodes[slot].is_matched);
    rest.retain(|edge| !is_matched[edge.1[1]]);
    let mut rest = serial::gather(mesh, rest);
    rest.sort_unstable();
    let mut taken = HashSet::default();
    rest.retain(|&(_, [a, b])| {
        let is_free = !taken.contains(&a) && !taken.contains(&b);
        if is_free {
            taken.extend([a, b]);
        }
        is_free
    });
    sorted_at_owners(mesh, layout, matched.chain(rest.into_iter().map(|(cost, ends)| (ends, -cost.0))))
}

#[derive(Clone)]
struct Node {
    pick: Option<(Weight, VertexId)>,
    is_matched: bool,
}

#[derive(Clone, Copy)]
enum Step {
    Pick,
    Discover,
    Remove,
}

#[derive(Clone, Copy, PartialEq)]
enum Cleaning {
    OnDemand,
    /// For one round without picks, in which the free vertices ask all their neighbors. If the matched ones
    /// told all theirs, that would cost what cleaning on demand has saved.
    CatchingUp,
    Ordinary,
}

struct Dominant {
    step: Step,
    cleaning: Cleaning,
    threshold: u64,
    /// The vertices that were matched or lost their last edge in this round.
    converged: u64,
    vertices: u32,
}

impl Program for Dominant {
    type State = Node;
    type Message = VertexId;
    /// When picking, the arcs that are left; otherwise the vertices that converge.
    type Aggregate = u64;

    fn phase(&self) -> &str {
        match self.step {
            Step::Pick => "max-weight-edge picking",
            Step::Discover => "match discovery",
            Step::Remove => "removing matched neighbors",
        }
    }

    fn compute(&mut self, vertex: &mut Context<Self>, node: &mut Node, messages: &[VertexId]) {
        let id = vertex.id();
        match self.step {
            Step::Pick if !node.is_matched => {
                if self.cleaning == Cleaning::CatchingUp {
                    node.pick = None;
                    vertex.send_to_neighbors(id);
                } else {
                    node.pick = vertex.edges().map(|(other, cost)| (Weight(cost), other)).min();
                    if let Some((_, other)) = node.pick {
                        vertex.send(other, id);
                    }
                }
                *vertex.aggregate() += vertex.neighbors().len() as u64;
            }
            Step::Discover => {
                let partner = node.pick.map(|pick| pick.1);
                if !node.is_matched && partner.is_some_and(|partner| messages.contains(&partner)) {
                    node.is_matched = true;
                    *vertex.aggregate() += 1;
                }
                if node.is_matched && self.cleaning != Cleaning::Ordinary {
                    // Only those who ask learn that it is taken.
                    for &asker in messages {
                        if Some(asker) != partner {
                            vertex.send(asker, id);
                        }
                    }
                } else if node.is_matched {
                    vertex.send_to_neighbors(id);
                    vertex.retain_edges(|_| false);
                }
            }
            Step::Remove if !node.is_matched && !messages.is_empty() && !vertex.neighbors().is_empty() => {
                let mut gone = messages.to_vec();
                gone.sort_unstable();
                vertex.retain_edges(|other| gone.binary_search(&other).is_err());
                *vertex.aggregate() += u64::from(vertex.neighbors().is_empty());
            }
            Step::Pick | Step::Remove => {}
        }
        if node.is_matched || vertex.neighbors().is_empty() {
            vertex.vote_to_halt();
        }
    }

    fn coordinate(&mut self, count: u64, _: bool) -> Next {
        match self.step {
            Step::Pick if count.div_ceil(2) <= self.threshold => return Next::Stop,
            Step::Pick => self.step = Step::Discover,
            Step::Discover => {
                self.step = Step::Remove;
                self.converged = count;
            }
            Step::Remove => {
                let is_slow = 100 * (self.converged + count) < u64::from(self.vertices);
                self.cleaning = match self.cleaning {
                    Cleaning::OnDemand if is_slow => Cleaning::CatchingUp,
                    Cleaning::OnDemand => Cleaning::OnDemand,
                    _ => Cleaning::Ordinary,
                };
                self.step = Step::Pick;
            }
        }
        Next::Continue
    }
}
