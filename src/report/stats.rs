//! The figures of a run.

use std::time::Instant;

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::live::Paths;
use tidegraph_dataflows::pregel::{BatchCounts, Mesh, Phase, Trace};
use tidegraph_dataflows::scc::disk::Scan;
use tidegraph_io::input::{Facts, Loaded};

use super::Audit;

/// What a run cost: the contents of `--stats`. The counts leave out loading and writing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stats {
    /// The algorithm, as `--algorithm` spells it.
    pub algorithm: String,
    /// The workers of all processes.
    pub workers: u64,
    /// The graph's vertices.
    pub vertices: u64,
    /// The edges read, with repeats and loops, and without those under the minimum weight.
    pub edges: u64,
    /// Where the time went.
    pub seconds: Seconds,
    /// The seconds that the whole run would take with a core for each worker: the sum, over the stretches
    /// between barriers, of the busiest worker's CPU time.
    #[serde(default)]
    pub span: f64,
    /// Barriers between the workers.
    pub supersteps: u64,
    /// Messages sent, before combining.
    pub messages: u64,
    /// Bytes that went from one worker to another.
    pub bytes: u64,
    /// Edges that were gathered on a single worker and finished there.
    pub serial_edges: u64,
    /// The same counts by phase, in order of first appearance.
    pub phases: Vec<Phase>,
    /// With updates: each batch's time from its last line to its printed changes. The first is the time
    /// from the start to the first result.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub batch_seconds: Vec<f64>,
    /// With updates: each batch's span, reading and printing included. The first is that of all before the first result.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub batch_span: Vec<f64>,
    /// With updates: how often the batches took each path.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub paths: Option<Paths>,
    /// For a differential dataflow that was counted: the most records that its arrangements held after any batch.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub arranged: Option<u64>,
    /// For the same, and with updates: the counts of each batch, the first result's first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub batch_counts: Vec<BatchCounts>,
    /// With several thresholds: the components at each, in the order given.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub thresholds: Vec<AtThreshold>,
    /// The bad lines of the input that were skipped.
    pub skipped_lines: u64,
    /// Under a memory budget: the sequential scans of the edges.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scans: Option<u64>,
    /// Under a memory budget: the blocks of 64 KB that were read and written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blocks: Option<u64>,
    /// With edges on disk: each scan's own figures.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub by_scan: Vec<Scan>,
    /// The peak resident memory of the largest process. Only the command knows it, and only on Linux.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peak_memory: Option<u64>,
    /// If the run was audited.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub audit: Option<Audit>,
    #[serde(skip)]
    pub(crate) trace: Trace,
}

/// The connected components that are left when lighter edges are dropped.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AtThreshold {
    /// The least weight that is kept.
    pub threshold: f64,
    /// Their number.
    pub components: u64,
    /// The vertices of the largest.
    pub largest: u64,
}

/// The time of each part of a run, on the first worker's clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Reading the input and numbering its vertices.
    pub load: f64,
    /// The algorithm.
    pub compute: f64,
    /// Naming, formatting and writing the rows.
    pub write: f64,
}

impl Stats {
    pub(crate) fn of_loaded(mesh: &Mesh, loaded: &Loaded, started: Instant) -> Self {
        let vertices = loaded.edges.layout.vertices().into();
        Self { vertices, ..Self::of_input(mesh, &loaded.facts, started) }
    }

    pub(crate) fn of_input(mesh: &Mesh, facts: &Facts, started: Instant) -> Self {
        Self {
            workers: mesh.workers().len() as u64,
            edges: facts.edges,
            skipped_lines: facts.skipped_lines,
            seconds: Seconds { load: started.elapsed().as_secs_f64(), ..Seconds::default() },
            ..Self::default()
        }
    }

    /// Takes what the mesh has counted. Every worker calls this.
    pub(crate) fn take_counts(&mut self, mesh: &mut Mesh) {
        let (trace, phases) = (mesh.take_trace(), mesh.take_phases());
        for phase in &phases {
            self.supersteps += phase.supersteps;
            self.messages += phase.messages;
            self.bytes += phase.bytes;
            self.serial_edges += phase.serial_edges;
        }
        self.phases.extend(phases);
        self.batch_counts.extend(mesh.dataflow_counts.iter_mut().flat_map(std::mem::take));
        self.arranged = self.batch_counts.iter().map(|counts| counts.arranged).max();
        self.audit = trace.as_ref().map(|trace| Audit::new(self, trace));
        self.trace = trace.unwrap_or_default();
    }

    /// Records the peak memory of the largest process. Every worker calls this.
    pub(crate) fn take_peak_memory(&mut self, mesh: &mut Mesh) {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let kilobytes = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<u64>().ok());
        self.peak_memory = mesh.all_reduce(kilobytes.map(|count| count << 10), Ord::max);
    }
}
