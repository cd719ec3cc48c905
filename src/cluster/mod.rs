//! Where the workers run: threads of this process, and other processes.

mod alarm;
mod connect;
mod execute;
mod flags;
mod handshake;
mod hostfile;
mod link;
pub(crate) mod spawn;

use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use flags::ClusterFlags;
use tidegraph_dataflows::pregel::Wire;

/// The workers of a run. The default is one thread for each core of this machine.
///
/// With several processes, each runs the same program with its own index.
#[derive(Clone, Debug)]
pub struct Cluster {
    pub(crate) threads: usize,
    pub(crate) process: usize,
    /// One for each process; empty if this is the only one.
    addresses: Vec<String>,
    /// This process's address, where it is bound already.
    listener: Option<Arc<TcpListener>>,
    connect_timeout: Duration,
    report: bool,
    zerocopy: bool,
    wire: Wire,
    /// What all processes must have in common, as pairs of subject and value.
    facts: Vec<(String, String)>,
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

impl Default for Cluster {
    fn default() -> Self {
        Self::threads(cores())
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
            connect_timeout: Duration::from_secs(60),
            report: false,
            zerocopy: false,
            wire: Wire::Auto,
            facts: Vec::new(),
        }
    }

    /// Makes this the process numbered `index`, from 0, among processes at these `host:port` addresses.
    #[must_use]
    pub fn processes(self, index: usize, addresses: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { process: index, addresses: addresses.into_iter().map(Into::into).collect(), ..self }
    }

    /// How long to wait for the other processes. The default is a minute.
    #[must_use]
    pub fn connect_timeout(self, connect_timeout: Duration) -> Self {
        Self { connect_timeout, ..self }
    }

    /// How messages are encoded between processes.
    #[must_use]
    pub fn wire(self, wire: Wire) -> Self {
        Self { wire, ..self }
    }

    pub(crate) fn process_count(&self) -> usize {
        self.addresses.len().max(1)
    }

    /// Refuses to join a process whose `subject` has another value.
    pub(crate) fn requiring(mut self, subject: impl Into<String>, value: impl ToString) -> Self {
        self.facts.push((subject.into(), value.to_string()));
        self
    }
}
