//! The bounds that this project states, each on the worst shape that is known for it.

use self::Law::{Cubic, Linear, Linearithmic, Log, LogSquared, Quadratic};
use super::list::Measure::{self, Messages, NodesMoved, Supersteps};
use super::subjects::question;
use crate::{Cluster, Graph, Result};

/// Each size has twice the vertices of the one before.
const SIZES: usize = 5;
/// How far the count over its law may drift between the smallest size and the largest. A factor of √n would be 4.
const DRIFT: f64 = 1.6;

#[derive(Clone, Copy)]
pub(super) enum Law {
    Log,
    LogSquared,
    Linear,
    Linearithmic,
    Quadratic,
    Cubic,
}

impl Law {
    pub fn at(self, vertices: f64) -> f64 {
        match self {
            Log => vertices.log2(),
            LogSquared => vertices.log2().powi(2),
            Linear => vertices,
            Linearithmic => vertices * vertices.log2(),
            Quadratic => vertices.powi(2),
            Cubic => vertices.powi(3),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Log => "log n",
            LogSquared => "log² n",
            Linear => "n",
            Linearithmic => "n log n",
            Quadratic => "n²",
            Cubic => "n³",
        }
    }
}

pub(super) struct Shape {
    pub name: &'static str,
    smallest: u64,
    edges: fn(u64) -> Vec<(u64, u64)>,
}

fn path(vertices: u64) -> impl DoubleEndedIterator<Item = (u64, u64)> {
    (1..vertices).map(|at| (at - 1, at))
}

const PATH: Shape = Shape { name: "a path", smallest: 128, edges: |count| path(count).collect() };
const REVERSED: Shape =
    Shape { name: "a path, listed from its end", smallest: 128, edges: |count| path(count).rev().collect() };
const SHUFFLED: Shape = Shape {
    name: "a shuffled path",
    smallest: 128,
    edges: |count| {
        let name = |vertex| tidegraph_dataflows::local::scramble(0, vertex);
        path(count).map(|(a, b)| (name(a), name(b))).collect()
    },
};
const RING: Shape =
    Shape { name: "a ring", smallest: 128, edges: |count| path(count).chain([(count - 1, 0)]).collect() };
const FAN: Shape = Shape {
    name: "a path with a hub",
    smallest: 256,
    edges: |count| path(count).skip(1).chain((1..count).map(|at| (0, at))).collect(),
};
const SKIPS: Shape = Shape {
    name: "a path with skips of every 2ⁱ",
    smallest: 128,
    edges: |count| {
        let skips = |from| (0..count.ilog2()).map(move |power| (from, from + (1 << power)));
        (0..count).flat_map(skips).filter(|edge| edge.1 < count).collect()
    },
};
const CYCLES: Shape = Shape {
    name: "a line of 2-cycles",
    smallest: 16,
    edges: |count| path(count).chain((0..count / 2).map(|pair| (2 * pair + 1, 2 * pair))).collect(),
};
const CLIQUE: Shape = Shape {
    name: "a clique",
    smallest: 8,
    edges: |count| (0..count).flat_map(|a| (0..a).map(move |b| (a, b))).collect(),
};

pub(super) struct Bound {
    /// A command, an algorithm and its flags.
    pub line: &'static str,
    pub shape: Shape,
    pub measure: Measure,
    pub law: Law,
    /// Whether the shape is said to reach the bound.
    is_tight: bool,
}

const fn at_most(line: &'static str, shape: Shape, measure: Measure, law: Law) -> Bound {
    Bound { line, shape, measure, law, is_tight: false }
}

const fn exactly(line: &'static str, shape: Shape, measure: Measure, law: Law) -> Bound {
    Bound { line, shape, measure, law, is_tight: true }
}

const BOUNDS: &[Bound] = &[
    at_most("cc auto", SHUFFLED, Supersteps, Log),
    exactly("cc hash-min", PATH, Supersteps, Linear),
    exactly("cc hash-min", PATH, Messages, Quadratic),
    at_most("cc single-pivot", PATH, Supersteps, Linear),
    exactly("cc sv", PATH, Supersteps, Log),
    at_most("cc sv", SHUFFLED, Messages, Linearithmic),
    exactly("cc gd", PATH, Supersteps, Log),
    exactly("cc gd", PATH, Messages, Linear),
    at_most("cc differential", PATH, Supersteps, Log),
    exactly("scc coloring", CYCLES, Supersteps, Quadratic),
    exactly("scc min-label --trim", CYCLES, Supersteps, Quadratic),
    exactly("scc min-label --trim", CYCLES, Messages, Cubic),
    exactly("scc min-label --trim", SKIPS, Supersteps, Linear),
    at_most("scc multi-label", CYCLES, Supersteps, Quadratic),
    exactly("scc 1p", REVERSED, NodesMoved, Quadratic),
    exactly("scc 2p", REVERSED, NodesMoved, Quadratic),
    at_most("bcc auto --serial-threshold 0", SHUFFLED, Supersteps, Log),
    exactly("bcc tv", FAN, Supersteps, Linear),
    exactly("bcc tv --cc-algorithm sv", FAN, Supersteps, Log),
    at_most("bcc tv --cc-algorithm sv", RING, Messages, Linearithmic),
    exactly("bcc gd", RING, Supersteps, Linear),
    exactly("bcc gd", RING, Messages, Linear),
    at_most("bcc gd", FAN, Supersteps, Log),
    exactly("tree bfs", PATH, Supersteps, Linear),
    exactly("tree sv", PATH, Supersteps, Log),
    at_most("tree auto --serial-threshold 0", SHUFFLED, Supersteps, Log),
    exactly("bfs auto --source 0", PATH, Supersteps, Linear),
    at_most("msf boruvka", SHUFFLED, Supersteps, LogSquared),
    at_most("msf boruvka --seas --ecod", SHUFFLED, Messages, Linearithmic),
    at_most("msf auto --serial-threshold 0", SHUFFLED, Supersteps, Log),
    at_most("match auto", PATH, Supersteps, Log),
    exactly("match dominant", FAN, Supersteps, Linear),
    exactly("match dominant", PATH, Messages, Quadratic),
    at_most("mis luby", PATH, Supersteps, Log),
    at_most("color luby", CLIQUE, Supersteps, Linearithmic),
];

/// A bound, and the count at each number of vertices.
pub(super) struct Growth {
    pub bound: &'static Bound,
    pub points: Vec<(f64, f64)>,
}

impl Bound {
    pub fn statement(&self) -> String {
        format!("{}({})", if self.is_tight { 'Θ' } else { 'O' }, self.law.name())
    }

    fn point(&self, doublings: usize, threads: usize) -> Result<(f64, f64)> {
        let vertices = self.shape.smallest << doublings;
        // A dataflow's rounds are counted only on request.
        let graph = Graph::from_edges((self.shape.edges)(vertices)).on(Cluster::threads(threads));
        let graph = if self.line.ends_with("differential") { graph.audited() } else { graph };
        Ok((vertices as f64, self.measure.of(&graph.ask(&question(self.line)?)?.stats, None)))
    }
}

impl Growth {
    pub fn holds(&self) -> bool {
        let [first, last] = [self.points[0], self.points[self.points.len() - 1]]
            .map(|(vertices, count)| count / self.bound.law.at(vertices));
        last <= first * DRIFT && (!self.bound.is_tight || last >= first / (2.0 * DRIFT))
    }
}

pub(super) fn measure_all(threads: usize, on_run: &dyn Fn(&str)) -> Result<Vec<Growth>> {
    let mut growths = Vec::new();
    for bound in BOUNDS {
        on_run(&format!("{} on {}", bound.line, bound.shape.name));
        let points = (0..SIZES).map(|doublings| bound.point(doublings, threads)).collect::<Result<_>>()?;
        growths.push(Growth { bound, points });
    }
    Ok(growths)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_two_sizes(bound: &'static Bound) -> Growth {
        Growth { bound, points: [0, 3].map(|doublings| bound.point(doublings, 2).unwrap()).into() }
    }

    #[test]
    fn every_stated_bound_holds_at_two_sizes() {
        let broken = BOUNDS.iter().map(at_two_sizes).filter(|growth| !growth.holds());
        let broken: Vec<_> = broken.map(|growth| (growth.bound.line, growth.points)).collect();
        assert_eq!(broken, []);
    }

    #[test]
    fn a_false_bound_is_seen() {
        const BY_DIAMETER: Bound = at_most("bcc tv", FAN, Supersteps, Log);
        const TOO_HIGH: Bound = exactly("cc sv", PATH, Supersteps, Linear);
        assert!(!at_two_sizes(&BY_DIAMETER).holds());
        assert!(!at_two_sizes(&TOO_HIGH).holds());
    }
}
