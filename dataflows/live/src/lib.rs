//! Results that are kept current: the live graph, and the path of a batch. Only `problems` knows a problem.
//!
//! Each component has one home, a worker that holds all its vertices and repairs it alone. The leader turns a
//! batch's names into slots, sends each update to its home, and gathers the changed rows:
//!
//! ```text
//! updates ─▶ directory ─▶ steps ─▶ home: graph, maintainer ─▶ row changes ─▶ leader
//! ```
//!
//! An edge between two homes first moves the smaller component. A home with more edges than it has room for stores
//! them on the other workers. When repairs would cost more than solving afresh, all workers do that.

mod batch;
mod graph;
mod prelude;
mod problems;
pub mod pure;
mod repair;
mod tuning;

pub use batch::home::Maintainer;
pub use batch::session::{Applied, Paths, Session};
pub use graph::Rules;
pub use graph::build::Start;
pub use problems::selection::Selection;
pub use problems::*;
pub use tuning::Tuning;
