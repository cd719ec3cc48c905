//! What a problem needs of the graph.

use super::Budget;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    /// Only what is connected to what: a worker may keep a forest in place of its edges.
    pub forest_only: bool,
    pub direction: bool,
    pub weights: bool,
    /// Whether only thresholds read those, so that they may be infinite.
    pub only_compares: bool,
    /// A loop is then a line of the input, and never a vertex that was declared.
    pub true_loops: bool,
    /// For updates: true loops, and the edges that a threshold drops.
    pub every_line: bool,
    /// For a single worker: the names must fit in this.
    pub budget: Option<Budget>,
}

impl Needs {
    pub(crate) fn tells_loops_from_vertices(self) -> bool {
        self.true_loops || self.every_line
    }
}
