//! The superstep engine, and what algorithms on it have in common. It knows no graph problem.

pub mod distributed;
pub mod local;
pub mod pregel;
pub mod prelude;
pub mod rows;
pub mod scanner;
