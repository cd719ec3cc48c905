//! The ways in which a problem follows the graph: [by vertex](partitioned), with messages between workers, or
//! [by whole components](whole).

pub(crate) mod journal;
pub(crate) mod partitioned;
pub(crate) mod region;
pub(crate) mod search;
pub(crate) mod single_bridges;
pub(crate) mod whole;

use crate::graph::edit::Delta;
use crate::prelude::*;
use crate::selection::Tags;

/// Keeps one problem's rows current for the vertices of one home. Every worker has one.
pub struct Maintainer {
    pub(crate) rows: Box<dyn Maintain>,
    pub(crate) division: Division,
    /// With this seed, the graph has each edge from its earlier end in the hashed order to its later one.
    pub(crate) hashed_order: Option<u64>,
    pub(crate) selection: Option<(Selection, Tags)>,
}

impl Maintainer {
    pub(crate) fn new(rows: impl Maintain + 'static, division: Division) -> Self {
        Self { rows: Box::new(rows), division, hashed_order: None, selection: None }
    }

    /// The rules of its graph, given those of the problem.
    pub(crate) fn rules(&self, rules: Rules) -> Rules {
        Rules { directed: rules.directed || self.hashed_order.is_some(), ..rules }
    }

    /// Shows a selection of the components. Unless that is all of them, the maintainer gives tags in place of rows.
    pub(crate) fn showing(self, selection: Selection, tags: Tags) -> Self {
        Self { selection: (selection != Selection::default()).then_some((selection, tags)), ..self }
    }
}

/// Rows in order, made as they are read.
pub(crate) type Listing<'a> = Box<dyn Iterator<Item = Row> + 'a>;

/// The estimated cost of solving afresh, in edge visits.
pub(crate) struct Cost {
    pub per_vertex: i64,
    pub per_edge: i64,
}

impl Cost {
    pub fn of(&self, graph: &LiveGraph) -> i64 {
        let by_size = self.per_vertex * graph.capacity() as i64 + self.per_edge * graph.entries as i64 / 2;
        by_size + graph.tuning.least_work
    }
}

/// What a problem does in the stages of a batch. It schedules those after [`Stage::Apply`] itself.
pub(crate) trait Maintain {
    /// Takes the net changes of a batch, which the graph has had.
    fn apply(&mut self, context: &mut Context, delta: &Delta);

    /// Finds the first result, or a later one that repairs would be too slow for. Every worker calls this.
    fn solve(&mut self, context: &mut Context);

    /// Takes a superstep of one phase of a repair.
    fn repair(&mut self, _: &mut Context, _phase: usize) {}

    /// Sends the rows that have changed, or gives the selection the tags that have.
    fn collect(&mut self, context: &mut Context);

    /// This worker's share of the rows.
    fn listing<'a>(&'a self, graph: &'a LiveGraph) -> Listing<'a>;

    /// The worker that has a vertex's rows, if that is not its home.
    fn holder_of_rows(&self, _: &Vertex, _: &Mesh) -> Option<WorkerIndex> {
        None
    }

    /// The rows that begin with a vertex, which has this slot in its home.
    fn rows_of(&mut self, context: &mut Context, name: &Vertex, slot: Slot) -> Vec<Row>;

    /// Starts a search for the members of a vertex's component, if its rows are labels.
    fn members_of(&mut self, _: &mut Context, _name: &Vertex, _: Slot, _: &mut Members) {}

    /// Goes on with a search that another worker has begun.
    fn follow(&mut self, _: &LiveGraph, _: Lead, _: &mut Members) {}

    /// Appends all that it keeps between batches to a snapshot's states, or tells that it cannot.
    fn save(&self, _: &LiveGraph, _states: &mut Vec<u8>) -> bool {
        false
    }

    /// Takes that back, in place of a first [`solve`](Self::solve).
    fn restore(&mut self, _: &LiveGraph, _states: &mut &[u8]) {}

    /// The messages that its repairs have sent to other workers.
    fn messages_sent(&self) -> u64 {
        0
    }
}
