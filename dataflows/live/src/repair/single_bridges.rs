//! The bridges of a live multigraph: those of the plain graph, but for the ones with two lines.

use std::collections::BTreeSet;

use crate::prelude::*;

/// A filter on one worker's rows. It knows the edges with two active lines among those that the worker would have.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct SingleBridges {
    bridges: BTreeSet<Row>,
    doubled: BTreeSet<Row>,
}

impl SingleBridges {
    /// Takes net changes of the bridges and of the doubled edges, and returns those of the single bridges. Each is
    /// applied against the state that the earlier ones left.
    pub fn apply(&mut self, changes: Vec<RowChange>, doubled: Vec<RowChange>) -> Vec<RowChange> {
        let mut passed = Vec::new();
        for (edge, sign) in doubled {
            if self.bridges.contains(&edge) {
                passed.push((edge.clone(), -sign));
            }
            apply_change(&mut self.doubled, edge, sign);
        }
        for (edge, sign) in changes {
            if !self.doubled.contains(&edge) {
                passed.push((edge.clone(), sign));
            }
            apply_change(&mut self.bridges, edge, sign);
        }
        passed
    }

    /// Whether a row passes a filter, if there is one.
    pub fn passes(filter: &Option<Self>, row: &Row) -> bool {
        filter.as_ref().is_none_or(|filter| !filter.doubled.contains(row))
    }
}

/// Adds an item to a set if its change is positive, and else removes it.
pub(crate) fn apply_change<T: Ord>(set: &mut BTreeSet<T>, item: T, change: isize) {
    if change > 0 {
        set.insert(item);
    } else {
        set.remove(&item);
    }
}
