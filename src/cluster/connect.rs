//! Opens a connection to every other process, in whatever order they start.
//!
//! timely's own set-up prints to standard output, sleeps whole seconds and waits forever, hence this one.

use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::sync::{Arc, Weak, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::Cluster;
use super::handshake::{Hello, shake};
use crate::{Error, Result};

/// After a mismatch, how long to stay so that the remaining processes hear of it too.
const LINGER: Duration = Duration::from_secs(2);

type Met = (Hello, TcpStream);

/// A connection for each process, and `None` in this one's place. Each process dials the lower ones.
pub(super) fn connect(cluster: &Cluster) -> Result<Vec<Option<TcpStream>>> {
    let Cluster { process: me, ref addresses, .. } = *cluster;
    let listener = listen(cluster)?;
    let hello = Arc::new(Hello { process: me, facts: cluster.facts.clone() });
    let (met, meetings) = mpsc::channel::<Met>();
    for address in &addresses[..me] {
        let (address, hello, met) = (address.clone(), Arc::downgrade(&hello), met.clone());
        thread::spawn(move || dial(&address, &hello).map(|peer| met.send(peer)));
    }

    let mut streams: Vec<Option<TcpStream>> = addresses.iter().map(|_| None).collect();
    let absent = |streams: &[Option<TcpStream>]| {
        (0..streams.len()).find(|&peer| peer != me && streams[peer].is_none())
    };
    let mut deadline = Instant::now() + cluster.connect_timeout;
    let mut mismatch = None;
    while let Some(peer) = absent(&streams) {
        if Instant::now() > deadline {
            let (address, waited) = (&addresses[peer], cluster.connect_timeout.as_secs_f64());
            return Err(mismatch.unwrap_or_else(|| {
                Error::other(format!(
                    "process {peer} at {address} did not join within {waited} s; start it, or raise --connect-timeout"
                ))
            }));
        }
        if let Ok((mut stream, _)) = listener.accept() {
            // On a thread of its own, a silent stranger holds up nobody.
            let (hello, met) = (Hello::clone(&hello), met.clone());
            let _ = thread::Builder::new()
                .spawn(move || shake(&mut stream, &hello).map(|peer| met.send((peer, stream))));
        }
        let Ok((peer, stream)) = meetings.recv_timeout(Duration::from_millis(1)) else { continue };
        let taken = peer.process == me || streams.get(peer.process).is_some_and(Option::is_some);
        let twice =
            || format!("two processes were started with -p {}; give each its own index", peer.process);
        if let Some(difference) = hello.difference(&peer).or_else(|| taken.then(twice)) {
            mismatch.get_or_insert(Error::input(difference));
            deadline = deadline.min(Instant::now() + LINGER);
        }
        if let Some(place) = streams.get_mut(peer.process).filter(|_| !taken) {
            *place = Some(stream);
            if cluster.report {
                crate::report::say(format_args!("process {me}: connected to process {}", peer.process));
            }
        }
    }
    mismatch.map_or(Ok(streams), Err)
}

fn listen(cluster: &Cluster) -> Result<Arc<TcpListener>> {
    let address = cluster.addresses.get(cluster.process).ok_or_else(|| {
        Error::input(format!("process {} has no address; processes count from 0", cluster.process))
    })?;
    let listener = cluster.listener.clone().map_or_else(|| TcpListener::bind(address).map(Arc::new), Ok);
    listener.and_then(|listener| listener.set_nonblocking(true).map(|()| listener)).map_err(|cause| {
        Error::other(format!("cannot listen on {address} ({cause}); give this process a free port of this machine with --hostfile"))
    })
}

/// Tries until it succeeds, or until `connect` has returned and dropped the hello.
fn dial(address: &str, hello: &Weak<Hello>) -> Option<Met> {
    let mut pause = Duration::from_millis(1);
    loop {
        let hello = Hello::clone(&*hello.upgrade()?);
        for target in address.to_socket_addrs().into_iter().flatten() {
            if let Ok(mut stream) = TcpStream::connect_timeout(&target, Duration::from_secs(2))
                // Dialing an unused local port can connect a socket to itself.
                && stream.local_addr().ok() != Some(target)
                && let Ok(peer) = shake(&mut stream, &hello)
            {
                return Some((peer, stream));
            }
        }
        thread::sleep(pause);
        pause = (pause * 5 / 4).min(Duration::from_millis(100));
    }
}
