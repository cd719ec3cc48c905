//! Whole-program tests of the library and the command. One binary, so that it is linked once.

mod agreement;
mod archives;
mod batches;
mod bcc;
mod cc;
mod churn;
mod claims;
mod cliffs;
mod disk;
mod docs;
mod documents;
#[cfg(unix)]
mod endings;
mod engine;
mod failures;
mod formats;
mod graphs;
mod greedy;
mod input;
mod layout;
mod library;
mod live;
mod misreads;
mod oracle;
mod output;
mod own;
mod processes;
mod questions;
mod round_trips;
#[cfg(unix)]
mod safety;
mod sandbox;
mod scaling;
mod scc;
mod selections;
mod sources;
mod spreadsheets;
mod state;
mod streams;
mod tables;
mod tools;
mod trees;
mod updates;
mod windows;
