//! Calls a run off when one of its threads or peers fails, so that nobody waits forever.

use std::net::{Shutdown, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::Thread;
use std::time::Duration;

use tidegraph_io::common::setting;
use tidegraph_io::phrase;

use super::heartbeat::{BEATS, Heart};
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
    hearts: Vec<Arc<Heart>>,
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
    pub fn enlist(&self) {
        self.state().workers.push(std::thread::current());
    }

    /// The socket will be closed by the alarm, which tells the peer.
    pub fn guard(&self, socket: TcpStream) {
        self.state().sockets.push(socket);
    }

    /// For a failure of this process.
    pub fn raise(&self, cause: Error) {
        let told = Error::other(phrase![format!("lost {} (", self.state().name), cause.phrase(), ")"]);
        self.sound(cause, &told);
    }

    /// For the loss of another. The others hear the same words, so that all name the one that went first.
    pub fn report_loss(&self, loss: &Error) {
        self.sound(loss.clone(), loss);
    }

    fn sound(&self, cause: Error, told: &Error) {
        let mut state = self.state();
        state.cause.get_or_insert(cause);
        for heart in state.hearts.drain(..) {
            heart.say_last_words(told);
        }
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

    /// The peers will hear why the alarm was raised.
    pub fn introduce(&self, name: String, hearts: Vec<Arc<Heart>>) {
        let mut state = self.state();
        state.name = name;
        state.hearts = hearts;
    }

    /// Beats until the run has ended.
    pub fn keep_beating(&self, timeout: Duration) {
        let hearts = self.state().hearts.clone();
        loop {
            for heart in &hearts {
                heart.beat();
            }
            if self.ends_within(timeout / BEATS) {
                return;
            }
            if let Some(heart) = hearts.iter().find(|heart| heart.has_stopped()) {
                return self.report_loss(
                    &Error::other(format!(
                        "lost {}, which was silent for {} s",
                        heart.peer,
                        timeout.as_secs_f64()
                    ))
                    .mend(phrase!["check it and the network, or raise ", setting("peer_timeout")]),
                );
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
