//! The flags and the summary of every command that solves a problem.

use std::path::PathBuf;
use std::time::Instant;

use clap::{ArgMatches, Args};

use super::flags::{Building, InputFlags};
use super::updates::LiveFlags;
use super::workers::{SHOWN, WorkerFlags, spelled};
use crate::api::process::{counted, descriptor_of, say};
use crate::{Error, Graph, Outcome, Output, Question, Result};

#[derive(Args)]
#[command(mut_arg("graph", |graph| graph.required(false).required_unless_present("state")))]
pub(super) struct SolveFlags {
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    live: LiveFlags,
    /// Write the rows here, whole or not at all; .csv, .jsonl and .parquet choose that format, and .gz, .zst, .xz or .bz2 after it compress
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// In CSV, put no apostrophe before a name that a spreadsheet would run as a formula
    #[arg(long, help_heading = "Output")]
    no_formula_guard: bool,
    /// Let each process write its own rows; with -o rows.csv, to rows.part-00000.csv and so on
    #[arg(long, help_heading = "Output")]
    shard_output: bool,
    /// With --stable-ids: go on from the ids in these rows of an earlier run
    #[arg(long, value_name = "FILE", help_heading = "Rows")]
    previous: Option<PathBuf>,
    /// With --stable-ids: write rows of batch, event, from, to and members here
    #[arg(long, value_name = "FILE", help_heading = "Rows")]
    events: Option<PathBuf>,
    /// Write the run's times and counts here, as JSON
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    stats: Option<PathBuf>,
    /// Write one page with plots of the run; the name must end in .html
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    report: Option<PathBuf>,
    /// Measure the run against the bounds of a practical Pregel algorithm
    #[arg(long, conflicts_with = "changes", help_heading = "Checks")]
    audit: bool,
    /// Check the result by an independent sequential method on process 0, and exit 1 if it is wrong
    #[arg(long, help_heading = "Checks")]
    verify: bool,
    #[command(flatten)]
    workers: WorkerFlags,
}

/// The flags that most people need, which open the help.
const MOST_USED: [&str; 9] =
    ["graph", "source", "columns", "min_weight", "sizes", "min_size", "output", "updates", "threads"];
/// The order of the other groups.
const HEADINGS: [&str; 8] =
    ["Rows", "Input", "Output", "Updates", "Workers", "Checks", "Algorithm", "Edges on disk"];

/// Orders a command's help. clap shows the groups in the order of their first flags.
pub(super) fn grouped(mut command: clap::Command) -> clap::Command {
    let has_ids = command.get_arguments().any(|flag| flag.get_id() == "stable_ids");
    for id in ["previous", "events"] {
        command = command.mut_arg(id, |flag| flag.hide(!has_ids));
    }
    let mut ranked = Vec::new();
    for flag in command.get_arguments() {
        let group = HEADINGS.iter().position(|&heading| flag.get_help_heading() == Some(heading));
        let rank =
            MOST_USED.iter().position(|id| flag.get_id() == id).or(group.map(|at| MOST_USED.len() + at));
        ranked.extend(rank.map(|rank| (rank, flag.get_id().clone())));
    }
    ranked.sort_by_key(|entry| entry.0);
    for (at, (rank, id)) in ranked.into_iter().enumerate() {
        // This also moves the flag to the end.
        command = command.mut_arg(id, |flag| {
            if rank < MOST_USED.len() { flag.help_heading(None) } else { flag }.display_order(at)
        });
    }
    command
}

impl SolveFlags {
    fn output(&self) -> Output {
        Building(self.output.as_ref().map_or_else(Output::stdout, Output::file))
            .when(self.no_formula_guard, Output::without_formula_guard)
            .when(self.shard_output, Output::sharded)
            .when(self.live.only_final, Output::only_final)
            .with(self.live.since, Output::since)
            .with(self.events.as_ref(), Output::events)
            .with(self.stats.as_ref(), Output::stats)
            .with(self.report.as_ref(), Output::report)
            .0
    }

    pub fn run(&self, question: &Question, matches: &ArgMatches) -> Result<()> {
        let started = Instant::now();
        if self.workers.spawn
            && self.shard_output
            && self.output.as_ref().is_none_or(|path| path == "-" || descriptor_of(path).is_some())
        {
            let cause = "with --spawn, --shard-output would mix the parts on one standard output";
            return Err(Error::input(cause).mend("add -o FILE"));
        }
        let graph = Building(self.live.graph(&self.input))
            .with(self.previous.as_ref(), Graph::previous_file)
            .when(self.verify, Graph::verified)
            .when(self.audit, Graph::audited)
            .0;
        let mut output = self.output();
        output.shown_flags = spelled(matches, |id| SHOWN.contains(&id));
        let outcome = self.workers.run(graph, matches, |graph| graph.write(question, &output))?;
        let Some(Outcome { stats, summary, .. }) = outcome else { return Ok(()) };
        if !self.workers.quiet {
            say(format_args!(
                "{}, {}: {summary}{} ({:.2} s)",
                counted(stats.vertices, "vertex", "vertices"),
                counted(stats.edges, "edge", "edges"),
                if self.verify { "; verified" } else { "" },
                started.elapsed().as_secs_f64()
            ));
            for level in &stats.thresholds {
                say(format_args!(
                    "at {}: {}, the largest with {}",
                    level.threshold,
                    counted(level.components, "component", "components"),
                    counted(level.largest, "vertex", "vertices")
                ));
            }
        }
        if let Some(audit) = stats.audit {
            say(audit);
        }
        Ok(())
    }
}
