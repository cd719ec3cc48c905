//! Results that are kept current: the live graph, and the path of a batch. Nothing here knows a problem.
//!
//! Each component has one home, a worker that holds all its vertices and repairs it alone. The leader turns a
//! batch's names into slots, sends each update to its home, and gathers the changed rows:
//!
//! ```text
//! updates ─▶ directory ─▶ steps ─▶ home: graph, maintainer ─▶ row changes ─▶ leader
//! ```
//!
//! An edge between two homes first moves the smaller component. A home with more edges than it has room for shelves
//! them on the other workers. When repairs would cost more than solving afresh, all workers do that.

mod build;
mod directory;
mod graph;
mod home;
mod lens;
mod lists;
mod parallel;
pub mod pure;
pub(crate) mod region;
pub(crate) mod repair;
pub(crate) mod search;
mod session;
mod shelves;
mod site;
mod stepping;
mod update;

pub use crate::differential::driver::{Edges, Vertices};
pub use build::Start;
pub(crate) use graph::{EdgeChange, LiveGraph, NOBODY, Way};
pub use graph::{Repeats, Rules};
pub(crate) use home::Listing;
pub use home::Maintainer;
pub(crate) use lens::Lens;
pub use session::{Applied, Paths, Session};
pub(crate) use site::{Attempt, Site, TooFar};
pub use update::Update;
