//! Opens the connections to every other process, in whatever order they start.
//!
//! timely's own set-up prints to standard output, sleeps whole seconds and waits forever, hence this one.

use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::{Arc, Weak, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use tidegraph_io::common::{Cancel, say, setting, start_thread};
use tidegraph_io::phrase;

use super::Cluster;
use super::handshake::{Hello, Purpose, Role, SECRET, handshake, secret};
use crate::{Error, Phrase, Result};

/// After a mismatch, how long to stay so that the remaining processes hear of it too.
const MISMATCH_WAIT: Duration = Duration::from_secs(2);
/// How often the processes that have joined are looked at, to see whether they are still there.
const PEER_CHECK_INTERVAL: Duration = Duration::from_millis(100);

/// A connection for each purpose. A process has none with itself.
pub(super) type Connections = [Option<TcpStream>; 2];

enum Event {
    Met(Hello, TcpStream),
    /// The process that was dialed at this address has another secret.
    RefusedBy(String),
    /// Someone with another secret dialed from this address. It may be a stranger, so the wait goes on.
    Refused(String),
}

struct Joining<'a> {
    cluster: &'a Cluster,
    hello: Arc<Hello>,
    peers: Vec<Connections>,
    deadline: Instant,
    failure: Option<Error>,
    refused: Option<String>,
}

/// Connects to every other process. Each dials those of a lower index, and accepts the others.
pub(super) fn connect(cluster: &Cluster) -> Result<Vec<Connections>> {
    let listeners = listen(cluster)?;
    let hello = Arc::new(Hello::new(cluster.process, &cluster.facts));
    let (report, events) = mpsc::channel();
    for address in &cluster.addresses[..cluster.process] {
        let address = address.clone();
        let hello = Arc::downgrade(&hello);
        let report = report.clone();
        start_thread(move || {
            for purpose in [Purpose::Data, Purpose::Heartbeat] {
                let Some(event) = dial(&address, purpose, &hello) else { return };
                if report.send(event).is_err() {
                    return;
                }
            }
        })?;
    }

    let peers = cluster.addresses.iter().map(|_| [None, None]).collect();
    let deadline = Instant::now() + cluster.connect_timeout;
    let mut joining = Joining { cluster, hello, peers, deadline, failure: None, refused: None };
    let mut last_check = Instant::now();
    while let Some(absent) = joining.absent() {
        if Instant::now() > joining.deadline {
            return Err(joining.give_up(absent));
        }
        if cluster.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            return Err(Error::cancelled());
        }
        if last_check.elapsed() > PEER_CHECK_INTERVAL {
            joining.check_peers()?;
            last_check = Instant::now();
        }
        for (stream, from) in listeners.iter().filter_map(|listener| listener.accept().ok()) {
            let (hello, report) = (Hello::clone(&joining.hello), report.clone());
            let greet = Arc::new(move || {
                if let Some(event) = answer(&stream, from.ip().to_string(), &hello) {
                    // Nobody listens once `connect` has returned.
                    let _ = report.send(event);
                }
            });
            // On a thread of its own, a silent stranger holds up nobody. Without one the peer must still be met,
            // so that it can be told when the run fails for want of threads.
            let apart = Arc::clone(&greet);
            if start_thread(move || apart()).is_err() {
                greet();
            }
        }
        if let Ok(event) = events.recv_timeout(Duration::from_millis(1)) {
            joining.take(event);
        }
    }
    match joining.failure {
        Some(error) => Err(error),
        None => Ok(joining.peers),
    }
}

impl Joining<'_> {
    fn absent(&self) -> Option<usize> {
        (0..self.peers.len())
            .find(|&peer| peer != self.cluster.process && self.peers[peer].iter().any(Option::is_none))
    }

    fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
        self.deadline = self.deadline.min(Instant::now() + MISMATCH_WAIT);
    }

    fn take(&mut self, event: Event) {
        match event {
            Event::Met(peer, stream) => self.meet(&peer, stream),
            Event::Refused(from) => self.refused = Some(from),
            Event::RefusedBy(address) => {
                let cause = format!("the process at {address} has another {SECRET}");
                self.fail(Error::input(cause).mend("give every process the same"));
            }
        }
    }

    fn meet(&mut self, peer: &Hello, stream: TcpStream) {
        let me = self.cluster.process;
        let kind = peer.purpose as usize;
        let taken =
            peer.process == me || self.peers.get(peer.process).is_some_and(|known| known[kind].is_some());
        if let Some(difference) = self.hello.difference(peer) {
            self.fail(difference);
        } else if taken {
            let cause = phrase!["two processes were started with ", setting("process").to(peer.process)];
            self.fail(Error::input(cause).mend("give each its own index"));
        }
        // A peer that differs still counts as present, so that the wait ends once all have heard.
        if !taken && let Some(connections) = self.peers.get_mut(peer.process) {
            connections[kind] = Some(stream);
            if self.cluster.report && connections.iter().all(Option::is_some) {
                say(format_args!("process {me}: connected to process {}", peer.process));
            }
        }
    }

    fn check_peers(&self) -> Result<()> {
        if self.failure.is_none() {
            self.cluster.children.check()?;
        }
        let has_left = |stream: &TcpStream| {
            let peeked = stream.set_nonblocking(true).and_then(|()| stream.peek(&mut [0]));
            // This fails only on a broken socket, whose next use will tell.
            let _ = stream.set_nonblocking(false);
            match peeked {
                Ok(bytes) => bytes == 0,
                Err(cause) => cause.kind() != ErrorKind::WouldBlock,
            }
        };
        match self.peers.iter().position(|connections| connections.iter().flatten().any(has_left)) {
            Some(peer) if self.failure.is_none() => {
                Err(Error::other(format!("lost {} before all had joined", self.cluster.name_of(peer)))
                    .mend("see what it printed"))
            }
            _ => Ok(()),
        }
    }

    fn give_up(self, absent: usize) -> Error {
        let name = self.cluster.name_of(absent);
        let waited = self.cluster.connect_timeout.as_secs_f64();
        let mend: Phrase = match self.refused {
            Some(from) => {
                format!("a process on {from} had another {SECRET}, so give every process the same").into()
            }
            None => "start it, or raise ${connect_timeout}".into(),
        };
        self.failure
            .unwrap_or_else(|| Error::other(format!("{name} did not join within {waited} s")).mend(mend))
    }
}

fn listen(cluster: &Cluster) -> Result<Vec<Arc<TcpListener>>> {
    let address = cluster.addresses.get(cluster.process).ok_or_else(|| {
        Error::input(format!("process {} has no address", cluster.process)).mend("processes count from 0")
    })?;
    let cannot_listen = |cause: std::io::Error| {
        Error::other(format!("cannot listen on {address} ({cause})"))
            .mend("give this process a free port of this machine with ${hostfile}")
    };
    let listeners = match &cluster.listener {
        Some(listener) => vec![Arc::clone(listener)],
        None => address.to_socket_addrs().and_then(bind_all).map_err(cannot_listen)?,
    };
    for listener in &listeners {
        listener.set_nonblocking(true).map_err(cannot_listen)?;
    }
    let is_exposed =
        listeners.iter().any(|listener| listener.local_addr().is_ok_and(|own| !own.ip().is_loopback()));
    if secret().is_empty() && is_exposed {
        say(format_args!(
            "warning: anyone who can reach {address} can join this run; set {SECRET} on every process"
        ));
    }
    Ok(listeners)
}

/// Binds each of the addresses that it can.
/// The peers may reach only one of a name's addresses, and this machine may have only some.
fn bind_all(addresses: impl Iterator<Item = SocketAddr>) -> std::io::Result<Vec<Arc<TcpListener>>> {
    let mut failure = std::io::Error::other("the name has no address");
    let mut listeners = Vec::new();
    for address in addresses {
        match TcpListener::bind(address) {
            Ok(listener) => listeners.push(Arc::new(listener)),
            Err(cause) => failure = cause,
        }
    }
    if listeners.is_empty() { Err(failure) } else { Ok(listeners) }
}

fn answer(stream: &TcpStream, from: String, hello: &Hello) -> Option<Event> {
    let mut stream = stream.try_clone().ok()?;
    match handshake(&mut stream, Role::Listener, hello) {
        Ok(peer) => Some(Event::Met(peer, stream)),
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => Some(Event::Refused(from)),
        Err(_) => None,
    }
}

/// Tries until it is answered, or until `connect` has returned and dropped the hello.
fn dial(address: &str, purpose: Purpose, hello: &Weak<Hello>) -> Option<Event> {
    let mut pause = Duration::from_millis(1);
    loop {
        let hello = Hello { purpose, ..Hello::clone(&*hello.upgrade()?) };
        let mut was_refused = false;
        for target in address.to_socket_addrs().into_iter().flatten() {
            let Ok(mut stream) = TcpStream::connect_timeout(&target, Duration::from_secs(2)) else {
                continue;
            };
            // Dialing an unused local port can connect a socket to itself.
            if stream.local_addr().ok() == Some(target) {
                continue;
            }
            match handshake(&mut stream, Role::Dialer, &hello) {
                Ok(peer) => return Some(Event::Met(Hello { purpose, ..peer }, stream)),
                Err(cause) => was_refused |= cause.kind() == ErrorKind::PermissionDenied,
            }
        }
        if was_refused {
            return Some(Event::RefusedBy(address.to_owned()));
        }
        thread::sleep(pause);
        pause = (pause * 5 / 4).min(Duration::from_millis(100));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_listened_to_on_every_address_that_can_be_had() {
        let taken = TcpListener::bind("127.0.0.1:0").unwrap();
        let free: SocketAddr = "127.0.0.1:0".parse().unwrap();
        let listeners = bind_all([free, taken.local_addr().unwrap(), free].into_iter()).unwrap();
        assert_eq!(listeners.len(), 2);
        assert!(bind_all(taken.local_addr().into_iter()).is_err());
    }
}
