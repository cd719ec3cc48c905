//! Notices a peer that has frozen or is cut off, which TCP alone would never tell.
//!
//! The beats have a thread and connections of their own, so neither a long computation nor a full queue of
//! messages delays them.

use std::io::{ErrorKind, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use super::alarm::Alarm;
use crate::Error;

/// The beats in one timeout. Silence is counted in beats and not by the clock, so that processes that were
/// all suspended together go on.
const BEATS: u32 = 8;

struct Peer {
    name: String,
    stream: TcpStream,
    /// The beats since it was last heard.
    silent: u32,
}

impl Peer {
    /// Takes in the beats that have come, and tells whether the connection is still open.
    fn listen(&mut self) -> bool {
        match self.stream.read(&mut [0; 256]) {
            Ok(bytes) => {
                self.silent = 0;
                bytes > 0
            }
            Err(cause) => {
                self.silent += 1;
                cause.kind() != ErrorKind::ConnectionReset
            }
        }
    }
}

/// Beats until the run has ended. Each peer comes with its name.
pub(super) fn keep(peers: Vec<(String, TcpStream)>, timeout: Duration, alarm: &Alarm) {
    let mut peers: Vec<_> =
        peers.into_iter().map(|(name, stream)| Peer { name, stream, silent: 0 }).collect();
    peers.retain(|peer| peer.stream.set_nonblocking(true).is_ok());
    loop {
        for peer in &mut peers {
            // A peer is judged by what is heard from it, not by what can be sent to it.
            let _ = peer.stream.write(&[1]);
        }
        if alarm.ends_within(timeout / BEATS) {
            return;
        }
        // A peer that has closed this connection has finished, or its data connection will tell that it died.
        peers.retain_mut(Peer::listen);
        if let Some(Peer { name, .. }) = peers.iter().find(|peer| peer.silent >= BEATS - 1) {
            alarm.raise(Error::other(format!(
                "lost {name}, which was silent for {} s; check it and the network, or raise --peer-timeout",
                timeout.as_secs_f64()
            )));
            return;
        }
    }
}
