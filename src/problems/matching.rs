//! The greedy matching.

use tidegraph_dataflows::matching::{self, Algorithm, Options};

use super::msf::{WEIGHTED_COLUMNS, show_weighted};
use super::*;
use crate::{Answer, Graph, Live, Result, Vertex, verify};

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "proposals, followed inside each worker; the fastest"),
        listed(Self::Dominant, "dominant", "matches vertices that are each other's heaviest neighbor")
            .also(&["--ecod", "--serial-threshold 100000"]),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

pub(super) const MATCH: Command = Command::new(
    "match",
    || Box::new(Options::default()),
    "The greedy matching, with at least half the best weight: rows of an edge's ends and its weight",
)
.examples(
    "Edges are taken from the heaviest down. That guarantees half the weight of the best \
matching, and no more: of the path `a b 2`, `b c 3`, `c d 2` it takes only `b c 3`, where the best weighs 4.",
);

impl Settings for Options {
    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            field("algorithm", &mut self.algorithm).help("How to find it [default: auto]"),
            field("ecod", &mut self.ecod)
                .help("For dominant: remove an edge to a matched vertex only when it is picked")
                .only_for(&[Algorithm::Dominant]),
        ]
    }

    fn question(&self, shared: &Shared) -> Result<Question> {
        let mut options = *self;
        options.serial_threshold =
            shared.threshold_for(self.algorithm, &[Algorithm::Auto, Algorithm::Dominant])?;
        Ok(Question::greedy_matching(options))
    }
}

impl Question {
    /// `match`.
    pub fn greedy_matching(options: impl Into<Options>) -> Self {
        let options = options.into();
        let maintenance = Maintenance::new(move |mesh| matching::maintainer(mesh, &options));
        let problem = Problem::new(MATCH.name, options.algorithm.name(), WEIGHTED_COLUMNS)
            .with_switches([("ecod", options.ecod)])
            .with_values("serial_threshold", options.serial_threshold)
            .needing(Needs { weights: true, ..Needs::default() })
            .solved_by(move |mesh, edges, _| {
                let pairs = matching::pairs(mesh, edges, &options);
                Ok(show_weighted(mesh, pairs, |pairs| counted(pairs, "pair", "pairs")))
            })
            .checked_by(|graph, _| Ok(verify::greedy::matching(graph)))
            .maintained_by(Ok(Maintenance { repeats: Some(Repeats::Heaviest), ..maintenance }));
        Self::of(problem)
    }
}

impl Graph {
    /// The matching that takes the edges of positive weight in order of falling weight, and then of their
    /// ends. It has at least half the weight of the best matching. O(m log n) work.
    ///
    /// ```
    /// use tidegraph::{Graph, matching};
    ///
    /// // The best matching has the two outer edges, and weight 4.
    /// let path = Graph::from_weighted_edges([(1, 2, 2.0), (2, 3, 3.0), (3, 4, 2.0)]);
    /// assert_eq!(path.greedy_matching(matching::Algorithm::Auto)?.rows, [(2.into(), 3.into(), 3.0)]);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn greedy_matching(&self, options: impl Into<Options>) -> Result<Answer<(Vertex, Vertex, f64)>> {
        self.answer(Question::greedy_matching(options), |row| row.weighted_edge())
    }

    /// The rows of [`greedy_matching`](Self::greedy_matching), kept current.
    pub fn live_greedy_matching(&self, options: impl Into<Options>) -> Result<Live<(Vertex, Vertex, f64)>> {
        self.typed_live(Question::greedy_matching(options), |row| row.weighted_edge())
    }
}
