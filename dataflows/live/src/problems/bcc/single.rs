//! The bridges of a live multigraph: those of the plain graph, but for the ones with two lines.

use std::collections::BTreeSet;

use crate::prelude::*;

#[derive(Default)]
pub(super) struct SingleBridges {
    bridges: BTreeSet<Row>,
    doubled: BTreeSet<Row>,
}

impl View for SingleBridges {
    /// Applies the changes one by one, each against the state that the earlier ones left.
    fn apply(&mut self, changes: Vec<RowChange>, short_cycles: Vec<RowChange>) -> Vec<RowChange> {
        let mut passed = Vec::new();
        for (edge, sign) in short_cycles {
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

    fn listing(&self) -> Listing<'_> {
        Box::new(self.bridges.iter().filter(|edge| !self.doubled.contains(edge)).cloned())
    }

    fn rows_of(&self, _: &Vertex, mut own: Vec<Row>) -> Vec<Row> {
        own.retain(|edge| !self.doubled.contains(edge));
        own
    }
}
