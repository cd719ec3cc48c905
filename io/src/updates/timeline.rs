//! The lines of a temporal edge list in order of time, with no more of them held than their disorder takes.

use std::collections::{BTreeMap, VecDeque};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::outliers::{Watermark, is_open};
use super::{Lateness, Span, TimeUnit, Window};
use crate::input::{Facts, Input, Needs, Time, TimedEdge, TimedLines, load};
use crate::{
    Error, Event, Mesh, Phrase, Place, Progress, Result, counted, overruled, phrase, setting, start_thread,
};

/// A lateness that no two times reach.
const ANY_LATENESS: i128 = i128::MAX / 2;
/// A time is far ahead if it is more than a span and so many steps ahead. From the second count on, users hear of it.
const FAR_STEPS: i128 = 50;
const STARTLING_STEPS: i128 = 10_000;
/// A pipe is read ahead until it has been quiet for `QUIET`, or `READ_AHEAD_TIME` has passed since its first line.
const QUIET: Duration = Duration::from_millis(50);
const READ_AHEAD_TIME: Duration = Duration::from_millis(500);

/// A thread that reads the files.
struct Reader {
    lines: mpsc::Receiver<TimedLines>,
    thread: JoinHandle<Result<Facts>>,
}

/// A time, and the line that has it.
#[derive(Clone)]
pub(super) struct Mark {
    pub time: Time,
    pub place: Place,
}

/// What the numbers in a column of times count.
#[derive(Clone, Copy, PartialEq)]
enum Clock {
    PerSecond(i128),
    /// Such as 20240301.
    CompactDates,
}

pub(super) struct Timeline {
    shape: Window,
    /// Known from the first line.
    clock: Option<Clock>,
    input: Input,
    needs: Needs,
    progress: Progress,
    /// `None` before the start and after the end.
    reader: Option<Reader>,
    lateness: i128,
    /// Lines that came in order, and the others. None is before `closed`.
    in_order: VecDeque<TimedEdge>,
    out_of_order: BTreeMap<Time, Vec<TimedEdge>>,
    /// Lines whose time may mean "never". They enter only if the window comes near them anyway.
    open: BTreeMap<Time, Vec<TimedEdge>>,
    watermark: Watermark,
    /// All lines before this have been given out.
    closed: i128,
    /// The earliest line that has been read, and the latest that is not open.
    pub earliest: Option<Mark>,
    pub latest: Option<Mark>,
    is_second_reading: bool,
    /// The furthest that a line lay behind an earlier one.
    disorder: i128,
    count: u64,
    skipped: u64,
    pub facts: Option<Facts>,
}

impl Timeline {
    pub fn new(shape: &Window, input: Input, needs: Needs, progress: &Progress) -> Self {
        let mut progress = progress.clone();
        // Only words are told from here: a progress bar would be in the way of the batches.
        progress.listener = progress.listener.map(|listener| {
            let warnings = move |event: Event| {
                if matches!(event, Event::Warning(_) | Event::Notes(_)) {
                    listener(event);
                }
            };
            std::sync::Arc::new(warnings) as _
        });
        Self {
            shape: shape.clone(),
            clock: None,
            input,
            needs,
            progress,
            reader: None,
            lateness: 0,
            in_order: VecDeque::new(),
            out_of_order: BTreeMap::new(),
            open: BTreeMap::new(),
            watermark: Watermark::default(),
            closed: i128::MIN,
            earliest: None,
            latest: None,
            is_second_reading: false,
            disorder: 0,
            count: 0,
            skipped: 0,
            facts: None,
        }
    }

    /// Begins to read. Unless the lateness is given, it is measured, as far as the input allows.
    pub fn start(&mut self) -> Result<()> {
        self.start_reader()?;
        while self.clock.is_none() && self.receive(None)? {}
        match self.shape.lateness {
            Some(Lateness::None) => {}
            Some(Lateness::UpTo(span)) => self.lateness = self.length(span),
            Some(Lateness::Any) => self.lateness = ANY_LATENESS,
            None if self.input.has_pipe() => self.read_ahead()?,
            None => self.measure_lateness()?,
        }
        Ok(())
    }

    fn start_reader(&mut self) -> Result<()> {
        let (sender, lines) = mpsc::sync_channel(2);
        let input = Input { timed: Some(sender), ..self.input.clone() };
        let (needs, progress) = (self.needs, self.progress.clone());
        let read = move || Mesh::alone(move |mesh| Ok(load(mesh, &input, needs, &progress)?.facts));
        self.reader = Some(Reader { lines, thread: start_thread(read)? });
        Ok(())
    }

    /// A span's length in the unit of the times.
    pub fn length(&self, span: Span) -> i128 {
        match self.clock {
            Some(Clock::PerSecond(ticks)) if span.is_in_seconds => {
                span.length.0.saturating_mul(ticks).min(ANY_LATENESS / 4)
            }
            _ => span.length.0,
        }
    }

    /// The length of a span and so many steps.
    fn reach(&self, steps: i128) -> i128 {
        self.length(self.shape.step).saturating_mul(steps).min(ANY_LATENESS) + self.length(self.shape.span)
    }

    fn warn(&self, warning: impl Into<Phrase>) {
        self.progress.tell(Event::Warning(&self.progress.spell(&warning.into())));
    }

    /// Guesses what the times count. As seconds since 1970, a number of twelve digits would be past the year 5000.
    fn read_clock(&self, first: &TimedEdge) -> Clock {
        let guess = match first.time.whole().abs() {
            _ if first.is_date || !self.shape.has_suffix() => return Clock::PerSecond(1),
            ..100_000_000_000 => TimeUnit::Seconds,
            100_000_000_000..100_000_000_000_000 => TimeUnit::Milliseconds,
            100_000_000_000_000..100_000_000_000_000_000 => TimeUnit::Microseconds,
            _ => TimeUnit::Nanoseconds,
        };
        let is_compact = self.shape.time_unit.is_none() && first.time.as_compact_date().is_some();
        if self.shape.time_unit.is_none() && (is_compact || guess != TimeUnit::Seconds) {
            let what = if is_compact { "dates".to_owned() } else { format!("{guess:?}").to_lowercase() };
            let note = overruled(format!("times such as {} are read as {what}", first.time), "${time_unit}");
            self.progress.tell(Event::Notes(&self.progress.spell_all(&[note])));
        }
        if is_compact {
            Clock::CompactDates
        } else {
            Clock::PerSecond(1000_i128.pow(self.shape.time_unit.unwrap_or(guess) as u32))
        }
    }

    fn measure_lateness(&mut self) -> Result<()> {
        while self.receive(None)? {
            if self.count > self.shape.most_held {
                self.in_order.clear();
                self.out_of_order.clear();
                self.open.clear();
            }
        }
        if self.count <= self.shape.most_held {
            return Ok(());
        }
        self.lateness = self.disorder;
        self.watermark = Watermark::default();
        self.is_second_reading = true;
        self.facts = None;
        self.start_reader()
    }

    /// Reads a pipe's first lines. If they are out of order, no batch comes before the pipe ends.
    fn read_ahead(&mut self) -> Result<()> {
        let since = Instant::now();
        while self.count <= self.shape.most_held
            && since.elapsed() < READ_AHEAD_TIME
            && self.receive(Some(QUIET))?
        {}
        if self.disorder > 0 && self.reader.is_some() {
            self.lateness = ANY_LATENESS;
            let disorder = "the lines are not in order of time, so no batch comes before they end; ";
            self.warn(phrase![disorder, "${lateness} bounds the wait"]);
        }
        Ok(())
    }

    /// Takes in more lines, and tells whether any came.
    fn receive(&mut self, timeout: Option<Duration>) -> Result<bool> {
        let Some(reader) = &self.reader else { return Ok(false) };
        match reader.lines.recv_timeout(timeout.unwrap_or(Duration::MAX)) {
            Ok(lines) => self.take(lines).map(|()| true),
            Err(RecvTimeoutError::Timeout) => Ok(false),
            Err(RecvTimeoutError::Disconnected) => {
                let thread = self.reader.take().expect("matched above").thread;
                let mut facts =
                    thread.join().map_err(|_| Error::local("the reader of the window failed"))??;
                if self.skipped > 0 {
                    facts.skipped_lines += self.skipped;
                    let lines = counted(self.skipped, "line", "lines");
                    facts.notes.push(format!("skipped {lines} that came too late").into());
                }
                self.facts = Some(facts);
                self.warn_of_lone_leap();
                Ok(false)
            }
        }
    }

    fn take(&mut self, TimedLines { file, place, lines }: TimedLines) -> Result<()> {
        if self.clock.is_none() {
            self.clock =
                lines.iter().find(|line| !is_open(line)).or(lines.first()).map(|line| self.read_clock(line));
        }
        let mark = |(time, at): (Time, u64)| Mark { time, place: place(file.clone(), at) };
        let (mut first, mut last) = (None, None);
        let far = self.reach(FAR_STEPS);
        self.count += lines.len() as u64;
        for mut line in lines {
            let was_open = is_open(&line);
            self.convert(&mut line).map_err(|error| error.at(place(file.clone(), line.place)))?;
            let is_open = was_open || self.clock == Some(Clock::CompactDates) && is_open(&line);
            if !is_open {
                self.watermark.advance(line.time, far);
            }
            let reached = self.watermark.reached.unwrap_or(line.time);
            self.disorder = self.disorder.max(reached.0 - line.time.0);
            if line.time.0 < self.closed && self.input.skip_bad_lines {
                self.skipped += 1;
                continue;
            } else if line.time.0 < self.closed {
                let cause = format!("the time {} belongs to a batch that has been given out", line.time);
                let enough = setting("lateness").to(Time(self.disorder));
                let mend = phrase!["allow for it with ", enough, ", or with ${lateness=all}"];
                return Err(Error::input(cause).mend(mend).at(place(file.clone(), line.place)));
            }
            if first.is_none_or(|(time, _)| line.time < time) {
                first = Some((line.time, line.place));
            }
            if is_open {
                self.open.entry(line.time).or_default().push(line);
                continue;
            }
            last = last.max(Some((line.time, line.place)));
            if line.time <= reached && self.in_order.back().is_none_or(|last| last.time <= line.time) {
                self.in_order.push_back(line);
            } else {
                self.out_of_order.entry(line.time).or_default().push(line);
            }
        }
        self.earliest = self.earliest.take().into_iter().chain(first.map(mark)).min_by_key(|mark| mark.time);
        self.latest = self.latest.take().into_iter().chain(last.map(mark)).max_by_key(|mark| mark.time);
        Ok(())
    }

    /// Puts a line's time in the unit of the clock.
    fn convert(&self, line: &mut TimedEdge) -> Result<()> {
        match self.clock {
            Some(Clock::PerSecond(ticks)) if line.is_date => {
                line.time.0 = line.time.0.saturating_mul(ticks).min(ANY_LATENESS / 4)
            }
            Some(Clock::CompactDates) if !line.is_date => match line.time.as_compact_date() {
                Some(date) => (line.time, line.is_date) = (date, true),
                None if is_open(line) => line.time = Time::NEVER,
                None => {
                    let cause = format!("the time {} is no date, as the first is", line.time);
                    return Err(Error::input(cause).mend("correct it, or give ${time_unit}"));
                }
            },
            _ => {}
        }
        Ok(())
    }

    /// Whether no line before `end` can come any more.
    fn has_passed(&self, end: i128) -> bool {
        self.watermark.reached.is_some_and(|reached| reached.0 - self.lateness >= end)
    }

    /// Reads until no line can come any more that is earlier than `span` after the earliest. Returns that time.
    pub fn wait_for_first(&mut self, span: i128) -> Result<i128> {
        loop {
            let first = self.earliest.as_ref().map_or(0, |first| first.time.0);
            if self.has_passed(first + span) || !self.receive(None)? {
                return Ok(first);
            }
        }
    }

    /// The lines before `end` that have not been given out, by time. Waits until no more can come.
    pub fn lines_before(&mut self, end: i128) -> Result<Vec<TimedEdge>> {
        while !self.has_passed(end) && self.receive(None)? {}
        self.closed = end;
        let due = self.in_order.partition_point(|line| line.time.0 < end);
        let mut lines: Vec<_> = self.in_order.drain(..due).collect();
        for waiting in [&mut self.out_of_order, &mut self.open] {
            while let Some(first) = waiting.first_entry().filter(|first| first.key().0 < end) {
                lines.extend(first.remove());
            }
        }
        if lines.len() > due {
            lines.sort_by_key(|line| line.time);
        }
        Ok(lines)
    }

    /// Whether every line has been given out, but for open ones far ahead.
    pub fn is_exhausted(&self) -> bool {
        let is_far = |time: &Time| time.0 - self.closed > self.reach(FAR_STEPS);
        self.reader.is_none()
            && self.in_order.is_empty()
            && self.out_of_order.is_empty()
            && self.open.keys().next().is_none_or(is_far)
    }

    pub fn leave_out_open_lines(&mut self) {
        let count = std::mem::take(&mut self.open).values().map(|lines| lines.len() as u64).sum();
        if count > 0 {
            let edges = counted(count, "edge", "edges");
            self.warn(format!(
                "left out {edges} whose time lies far ahead and means never, as 9999-12-31 does"
            ));
        }
    }

    /// Points out a last time that the window takes very long to reach.
    fn warn_of_lone_leap(&self) {
        if let Some((last, reached)) = self.latest.as_ref().zip(self.watermark.reached)
            && last.time.0 - reached.0 > self.reach(STARTLING_STEPS)
            && !self.is_second_reading
        {
            let batches = (last.time.0 - reached.0) / self.length(self.shape.step);
            self.warn(format!("{}: this time lies {batches} batches past all others", last.place));
        }
    }
}
