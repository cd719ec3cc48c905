//! Takes in the edges that a worker parses, and keeps as much of them as the problem needs.

use tidegraph_dataflows::Token;
use tidegraph_dataflows::local::{RankedSet, UnionFind};
use tidegraph_dataflows::scc::disk::{BLOCK, MOST_VERTICES};

use super::Input;
use super::budget::{Budget, Census, Size, cost_of};
use super::ids::intern::{Hashed, Interner, VACANT};
use super::ids::texts::Texts;
use super::spill::Spill;
use crate::input::{Time, TimedEdge};
use crate::{Error, Result};

/// Edges are interned this many at a time, so that the lookups can overlap.
const BATCH: usize = 1024;
/// What reading takes at most, of a file that was compressed at its tool's default level.
const USUAL_DECODER: u64 = 12 << 20;

/// What a problem needs of the graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Needs {
    /// Only what is connected to what: a worker may keep a forest in place of its edges.
    pub forest_only: bool,
    pub direction: bool,
    pub weights: bool,
    /// For updates: light edges are kept too, and declared vertices are told from loops.
    pub every_line: bool,
    /// For a single worker: the names must fit in this.
    pub budget: Option<Budget>,
}

pub(crate) struct Collector {
    needs: Needs,
    min_weight: f64,
    /// Whether each edge also stands for its reverse.
    mirrored: bool,
    always_mirrored: bool,
    /// Arrays over all integers below this take no more room than the input.
    small_limit: u64,
    /// Edges that wait to be interned. A text end is 0 here, and stands in `pending_texts` with its place in `text_places`.
    pending: Vec<[u64; 2]>,
    pending_texts: Texts,
    text_places: Vec<usize>,
    pending_weights: Vec<f64>,
    batch: Vec<[u32; 2]>,
    /// Takes the edges in place of `kept`, once it is the smaller.
    forest: Option<UnionFind>,
    /// The edges that were too light.
    light: u64,
    /// What the budget has set aside for the greediest decoder so far.
    decoder_memory: u64,
    /// Once the budget is spent, names are only counted.
    census: Option<Census>,
    failure: Option<Error>,
    kept: Collected,
    /// Whether any weight was other than 1.
    pub(super) saw_weights: bool,
    /// Edges with a time, on their way to a window. They are not in the graph until it reaches them.
    pub(super) timed: Vec<TimedEdge>,
}

/// A worker's edges, between local ids.
pub(super) struct Collected {
    pub interner: Interner,
    pub ends: Vec<[u32; 2]>,
    /// If there is one, it takes the edges in place of `ends`.
    pub spill: Option<Spill>,
    pub weights: Vec<f64>,
    /// With `every_line`: where in `ends` a loop stands for a declared vertex.
    pub declarations: Vec<usize>,
    /// The edges read, with repeats and loops, and without those that were too light.
    pub edges: u64,
    /// Whether any part of the input was directed, and whether any was undirected.
    pub directions: [bool; 2],
}

impl Collector {
    /// `size` is a rough length of the whole input in bytes.
    pub(super) fn new(needs: Needs, input: &Input, size: u64, spill: Option<Spill>) -> Self {
        let min_weight = if needs.every_line { None } else { input.min_weight };
        Self {
            needs,
            min_weight: min_weight.unwrap_or(f64::NEG_INFINITY),
            mirrored: false,
            always_mirrored: input.undirected,
            small_limit: (size / 4).clamp(1 << 16, MOST_VERTICES),
            pending: Vec::with_capacity(BATCH),
            pending_texts: Texts::default(),
            text_places: Vec::new(),
            pending_weights: Vec::new(),
            batch: Vec::new(),
            forest: (needs.forest_only && needs.budget.is_some()).then(UnionFind::default),
            light: 0,
            decoder_memory: 0,
            census: None,
            failure: None,
            saw_weights: false,
            timed: Vec::new(),
            kept: Collected {
                interner: Interner::direct(),
                spill,
                directions: [false; 2],
                ends: Vec::new(),
                weights: Vec::new(),
                declarations: Vec::new(),
                edges: 0,
            },
        }
    }

    /// Says whether the edges that follow go both ways.
    #[inline]
    pub fn set_undirected(&mut self, undirected: bool) {
        self.kept.directions[usize::from(undirected)] = true;
        let mirrored = (undirected || self.always_mirrored) && self.needs.direction;
        if self.mirrored != mirrored {
            // A batch is mirrored as a whole, so the edges that wait must go first.
            self.flush();
            self.mirrored = mirrored;
        }
    }

    #[inline(always)]
    pub fn integers(&mut self, source: u64, target: u64, weight: f64) {
        if weight < self.min_weight {
            self.edge(Token::Integer(source), Token::Integer(target), weight);
        } else {
            self.saw_weights |= weight != 1.0;
            self.kept.edges += 1;
            self.push([source, target], weight);
        }
    }

    #[inline(never)]
    pub fn edge(&mut self, source: Token, target: Token, weight: f64) {
        self.saw_weights |= weight != 1.0;
        if weight < self.min_weight {
            self.light += 1;
            self.vertex(source);
            self.vertex(target);
        } else {
            self.kept.edges += 1;
            self.push_tokens([source, target], weight);
        }
    }

    pub fn timed_edge(
        &mut self,
        [source, target]: [Token; 2],
        weight: f64,
        (time, is_date): (Time, bool),
        place: u64,
    ) {
        self.saw_weights |= weight != 1.0;
        self.kept.edges += 1;
        self.timed.push(TimedEdge { time, is_date, ends: [source.into(), target.into()], weight, place });
        if self.mirrored {
            self.timed.push(TimedEdge { time, is_date, ends: [target.into(), source.into()], weight, place });
        }
    }

    /// Takes what decoding a file needs out of the budget. Returns the limit that then holds for the decoder.
    pub(super) fn admit_decoder(&mut self, bytes: u64, file: &str) -> Result<Option<u64>> {
        let Some(budget) = &mut self.needs.budget else { return Ok(None) };
        *budget = budget.setting_aside(bytes.saturating_sub(self.decoder_memory));
        self.decoder_memory = self.decoder_memory.max(bytes);
        // A usual decoder is let run, so that the refusal can count the vertices too.
        if bytes > USUAL_DECODER {
            budget.check_room_for(&format!("the {} that decoding {file} takes", Size(bytes)))?;
        }
        Ok(Some(self.decoder_memory))
    }

    pub(super) fn has_budget(&self) -> bool {
        self.needs.budget.is_some()
    }

    /// Makes the reading end at the next check.
    pub(super) fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
    }

    pub fn vertex(&mut self, vertex: Token) {
        if self.needs.every_line {
            self.kept.declarations.push(self.kept.ends.len() + self.pending.len());
        }
        self.push_tokens([vertex, vertex], 1.0);
    }

    /// The edges that it has been given, light ones too.
    pub(super) fn offered(&self) -> u64 {
        self.kept.edges + self.light
    }

    /// Fails once there is no point in reading on.
    pub(super) fn check(&self) -> Result<()> {
        match &self.failure {
            Some(error) => Err(error.clone()),
            None => Ok(()),
        }
    }

    /// Takes edges between ids below `vertices` that all workers share already. It must be given no others.
    pub(super) fn numbered(
        &mut self,
        vertices: usize,
        ends: &[[u32; 2]],
        weights: impl Iterator<Item = f64>,
    ) {
        self.batch.clear();
        if self.needs.weights || self.min_weight.is_finite() {
            for (&ends, weight) in ends.iter().zip(weights) {
                self.saw_weights |= weight != 1.0;
                if weight < self.min_weight {
                    continue;
                }
                self.batch.push(ends);
                if self.needs.weights {
                    self.pending_weights.push(weight);
                }
            }
        } else {
            self.batch.extend_from_slice(ends);
        }
        self.kept.edges += self.batch.len() as u64;
        self.keep_batch(vertices);
    }

    /// As `vertex`, beside `numbered`.
    pub(super) fn numbered_vertex(&mut self, id: u32) {
        if self.needs.every_line {
            self.kept.declarations.push(self.kept.ends.len());
            self.kept.ends.push([id; 2]);
            if self.needs.weights {
                self.kept.weights.push(1.0);
            }
        }
    }

    fn push_tokens(&mut self, tokens: [Token; 2], weight: f64) {
        let mut ends = [0; 2];
        for (side, token) in tokens.into_iter().enumerate() {
            match token {
                Token::Integer(value) => ends[side] = value,
                Token::Text(text) => {
                    self.pending_texts.push(text);
                    self.text_places.push(2 * self.pending.len() + side);
                }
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
        if self.pending.is_empty() {
            return;
        }
        if self.census.is_none() {
            self.intern();
        }
        if let Some(census) = &mut self.census {
            for &value in self.pending.as_flattened() {
                census.add(Token::Integer(value));
            }
            for text in self.pending_texts.iter() {
                census.add(Token::Text(text));
            }
            self.batch.clear();
        }
        self.pending.clear();
        self.pending_texts.clear();
        self.text_places.clear();
        self.keep_batch(self.kept.interner.ids());
    }

    fn keep_batch(&mut self, local_ids: usize) {
        // One of many workers may see fewer edges than vertices. A forest would then cost more than it drops.
        if self.needs.forest_only && self.forest.is_none() && 2 * self.kept.ends.len() > local_ids {
            let forest = self.forest.insert(UnionFind::new(local_ids));
            forest.union_all(&std::mem::take(&mut self.kept.ends));
        }
        if let Some(forest) = &mut self.forest {
            forest.grow(local_ids);
            forest.union_all(&self.batch);
        } else {
            self.kept.ends.extend_from_slice(&self.batch);
            self.kept.weights.extend_from_slice(&self.pending_weights);
            if self.mirrored {
                for (at, &[source, target]) in self.batch.iter().enumerate() {
                    if source == target {
                        continue;
                    }
                    self.kept.ends.push([target, source]);
                    if let Some(&weight) = self.pending_weights.get(at) {
                        self.kept.weights.push(weight);
                    }
                }
            }
        }
        self.pending_weights.clear();
        if self.kept.ends.len() >= BLOCK {
            self.spill();
        }
    }

    fn spill(&mut self) {
        if let Some(spill) = &mut self.kept.spill {
            self.kept.ends.retain(|[from, to]| from != to);
            if self.failure.is_none() {
                self.failure = spill.append(&self.kept.ends).err();
            }
            self.kept.ends.clear();
        }
    }

    /// Turns `pending` into `batch`, unless that would break the budget.
    fn intern(&mut self) {
        let edges = self.offered();
        let budget = self.needs.budget.unwrap_or(Budget::new(u64::MAX));
        let direct_limit = budget.direct_limit(edges).min(self.small_limit);
        let fits = |names: u64, cost: u64| cost + budget.extra(names, edges) <= budget.usable();
        self.batch.clear();
        if let Interner::Direct { seen, bound } = &mut self.kept.interner {
            let ends = self.pending.as_flattened();
            // No less than the largest id, and quicker to find. If it is below `bound`, it will do.
            let all_bits = ends.iter().fold(0, |bits, end| bits | end);
            let largest =
                if all_bits < *bound as u64 { all_bits } else { ends.iter().copied().max().unwrap_or(0) };
            if self.text_places.is_empty() && largest < direct_limit && *bound as u64 <= direct_limit {
                *bound = (*bound).max(largest as usize + 1);
                seen.grow(*bound);
                self.batch.extend(self.pending.iter().map(|&[a, b]| [a as u32, b as u32]));
                for &end in self.batch.as_flattened() {
                    seen.set(end);
                }
                return;
            }
            // A text or a large integer ends direct ids for good. The names so far must then fit in a table.
            if !fits(seen.count(), seen.count() * cost_of(Token::Integer(0))) {
                let census = self.census.insert(Census::default());
                // Internal iteration is quicker over a `BitSet`.
                seen.iter().for_each(|value| census.add(Token::Integer(value.into())));
                return;
            }
            self.switch_to_hashing();
        }
        let Interner::Hashed(names) = &mut self.kept.interner else { unreachable!("switched above") };
        self.batch.resize(self.pending.len(), [VACANT; 2]);
        // Texts go first: the ends that they leave vacant are the integers.
        if names.add_texts(&self.pending_texts, &self.text_places, self.batch.as_flattened_mut()).is_none() {
            self.batch.clear();
            return self.fail(Error::input("one worker has met more than 32 GiB of names; raise -w or -n"));
        }
        if self.text_places.len() < 2 * self.pending.len() {
            names.integers(self.pending.as_flattened(), self.batch.as_flattened_mut());
        }
        if !fits(names.count() as u64, names.cost())
            || self.needs.budget.is_some() && names.count() as u64 > MOST_VERTICES
        {
            let census = self.census.insert(Census::default());
            for (name, _) in names.names() {
                census.add(name);
            }
        }
    }

    /// Renumbers what has been collected with direct ids.
    #[cold]
    fn switch_to_hashing(&mut self) {
        let Interner::Direct { seen, .. } = &mut self.kept.interner else { return };
        let seen = RankedSet::new(std::mem::take(seen));
        let mut names = Hashed::default();
        let mut forest = UnionFind::default();
        // The integers are interned in ascending order, so each one's new id is its rank in `seen`.
        for value in seen.bits().iter() {
            let id = names.integer(value.into());
            if let Some(old) = &mut self.forest {
                forest.grow(names.count());
                forest.union(id, seen.rank(old.find(value)));
            }
        }
        for end in self.kept.ends.as_flattened_mut() {
            *end = seen.rank(*end);
        }
        if self.failure.is_none()
            && let Some(spill) = &self.kept.spill
        {
            self.failure = spill.renumber(|end| seen.rank(end)).err();
        }
        if self.forest.is_some() {
            self.forest = Some(forest);
        }
        self.kept.interner = Interner::Hashed(names);
    }

    pub(super) fn finish(mut self) -> Result<Collected> {
        self.flush();
        self.spill();
        self.check()?;
        if let Some((census, budget)) = self.census.as_ref().zip(self.needs.budget) {
            return Err(census.refusal(budget, self.small_limit, self.offered()));
        }
        if let Some(forest) = self.forest {
            let roots = forest.into_roots();
            self.kept.ends.reserve_exact(roots.len());
            // An edge from each id's root to it connects all that the dropped edges did.
            for (root, id) in roots.into_iter().zip(0..) {
                if root != id {
                    self.kept.ends.push([root, id]);
                }
            }
        }
        Ok(self.kept)
    }
}
