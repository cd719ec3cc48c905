//! Connected components at several thresholds on the weights.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use tidegraph_dataflows::cc;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::Table;
use tidegraph_io::common::counted;
use tidegraph_io::input::{Names, Needs};
use tidegraph_io::output::ColumnKind::Vertices;
use tidegraph_io::output::Heading;

use super::catalog::{Flags, Named};
use super::components::{CcFlags, check_beta};
use super::{Problem, Solution, Upkeep};
use crate::report::AtThreshold;
use crate::verify::Claim;
use crate::{Error, Result};

pub(crate) struct ByThreshold {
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
        CcFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        self.options.algorithm.name()
    }

    fn columns(&self) -> &[Heading] {
        &self.columns
    }

    fn claim(&self) -> Claim {
        Claim::ComponentsAt(self.thresholds.clone())
    }

    fn needs(&self) -> Needs {
        Needs { weights: true, ..Needs::default() }
    }

    fn check(&self) -> Result<()> {
        if self.thresholds.is_empty() || !self.thresholds.iter().all(|threshold| threshold.is_finite()) {
            return Err(Error::input(
                "the thresholds must be finite numbers; give one or more, such as 0.9,0.5",
            ));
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

    fn upkeep(&self) -> Result<Upkeep> {
        Err(Error::input("--thresholds does not apply to updates; pick one with --min-weight"))
    }
}
