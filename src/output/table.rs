//! One worker's rows, by column, and the way to visit any rows cell by cell.

use tidegraph_dataflows::Token;
use tidegraph_dataflows::local::BitSet;
use tidegraph_dataflows::pregel::{Mesh, VertexId};
use tidegraph_dataflows::rows::{self, Row, Shape};

use crate::input::{Names, Resolver};

/// One value of a row that is ready to be written.
pub(crate) type Cell<'a> = rows::Cell<Token<'a>>;

/// Sorted rows that come after those of all lower workers. In every result the columns of vertices come first,
/// then those of counts, then any weight.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Table {
    pub vertices: Vec<Vec<VertexId>>,
    pub counts: Vec<Vec<u32>>,
    pub weights: Vec<Vec<f64>>,
}

impl Table {
    /// A column for each place of the rows.
    pub fn of_vertices<const N: usize>(rows: impl Iterator<Item = [VertexId; N]> + Clone) -> Self {
        let column = |at: usize| rows.clone().map(|row| row[at]).collect();
        Self { vertices: (0..N).map(column).collect(), ..Self::default() }
    }

    pub fn vertices(mut self, column: impl IntoIterator<Item = VertexId>) -> Self {
        self.vertices.push(Vec::from_iter(column));
        self
    }

    pub fn counts(mut self, column: impl IntoIterator<Item = u32>) -> Self {
        self.counts.push(Vec::from_iter(column));
        self
    }

    pub fn weights(mut self, column: impl IntoIterator<Item = f64>) -> Self {
        self.weights.push(Vec::from_iter(column));
        self
    }

    pub fn len(&self) -> usize {
        self.vertices.first().map(Vec::len).or(self.counts.first().map(Vec::len)).unwrap_or(0)
    }

    pub fn row(&self, at: usize) -> impl Iterator<Item = rows::Cell<u32>> {
        let vertices = self.vertices.iter().map(move |column| rows::Cell::Vertex(column[at].0));
        let counts = self.counts.iter().map(move |column| rows::Cell::Count(column[at].into()));
        vertices.chain(counts).chain(self.weights.iter().map(move |column| rows::Cell::Weight(column[at])))
    }

    /// Gives the leader the rows of all workers. Takes a superstep for each column.
    pub fn gather(self, mesh: &mut Mesh) -> Self {
        Self {
            vertices: self.vertices.into_iter().map(|column| mesh.gather(column)).collect(),
            counts: self.counts.into_iter().map(|column| mesh.gather(column)).collect(),
            weights: self.weights.into_iter().map(|column| mesh.gather(column)).collect(),
        }
    }

    /// Fetches the names that the rows need. Takes four supersteps.
    pub fn named<'a>(&'a self, mesh: &mut Mesh, names: &'a Names) -> NamedTable<'a> {
        if !self.is_wide() {
            return NamedTable {
                table: self,
                resolver: names.resolve(mesh, self.vertices.iter().flatten().copied()),
            };
        }
        let mut distinct = BitSet::new(names.layout().vertices() as usize);
        for &id in self.vertices.iter().flatten() {
            distinct.set(id.0);
        }
        let ids: Vec<VertexId> = distinct.iter().map(VertexId).collect();
        NamedTable { table: self, resolver: names.resolve(mesh, ids.iter().copied()) }
    }

    /// Such rows mostly repeat a vertex from one column to the next, as labels at several thresholds do.
    fn is_wide(&self) -> bool {
        self.vertices.len() > 4 && self.counts.is_empty() && self.weights.is_empty()
    }
}

/// One worker's rows, ready to be written.
pub(crate) trait Rows {
    /// Visits the rows in order, for as long as `visit` returns true.
    fn visit_while(&self, visit: impl FnMut(&[Cell]) -> bool);

    /// The same rows, if they are quicker to write as runs.
    fn wide(&self) -> Option<&NamedTable<'_>> {
        None
    }
}

/// Cells side by side that hold one vertex.
#[derive(Clone, Copy)]
pub(super) struct Run<V> {
    pub vertex: V,
    pub cells: u32,
    pub ends_row: bool,
}

/// Rows that a function makes as they are visited.
pub(crate) struct Made<F: Fn(&mut dyn FnMut(&[Cell]) -> bool)>(pub F);

impl<F: Fn(&mut dyn FnMut(&[Cell]) -> bool)> Rows for Made<F> {
    fn visit_while(&self, mut visit: impl FnMut(&[Cell]) -> bool) {
        (self.0)(&mut visit);
    }
}

pub(crate) struct NamedTable<'a> {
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

impl Rows for NamedTable<'_> {
    fn wide(&self) -> Option<&NamedTable<'_>> {
        self.table.is_wide().then_some(self)
    }

    #[inline]
    fn visit_while(&self, mut visit: impl FnMut(&[Cell]) -> bool) {
        let Self { table, resolver } = self;
        // Names are looked up a run at a time, so that the cache misses overlap.
        const RUN: usize = 256;
        let first_count = table.vertices.len();
        let first_weight = first_count + table.counts.len();
        let width = (first_weight + table.weights.len()).max(1);
        let mut cells = vec![Cell::Count(0); RUN * width];
        for start in (0..table.len()).step_by(RUN) {
            let cells = &mut cells[..RUN.min(table.len() - start) * width];
            for (column, ids) in table.vertices.iter().enumerate() {
                for (row, &id) in cells.chunks_exact_mut(width).zip(&ids[start..]) {
                    row[column] = Cell::Vertex(resolver.token(id));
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
}

/// Rows of a live result, and their shape.
impl Rows for (&[Row], Shape) {
    fn visit_while(&self, mut visit: impl FnMut(&[Cell]) -> bool) {
        for row in self.0 {
            if !row.visit(self.1, &mut visit) {
                return;
            }
        }
    }
}
