//! The thresholds at which a live result changes its method.

/// Thresholds that affect speed and never the rows. Tests lower them, so that small graphs take every path.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The longest adjacency list that is searched by a scan. A longer one gets a hash index.
    pub longest_scan: usize,
    /// The fixed part of the estimated cost of solving afresh, in edge visits. Below zero it favors that.
    pub least_work: i64,
    /// For `cc`, the difference in level between a new child and its parent. A tree is renumbered when a repair
    /// finds too few levels free.
    pub level_gap: u64,
    /// The most vertices that the leader keeps to itself, since a message would cost more than a repair.
    pub few_vertices: u64,
    /// The batches after which a differential dataflow is replaced, since it counts them in 32 bits.
    pub batches_per_dataflow: u32,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            longest_scan: 1 << 14,
            least_work: 50_000,
            level_gap: 1 << 28,
            few_vertices: 1024,
            batches_per_dataflow: u32::MAX,
        }
    }
}
