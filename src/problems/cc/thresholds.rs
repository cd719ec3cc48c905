//! Connected components at several thresholds on the weights.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::*;
use crate::AtThreshold;

/// Headings live as long as the program, so each distinct one is kept once.
fn heading(text: String) -> &'static str {
    static KEPT: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let heading = kept.get(text.as_str()).copied().unwrap_or_else(|| text.leak());
    kept.insert(heading);
    heading
}

fn columns(thresholds: &[f64]) -> Vec<Heading> {
    let mut columns = vec![("vertex", Vertices)];
    for (at, threshold) in thresholds.iter().enumerate() {
        let name = match thresholds[..at].iter().filter(|&earlier| earlier == threshold).count() {
            0 => format!("label_{threshold}"),
            repeats => format!("label_{threshold}_{}", repeats + 1),
        };
        columns.push((heading(name), Vertices));
    }
    columns
}

fn solve(mesh: &mut Mesh, edges: EdgeList, least_weights: &[f64], options: &Options) -> Solution {
    let layout = edges.layout;
    let levels = cc::labels_by_threshold(mesh, edges, least_weights, options);
    mesh.unmetered();
    let mut table = Table::default().vertices(layout.ids());
    let mut thresholds = Vec::new();
    for (cc::Level { labels, components, largest }, &threshold) in levels.into_iter().zip(least_weights) {
        thresholds.push(AtThreshold { threshold, components, largest: largest.into() });
        table = table.vertices(labels);
    }
    let summary = format!("components at {}", counted(thresholds.len() as u64, "threshold", "thresholds"));
    Solution { thresholds, ..Solution::new(table, summary) }
}

impl Question {
    /// `cc --thresholds`.
    pub fn components_by_threshold(
        options: impl Into<Options>,
        thresholds: impl IntoIterator<Item = f64>,
    ) -> Self {
        let options = options.into();
        // Adding zero turns -0 into 0.
        let thresholds = Vec::from_iter(thresholds.into_iter().map(|threshold| threshold + 0.0));
        let (solved_at, checked_at) = (thresholds.clone(), thresholds.clone());
        let at_rest_only = Error::input("${thresholds} does not apply to updates");
        let mut problem = super::problem(options, &columns(&thresholds))
            .with_values("thresholds", &thresholds)
            .needing(Needs { weights: true, only_compares: true, ..Needs::default() })
            .solved_by(move |mesh, edges, _| Ok(solve(mesh, edges, &solved_at, &options)))
            .checked_by(move |graph, _| Ok(verify::profiles::labels_at(graph, &checked_at)))
            .maintained_by(Err(at_rest_only.mend("pick one with ${min_weight}")));
        if thresholds.is_empty() || !thresholds.iter().all(|threshold| threshold.is_finite()) {
            let error = Error::input("the thresholds must be finite numbers");
            problem.validity = Err(error.mend("give one or more, such as 0.9,0.5"));
        }
        Self::of(Problem { thresholds, ..problem })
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
        options: impl Into<Options>,
        thresholds: impl IntoIterator<Item = f64>,
    ) -> Result<Answer<(Vertex, Vec<Vertex>)>> {
        self.answer(Question::components_by_threshold(options, thresholds), |row| {
            (row.vertex(0), (1..row.vertices()).map(|column| row.vertex(column)).collect())
        })
    }
}
