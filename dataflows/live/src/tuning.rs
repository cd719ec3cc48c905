//! The thresholds at which a live result changes its method.

/// Thresholds that affect speed and never the rows. Tests lower them, so that small graphs take every path.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The longest adjacency list that is searched by a scan. A longer one is a hash table.
    pub longest_scan: usize,
    /// The fixed part of the estimated cost of solving afresh, in edge visits. Below zero it favors that.
    pub least_work: i64,
    /// The room that a new vertex leaves between its neighbor's level and its own: in a tree of `cc`, or in the order of
    /// `scc`. Where none is left, `cc` solves afresh and `scc` spreads its orders out.
    pub level_gap: u64,
    /// The most vertices that the leader keeps to itself, since a message would cost more than a repair.
    pub few_vertices: u64,
    /// The edge visits after which a worker ends a superstep of a repair.
    pub superstep_work: usize,
    /// The bytes of a batch's lines that are worth another worker's parsing them.
    pub least_piece: usize,
    /// The batches after which a differential dataflow is replaced, since it counts them in 32 bits.
    pub batches_per_dataflow: u32,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            longest_scan: 32,
            least_work: 50_000,
            level_gap: 1 << 28,
            few_vertices: 1024,
            superstep_work: 1 << 16,
            least_piece: 1 << 12,
            batches_per_dataflow: u32::MAX,
        }
    }
}
