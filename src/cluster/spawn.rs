//! `--spawn`: process 0 starts the others on this machine.
//!
//! Each child binds a free loopback port and prints its address; the parent sends all addresses back on
//! the children's standard input. That pipe then stays open, so a child knows when its parent has died.

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Cluster;
use crate::{Error, Result};

/// Holds a child's process index.
const CHILD: &str = "TIDEGRAPH_SPAWNED_AS";

/// How long children have to leave by themselves. A frozen one never would.
const GRACE: Duration = Duration::from_secs(3);

/// The children of this process. Dropping it tells them to go, and waits until they have.
#[derive(Default)]
pub(crate) struct Children(Vec<Child>);

/// The index of this process, if `--spawn` started it.
pub(crate) fn child_index() -> Option<usize> {
    std::env::var(CHILD).ok()?.parse().ok()
}

/// Gives `cluster` its addresses, starting the other processes unless this is one of them.
/// `orphaned` runs in a child whose parent has gone.
pub(crate) fn join(cluster: Cluster, orphaned: fn()) -> Result<(Cluster, Children)> {
    let mut children = Children::default();
    let joined = TcpListener::bind("127.0.0.1:0").and_then(|listener| {
        let own = listener.local_addr()?.to_string();
        let addresses = match child_index() {
            Some(_) => report_to_parent(&own, orphaned)?,
            None => children.start(own, cluster.process_count())?,
        };
        let cluster = cluster.processes(child_index().unwrap_or(0), addresses.split_whitespace());
        Ok(Cluster { listener: Some(Arc::new(listener)), ..cluster })
    });
    let cluster =
        joined.map_err(|cause| Error::other(format!("cannot start the other processes ({cause})")))?;
    Ok((cluster, children))
}

fn report_to_parent(own: &str, orphaned: fn()) -> io::Result<String> {
    writeln!(io::stdout(), "{own}")?;
    let addresses = read_line(io::stdin().lock())?;
    std::thread::Builder::new().spawn(move || {
        // Whether the pipe ends or breaks, the parent has gone.
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        orphaned();
    })?;
    Ok(addresses)
}

fn read_line(reader: impl BufRead) -> io::Result<String> {
    reader.lines().next().unwrap_or_else(|| Err(io::Error::other("one of them ended at once")))
}

impl Children {
    fn start(&mut self, mut addresses: String, processes: usize) -> io::Result<String> {
        for index in 1..processes {
            let mut command = Command::new(std::env::current_exe()?);
            command.args(std::env::args_os().skip(1)).env(CHILD, index.to_string());
            self.0.push(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
        }
        for output in self.0.iter_mut().filter_map(|child| child.stdout.take()) {
            addresses = addresses + " " + &read_line(BufReader::new(output))?;
        }
        for input in self.0.iter_mut().filter_map(|child| child.stdin.as_mut()) {
            writeln!(input, "{addresses}")?;
        }
        Ok(addresses)
    }
}

impl Drop for Children {
    fn drop(&mut self) {
        // Closing its standard input tells a child to go.
        for child in &mut self.0 {
            drop(child.stdin.take());
        }
        let deadline = Instant::now() + GRACE;
        for child in &mut self.0 {
            while matches!(child.try_wait(), Ok(None)) && Instant::now() < deadline {
                std::thread::sleep(Duration::from_micros(200));
            }
            // Nothing more can be done about a child that cannot be killed.
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}
