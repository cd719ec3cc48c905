//! All that a program sees.

mod answer;
mod graph;
mod live;
mod questions;

pub use answer::Answer;
pub use graph::Graph;
pub use live::{Changes, Live};
pub use questions::{Block, TreeNode};
