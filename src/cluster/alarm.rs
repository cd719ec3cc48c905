//! Calls a run off when one of its threads or peers fails, so that nobody waits forever.

use std::net::{Shutdown, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::Thread;
use std::time::Duration;

use tidegraph_io::files::remove_called_off_files;
use tidegraph_io::phrase;

use super::heartbeat::{BEATS, Heartbeat};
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
    heartbeats: Vec<Arc<Heartbeat>>,
    /// What the others call this process.
    name: String,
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
    pub fn register_worker(&self) {
        self.state().workers.push(std::thread::current());
    }

    /// The socket will be closed by the alarm, which tells the peer.
    pub fn register_socket(&self, socket: TcpStream) {
        self.state().sockets.push(socket);
    }

    /// Ends the run for a failure of this process, and tells the peers that it is lost.
    pub fn raise(&self, cause: Error) {
        let told = Error::other(phrase![format!("lost {} (", self.state().name), cause.phrase(), ")"]);
        self.abort(cause, &told);
    }

    /// Ends the run for the loss of a peer. The others get the same message, so that all name the first to fail.
    pub fn report_loss(&self, loss: &Error) {
        self.abort(loss.clone(), loss);
    }

    fn abort(&self, cause: Error, told: &Error) {
        let mut state = self.state();
        state.cause.get_or_insert(cause);
        for heartbeat in state.heartbeats.drain(..) {
            heartbeat.send_failure(told);
        }
        self.raised.store(true, Ordering::SeqCst);
        for worker in &state.workers {
            worker.unpark();
        }
        for socket in state.sockets.drain(..) {
            let _ = socket.shutdown(Shutdown::Both);
        }
        // Before the run returns: its caller may exit while a worker is still unpacking an archive.
        remove_called_off_files();
        self.changed.notify_all();
    }

    /// Says that every thread of the run has ended.
    pub fn finish(&self) {
        self.state().finished = true;
        self.changed.notify_all();
    }

    /// Keeps this process's name, and the connections on which its peers are told of a failure.
    pub fn register_peers(&self, name: String, heartbeats: Vec<Arc<Heartbeat>>) {
        let mut state = self.state();
        state.name = name;
        state.heartbeats = heartbeats;
    }

    /// Sends heartbeats until the run has ended, and ends it if a peer is silent for `timeout`.
    pub fn send_heartbeats(&self, timeout: Duration) {
        let heartbeats = self.state().heartbeats.clone();
        loop {
            for heartbeat in &heartbeats {
                heartbeat.beat();
            }
            if self.ends_within(timeout / BEATS) {
                return;
            }
            if let Some(heartbeat) = heartbeats.iter().find(|heartbeat| heartbeat.has_stopped()) {
                let cause =
                    format!("lost {}, which was silent for {} s", heartbeat.peer, timeout.as_secs_f64());
                let loss = Error::other(cause).mend("check it and the network, or raise ${peer_timeout}");
                return self.report_loss(&loss);
            }
        }
    }

    /// Waits this long at most, and tells whether the run has ended.
    fn ends_within(&self, time: Duration) -> bool {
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
