//! Calls a run off when one of its threads or peers fails, so that nobody waits forever.

use std::net::{Shutdown, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::Thread;
use std::time::Duration;

use crate::Error;

#[derive(Default)]
pub(super) struct Alarm {
    pub raised: Arc<AtomicBool>,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// The first failure; later ones are its consequences.
    cause: Option<Error>,
    finished: bool,
    workers: Vec<Thread>,
    sockets: Vec<TcpStream>,
}

impl State {
    fn is_running(&self) -> bool {
        !self.finished && self.cause.is_none()
    }
}

impl Alarm {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The calling thread will be woken by the alarm.
    pub fn enlist(&self) {
        self.state().workers.push(std::thread::current());
    }

    /// The socket will be closed by the alarm, which tells the peer.
    pub fn guard(&self, socket: TcpStream) {
        self.state().sockets.push(socket);
    }

    pub fn raise(&self, cause: Error) {
        let mut state = self.state();
        state.cause.get_or_insert(cause);
        self.raised.store(true, Ordering::SeqCst);
        for worker in &state.workers {
            worker.unpark();
        }
        for socket in state.sockets.drain(..) {
            let _ = socket.shutdown(Shutdown::Both);
        }
        self.changed.notify_all();
    }

    /// Says that every thread of the run has ended.
    pub fn finish(&self) {
        self.state().finished = true;
        self.changed.notify_all();
    }

    /// Waits this long at most, and tells whether the run has ended.
    pub fn ends_within(&self, time: Duration) -> bool {
        let waited = self.changed.wait_timeout_while(self.state(), time, |state| state.is_running());
        !waited.unwrap_or_else(PoisonError::into_inner).0.is_running()
    }

    /// Waits for the run to end. After a failure, a worker deep in a computation is left behind; it
    /// unwinds at its next barrier.
    pub fn outcome(&self) -> Result<(), Error> {
        let running = |state: &mut State| state.is_running();
        let state = self.changed.wait_while(self.state(), running).unwrap_or_else(PoisonError::into_inner);
        state.cause.clone().map_or(Ok(()), Err)
    }
}
