//! Holds a run against the definition of a practical Pregel algorithm.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 3: O(m) messages in a superstep and O(log n) supersteps, and to be balanced too, O(degree)
//! messages at each vertex. One run gives ratios; whether they stay bounded shows on graphs of growing size.

use std::fmt;

use indicatif::HumanCount;
use serde::{Deserialize, Serialize};
use tidegraph_dataflows::pregel::{Trace, WorstVertex};

use super::Stats;

/// A run's costs against the bounds of a practical Pregel algorithm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Audit {
    /// The most messages in one superstep.
    pub peak_messages: u64,
    /// The same, divided by the edges read.
    pub peak_messages_per_edge: f64,
    /// The supersteps, divided by log₂ of the vertices.
    pub supersteps_per_log_vertices: f64,
    /// A worker's requests to one vertex count as one, as they are sent here. `None` if no vertex program ran, and
    /// only whole workers sent messages.
    pub worst_vertex: Option<WorstVertex>,
    /// Each request counts, as in plain Pregel. This is the count that the definition of balance means.
    #[serde(default)]
    pub worst_vertex_unmerged: Option<WorstVertex>,
}

impl Audit {
    pub(super) fn new(stats: &Stats, trace: &Trace) -> Self {
        let peak_messages = trace.supersteps.iter().map(|[messages, _]| *messages).max().unwrap_or(0);
        Self {
            peak_messages,
            peak_messages_per_edge: peak_messages as f64 / stats.edges.max(1) as f64,
            supersteps_per_log_vertices: stats.supersteps as f64 / (stats.vertices.max(2) as f64).log2(),
            worst_vertex: trace.worst_vertex.clone(),
            worst_vertex_unmerged: trace.worst_vertex_unmerged.clone(),
        }
    }
}

/// A line for each figure.
impl fmt::Display for Audit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let peak = HumanCount(self.peak_messages);
        let per_edge = self.peak_messages_per_edge;
        writeln!(formatter, "messages: at most {peak} in a superstep, {per_edge:.2} for each edge")?;
        writeln!(
            formatter,
            "supersteps: {:.1} times log₂ of the vertices",
            self.supersteps_per_log_vertices
        )?;
        match self.worst_vertex.as_ref().zip(self.worst_vertex_unmerged.as_ref()) {
            None => write!(formatter, "worst vertex: no vertex program ran"),
            Some((merged, unmerged)) => {
                writeln!(formatter, "worst vertex: {}", in_words(merged))?;
                write!(formatter, "before requests are merged: {}", in_words(unmerged))
            }
        }
    }
}

fn in_words(WorstVertex { messages, degree, phase, .. }: &WorstVertex) -> String {
    format!(
        "{} messages at degree {}, {:.1} times as many, in the phase {phase:?}",
        HumanCount(*messages),
        HumanCount(*degree),
        *messages as f64 / *degree as f64
    )
}
