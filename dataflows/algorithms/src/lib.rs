//! The algorithms for a graph at rest: a folder for each problem, and in it a file for each algorithm.

pub mod bcc;
pub mod cc;
pub mod coloring;
pub mod distances;
pub mod matching;
pub mod msf;
pub mod scc;
pub mod tree;

use tidegraph_engine::prelude;

macro_rules! options_from_algorithm {
    ($($($module:ident)::+),*) => {$(
        impl From<$($module)::+::Algorithm> for $($module)::+::Options {
            fn from(algorithm: $($module)::+::Algorithm) -> Self {
                Self { algorithm, ..Self::default() }
            }
        }
    )*};
}
options_from_algorithm!(bcc, cc, coloring, matching, msf, scc, scc::disk);
