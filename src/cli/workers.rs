//! Joins the other processes of a command, or starts them.

use std::ffi::OsStr;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args};

use crate::cluster::ClusterFlags;
use crate::cluster::spawn::{self, Children};
use crate::input::Input;
use crate::{Cluster, Result};

/// Arguments that may differ between processes, or that are compared in another way.
const OWN_ARGUMENTS: [&str; 14] = [
    "process",
    "hostfile",
    "timely_report",
    "threads",
    "processes",
    "connect_timeout",
    "quiet",
    "graph",
    "vertices",
    "changes",
    "output",
    "stats",
    "report",
    "state",
];

#[derive(Args)]
pub(crate) struct WorkerFlags {
    #[command(flatten)]
    pub cluster: ClusterFlags,
    /// Start all -n processes on this machine
    #[arg(long, conflicts_with_all = ["process", "hostfile"], help_heading = "Workers")]
    pub spawn: bool,
}

impl WorkerFlags {
    /// Makes `cluster` refuse peers with another command, other options or another input.
    pub fn join(
        &self,
        mut cluster: Cluster,
        input: &Input,
        matches: &ArgMatches,
    ) -> Result<(Cluster, Children)> {
        if self.spawn {
            return spawn::join(cluster, || crate::output::abandon(1));
        }
        if let Some((command, matches)) = matches.subcommand().filter(|_| cluster.process_count() > 1) {
            cluster = cluster.requiring("the command", command);
            for (flag, values) in typed(matches, |id| !OWN_ARGUMENTS.contains(&id)) {
                let values: Vec<_> = values.iter().map(|value| value.to_string_lossy()).collect();
                cluster = cluster.requiring(flag, values.join(" "));
            }
            cluster = cluster.requiring("the input", input.fingerprint());
        }
        Ok((cluster, Children::default()))
    }
}

/// The flags that were typed and whose ids are `wanted`, each with its values.
pub(crate) fn typed(
    matches: &ArgMatches,
    wanted: impl Fn(&str) -> bool,
) -> impl Iterator<Item = (String, Vec<&OsStr>)> {
    let ids = matches
        .ids()
        .map(clap::Id::as_str)
        .filter(move |id| wanted(id) && !id.starts_with(char::is_uppercase));
    ids.filter(|id| matches.value_source(id) == Some(ValueSource::CommandLine)).map(|id| {
        (format!("--{}", id.replace('_', "-")), matches.get_raw(id).into_iter().flatten().collect())
    })
}
