//! The lines of a temporal edge list in order of time, with no more of them held than their disorder takes.

use std::collections::{BTreeMap, VecDeque};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::{Lateness, Span, TimeUnit, Window};
use crate::input::{Facts, Input, Needs, Time, TimedEdge, TimedLines, load};
use crate::{Error, Event, Mesh, Place, Progress, Result, counted, overruled, phrase, setting, start_thread};

/// A lateness that no two times reach.
const ANY_LATENESS: i128 = i128::MAX / 2;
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
    /// All lines before this have been given out.
    closed: i128,
    /// The earliest and the latest line that have been read.
    pub range: Option<[Mark; 2]>,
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
            closed: i128::MIN,
            range: None,
            disorder: 0,
            count: 0,
            skipped: 0,
            facts: None,
        }
    }

    /// Begins to read. Unless the lateness is given, it is measured, as far as the input allows.
    /// Returns the earliest and the latest line if it has seen more than it holds.
    pub fn start(&mut self) -> Result<Option<[Mark; 2]>> {
        self.start_reader()?;
        while self.clock.is_none() && self.receive(None)? {}
        match self.shape.lateness {
            Some(Lateness::None) => {}
            Some(Lateness::UpTo(span)) => self.lateness = self.length(span),
            Some(Lateness::Any) => self.lateness = ANY_LATENESS,
            None if self.input.has_pipe() => self.read_ahead()?,
            None => return self.measure_lateness(),
        }
        Ok(None)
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

    fn measure_lateness(&mut self) -> Result<Option<[Mark; 2]>> {
        while self.receive(None)? {
            if self.count > self.shape.most_held {
                self.in_order.clear();
                self.out_of_order.clear();
            }
        }
        if self.count <= self.shape.most_held {
            return Ok(None);
        }
        self.lateness = self.disorder;
        self.facts = None;
        self.start_reader()?;
        Ok(self.range.take())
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
            let warning = phrase![disorder, "${lateness} bounds the wait"];
            self.progress.tell(Event::Warning(&self.progress.spell(&warning)));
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
                Ok(false)
            }
        }
    }

    fn take(&mut self, TimedLines { file, place, mut lines }: TimedLines) -> Result<()> {
        self.clock = self.clock.or_else(|| Some(self.read_clock(lines.first()?)));
        let mark = |line: &TimedEdge| Mark { time: line.time, place: place(file.clone(), line.place) };
        if self.clock == Some(Clock::CompactDates) {
            for line in &mut lines {
                line.time = line.time.as_compact_date().ok_or_else(|| {
                    let cause = format!("the time {} is no date, as the first is", line.time);
                    Error::input(cause).mend("correct it, or give ${time_unit}").at(mark(line).place)
                })?;
            }
        }

        let by_time = |line: &&TimedEdge| line.time;
        let Some((least, most)) = lines.iter().min_by_key(by_time).zip(lines.iter().max_by_key(by_time))
        else {
            return Ok(());
        };
        let mut latest = self.range.as_ref().map_or(least.time, |[_, last]| last.time);
        let [first, last] = self.range.get_or_insert_with(|| [mark(least), mark(most)]);
        if least.time < first.time && self.closed == i128::MIN {
            *first = mark(least);
        }
        if most.time > last.time {
            *last = mark(most);
        }
        self.count += lines.len() as u64;
        for line in lines {
            self.disorder = self.disorder.max(latest.0 - line.time.0);
            if line.time.0 < self.closed && self.input.skip_bad_lines {
                self.skipped += 1;
            } else if line.time.0 < self.closed {
                let cause = format!("the time {} belongs to a batch that has been given out", line.time);
                let enough = setting("lateness").to(Time(self.disorder));
                let mend = phrase!["allow for it with ", enough, ", or with ${lateness=all}"];
                return Err(Error::input(cause).mend(mend).at(mark(&line).place));
            } else if line.time >= latest {
                latest = line.time;
                self.in_order.push_back(line);
            } else {
                self.out_of_order.entry(line.time).or_default().push(line);
            }
        }
        Ok(())
    }

    /// Reads until no line can come any more that is earlier than `span` after the earliest.
    pub fn wait_for_first(&mut self, span: i128) -> Result<()> {
        let is_open = |[first, last]: &[Mark; 2], lateness| last.time.0 - lateness < first.time.0 + span;
        while self.range.as_ref().is_none_or(|range| is_open(range, self.lateness)) && self.receive(None)? {}
        Ok(())
    }

    /// The lines before `end` that have not been given out, by time. Waits until no more can come.
    pub fn lines_before(&mut self, end: i128) -> Result<Vec<TimedEdge>> {
        while self.range.as_ref().is_none_or(|[_, last]| last.time.0 - self.lateness < end)
            && self.receive(None)?
        {}
        self.closed = end;
        let due = self.in_order.partition_point(|line| line.time.0 < end);
        let mut lines: Vec<_> = self.in_order.drain(..due).collect();
        while let Some(first) = self.out_of_order.first_entry().filter(|first| first.key().0 < end) {
            lines.extend(first.remove());
        }
        if lines.len() > due {
            lines.sort_by_key(|line| line.time);
        }
        Ok(lines)
    }

    /// Whether every line has been given out.
    pub fn is_exhausted(&self) -> bool {
        self.reader.is_none() && self.in_order.is_empty() && self.out_of_order.is_empty()
    }
}
