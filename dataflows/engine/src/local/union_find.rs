//! Disjoint sets.

use super::{BitSet, prefetch};

/// Disjoint sets in which the smallest item stands for its set.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    /// `items` sets of one.
    pub fn new(items: usize) -> Self {
        Self { parents: (0..items as u32).collect() }
    }

    /// Adds sets of one until there are `items` items.
    #[inline]
    pub fn grow(&mut self, items: usize) {
        self.parents.extend(self.parents.len() as u32..items as u32);
    }

    /// The smallest item of an item's set.
    #[inline]
    pub fn find(&mut self, mut item: u32) -> u32 {
        loop {
            let parent = self.parents[item as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[item as usize] = grandparent;
            item = grandparent;
        }
    }

    /// Joins two items' sets, and tells whether they were apart.
    #[inline]
    pub fn union(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        // If they are one root, this writes what was there: cheaper than a branch that is hard to predict.
        self.parents[a.max(b) as usize] = a.min(b);
        a != b
    }

    /// Hints that these items will be looked up soon.
    #[inline]
    pub fn prefetch(&self, items: [u32; 2]) {
        for item in items {
            prefetch(&self.parents, item as usize);
        }
    }

    /// Joins the sets of each pair.
    pub fn union_all(&mut self, pairs: &[[u32; 2]]) {
        for (at, &[a, b]) in pairs.iter().enumerate() {
            if let Some(&ahead) = pairs.get(at + 24) {
                self.prefetch(ahead);
            }
            self.union(a, b);
        }
    }

    /// Joins the sets of each pair, and returns the positions of the pairs that were apart.
    pub fn union_each(&mut self, pairs: &[[u32; 2]]) -> BitSet {
        let mut joined = BitSet::new(pairs.len());
        for (at, &[a, b]) in pairs.iter().enumerate() {
            if let Some(&ahead) = pairs.get(at + 24) {
                self.prefetch(ahead);
            }
            joined.set_if(at as u32, self.union(a, b));
        }
        joined
    }

    /// For each item, the smallest item of its set.
    pub fn roots(&mut self) -> &[u32] {
        // No parent is larger than its child, so in this order each parent points to its root already.
        for item in 0..self.parents.len() {
            self.parents[item] = self.parents[self.parents[item] as usize];
        }
        &self.parents
    }

    /// As [`roots`](Self::roots).
    pub fn into_roots(mut self) -> Vec<u32> {
        self.roots();
        self.parents
    }
}
