//! The rows of a live result.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

use super::{Cell, Token, Vertex};

/// An edge's weight, with the total order that dataflows need.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Weight(pub f64);

impl Ord for Weight {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Weight {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Weight {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Weight {}

impl Hash for Weight {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

/// Which places of a [`Row`] a result uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// So many vertices.
    Vertices(usize),
    /// A vertex, and a count.
    Counted,
    /// An edge's ends, and its weight.
    Weighted,
    /// A cell, and a text in which a zero byte stands before each further cell. The third place is not shown.
    Packed,
}

impl Shape {
    /// The places that hold a vertex.
    pub fn vertices(self) -> usize {
        match self {
            Self::Vertices(count) => count,
            Self::Counted => 1,
            Self::Weighted => 2,
            Self::Packed => 3,
        }
    }
}

/// A row that stands alone, as those of a live result do. Its vertices are names, or a worker's own numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Row<V = Vertex> {
    /// The places that its [`Shape`] does not use hold 0.
    pub vertices: [V; 3],
    /// A count or a weight, or 0.
    pub number: Weight,
}

/// A row that comes (1) or goes (-1).
pub type RowChange<V = Vertex> = (Row<V>, isize);

impl<V: From<u32>> Row<V> {
    /// Of up to three vertices.
    #[inline]
    pub fn of(vertices: impl IntoIterator<Item = V>) -> Self {
        let mut vertices = vertices.into_iter();
        Self { vertices: [(); 3].map(|()| vertices.next().unwrap_or_else(|| 0.into())), number: Weight(0.0) }
    }

    /// With a count or a weight.
    #[inline]
    pub fn with(self, number: impl Into<f64>) -> Self {
        Self { number: Weight(number.into()), ..self }
    }
}

impl Row {
    /// Calls `visit` with its cells.
    #[inline]
    pub fn visit<T>(&self, shape: Shape, visit: impl FnOnce(&[Cell<Token>]) -> T) -> T {
        let mut cells = self.vertices.each_ref().map(|vertex| Cell::Vertex(vertex.token()));
        let width = match shape {
            Shape::Vertices(count) => count,
            Shape::Packed => {
                let further = self.vertices[1].as_text().unwrap_or_default().split('\0').skip(1);
                return visit(
                    &[cells[0]]
                        .into_iter()
                        .chain(further.map(|cell| Cell::Vertex(Token::parse(cell))))
                        .collect::<Vec<_>>(),
                );
            }
            Shape::Counted => {
                cells[1] = Cell::Count(self.number.0 as u64);
                2
            }
            Shape::Weighted => {
                cells[2] = Cell::Weight(self.number.0);
                3
            }
        };
        visit(&cells[..width])
    }
}
