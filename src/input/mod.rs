//! From bytes to edges with internal ids.
//!
//! Each worker parses its share of the input and numbers the names that it meets; the workers then agree on
//! one numbering, in vertex order.

mod budget;
mod collect;
mod decode;
mod files;
mod format;
mod grammar;
mod intern;
mod names;
mod numbering;
mod on_disk;
mod parquet;
mod plan;
mod ranges;
mod read;
mod reading;
mod spill;
mod streams;
pub(crate) mod text;
pub(crate) mod tide;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use budget::{Budget, free_memory};
pub(crate) use collect::{Collector, Needs};
pub(crate) use decode::TextReader;
pub(crate) use files::{is_stdin, name_of};
pub use format::Format;
pub use names::Names;
pub(crate) use names::Resolver;
pub(crate) use on_disk::OnDisk;
pub(crate) use read::{Facts, Loaded, load, load_from};
pub use text::Column;
use tidegraph_dataflows::Vertex;

/// Where a graph comes from and how to read it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    pub paths: Vec<PathBuf>,
    /// A file that declares vertices.
    pub vertex_file: Option<PathBuf>,
    /// Edges and vertices given in memory. Every process has the same.
    pub edges: Arc<Vec<(Vertex, Vertex, f64)>>,
    pub vertices: Arc<Vec<Vertex>>,
    pub undirected: bool,
    pub format: Option<Format>,
    pub skip_bad_lines: bool,
    /// Whether a result is checked against the edges before it is given out.
    pub verify: bool,
    pub min_weight: Option<f64>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub hints: text::Hints,
}
