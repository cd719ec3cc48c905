//! Notices a peer that has frozen or is cut off, which TCP alone would never tell.
//!
//! The beats have a thread and connections of their own, so neither a long computation nor a full queue of
//! messages delays them. A process that gives up says why on them, so that all name the first failure.

use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::Error;

/// The beats in one timeout. Silence is counted in beats and not by the clock, so that processes that were
/// all suspended together go on.
pub(super) const BEATS: u32 = 8;
const BEAT: u8 = 1;
/// The rest of the connection after this byte is a message.
const FAILURE: u8 = 0;
/// How long a failure message may trail the end of the data connection.
const FAILURE_WAIT: Duration = Duration::from_millis(500);

/// The heartbeat connection to one peer.
pub(super) struct Heartbeat {
    pub peer: String,
    stream: TcpStream,
    received: Mutex<Received>,
}

#[derive(Default)]
struct Received {
    /// The beats since anything was received.
    silent: u32,
    message: Option<Vec<u8>>,
    has_ended: bool,
}

impl Heartbeat {
    pub fn new(peer: String, stream: TcpStream) -> std::io::Result<Arc<Self>> {
        stream.set_nonblocking(true)?;
        Ok(Arc::new(Self { peer, stream, received: Mutex::default() }))
    }

    /// Reads what has arrived, without waiting.
    fn receive(&self) -> MutexGuard<'_, Received> {
        let mut received = self.received.lock().unwrap_or_else(PoisonError::into_inner);
        let mut bytes = Vec::new();
        let outcome = (&self.stream).read_to_end(&mut bytes);
        received.has_ended |= !outcome.is_err_and(|cause| cause.kind() == ErrorKind::WouldBlock);
        for byte in bytes {
            received.silent = 0;
            match &mut received.message {
                Some(message) => message.push(byte),
                None if byte == FAILURE => received.message = Some(Vec::new()),
                None => {}
            }
        }
        received
    }

    pub fn beat(&self) {
        // A peer is judged by what is heard from it, not by what can be sent to it.
        let _ = (&self.stream).write(&[BEAT]);
    }

    /// Whether the peer has been silent for a whole timeout. Call it once for each beat. A peer that has closed this
    /// connection has finished, or its data connection will tell that it died.
    pub fn has_stopped(&self) -> bool {
        let mut received = self.receive();
        received.silent += 1;
        !received.has_ended && received.silent >= BEATS
    }

    pub fn send_failure(&self, failure: &Error) {
        let message = serde_json::to_vec(failure).expect("plain data");
        // Closing a socket with unread beats would reset it, and the message could be lost.
        drop(self.receive());
        let _ = (&self.stream).write_all(&[&[FAILURE], message.as_slice()].concat());
        let _ = self.stream.shutdown(Shutdown::Write);
    }

    /// Why a peer that has left did so, if it could say.
    pub fn peer_failure(&self) -> Option<Error> {
        let since = Instant::now();
        while !self.receive().has_ended && since.elapsed() < FAILURE_WAIT {
            std::thread::sleep(Duration::from_millis(1));
        }
        let mut message = self.receive().message.clone()?;
        message.retain(|&byte| byte != BEAT);
        serde_json::from_slice(&message).ok()
    }
}
