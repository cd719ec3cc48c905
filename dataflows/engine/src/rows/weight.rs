//! Edges' weights, and the range of those that count.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// An edge's weight, with the total order that dataflows need.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Weight(pub f64);

impl Ord for Weight {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Weight {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Weight {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Weight {}

impl Hash for Weight {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

/// The weights whose edges are kept, both bounds included. The default has them all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct WeightRange {
    /// Lighter edges are dropped.
    pub least: Option<f64>,
    /// Heavier edges are dropped.
    pub most: Option<f64>,
}

impl WeightRange {
    /// Whether it drops any.
    #[inline]
    pub fn is_bounded(self) -> bool {
        self.least.is_some() || self.most.is_some()
    }

    /// The range, with an infinity for each bound that it lacks.
    #[inline]
    pub fn bounds(self) -> RangeInclusive<f64> {
        self.least.unwrap_or(f64::NEG_INFINITY)..=self.most.unwrap_or(f64::INFINITY)
    }

    /// Whether an edge of this weight is kept.
    #[inline]
    pub fn admits(self, weight: f64) -> bool {
        self.bounds().contains(&weight)
    }

    /// A weight that stands for all that are kept.
    #[inline]
    pub fn inside(self) -> f64 {
        self.most.unwrap_or(f64::MAX)
    }

    /// A weight that stands for all that are dropped, if any are.
    #[inline]
    pub fn outside(self) -> f64 {
        if self.least.is_some_and(|least| least > f64::MIN) { f64::MIN } else { f64::MAX }
    }
}
