//! A differential dataflow that a user has written, as a problem like any other.

use std::hash::Hash;
use std::sync::Arc;

use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_dataflows::differential::{Edges, Vertices};
use tidegraph_dataflows::live::pure;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::{Repeats, Row, Weight};
use tidegraph_dataflows::{Vertex, differential, rows};
use tidegraph_io::input::{Names, Needs};
use tidegraph_io::output::Heading;

use super::{Problem, Solution, Upkeep};
use crate::verify::Claim;
use crate::{Error, Result};

/// A row of your own dataflow. It is there for a [`Vertex`], and for one with a number, a text or another vertex.
pub trait Record: ExchangeData + Hash {
    /// The names of its cells.
    const COLUMNS: &'static [&'static str];

    /// What is printed for it: an integer or a text for each column. Lookups go by the first.
    fn cells(&self) -> Vec<Vertex>;
}

impl Record for Vertex {
    const COLUMNS: &'static [&'static str] = &["vertex"];

    fn cells(&self) -> Vec<Vertex> {
        vec![self.clone()]
    }
}

macro_rules! vertex_with {
    ($($value:ty => $cell:expr),*) => {$(
        impl Record for (Vertex, $value) {
            const COLUMNS: &'static [&'static str] = &["vertex", "value"];

            fn cells(&self) -> Vec<Vertex> {
                vec![self.0.clone(), $cell(&self.1).into()]
            }
        }
    )*};
}
vertex_with!(
    Vertex => Vertex::clone, String => String::as_str, Weight => |weight: &Weight| weight.0.to_string(),
    u32 => u32::clone, u64 => u64::clone, usize => usize::clone, i64 => i64::clone, isize => isize::to_string
);

/// From the edges and the vertices to your rows. Any function or closure of that shape is one.
pub(crate) trait Logic<R: 'static>:
    for<'scope> Fn(Edges<'scope>, Vertices<'scope>) -> VecCollection<'scope, u64, R> + Send + Sync + 'static
{
}
impl<R: 'static, F> Logic<R> for F where
    F: for<'scope> Fn(Edges<'scope>, Vertices<'scope>) -> VecCollection<'scope, u64, R>
        + Send
        + Sync
        + 'static
{
}

fn row_of<R: Record>(record: R) -> Row {
    let mut cells = record.cells();
    cells.resize(R::COLUMNS.len().max(1), "".into());
    let encoded = bincode::serialize(&record).expect("a row that serde can write");
    Row::Record(Box::new(rows::Record { cells, encoded }))
}

pub(crate) struct Own<R: 'static> {
    pub name: &'static str,
    /// Its own flags, as they are typed.
    pub flags: String,
    pub has_weights: bool,
    logic: Arc<dyn Logic<R>>,
    columns: Vec<Heading>,
}

impl<R: Record> Own<R> {
    pub fn new(name: &'static str, flags: String, has_weights: bool, logic: Arc<dyn Logic<R>>) -> Self {
        let names = if R::COLUMNS.is_empty() { &["row"] } else { R::COLUMNS };
        let columns = names.iter().map(|&name| (name, tidegraph_io::output::ColumnKind::Vertices)).collect();
        Self { name, flags, has_weights, logic, columns }
    }
}

impl<R: Record> Problem for Own<R> {
    fn command(&self) -> &'static str {
        self.name
    }

    fn algorithm(&self) -> &'static str {
        "differential"
    }

    fn columns(&self) -> &[Heading] {
        &self.columns
    }

    fn claim(&self) -> Claim {
        Claim::Unknown
    }

    fn needs(&self) -> Needs {
        Needs { direction: true, weights: self.has_weights, ..Needs::default() }
    }

    fn is_always_live(&self) -> bool {
        true
    }

    fn solve(&self, _: &mut Mesh, _: EdgeList, _: &Names) -> Result<Solution> {
        Err(Error::input("a dataflow of your own gives only a live result"))
    }

    fn upkeep(&self) -> Result<Upkeep> {
        let logic = Arc::clone(&self.logic);
        let start = move |mesh: &mut Mesh| {
            let logic = Arc::clone(&logic);
            pure::maintainer(mesh, move |mesh| {
                differential::own(mesh, Box::new(|edges, vertices| logic(edges, vertices).map(row_of)))
            })
        };
        Ok(Upkeep {
            repeats: self.has_weights.then_some(Repeats::Lightest),
            flags: self.flags.clone(),
            takes_flags: false,
            awaited: Vec::new(),
            start: Box::new(start),
        })
    }
}
