//! Replays a temporal edge list as a sliding window.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, VecDeque};
use std::ops::RangeInclusive;

use foldhash::HashMap;
use tidegraph_engine::rows::{Repeats, Update, Vertex, Weight};

use super::timeline::Timeline;
use super::{Batch, Batches};
use crate::input::{Column, DateOrder, Facts, Input, Needs, Time, TimedEdge, decimal};
use crate::{Error, Progress, Result};

/// Thirty years in steps of a second. More comes only from a wrong time or a wrong unit.
const MOST_BATCHES: i128 = 1_000_000_000;

/// A length of time. It is parsed from a number in the time column's unit, or from one such as `90s`, `15m`,
/// `12h`, `7d` or `2w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub(super) length: Time,
    /// Whether a suffix has made it a number of seconds.
    pub(super) is_in_seconds: bool,
}

impl std::str::FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let suffixes = [('s', 1), ('m', 60), ('h', 3_600), ('d', 86_400), ('w', 604_800)];
        let split =
            suffixes.iter().find_map(|&(suffix, seconds)| Some((text.strip_suffix(suffix)?, seconds)));
        let (number, seconds) = split.unwrap_or((text, 1));
        let wanted =
            "give a number above 0 in the time column's unit, or one such as 90s, 15m, 12h, 7d or 2w";
        let length = decimal(number).filter(|&length| length > 0).ok_or_else(|| Error::input(wanted))?;
        Ok(Self { length: Time(length * seconds), is_in_seconds: split.is_some() })
    }
}

crate::choices! {
    /// The unit of times that are numbers.
    pub enum TimeUnit {
        /// Seconds
        Seconds = "s",
        /// Milliseconds
        Milliseconds = "ms",
        /// Microseconds
        Microseconds = "us",
        /// Nanoseconds
        Nanoseconds = "ns",
    }
}

/// How far a line's time may lie behind that of an earlier line. It is parsed from `0`, a [`Span`], or `all`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lateness {
    /// The lines come in order of time.
    None,
    /// A batch waits until a line is this much past its end.
    UpTo(Span),
    /// No batch comes before the lines end.
    Any,
}

impl std::str::FromStr for Lateness {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "0" | "0s" => Ok(Self::None),
            "all" => Ok(Self::Any),
            _ => text.parse().map(Self::UpTo),
        }
    }
}

/// A window that slides over a temporal edge list. See `Graph::window`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Window {
    pub(super) span: Span,
    pub(super) step: Span,
    pub(super) lateness: Option<Lateness>,
    pub(super) time_unit: Option<TimeUnit>,
    date_order: Option<DateOrder>,
    time_column: Column,
    /// Files with more lines than this are read twice, and a pipe is read no further ahead.
    pub(super) most_held: u64,
}

impl Window {
    /// With T the earliest time, batch k holds the lines from T + k × `step` up to, not including, one `span` later.
    pub fn new(span: Span, step: Span, time_column: impl Into<Column>) -> Self {
        let time_column = time_column.into();
        Self {
            span,
            step,
            lateness: None,
            time_unit: None,
            date_order: None,
            time_column,
            most_held: 1 << 18,
        }
    }

    /// A line that comes later than this, when its batch has been given out, is a bad line. Without it, the
    /// lateness of files is measured, and a pipe is taken to be in order unless its first lines are not.
    pub fn lateness(self, lateness: Lateness) -> Self {
        Self { lateness: Some(lateness), ..self }
    }

    /// Gives the unit of times that are numbers, which a span with a suffix otherwise guesses from their size.
    pub fn time_unit(self, unit: TimeUnit) -> Self {
        Self { time_unit: Some(unit), ..self }
    }

    /// Says whether the day or the month comes first, which the first rows must otherwise show.
    pub fn date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// Sets how many lines are held while their lateness is measured.
    #[doc(hidden)]
    pub fn most_held(self, lines: u64) -> Self {
        Self { most_held: lines, ..self }
    }

    pub(super) fn has_suffix(&self) -> bool {
        self.span.is_in_seconds
            || self.step.is_in_seconds
            || matches!(self.lateness, Some(Lateness::UpTo(span)) if span.is_in_seconds)
    }
}

/// The lines of one edge that are inside.
#[derive(Default)]
struct Lines {
    count: u64,
    /// How many have each weight, if weights are read.
    weights: BTreeMap<Weight, u64>,
    /// The weight that the last batch left the edge with, if it left it in the graph.
    announced: Option<Weight>,
}

/// The batches of a sliding window. The last is the first whose window reaches past the latest time.
pub struct WindowBatches {
    shape: Window,
    timeline: Timeline,
    /// Where the next window begins, once the earliest time is known.
    start: Option<i128>,
    /// By time.
    inside: VecDeque<TimedEdge>,
    edges: HashMap<[Vertex; 2], Lines>,
    is_directed: bool,
    has_weights: bool,
    repeats: Option<Repeats>,
    kept: RangeInclusive<Weight>,
    is_multigraph: bool,
}

impl WindowBatches {
    pub fn new(
        shape: &Window,
        mut input: Input,
        needs: Needs,
        repeats: Option<Repeats>,
        progress: &Progress,
    ) -> Self {
        input.hints.time = Some(shape.time_column.clone());
        input.hints.date_order = shape.date_order;
        Self {
            shape: shape.clone(),
            start: None,
            inside: VecDeque::new(),
            edges: HashMap::default(),
            is_directed: needs.direction && !input.undirected,
            has_weights: needs.weights,
            repeats,
            kept: Weight(*input.kept.bounds().start())..=Weight(*input.kept.bounds().end()),
            is_multigraph: input.hints.multigraph,
            timeline: Timeline::new(shape, input, needs, progress),
        }
    }

    /// Where the first window begins.
    fn begin(&mut self) -> Result<i128> {
        self.timeline.start()?;
        self.refuse_endless()?;
        self.timeline.wait_for_first(self.timeline.length(self.shape.span))
    }

    fn refuse_endless(&self) -> Result<()> {
        let (Some(first), Some(last)) = (&self.timeline.earliest, &self.timeline.latest) else {
            return Ok(());
        };
        let batches = (last.time.0 - first.time.0 - self.timeline.length(self.shape.span))
            / self.timeline.length(self.shape.step);
        if batches < MOST_BATCHES {
            return Ok(());
        }
        let times = format!("from the time {} ({}) to this one, {}", first.time, first.place, last.time);
        let cause = format!("{times}, the window would take more than {MOST_BATCHES} batches");
        Err(Error::input(cause).mend("correct the times, or raise ${step}").at(last.place.clone()))
    }

    fn count(&mut self, line: &TimedEdge, change: i64) {
        let lines = self.edges.entry(line.ends.clone()).or_default();
        lines.count = lines.count.wrapping_add_signed(change);
        if self.has_weights {
            let count = lines.weights.entry(Weight(line.weight)).or_default();
            *count = count.wrapping_add_signed(change);
            if *count == 0 {
                lines.weights.remove(&Weight(line.weight));
            }
        }
    }

    /// The updates of one step. Additions go first, so that a removal finds its replacement in the graph already.
    fn updates(&mut self, entering: &[TimedEdge], leaving: &[TimedEdge]) -> Vec<Update> {
        if self.is_multigraph {
            let update = |line: &TimedEdge, kind: fn(Vertex, Vertex, f64) -> Update| {
                kind(line.ends[0].clone(), line.ends[1].clone(), line.weight)
            };
            let additions = entering.iter().map(|line| update(line, Update::AddEdge));
            let removals = leaving.iter().map(|line| update(line, Update::RemoveWeightedEdge));
            return additions.chain(removals).collect();
        }
        for line in entering {
            self.count(line, 1);
        }
        for line in leaving {
            self.count(line, -1);
        }
        entering.iter().chain(leaving).filter_map(|line| self.net_update(&line.ends)).collect()
    }

    /// The update, if one is needed, that makes the graph's edge agree with its lines in the window.
    fn net_update(&mut self, ends: &[Vertex; 2]) -> Option<Update> {
        let Entry::Occupied(mut entry) = self.edges.entry(ends.clone()) else { return None };
        let lines = entry.get_mut();
        let mut active = lines.weights.range(self.kept.clone());
        let best = if self.repeats == Some(Repeats::Lightest) { active.next() } else { active.next_back() };
        let weight =
            best.or_else(|| lines.weights.last_key_value()).map_or(Weight(1.0), |(&weight, _)| weight);
        let weight = (lines.count > 0).then_some(weight);
        let announced = std::mem::replace(&mut lines.announced, weight);
        if weight.is_none() {
            entry.remove();
        }
        if weight == announced {
            return None;
        }
        let [source, target] = ends.clone();
        Some(match weight {
            Some(weight) => Update::AddEdge(source, target, weight.0),
            None => Update::RemoveEdge(source, target),
        })
    }
}

impl Batches for WindowBatches {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        let start = match self.start {
            None => self.begin()?,
            Some(_) if self.timeline.is_exhausted() => {
                self.timeline.leave_out_open_lines();
                return Ok(None);
            }
            Some(start) => start,
        };
        let mut entering = self.timeline.lines_before(start + self.timeline.length(self.shape.span))?;
        self.refuse_endless()?;
        self.start = Some(start + self.timeline.length(self.shape.step));
        entering.retain(|line| line.time.0 >= start);
        let due = self.inside.partition_point(|line| line.time.0 < start);
        let leaving: Vec<_> = self.inside.drain(..due).collect();
        if !self.is_directed {
            for line in &mut entering {
                line.ends.sort();
            }
        }
        let updates = self.updates(&entering, &leaving);
        self.inside.extend(entering);
        Ok(Some(Batch { updates, ..Batch::default() }))
    }

    fn take_facts(&mut self) -> Option<Facts> {
        self.timeline.facts.take()
    }
}
