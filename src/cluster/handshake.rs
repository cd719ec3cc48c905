//! What two processes tell each other before they trust a connection.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde::{Deserialize, Serialize};

const GREETING: &[u8; 16] = b"tidegraph peer 1";
const LONGEST_HELLO: usize = 1 << 20;
/// How long a connection may stay silent before it is taken for a stray.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Hello {
    pub process: usize,
    pub facts: Vec<(String, String)>,
}

impl Hello {
    /// The first thing that the two processes do not have in common.
    pub fn difference(&self, peer: &Self) -> Option<String> {
        let value = |hello: &Self, subject: &str| {
            hello
                .facts
                .iter()
                .find(|fact| fact.0 == subject)
                .map_or("not given".to_owned(), |fact| fact.1.clone())
        };
        self.facts.iter().chain(&peer.facts).find_map(|(subject, _)| {
            let (here, there) = (value(self, subject), value(peer, subject));
            (here != there).then(|| {
                format!(
                    "process {} differs in {subject}: {there} there, {here} here; \
                     give every process the same build, input and arguments, apart from -p",
                    peer.process
                )
            })
        })
    }
}

/// Swaps hellos. An error means that the other end is not a tidegraph process.
pub(super) fn shake(stream: &mut TcpStream, own: &Hello) -> io::Result<Hello> {
    stream.set_nonblocking(false)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.write_all(GREETING)?;
    if read_array(stream)? != *GREETING {
        return Err(io::Error::other("it is not a tidegraph process"));
    }
    let hello = serde_json::to_vec(own)?;
    stream.write_all(&[&(hello.len() as u32).to_le_bytes(), hello.as_slice()].concat())?;
    let length = u32::from_le_bytes(read_array(stream)?) as usize;
    let mut hello = vec![0; length.min(LONGEST_HELLO)];
    stream.read_exact(&mut hello)?;
    stream.set_read_timeout(None)?;
    Ok(serde_json::from_slice(&hello)?)
}

fn read_array<const N: usize>(stream: &mut TcpStream) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes)?;
    Ok(bytes)
}
