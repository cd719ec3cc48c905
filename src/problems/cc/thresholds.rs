//! Connected components at several thresholds on the weights.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use tidegraph_dataflows::cc;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::Table;
use tidegraph_io::common::counted;
use tidegraph_io::input::Needs;
use tidegraph_io::output::ColumnKind::Vertices;
use tidegraph_io::output::Heading;

use super::{CC, check_beta};
use crate::problems::catalog::Named;
use crate::problems::{Maintenance, Problem, Solution};
use crate::verify::{self, Row, Whole};
use crate::{Answer, AtThreshold, Error, Graph, Names, Question, Result, Vertex};
struct ByThreshold {
    options: cc::Options,
    thresholds: Vec<f64>,
    columns: Vec<Heading>,
}

/// Headings live as long as the program, so each distinct one is kept once.
fn heading(text: String) -> &'static str {
    static KEPT: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let heading = kept.get(text.as_str()).copied().unwrap_or_else(|| text.leak());
    kept.insert(heading);
    heading
}

impl ByThreshold {
    pub fn new(options: cc::Options, mut thresholds: Vec<f64>) -> Self {
        let mut columns = vec![("vertex", Vertices)];
        for at in 0..thresholds.len() {
            // Adding zero turns -0 into 0.
            thresholds[at] += 0.0;
            let threshold = thresholds[at];
            columns.push((
                heading(match thresholds[..at].iter().filter(|&&earlier| earlier == threshold).count() {
                    0 => format!("label_{threshold}"),
                    repeats => format!("label_{threshold}_{}", repeats + 1),
                }),
                Vertices,
            ));
        }
        Self { options, thresholds, columns }
    }
}

impl Problem for ByThreshold {
    fn command(&self) -> &'static str {
        CC.name
    }

    fn algorithm(&self) -> &'static str {
        self.options.algorithm.name()
    }

    fn columns(&self) -> &[Heading] {
        &self.columns
    }

    fn expected(&self, graph: &Whole, _: &[Row]) -> Result<Vec<Row>, String> {
        Ok(verify::profiles::labels_at(graph, &self.thresholds))
    }

    fn needs(&self) -> Needs {
        Needs { weights: true, ..Needs::default() }
    }

    fn check(&self) -> Result<()> {
        if self.thresholds.is_empty() || !self.thresholds.iter().all(|threshold| threshold.is_finite()) {
            return Err(Error::input("the thresholds must be finite numbers")
                .mend("give one or more, such as 0.9,0.5"));
        }
        check_beta(&self.options)
    }

    fn thresholds(&self) -> &[f64] {
        &self.thresholds
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        let levels = cc::labels_by_threshold(mesh, edges, &self.thresholds, &self.options);
        mesh.unmetered();
        let mut table = Table::default().vertices(layout.ids());
        let mut thresholds = Vec::new();
        for (cc::Level { labels, components, largest }, &threshold) in
            levels.into_iter().zip(&self.thresholds)
        {
            thresholds.push(AtThreshold { threshold, components, largest: largest.into() });
            table = table.vertices(labels);
        }
        let summary =
            format!("components at {}", counted(thresholds.len() as u64, "threshold", "thresholds"));
        Ok(Solution { thresholds, ..Solution::new(table, summary) })
    }

    fn maintenance(&self) -> Result<Maintenance> {
        Err(Error::input("${thresholds} does not apply to updates").mend("pick one with ${min_weight}"))
    }
}

impl Question {
    /// `cc --thresholds`.
    pub fn components_by_threshold(
        options: impl Into<cc::Options>,
        thresholds: impl IntoIterator<Item = f64>,
    ) -> Self {
        Self::of(ByThreshold::new(options.into(), Vec::from_iter(thresholds)))
    }
}

impl Graph {
    /// Rows of a vertex and its label at each threshold, as [`min_weight`](Self::min_weight) would give it. Each edge is
    /// read and linked once. [`Stats::thresholds`](crate::Stats::thresholds) counts the components.
    ///
    /// ```
    /// use tidegraph::{Graph, cc::Algorithm::Auto};
    ///
    /// let pairs = Graph::from_weighted_edges([(1, 2, 0.99), (2, 3, 0.6)]);
    /// assert_eq!(pairs.components_by_threshold(Auto, [0.9, 0.5])?.get(3), Some(&vec![3.into(), 1.into()]));
    /// assert_eq!(pairs.component_profiles(Auto)?.get(1).unwrap().weakest, Some(0.6));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn components_by_threshold(
        &self,
        options: impl Into<cc::Options>,
        thresholds: impl IntoIterator<Item = f64>,
    ) -> Result<Answer<(Vertex, Vec<Vertex>)>> {
        self.answer(Question::components_by_threshold(options, thresholds), |row| {
            (row.vertex(0), (1..row.vertices()).map(|column| row.vertex(column)).collect())
        })
    }
}
