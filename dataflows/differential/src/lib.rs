//! The pure differential forms: collections in, a collection out.
//!
//! Each problem's file has its form, which is generic, and two functions that run it: `at_rest` and `live`. Every new
//! key, value or time type costs a copy of differential's traces and operators, so both run it on the same ones:
//! 32-bit ids, batches and rounds. The exceptions say why.

mod at_rest;
pub mod bcc;
pub mod cc;
pub mod coloring;
mod contraction;
mod counters;
pub mod distances;
mod driver;
mod index;
pub mod matching;
pub mod msf;
mod names;
mod operators;
pub mod scc;

pub use driver::{Dataflow, Edges, End, Vertices, own};
