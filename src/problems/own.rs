//! A differential dataflow that a user has written, as a problem like any other.

use std::any::{TypeId, type_name};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use differential_dataflow::ExchangeData;
use tidegraph_dataflows::differential::{self, Edges, Vertices};
use tidegraph_dataflows::live::pure;
use tidegraph_dataflows::rows::{self, Weight};

use super::{Maintenance, Needs, Problem, Repeats, setting};
use crate::differential::Rows;
use crate::{ColumnKind, Graph, Live, Question, Result, Setting, Vertex};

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

/// The parameter of a dataflow whose edges all weigh 1.
pub(crate) const NO_WEIGHTS: &str = "no_weights";

/// A parameter of a user's own binary, as a state folder gives it back.
pub(crate) fn parameter(name: &str, value: &str) -> Setting {
    tidegraph_io::durable::question::parse(&format!("--{name} {value:?}")).remove(0)
}

/// Tells a user's function from the others in the same build. Closures in one function have one name, but not one type.
/// What a closure has captured cannot be seen.
pub(crate) fn identity<F: 'static>(_: &F) -> String {
    let mut hasher = DefaultHasher::new();
    TypeId::of::<F>().hash(&mut hasher);
    format!("{} ({:08x})", type_name::<F>(), hasher.finish() as u32)
}

impl Question {
    /// The rows of a user's own dataflow. A state folder keeps `stored`.
    pub(crate) fn own<R: Record>(
        name: &'static str,
        stored: Vec<Setting>,
        logic: impl for<'scope> Fn(Edges<'scope>, Vertices<'scope>) -> Rows<'scope, R> + Send + Sync + 'static,
    ) -> Self {
        let names = if R::COLUMNS.is_empty() { &["row"] } else { R::COLUMNS };
        let columns = Vec::from_iter(names.iter().map(|&name| (name, ColumnKind::Vertices)));
        let (program, settings) = (Some(identity(&logic)), stored.clone());
        let logic = Arc::new(logic);
        let maintenance = Maintenance::new(move |mesh| {
            let logic = Arc::clone(&logic);
            pure::maintainer(mesh, move |mesh| {
                differential::own(mesh, Box::new(|edges, vertices| logic(edges, vertices).map(row_of)))
            })
        });
        let weights = !stored.contains(&setting(NO_WEIGHTS));
        let problem = Problem::new(name, "differential", &columns)
            .needing(Needs { direction: true, weights, ..Needs::default() })
            .maintained_by(Ok(Maintenance {
                repeats: weights.then_some(Repeats::Lightest),
                stored,
                ..maintenance
            }));
        Self::of(Problem { program, settings, ..problem })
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
