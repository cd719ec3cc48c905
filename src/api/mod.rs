//! All that a program sees: a [`Graph`], the questions to ask of it, and their answers.

mod answer;
mod changes;
mod changing;
mod columns;
mod graph;
mod live;
pub(crate) mod process;
mod question;
mod tools;

pub use answer::Answer;
pub use changes::{Changes, Value};
pub use columns::{Columns, Values};
pub use graph::{Graph, LoadedGraph};
pub use live::Live;

pub(crate) use crate::problems::catalog::{COMMANDS, Command};
pub(crate) use crate::problems::own::{NO_WEIGHTS, parameter};
pub(crate) use crate::problems::settings::{Description, Group, Takes};
pub(crate) use crate::report::Words;
pub(crate) use crate::tools::compare;
