//! A worker's connection to all the others, and the barrier that ends a superstep.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use timely::worker::Worker;

use super::circuit::Circuit;
use super::meter::Meter;
use super::span::SpanClock;
use super::sparse::Sparse;
use super::trace::{Trace, Tracer};
use super::wire::{Batch, Packet, Tag};
use super::{Data, Layout, Phase, Wire, WorkerIndex};

/// Messages in a full batch: enough to hide timely's cost per batch, few enough to stay in cache.
const BATCH: usize = 8192;

/// How long a waiting worker polls before it sleeps. Polling spares a short superstep the cost of waking a
/// thread, and the worker yields its core between polls, so it starves no other.
const POLLING: Duration = Duration::from_micros(500);

/// The payload with which a worker unwinds when the run has been called off.
#[doc(hidden)]
pub struct CalledOff;

/// How much of a graph `auto` may finish on the leader alone.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct SerialLimit {
    /// The most edges, in all, during one algorithm.
    pub edges: u64,
    /// The most memory at one time.
    pub bytes: u64,
}

impl Default for SerialLimit {
    fn default() -> Self {
        Self { edges: u64::MAX, bytes: 1 << 30 }
    }
}

type Observer = Box<dyn Fn(&Phase)>;

/// One worker's handle on the group of workers.
///
/// All workers run the same code. Each method that takes `&mut self` and says that it takes supersteps
/// must be called by every worker, in the same order and with the same types.
pub struct Mesh {
    worker: Worker,
    pub(super) circuit: Circuit,
    pub(super) sparse: Sparse,
    pub(super) wire: Wire,
    me: WorkerIndex,
    workers: usize,
    meter: Meter,
    pub(super) span: SpanClock,
    serial_limit: SerialLimit,
    called_off: Arc<AtomicBool>,
    observer: Option<Observer>,
    tracer: Option<Tracer>,
    /// The counts of each run of a differential dataflow. Set it on every worker to have them kept.
    #[doc(hidden)]
    pub dataflow_counts: Option<Vec<super::BatchCounts>>,
}

impl Mesh {
    /// Installs the superstep loop on a timely worker. Every worker of the computation must do so.
    pub fn new(worker: &mut Worker, wire: Wire) -> Self {
        Self {
            circuit: Circuit::new(worker),
            sparse: Sparse::new(worker.peers()),
            wire,
            me: WorkerIndex(worker.index() as u32),
            workers: worker.peers(),
            worker: worker.clone(),
            meter: Meter::new(),
            span: SpanClock::new(),
            serial_limit: SerialLimit::default(),
            called_off: Arc::default(),
            observer: None,
            tracer: None,
            dataflow_counts: None,
        }
    }

    /// This worker.
    pub fn me(&self) -> WorkerIndex {
        self.me
    }

    /// Whether this worker is [`WorkerIndex::LEADER`].
    pub fn is_leader(&self) -> bool {
        self.me == WorkerIndex::LEADER
    }

    /// All workers, in order.
    pub fn workers(&self) -> impl ExactSizeIterator<Item = WorkerIndex> + Clone + use<> {
        (0..self.workers as u32).map(WorkerIndex)
    }

    /// The layout of a graph with this many vertices.
    pub fn layout(&self, vertices: u32) -> Layout {
        Layout::new(vertices, self.workers, self.me)
    }

    /// The timely worker underneath, for dataflows of your own.
    pub fn worker(&mut self) -> &mut Worker {
        &mut self.worker
    }

    /// Counts what follows towards the phase of this name. Every worker must name the same phases.
    pub fn phase(&mut self, name: &str) {
        self.meter.enter(name);
    }

    /// Keeps the phases that follow apart from those of other rounds, or with `None` no longer does.
    pub fn round(&mut self, round: Option<u64>) {
        self.meter.round = round;
    }

    /// Counts what follows towards no phase.
    pub fn unmetered(&mut self) {
        self.meter.enter("");
    }

    /// Counts all of `body` towards one phase, whatever the programs inside call theirs.
    pub fn task<R>(&mut self, name: &str, body: impl FnOnce(&mut Self) -> R) -> R {
        self.phase(name);
        let was_pinned = std::mem::replace(&mut self.meter.pinned, true);
        let result = body(self);
        self.meter.pinned = was_pinned;
        result
    }

    /// The phases so far, added up over the workers; counting then starts afresh. Takes one superstep.
    pub fn take_phases(&mut self) -> Vec<Phase> {
        let own = self.meter.take();
        self.all_reduce(own, |mut total, part| {
            for (total, part) in total.iter_mut().zip(&part) {
                total.absorb(part);
            }
            total
        })
    }

    /// Adds the stretches between barriers to the span. Takes one superstep, which is not counted.
    #[doc(hidden)]
    pub fn fold_span(&mut self) {
        let own = std::mem::take(&mut self.span.stretches);
        let busiest = self.uncounted(|mesh| {
            mesh.all_reduce(own, |all, more| all.into_iter().zip(more).map(|(a, b)| f64::max(a, b)).collect())
        });
        self.span.folded += busiest.iter().sum::<f64>();
    }

    /// The tracer, if the run is traced and is in a named phase.
    pub(super) fn tracer(&mut self) -> Option<&mut Tracer> {
        if self.meter.current > 0 { self.tracer.as_mut() } else { None }
    }

    /// Runs this worker's dataflows, sleeping while they have nothing to do, until `done` says so.
    pub fn wait_until(&mut self, mut done: impl FnMut() -> bool) {
        let since = Instant::now();
        while !done() {
            self.step_or_park(since);
        }
    }

    fn leave_if_called_off(&self) {
        if self.called_off.load(Ordering::Relaxed) {
            std::panic::resume_unwind(Box::new(CalledOff));
        }
    }

    pub(super) fn step_or_park(&mut self, waiting_since: Instant) {
        self.leave_if_called_off();
        // An earlier step may have taken in messages, and so used up the event that would end a sleep.
        if self.circuit.mailbox.collect() {
            self.worker.step();
            return;
        }
        if waiting_since.elapsed() > POLLING {
            self.worker.step_or_park(None);
        } else {
            self.worker.step();
            if self.circuit.mailbox.collect() {
                self.worker.step();
            } else if self.worker.activations().borrow().empty_for() != Some(Duration::ZERO) {
                std::thread::yield_now();
            }
        }
    }

    pub(super) fn post<T: Data>(&mut self, to: WorkerIndex, tag: Tag, batch: Vec<T>) {
        if !batch.is_empty() {
            let packet = self.pack(to, tag, Box::new(batch));
            self.circuit.send(packet);
        }
    }

    /// Makes a packet of a batch, and counts its bytes.
    pub(super) fn pack(&mut self, to: WorkerIndex, tag: Tag, batch: Box<dyn Batch>) -> Packet {
        let packet = Packet::new(self.me, to, tag, batch, self.wire);
        self.counts().bytes += packet.size as u64;
        packet
    }

    pub(super) fn post_messages<T: Data>(&mut self, to: WorkerIndex, batch: Vec<T>) {
        self.counts().messages += batch.len() as u64;
        self.post(to, Tag::Messages, batch);
    }

    /// Sends the full batches and takes in what has come, so that neither side piles up.
    pub(super) fn ship<T: Data>(&mut self, outbox: &mut Outbox<T>, receive: &mut dyn FnMut(Packet)) {
        for (to, batch) in outbox.full.drain(..) {
            self.post_messages(to, batch);
        }
        if self.workers > 1 {
            self.worker.step();
        }
        while let Some(packet) = self.circuit.receive() {
            receive(packet);
        }
    }

    /// Queues all that is in the outbox for the coming barrier.
    pub(super) fn flush<T: Data>(&mut self, outbox: &mut Outbox<T>) {
        let partial = self.workers().zip(outbox.filling.iter_mut().map(std::mem::take));
        for (to, batch) in outbox.full.drain(..).chain(partial) {
            self.post_messages(to, batch);
        }
    }

    /// Ends the superstep: returns once every worker's packets for this one have been received.
    pub(super) fn barrier(&mut self, receive: &mut dyn FnMut(Packet)) {
        self.leave_if_called_off();
        self.circuit.seal();
        let since = Instant::now();
        // The first step sends this worker's packets, which is work; the others wait for those of its peers.
        self.worker.step();
        loop {
            while let Some(packet) = self.circuit.receive() {
                self.span.resume();
                receive(packet);
            }
            if self.circuit.advance() {
                break;
            }
            self.span.pause();
            let waiting = self.is_traced().then(Instant::now);
            self.step_or_park(since);
            if let Some((since, tracer)) = waiting.zip(self.tracer()) {
                tracer.waited += since.elapsed().as_secs_f64();
            }
        }
        self.span.end_stretch();
        let (phase, messages) = (self.meter.current, self.counts().messages);
        if let Some(tracer) = self.tracer() {
            tracer.end_superstep(phase, messages);
        }
        self.counts().supersteps += 1;
        if let Some(observer) = &self.observer {
            observer(self.meter.current());
        }
        if self.span.is_full() {
            self.fold_span();
        }
    }
}

#[doc(hidden)]
impl Mesh {
    /// Runs `work` on this thread, as the only worker.
    pub fn alone<R: Send + 'static>(work: impl FnOnce(&mut Self) -> R + Send + Sync + 'static) -> R {
        timely::execute_directly(|worker| work(&mut Self::new(worker, Wire::Auto)))
    }

    /// The seconds that the run so far would have taken with a core for each worker. Takes two supersteps, which
    /// are not counted.
    pub fn span(&mut self) -> f64 {
        let sparse = self.uncounted(|mesh| mesh.all_reduce(mesh.span.sparse, |leaders, _| leaders));
        self.fold_span();
        self.span.folded + sparse
    }

    /// Sets the leader's limit on every worker. Takes one superstep.
    pub fn limit_serial_work(&mut self, limit: SerialLimit) {
        self.serial_limit = self.all_reduce(limit, |leaders, _| leaders);
    }

    pub fn is_observed(&self) -> bool {
        self.observer.is_some()
    }

    /// Shows an observer the rounds of a dataflow that is still running.
    pub fn tell_of_rounds(&mut self, rounds: u64) {
        if let Some(observer) = &self.observer {
            observer(&Phase { supersteps: rounds, ..self.meter.current().clone() });
        }
    }

    pub fn serial_limit(&self) -> SerialLimit {
        self.serial_limit
    }

    pub fn counts(&mut self) -> &mut Phase {
        self.meter.current()
    }

    /// Records every superstep from now on. Every worker must do so.
    pub fn start_trace(&mut self) {
        self.tracer = Some(Tracer::default());
    }

    pub fn is_traced(&self) -> bool {
        self.tracer.is_some()
    }

    /// The record so far, if one is kept; take it before the phases. Takes one superstep, which is not counted.
    pub fn take_trace(&mut self) -> Option<Trace> {
        let Tracer { mut trace, waited, .. } = std::mem::take(self.tracer.as_mut()?);
        self.meter.charge_time();
        let named = &self.meter.phases[1..];
        let messages = named.iter().map(|phase| phase.messages).sum();
        let seconds = named.iter().fold(0.0, |seconds, phase| seconds + phase.seconds);
        trace.workers = vec![(messages, (seconds - waited).max(0.0))];
        Some(self.uncounted(|mesh| mesh.all_reduce(trace, Trace::merge)))
    }

    /// Counts `body` towards no phase, even inside a task. It must name none.
    pub fn uncounted<R>(&mut self, body: impl FnOnce(&mut Self) -> R) -> R {
        self.meter.charge_time();
        let phase = std::mem::take(&mut self.meter.current);
        let result = body(self);
        self.meter.charge_time();
        self.meter.current = phase;
        result
    }

    /// Makes every wait unwind once `flag` is set and the thread unparked.
    pub fn call_off_when(&mut self, flag: Arc<AtomicBool>) {
        self.called_off = flag;
    }

    /// Calls `observer` after every superstep, with this worker's counts for the current phase.
    pub fn observe(&mut self, observer: impl Fn(&Phase) + 'static) {
        self.observer = Some(Box::new(observer));
    }
}

/// Messages waiting to leave, in one batch for each worker.
pub struct Outbox<T> {
    filling: Vec<Vec<T>>,
    full: Vec<(WorkerIndex, Vec<T>)>,
}

impl<T> Outbox<T> {
    /// An empty outbox.
    pub fn new(mesh: &Mesh) -> Self {
        Self { filling: mesh.workers().map(|_| Vec::new()).collect(), full: Vec::new() }
    }

    /// Queues a message for a worker.
    #[inline]
    pub fn push(&mut self, to: WorkerIndex, message: T) {
        let batch = &mut self.filling[to];
        batch.push(message);
        if batch.len() == BATCH {
            self.set_aside(to);
        }
    }

    #[cold]
    fn set_aside(&mut self, to: WorkerIndex) {
        self.full.push((to, std::mem::replace(&mut self.filling[to], Vec::with_capacity(BATCH))));
    }

    #[inline]
    pub(super) fn has_full_batch(&self) -> bool {
        !self.full.is_empty()
    }

    pub(super) fn len(&self) -> usize {
        self.full.len() * BATCH + self.filling.iter().map(Vec::len).sum::<usize>()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.full.is_empty() && self.filling.iter().all(Vec::is_empty)
    }
}
