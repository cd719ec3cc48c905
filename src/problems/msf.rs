//! The minimum spanning forest.

use tidegraph_dataflows::msf::{self, Algorithm, Options, WeightedEdge};
use tidegraph_io::output::ColumnKind::Weights;

use super::*;
use crate::verify::greedy::Order;
use crate::{Answer, Graph, Live, Result, Vertex, verify};

pub(super) const WEIGHTED_COLUMNS: &[Heading] = &[("u", Vertices), ("v", Vertices), ("weight", Weights)];

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "filter-Kruskal in each worker, then one scan of the rest; the fastest"),
        listed(Self::Boruvka, "boruvka", "contracts each vertex along its lightest edge; O(log n) rounds")
            .also(&["--seas", "--seas --ecod", "--serial-threshold 100000"]),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

pub(super) const MSF: Command = Command::new(
    "msf",
    || Box::new(Options::default()),
    "The minimum spanning forest: rows of an edge's ends and its weight",
)
.examples(
    "Examples:
  tidegraph msf distances.csv
  tidegraph msf scores.csv --columns left,right,score --maximum",
);

impl Settings for Options {
    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            field("algorithm", &mut self.algorithm).help("How to find it [default: auto]"),
            field("maximum", &mut self.maximum).help("Find the heaviest forest").group(Group::Rows),
            field("seas", &mut self.seas)
                .help("For boruvka: store edges at subvertices, and do not move them to their supervertex")
                .only_for(&[Algorithm::Boruvka]),
            field("ecod", &mut self.ecod)
                .help("For boruvka: clean an edge only when it is about to be picked")
                .only_for(&[Algorithm::Boruvka]),
        ]
    }

    fn question(&self, shared: &Shared) -> Result<Question> {
        let mut options = *self;
        options.serial_threshold =
            shared.threshold_for(self.algorithm, &[Algorithm::Auto, Algorithm::Boruvka])?;
        Ok(Question::minimum_spanning_forest(options))
    }
}

/// `count` puts the number of all workers' edges into words.
pub(super) fn show_weighted(
    mesh: &mut Mesh,
    edges: Vec<WeightedEdge>,
    count: impl FnOnce(u64) -> String,
) -> Solution {
    mesh.unmetered();
    let own = (edges.len() as u64, edges.iter().fold(0.0, |total, edge| total + edge.1));
    let (all, mut weight) = mesh.all_reduce(own, |a, b| (a.0 + b.0, a.1 + b.1));
    let table = Table::of_vertices(edges.iter().map(|edge| edge.0)).weights(edges.iter().map(|edge| edge.1));
    // Twelve digits hide the rounding of the sum, which depends on its order.
    if weight.fract() != 0.0 {
        weight = format!("{weight:.11e}").parse().unwrap_or(weight);
    }
    Solution::new(table, format!("{}, total weight {weight}", count(all)))
}

impl Question {
    /// `msf`.
    pub fn minimum_spanning_forest(options: impl Into<Options>) -> Self {
        let options = options.into();
        let (order, repeats, stored) = if options.maximum {
            (Order::HeaviestFirst, Repeats::Heaviest, vec![setting("maximum")])
        } else {
            (Order::LightestFirst, Repeats::Lightest, Vec::new())
        };
        let maintenance = Maintenance::new(move |mesh| msf::maintainer(mesh, &options));
        let problem = Problem::new(MSF.name, options.algorithm.name(), WEIGHTED_COLUMNS)
            .with_switches([("maximum", options.maximum), ("seas", options.seas), ("ecod", options.ecod)])
            .with_values("serial_threshold", options.serial_threshold)
            .needing(Needs { weights: true, ..Needs::default() })
            .solved_by(move |mesh, edges, _| {
                let vertices = u64::from(edges.layout.vertices());
                let forest = msf::forest(mesh, edges, &options);
                Ok(show_weighted(mesh, forest, |edges| counted(vertices - edges, "tree", "trees")))
            })
            .checked_by(move |graph, _| Ok(verify::greedy::forest(graph, order)))
            .maintained_by(Ok(Maintenance { repeats: Some(repeats), stored, ..maintenance }));
        Self::of(problem)
    }
}

impl Graph {
    /// The edges of the minimum spanning forest, each with its smaller end first. Ties fall as if the edges
    /// were taken in order of weight and then of their ends. O(m log n) work.
    ///
    /// `options` is an [`msf::Algorithm`] or [`msf::Options`].
    ///
    /// ```
    /// use tidegraph::{Graph, msf};
    ///
    /// let triangle = Graph::from_weighted_edges([("a", "b", 1.0), ("b", "c", 5.0), ("c", "a", 2.0)]);
    /// let forest = triangle.minimum_spanning_forest(msf::Algorithm::Auto)?;
    /// assert_eq!(forest.rows, [("a".into(), "b".into(), 1.0), ("a".into(), "c".into(), 2.0)]);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn minimum_spanning_forest(
        &self,
        options: impl Into<Options>,
    ) -> Result<Answer<(Vertex, Vertex, f64)>> {
        self.answer(Question::minimum_spanning_forest(options), |row| row.weighted_edge())
    }

    /// The rows of [`minimum_spanning_forest`](Self::minimum_spanning_forest), kept current.
    pub fn live_minimum_spanning_forest(
        &self,
        options: impl Into<Options>,
    ) -> Result<Live<(Vertex, Vertex, f64)>> {
        self.typed_live(Question::minimum_spanning_forest(options), |row| row.weighted_edge())
    }
}
