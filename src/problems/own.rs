//! A differential dataflow that a user has written, as a problem like any other.

use std::hash::Hash;
use std::sync::Arc;

use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_dataflows::incremental::{Edges, Repeats, Vertices, pure};
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::{Row, Shape, Weight};
use tidegraph_dataflows::{Token, Vertex};

use super::{Problem, Solution, Upkeep};
use crate::input::{Names, Needs};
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

/// A record travels as a [`Shape::Packed`] row, with its own bytes, a character for each, in the last place.
fn pack<R: Record>(record: R) -> Row {
    let mut cells = record.cells();
    cells.resize(R::COLUMNS.len().max(1), "".into());
    let further: String =
        cells[1..].iter().map(|cell| format!("\0{}", cell.to_string().replace('\0', "\u{fffd}"))).collect();
    let bytes: String = bincode::serialize(&record)
        .expect("a row that serde can write")
        .into_iter()
        .map(char::from)
        .collect();
    Row::of([cells.swap_remove(0), Token::Text(&further).into(), Token::Text(&bytes).into()])
}

pub(crate) fn unpack<R: Record>(row: Row) -> R {
    let bytes: Vec<u8> =
        row.vertices[2].as_text().unwrap_or_default().chars().map(|byte| byte as u8).collect();
    bincode::deserialize(&bytes).expect("what `pack` wrote")
}

pub(crate) struct Own<R: 'static> {
    pub name: &'static str,
    /// Its own flags, as they are typed.
    pub flags: String,
    pub has_weights: bool,
    pub logic: Arc<dyn Logic<R>>,
}

impl<R: Record> Problem for Own<R> {
    fn command(&self) -> &'static str {
        self.name
    }

    fn algorithm(&self) -> &'static str {
        "differential"
    }

    fn columns(&self) -> &'static [&'static str] {
        if R::COLUMNS.is_empty() { &["row"] } else { R::COLUMNS }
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
            pure::on_names(mesh, Shape::Packed, |edges, vertices| logic(edges, vertices).map(pack))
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
