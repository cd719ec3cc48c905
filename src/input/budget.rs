//! A limit on memory: what the vertices cost, and what size would do if they cost too much.

use std::collections::BTreeMap;

use tidegraph_dataflows::Token;
use tidegraph_dataflows::local::{scramble, stable_hash};
use tidegraph_dataflows::scc::disk::{BYTES_PER_VERTEX, MOST_VERTICES};

use crate::Error;
use crate::common::free_memory;

/// The bytes that a whole run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Budget(pub u64);

/// What a name costs at the worst moment, while a table of names grows or is sorted. Small integers need no
/// table, and cost only the algorithm's arrays.
pub(super) fn cost_of(name: Token) -> u64 {
    match name {
        Token::Integer(_) => 60,
        Token::Text(text) if text.len() <= 24 => 104,
        Token::Text(text) => 104 + 24 + text.len() as u64,
    }
}

impl Budget {
    /// Half of what is free.
    pub fn sensible() -> Self {
        Self(free_memory().map_or(2 << 30, |free| free / 2))
    }

    /// What is left beside the program itself and its buffers.
    pub fn usable(self) -> u64 {
        self.0 - (self.0 / 8).min(8 << 20)
    }

    /// Integers below this can be their own ids.
    pub(super) fn direct_limit(self) -> u64 {
        self.usable() / BYTES_PER_VERTEX
    }
}

const UNITS: [char; 4] = ['K', 'M', 'G', 'T'];

impl std::str::FromStr for Budget {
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
impl std::fmt::Display for Budget {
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
    pub fn refusal(&self, budget: Budget, small: u64) -> Error {
        let is_exact = self.sample.len() < Self::SAMPLE;
        let scale = if is_exact { 1.0 } else { u64::MAX as f64 / self.largest_hash as f64 };
        let vertices = (self.sample.len() as f64 * scale) as u64;
        if vertices > MOST_VERTICES {
            return Error::input(format!("under --memory, tidegraph takes up to {MOST_VERTICES} vertices"));
        }
        // The margin is six standard errors.
        let hashed = self.sample.values().sum::<u64>() as f64 * if is_exact { 1.0 } else { 1.1 * scale };
        let direct = (self.largest_integer < small).then(|| (self.largest_integer + 1) * BYTES_PER_VERTEX);
        let usable = direct.unwrap_or(u64::MAX).min(hashed as u64);
        Error::input(format!(
            "--memory {budget} is too small for {}{} vertices; give at least --memory {}",
            if is_exact { "" } else { "about " },
            indicatif::HumanCount(vertices),
            Budget(usable + usable.div_ceil(7).min(8 << 20))
        ))
    }
}
