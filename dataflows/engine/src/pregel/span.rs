//! The span of a run: the time that it would take with a core for each worker.
//!
//! Each worker notes the CPU time that it spends between two barriers. The span is the sum, over those
//! stretches, of the busiest worker's time.

use std::time::{Duration, Instant};

/// The stretches that a worker keeps before all fold theirs into the total.
const MOST_STRETCHES: usize = 1 << 12;

/// The seconds for which this thread has run.
#[cfg(unix)]
fn thread_seconds() -> f64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

/// Without a clock for each thread, the wall clock stands in. That holds while no two workers share a core.
#[cfg(not(unix))]
fn thread_seconds() -> f64 {
    static START: std::sync::LazyLock<Instant> = std::sync::LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64()
}

/// The thread's clock takes a system call, which would be a good part of a short superstep. For so long after a reading,
/// the wall clock stands in for it.
const FRESH: Duration = Duration::from_micros(25);

pub(super) struct SpanClock {
    /// The last reading of the thread's clock, and when it was taken.
    reading: (f64, Instant),
    /// When the worker last stopped waiting; `None` while it waits.
    busy_since: Option<f64>,
    stretch: f64,
    pub stretches: Vec<f64>,
    /// The span of the stretches that were folded.
    pub folded: f64,
    /// On the leader, the span of the sparse supersteps.
    pub sparse: f64,
}

impl SpanClock {
    pub fn new() -> Self {
        let reading = (thread_seconds(), Instant::now());
        Self {
            reading,
            busy_since: Some(reading.0),
            stretch: 0.0,
            stretches: Vec::new(),
            folded: 0.0,
            sparse: 0.0,
        }
    }

    fn now(&mut self) -> f64 {
        let age = self.reading.1.elapsed();
        if age < FRESH {
            return self.reading.0 + age.as_secs_f64();
        }
        self.reading = (thread_seconds(), Instant::now());
        self.reading.0
    }

    /// Stops counting: polling for other workers is no work.
    pub fn pause(&mut self) {
        if let Some(since) = self.busy_since.take() {
            self.stretch += (self.now() - since).max(0.0);
        }
    }

    pub fn resume(&mut self) {
        if self.busy_since.is_none() {
            self.busy_since = Some(self.now());
        }
    }

    /// Returns the time of the current stretch, and begins another.
    pub fn take_stretch(&mut self) -> f64 {
        let now = self.now();
        let running = self.busy_since.replace(now).map_or(0.0, |since| (now - since).max(0.0));
        std::mem::take(&mut self.stretch) + running
    }

    pub fn end_stretch(&mut self) {
        let stretch = self.take_stretch();
        self.stretches.push(stretch);
    }

    /// Whether it is time to fold. All workers agree, since all pass the same barriers.
    pub fn is_full(&self) -> bool {
        self.stretches.len() >= MOST_STRETCHES
    }
}
