//! Values that all vertices add to during a superstep, and that the coordinator reads after it.

use crate::prelude::*;

/// A value that starts each superstep at its default on every worker, and is merged in worker order.
///
/// Numbers add up, `bool` is "any", a `Vec` collects, and pairs merge side by side.
pub trait Aggregate: Data + Default {
    /// Adds another worker's part.
    fn merge(&mut self, other: Self);
}

impl Aggregate for () {
    fn merge(&mut self, (): ()) {}
}

impl Aggregate for bool {
    fn merge(&mut self, other: Self) {
        *self |= other;
    }
}

impl Aggregate for u64 {
    fn merge(&mut self, other: Self) {
        *self += other;
    }
}

impl Aggregate for f64 {
    fn merge(&mut self, other: Self) {
        *self += other;
    }
}

impl<T: Data> Aggregate for Vec<T> {
    fn merge(&mut self, other: Self) {
        self.extend(other);
    }
}

impl<A: Aggregate, B: Aggregate> Aggregate for (A, B) {
    fn merge(&mut self, other: Self) {
        self.0.merge(other.0);
        self.1.merge(other.1);
    }
}

/// The smallest value offered, if any was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Least<T>(pub Option<T>);

impl<T> Default for Least<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Ord> Least<T> {
    /// Keeps `value` if it is the smallest so far.
    pub fn offer(&mut self, value: T) {
        if self.0.as_ref().is_none_or(|least| value < *least) {
            self.0 = Some(value);
        }
    }
}

impl<T: Data + Ord> Aggregate for Least<T> {
    fn merge(&mut self, other: Self) {
        if let Some(value) = other.0 {
            self.offer(value);
        }
    }
}
