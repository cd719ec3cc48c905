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

/// Beats until the run has ended. Each peer comes with its name.
pub(super) fn keep(peers: Vec<(String, TcpStream)>, timeout: Duration, alarm: &Alarm) {
    let mut peers: Vec<_> = peers.into_iter().map(|(name, stream)| (name, stream, 0)).collect();
    peers.retain(|(_, stream, _)| stream.set_nonblocking(true).is_ok());
    loop {
        peers.iter_mut().for_each(|(_, stream, _)| _ = stream.write(&[1]));
        if alarm.ends_within(timeout / BEATS) {
            return;
        }
        // A peer that has closed this connection has finished, or its data connection will tell that it died.
        peers.retain_mut(|(_, stream, silent)| {
            let heard = stream.read(&mut [0; 256]);
            *silent = if heard.is_ok() { 0 } else { *silent + 1 };
            heard.map_or_else(|cause| cause.kind() != ErrorKind::ConnectionReset, |bytes| bytes > 0)
        });
        if let Some((name, ..)) = peers.iter().find(|peer| peer.2 >= BEATS - 1) {
            return alarm.raise(Error::other(format!(
                "lost {name}, which was silent for {} s; check it and the network, or raise --peer-timeout",
                timeout.as_secs_f64()
            )));
        }
    }
}
