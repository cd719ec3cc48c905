//! Where the workers run: threads of this process, and other processes.

mod alarm;
pub(crate) mod build;
mod connect;
mod execute;
mod handshake;
mod heartbeat;
mod hostfile;
mod link;
pub(crate) mod spawn;
mod threads;

use std::net::TcpListener;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use sha2::{Digest, Sha256};
use tidegraph_dataflows::pregel::Wire;
use tidegraph_io::common::{Cancel, Phrase, Result};

/// The workers of a run. The default is one thread for each core of this machine.
///
/// With several processes, each runs a copy of one executable with its own index, and makes the same calls in the same
/// order. They refuse each other if their builds, questions or inputs differ. If the environment variable
/// `TIDEGRAPH_CLUSTER_SECRET` is set, they prove to each other that they know it. Traffic is not encrypted.
#[derive(Clone, Debug)]
#[must_use]
pub struct Cluster {
    pub(crate) threads: usize,
    pub(crate) process: usize,
    /// One for each process; empty if this is the only one.
    addresses: Vec<String>,
    /// This process's address, where it is bound already.
    listener: Option<Arc<TcpListener>>,
    /// The processes that this one has started.
    children: spawn::Watch,
    connect_timeout: Duration,
    peer_timeout: Duration,
    /// Whether connections are reported as they are made.
    pub(crate) report: bool,
    /// Whether messages between threads are serialized too.
    pub(crate) zerocopy: bool,
    pub(crate) wire: Wire,
    /// The most edges that `auto` may finish on one worker.
    pub(crate) serial_threshold: Option<u64>,
    pub(crate) cancel: Option<Cancel>,
    /// Whether the workers record every superstep.
    pub(crate) traced: bool,
    /// Whether they count what happens inside differential dataflows, as they also do when traced.
    pub(crate) counts_dataflows: bool,
    /// What all processes must have in common, as pairs of subject and value.
    facts: Vec<(Phrase, String)>,
}

impl Default for Cluster {
    fn default() -> Self {
        Self::threads(std::thread::available_parallelism().map_or(1, usize::from))
    }
}

impl Cluster {
    /// This many worker threads in each process; at least one.
    pub fn threads(threads: usize) -> Self {
        Self {
            threads: threads.max(1),
            process: 0,
            addresses: Vec::new(),
            listener: None,
            children: spawn::Watch::default(),
            connect_timeout: Duration::from_secs(60),
            peer_timeout: Duration::from_secs(30),
            report: false,
            zerocopy: false,
            wire: Wire::Auto,
            serial_threshold: None,
            cancel: None,
            traced: false,
            counts_dataflows: false,
            facts: Vec::new(),
        }
    }

    /// Makes this the process numbered `index`, from 0, among processes at these `host:port` addresses.
    pub fn processes(self, index: usize, addresses: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { process: index, addresses: addresses.into_iter().map(Into::into).collect(), ..self }
    }

    /// The same at the addresses in a hostfile, or without one at timely's ports of this machine.
    pub(crate) fn listed_in(self, hostfile: Option<&Path>, index: usize, processes: usize) -> Result<Self> {
        const FIRST_PORT: usize = 2101;
        let addresses = match hostfile {
            Some(path) => hostfile::read(path, processes)?,
            None => (0..processes).map(|index| format!("127.0.0.1:{}", FIRST_PORT + index)).collect(),
        };
        Ok(self.processes(index, addresses))
    }

    /// How long to wait for the other processes. The default is a minute.
    pub fn connect_timeout(self, connect_timeout: Duration) -> Self {
        Self { connect_timeout, ..self }
    }

    /// How long another process may be frozen or cut off before the run fails. The default is 30 seconds.
    pub fn peer_timeout(self, peer_timeout: Duration) -> Self {
        Self { peer_timeout, ..self }
    }

    /// How messages are encoded between processes.
    pub fn wire(self, wire: Wire) -> Self {
        Self { wire, ..self }
    }

    /// The most edges that an `Auto` algorithm may finish on a single worker. Whatever this says, they must fit in
    /// a quarter of the memory that is free for process 0.
    pub fn serial_threshold(self, edges: u64) -> Self {
        Self { serial_threshold: Some(edges), ..self }
    }

    /// Whether some processes were started apart from this one, and so may see other files at the same paths.
    pub(crate) fn may_read_other_files(&self) -> bool {
        self.process_count() > 1 && self.listener.is_none()
    }

    pub(crate) fn process_count(&self) -> usize {
        self.addresses.len().max(1)
    }

    fn name_of(&self, process: usize) -> String {
        format!("process {process} at {}", self.addresses[process])
    }

    /// Refuses to join a process whose `subject` has another value.
    pub(crate) fn requiring(mut self, subject: impl Into<Phrase>, value: impl ToString) -> Self {
        const LONGEST: usize = 4096;
        let mut value = value.to_string();
        if value.len() > LONGEST {
            value = format!("{} bytes with digest {}", value.len(), build::hex(&Sha256::digest(&value)));
        }
        self.facts.push((subject.into(), value));
        self
    }
}
