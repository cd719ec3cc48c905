//! Replays a temporal edge list as a sliding window.

use std::collections::BTreeMap;

use foldhash::HashMap;
use tidegraph_dataflows::Vertex;
use tidegraph_dataflows::incremental::{Repeats, Update, Weight};

use super::{Batch, Batches};
use crate::input::{Column, Time, TimedEdge};
use crate::{Error, Result};

/// A length of time. It is parsed from a number in the time column's unit, or from one such as `90s`, `15m`,
/// `12h`, `7d` or `2w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span(Time);

impl std::str::FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Time::parse_span(text).map(Self).map_err(Error::input)
    }
}

/// A window that slides over a temporal edge list. See [`Graph::window`](crate::Graph::window).
#[derive(Clone, Debug)]
pub struct Window {
    span: Time,
    step: Time,
    pub(crate) time_column: Column,
}

impl Window {
    /// With T the earliest time, batch k holds the lines from T + k × `step` up to, not including, one `span` later.
    pub fn new(span: Span, step: Span, time_column: impl Into<Column>) -> Self {
        Self { span: span.0, step: step.0, time_column: time_column.into() }
    }
}

/// Batch k holds the lines from k steps after the earliest time up to, not including, one span later.
/// The last batch is the first whose window reaches past the latest time.
pub(crate) struct WindowBatches {
    shape: Window,
    /// By time. Those in `left..entered` are inside.
    lines: Vec<TimedEdge>,
    left: usize,
    entered: usize,
    /// Where the next window begins; `None` after the last.
    start: Option<i128>,
    /// For each edge that is inside, how many of its lines have each weight.
    inside: HashMap<[Vertex; 2], BTreeMap<Weight, u64>>,
    repeats: Option<Repeats>,
    min_weight: Weight,
}

impl WindowBatches {
    pub fn new(
        shape: &Window,
        mut lines: Vec<TimedEdge>,
        directed: bool,
        repeats: Option<Repeats>,
        min_weight: Option<f64>,
    ) -> Self {
        lines.sort_by_key(|line| line.time);
        lines.iter_mut().filter(|_| !directed).for_each(|line| line.ends.sort());
        let start = Some(lines.first().map_or(0, |line| line.time.0));
        let min_weight = Weight(min_weight.unwrap_or(f64::NEG_INFINITY));
        Self {
            shape: shape.clone(),
            lines,
            left: 0,
            entered: 0,
            start,
            inside: HashMap::default(),
            repeats,
            min_weight,
        }
    }

    /// The weight that the edge has as its lines stand, if any is inside.
    fn weight(&self, ends: &[Vertex; 2]) -> Option<Weight> {
        let weights = self.inside.get(ends)?;
        let lightest =
            weights.range(self.min_weight..).next().filter(|_| self.repeats == Some(Repeats::Lightest));
        lightest.or_else(|| weights.last_key_value()).map(|(&weight, _)| weight)
    }

    fn count(&mut self, line: usize, change: i64, before: &mut BTreeMap<[Vertex; 2], Option<Weight>>) {
        let TimedEdge { ends, weight, .. } = &self.lines[line];
        before.entry(ends.clone()).or_insert_with(|| self.weight(ends));
        let weights = self.inside.entry(ends.clone()).or_default();
        let count = weights.entry(Weight(*weight)).or_default();
        *count = count.wrapping_add_signed(change);
        if *count == 0 && weights.remove(&Weight(*weight)).is_some() && weights.is_empty() {
            self.inside.remove(ends);
        }
    }
}

impl Batches for WindowBatches {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        let Some(start) = self.start else { return Ok(None) };
        let mut before = BTreeMap::new();
        while self.lines.get(self.entered).is_some_and(|line| line.time.0 < start + self.shape.span.0) {
            self.count(self.entered, 1, &mut before);
            self.entered += 1;
        }
        while self.lines.get(self.left).is_some_and(|line| line.time.0 < start) {
            self.count(self.left, -1, &mut before);
            self.left += 1;
        }
        self.start = (self.entered < self.lines.len()).then_some(start + self.shape.step.0);
        let updates = before.into_iter().filter_map(|(ends, old)| {
            let (new, [source, target]) = (self.weight(&ends), ends);
            (new != old).then_some(match new {
                Some(weight) => Update::AddEdge(source, target, weight.0),
                None => Update::RemoveEdge(source, target),
            })
        });
        Ok(Some(Batch { updates: updates.collect(), lines: Vec::new() }))
    }
}
