//! Results that are kept current: the live graph, and the path of a batch. Only `problems` knows a problem.
//!
//! Each name has an owner, who knows its place. Each vertex has a home, which holds its edges and its state. A batch
//! goes through [stages](Stage), in supersteps that wake only the workers that have something to do:
//!
//! ```text
//! updates ─▶ owners of their names ─▶ homes of their ends ─▶ repair ─▶ changed rows, by range
//! ```
//!
//! `cc`, `bfs`, `match`, `color` and `mis` repair by messages between homes. For `scc`, `bcc` and `msf` a component has
//! one home, which stores its edges on the other workers if it lacks room. When repairs would cost more than solving
//! afresh, all workers do that.

mod batch;
mod context;
mod graph;
mod prelude;
mod problems;
pub mod pure;
mod repair;
mod selection;
mod tuning;

pub use batch::changes::{Changes, Delivery};
pub use batch::queries::Wanted;
pub use batch::resume::Saved;
pub use batch::session::{Paths, Session};
pub use batch::stage::Stage;
pub use graph::build::{Start, Surroundings};
pub use graph::rules::Rules;
pub use problems::*;
pub use repair::Maintainer;
pub use selection::{IdReport, Reporting, Selection};
pub use tuning::Tuning;
