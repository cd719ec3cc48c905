//! From bytes to edges with internal ids.
//!
//! Each worker parses its share of the input and numbers the names that it meets; the workers then agree on
//! one numbering, in vertex order.

mod archives;
mod budget;
mod collect;
mod dates;
mod decode;
mod documents;
mod encodings;
mod files;
mod fingerprint;
mod folders;
mod format;
mod formats;

mod load;
mod needs;
mod on_disk;
mod parser;
mod parts;
mod plan;
mod previous;
mod ranges;
pub(crate) mod rowwise;
mod shares;
mod spelling;
mod spill;
mod streams;
pub(crate) mod table;
pub mod text;
mod time;

use std::path::PathBuf;
use std::sync::{Arc, mpsc};

pub use budget::{Budget, Size};
pub(crate) use collect::Collector;
pub use dates::DateOrder;
pub(crate) use decode::TextReader;
use files::Listed;
pub use files::{is_stdin, name_of};
pub use format::Format;
pub(crate) use formats::tide;
use formats::{Grammar, Opening, Promise, Tally};
pub(crate) use load::load_from;
pub use load::{Facts, Loaded, load};
pub use needs::Needs;
pub use on_disk::OnDisk;
use parser::Parser;
use plan::{Access, Part, Source};
pub use previous::Previous;
pub use shares::Shares;
pub use spelling::{Delimiter, Encoding};
pub use table::sides::{self, Side};
pub use table::{
    Column, Convention, Datum, EdgeHeadings, EdgeTable, IdRules, Ids, InMemory, MarkedRows, Missing,
};
use table::{Hints, Role};
pub use text::DecimalMark;
use text::Fault;
use tidegraph_engine::rows::{Vertex, WeightRange};
pub(crate) use time::{Time, TimedEdge, TimedLines, decimal};

/// Where a graph comes from and how to read it.
#[derive(Clone, Debug, Default)]
pub struct Input {
    pub paths: Vec<PathBuf>,
    /// A file that declares vertices.
    pub vertex_file: Option<PathBuf>,
    /// Edges and vertices given in memory. Every process has the same.
    pub edges: Arc<Vec<(Vertex, Vertex, f64)>>,
    pub vertices: Arc<Vec<Vertex>>,
    pub table: Option<InMemory>,
    pub vertex_table: Option<InMemory>,
    /// Whether the graph is that of a state folder.
    pub resumes: bool,
    /// The graph as it was loaded, if it was.
    pub shares: Option<Shares>,
    pub ignores_weights: bool,
    pub undirected: bool,
    pub format: Option<Format>,
    pub skip_bad_lines: bool,
    /// Whether a result is checked against the edges before it is given out.
    pub verify: bool,
    /// Whether processes that were started apart compare every byte of their files.
    pub checksums_all: bool,
    pub kept: WeightRange,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub hints: Hints,
    /// Takes the lines that have a time, as they are read.
    pub timed: Option<mpsc::SyncSender<TimedLines>>,
}
