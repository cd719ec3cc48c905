//! Joins the other processes of a command, or starts them.

use std::ffi::OsStr;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args};

use super::cluster::ClusterFlags;
use super::progress::{Display, Verbosity};
use crate::api::process::spawn::{self, Children};
use crate::{Cluster, Graph, Result};

/// Arguments that may differ between processes, or that are compared in another way.
const OWN_ARGUMENTS: &str = "process hostfile timely_report threads processes connect_timeout quiet graph vertices \
    changes updates checksum_all output stats report state";

#[derive(Args)]
pub(super) struct WorkerFlags {
    /// Print no summary, progress or notes
    #[arg(short, long, help_heading = "Output")]
    pub quiet: bool,
    #[command(flatten)]
    cluster: ClusterFlags,
    /// Start all -n processes on this machine
    #[arg(long, conflicts_with_all = ["process", "hostfile"], help_heading = "Workers")]
    pub spawn: bool,
    /// Have the processes compare every byte of their input files, and not a sample of large ones
    #[arg(long, help_heading = "Workers")]
    checksum_all: bool,
}

impl WorkerFlags {
    /// Has `work` use the graph on these workers. Its result comes back on the process that speaks for all.
    pub fn run<T>(
        &self,
        graph: Graph,
        matches: &ArgMatches,
        work: impl FnOnce(&Graph) -> Result<T>,
    ) -> Result<Option<T>> {
        let (cluster, _children) = self.join(matches)?;
        let graph = if self.checksum_all { graph.checksum_all() } else { graph };
        let is_first = cluster.process == 0;
        let display =
            Display::new(if is_first && !self.quiet { Verbosity::All } else { Verbosity::Warnings });
        let shown = display.clone();
        let outcome =
            work(&graph.on(cluster).spelling(super::flag).on_progress(move |event| shown.show(event)));
        display.clear();
        Ok(is_first.then_some(outcome?))
    }

    /// Starts the other processes, or makes ready to refuse those with another command or other options.
    fn join(&self, matches: &ArgMatches) -> Result<(Cluster, Children)> {
        let mut cluster = self.cluster.cluster()?;
        if self.spawn {
            return spawn::join(cluster, || crate::api::process::abandon(1));
        }
        if cluster.process_count() > 1 {
            let (command, matches) = matches.subcommand().unwrap_or(("its own", matches));
            cluster = cluster.requiring("the command", command);
            // Only process 0 reads the updates, so their path may differ.
            let has_updates = matches.try_contains_id("updates").unwrap_or(false);
            cluster = cluster.requiring("whether it has --updates", has_updates);
            for (flag, values) in typed(matches, |id| OWN_ARGUMENTS.split(' ').all(|own| own != id)) {
                let values: Vec<_> = values.iter().map(|value| value.to_string_lossy()).collect();
                cluster = cluster.requiring(flag, values.join(" "));
            }
        }
        Ok((cluster, Children::default()))
    }
}

/// The flags that were typed and whose ids are `wanted`, each with its values.
pub(super) fn typed(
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

/// The flags that a report shows as they were typed. None takes a path, a host or a secret.
pub(super) const SHOWN: [&str; 13] = [
    "columns",
    "missing",
    "missing_values",
    "vertex_column",
    "ids",
    "skip_bad_lines",
    "memory",
    "window",
    "step",
    "time_column",
    "time_unit",
    "lateness",
    "zerocopy",
];

/// The typed flags whose ids are `wanted`, each as one text with its values.
pub(super) fn spelled(matches: &ArgMatches, wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let matches = matches.subcommand().map_or(matches, |(_, own)| own);
    let spell = |(flag, values): (String, Vec<&OsStr>)| match values[..] {
        // What clap keeps for a switch.
        [value] if value == "true" => flag,
        _ => format!("{flag} {}", values.join(OsStr::new(",")).display()),
    };
    typed(matches, wanted).map(spell).collect()
}
