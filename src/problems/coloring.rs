//! Colorings and maximal independent sets.

use tidegraph_dataflows::coloring::{self, Algorithm, Options, Shown};
use tidegraph_dataflows::pregel::{EdgeList, Mesh, Partition};
use tidegraph_dataflows::rows::Table;
use tidegraph_io::common::{counted, setting};
use tidegraph_io::output::ColumnKind::{Counts, Vertices};
use tidegraph_io::output::Heading;

use crate::problems::catalog::{Command, Listed, Named, listed};
use crate::problems::settings::{Field, Settings, Shared, field};
use crate::problems::{Maintenance, Problem, Solution};
use crate::verify::{self, Row, Whole};
use crate::{Answer, Graph, Live, Names, Question, Result, Vertex};
impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "greedy in order of degree; the fastest"),
        listed(Self::Luby, "luby", "Luby's randomized independent sets").also(&["--serial-threshold 100000"]),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

pub(super) const COLOR: Command = Command {
    name: "color",
    about: "A greedy coloring: rows of a vertex and a color that none of its neighbors has",
    examples: "",
    has_one_result: false,
    variants: Algorithm::variants,
    defaults: || Box::new(Coloring { options: Options::default(), shown: Shown::Colors }),
};

pub(super) const MIS: Command = Command {
    name: "mis",
    about: "A maximal independent set: vertices of which no two are neighbors, and to which none can be added",
    examples: "",
    has_one_result: false,
    variants: Algorithm::variants,
    defaults: || Box::new(Coloring { options: Options::default(), shown: Shown::IndependentSet }),
};

#[derive(Clone, Copy)]
struct Coloring {
    options: Options,
    shown: Shown,
}

impl Settings for Coloring {
    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![field("algorithm", &mut self.options.algorithm, "How to choose [default: auto]")]
    }

    fn question(&self, shared: &Shared) -> Result<Question> {
        let mut problem = *self;
        problem.options.serial_threshold =
            shared.threshold_for(self.options.algorithm, &[Algorithm::Auto, Algorithm::Luby])?;
        problem.options.seed = shared.seed;
        Ok(Question::of(problem))
    }
}

impl Problem for Coloring {
    fn command(&self) -> &'static str {
        if self.shown == Shown::Colors { COLOR.name } else { MIS.name }
    }

    fn algorithm(&self) -> &'static str {
        self.options.algorithm.name()
    }

    fn columns(&self) -> &[Heading] {
        if self.shown == Shown::Colors {
            &[("vertex", Vertices), ("color", Counts)]
        } else {
            &[("vertex", Vertices)]
        }
    }

    fn expected(&self, graph: &Whole, rows: &[Row]) -> Result<Vec<Row>, String> {
        Ok(match self.shown {
            Shown::Colors => verify::greedy::coloring_like(graph, rows),
            Shown::IndependentSet => verify::greedy::independent_set_like(graph, rows),
        })
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        if self.shown == Shown::Colors {
            let colors = coloring::colors(mesh, edges, &self.options);
            mesh.unmetered();
            let used = mesh.all_reduce(colors.iter().max().map_or(0, |most| most + 1), Ord::max);
            let table = Table::default().vertices(layout.ids()).counts(colors);
            return Ok(Solution::new(table, counted(used.into(), "color", "colors")));
        }
        let mut graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
        let is_member = coloring::independent_set(mesh, &mut graph, &self.options);
        mesh.unmetered();
        let table = Table::default().vertices(layout.ids().filter(|&id| is_member[layout.slot(id)]));
        let size = counted(mesh.sum(table.len() as u64), "vertex", "vertices");
        Ok(Solution::new(table, format!("an independent set of {size}")))
    }

    fn maintenance(&self) -> Result<Maintenance> {
        let Self { options, shown } = *self;
        let maintenance =
            Maintenance::new(self.algorithm(), move |mesh| coloring::maintainer(mesh, &options, shown))?;
        Ok(Maintenance { stored: vec![setting("seed").to(options.seed)], ..maintenance })
    }
}

impl Question {
    /// `color`.
    pub fn coloring(options: impl Into<coloring::Options>) -> Self {
        Self::of(Coloring { options: options.into(), shown: Shown::Colors })
    }

    /// `mis`.
    pub fn maximal_independent_set(options: impl Into<coloring::Options>) -> Self {
        Self::of(Coloring { options: options.into(), shown: Shown::IndependentSet })
    }
}

impl Graph {
    /// Rows of a vertex and its color, from 0. A vertex has no neighbor of its own color, and one of every
    /// smaller color. The default takes O(m log n) work.
    ///
    /// ```
    /// use tidegraph::{Graph, coloring::Algorithm::Auto};
    ///
    /// // 1 ─ 2 ─ 3
    /// let path = Graph::from_edges([(1, 2), (2, 3)]);
    /// assert_eq!(path.coloring(Auto)?.rows, [(1.into(), 1), (2.into(), 0), (3.into(), 1)]);
    /// assert_eq!(path.maximal_independent_set(Auto)?.rows, [1.into(), 3.into()]);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn coloring(&self, options: impl Into<coloring::Options>) -> Result<Answer<(Vertex, u64)>> {
        self.answer(Question::coloring(options), |row| row.vertex_and_count())
    }

    /// Vertices of which no two are neighbors, and to which no other can be added.
    pub fn maximal_independent_set(&self, options: impl Into<coloring::Options>) -> Result<Answer<Vertex>> {
        self.answer(Question::maximal_independent_set(options), |row| row.vertex(0))
    }

    /// The rows of [`coloring`](Self::coloring), kept current. The order is a hash of the names, not the
    /// degree, so that a change stays local; that takes more colors.
    pub fn live_coloring(&self, options: impl Into<coloring::Options>) -> Result<Live<(Vertex, u64)>> {
        self.typed_live(Question::coloring(options), |row| row.vertex_and_count())
    }

    /// The rows of [`maximal_independent_set`](Self::maximal_independent_set), kept current. It is greedy in a hashed order.
    pub fn live_maximal_independent_set(
        &self,
        options: impl Into<coloring::Options>,
    ) -> Result<Live<Vertex>> {
        self.typed_live(Question::maximal_independent_set(options), |row| row.one_vertex())
    }
}
