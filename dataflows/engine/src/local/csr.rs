//! Rows of items in one array: compressed sparse row form.

use std::ops::Range;

use super::prefetch;

/// Rows of any length, stored end to end.
#[derive(Clone)]
pub struct Csr<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy + Default> Csr<T> {
    /// Sorts entries into `rows` rows, keeping their order in each. `split` gives an entry's rows and the
    /// item for each; a row that is out of range gets nothing.
    pub fn group<E, const N: usize>(rows: usize, entries: &[E], split: impl Fn(&E) -> [(u32, T); N]) -> Self {
        const AHEAD: usize = 16;
        let rows_at = |at: usize| {
            let rows_of = |entry| split(entry).map(|(row, _)| (row as usize).min(rows));
            entries.get(at).map_or([0; N], rows_of)
        };
        // A counting sort. A row is counted at `row + 2`, so the sums leave its start at `row + 1`. That is
        // its cursor, which stops at the start of the next row: just what belongs there in the end.
        let mut starts = vec![0; rows + 3];
        for at in 0..entries.len() {
            for row in rows_at(at + 2 * AHEAD) {
                prefetch(&starts, row + 2);
            }
            for row in rows_at(at) {
                starts[row + 2] += 1;
            }
        }
        for row in 1..starts.len() {
            starts[row] += starts[row - 1];
        }
        // One item more, for those without a row to overwrite: cheaper than a branch.
        let mut items = vec![T::default(); starts[rows + 1] + 1];
        for (at, entry) in entries.iter().enumerate() {
            // The cursor is fetched first, because it tells which item to fetch.
            for row in rows_at(at + 2 * AHEAD) {
                prefetch(&starts, row + 1);
            }
            for row in rows_at(at + AHEAD) {
                prefetch(&items, starts[row + 1]);
            }
            for (row, item) in split(entry) {
                let cursor = &mut starts[(row as usize).min(rows) + 1];
                items[*cursor] = item;
                *cursor += usize::from((row as usize) < rows);
            }
        }
        items.pop();
        starts.truncate(rows + 1);
        Self { starts, items }
    }

    /// Sorts each row with `sort`, and keeps the first of each run of items with one key.
    pub fn sort_and_dedup_rows<K: PartialEq>(&mut self, sort: impl Fn(&mut [T]), key: impl Fn(&T) -> K) {
        // Rows only move towards the front, so nothing is overwritten before it is read.
        let mut kept = 0;
        for row in 0..self.rows() {
            let span = self.span(row);
            sort(&mut self.items[span.clone()]);
            let start = kept;
            self.starts[row as usize] = start;
            for at in span {
                if kept == start || key(&self.items[kept - 1]) != key(&self.items[at]) {
                    self.items[kept] = self.items[at];
                    kept += 1;
                }
            }
        }
        *self.starts.last_mut().expect("the end of the last row") = kept;
        self.items.truncate(kept);
        self.items.shrink_to_fit();
    }
}

impl<T> Csr<T> {
    /// A table without rows.
    pub fn empty() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    /// Appends a row.
    pub fn push_row(&mut self, items: impl Iterator<Item = T>) {
        self.items.extend(items);
        self.starts.push(self.items.len());
    }

    /// The number of rows.
    pub fn rows(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    /// Where a row lies among the items.
    #[inline]
    pub fn span(&self, row: u32) -> Range<usize> {
        self.starts[row as usize]..self.starts[row as usize + 1]
    }

    /// The items of a row.
    #[inline]
    pub fn row(&self, row: u32) -> &[T] {
        &self.items[self.span(row)]
    }

    #[inline]
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// The items of a row, to be changed.
    pub fn row_mut(&mut self, row: u32) -> &mut [T] {
        let span = self.span(row);
        &mut self.items[span]
    }

    pub(crate) fn map<U>(self, change: impl FnMut(T) -> U) -> Csr<U> {
        let mut items: Vec<U> = self.items.into_iter().map(change).collect();
        items.shrink_to_fit();
        Csr { starts: self.starts, items }
    }
}

/// A graph whose edges lie in one array, with those of each vertex side by side.
pub trait Adjacency {
    /// Whether some positions hold no edge. Their target is `u32::MAX`.
    const HAS_HOLES: bool = false;

    /// The number of vertices.
    fn rows(&self) -> u32;
    /// The positions of a vertex's edges.
    fn span(&self, row: u32) -> Range<usize>;
    /// The target of the edge at a position.
    fn target(&self, at: usize) -> u32;
}

impl Adjacency for Csr<u32> {
    fn rows(&self) -> u32 {
        Csr::rows(self)
    }

    #[inline]
    fn span(&self, row: u32) -> Range<usize> {
        Csr::span(self, row)
    }

    #[inline]
    fn target(&self, at: usize) -> u32 {
        self.items[at]
    }
}
