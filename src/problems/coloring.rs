//! Colorings and maximal independent sets.

use tidegraph_dataflows::coloring::{self, Algorithm, Options, Shown};
use tidegraph_dataflows::pregel::Partition;

use super::*;
use crate::{Answer, Graph, Live, Result, Vertex, verify};

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "greedy in order of degree; the fastest"),
        listed(Self::Luby, "luby", "Luby's randomized independent sets").also(&["--serial-threshold 100000"]),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

pub(super) const COLOR: Command = Command::new(
    "color",
    || Box::new(Coloring(Options::default(), Question::coloring)),
    "A greedy coloring: rows of a vertex and a color that none of its neighbors has",
)
.with_several_results();

pub(super) const MIS: Command = Command::new(
    "mis",
    || Box::new(Coloring(Options::default(), Question::maximal_independent_set)),
    "A maximal independent set: vertices of which no two are neighbors, and to which none can be added",
)
.with_several_results();

/// The settings of either command.
struct Coloring(Options, fn(Options) -> Question);

impl Settings for Coloring {
    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![field("algorithm", &mut self.0.algorithm).help("How to choose [default: auto]")]
    }

    fn question(&self, shared: &Shared) -> Result<Question> {
        let Self(mut options, question) = *self;
        options.serial_threshold =
            shared.threshold_for(options.algorithm, &[Algorithm::Auto, Algorithm::Luby])?;
        options.seed = shared.seed;
        Ok(question(options))
    }
}

fn problem(command: &'static str, options: Options, columns: &[Heading]) -> Problem {
    Problem::new(command, options.algorithm.name(), columns)
        .with_values("serial_threshold", options.serial_threshold)
        .with_changed("seed", options.seed, 0)
}

fn maintenance(options: Options, shown: Shown) -> Result<Maintenance> {
    let maintenance = Maintenance::new(move |mesh| coloring::maintainer(mesh, &options, shown));
    Ok(Maintenance { stored: vec![setting("seed").to(options.seed)], ..maintenance })
}

impl Question {
    /// `color`.
    pub fn coloring(options: impl Into<Options>) -> Self {
        let options = options.into();
        let problem = problem(COLOR.name, options, &[("vertex", Vertices), ("color", Counts)])
            .solved_by(move |mesh, edges, _| {
                let layout = edges.layout;
                let colors = coloring::colors(mesh, edges, &options);
                mesh.unmetered();
                let used = mesh.all_reduce(colors.iter().max().map_or(0, |most| most + 1), Ord::max);
                let table = Table::default().vertices(layout.ids()).counts(colors);
                Ok(Solution::new(table, counted(used.into(), "color", "colors")))
            })
            .checked_by(|graph, rows| Ok(verify::greedy::coloring_like(graph, rows)));
        Self::of(problem.maintained_by(maintenance(options, Shown::Colors)))
    }

    /// `mis`.
    pub fn maximal_independent_set(options: impl Into<Options>) -> Self {
        let options = options.into();
        let problem = problem(MIS.name, options, &[("vertex", Vertices)])
            .solved_by(move |mesh, edges, _| {
                let layout = edges.layout;
                let mut graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
                let is_member = coloring::independent_set(mesh, &mut graph, &options);
                mesh.unmetered();
                let table = Table::default().vertices(layout.ids().filter(|&id| is_member[layout.slot(id)]));
                let size = counted(mesh.sum(table.len() as u64), "vertex", "vertices");
                Ok(Solution::new(table, format!("an independent set of {size}")))
            })
            .checked_by(|graph, rows| Ok(verify::greedy::independent_set_like(graph, rows)));
        Self::of(problem.maintained_by(maintenance(options, Shown::IndependentSet)))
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
    pub fn coloring(&self, options: impl Into<Options>) -> Result<Answer<(Vertex, u64)>> {
        self.answer(Question::coloring(options), |row| row.vertex_and_count())
    }

    /// Vertices of which no two are neighbors, and to which no other can be added.
    pub fn maximal_independent_set(&self, options: impl Into<Options>) -> Result<Answer<Vertex>> {
        self.answer(Question::maximal_independent_set(options), |row| row.vertex(0))
    }

    /// The rows of [`coloring`](Self::coloring), kept current. The order is a hash of the names, not the
    /// degree, so that a change stays local; that takes more colors.
    pub fn live_coloring(&self, options: impl Into<Options>) -> Result<Live<(Vertex, u64)>> {
        self.typed_live(Question::coloring(options), |row| row.vertex_and_count())
    }

    /// The rows of [`maximal_independent_set`](Self::maximal_independent_set), kept current. It is greedy in a hashed order.
    pub fn live_maximal_independent_set(&self, options: impl Into<Options>) -> Result<Live<Vertex>> {
        self.typed_live(Question::maximal_independent_set(options), |row| row.one_vertex())
    }
}
