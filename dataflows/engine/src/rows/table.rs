//! The table in which every result leaves the dataflows.

use crate::prelude::*;

/// One value of a row, with its vertex as a name or as a number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Cell<V> {
    /// A vertex, a label, or half of a block's name.
    Vertex(V),
    /// A size, a color, a distance or the like.
    Count(u64),
    /// An edge's weight.
    Weight(f64),
}

impl<V> Cell<V> {
    /// The same value, with its vertex spelled in another way.
    #[inline]
    pub fn map<W>(self, respell: impl FnOnce(V) -> W) -> Cell<W> {
        match self {
            Self::Vertex(vertex) => Cell::Vertex(respell(vertex)),
            Self::Count(count) => Cell::Count(count),
            Self::Weight(weight) => Cell::Weight(weight),
        }
    }
}

/// Sorted rows, by column: first the vertices, then the lasting ids, then the counts, then the weights. The vertices of a graph at rest
/// are ids, and those of a live result are names. A table without rows may have no columns either.
#[derive(Clone, Debug, PartialEq)]
pub struct Table<V = VertexId> {
    /// The columns of vertices and labels.
    pub vertices: Vec<Vec<V>>,
    /// The columns of lasting ids. A live result has those among its vertices.
    pub ids: Vec<Vec<u64>>,
    /// The columns of sizes, colors, distances and the like.
    pub counts: Vec<Vec<u32>>,
    /// The columns of weights.
    pub weights: Vec<Vec<f64>>,
    /// For a user's own dataflow, each row's [`Record::encoded`](super::Record::encoded). It is not printed.
    pub records: Vec<Vec<u8>>,
}

impl<V> Default for Table<V> {
    fn default() -> Self {
        Self {
            vertices: Vec::new(),
            ids: Vec::new(),
            counts: Vec::new(),
            weights: Vec::new(),
            records: Vec::new(),
        }
    }
}

impl<V> Table<V> {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.vertices
            .first()
            .map(Vec::len)
            .or(self.ids.first().map(Vec::len))
            .or(self.counts.first().map(Vec::len))
            .unwrap_or(0)
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The cells of one row.
    pub fn row(&self, at: usize) -> impl Iterator<Item = Cell<&V>> {
        let vertices = self.vertices.iter().map(move |column| Cell::Vertex(&column[at]));
        let counts = self.counts.iter().map(move |column| Cell::Count(column[at].into()));
        let ids = self.ids.iter().map(move |column| Cell::Count(column[at]));
        vertices
            .chain(ids)
            .chain(counts)
            .chain(self.weights.iter().map(move |column| Cell::Weight(column[at])))
    }
}

impl Table {
    /// A column for each place of the rows.
    pub fn of_vertices<const N: usize>(rows: impl Iterator<Item = [VertexId; N]> + Clone) -> Self {
        let column = |at: usize| rows.clone().map(|row| row[at]).collect();
        Self { vertices: (0..N).map(column).collect(), ..Self::default() }
    }

    /// Adds a column of vertices.
    pub fn vertices(mut self, column: impl IntoIterator<Item = VertexId>) -> Self {
        self.vertices.push(Vec::from_iter(column));
        self
    }

    /// Adds a column of counts.
    pub fn counts(mut self, column: impl IntoIterator<Item = u32>) -> Self {
        self.counts.push(Vec::from_iter(column));
        self
    }

    /// Adds a column of weights.
    pub fn weights(mut self, column: impl IntoIterator<Item = f64>) -> Self {
        self.weights.push(Vec::from_iter(column));
        self
    }

    /// Gives the leader the rows of all workers. Takes a superstep for each column.
    pub fn gather(self, mesh: &mut Mesh) -> Self {
        Self {
            vertices: self.vertices.into_iter().map(|column| mesh.gather(column)).collect(),
            ids: self.ids.into_iter().map(|column| mesh.gather(column)).collect(),
            counts: self.counts.into_iter().map(|column| mesh.gather(column)).collect(),
            weights: self.weights.into_iter().map(|column| mesh.gather(column)).collect(),
            ..self
        }
    }
}

impl Table<Vertex> {
    /// Takes this column of vertices for one of lasting ids, if it is given.
    pub fn with_ids_in(mut self, column: Option<usize>) -> Self {
        if let Some(column) = column.filter(|&column| column < self.vertices.len()) {
            self.ids.push(self.vertices.remove(column).iter().filter_map(Vertex::as_integer).collect());
        }
        self
    }

    /// Appends a row, which must be of the same variant as the others.
    #[inline]
    pub fn push(&mut self, row: Row) {
        match row {
            Row::Single(vertex) => append(&mut self.vertices, [vertex]),
            Row::Pair(vertices) => append(&mut self.vertices, vertices),
            Row::Triple(vertices) => append(&mut self.vertices, vertices),
            Row::Counted(vertex, count) => {
                append(&mut self.vertices, [vertex]);
                append(&mut self.counts, [count]);
            }
            Row::Weighted(ends, weight) => {
                append(&mut self.vertices, ends);
                append(&mut self.weights, [weight.0]);
            }
            Row::Record(record) => {
                append(&mut self.vertices, record.cells);
                self.records.push(record.encoded);
            }
        }
    }
}

/// Adds a cell to each column. The first row makes the columns.
#[inline]
fn append<T>(columns: &mut Vec<Vec<T>>, cells: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>) {
    let cells = cells.into_iter();
    if columns.is_empty() {
        columns.resize_with(cells.len(), Vec::new);
    }
    for (column, cell) in columns.iter_mut().zip(cells) {
        column.push(cell);
    }
}

impl From<Vec<Row>> for Table<Vertex> {
    fn from(rows: Vec<Row>) -> Self {
        let mut table = Self::default();
        for row in rows {
            table.push(row);
        }
        table
    }
}
