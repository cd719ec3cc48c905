//! The searches of vertices that have lost their parent.
//!
//! A search runs on its vertex's home, breadth first. It goes as far as it can among that worker's vertices, and then
//! fetches copies of the lists round those of other workers, four times as many in each round. A search that lasts gets a
//! second one from the lost parent, so that a root in a corner of its component is soon found.
//!
//! A search stays among the vertices of its label, and so leaves the new edges between components aside.
//!
//! A copied level may be higher than the true one, which only hides a way up. The vertex of the least level in a
//! component keeps that level through a batch, so it is the only one whose search can find no lower.

use std::collections::VecDeque;

use super::copies::{Copies, View};
use super::forest::{Forest, Graft, level_below};
use super::{Components, Message};
use crate::prelude::*;
use crate::repair::search::TURN;

/// The work after which the lost parent searches too.
const ALONE: usize = 256;
/// The vertices that a search asks for in its first round.
const FIRST_FETCH: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Orphan,
    Parent,
}

#[derive(Clone, Copy)]
struct Node {
    address: Address,
    /// The number of the node that it was found from. A start has its own.
    before: u32,
    side: Side,
}

/// A node whose list has been scanned up to a position.
#[derive(Clone, Copy)]
struct Open {
    node: u32,
    scanned: u32,
}

#[derive(Default)]
struct Search {
    /// The orphan's level.
    level: u64,
    lost_parent: Option<Address>,
    /// The orphan is the first.
    nodes: Vec<Node>,
    numbers: HashMap<Address, u32>,
    /// For each side, the nodes that can be scanned, and those whose lists must be fetched.
    open: [VecDeque<Open>; 2],
    remote: [VecDeque<Open>; 2],
    work: [usize; 2],
    rounds: u32,
    /// The superstep in which what it has asked for is there.
    resumes_in: u64,
    /// Whether it has seen a lower vertex with too few levels between for its path.
    is_cramped: bool,
}

enum Outcome {
    /// The vertices from the orphan to a lower one, and that one's level.
    Path(Vec<Address>, u64),
    Exhausted,
    /// It goes on in a later superstep.
    Paused,
}

#[derive(Default)]
pub(super) struct Searches {
    /// The vertices that have lost their parent, each with that parent.
    pub orphans: Vec<(Slot, Address)>,
    /// The trees of the components that were cut off.
    pub cut_off: Vec<Graft>,
    paused: VecDeque<Search>,
    /// A finished search, whose room the next one takes.
    spare: Search,
    pub copies: Copies,
}

impl Search {
    fn start(&mut self, orphan: Address, level: u64, lost_parent: Address) {
        self.nodes.clear();
        // Emptying a map takes time in proportion to its room.
        if self.numbers.capacity() > 1024 {
            self.numbers = HashMap::default();
        }
        self.numbers.clear();
        for queue in self.open.iter_mut().chain(&mut self.remote) {
            queue.clear();
        }
        (self.level, self.lost_parent) = (level, Some(lost_parent));
        (self.work, self.rounds, self.resumes_in, self.is_cramped) = ([0; 2], 0, 0, false);
        self.find(orphan, 0, Side::Orphan);
    }

    /// Adds a node if it is new, and returns its number.
    #[inline]
    fn find(&mut self, address: Address, before: u32, side: Side) -> u32 {
        *self.numbers.entry(address).or_insert_with(|| {
            let node = self.nodes.len() as u32;
            self.nodes.push(Node { address, before, side });
            self.open[side as usize].push_back(Open { node, scanned: 0 });
            node
        })
    }

    /// The vertices from a node back to its start.
    fn back_from(&self, node: u32) -> impl Iterator<Item = Address> {
        let before = |&node: &u32| Some(self.nodes[node as usize].before).filter(|&before| before != node);
        std::iter::successors(Some(node), before).map(|node| self.nodes[node as usize].address)
    }

    /// The path from the orphan by a node and then `onward`, up to its first vertex that is low enough to leave a level
    /// for each before it.
    fn path(&mut self, view: View, node: u32, onward: Option<u32>) -> Option<Outcome> {
        let mut path: Vec<Address> = self.back_from(node).collect();
        path.reverse();
        path.extend(onward.into_iter().flat_map(|node| self.back_from(node)));
        self.work[0] += path.len();
        let level_of = |hops: usize| {
            view.level(path[hops]).filter(|&level| level.saturating_add(hops as u64) <= self.level)
        };
        let found = (1..path.len()).find_map(|hops| Some((hops, level_of(hops)?)));
        self.is_cramped |= found.is_none();
        let (hops, level) = found?;
        path.truncate(hops + 1);
        Some(Outcome::Path(path, level))
    }

    #[inline]
    fn path_if_lower(&mut self, view: View, node: u32) -> Option<Outcome> {
        let address = self.nodes[node as usize].address;
        let is_lower = (view.level(address)?, address) < (self.level, self.nodes[0].address);
        if is_lower && node > 0 { self.path(view, node, None) } else { None }
    }

    /// Scans some entries of the next node of one side.
    #[inline]
    fn turn(&mut self, view: View, side: Side) -> Option<Outcome> {
        let open @ Open { node, scanned } = self.open[side as usize].pop_front()?;
        let address = self.nodes[node as usize].address;
        if view.is_foreign(address) {
            return None;
        }
        let is_copy = view.graph.local(address).is_none();
        if is_copy
            && side == Side::Orphan
            && scanned == 0
            && let Some(path) = self.path_if_lower(view, node)
        {
            return Some(path);
        }
        let (positions, is_whole) = view.positions(address).unwrap_or_default();
        let rest = &positions[scanned as usize..];
        let now = &rest[..rest.len().min(TURN)];
        let later = Open { scanned: scanned + now.len() as u32, ..open };
        if now.len() < rest.len() {
            self.open[side as usize].push_back(later);
        } else if !is_whole {
            self.remote[side as usize].push_back(later);
        }
        self.work[side as usize] += 2 + now.len();
        for &other in now.iter().filter(|&&other| other != Address::NONE) {
            let count = self.nodes.len() as u32;
            let found = self.find(other, node, side);
            let path = match (side, self.nodes[found as usize].side) {
                (Side::Orphan, Side::Orphan) if found == count && view.graph.local(other).is_some() => {
                    self.path_if_lower(view, found)
                }
                // The sides meet only at a vertex that is known to have their label.
                (Side::Orphan, Side::Parent) if view.level(other).is_none() => {
                    self.numbers.remove(&other);
                    self.find(other, node, side);
                    None
                }
                (Side::Orphan, Side::Parent) => self.path(view, node, Some(found)),
                (Side::Parent, Side::Orphan) if view.level(other).is_some() => {
                    self.path(view, found, Some(node))
                }
                _ => None,
            };
            if path.is_some() {
                return path;
            }
        }
        None
    }

    fn advance(&mut self, turn: &mut Superstep<Components>, view: View) -> Outcome {
        let reach = FIRST_FETCH << (2 * self.rounds);
        let fetch_at = self.work[0] + self.work[1] + 4 * reach;
        loop {
            if self.open[0].is_empty() && self.remote[0].is_empty() {
                return Outcome::Exhausted;
            }
            if self.work[0] > ALONE
                && let Some(parent) = self.lost_parent.take()
            {
                self.find(parent, self.nodes.len() as u32, Side::Parent);
            }
            let before = self.work[0] + self.work[1];
            if self.open[0].is_empty() || before > fetch_at && !self.remote[0].is_empty() {
                self.fetch(turn, reach);
                return Outcome::Paused;
            }
            if turn.is_full() {
                return Outcome::Paused;
            }
            let is_parents_turn = self.work[1] + ALONE < self.work[0] && !self.open[1].is_empty();
            let outcome = self.turn(view, if is_parents_turn { Side::Parent } else { Side::Orphan });
            turn.work += 3 * (self.work[0] + self.work[1] - before);
            if let Some(outcome) = outcome {
                return outcome;
            }
        }
    }

    /// Lists the tree in which an exhausted search has found its members, turned so that it hangs from `root`.
    fn tree(
        &self,
        turn: &mut Superstep<Components>,
        members: &[usize],
        root: usize,
        label: &Vertex,
        grafts: &mut Vec<Graft>,
    ) {
        let mut levels = vec![None; self.nodes.len()];
        let up_to_orphan = std::iter::successors(Some([root; 2]), |&[node, _]| {
            (node > 0).then(|| [self.nodes[node].before as usize, node])
        });
        // Each of the others was found after its parent.
        let others = members.iter().map(|&node| [node, self.nodes[node].before as usize]);
        for [node, parent] in up_to_orphan.chain(others) {
            if levels[node].is_none() {
                let vertex = self.nodes[node].address;
                let level = levels[parent].map_or(0, |level| level_below(turn, level, vertex));
                levels[node] = Some(level);
                grafts.push(Graft {
                    vertex,
                    parent: self.nodes[parent].address,
                    label: label.clone(),
                    level,
                });
            }
        }
    }

    /// Asks for up to `reach` vertices on each side. The fewer they are, the more is wanted round each.
    fn fetch(&mut self, turn: &mut Superstep<Components>, reach: usize) {
        for (remote, open) in self.remote.iter_mut().zip(&mut self.open) {
            let count = remote.len().min(reach);
            for wanted in remote.drain(..count).rev() {
                let around = self.nodes[wanted.node as usize].address;
                let entries = (4 * wanted.scanned as usize + 3 * reach / count).min(1 << 30) as u32;
                turn.send(around, Message::Fetch { around, entries, by: turn.mesh.me() });
                open.push_front(wanted);
            }
        }
        self.rounds = (self.rounds + 1).min(12);
        self.resumes_in = turn.mesh.now().superstep + 2;
    }
}

impl Searches {
    /// Goes on with the searches that have what they asked for, and starts those of the orphans.
    pub fn run(&mut self, turn: &mut Superstep<Components>, forest: &mut Forest) {
        let graph = turn.graph;
        for _ in 0..self.paused.len() {
            let mut search = self.paused.pop_front().expect("it was counted");
            if search.resumes_in > turn.mesh.now().superstep || !self.advance(turn, forest, &mut search) {
                self.paused.push_back(search);
            }
        }
        let mut search = std::mem::take(&mut self.spare);
        while !self.orphans.is_empty() && !turn.is_full() {
            graph.prefetch_stack(&self.orphans, |orphan| orphan.0, &forest.members);
            let (slot, lost_parent) = self.orphans.pop().expect("there is one");
            if forest.members[slot].parent != Address::NONE || forest.label(slot).is_none() {
                continue;
            }
            // Most have a lower neighbor, and need no search.
            let (level, label) = (forest.members[slot].level, &forest.members[slot].label);
            let is_lower = |&other: &Address| {
                let far = graph.local(other).map(|far| &forest.members[far]);
                far.is_some_and(|far| far.level < level && far.label == *label)
            };
            turn.work += 8;
            if let Some(parent) = graph.neighbors(slot, Forward).take(TURN).find(is_lower) {
                forest.members[slot].parent = parent;
                continue;
            }
            search.start(graph.address(slot), level, lost_parent);
            if !self.advance(turn, forest, &mut search) {
                self.paused.push_back(std::mem::take(&mut search));
            }
        }
        self.spare = search;
    }

    /// Goes on with a search, and tells whether it has ended.
    fn advance(
        &mut self,
        turn: &mut Superstep<Components>,
        forest: &mut Forest,
        search: &mut Search,
    ) -> bool {
        let graph = turn.graph;
        let orphan = &forest.members[graph.addressing.slot(search.nodes[0].address)];
        if orphan.parent != Address::NONE {
            return true;
        }
        let view = View { graph, forest, copies: &self.copies, label: &orphan.label };
        match search.advance(turn, view) {
            Outcome::Paused => return false,
            Outcome::Exhausted if search.is_cramped => turn.is_stuck = true,
            Outcome::Exhausted => {
                let is_member = |node: &Node| node.side == Side::Orphan && !view.is_foreign(node.address);
                let members =
                    Vec::from_iter((0..search.nodes.len()).filter(|&node| is_member(&search.nodes[node])));
                let keys = members.iter().map(|&node| (view.key(search.nodes[node].address), node));
                let (key, root) = keys.min().expect("the orphan is a member");
                let label = forest.label_for(turn, &key);
                search.tree(turn, &members, root, &label, &mut self.cut_off);
            }
            Outcome::Path(path, lowest) => {
                // The path falls no further than it must, which leaves room for later ones.
                let step = ((search.level - lowest) / (path.len() as u64 - 1)).min(graph.tuning.level_gap);
                for (edge, hops) in path.windows(2).zip(0..) {
                    let (vertex, parent, level) = (edge[0], edge[1], search.level - hops * step);
                    match graph.local(vertex) {
                        Some(_) => forest.lower(graph, vertex, parent, level),
                        None => turn.send(vertex, Message::Lower { vertex, parent, level }),
                    }
                }
            }
        }
        true
    }
}
