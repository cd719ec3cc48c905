//! The flags that keep a result current.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use crate::input::Time;
use crate::input::{Budget, Column, is_stdin};
use crate::output::RowFormat;
use crate::run::once::Job;
use crate::{Error, Result};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Updates", group = ArgGroup::new("changes").multiple(true))]
pub(crate) struct LiveFlags {
    /// Keep the result current under the batches in this file, or - for standard input
    #[arg(long, value_name = "FILE", group = "changes")]
    pub updates: Option<PathBuf>,
    /// Keep each batch safe in this folder before it is acknowledged; without GRAPH, resume from it
    #[arg(long, value_name = "DIR", group = "changes")]
    pub state: Option<PathBuf>,
    /// Take a snapshot whenever the state's log is this long [default: an eighth of the snapshot, at least 1M]
    #[arg(long, value_name = "SIZE", requires = "state")]
    pub log_limit: Option<Budget>,
    /// Replay a temporal edge list through a window this long: a number, or 90s, 15m, 12h, 7d, 2w
    #[arg(long, value_name = "SPAN", value_parser = Time::parse_span, group = "changes", conflicts_with_all = ["updates", "state"], requires_all = ["step", "time_column"])]
    pub window: Option<Time>,
    /// How far the window moves in each batch
    #[arg(long, value_name = "SPAN", value_parser = Time::parse_span, requires = "window")]
    pub step: Option<Time>,
    /// The column of the times, by header name or by position from 1
    #[arg(long, value_name = "COLUMN", requires = "window")]
    pub time_column: Option<Column>,
    /// Print only the last result, as plain rows
    #[arg(long = "final", id = "final", requires = "changes")]
    pub only_final: bool,
}

impl LiveFlags {
    pub fn is_live(&self) -> bool {
        self.updates.is_some() || self.window.is_some() || self.state.is_some()
    }

    /// Refuses what cannot go with updates.
    pub fn check(&self, job: &Job) -> Result<()> {
        let problem = job.question.as_problem().filter(|problem| problem.needs().budget.is_none());
        problem.ok_or_else(|| Error::input("a result that is kept current needs its graph in memory; drop --memory and use the algorithm auto"))?.check_live()?;
        let graph_is_piped = job.input.paths.iter().chain(&job.input.vertex_file).any(|path| is_stdin(path));
        let refusal = if graph_is_piped && self.updates.as_deref().is_some_and(is_stdin) {
            "standard input cannot carry both the graph and its updates; give a file for one"
        } else if !self.only_final && job.output.format != RowFormat::Rows {
            "changes are written only as tab-separated rows; add --final, or end the name in .tsv"
        } else if !self.only_final && job.output.shard_size.is_some() {
            "changes are written only by process 0; add --final, or drop --shard-output"
        } else {
            return Ok(());
        };
        Err(Error::input(refusal))
    }
}
