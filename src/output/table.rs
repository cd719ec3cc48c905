//! One worker's rows, by column.

use tidegraph_dataflows::Token;
use tidegraph_dataflows::pregel::{Mesh, VertexId};

use crate::input::{Names, Resolver};

/// One value of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Vertex(Token<'a>),
    Count(u64),
}

pub(crate) enum Values {
    Vertices(Vec<VertexId>),
    Counts(Vec<u32>),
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

/// Sorted rows that come after those of all lower workers.
#[derive(Default)]
pub(crate) struct Table {
    columns: Vec<(&'static str, Values)>,
}

impl Table {
    pub fn with(mut self, name: &'static str, values: impl Into<Values>) -> Self {
        self.columns.push((name, values.into()));
        self
    }

    pub fn column_names(&self) -> Vec<&'static str> {
        self.columns.iter().map(|column| column.0).collect()
    }

    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, |(_, values)| match values {
            Values::Vertices(ids) => ids.len(),
            Values::Counts(counts) => counts.len(),
        })
    }

    /// Fetches the names that the rows need. Takes four supersteps.
    pub fn resolve<'a>(&self, mesh: &mut Mesh, names: &'a Names) -> Resolver<'a> {
        let ids = self.columns.iter().flat_map(|(_, values)| match values {
            Values::Vertices(ids) => ids.as_slice(),
            _ => &[],
        });
        names.resolve(mesh, ids.copied())
    }

    /// Visits the rows in order, for as long as `visit` returns true.
    #[inline]
    pub fn try_for_each_row(&self, resolver: &Resolver, mut visit: impl FnMut(&[Cell]) -> bool) {
        // Names are looked up a run at a time, so that the cache misses overlap.
        const RUN: usize = 256;
        let width = self.columns.len().max(1);
        let mut cells = vec![Cell::Count(0); RUN * width];
        for start in (0..self.len()).step_by(RUN) {
            let cells = &mut cells[..RUN.min(self.len() - start) * width];
            for (column, (_, values)) in self.columns.iter().enumerate() {
                let places = cells.chunks_exact_mut(width).map(|row| &mut row[column]);
                match values {
                    Values::Vertices(ids) => places
                        .zip(&ids[start..])
                        .for_each(|(place, &id)| *place = Cell::Vertex(resolver.token(id))),
                    Values::Counts(counts) => places
                        .zip(&counts[start..])
                        .for_each(|(place, &count)| *place = Cell::Count(count.into())),
                }
            }
            if !cells.chunks_exact(width).all(&mut visit) {
                return;
            }
        }
    }
}
