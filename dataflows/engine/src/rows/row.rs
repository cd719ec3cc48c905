//! A single row, which is the unit in which a live result changes.

use crate::prelude::*;

/// One row of a [`Table`](super::Table). Its vertices are names, or a worker's own numbers.
///
/// All rows of one result are of one variant, so they sort by their cells from left to right.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Row<V = Vertex> {
    /// A vertex alone.
    Single(V),
    /// Two vertices, such as a vertex and its label.
    Pair([V; 2]),
    /// Three vertices, such as a vertex and the name of a block.
    Triple([V; 3]),
    /// A vertex with a size, a color or a distance.
    Counted(V, u32),
    /// An edge and its weight.
    Weighted([V; 2], Weight),
    /// A row of a user's own dataflow.
    Record(Box<Record<V>>),
}

/// A value of a user's own type, with the cells that are printed for it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Record<V = Vertex> {
    /// The cells, of which there is at least one.
    pub cells: Vec<V>,
    /// The value, serialized.
    pub encoded: Vec<u8>,
}

/// A row that is added (1) or removed (-1).
pub type RowChange<V = Vertex> = (Row<V>, isize);

impl<V> Row<V> {
    /// Its vertices, from left to right. There is at least one.
    #[inline]
    pub fn vertices(&self) -> &[V] {
        match self {
            Self::Single(vertex) | Self::Counted(vertex, _) => std::slice::from_ref(vertex),
            Self::Pair(vertices) | Self::Weighted(vertices, _) => vertices,
            Self::Triple(vertices) => vertices,
            Self::Record(record) => &record.cells,
        }
    }

    /// The vertex by which it is looked up.
    #[inline]
    pub fn first(&self) -> &V {
        &self.vertices()[0]
    }

    /// The same row, with each vertex replaced.
    #[inline]
    pub fn map<W>(&self, replace: impl Fn(&V) -> W) -> Row<W> {
        match self {
            Self::Single(vertex) => Row::Single(replace(vertex)),
            Self::Pair([a, b]) => Row::Pair([replace(a), replace(b)]),
            Self::Triple([a, b, c]) => Row::Triple([replace(a), replace(b), replace(c)]),
            Self::Counted(vertex, count) => Row::Counted(replace(vertex), *count),
            Self::Weighted([a, b], weight) => Row::Weighted([replace(a), replace(b)], *weight),
            Self::Record(record) => Row::Record(Box::new(Record {
                cells: record.cells.iter().map(replace).collect(),
                encoded: record.encoded.clone(),
            })),
        }
    }
}

impl Row {
    /// A bound below all rows of this one's variant that begin with `first`, and above all that begin before it.
    pub fn lowest_beginning_with(&self, first: &Vertex) -> Self {
        let (first, zero) = (first.clone(), || Vertex::from(0));
        match self {
            Self::Single(_) => Self::Single(first),
            Self::Pair(_) => Self::Pair([first, zero()]),
            Self::Triple(_) => Self::Triple([first, zero(), zero()]),
            Self::Counted(..) => Self::Counted(first, 0),
            Self::Weighted(..) => Self::Weighted([first, zero()], Weight(f64::NEG_INFINITY)),
            Self::Record(_) => Self::Record(Box::new(Record { cells: vec![first], encoded: Vec::new() })),
        }
    }
}
