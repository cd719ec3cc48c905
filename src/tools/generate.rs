//! Synthetic graphs. Each is a function from a position to an edge, so none is ever held in memory.

use tidegraph_dataflows::local::scramble;

/// The largest cluster of [`Shape::Clusters`], and the exponent of the law that their sizes follow.
const LARGEST_CLUSTER: u64 = 5000;
const CLUSTER_EXPONENT: f64 = 2.2;
/// The batches after which a removed edge returns.
const RETURN_DELAY: u64 = 25;

#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Rmat { edges: u64 },
    Uniform { edges: u64 },
    Grid { keep: f64, one_way: f64 },
    Path,
    Planted { edges: u64, components: u64, size: u64 },
    Clusters,
    Triangles,
}

#[derive(Clone, Copy)]
pub(crate) enum Change {
    Add,
    Remove,
}

/// What a draw is for, so that no two purposes share their numbers.
#[derive(Clone, Copy)]
enum Stream {
    Ends,
    Weights,
    Names,
    Order,
    Picks,
}

pub(crate) struct Generator {
    shape: Shape,
    vertices: u64,
    seed: u64,
    /// Whether the ids are given out at random, and not in the shape's own order.
    is_shuffled: bool,
    /// Some positions of a grid hold no edge.
    pub positions: u64,
    /// For clusters: the first vertex of those of each size.
    starts: Vec<(u64, u64)>,
}

/// A number below `bound` from random bits.
fn below(bound: u64, bits: u64) -> u64 {
    ((u128::from(bits) * u128::from(bound)) >> 64) as u64
}

/// A permutation of the numbers below `bound`: one of the next power of two, applied until it lands in range.
fn permuted(key: u64, bound: u64, mut value: u64) -> u64 {
    let bits = (bound.max(4) - 1).ilog2() + 1;
    let mask = u64::MAX >> (64 - bits);
    loop {
        for round in 0..3 {
            value = (value ^ key.rotate_left(21 * round)).wrapping_mul(0x9e37_79b9_7f4a_7c15) & mask;
            value ^= value >> bits.div_ceil(2);
        }
        if value < bound {
            return value;
        }
    }
}

impl Generator {
    /// A generator of this shape. `vertices` is rounded down to what the shape can have.
    pub fn new(shape: Shape, vertices: u64, seed: u64, shuffle: Option<bool>) -> Self {
        let is_shuffled =
            shuffle.unwrap_or(!matches!(shape, Shape::Grid { .. } | Shape::Path | Shape::Uniform { .. }));
        let mut starts = Vec::new();
        let (vertices, positions) = match shape {
            Shape::Rmat { edges } | Shape::Uniform { edges } | Shape::Planted { edges, .. } => {
                (vertices, edges)
            }
            Shape::Grid { .. } => (vertices.isqrt().pow(2), 4 * vertices.isqrt().pow(2)),
            Shape::Path => (vertices, vertices - 1),
            Shape::Triangles => (vertices / 3 * 3, (vertices / 3 * 4).saturating_sub(1)),
            Shape::Clusters => {
                // The largest size takes the whole tail of the law.
                let share = |size: u64| {
                    ((size - 1) as f64).powf(-CLUSTER_EXPONENT)
                        * if size == LARGEST_CLUSTER { size as f64 / (CLUSTER_EXPONENT - 1.0) } else { 1.0 }
                };
                let scale = vertices as f64
                    / (2..=LARGEST_CLUSTER).map(|size| share(size) * size as f64).sum::<f64>();
                let (mut due, mut used) = (0.0, 0);
                for size in (2..=LARGEST_CLUSTER).rev() {
                    due += scale * share(size) * size as f64;
                    starts.push((used, size));
                    used += (due as u64).saturating_sub(used) / size * size;
                }
                (used, 2 * used)
            }
        };
        Self { shape, vertices, seed, is_shuffled, positions, starts }
    }

    fn key(&self, stream: Stream) -> u64 {
        scramble(self.seed, stream as u64)
    }

    /// The edge at a position of the file.
    pub fn edge(&self, position: u64) -> Option<[u64; 2]> {
        let name = |vertex| match self.shape {
            _ if !self.is_shuffled => vertex,
            Shape::Clusters => scramble(self.key(Stream::Names), vertex) >> 1,
            _ => permuted(self.key(Stream::Names), self.vertices, vertex),
        };
        Some(self.unnamed_edge(self.unshuffled(position))?.map(name))
    }

    /// The lines of a grid or a path follow its ids, so they are shuffled with them. Those of other shapes have no order.
    fn unshuffled(&self, position: u64) -> u64 {
        if self.is_shuffled && matches!(self.shape, Shape::Grid { .. } | Shape::Path) {
            permuted(self.key(Stream::Order), self.positions, position)
        } else {
            position
        }
    }

    fn unnamed_edge(&self, position: u64) -> Option<[u64; 2]> {
        let count = self.vertices;
        let draw = |place: u64, turn: u64| scramble(self.key(Stream::Ends).wrapping_add(turn), place);
        let shuffled = || permuted(self.key(Stream::Order), self.positions, position);
        match self.shape {
            Shape::Path => Some([position, position + 1]),
            Shape::Uniform { .. } => Some([0, 1].map(|turn| below(count, draw(position, turn)))),
            Shape::Rmat { .. } => (0..)
                .map(|attempt| rmat(count, |turn| draw(position, 16 * attempt + turn)))
                .find(|ends| ends[0].max(ends[1]) < count),
            Shape::Grid { keep, one_way } => {
                let (side, from) = (count.isqrt(), position / 4);
                let to = match position % 4 {
                    0 => from.checked_sub(side),
                    1 => (from % side > 0).then(|| from - 1),
                    2 => (from % side + 1 < side).then_some(from + 1),
                    _ => (from + side < count).then_some(from + side),
                }?;
                let link = 2 * from.min(to) + u64::from(from.abs_diff(to) > 1);
                let [kept, way] = [0, 1].map(|turn| draw(link, turn) as f64 / u64::MAX as f64);
                (kept <= keep && (way >= one_way || (way < one_way / 2.0) == (from < to)))
                    .then_some([from, to])
            }
            Shape::Triangles => {
                let place = shuffled();
                let [from, to] = [[0, 1], [1, 2], [2, 0], [2, 3]][place as usize % 4];
                Some([place / 4 * 3 + from, place / 4 * 3 + to])
            }
            Shape::Clusters => {
                let place = shuffled();
                let (start, size) =
                    self.starts[self.starts.partition_point(|class| class.0 <= place / 2) - 1];
                let first = start + (place / 2 - start) / size * size;
                Some([0, 1].map(|turn| first + below(size, draw(place, turn))))
            }
            Shape::Planted { components, size, .. } => {
                // Each component is a ring with chords, in a run of one hidden order that all other edges follow.
                let place = shuffled();
                let (component, member) = (place / 2 / size, place / 2 % size);
                if component < components {
                    let first = count / components * component + (count / components - size) / 2;
                    let other =
                        if place % 2 == 0 { (member + 1) % size } else { below(size, draw(place, 0)) };
                    return Some([first + member, first + other]);
                }
                let [a, b] = [0, 1].map(|turn| below(count, draw(place, turn)));
                Some([a.min(b), a.max(b)])
            }
        }
    }

    /// A whole number from 1 to `most`.
    pub fn weight(&self, position: u64, most: u64) -> u64 {
        1 + below(most, scramble(self.key(Stream::Weights), self.unshuffled(position)))
    }

    /// Batches of positions to add or remove. Every edge that goes returns, so the graph keeps its shape.
    pub fn updates(&self, batches: u64, size: usize) -> impl Iterator<Item = (Change, Vec<u64>)> {
        let picks = (0..self.positions).map(|at| permuted(self.key(Stream::Picks), self.positions, at));
        let mut picks = picks.filter(|&position| self.edge(position).is_some()).cycle();
        let (mut away, mut removals) = (std::collections::VecDeque::new(), batches.div_ceil(2));
        (0..batches).map(move |_| {
            if removals == 0 || away.len() as u64 > RETURN_DELAY {
                return (Change::Add, away.pop_front().unwrap_or_default());
            }
            let batch: Vec<u64> = picks.by_ref().take(size).collect();
            removals -= 1;
            away.push_back(batch.clone());
            (Change::Remove, batch)
        })
    }
}

/// Descends into a quarter of the matrix for each bit, with the Graph500 odds of 57, 19, 19 and 5 in a hundred.
fn rmat(vertices: u64, draw: impl Fn(u64) -> u64) -> [u64; 2] {
    let (mut ends, mut bits) = ([0; 2], 0);
    for level in 0..u64::from(vertices.next_power_of_two().ilog2()) {
        bits = if level % 4 == 0 { draw(level / 4) } else { bits >> 16 };
        let percent = ((bits & 0xffff) * 100) >> 16;
        ends = [
            2 * ends[0] + u64::from(percent >= 76),
            2 * ends[1] + u64::from((57..76).contains(&percent) | (percent >= 95)),
        ];
    }
    ends
}
