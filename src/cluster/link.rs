//! A connection to another process that raises the alarm when it breaks.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use tidegraph_dataflows::pregel::CalledOff;
use timely::communication::allocator::zero_copy::stream::Stream;

use super::alarm::Alarm;
use super::heartbeat::Heartbeat;
use crate::Error;

/// timely ends a healthy connection with a message header of six zero words.
const END_MARKER: usize = 48;

pub(super) struct Link {
    stream: TcpStream,
    heartbeat: Arc<Heartbeat>,
    alarm: Arc<Alarm>,
    trailing_zeros: usize,
}

impl Link {
    pub fn new(stream: TcpStream, heartbeat: Arc<Heartbeat>, alarm: &Arc<Alarm>) -> io::Result<Self> {
        alarm.register_socket(stream.try_clone()?);
        Ok(Self { stream, heartbeat, alarm: Arc::clone(alarm), trailing_zeros: 0 })
    }

    /// Reports a broken connection, and unwinds timely's network thread quietly. It would answer an
    /// error with a panic of its own.
    fn check<T>(&self, result: io::Result<T>) -> io::Result<T> {
        result.map_err(|cause| {
            if !self.alarm.raised.load(Ordering::SeqCst) {
                let lost = Error::other(format!("lost {} ({cause})", self.heartbeat.peer));
                let unexplained = || lost.mend("see what it printed");
                self.alarm.report_loss(&self.heartbeat.peer_failure().unwrap_or_else(unexplained));
            }
            std::panic::resume_unwind(Box::new(CalledOff))
        })
    }
}

impl Read for Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = match self.stream.read(buffer) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => return self.read(buffer),
            Ok(0) if self.trailing_zeros < END_MARKER => Err(io::Error::other("it closed the connection")),
            read => read,
        };
        let length = self.check(read)?;
        // The end marker may come in pieces, so a read of nothing but zeros adds to the run before it.
        let zeros = buffer[..length].iter().rev().take(END_MARKER).take_while(|&&byte| byte == 0).count();
        self.trailing_zeros = if zeros == length { self.trailing_zeros + zeros } else { zeros };
        Ok(length)
    }
}

impl Write for Link {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.stream.write_all(bytes);
        // `check` unwinds, which a thread that is unwinding already must not do again.
        if std::thread::panicking() {
            written?;
        } else {
            self.check(written)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Link {
    fn try_clone(&self) -> io::Result<Self> {
        let (heartbeat, alarm) = (Arc::clone(&self.heartbeat), Arc::clone(&self.alarm));
        Ok(Self { stream: self.stream.try_clone()?, heartbeat, alarm, trailing_zeros: 0 })
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.stream.set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        self.check(self.stream.shutdown(how))
    }
}
