//! Finds the structure of big graphs, on one thread or on many processes.
//!
//! Describe a [`Graph`], then ask it a question:
//!
//! ```
//! use tidegraph::{Cluster, Graph, cc};
//!
//! let graph = Graph::from_edges([("ann", "bob"), ("bob", "cy"), ("di", "ed")]).on(Cluster::threads(2));
//! let components = graph.connected_components(cc::Algorithm::Auto)?;
//! assert_eq!(components.get("cy"), Some(&"ann".into()));
//! # Ok::<(), tidegraph::Error>(())
//! ```
//!
//! The library does all that the command does. A [`Question`] holds a command's own settings; [`Graph::ask`] answers
//! it by column, and [`Graph::write`] into a file. [`Graph::load`] reads once for several questions, and the
//! `live_` methods keep an answer current.
//!
//! To write an algorithm of your own, see [`Graph::run_program`] and [`Graph::live_dataflow`].

mod api;
mod claims;
#[doc(hidden)]
pub mod cli;
mod cluster;
mod problems;
mod report;
mod run;
mod tools;
mod verify;

pub use api::{Answer, Changes, Columns, Graph, Live, LoadedGraph, Value, Values};
pub use cluster::Cluster;
pub use problems::Question;
pub use problems::bcc::Block;
pub use problems::cc::Profile;
pub use problems::settings::Given;
pub use problems::tree::TreeNode;
pub use report::{AtThreshold, Audit, Seconds, Stats};
#[doc(hidden)]
pub use run::id_range::IdRange;
pub use run::write::{Outcome, Output};
pub use tidegraph_dataflows::live::Paths;
#[doc(hidden)]
pub use tidegraph_dataflows::live::Tuning;
pub use tidegraph_dataflows::rows::{IdEvent, IdEventKind, Update};
pub use tidegraph_dataflows::{Vertex, pregel, tree};
pub use tidegraph_io::common::{Cancel, Error, ErrorKind, Event, Phrase, Place, Result, Setting, Spelling};
pub use tidegraph_io::convert::{Converted, Info};
pub use tidegraph_io::input::{
    Column, DateOrder, Datum, DecimalMark, Delimiter, EdgeTable, Encoding, Format, Ids, MarkedRows, Missing,
};
pub use tidegraph_io::names::Names;
pub use tidegraph_io::output::ColumnKind;
pub use tidegraph_io::updates::{Lateness, Span, TimeUnit, Window};
#[doc(hidden)]
pub use tidegraph_io::updates::{Sign, TableUpdates};
pub use tools::synthetic::{Kind, Synthetic};
pub use verify::view::View;

/// Connected components.
pub mod cc {
    pub use tidegraph_dataflows::cc::{Algorithm, Options, labels, labels_of_partition};
}

/// Strongly connected components.
pub mod scc {
    pub use tidegraph_dataflows::scc::{Algorithm, Options, labels};

    /// With the edges on disk.
    pub mod disk {
        pub use tidegraph_dataflows::scc::disk::{Algorithm, Options, Scan};
    }
}

/// Biconnected components.
pub mod bcc {
    pub use tidegraph_dataflows::bcc::{Algorithm, Blocks, Options, blocks};
}

/// Minimum spanning forests.
pub mod msf {
    pub use tidegraph_dataflows::msf::{Algorithm, Options, WeightedEdge, forest};
}

/// The greedy matching.
pub mod matching {
    pub use tidegraph_dataflows::matching::{Algorithm, Options, pairs};
}

/// Colorings and maximal independent sets.
pub mod coloring {
    pub use tidegraph_dataflows::coloring::{Algorithm, Options, colors, independent_set};
}

/// Breadth-first search.
pub mod bfs {
    pub use tidegraph_dataflows::distances::Algorithm;
}

/// For differential dataflows of your own: ways to run them, and collection-to-collection functions to build on.
pub mod differential {
    pub use differential_dataflow;
    pub use tidegraph_dataflows::differential::{Edges, Vertices};
    pub use tidegraph_dataflows::distances::differential::distances;
    pub use timely;

    pub use crate::cli::own::command_line;
    pub use crate::problems::own::Record;

    /// The rows that a dataflow gives.
    pub type Rows<'scope, R> = differential_dataflow::VecCollection<'scope, u64, R>;

    pub use tidegraph_dataflows::bcc::differential::{blocks, bridges, cut_vertices};
    pub use tidegraph_dataflows::cc::differential::components;
    pub use tidegraph_dataflows::coloring::differential::greedy_coloring;
    pub use tidegraph_dataflows::matching::differential::greedy_matching;
    pub use tidegraph_dataflows::msf::differential::minimum_spanning_forest;
    pub use tidegraph_dataflows::rows::Weight;
    pub use tidegraph_dataflows::scc::differential::strong_components;
}

/// Has the tests run the Rust in these pages.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
struct Pages;
