//! A limit on memory: what the vertices cost, and what size would do if they cost too much.

use std::collections::BTreeMap;

use tidegraph_engine::local::{scramble, stable_hash};
use tidegraph_engine::scanner::{BYTES_PER_VERTEX, MOST_VERTICES};

use crate::names::intern::cost_of;
use crate::{Error, Token, free_memory, phrase, setting};

/// What the command's own code, stacks and buffers take. The system's limit counts the code too, and that of
/// a debug build is several times as large.
const PROGRAM: u64 = if cfg!(debug_assertions) { 72 << 20 } else { 16 << 20 };
const MOST_WASTE: u64 = 8 << 20;
/// What the check of a result holds.
const VERIFIED_EDGE: u64 = 96;
const VERIFIED_VERTEX: u64 = 400;

/// A number of bytes, as it is typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size(pub u64);

/// The bytes that a whole run may use, and what it needs beside the algorithm's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    bytes: u64,
    set_aside: u64,
    is_verified: bool,
    /// What the algorithm's arrays take for each id.
    per_vertex: u64,
}

impl Budget {
    /// For a run inside a program whose own memory is not counted.
    pub fn new(bytes: u64) -> Self {
        Self { bytes, set_aside: 0, is_verified: false, per_vertex: BYTES_PER_VERTEX }
    }

    /// For a run that is the whole process.
    pub fn of_process(size: Size) -> Self {
        Self::new(size.0).setting_aside(PROGRAM)
    }

    /// Half of what is free.
    pub fn sensible() -> Self {
        Self::new(free_memory().map_or(2 << 30, |free| free / 2))
    }

    pub fn setting_aside(self, bytes: u64) -> Self {
        Self { set_aside: self.set_aside + bytes, ..self }
    }

    pub fn at_bytes_per_vertex(self, per_vertex: u64) -> Self {
        Self { per_vertex, ..self }
    }

    pub fn verifying(self, is_verified: bool) -> Self {
        Self { is_verified, ..self }
    }

    /// What is left for the graph. A sixteenth, up to `MOST_WASTE`, is kept for what the allocator wastes.
    pub fn usable(self) -> u64 {
        let rest = self.bytes.saturating_sub(self.set_aside);
        rest - (rest / 16).min(MOST_WASTE)
    }

    /// The least size that leaves so much for the graph.
    pub(super) fn size_for(self, usable: u64) -> Size {
        Size(usable + usable.div_ceil(15).min(MOST_WASTE) + self.set_aside)
    }

    /// What so many vertices and edges cost beside their names and the algorithm's arrays.
    pub(super) fn extra(self, vertices: u64, edges: u64) -> u64 {
        if self.is_verified { vertices * VERIFIED_VERTEX + edges * VERIFIED_EDGE } else { 0 }
    }

    /// Integers below this can be their own ids, beside so many edges.
    pub(super) fn direct_limit(self, edges: u64) -> u64 {
        self.usable().saturating_sub(self.extra(0, edges)) / (self.per_vertex + self.extra(1, 0))
    }

    /// Refuses a budget that has no room for any graph, before `what` takes its share.
    pub(super) fn check_room_for(self, what: &str) -> Result<(), Error> {
        if self.usable() > 0 {
            return Ok(());
        }
        let (given, enough) = (Size(self.bytes), Size(self.set_aside + self.bytes));
        Err(Error::input(phrase![setting("memory").to(given), format!(" is too small for {what}")])
            .mend(phrase!["decompress it first, or give ", setting("memory").to(enough)]))
    }
}

const UNITS: [char; 4] = ['K', 'M', 'G', 'T'];

impl std::str::FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let upper = text.to_ascii_uppercase();
        let text = upper.trim().trim_end_matches('B').trim_end_matches('I');
        let power = UNITS.iter().position(|&unit| text.ends_with(unit)).map_or(0, |at| at + 1);
        let number: Option<f64> = text[..text.len() - power.min(1)].trim().parse().ok();
        let bytes = number.map(|number| number * (1_u64 << (10 * power)) as f64);
        let bytes = bytes.filter(|bytes| (1.0..1e18).contains(bytes));
        bytes.map(|bytes| Self(bytes as u64)).ok_or_else(|| "give a size such as 512M or 1.5G".to_owned())
    }
}

/// Rounds up.
impl std::fmt::Display for Size {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let power = (1..UNITS.len()).rfind(|power| self.0 >= 32 << (10 * power + 10)).unwrap_or(0);
        write!(formatter, "{}{}", self.0.div_ceil(1 << (10 * power + 10)), UNITS[power])
    }
}

/// Estimates the names in a fixed room, from those with the smallest hashes.
#[derive(Default)]
pub(super) struct Census {
    /// From a name's hash to its cost.
    sample: BTreeMap<u64, u64>,
    largest_hash: u64,
    /// `u64::MAX` once there is a text.
    largest_integer: u64,
}

impl Census {
    const SAMPLE: usize = 4096;

    pub fn add(&mut self, name: Token) {
        let (hash, value) = match name {
            Token::Integer(value) => (scramble(0, value), value),
            Token::Text(text) => (stable_hash(1, &text), u64::MAX),
        };
        self.largest_integer = self.largest_integer.max(value);
        if self.sample.len() < Self::SAMPLE || hash < self.largest_hash {
            self.sample.insert(hash, cost_of(name));
            if self.sample.len() > Self::SAMPLE {
                self.sample.pop_last();
            }
            self.largest_hash = self.sample.last_key_value().map_or(0, |(&hash, _)| hash);
        }
    }

    /// `small` is the bound on the integers that could be their own ids if memory allowed.
    pub fn refusal(&self, budget: Budget, small: u64, edges: u64) -> Error {
        let is_exact = self.sample.len() < Self::SAMPLE;
        let scale = if is_exact { 1.0 } else { u64::MAX as f64 / self.largest_hash as f64 };
        let vertices = (self.sample.len() as f64 * scale) as u64;
        if vertices > MOST_VERTICES {
            let limit = format!(", tidegraph takes up to {MOST_VERTICES} vertices");
            return Error::input(phrase!["under ${memory}", limit]);
        }
        // The margin is six standard errors.
        let margin = if is_exact { 1.0 } else { 1.1 * scale };
        let named = self.sample.values().sum::<u64>() + budget.extra(self.sample.len() as u64, 0);
        let per_id = budget.per_vertex + budget.extra(1, 0);
        let direct = (self.largest_integer < small).then(|| (self.largest_integer + 1) * per_id);
        let usable = direct.unwrap_or(u64::MAX).min((named as f64 * margin) as u64) + budget.extra(0, edges);
        let about = if is_exact { "" } else { "about " };
        let graph = format!(" is too small for {about}{} vertices", indicatif::HumanCount(vertices));
        let mut cause = phrase![setting("memory").to(Size(budget.bytes)), graph];
        if budget.is_verified {
            cause = phrase![cause, " and ${verify}, which holds their edges"];
        }
        Error::input(cause)
            .mend(phrase!["give at least ", setting("memory").to(budget.size_for(usable.max(1)))])
    }
}
