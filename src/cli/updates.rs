//! The flags that keep a result current.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::flags::{Building, InputFlags};
use crate::api::process::Size;
use crate::{Column, DateOrder, Graph, Lateness, Span, TimeUnit, Window};

#[derive(Args)]
#[command(next_help_heading = "Updates", group = ArgGroup::new("changes").multiple(true))]
pub(super) struct LiveFlags {
    /// Keep the result current under the update lines or tables of changes in this file or folder, or - for standard input
    #[arg(long, value_name = "FILE", group = "changes")]
    pub updates: Option<PathBuf>,
    /// Remove the edges of this plain table, in one batch with --add
    #[arg(long, value_name = "FILE", group = "changes")]
    remove: Option<PathBuf>,
    /// Add the edges of this plain table, after those of --remove
    #[arg(long, value_name = "FILE", group = "changes")]
    add: Option<PathBuf>,
    /// The column that says what each row of a table of changes does [default: one headed op, _change_type, diff or the like]
    #[arg(long, value_name = "NAME", requires = "updates")]
    op_column: Option<Column>,
    /// Make each run of equal values in this column one batch, with that value for its token [default: a file is one batch]
    #[arg(long, value_name = "NAME", requires = "updates")]
    batch_column: Option<Column>,
    /// Drop the updates that no commit follows, and exit 2
    #[arg(long, requires = "changes")]
    require_commit: bool,
    /// Let a vertex outlast its last edge, until it is removed itself
    #[arg(long, requires = "changes")]
    keep_vertices: bool,
    /// Keep each batch safe in this folder before it is acknowledged; without GRAPH, resume from it
    #[arg(long, value_name = "DIR", group = "changes")]
    pub state: Option<PathBuf>,
    /// Take a snapshot whenever the state's log is this long [default: when its updates are a sixteenth of the snapshot, and 1M]
    #[arg(long, value_name = "SIZE", requires = "state")]
    pub log_limit: Option<Size>,
    /// On resuming, print the changes of the batches after K in place of the result
    #[arg(long, value_name = "K", requires = "state")]
    pub since: Option<u64>,
    /// How many of the last batches --since reaches [default: as the state was last told, or 1000]
    #[arg(long, value_name = "COUNT", requires = "state")]
    keep_batches: Option<u64>,
    /// Replay a temporal edge list through a window this long: a number, or 90s, 15m, 12h, 7d, 2w
    #[arg(long, value_name = "SPAN", group = "changes", conflicts_with_all = ["updates", "add", "remove", "state"], requires_all = ["step", "time_column"])]
    pub window: Option<Span>,
    /// How far the window moves in each batch
    #[arg(long, value_name = "SPAN", requires = "window")]
    pub step: Option<Span>,
    /// The column of the times, by header name or by position from 1
    #[arg(long, value_name = "COLUMN", requires = "window")]
    pub time_column: Option<Column>,
    /// The unit of times that are numbers [default: guessed from their size, if a span has a suffix]
    #[arg(long, value_name = "UNIT", requires = "window")]
    pub time_unit: Option<TimeUnit>,
    /// Whether the day or the month comes first in a date such as 03/04/2024 [default: as the first rows show]
    #[arg(long, value_name = "ORDER", requires = "window")]
    pub date_order: Option<DateOrder>,
    /// How far a line's time may lie behind an earlier line's: 0, a span, or all [default: measured; in a pipe, 0]
    #[arg(long, value_name = "SPAN", requires = "window")]
    pub lateness: Option<Lateness>,
    /// Print only the last result, as plain rows
    #[arg(long = "final", id = "final", requires = "changes")]
    pub only_final: bool,
}

impl LiveFlags {
    pub fn graph(&self, input: &InputFlags) -> Graph {
        let graph = match &self.state {
            Some(folder) if input.paths.is_empty() => input.applied_to(Graph::from_state(folder)),
            folder => Building(input.graph()).with(folder.as_ref(), Graph::state).0,
        };
        Building(graph)
            .with(self.updates.as_ref(), Graph::updates_from)
            .with(self.remove.as_ref(), Graph::removing)
            .with(self.add.as_ref(), Graph::adding)
            .with(self.op_column.clone(), Graph::op_column)
            .with(self.batch_column.clone(), Graph::batch_column)
            .when(self.require_commit, Graph::require_commit)
            .when(self.keep_vertices, Graph::keep_vertices)
            .with(self.keep_batches, Graph::keep_batches)
            .with(self.window(), Graph::window)
            .with(self.log_limit.map(|limit| limit.0), Graph::log_limit)
            .0
    }

    fn window(&self) -> Option<Window> {
        let window = Window::new(self.window?, self.step?, self.time_column.clone()?);
        let window = Building(window).with(self.lateness, Window::lateness);
        Some(window.with(self.time_unit, Window::time_unit).with(self.date_order, Window::date_order).0)
    }
}
