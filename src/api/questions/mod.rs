//! The questions about a [`Graph`], by topic, with rows of plain Rust types.

mod any;
mod blocks;
mod components;
mod greedy;
mod live;

pub use blocks::{Block, TreeNode};
pub use components::Profile;

use super::columns::RowAt;
use crate::{Answer, Graph, Question, Result};

impl Graph {
    fn answer<Row>(&self, question: Question, row: fn(RowAt) -> Row) -> Result<Answer<Row>> {
        Ok(self.ask(&question)?.into_answer(row))
    }
}
