//! Takes in the edges that a worker parses, and keeps as much of them as the problem needs.

use compact_str::CompactString;
use tidegraph_dataflows::Token;
use tidegraph_dataflows::local::{BitSet, RankedSet, UnionFind};

use super::intern::{Hashed, Interner, VACANT};
use crate::updates::{Time, TimedEdge};

/// Edges are interned this many at a time, so that the lookups can overlap.
const BATCH: usize = 1024;

/// What a problem needs of the graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Needs {
    /// Only what is connected to what: each worker keeps a forest, and no edges.
    pub forest_only: bool,
    pub direction: bool,
    pub weights: bool,
    /// For updates: light edges are kept too, and declared vertices are told from loops.
    pub every_line: bool,
}

pub(super) struct Collector {
    needs: Needs,
    min_weight: f64,
    /// Whether each edge also stands for its reverse.
    mirrored: bool,
    direct_limit: u64,
    /// Edges that wait to be interned. A text end is 0 here, and listed with its place in `pending_texts`.
    pending: Vec<[u64; 2]>,
    pending_texts: Vec<(usize, CompactString)>,
    pending_weights: Vec<f64>,
    batch: Vec<[u32; 2]>,
    forest: UnionFind,
    kept: Collected,
}

/// A worker's edges, between local ids.
pub(super) struct Collected {
    pub interner: Interner,
    pub ends: Vec<[u32; 2]>,
    pub weights: Vec<f64>,
    /// With `every_line`: where in `ends` a loop stands for a declared vertex.
    pub declarations: Vec<usize>,
    /// Edges with a time. They are not in the graph until a window reaches them.
    pub timed: Vec<TimedEdge>,
    /// The edges read, with repeats and loops, and without those that were too light.
    pub edges: u64,
}

impl Collector {
    /// `size` is a rough length of the whole input in bytes.
    pub fn new(needs: Needs, min_weight: Option<f64>, size: u64) -> Self {
        let interner = Interner::Direct { seen: BitSet::default(), bound: 0 };
        Self {
            needs,
            min_weight: min_weight.filter(|_| !needs.every_line).unwrap_or(f64::NEG_INFINITY),
            mirrored: false,
            // Arrays over all integers up to this take no more room than the input.
            direct_limit: (size / 4).clamp(1 << 16, 1 << 31),
            pending: Vec::with_capacity(BATCH),
            pending_texts: Vec::new(),
            pending_weights: Vec::new(),
            batch: Vec::new(),
            forest: UnionFind::default(),
            kept: Collected {
                interner,
                ends: Vec::new(),
                weights: Vec::new(),
                declarations: Vec::new(),
                timed: Vec::new(),
                edges: 0,
            },
        }
    }

    /// Says whether the edges that follow go both ways.
    pub fn set_undirected(&mut self, undirected: bool) {
        if self.mirrored != (undirected && self.needs.direction) {
            self.flush();
            self.mirrored = !self.mirrored;
        }
    }

    #[inline(always)]
    pub fn integers(&mut self, source: u64, target: u64, weight: f64) {
        if weight < self.min_weight {
            return self.edge(Token::Integer(source), Token::Integer(target), weight);
        }
        self.kept.edges += 1;
        self.push([source, target], weight);
    }

    #[inline(never)]
    pub fn edge(&mut self, source: Token, target: Token, weight: f64) {
        if weight < self.min_weight {
            self.vertex(source);
            self.vertex(target);
        } else {
            self.kept.edges += 1;
            self.push_tokens([source, target], weight);
        }
    }

    pub fn timed_edge(&mut self, ends: [Token; 2], weight: f64, time: Time) {
        self.kept.edges += 1;
        self.kept.timed.push(TimedEdge { time, ends: ends.map(Into::into), weight });
    }

    pub fn vertex(&mut self, vertex: Token) {
        if self.needs.every_line {
            self.kept.declarations.push(self.kept.ends.len() + self.pending.len());
        }
        self.push_tokens([vertex, vertex], 1.0);
    }

    fn push_tokens(&mut self, tokens: [Token; 2], weight: f64) {
        let mut ends = [0; 2];
        for (side, token) in tokens.into_iter().enumerate() {
            match token {
                Token::Integer(value) => ends[side] = value,
                Token::Text(text) => self.pending_texts.push((2 * self.pending.len() + side, text.into())),
            }
        }
        self.push(ends, weight);
    }

    #[inline(always)]
    fn push(&mut self, ends: [u64; 2], weight: f64) {
        self.pending.push(ends);
        if self.needs.weights {
            self.pending_weights.push(weight);
        }
        if self.pending.len() == BATCH {
            self.flush();
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        let local_ids = self.intern();
        if self.needs.forest_only {
            self.forest.grow(local_ids);
            self.forest.union_all(&self.batch);
        } else {
            self.kept.ends.extend_from_slice(&self.batch);
            self.kept.weights.extend_from_slice(&self.pending_weights);
            for (at, &[source, target]) in
                self.batch.iter().enumerate().filter(|(_, [a, b])| self.mirrored && a != b)
            {
                self.kept.ends.push([target, source]);
                self.kept.weights.extend(self.pending_weights.get(at));
            }
        }
        self.pending.clear();
        self.pending_weights.clear();
    }

    /// Turns `pending` into `batch`, and returns a bound on the local ids so far.
    fn intern(&mut self) -> usize {
        self.batch.clear();
        if let Interner::Direct { seen, bound } = &mut self.kept.interner {
            // At most twice the largest id, and quicker to find.
            let all_bits = self.pending.as_flattened().iter().fold(0, |bits, end| bits | end);
            let largest = match all_bits < *bound as u64 {
                true => all_bits,
                false => self.pending.as_flattened().iter().copied().max().unwrap_or(0),
            };
            if self.pending_texts.is_empty() && largest < self.direct_limit {
                *bound = (*bound).max(largest as usize + 1);
                seen.grow(*bound);
                self.batch.extend(self.pending.iter().map(|&[a, b]| [a as u32, b as u32]));
                self.batch.as_flattened().iter().for_each(|&end| seen.set(end));
                return *bound;
            }
            self.switch_to_hashing();
        }
        let Interner::Hashed(names) = &mut self.kept.interner else { unreachable!("switched above") };
        self.batch.resize(self.pending.len(), [VACANT; 2]);
        names.texts(&mut self.pending_texts, self.batch.as_flattened_mut());
        names.integers(self.pending.as_flattened(), self.batch.as_flattened_mut());
        names.count()
    }

    /// Renumbers what has been collected with direct ids.
    #[cold]
    fn switch_to_hashing(&mut self) {
        let Interner::Direct { seen, .. } = &mut self.kept.interner else { return };
        let seen = RankedSet::new(std::mem::take(seen));
        let mut names = Hashed::default();
        let mut forest = UnionFind::default();
        for value in seen.bits().iter() {
            let id = names.integer(value.into());
            if self.needs.forest_only {
                forest.grow(names.count());
                forest.union(id, seen.rank(self.forest.find(value)));
            }
        }
        self.kept.ends.as_flattened_mut().iter_mut().for_each(|end| *end = seen.rank(*end));
        self.forest = forest;
        self.kept.interner = Interner::Hashed(names);
    }

    pub fn finish(mut self) -> Collected {
        self.flush();
        if self.needs.forest_only {
            let roots = self.forest.into_roots();
            self.kept.ends.reserve_exact(roots.len());
            self.kept
                .ends
                .extend(roots.into_iter().zip(0..).filter(|(root, id)| root != id).map(<[u32; 2]>::from));
        }
        self.kept
    }
}
