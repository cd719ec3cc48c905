//! Whole-program tests of the library and the command. One binary, so that it is linked once.

mod cc;
mod churn;
mod engine;
mod graphs;
mod input;
mod oracle;
mod output;
mod processes;
mod sandbox;
mod scc;
mod updates;
