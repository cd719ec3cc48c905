//! The library's questions about a [`Graph`](crate::Graph), by topic.

mod blocks;
mod components;
mod greedy;
mod live;

pub use blocks::{Block, TreeNode};

use crate::Vertex;
use crate::output::Cell;

impl Cell<'_> {
    fn vertex(self) -> Vertex {
        match self {
            Self::Vertex(token) => token.into(),
            _ => unreachable!("this column holds vertices"),
        }
    }

    fn weight(self) -> f64 {
        match self {
            Self::Weight(weight) => weight,
            _ => unreachable!("this column holds weights"),
        }
    }

    fn count(self) -> u64 {
        match self {
            Self::Count(count) => count,
            _ => unreachable!("this column holds counts"),
        }
    }
}

fn two_vertices(row: &[Cell]) -> (Vertex, Vertex) {
    (row[0].vertex(), row[1].vertex())
}

fn vertex_and_count(row: &[Cell]) -> (Vertex, u64) {
    (row[0].vertex(), row[1].count())
}
