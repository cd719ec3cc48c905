//! Borůvka: the minimum spanning forest.
//!
//! Salihoglu and Widom, "Optimizing Graph Algorithms on Pregel-like Systems", section 3.2, with edges stored
//! at subvertices (5), edge cleaning on demand (6.4) and serial finishing (4). Each round picks every
//! supervertex's lightest edge, finds the root of each conjoined tree by pointer jumping, cleans and relabels
//! the edges, and merges them. O(log n) rounds of O(log n) supersteps and O(m) messages.
//!
//! Departures: ties go by the original edge, because relabeled ids could pick another forest. Cleaning on
//! demand also works without edges at subvertices, which are then notified although they have none. The serial
//! finish is Kruskal's.

use std::cmp::Reverse;

use super::kruskal::{Key, finish_serially};
use super::{Options, WeightedEdge};
use crate::prelude::*;

/// How often a vertex asks about only its lightest edge, before it asks about all.
const PROBES: u8 = 2;

pub(super) fn forest(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<WeightedEdge> {
    let layout = edges.layout;
    let graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
    let node = |slot| {
        let id = layout.id(slot);
        let arc = |(to, weight): (VertexId, f64)| Arc { key: Key::new([id.0, to.0], weight), to, label: to };
        let mut arcs: Vec<_> = graph.edges(slot).map(arc).collect();
        sort_lightest_last(&mut arcs);
        Node { arcs, pointer: id, pick: None, is_subvertex: false, is_sure: true, probed: 0 }
    };
    let mut nodes: Vec<_> = layout.slots().map(node).collect();
    drop(graph);
    let mut no_edges =
        mesh.task("partition", |mesh| Partition::directed(mesh, EdgeList::new(layout, Vec::new())));
    let mut program = Boruvka { options: *options, step: Step::Count, forest: Vec::new() };
    run(mesh, &mut no_edges, &mut program, &mut nodes);

    if options.serial_threshold.is_some() {
        mesh.phase("finish serially");
        let arcs = nodes.iter().flat_map(|node| node.arcs.iter().map(|arc| (node.pointer, arc)));
        let pointers: Vec<_> =
            nodes.iter().map(|node| node.supervertex(options).unwrap_or(VertexId::NONE)).collect();
        let labels =
            look_up(mesh, layout, &arcs.clone().map(|(_, arc)| arc.to).collect::<Vec<_>>(), &pointers);
        let rest = arcs
            .zip(labels)
            .filter(|&((own, _), other)| own < other && other != VertexId::NONE)
            .map(|((own, arc), other)| ([own, other], arc.key));
        program.forest.extend(finish_serially(mesh, layout, rest.collect::<Vec<_>>()));
    }
    program.forest
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Arc {
    key: Key,
    /// The vertex that answers for the other end, and its supervertex when it last did.
    to: VertexId,
    label: VertexId,
}

fn sort_lightest_last(arcs: &mut [Arc]) {
    arcs.sort_unstable_by_key(|arc| Reverse(arc.key));
}

struct Node {
    /// Its arcs, the lightest last.
    arcs: Vec<Arc>,
    /// Its supervertex; while that is being found, a vertex on the way there.
    pointer: VertexId,
    pick: Option<Key>,
    /// Whether it became a subvertex in an earlier round.
    is_subvertex: bool,
    /// Whether the pointer is final; while edges are probed, whether the lightest is not stale.
    is_sure: bool,
    /// How many of its lightest arcs it has just probed.
    probed: usize,
}

/// What a vertex tells of its [`Node`].
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Answer {
    from: VertexId,
    pointer: VertexId,
    is_sure: bool,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Message {
    Question(VertexId),
    /// Asks whether an arc leaves the sender's supervertex. A stale one gets no answer.
    Probe {
        from: VertexId,
        supervertex: VertexId,
    },
    Answer(Answer),
    Arc(Arc),
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Count,
    Probe(u8),
    AnswerProbe(u8),
    Offer,
    Pick,
    FindCycles,
    Jump,
    AnswerJump,
    AskSupervertex,
    Notify,
    Adopt,
    Announce,
    Relabel,
    SendArcs,
    MergeArcs,
}

struct Boruvka {
    options: Options,
    step: Step,
    forest: Vec<WeightedEdge>,
}

impl Node {
    /// Its supervertex, or `None` if it is no longer notified. It has then dropped its arcs as stale, so those to it
    /// are stale too.
    fn supervertex(&self, options: &Options) -> Option<VertexId> {
        (!options.seas || !self.arcs.is_empty()).then_some(self.pointer)
    }

    /// Of its `count` lightest arcs, keeps and relabels those that the messages show to leave its supervertex.
    fn clean(&mut self, count: usize, messages: &[Message]) {
        let mut told: Vec<_> = answers(messages).map(|answer| (answer.from, answer.pointer)).collect();
        told.sort_unstable();
        let first = self.arcs.len() - count;
        let mut kept = first;
        for at in first..self.arcs.len() {
            let arc = self.arcs[at];
            if let Ok(place) = told.binary_search_by_key(&arc.to, |told| told.0)
                && told[place].1 != self.pointer
            {
                self.arcs[kept] = Arc { label: told[place].1, ..arc };
                kept += 1;
            }
        }
        self.arcs.truncate(kept);
        self.is_sure = kept > first || kept == 0;
    }

    fn end_probe(&mut self, messages: &[Message]) {
        let probed = std::mem::take(&mut self.probed);
        if probed > 0 {
            self.clean(probed, messages);
        }
    }
}

fn answers(messages: &[Message]) -> impl Iterator<Item = Answer> {
    messages.iter().filter_map(|&message| if let Message::Answer(it) = message { Some(it) } else { None })
}

fn askers(messages: &[Message]) -> impl Iterator<Item = VertexId> {
    messages.iter().filter_map(|&message| if let Message::Question(id) = message { Some(id) } else { None })
}

fn arcs(messages: &[Message]) -> impl Iterator<Item = Arc> {
    messages.iter().filter_map(|message| if let Message::Arc(arc) = *message { Some(arc) } else { None })
}

impl Program for Boruvka {
    type State = Node;
    type Message = Message;
    /// The arcs that are left.
    type Aggregate = u64;

    fn phase(&self) -> &str {
        match self.step {
            Step::Probe(_) | Step::AnswerProbe(_) => "stale-edge discovery",
            Step::Count | Step::Offer | Step::Pick => "min-edge picking",
            Step::FindCycles | Step::Jump | Step::AnswerJump => "supervertex finding",
            Step::AskSupervertex | Step::Notify | Step::Adopt => "new-supervertex notification",
            Step::Announce | Step::Relabel => "edge cleaning and relabeling",
            Step::SendArcs | Step::MergeArcs => "supervertex formation",
        }
    }

    fn compute(&mut self, vertex: &mut Context<Self>, node: &mut Node, messages: &[Message]) {
        let id = vertex.id();
        let answer =
            |node: &Node| Message::Answer(Answer { from: id, pointer: node.pointer, is_sure: node.is_sure });
        match self.step {
            Step::Count => {
                *vertex.aggregate() += node.arcs.len() as u64;
                node.is_subvertex = node.pointer != id;
                node.is_sure = !self.options.ecod;
            }
            Step::Probe(done) => {
                node.end_probe(messages);
                if !node.is_sure {
                    node.probed = node.arcs.len().min(if done < PROBES { 1 } else { usize::MAX });
                    for arc in node.arcs.iter().rev().take(node.probed) {
                        vertex.send(arc.to, Message::Probe { from: id, supervertex: node.pointer });
                    }
                }
            }
            Step::AnswerProbe(_) => {
                for message in messages {
                    if let Message::Probe { from, supervertex } = *message
                        && node.supervertex(&self.options).is_some_and(|own| own != supervertex)
                    {
                        vertex.send(from, answer(node));
                    }
                }
            }
            Step::Offer => {
                node.end_probe(messages);
                if node.is_subvertex
                    && let Some(&lightest) = node.arcs.last()
                {
                    vertex.send(node.pointer, Message::Arc(lightest));
                }
            }
            Step::Pick => {
                node.end_probe(messages);
                let own = if node.is_subvertex { None } else { node.arcs.last().copied() };
                if let Some(lightest) = arcs(messages).chain(own).min_by_key(|arc| arc.key) {
                    node.pointer = lightest.label;
                    node.pick = Some(lightest.key);
                    node.is_sure = false;
                    vertex.send(node.pointer, Message::Question(id));
                }
            }
            Step::FindCycles => {
                // No two edges have one key, so the only cycles of picks are pairs that picked the same edge.
                // The smaller of a pair becomes the root, and leaves it to the other to record that edge.
                node.is_sure |= askers(messages).any(|asker| asker == node.pointer);
                if let Some(pick) = node.pick.take() {
                    if node.is_sure && id < node.pointer {
                        node.pointer = id;
                    } else {
                        self.forest.push(pick.edge());
                    }
                }
            }
            Step::Jump | Step::Adopt => {
                // A sure pointer leads to a root, so taking over one ends the jumping.
                if (!node.is_sure || self.step == Step::Adopt)
                    && let Some(Answer { pointer, is_sure, .. }) = answers(messages).next()
                {
                    node.pointer = pointer;
                    node.is_sure = is_sure;
                    if !is_sure && self.step == Step::Jump {
                        vertex.send(pointer, Message::Question(id));
                    }
                }
            }
            Step::AskSupervertex if node.is_subvertex && node.supervertex(&self.options).is_some() => {
                vertex.send(node.pointer, Message::Question(id));
            }
            Step::Announce => {
                for arc in &node.arcs {
                    vertex.send(arc.to, answer(node));
                }
            }
            Step::Relabel => node.clean(node.arcs.len(), messages),
            Step::SendArcs if node.pointer != id => {
                for arc in std::mem::take(&mut node.arcs) {
                    vertex.send(node.pointer, Message::Arc(arc));
                }
            }
            Step::MergeArcs => {
                node.arcs.extend(arcs(messages));
                if !self.options.ecod {
                    for arc in &mut node.arcs {
                        arc.to = arc.label;
                    }
                }
                // Of parallel arcs, only the lightest can be in the forest.
                node.arcs.sort_unstable_by_key(|arc| (arc.to, arc.key));
                node.arcs.dedup_by_key(|arc| arc.to);
                sort_lightest_last(&mut node.arcs);
            }
            Step::AskSupervertex | Step::SendArcs | Step::AnswerJump | Step::Notify => {}
        }
        for asker in askers(messages) {
            vertex.send(asker, answer(node));
        }
        vertex.vote_to_halt();
    }

    fn coordinate(&mut self, arcs: u64, quiet: bool) -> Next {
        let Options { seas, ecod, serial_threshold, .. } = self.options;
        let picking = if seas { Step::Offer } else { Step::Pick };
        let forming = if seas { Step::Count } else { Step::SendArcs };
        let (step, next) = match self.step {
            Step::Count if arcs.div_ceil(2) <= serial_threshold.unwrap_or(0) => return Next::Stop,
            Step::Count => (if ecod { Step::Probe(0) } else { picking }, Next::WakeAll),
            Step::Probe(done) => (Step::AnswerProbe(done), Next::Continue),
            Step::AnswerProbe(done) => {
                (if done < PROBES { Step::Probe(done + 1) } else { picking }, Next::WakeAll)
            }
            Step::Offer => (Step::Pick, Next::WakeAll),
            Step::Pick => (Step::FindCycles, Next::WakeAll),
            Step::FindCycles | Step::AnswerJump => (Step::Jump, Next::Continue),
            Step::Jump if !quiet => (Step::AnswerJump, Next::Continue),
            Step::Jump => (if seas || ecod { Step::AskSupervertex } else { Step::Announce }, Next::WakeAll),
            Step::AskSupervertex => (Step::Notify, Next::Continue),
            Step::Notify => (Step::Adopt, Next::Continue),
            Step::Adopt => (if ecod { forming } else { Step::Announce }, Next::WakeAll),
            Step::Announce => (Step::Relabel, Next::Continue),
            Step::Relabel => (forming, Next::WakeAll),
            Step::SendArcs => (Step::MergeArcs, Next::WakeAll),
            Step::MergeArcs => (Step::Count, Next::WakeAll),
        };
        self.step = step;
        next
    }
}
