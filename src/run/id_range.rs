//! Which ids a graph has, for a language binding that must give them all one type.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::Token;

use crate::Vertex;

/// What a type must hold to hold some ids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum IdRange {
    /// There are none.
    #[default]
    Empty,
    /// All are integers, or texts that spell negative ones.
    Integers {
        /// At most 0.
        least: i64,
        /// At least 0.
        most: u64,
    },
    /// One is another text.
    Texts,
}

impl IdRange {
    /// The range of these vertices.
    pub fn of<'a>(vertices: impl IntoIterator<Item = &'a Vertex>) -> Self {
        let of_one = |vertex: &Vertex| match vertex.token() {
            Token::Integer(most) => Self::Integers { least: 0, most },
            Token::Text(text) if text.starts_with('-') && !text.starts_with("-0") => {
                text.parse().map_or(Self::Texts, |least| Self::Integers { least, most: 0 })
            }
            Token::Text(_) => Self::Texts,
        };
        vertices.into_iter().map(of_one).fold(Self::Empty, Self::union)
    }

    pub(super) fn union(self, other: Self) -> Self {
        match (self, other) {
            (Self::Empty, range) | (range, Self::Empty) => range,
            (Self::Integers { least, most }, Self::Integers { least: low, most: high }) => {
                Self::Integers { least: least.min(low), most: most.max(high) }
            }
            _ => Self::Texts,
        }
    }
}
