//! The questions about a [`Graph`], by topic, with rows of plain Rust types.

mod any;
mod blocks;
mod components;
mod greedy;
mod live;

pub use blocks::{Block, TreeNode};
pub use components::Profile;

use super::columns::RowAt;
use crate::{Answer, Graph, Question, Result, Vertex};

impl Graph {
    fn answer<Row>(&self, question: Question, row: impl Fn(RowAt) -> Row) -> Result<Answer<Row>> {
        Ok(self.ask(&question)?.into_answer(row))
    }
}

fn two_vertices(row: RowAt) -> (Vertex, Vertex) {
    (row.vertex(0), row.vertex(1))
}

fn vertex_and_count(row: RowAt) -> (Vertex, u64) {
    (row.vertex(0), row.count(0))
}
