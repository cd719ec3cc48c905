//! The edges of a multigraph that have several lines. The lists hold only the line of each that counts.

use std::cmp::Ordering;

use crate::prelude::*;

/// One edge's weights, as far as they are kept. The line that counts is first, and the one that counts least is last.
pub(crate) struct Lines {
    rules: Rules,
    is_loop: bool,
    weights: Vec<f64>,
}

/// The weights of each edge that has several lines, or one whose weight the lists do not keep.
#[derive(Default)]
pub(crate) struct Parallels(HashMap<[Address; 2], Vec<f64>>);

impl Rules {
    /// The ends in the one order that stands for an edge.
    #[inline]
    pub(crate) fn key(&self, [a, b]: [Address; 2]) -> [Address; 2] {
        if self.directed { [a, b] } else { [a.min(b), a.max(b)] }
    }

    /// The weight that stands for all loops of a kind, since no loop keeps its own.
    pub(crate) fn weight_of_loop(&self, kind: Kind) -> f64 {
        Self { weights: None, ..*self }.weight_of(Link { kind, weight: 1.0 })
    }

    fn by_precedence(&self, a: f64, b: f64) -> Ordering {
        let by_weight =
            if self.weights == Some(Repeats::Heaviest) { b.total_cmp(&a) } else { a.total_cmp(&b) };
        self.kept.admits(b).cmp(&self.kept.admits(a)).then(by_weight)
    }
}

impl Lines {
    fn none(rules: Rules, [a, b]: [Address; 2]) -> Self {
        Self { rules, is_loop: a == b, weights: Vec::new() }
    }

    /// The weight by which a line is known.
    fn as_kept(&self, weight: f64) -> f64 {
        if self.rules.has_line_weights { weight } else { self.as_listed(weight) }
    }

    /// Whether the lists alone would give these lines again.
    fn are_implied(&self) -> bool {
        self.weights.len() <= 1 && self.weights.iter().all(|&weight| weight == self.as_listed(weight))
    }

    fn as_listed(&self, weight: f64) -> f64 {
        let link = self.rules.link(weight);
        if self.is_loop { self.rules.weight_of_loop(link.kind) } else { self.rules.weight_of(link) }
    }

    /// The position just after the lines of this weight, where equal ones are added and removed in O(1).
    fn place_after(&self, weight: f64) -> usize {
        self.weights.partition_point(|&other| self.rules.by_precedence(other, weight).is_le())
    }

    pub fn add(&mut self, weight: f64) {
        let weight = self.as_kept(weight);
        self.weights.insert(self.place_after(weight), weight);
    }

    /// Removes a line of this weight, or the one that counts least. Tells whether there was one.
    pub fn remove(&mut self, weight: Option<f64>) -> bool {
        let Some(weight) = weight else { return self.weights.pop().is_some() };
        let weight = self.as_kept(weight);
        let found = self.place_after(weight).checked_sub(1).filter(|&at| self.weights[at] == weight);
        found.map(|at| self.weights.remove(at)).is_some()
    }

    pub fn clear(&mut self) {
        self.weights.clear();
    }

    pub fn link(&self) -> Option<Link> {
        self.weights.first().map(|&weight| self.rules.link(weight))
    }

    /// Whether two lines between two vertices are active.
    pub fn is_doubled(&self) -> bool {
        !self.is_loop && is_doubled(&self.rules, &self.weights)
    }
}

fn is_doubled(rules: &Rules, weights: &[f64]) -> bool {
    weights.get(1).is_some_and(|&second| rules.kept.admits(second))
}

impl Parallels {
    /// Finds this home's parallel edges among all workers' lines. Every worker calls this. Takes two supersteps.
    pub fn find(
        mesh: &mut Mesh,
        rules: Rules,
        addressing: Addressing,
        lines: impl Iterator<Item = ([Place; 2], f64)>,
    ) -> Self {
        let workers = mesh.workers().len();
        let mut own = mesh.route(lines.map(|([a, b], weight)| {
            let edge =
                ([a.home.min(b.home), a.home.max(b.home)], rules.key([a, b].map(|end| addressing.of(end))));
            (worker_by_hash(&edge, workers), (edge, weight))
        }));
        own.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(rules.by_precedence(a.1, b.1)));
        let mut several = Vec::new();
        for group in own.chunk_by(|a, b| a.0 == b.0) {
            let ([first, second], ends) = group[0].0;
            let mut lines = Lines::none(rules, ends);
            lines.weights = group.iter().map(|line| lines.as_kept(line.1)).collect();
            if !lines.are_implied() {
                if first != second {
                    several.push((first, (ends, lines.weights.clone())));
                }
                several.push((second, (ends, lines.weights)));
            }
        }
        Self(mesh.route(several).into_iter().collect())
    }

    /// Adds edges as a snapshot has them.
    pub fn extend(&mut self, saved: Vec<([u32; 2], Vec<f64>)>) {
        self.0.extend(saved.into_iter().map(|(ends, weights)| (ends.map(Address), weights)));
    }

    /// The weights of an edge, unless the lists have them.
    #[inline]
    pub fn lines(&self, rules: &Rules, ends: [Address; 2]) -> Option<&[f64]> {
        self.0.get(&rules.key(ends)).map(Vec::as_slice)
    }

    pub fn doubled(&self, rules: Rules) -> impl Iterator<Item = [Address; 2]> {
        let doubled = self.0.iter().filter(move |([a, b], weights)| a != b && is_doubled(&rules, weights));
        doubled.map(|edge| *edge.0)
    }

    /// Takes out the lines of an edge that is in the lists as `link`. They are [`put`](Self::put) back once edited.
    pub fn take(&mut self, rules: Rules, ends: [Address; 2], link: Option<Link>) -> Lines {
        let mut lines = Lines::none(rules, ends);
        let only =
            |link: Link| if lines.is_loop { rules.weight_of_loop(link.kind) } else { rules.weight_of(link) };
        lines.weights = self.0.remove(&rules.key(ends)).unwrap_or_else(|| Vec::from_iter(link.map(only)));
        lines
    }

    pub fn put(&mut self, ends: [Address; 2], lines: Lines) {
        if !lines.are_implied() {
            self.0.insert(lines.rules.key(ends), lines.weights);
        }
    }
}
