//! For each problem, its repair, and the choice between that and its differential form.

pub mod bcc;
pub mod cc;
pub mod coloring;
pub mod distances;
pub mod matching;
pub mod msf;
pub mod scc;
