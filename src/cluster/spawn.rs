//! `--spawn`: process 0 starts the others on this machine.
//!
//! Each child binds a free loopback port and prints its address; the parent sends all addresses back on
//! the children's standard input. That pipe then stays open, so a child knows when its parent has died.

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tidegraph_io::common::start_thread;

use super::Cluster;
use crate::{Error, Result};

/// Holds a child's process index.
const CHILD: &str = "TIDEGRAPH_SPAWNED_AS";

/// How long children have to leave by themselves. A frozen one never would.
const GRACE: Duration = Duration::from_secs(3);

/// The children of this process. Dropping it tells them to go, and waits until they have.
#[derive(Default)]
pub(crate) struct Children(Watch);

/// A view of the children, in the order of their indexes from 1.
#[derive(Clone, Debug, Default)]
pub(super) struct Watch(Arc<Mutex<Vec<Child>>>);

impl Watch {
    fn children(&self) -> MutexGuard<'_, Vec<Child>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Fails if a child has ended. One that has no connection yet would otherwise be waited for.
    pub fn check(&self) -> Result<()> {
        for (child, index) in self.children().iter_mut().zip(1..) {
            if let Ok(Some(status)) = child.try_wait() {
                let cause = format!("lost process {index}, which ended at its start ({status})");
                return Err(Error::other(cause)
                    .mend("see what it printed, and check the limits on memory and threads"));
            }
        }
        Ok(())
    }
}

/// The index of this process, if `--spawn` started it.
pub(crate) fn child_index() -> Option<usize> {
    std::env::var(CHILD).ok()?.parse().ok()
}

/// Gives `cluster` its addresses, starting the other processes unless this is one of them.
/// `orphaned` runs in a child whose parent has gone.
pub(crate) fn join(cluster: Cluster, orphaned: fn()) -> Result<(Cluster, Children)> {
    let children = Children::default();
    let listener = TcpListener::bind("127.0.0.1:0").map_err(cannot_start)?;
    let own = listener.local_addr().map_err(cannot_start)?.to_string();
    let addresses = match child_index() {
        Some(_) => report_to_parent(&own, orphaned)?,
        None => children.start(own, cluster.process_count())?,
    };
    let cluster = cluster.processes(child_index().unwrap_or(0), addresses.split_whitespace());
    Ok((Cluster { listener: Some(Arc::new(listener)), children: children.0.clone(), ..cluster }, children))
}

fn cannot_start(cause: io::Error) -> Error {
    Error::other(format!("cannot start the other processes ({cause})"))
}

fn report_to_parent(own: &str, orphaned: fn()) -> Result<String> {
    let addresses = writeln!(io::stdout(), "{own}").and_then(|()| read_line(io::stdin().lock()));
    let addresses = addresses.map_err(cannot_start)?;
    start_thread(move || {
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
    fn start(&self, addresses: String, processes: usize) -> Result<String> {
        let started = start(&mut self.0.children(), addresses, processes);
        started.or_else(|cause| self.0.check().and(Err(cannot_start(cause))))
    }
}

/// Starts the children, and gives them and returns the addresses of all processes.
fn start(children: &mut Vec<Child>, mut addresses: String, processes: usize) -> io::Result<String> {
    for index in 1..processes {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(std::env::args_os().skip(1)).env(CHILD, index.to_string());
        children.push(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
    }
    for output in children.iter_mut().filter_map(|child| child.stdout.take()) {
        addresses = addresses + " " + &read_line(BufReader::new(output))?;
    }
    for input in children.iter_mut().filter_map(|child| child.stdin.as_mut()) {
        writeln!(input, "{addresses}")?;
    }
    Ok(addresses)
}

impl Drop for Children {
    fn drop(&mut self) {
        let mut children = self.0.children();
        // Closing its standard input tells a child to go.
        for child in children.iter_mut() {
            drop(child.stdin.take());
        }
        let deadline = Instant::now() + GRACE;
        for child in children.iter_mut() {
            while matches!(child.try_wait(), Ok(None)) && Instant::now() < deadline {
                std::thread::sleep(Duration::from_micros(200));
            }
            // Nothing more can be done about a child that cannot be killed.
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_child_that_ends_before_it_connects_is_not_waited_for() {
        let children = Children::default();
        children.0.children().push(Command::new("sh").args(["-c", "exit 3"]).spawn().unwrap());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        // Process 0 dials nobody, so the child's address is only a name.
        let cluster =
            Cluster::threads(1).processes(0, [listener.local_addr().unwrap().to_string(), "child".into()]);
        let cluster = Cluster { listener: Some(Arc::new(listener)), children: children.0.clone(), ..cluster };
        let error = cluster.execute(|_| Ok(())).unwrap_err().to_string();
        assert!(error.contains("lost process 1, which ended at its start (exit status: 3)"), "{error}");
    }
}
