//! A differential dataflow that a user has written, as a problem like any other.

use std::hash::Hash;
use std::sync::Arc;

use differential_dataflow::ExchangeData;
use tidegraph_dataflows::differential::{self, Dataflow, Edges, Vertices};
use tidegraph_dataflows::live::pure;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::{self, Repeats, Weight};
use tidegraph_io::common::{Setting, setting};
use tidegraph_io::input::Needs;
use tidegraph_io::output::{ColumnKind, Heading};

use super::{Maintenance, Problem, Solution};
use crate::differential::Rows;
use crate::verify::{Row, Whole};
use crate::{Error, Graph, Live, Names, Question, Result, Vertex};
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

fn row_of<R: Record>(record: R) -> rows::Row {
    let mut cells = record.cells();
    cells.resize(R::COLUMNS.len().max(1), "".into());
    let encoded = bincode::serialize(&record).expect("a row that serde can write");
    rows::Row::Record(Box::new(rows::Record { cells, encoded }))
}

struct Own {
    name: &'static str,
    /// What a state folder keeps of its settings.
    parameters: Vec<Setting>,
    columns: Vec<Heading>,
    start: Arc<dyn Fn(&mut Mesh) -> Box<dyn Dataflow> + Send + Sync>,
}

/// The parameter of a dataflow whose edges all weigh 1.
pub(crate) const NO_WEIGHTS: &str = "no_weights";

impl Question {
    /// The rows of a user's own dataflow.
    pub(crate) fn own<R: Record>(
        name: &'static str,
        parameters: Vec<Setting>,
        logic: impl for<'scope> Fn(Edges<'scope>, Vertices<'scope>) -> Rows<'scope, R> + Send + Sync + 'static,
    ) -> Self {
        let names = if R::COLUMNS.is_empty() { &["row"] } else { R::COLUMNS };
        let columns = names.iter().map(|&name| (name, ColumnKind::Vertices)).collect();
        let start = move |mesh: &mut Mesh| {
            differential::own(mesh, Box::new(|edges, vertices| logic(edges, vertices).map(row_of)))
        };
        Self::of(Own { name, parameters, columns, start: Arc::new(start) })
    }
}

impl Problem for Own {
    fn command(&self) -> &'static str {
        self.name
    }

    fn algorithm(&self) -> &'static str {
        "differential"
    }

    fn columns(&self) -> &[Heading] {
        &self.columns
    }

    fn expected(&self, _: &Whole, _: &[Row]) -> Result<Vec<Row>, String> {
        Err("there is no check for these rows".to_owned())
    }

    fn needs(&self) -> Needs {
        Needs {
            direction: true,
            weights: !self.parameters.contains(&setting(NO_WEIGHTS)),
            ..Needs::default()
        }
    }

    fn is_users_own(&self) -> bool {
        true
    }

    fn solve(&self, _: &mut Mesh, _: EdgeList, _: &Names) -> Result<Solution> {
        Err(Error::input("a dataflow of your own gives only a live result"))
    }

    fn maintenance(&self) -> Result<Maintenance> {
        let start = Arc::clone(&self.start);
        let maintenance = Maintenance::new(self.algorithm(), move |mesh| {
            let start = Arc::clone(&start);
            pure::maintainer(mesh, move |mesh| start(mesh))
        })?;
        let repeats = self.needs().weights.then_some(Repeats::Lightest);
        Ok(Maintenance { repeats, stored: self.parameters.clone(), ..maintenance })
    }
}

impl Graph {
    /// The rows of a differential dataflow of your own, kept current. A [`state`](Self::state) folder keeps `name`.
    ///
    /// `logic` gets the edges, without loops or repeats, and all vertices. Of repeated lines the lightest counts, and
    /// an [`undirected`](Self::undirected) graph has each edge both ways. It must give no row twice. Rows come sorted
    /// by their first cell.
    ///
    /// ```
    /// use tidegraph::{Graph, Update};
    ///
    /// let graph = Graph::from_edges([(1, 2), (1, 3)]);
    /// let mut degrees = graph.live_dataflow("degrees", |edges, _| edges.map(|(from, ..)| from).count())?;
    /// degrees.apply([Update::add(1, 4)])?;
    /// assert_eq!(degrees.get(1)?, Some(3));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn live_dataflow<R: Record>(
        &self,
        name: &'static str,
        logic: impl for<'scope> Fn(Edges<'scope>, Vertices<'scope>) -> Rows<'scope, R> + Send + Sync + 'static,
    ) -> Result<Live<R>> {
        let parameters = Vec::from_iter(self.0.input.ignores_weights.then(|| setting(NO_WEIGHTS)));
        self.typed_live(Question::own(name, parameters, logic), |row| row.record())
    }
}
