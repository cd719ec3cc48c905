//! What two processes tell each other before they trust a connection.
//!
//! Each sends a random challenge, and proves that it knows the secret by an HMAC of its role and both challenges.
//! The dialer goes first, so a stranger who dials learns nothing to guess from. Only then is anything decoded.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use hmac::{Hmac, KeyInit, Mac};
use serde::{Deserialize, Serialize};
use sha2::Sha256;
use tidegraph_io::common::Phrase;
use tidegraph_io::phrase;

use crate::Error;

pub(super) const SECRET: &str = "TIDEGRAPH_CLUSTER_SECRET";
const GREETING: &[u8; 16] = b"tidegraph peer 1";
const LONGEST_HELLO: usize = 1 << 20;
/// How long a connection may stay silent before it is taken for a stray.
const READ_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Dialer,
    Listener,
}

/// Two processes have one connection of each kind.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Purpose {
    Data,
    Heartbeat,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Hello {
    pub process: usize,
    /// Only the dialer's counts.
    pub purpose: Purpose,
    /// Pairs of subject and value. They are plain texts, so that any two releases can tell that they differ.
    pub facts: Vec<(String, String)>,
    /// The same subjects, for messages.
    #[serde(default)]
    pub subjects: Vec<Phrase>,
}

impl Hello {
    pub fn new(process: usize, facts: &[(Phrase, String)]) -> Self {
        let subjects = facts.iter().map(|(subject, _)| subject.clone()).collect();
        let facts = facts.iter().map(|(subject, value)| (subject.to_string(), value.clone())).collect();
        Self { process, purpose: Purpose::Data, facts, subjects }
    }

    /// The first thing that the two processes do not have in common.
    pub fn difference(&self, peer: &Self) -> Option<Error> {
        let mut subjects = self.subjects.iter().chain(&peer.subjects);
        let subject = subjects.find(|subject| self.value(subject) != peer.value(subject))?;
        let [there, here] = narrowed([peer.value(subject), self.value(subject)]);
        let values = format!(": {there} there, {here} here");
        let cause = phrase![format!("process {} differs in ", peer.process), subject.clone(), values];
        let mend = "give every process the same build, input and arguments, apart from ${process}";
        Some(Error::input(cause).mend(mend))
    }

    fn value(&self, subject: &Phrase) -> &str {
        let subject = subject.to_string();
        self.facts.iter().find(|fact| fact.0 == subject).map_or("not given", |fact| &fact.1)
    }
}

/// Of two long lists, the first items that differ.
fn narrowed([a, b]: [&str; 2]) -> [&str; 2] {
    const LONG: usize = 120;
    match a.split(", ").zip(b.split(", ")).find(|(a, b)| a != b) {
        Some(items) if a.len().min(b.len()) > LONG => items.into(),
        _ => [a, b],
    }
}

/// Empty if none is set.
pub(super) fn secret() -> Vec<u8> {
    std::env::var_os(SECRET).unwrap_or_default().into_encoded_bytes()
}

/// Swaps hellos. `PermissionDenied` means that the secrets differ, and any other error that the other end is
/// not a tidegraph process.
pub(super) fn handshake(stream: &mut TcpStream, role: Role, own: &Hello) -> io::Result<Hello> {
    stream.set_nonblocking(false)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(READ_TIMEOUT))?;
    stream.write_all(GREETING)?;
    if read_array(stream)? != *GREETING {
        return Err(io::Error::other("it is not a tidegraph process"));
    }
    authenticate(stream, role)?;
    let hello = serde_json::to_vec(own)?;
    stream.write_all(&[&(hello.len() as u32).to_le_bytes(), hello.as_slice()].concat())?;
    let length = u32::from_le_bytes(read_array(stream)?) as usize;
    let mut hello = vec![0; length.min(LONGEST_HELLO)];
    stream.read_exact(&mut hello)?;
    stream.set_read_timeout(None)?;
    Ok(serde_json::from_slice(&hello)?)
}

fn authenticate(stream: &mut TcpStream, role: Role) -> io::Result<()> {
    let mut own = [0; 32];
    getrandom::fill(&mut own).map_err(io::Error::other)?;
    stream.write_all(&own)?;
    let other: [u8; 32] = read_array(stream)?;
    // Both ends put the dialer's challenge first. The fresh challenges keep a proof from being replayed, and
    // the role keeps it from being sent back as the other end's.
    let challenges = if role == Role::Dialer { [own, other] } else { [other, own] };
    let proof = |of: Role| {
        let mac = Hmac::<Sha256>::new_from_slice(&secret()).expect("a key of any length");
        mac.chain_update([of as u8]).chain_update(challenges.as_flattened())
    };
    let is_known = if role == Role::Dialer {
        stream.write_all(&proof(Role::Dialer).finalize().into_bytes())?;
        proof(Role::Listener).verify_slice(&read_array::<32>(stream)?).is_ok()
    } else {
        let is_known = proof(Role::Dialer).verify_slice(&read_array::<32>(stream)?).is_ok();
        // A dialer with another secret gets zeros: it learns only that it was refused.
        let reply: [u8; 32] =
            if is_known { proof(Role::Listener).finalize().into_bytes().into() } else { [0; 32] };
        stream.write_all(&reply)?;
        is_known
    };
    if is_known { Ok(()) } else { Err(io::ErrorKind::PermissionDenied.into()) }
}

fn read_array<const N: usize>(stream: &mut TcpStream) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes)?;
    Ok(bytes)
}
