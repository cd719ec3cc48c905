//! Takes in the edges that a worker parses, and keeps as much of them as the problem needs.

pub(super) mod floats;
mod interning;

use tidegraph_engine::local::UnionFind;
use tidegraph_engine::rows::{Token, WeightRange};
use tidegraph_engine::scanner::{BLOCK, MOST_VERTICES};

use super::budget::{Census, Size};
use super::spill::Spill;
use super::{Input, Needs, Side, Time, TimedEdge, sides};
use crate::names::Texts;
use crate::names::intern::Interner;
use crate::{Error, Result};

/// Edges are interned this many at a time, so that the lookups can overlap.
const BATCH: usize = 1024;
/// Or sooner, if their names are long.
const BATCH_BYTES: usize = 1 << 20;
/// What reading takes at most, of a file that was compressed at its tool's default level.
const USUAL_DECODER: u64 = 12 << 20;

#[derive(Default)]
pub(crate) struct Collector {
    needs: Needs,
    /// The least and the greatest weight that count.
    wanted: (f64, f64),
    /// Whether sources and targets are kept apart, and the room in which their names are spelled.
    pub is_bipartite: bool,
    spellings: [String; 2],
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
    /// The edges that were too light or too heavy.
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
#[derive(Default)]
pub(super) struct Collected {
    pub interner: Interner,
    pub ends: Vec<[u32; 2]>,
    /// If there is one, it takes the edges in place of `ends`.
    pub spill: Option<Spill>,
    pub weights: Vec<f64>,
    /// If loops are to be true ones: where in `ends` a loop stands for a declared vertex.
    pub declarations: Vec<usize>,
    /// The edges read, with repeats and loops, and without those that were too light.
    pub edges: u64,
    /// Whether any part of the input was directed, and whether any was undirected.
    pub directions: [bool; 2],
}

impl Collector {
    /// `size` is a rough length of the whole input in bytes.
    pub(super) fn new(needs: Needs, input: &Input, size: u64, spill: Option<Spill>) -> Self {
        let kept = if needs.every_line { WeightRange::default() } else { input.kept };
        Self {
            needs,
            wanted: kept.bounds().into_inner(),
            is_bipartite: input.hints.bipartite,
            always_mirrored: input.undirected,
            small_limit: (size / 4).clamp(1 << 16, MOST_VERTICES),
            pending: Vec::with_capacity(BATCH),
            forest: (needs.forest_only && needs.budget.is_some()).then(UnionFind::default),
            kept: Collected { spill, ..Collected::default() },
            ..Self::default()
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

    /// Whether a threshold drops an edge. Where weights are not read there is none, so they may be anything.
    #[inline(always)]
    fn drops(&self, weight: f64) -> bool {
        weight < self.wanted.0 || weight > self.wanted.1
    }

    #[inline(always)]
    pub fn integers(&mut self, source: u64, target: u64, weight: f64) {
        if self.drops(weight) {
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
        if self.drops(weight) {
            self.light += 1;
            self.vertex(source);
            self.vertex(target);
        } else {
            self.kept.edges += 1;
            self.push_tokens([source, target], weight);
        }
    }

    /// As [`edge`](Self::edge), with each end named for its side if the graph is bipartite.
    #[inline]
    pub fn sided_edge(&mut self, source: Token, target: Token, weight: f64) {
        if !self.is_bipartite {
            return self.edge(source, target, weight);
        }
        let [mut one, mut other] = std::mem::take(&mut self.spellings);
        self.edge(Side::Source.spell(source, &mut one), Side::Target.spell(target, &mut other), weight);
        self.spellings = [one, other];
    }

    pub fn sided_vertex(&mut self, vertex: Token, side: Side) {
        let mut name = String::new();
        self.vertex(if self.is_bipartite { side.spell(vertex, &mut name) } else { vertex });
    }

    /// Declares a vertex from a list, where in a bipartite graph its name must give its side.
    pub fn listed_vertex(&mut self, vertex: Token) -> Result<()> {
        if self.is_bipartite {
            sides::check_lone(vertex)?;
        }
        self.vertex(vertex);
        Ok(())
    }

    pub fn timed_edge(&mut self, ends: [Token; 2], weight: f64, (time, is_date): (Time, bool), place: u64) {
        let [source, target] = ends;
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
        if self.needs.tells_loops_from_vertices() {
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
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Takes edges between ids below `vertices` that all workers share already. It must be given no others.
    pub fn numbered(&mut self, vertices: usize, ends: &[[u32; 2]], weights: impl Iterator<Item = f64>) {
        self.batch.clear();
        if self.needs.weights || self.wanted != WeightRange::default().bounds().into_inner() {
            for (&ends, weight) in ends.iter().zip(weights) {
                self.saw_weights |= weight != 1.0;
                if self.drops(weight) {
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

    /// Declares a vertex by the id that all workers share.
    pub(super) fn numbered_vertex(&mut self, id: u32) {
        if self.needs.tells_loops_from_vertices() {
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
        if self.pending_texts.bytes() > BATCH_BYTES {
            self.flush();
        }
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
