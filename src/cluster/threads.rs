//! The worker threads, and what is heard of panics on them and on timely's.
//!
//! timely's own start leaves the first threads waiting forever for one that cannot be had, hence this one.

use std::cell::Cell;
use std::sync::{Arc, Once, mpsc};
use std::thread::{self, JoinHandle};

use timely::communication::allocator::Thread;
use timely::communication::{Allocator, AllocatorBuilder, Hooks};

use crate::{Error, Result};

thread_local!(static IS_OURS: Cell<bool> = const { Cell::new(false) });

/// Has [`quiet_expected_panics`] apply to this thread.
pub(super) fn mark_as_ours() {
    IS_OURS.set(true);
}

/// Threads that wait to be given their channels. If this is dropped first, they end without having touched timely.
pub(super) struct Waiting(Vec<mpsc::Sender<AllocatorBuilder>>);

/// Starts all of so many threads, or none that will do any `work`.
pub(super) fn start(
    count: usize,
    work: Arc<dyn Fn(Allocator) + Send + Sync>,
) -> Result<(Waiting, Vec<JoinHandle<()>>)> {
    quiet_expected_panics();
    let (mut senders, mut handles) = (Vec::new(), Vec::new());
    for index in 0..count {
        let (work, (sender, builder)) = (Arc::clone(&work), mpsc::channel());
        let started = thread::Builder::new().name(format!("timely:work-{index}")).spawn(move || {
            mark_as_ours();
            match builder.recv() {
                Ok(AllocatorBuilder::Thread(_)) => work(Allocator::Thread(Thread::default())),
                Ok(AllocatorBuilder::Process(builder)) => work(Allocator::Process(builder.build())),
                Ok(AllocatorBuilder::Tcp(builder)) => work(Allocator::Tcp(builder.build())),
                Err(mpsc::RecvError) => {}
            }
        });
        handles.push(started.map_err(|cause| Error::no_threads(&cause))?);
        senders.push(sender);
    }
    Ok((Waiting(senders), handles))
}

impl Waiting {
    pub fn release(self, builders: Vec<AllocatorBuilder>) {
        for (thread, builder) in self.0.into_iter().zip(builders) {
            // A thread that has gone is missed by the others.
            let _ = thread.send(builder);
        }
    }
}

/// Keeps from the program's panic hook the panics that a run reports as errors. The hook gets all others as before.
///
/// timely's queues of bytes pass a failure on by panicking, and the parquet crate panics on some damaged files.
fn quiet_expected_panics() {
    static INSTALLED: Once = Once::new();
    // A thread that is unwinding may not change the hook.
    if !thread::panicking() {
        INSTALLED.call_once(|| {
            let usual = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                let file = panic.location().map_or("", |place| place.file());
                let is_expected = file.contains("timely_communication") || file.contains("parquet-");
                if !(is_expected && IS_OURS.get()) {
                    usual(panic);
                }
            }));
        });
    }
}

/// timely's hooks for a run whose messages are serialized.
pub(super) fn quiet_hooks() -> Hooks {
    // It is the first thing that a network thread calls.
    let log_fn = Arc::new(|_| {
        mark_as_ours();
        None
    });
    let mut hooks = Hooks { log_fn, ..Hooks::default() };
    // timely would keep as many buffers for each peer as it has ever had in flight.
    hooks.refill.limit = Some(1);
    hooks
}
