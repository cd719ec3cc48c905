//! Chosen components of a live labeling, as their vertices or as their sizes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::prelude::*;

/// Which components are shown. The default is a row for every vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// A row of label and size for each, and not one for each of its vertices.
    pub sizes: bool,
    /// Only those of so many vertices or more.
    pub min_size: u64,
    /// Only those with a cycle: of several vertices, or with a loop.
    pub cyclic: bool,
    /// Of those, only the largest; of equals, the one with the smallest label.
    pub largest: bool,
}

impl Selection {
    /// Puts this selection on a maintainer whose rows are a vertex and its label, or a label and its size.
    pub(crate) fn of(self, rows: Maintainer) -> Maintainer {
        if self == Self::default() {
            return rows;
        }
        rows.with_view(Selected { selection: self, ..Selected::default() })
    }
}

#[derive(Default)]
struct Selected {
    selection: Selection,
    /// The size of each component, by label.
    sizes: HashMap<Vertex, u64>,
    /// The qualified components by falling size, if the largest is wanted.
    by_size: BTreeSet<(Reverse<u64>, Vertex)>,
    /// Each label with each of its vertices, if vertices are shown.
    members: BTreeSet<[Vertex; 2]>,
    /// The vertices that have a loop, if cycles are wanted.
    with_loop: BTreeSet<Vertex>,
}

/// A component that a batch may have touched.
struct Touched {
    growth: i64,
    /// Its size before the batch, if it was shown.
    was_shown: Option<u64>,
}

impl Selected {
    /// A component's size, if it would be shown but for a larger one.
    fn qualified(&self, label: &Vertex) -> Option<u64> {
        let size = *self.sizes.get(label)?;
        let has_cycle = || size > 1 || self.with_loop.contains(label);
        (size >= self.selection.min_size && (!self.selection.cyclic || has_cycle())).then_some(size)
    }

    fn largest(&self) -> Option<&Vertex> {
        self.by_size.first().map(|first| &first.1)
    }

    fn shown(&self, label: &Vertex) -> Option<u64> {
        if self.selection.largest && self.largest() != Some(label) { None } else { self.qualified(label) }
    }

    fn touched(&self, changes: &[RowChange], loops: &[RowChange]) -> BTreeMap<Vertex, Touched> {
        let mut touched = BTreeMap::new();
        let mut touch = |label: &Vertex, growth: i64| {
            let new = || Touched { growth: 0, was_shown: self.shown(label) };
            touched.entry(label.clone()).or_insert_with(new).growth += growth;
        };
        for (row, sign) in changes {
            match row {
                Row::Counted(label, size) => touch(label, *sign as i64 * i64::from(*size)),
                _ => touch(label_of(row), *sign as i64),
            }
        }
        // A loop matters only to a vertex that is alone, and so is its own label.
        for label in loops.iter().map(|change| change.0.first()).chain(self.largest()) {
            touch(label, 0);
        }
        touched
    }

    fn resize(&mut self, touched: &BTreeMap<Vertex, Touched>, loops: Vec<RowChange>) {
        let ranked = |this: &Self| -> Vec<_> {
            let entry = |label: &Vertex| Some((Reverse(this.qualified(label)?), label.clone()));
            if this.selection.largest { touched.keys().filter_map(entry).collect() } else { Vec::new() }
        };
        for entry in ranked(self) {
            self.by_size.remove(&entry);
        }
        for (ends, sign) in loops {
            apply_change(&mut self.with_loop, ends.first().clone(), sign);
        }
        for (label, component) in touched {
            let size = self.sizes.remove(label).unwrap_or(0).wrapping_add_signed(component.growth);
            if size > 0 {
                self.sizes.insert(label.clone(), size);
            }
        }
        self.by_size.extend(ranked(self));
    }

    fn members_of(&self, label: &Vertex) -> impl Iterator<Item = Row> {
        let from_it = self.members.range([label.clone(), 0.into()]..);
        let members = from_it.take_while(move |member| member[0] == *label);
        members.map(|[label, vertex]| Row::Pair([vertex.clone(), label.clone()]))
    }
}

/// The label in a row of a vertex and its label.
fn label_of(row: &Row) -> &Vertex {
    &row.vertices()[1]
}

fn size_row(label: &Vertex, size: u64) -> Row {
    Row::Counted(label.clone(), size as u32)
}

impl View for Selected {
    fn apply(&mut self, mut changes: Vec<RowChange>, mut loops: Vec<RowChange>) -> Vec<RowChange> {
        loops.retain(|(row, _)| self.selection.cyclic && row.vertices()[0] == row.vertices()[1]);
        let mut touched = self.touched(&changes, &loops);
        self.resize(&touched, loops);
        if let Some(label) = self.largest() {
            touched.entry(label.clone()).or_insert(Touched { growth: 0, was_shown: None });
        }
        if self.selection.sizes {
            changes.clear();
            for (label, component) in &touched {
                changes.extend(component.was_shown.map(|size| (size_row(label, size), -1)));
                changes.extend(self.shown(label).map(|size| (size_row(label, size), 1)));
            }
            return changes;
        }
        for (row, sign) in &changes {
            apply_change(&mut self.members, [label_of(row).clone(), row.first().clone()], *sign);
        }
        // A component that was shown takes its changes first, and only then goes out of sight with its new members.
        changes.retain(|(row, _)| touched[label_of(row)].was_shown.is_some());
        for (label, component) in &touched {
            let sign = isize::from(self.shown(label).is_some()) - isize::from(component.was_shown.is_some());
            if sign != 0 {
                changes.extend(self.members_of(label).map(|row| (row, sign)));
            }
        }
        changes
    }

    fn listing(&self) -> Listing<'_> {
        let mut rows = Vec::new();
        for label in self.sizes.keys() {
            match self.shown(label) {
                Some(size) if self.selection.sizes => rows.push(size_row(label, size)),
                Some(_) => rows.extend(self.members_of(label)),
                None => {}
            }
        }
        rows.sort();
        Box::new(rows.into_iter())
    }

    fn rows_of(&self, name: &Vertex, mut own: Vec<Row>) -> Vec<Row> {
        if self.selection.sizes {
            return Vec::from_iter(self.shown(name).map(|size| size_row(name, size)));
        }
        own.retain(|row| self.shown(label_of(row)).is_some());
        own
    }
}
