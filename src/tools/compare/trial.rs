//! One run of this program, as a child.

use std::ffi::OsString;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};
use tidegraph_io::common::{Hold, is_shutting_down, start_thread};
use tidegraph_io::files::ScratchFolder;

use crate::{Error, Stats};

#[derive(Clone, Copy)]
pub(crate) struct Workers {
    pub processes: usize,
    pub threads: usize,
}

impl std::str::FromStr for Workers {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (processes, threads) = text.split_once('x').unwrap_or(("1", text));
        match [processes, threads].map(|count| count.trim().parse()) {
            [Ok(processes @ 1..=1024), Ok(threads @ 1..=1024)] => Ok(Self { processes, threads }),
            _ => Err("give threads such as 2, or processes and threads such as 4x2".to_owned()),
        }
    }
}

impl std::fmt::Display for Workers {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.processes {
            1 => write!(formatter, "{}", self.threads),
            processes => write!(formatter, "{processes}x{}", self.threads),
        }
    }
}

pub(super) struct Trial<'a> {
    pub common: &'a [OsString],
    pub algorithm: &'a str,
    pub workers: Workers,
    pub limit: Duration,
}

pub(crate) struct Run {
    pub seconds: f64,
    pub stats: Stats,
    /// A digest of them.
    pub rows: Vec<u8>,
}

pub(super) enum Stop {
    OutOfTime,
    Failed(String),
    /// No other run would fare better.
    Fatal(Error),
}

impl From<io::Error> for Stop {
    fn from(cause: io::Error) -> Self {
        Self::Fatal(Error::other(format!("cannot start a run ({cause})")))
    }
}

impl Trial<'_> {
    /// Waits for a message, until the time is up or the process shuts down.
    fn wait<T>(&self, channel: &mpsc::Receiver<T>, started: Instant) -> Result<T, Stop> {
        const GLANCE: Duration = Duration::from_millis(50);
        while !is_shutting_down() {
            let left = self.limit.checked_sub(started.elapsed()).ok_or(Stop::OutOfTime)?;
            if let Ok(message) = channel.recv_timeout(left.min(GLANCE)) {
                return Ok(message);
            }
        }
        Err(Stop::Fatal(Error::cancelled()))
    }

    pub fn run(&self, more_flags: &[&str]) -> Result<Run, Stop> {
        // A run that is killed cannot remove its temporary files. So it makes them in a folder of ours, and a signal
        // waits until both are gone.
        let _hold = Hold::take();
        let scratch = ScratchFolder::new()?;
        let mut rows = tempfile::tempfile()?;
        let mut command = Command::new(std::env::current_exe()?);
        command.env("TMPDIR", scratch.path());
        command.args(self.common).arg("--algorithm").args(self.algorithm.split_whitespace());
        command.args(["-w", &self.workers.threads.to_string(), "-n", &self.workers.processes.to_string()]);
        command
            .args(["--quiet", "--stats", "/dev/stderr"])
            .args((self.workers.processes > 1).then_some("--spawn"));
        command.args(more_flags).stdin(Stdio::null()).stdout(rows.try_clone()?).stderr(Stdio::piped());

        let started = Instant::now();
        let mut child = command.spawn()?;
        let (mut stderr, (sender, printed)) = (child.stderr.take().expect("piped"), mpsc::channel());
        let reader = start_thread(move || {
            let mut text = String::new();
            sender.send(stderr.read_to_string(&mut text).map(|_| text))
        });
        let printed = match reader.map_err(Stop::Fatal).and_then(|_| self.wait(&printed, started)) {
            Ok(printed) => printed,
            Err(stop) => {
                child.kill().and_then(|()| child.wait())?;
                return Err(stop);
            }
        };
        let (status, seconds, printed) = (child.wait()?, started.elapsed().as_secs_f64(), printed?);
        let cause =
            || printed.split_once("error: ").map_or(status.to_string(), |(_, cause)| cause.trim().to_owned());
        match status.code() {
            Some(0) => {}
            Some(2) => return Err(Stop::Fatal(Error::input(cause()))),
            _ => return Err(Stop::Failed(cause())),
        }
        let json = &printed[printed.find("{\n").unwrap_or(0)..];
        let stats = serde_json::Deserializer::from_str(json).into_iter().next().and_then(Result::ok);
        let stats = stats.ok_or_else(|| Stop::Failed("it wrote no statistics".to_owned()))?;

        let (mut digest, mut buffer) = (Sha256::new(), vec![0; 1 << 16]);
        rows.rewind()?;
        while let read @ 1.. = rows.read(&mut buffer)? {
            digest.update(&buffer[..read]);
        }
        Ok(Run { seconds, stats, rows: digest.finalize().to_vec() })
    }
}
