//! Whole-program tests of the library and the command. One binary, so that it is linked once.

mod bcc;
mod cc;
mod churn;
mod engine;
mod graphs;
mod greedy;
mod input;
mod live;
mod oracle;
mod output;
mod processes;
mod sandbox;
mod scc;
mod trees;
mod updates;
