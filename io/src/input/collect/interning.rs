//! Gives the ends that wait in a collector their local ids.

use tidegraph_engine::local::{RankedSet, UnionFind};
use tidegraph_engine::scanner::MOST_VERTICES;

use super::Collector;
use crate::input::budget::{Budget, Census};
use crate::names::intern::{Hashed, Interner, VACANT, cost_of};
use crate::{Error, Token};

impl Collector {
    /// Turns `pending` into `batch`, unless that would break the budget.
    pub(super) fn intern(&mut self) {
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
            let cause = "one worker has met more than 32 GiB of names";
            return self.fail(Error::input(cause).mend("raise ${threads} or ${processes}"));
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
}
