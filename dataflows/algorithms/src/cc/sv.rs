//! Shiloach-Vishkin: labels each vertex with the smallest vertex of its component, and finds a spanning
//! forest on the way.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 4.2 and appendix A. O(log n) rounds of 12 supersteps and O(m) messages.
//!
//! Departures: it stops when a round changes nothing, because all trees can be stars while edges still
//! join them. Where the paper hooks on an arbitrary neighbor, this takes the one with the smallest parent,
//! so that the forest does not depend on the workers. A hook's edge is recorded at the hooked root.

use crate::prelude::*;

/// The label of each slot, and this worker's share of the edges of a spanning forest.
pub(crate) fn labels_and_forest(mesh: &mut Mesh, graph: &mut Partition) -> (Vec<VertexId>, Vec<Ends>) {
    let mut nodes: Vec<_> = graph.layout().ids().map(|id| Node { parent: id, in_star: true }).collect();
    let mut program = ShiloachVishkin { step: Step::Start, changed: false, forest: Vec::new() };
    run(mesh, graph, &mut program, &mut nodes);
    (nodes.iter().map(|node| node.parent).collect(), program.forest)
}

struct Node {
    parent: VertexId,
    in_star: bool,
}

/// A vertex to hook on, and the two ends of the edge that leads to it.
type Offer = [VertexId; 3];

#[derive(Clone, Copy)]
enum Step {
    Start,
    Announce,
    ProposeTree,
    HookTree,
    FindDeepVertices,
    SpreadStarFlags,
    ProposeStar,
    HookStar,
    Shortcut,
}

struct ShiloachVishkin {
    step: Step,
    changed: bool,
    forest: Vec<Ends>,
}

impl Program for ShiloachVishkin {
    type State = Node;
    type Message = Offer;
    type Aggregate = bool;
    const COMBINER: Option<Combiner<Offer>> = Some(keep_least);

    fn phase(&self) -> &str {
        match self.step {
            Step::Start | Step::Announce | Step::ProposeTree | Step::HookTree => "tree hooking",
            Step::FindDeepVertices | Step::SpreadStarFlags | Step::ProposeStar | Step::HookStar => {
                "star hooking"
            }
            Step::Shortcut => "shortcutting",
        }
    }

    fn compute(&mut self, vertex: &mut Context<Self>, node: &mut Node, messages: &[Offer]) {
        let id = vertex.id();
        let answer = vertex.response(node.parent).map(|answer| answer[0]);
        match self.step {
            Step::Start => {
                if let Some(&least) = vertex.neighbors().first().filter(|&&least| least < id) {
                    node.parent = least;
                    self.forest.push([id, least]);
                }
            }
            Step::Announce | Step::SpreadStarFlags => {
                // Only a deep descendant writes at this point.
                node.in_star &= messages.is_empty();
                vertex.send_to_neighbors([node.parent, id, id]);
                vertex.request(node.parent);
            }
            Step::ProposeTree | Step::ProposeStar => {
                // Only a root is hooked, and only on a smaller vertex. So no cycle forms, and each root is
                // the smallest of its tree.
                let eligible =
                    answer == Some(node.parent) && (node.in_star || matches!(self.step, Step::ProposeTree));
                if let Some(&[target, neighbor, _]) = messages.first()
                    && eligible
                    && target < node.parent
                {
                    vertex.send(node.parent, [target, id, neighbor]);
                }
            }
            Step::HookTree | Step::HookStar => {
                if let Some(&[target, near, far]) = messages.first() {
                    node.parent = target;
                    self.forest.push([near, far]);
                    *vertex.aggregate() = true;
                }
                vertex.request(node.parent);
            }
            Step::FindDeepVertices => {
                // A vertex two or more below its root shows itself, its parent and its grandparent to be in
                // no star. That reaches the root, from which its other children learn it next.
                node.in_star = answer == Some(node.parent);
                if !node.in_star
                    && let Some(grandparent) = answer
                {
                    vertex.send(node.parent, [id; 3]);
                    vertex.send(grandparent, [id; 3]);
                }
            }
            Step::Shortcut => {
                if let Some(grandparent) = answer.filter(|&grandparent| grandparent != node.parent) {
                    node.parent = grandparent;
                    *vertex.aggregate() = true;
                }
            }
        }
    }

    /// Answers with the vertex's parent; when asked about stars, only if it is in one.
    fn respond(&self, node: &Node) -> Option<Offer> {
        (node.in_star || !matches!(self.step, Step::SpreadStarFlags)).then_some([node.parent; 3])
    }

    fn coordinate(&mut self, changed: bool, _quiet: bool) -> Next {
        self.changed |= changed;
        self.step = match self.step {
            Step::Start => Step::Announce,
            Step::Announce => Step::ProposeTree,
            Step::ProposeTree => Step::HookTree,
            Step::HookTree => Step::FindDeepVertices,
            Step::FindDeepVertices => Step::SpreadStarFlags,
            Step::SpreadStarFlags => Step::ProposeStar,
            Step::ProposeStar => Step::HookStar,
            Step::HookStar => Step::Shortcut,
            Step::Shortcut if self.changed => {
                self.changed = false;
                Step::Announce
            }
            Step::Shortcut => return Next::Stop,
        };
        Next::Continue
    }
}
