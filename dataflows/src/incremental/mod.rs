//! Results that are kept current: the path that all problems share.
//!
//! A [`LiveGraph`] turns a batch of [`Update`]s into true set changes. A [`Maintainer`] turns those into
//! changes of [`Row`]s.

mod batch;
mod build;
mod graph;
pub(crate) mod pure;
pub(crate) mod region;
pub(crate) mod repair;
pub(crate) mod search;
pub(crate) mod view;

pub use crate::rows::{Row, RowChange, Value, Weight};
pub use batch::{EdgeChange, NetChange, Update};
pub use build::Start;
pub use graph::{Link, LiveGraph, Repeats, Rules};

use crate::pregel::Mesh;

/// Rows that are made as they are read.
pub type Listing<'a> = Box<dyn Iterator<Item = Row> + 'a>;

/// Keeps one problem's rows current. Every worker has one, and calls its methods in step with the others.
pub trait Maintainer {
    /// Applies each of the change's edges to the graph, and adds this worker's row changes to `rows`.
    /// They need not be net changes, and may cancel those of other workers.
    fn update(
        &mut self,
        mesh: &mut Mesh,
        graph: &mut LiveGraph,
        change: &NetChange,
        rows: &mut Vec<RowChange>,
    );

    /// This worker's share of the rows, in any order: all, or those that begin with one vertex.
    fn rows<'a>(&'a self, graph: &'a LiveGraph, of: Option<&'a crate::Vertex>) -> Listing<'a>;
}
