//! Starts this process's workers and waits for them.

use std::any::Any;
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use tidegraph_dataflows::pregel::{CalledOff, Mesh, SerialLimit};
use tidegraph_io::common::{CalledOffFlag, Hook, free_memory, setting, start_thread};
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{Allocator, AllocatorBuilder};
use timely::worker::Worker;
use timely::{CommunicationConfig, WorkerConfig};

use super::alarm::Alarm;
use super::heartbeat::Heartbeat;
use super::link::Link;
use super::{Cluster, build, connect, threads};
use crate::{Error, Result};

/// A connection to each other process, and `None` in the place of this one.
type Links = Vec<Option<Link>>;

/// What each worker makes its channels from, and a guard that waits for the network threads when it is dropped.
type Channels = (Vec<AllocatorBuilder>, Box<dyn Any + Send>);

impl Cluster {
    /// Runs `work` on every worker of this process, and returns what the first of them returned.
    ///
    /// `work` may fail only on all workers together. A panic, or a lost peer, ends the run with an error.
    pub(crate) fn execute<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Mesh) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let first = Arc::new(Mutex::new(None));
        let (threads, shared) = (self.threads as u32, Arc::clone(&first));
        self.run_workers(Box::new(move |mesh| {
            let result = work(mesh);
            if mesh.me().0.is_multiple_of(threads) {
                *shared.lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
            }
        }))?;
        let result = first.lock().unwrap_or_else(PoisonError::into_inner).take();
        result.ok_or_else(|| Error::other("the workers ended without a result"))?
    }

    fn run_workers(&self, work: Box<dyn Fn(&mut Mesh) + Send + Sync>) -> Result<()> {
        let alarm = Arc::new(Alarm::default());
        let cancelled = Arc::clone(&alarm);
        let hook: Arc<Hook> = Arc::new(move || cancelled.raise(Error::cancelled()));
        if let Some(cancel) = &self.cancel {
            cancel.watch(&hook);
        }
        if let Err(error) = self.start(&alarm, self.worker(&alarm, work)) {
            alarm.raise(error);
        }
        alarm.outcome()
    }

    /// Joins the other processes first, so that they hear of it if a thread cannot be had.
    fn start(&self, alarm: &Arc<Alarm>, worker: Arc<dyn Fn(Allocator) + Send + Sync>) -> Result<()> {
        let links = self.links(alarm)?;
        let (waiting, workers) = threads::start(self.threads, worker)?;
        let (hand_over, network) = mpsc::channel::<Box<dyn Any + Send>>();
        let shared = Arc::clone(alarm);
        start_thread(move || {
            threads::mark_as_ours();
            let Ok(network) = network.recv() else { return };
            for worker in workers {
                if worker.join().is_err() {
                    shared.raise(lost_peer());
                }
            }
            // The guard panics if a network thread did.
            if catch_unwind(AssertUnwindSafe(|| drop(network))).is_err() {
                shared.raise(lost_peer());
            }
            shared.finish();
        })?;
        let (builders, network) = self.channels(links)?;
        waiting.release(builders);
        hand_over.send(network).map_err(|_| Error::local("a thread ended at its start"))
    }

    /// What each worker thread does with its channels.
    fn worker(
        &self,
        alarm: &Arc<Alarm>,
        work: Box<dyn Fn(&mut Mesh) + Send + Sync>,
    ) -> Arc<dyn Fn(Allocator) + Send + Sync> {
        // The mesh does its own polling.
        let config = WorkerConfig::default().idle_spin(Duration::ZERO);
        let (wire, traced) = (self.wire, self.traced);
        let counts_dataflows = self.counts_dataflows || traced;
        let serial_limit = SerialLimit {
            edges: self.serial_threshold.unwrap_or(u64::MAX),
            bytes: free_memory().map_or(SerialLimit::default().bytes, |free| free / 4),
        };

        let shared = Arc::clone(alarm);
        Arc::new(move |allocator| {
            shared.register_worker();
            CalledOffFlag::of(&shared.raised).adopt();
            // Without a timer, a timely worker never parks.
            let mut worker = Worker::new(config.clone(), allocator, Some(Instant::now()));
            let run = catch_unwind(AssertUnwindSafe(|| {
                let mut mesh = Mesh::new(&mut worker, wire);
                mesh.call_off_when(Arc::clone(&shared.raised));
                mesh.limit_serial_work(serial_limit);
                // Only process 0 need have been asked for statistics.
                mesh.dataflow_counts = mesh.any(counts_dataflows).then(Vec::new);
                if traced {
                    mesh.start_trace();
                }
                work(&mut mesh);
                drop(mesh);
                while worker.has_dataflows() && !shared.raised.load(Ordering::Relaxed) {
                    worker.step_or_park(None);
                }
            }));
            if let Err(panic) = run {
                shared.raise(failure(worker.index(), panic.as_ref()));
                // Dropped in a panic, timely's queues do not tell the peers that all went well.
                std::panic::resume_unwind(Box::new(CalledOff));
            }
        })
    }

    /// Connects to the other processes, and starts the heartbeats.
    fn links(&self, alarm: &Arc<Alarm>) -> Result<Links> {
        if self.process_count() == 1 {
            return Ok(Vec::new());
        }
        let mut cluster = Self { facts: Vec::new(), ..self.clone() }
            .requiring("its build", build::description())
            .requiring("the number of processes (${processes})", self.process_count())
            .requiring("the number of threads (${threads})", self.threads)
            .requiring("whether it is audited or writes a report", self.traced)
            .requiring(setting("peer_timeout"), self.peer_timeout.as_secs_f64());
        cluster.facts.extend_from_slice(&self.facts);
        let (mut links, mut heartbeats) = (Vec::new(), Vec::new());
        for (peer, connections) in connect::connect(&cluster)?.into_iter().enumerate() {
            let [Some(data), Some(heartbeat)] = connections else {
                links.push(None);
                continue;
            };
            let heartbeat = Heartbeat::new(self.name_of(peer), heartbeat).map_err(unusable)?;
            links.push(Some(Link::new(data, Arc::clone(&heartbeat), alarm).map_err(unusable)?));
            heartbeats.push(heartbeat);
        }
        alarm.register_peers(self.name_of(self.process), heartbeats);
        let (timeout, shared) = (self.peer_timeout, Arc::clone(alarm));
        start_thread(move || shared.send_heartbeats(timeout))?;
        Ok(links)
    }

    fn channels(&self, links: Links) -> Result<Channels> {
        if links.is_empty() {
            let built = match (self.threads, self.zerocopy) {
                (1, _) => CommunicationConfig::Thread.try_build(),
                (threads, false) => CommunicationConfig::Process(threads).try_build(),
                (threads, true) => {
                    CommunicationConfig::ProcessBinary(threads).try_build_with(threads::quiet_hooks())
                }
            };
            return built.map_err(Error::other);
        }
        let hooks = threads::quiet_hooks();
        let inner =
            if self.zerocopy { ProcessBuilder::new_bytes_vector } else { ProcessBuilder::new_typed_vector };
        let inner = inner(self.threads, hooks.refill.clone(), None);
        let (builders, guard) =
            initialize_networking_from_sockets(inner, links, self.process, self.threads, hooks).map_err(
                |cause| match cause.kind() {
                    ErrorKind::WouldBlock | ErrorKind::OutOfMemory => Error::no_threads(&cause),
                    _ => unusable(cause),
                },
            )?;
        Ok((builders.into_iter().map(AllocatorBuilder::Tcp).collect(), Box::new(guard)))
    }
}

fn unusable(cause: io::Error) -> Error {
    Error::local(format!("cannot set up the connections ({cause})"))
}

fn lost_peer() -> Error {
    Error::other("lost another process").mend("see what it printed")
}

fn failure(worker: usize, panic: &(dyn Any + Send)) -> Error {
    let message =
        panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
    match message {
        Some("MergeQueue poisoned.") => lost_peer(),
        message => Error::local(format!("worker {worker} failed: {}", message.unwrap_or("no reason given"))),
    }
}
