//! One worker's rows, by column.

use tidegraph_dataflows::Token;
use tidegraph_dataflows::incremental::{Row, Value};
use tidegraph_dataflows::pregel::{Mesh, VertexId};

use crate::input::{Names, Resolver};

/// One value of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Vertex(Token<'a>),
    Count(u64),
    Weight(f64),
}

pub(crate) enum Values {
    Vertices(Vec<VertexId>),
    Counts(Vec<u32>),
    Weights(Vec<f64>),
}

impl From<Vec<VertexId>> for Values {
    fn from(ids: Vec<VertexId>) -> Self {
        Self::Vertices(ids)
    }
}

impl From<Vec<u32>> for Values {
    fn from(counts: Vec<u32>) -> Self {
        Self::Counts(counts)
    }
}

impl From<Vec<f64>> for Values {
    fn from(weights: Vec<f64>) -> Self {
        Self::Weights(weights)
    }
}

/// Sorted rows that come after those of all lower workers.
#[derive(Default)]
pub(crate) struct Table {
    pub columns: Vec<Values>,
}

impl Table {
    /// A column for each place of the rows.
    pub fn of_vertices<const N: usize>(rows: impl Iterator<Item = [VertexId; N]> + Clone) -> Self {
        let column = |at: usize| Values::Vertices(rows.clone().map(|row| row[at]).collect());
        Self { columns: (0..N).map(column).collect() }
    }

    pub fn with<T>(mut self, values: impl IntoIterator<Item = T>) -> Self
    where
        Vec<T>: Into<Values>,
    {
        self.columns.push(Vec::from_iter(values).into());
        self
    }

    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, |values| match values {
            Values::Vertices(ids) => ids.len(),
            Values::Counts(counts) => counts.len(),
            Values::Weights(weights) => weights.len(),
        })
    }

    /// Fetches the names that the rows need. Takes four supersteps.
    pub fn named<'a>(&'a self, mesh: &mut Mesh, names: &'a Names) -> NamedTable<'a> {
        let ids = self.columns.iter().flat_map(|values| match values {
            Values::Vertices(ids) => ids.as_slice(),
            _ => &[],
        });
        NamedTable { table: self, resolver: names.resolve(mesh, ids.copied()) }
    }
}

/// One worker's rows, ready to be written.
pub(crate) trait Rows {
    /// Visits the rows in order, for as long as `visit` returns true.
    fn try_for_each(&self, visit: impl FnMut(&[Cell]) -> bool);
}

/// Rows that a function makes as they are visited.
pub(crate) struct Made<F: Fn(&mut dyn FnMut(&[Cell]) -> bool)>(pub F);

impl<F: Fn(&mut dyn FnMut(&[Cell]) -> bool)> Rows for Made<F> {
    fn try_for_each(&self, mut visit: impl FnMut(&[Cell]) -> bool) {
        (self.0)(&mut visit);
    }
}

pub(crate) struct NamedTable<'a> {
    table: &'a Table,
    resolver: Resolver<'a>,
}

impl Rows for NamedTable<'_> {
    #[inline]
    fn try_for_each(&self, mut visit: impl FnMut(&[Cell]) -> bool) {
        let Self { table, resolver } = self;
        // Names are looked up a run at a time, so that the cache misses overlap.
        const RUN: usize = 256;
        let width = table.columns.len().max(1);
        let mut cells = vec![Cell::Count(0); RUN * width];
        for start in (0..table.len()).step_by(RUN) {
            let cells = &mut cells[..RUN.min(table.len() - start) * width];
            for (column, values) in table.columns.iter().enumerate() {
                let places = cells.chunks_exact_mut(width).map(|row| &mut row[column]);
                match values {
                    Values::Vertices(ids) => places
                        .zip(&ids[start..])
                        .for_each(|(place, &id)| *place = Cell::Vertex(resolver.token(id))),
                    Values::Counts(counts) => places
                        .zip(&counts[start..])
                        .for_each(|(place, &count)| *place = Cell::Count(count.into())),
                    Values::Weights(weights) => places
                        .zip(&weights[start..])
                        .for_each(|(place, &weight)| *place = Cell::Weight(weight)),
                }
            }
            if !cells.chunks_exact(width).all(&mut visit) {
                return;
            }
        }
    }
}

impl Rows for &[Row] {
    fn try_for_each(&self, mut visit: impl FnMut(&[Cell]) -> bool) {
        self.iter().all(|row| cells_of(row, &mut visit));
    }
}

/// Calls `visit` with the cells of a live result's row.
pub(crate) fn cells_of<T>((first, value): &Row, visit: impl FnOnce(&[Cell]) -> T) -> T {
    let first = Cell::Vertex(first.token());
    match value {
        Value::Nothing => visit(&[first]),
        Value::Vertex(vertex) => visit(&[first, Cell::Vertex(vertex.token())]),
        Value::Count(count) => visit(&[first, Cell::Count((*count).into())]),
        Value::Pair(pair) => visit(&[first, Cell::Vertex(pair.0.token()), Cell::Vertex(pair.1.token())]),
        Value::Edge(other, weight) => visit(&[first, Cell::Vertex(other.token()), Cell::Weight(weight.0)]),
    }
}
