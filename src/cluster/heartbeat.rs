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
const LAST_WORDS: u8 = 0;
/// How long last words may trail the end of the data connection.
const PATIENCE: Duration = Duration::from_millis(500);

/// The heartbeat connection to one peer.
pub(super) struct Heart {
    pub peer: String,
    stream: TcpStream,
    heard: Mutex<Heard>,
}

#[derive(Default)]
struct Heard {
    /// The beats since the last sound.
    silent: u32,
    words: Option<Vec<u8>>,
    has_ended: bool,
}

impl Heart {
    pub fn new(peer: String, stream: TcpStream) -> std::io::Result<Arc<Self>> {
        stream.set_nonblocking(true)?;
        Ok(Arc::new(Self { peer, stream, heard: Mutex::default() }))
    }

    /// Takes in all that has come.
    fn listen(&self) -> MutexGuard<'_, Heard> {
        let mut heard = self.heard.lock().unwrap_or_else(PoisonError::into_inner);
        let mut bytes = Vec::new();
        let outcome = (&self.stream).read_to_end(&mut bytes);
        heard.has_ended |= !outcome.is_err_and(|cause| cause.kind() == ErrorKind::WouldBlock);
        for byte in bytes {
            heard.silent = 0;
            match &mut heard.words {
                Some(words) => words.push(byte),
                None if byte == LAST_WORDS => heard.words = Some(Vec::new()),
                None => {}
            }
        }
        heard
    }

    pub fn beat(&self) {
        // A peer is judged by what is heard from it, not by what can be sent to it.
        let _ = (&self.stream).write(&[BEAT]);
    }

    /// Call it once for each beat. A peer that has closed this connection has finished, or its data connection will
    /// tell that it died.
    pub fn has_stopped(&self) -> bool {
        let mut heard = self.listen();
        heard.silent += 1;
        !heard.has_ended && heard.silent >= BEATS
    }

    pub fn say_last_words(&self, failure: &Error) {
        let message = serde_json::to_vec(failure).expect("plain data");
        // Closing a socket with unread beats would reset it, and the words could be lost.
        drop(self.listen());
        let _ = (&self.stream).write_all(&[&[LAST_WORDS], message.as_slice()].concat());
        let _ = self.stream.shutdown(Shutdown::Write);
    }

    /// Why a peer that has left did so, if it could say.
    pub fn last_words(&self) -> Option<Error> {
        let since = Instant::now();
        while !self.listen().has_ended && since.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
        let mut message = self.listen().words.clone()?;
        message.retain(|&byte| byte != BEAT);
        serde_json::from_slice(&message).ok()
    }
}
