//! Rows that are ready to be written, and their headings.

use tidegraph_engine::local::BitSet;
use tidegraph_engine::rows::{self, Row, Table, Token, Vertex};

use crate::names::{Names, Resolver};
use crate::{Mesh, VertexId};

/// One value of a row that is ready to be written.
pub type Cell<'a> = rows::Cell<Token<'a>>;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnKind {
    /// Vertices or labels.
    Vertices,
    /// Sizes, colors, distances and the like.
    Counts,
    /// Edges' weights.
    Weights,
    /// Weights, with an infinity where there is no edge.
    OptionalWeights,
    /// Counts, with an infinite weight where there is none.
    #[doc(hidden)]
    OptionalCounts,
    /// Lasting ids, which are given as counts.
    Ids,
}

/// A column's name, and what it holds.
pub type Heading = (&'static str, ColumnKind);

/// The columns of a graph itself.
pub const EDGE_HEADINGS: [Heading; 3] =
    [("source", ColumnKind::Vertices), ("target", ColumnKind::Vertices), ("weight", ColumnKind::Weights)];

/// Hands rows to a visitor, for as long as that returns true.
pub type MakeRows<'a> = &'a dyn Fn(&mut dyn FnMut(&[Cell]) -> bool);

/// One worker's rows, which come after those of all lower workers.
pub enum Rows<'a> {
    /// Of a graph at rest.
    Numbered(NamedTable<'a>),
    /// Of a live result.
    Named(&'a [Row]),
    /// Made as they are visited.
    Made(MakeRows<'a>),
}

impl<'a> Rows<'a> {
    /// Fetches the names that a table of ids needs. Takes four supersteps.
    pub fn numbered(mesh: &mut Mesh, table: &'a Table, names: &'a Names) -> Self {
        let ids = table.vertices.iter().flatten().copied();
        if !is_wide(table) {
            return Self::Numbered(NamedTable { table, resolver: names.resolve(mesh, ids) });
        }
        let mut distinct = BitSet::new(names.layout().vertices() as usize);
        for id in ids {
            distinct.set(id.0);
        }
        let ids: Vec<VertexId> = distinct.iter().map(VertexId).collect();
        Self::Numbered(NamedTable { table, resolver: names.resolve(mesh, ids.iter().copied()) })
    }

    /// Visits the rows in order, for as long as `visit` returns true.
    #[inline]
    pub(super) fn visit_while(&self, mut visit: impl FnMut(&[Cell]) -> bool) {
        match self {
            Self::Numbered(NamedTable { table, resolver }) => {
                visit_table(table, |&id| resolver.token(id), visit)
            }
            Self::Named(rows) => _ = rows.iter().all(|row| with_cells(row, &mut visit)),
            Self::Made(make) => make(&mut visit),
        }
    }

    /// The same rows, if they are quicker to write as runs.
    pub(super) fn wide(&self) -> Option<&NamedTable<'a>> {
        match self {
            Self::Numbered(named) if is_wide(named.table) => Some(named),
            _ => None,
        }
    }
}

/// Shows a row's cells to `visit`.
#[inline]
pub(super) fn with_cells<T>(row: &Row, visit: impl FnOnce(&[Cell]) -> T) -> T {
    fn cell(vertex: &Vertex) -> Cell<'_> {
        Cell::Vertex(vertex.token())
    }
    match row {
        Row::Single(vertex) => visit(&[cell(vertex)]),
        Row::Pair(vertices) => visit(&vertices.each_ref().map(cell)),
        Row::Triple(vertices) => visit(&vertices.each_ref().map(cell)),
        Row::Counted(vertex, count) => visit(&[cell(vertex), Cell::Count((*count).into())]),
        Row::Weighted([a, b], weight) => visit(&[cell(a), cell(b), Cell::Weight(weight.0)]),
        Row::Record(record) => visit(&Vec::from_iter(record.cells.iter().map(cell))),
    }
}

/// Such rows mostly repeat a vertex from one column to the next, as labels at several thresholds do.
fn is_wide(table: &Table) -> bool {
    table.vertices.len() > 4 && table.ids.is_empty() && table.counts.is_empty() && table.weights.is_empty()
}

/// Cells side by side that hold one vertex.
#[derive(Clone, Copy)]
pub(super) struct Run<V> {
    pub vertex: V,
    pub cells: u32,
    pub ends_row: bool,
}

pub struct NamedTable<'a> {
    table: &'a Table,
    resolver: Resolver<'a>,
}

impl NamedTable<'_> {
    /// Visits some whole rows at a time, for as long as `visit` returns true.
    pub(super) fn visit_runs(&self, mut visit: impl FnMut(&[Run<Token>]) -> bool) {
        const ROWS: usize = 128;
        let (columns, rows) = (&self.table.vertices, self.table.len());
        let mut runs =
            vec![Run { vertex: VertexId::NONE, cells: 0, ends_row: false }; ROWS * columns.len() + 1];
        let mut named = Vec::new();
        for start in (0..rows).step_by(ROWS) {
            // The run at `last` is written again for each of its cells, to spare a branch.
            let mut last = 0;
            for row in start..rows.min(start + ROWS) {
                let (mut before, mut cells) = (VertexId::NONE, 0);
                for column in columns {
                    let vertex = column[row];
                    last += usize::from(vertex != before);
                    cells = cells * u32::from(vertex == before) + 1;
                    runs[last] = Run { vertex, cells, ends_row: false };
                    before = vertex;
                }
                runs[last].ends_row = true;
            }
            let name = |&Run { vertex, cells, ends_row }| Run {
                vertex: self.resolver.token(vertex),
                cells,
                ends_row,
            };
            named.clear();
            named.extend(runs[1..=last].iter().map(name));
            if !visit(&named) {
                return;
            }
        }
    }
}

#[inline]
fn visit_table<'a, V>(
    table: &'a Table<V>,
    name: impl Fn(&'a V) -> Token<'a>,
    mut visit: impl FnMut(&[Cell]) -> bool,
) {
    // Names are looked up a run at a time, so that the cache misses overlap.
    const RUN: usize = 256;
    let first_count = table.vertices.len() + table.ids.len();
    let first_weight = first_count + table.counts.len();
    let width = (first_weight + table.weights.len()).max(1);
    let mut cells = vec![Cell::Count(0); RUN.min(table.len()) * width];
    for start in (0..table.len()).step_by(RUN) {
        let cells = &mut cells[..RUN.min(table.len() - start) * width];
        for (column, vertices) in table.vertices.iter().enumerate() {
            for (row, vertex) in cells.chunks_exact_mut(width).zip(&vertices[start..]) {
                row[column] = Cell::Vertex(name(vertex));
            }
        }
        for (ids, column) in table.ids.iter().zip(table.vertices.len()..) {
            for (row, &id) in cells.chunks_exact_mut(width).zip(&ids[start..]) {
                row[column] = Cell::Count(id);
            }
        }
        for (counts, column) in table.counts.iter().zip(first_count..) {
            for (row, &count) in cells.chunks_exact_mut(width).zip(&counts[start..]) {
                row[column] = Cell::Count(count.into());
            }
        }
        for (weights, column) in table.weights.iter().zip(first_weight..) {
            for (row, &weight) in cells.chunks_exact_mut(width).zip(&weights[start..]) {
                row[column] = Cell::Weight(weight);
            }
        }
        if !cells.chunks_exact(width).all(&mut visit) {
            return;
        }
    }
}
