//! timely's command-line flags, and ours that go with them.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use clap::{Args, Parser, ValueEnum};

use crate::pregel::Wire;
use crate::{Cluster, Error, Result};

fn count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=1024)
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0 && seconds <= 1e9);
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "give a number of seconds above 0".to_owned())
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Workers")]
pub(super) struct ClusterFlags {
    /// Worker threads in each process [default: every core, or 1 with several processes]
    #[arg(short = 'w', long, value_name = "N", value_parser = count())]
    threads: Option<usize>,
    /// Number of processes
    #[arg(short = 'n', long, value_name = "N", default_value_t = 1, value_parser = count())]
    pub processes: usize,
    /// Which of them this is, from 0
    #[arg(short, long, value_name = "INDEX")]
    process: Option<usize>,
    /// A file with a host:port line for each process [default: ports from 2101 on this machine]
    #[arg(short, long, value_name = "FILE")]
    hostfile: Option<PathBuf>,
    /// Report on connections as they are made; --report without a page does the same
    #[arg(short = 'r')]
    timely_report: bool,
    /// Serialize messages between threads too, into shared buffers
    #[arg(short, long)]
    zerocopy: bool,
    /// How long to wait for the other processes
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    connect_timeout: Duration,
    /// How long another process may be frozen or cut off before the run fails
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    peer_timeout: Duration,
    /// How messages are encoded between processes
    #[arg(long, value_enum, default_value_t = WireFlag::Auto)]
    wire: WireFlag,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum WireFlag {
    /// abomonation for plain numbers, serde for the rest
    Auto,
    /// serde for everything
    Serde,
}

impl ClusterFlags {
    pub fn cluster(&self) -> Result<Cluster> {
        let (index, processes) = (self.process.unwrap_or(0), self.processes);
        if index >= processes {
            return Err(Error::input(format!("-p {index} is not among -n {processes}"))
                .mend("processes count from 0"));
        }
        let wire = match self.wire {
            WireFlag::Auto => Wire::Auto,
            WireFlag::Serde => Wire::Serde,
        };
        let one_each = || if processes > 1 { Cluster::threads(1) } else { Cluster::default() };
        let mut cluster = self.threads.map_or_else(one_each, Cluster::threads);
        (cluster.report, cluster.zerocopy) = (self.timely_report, self.zerocopy);
        Ok(cluster
            .listed_in(self.hostfile.as_deref(), index, processes)?
            .connect_timeout(self.connect_timeout)
            .peer_timeout(self.peer_timeout)
            .wire(wire))
    }
}

#[derive(Parser)]
#[command(disable_help_flag = true)]
struct FlagsAndWords {
    #[command(flatten)]
    flags: ClusterFlags,
    words: Vec<String>,
}

impl Cluster {
    /// Reads timely's flags (`-w`, `-n`, `-p`, `-h`, `-r`, `-z`), `--connect-timeout`, `--peer-timeout` and
    /// `--wire` from a
    /// command line that starts with the program's name. Returns the other words too.
    pub fn from_args(
        args: impl IntoIterator<Item = impl Into<OsString> + Clone>,
    ) -> Result<(Self, Vec<String>)> {
        let args = args
            .into_iter()
            .map(Into::into)
            .map(|word: OsString| if word == "--report" { "-r".into() } else { word });
        let parsed = FlagsAndWords::try_parse_from(args).map_err(|error| Error::input(error.to_string()))?;
        Ok((parsed.flags.cluster()?, parsed.words))
    }
}
