//! A breadth-first search that looks at one edge at a time, so that two can race and the smaller side ends it.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::view::{Attempt, Node, View, Way};
use crate::pregel::Data;

pub(crate) struct Search {
    way: Way,
    /// Each node that was found, and the node that it was found from.
    found: HashMap<Node, Node>,
    queue: VecDeque<Node>,
    /// The node being scanned, whether all its links are here, and the next of them.
    scanning: Option<(Node, bool, usize)>,
    /// Nodes whose other links are on another worker. What is here often settles the question.
    postponed: VecDeque<Node>,
    steps: usize,
}

/// An edge from a node that was found.
pub(crate) struct Sighting {
    pub from: Node,
    pub to: Node,
}

impl Search {
    pub fn new(start: Node, way: Way) -> Self {
        let found = HashMap::from_iter([(start, start)]);
        Self { way, found, queue: [start].into(), scanning: None, postponed: VecDeque::new(), steps: 0 }
    }

    /// The next edge, perhaps not for the first time, or `None` when all that was followed is scanned.
    pub fn next<S: Data>(&mut self, view: &mut View<S>) -> Attempt<Option<Sighting>> {
        view.spend(1)?;
        self.steps += 1;
        if self.steps >= 256 && self.steps.is_power_of_two() {
            // A small vertex elsewhere must not wait for a large neighborhood here.
            let is_small = |&node: &Node| view.local_degree(node, self.way) * 64 <= self.steps;
            let (small, large): (VecDeque<_>, _) = self.postponed.drain(..).partition(is_small);
            let count = small.len().min(self.steps / 64);
            self.postponed = small.into_iter().chain(large).collect();
            self.resume(view, count)?;
        }
        loop {
            if let Some((from, complete, at)) = &mut self.scanning {
                if let Some((to, _)) = view.link(*from, self.way, *complete, *at) {
                    *at += 1;
                    return Ok(Some(Sighting { from: *from, to }));
                }
                self.postponed.extend((!*complete).then_some(*from));
            }
            if self.queue.is_empty() {
                self.resume(view, self.postponed.len().min(4 + self.steps / 16))?;
            }
            self.scanning = self.queue.pop_front().map(|node| (node, view.is_complete(node, self.way), 0));
            if self.scanning.is_none() {
                return Ok(None);
            }
        }
    }

    fn resume<S: Data>(&mut self, view: &mut View<S>, count: usize) -> Attempt {
        view.fetch(self.postponed.iter().copied().take(count), self.way)?;
        self.postponed.drain(..count).for_each(|node| self.queue.push_front(node));
        Ok(())
    }

    /// Goes on over an edge, and tells whether its end is new.
    pub fn follow(&mut self, edge: &Sighting) -> bool {
        let Entry::Vacant(place) = self.found.entry(edge.to) else { return false };
        place.insert(edge.from);
        self.queue.push_back(edge.to);
        true
    }

    pub fn has_found(&self, node: Node) -> bool {
        self.found.contains_key(&node)
    }

    pub fn found(&self) -> impl Iterator<Item = Node> + Clone {
        self.found.keys().copied()
    }

    /// The nodes that were found and are not wholly scanned.
    pub fn open(&self) -> impl Iterator<Item = Node> {
        self.queue.iter().chain(&self.postponed).copied().chain(self.scanning.map(|scanning| scanning.0))
    }

    /// From a node that was found back to the start.
    pub fn path_from(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), |&node| Some(self.found[&node]).filter(|&before| before != node))
    }
}

/// How a race of two searches ended.
pub(crate) enum Race {
    /// Both found this node.
    Met(Node),
    /// The search on this side found all that it can.
    Exhausted(usize),
}

/// Lets two searches take turns over the edges that `admit` accepts.
pub(crate) fn race<S: Data>(
    view: &mut View<S>,
    searches: &mut [Search; 2],
    admit: impl Fn(&View<S>, &Sighting) -> bool,
) -> Attempt<Race> {
    for side in (0..2).cycle() {
        let Some(edge) = searches[side].next(view)? else { return Ok(Race::Exhausted(side)) };
        if admit(view, &edge) && searches[side].follow(&edge) && searches[1 - side].has_found(edge.to) {
            return Ok(Race::Met(edge.to));
        }
    }
    unreachable!("the turns never end")
}

/// All that a node reaches through nodes that `admit` accepts.
pub(crate) fn flood<S: Data>(
    view: &mut View<S>,
    start: Node,
    admit: impl Fn(&View<S>, Node) -> bool,
) -> Attempt<Vec<Node>> {
    let mut search = Search::new(start, Way::Forward);
    while let Some(edge) = search.next(view)? {
        if admit(view, edge.to) {
            search.follow(&edge);
        }
    }
    Ok(search.found().collect())
}

/// Numbers things from 0 as they turn up, for the sequential methods.
pub(crate) struct Numbering<T> {
    numbers: HashMap<T, u32>,
    pub items: Vec<T>,
}

impl<T: Clone + Eq + std::hash::Hash> Numbering<T> {
    pub fn of(items: impl IntoIterator<Item = T>) -> Self {
        let mut numbering = Self { numbers: HashMap::default(), items: Vec::new() };
        items.into_iter().for_each(|item| _ = numbering.number(item));
        numbering
    }

    pub fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }

    pub fn get(&self, item: &T) -> Option<u32> {
        self.numbers.get(item).copied()
    }
}
