//! All that a program sees: a [`Graph`], the questions to ask of it, and their answers.

mod answer;
mod columns;
mod graph;
mod live;
mod questions;
mod tools;

pub use answer::Answer;
pub use columns::{Columns, Values};
pub use graph::{Graph, LoadedGraph};
pub use live::{Changes, Live, Value};
pub use questions::{Block, Profile, TreeNode};
