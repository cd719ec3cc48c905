//! The flags that keep a result current.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::flags::{Building, InputFlags};
use crate::api::process::Size;
use crate::{Column, DateOrder, Graph, Lateness, Span, TimeUnit, Window};

#[derive(Args)]
#[command(next_help_heading = "Updates", group = ArgGroup::new("changes").multiple(true))]
pub(super) struct LiveFlags {
    /// Keep the result current under the batches in this file, or - for standard input
    #[arg(long, value_name = "FILE", group = "changes")]
    pub updates: Option<PathBuf>,
    /// Keep each batch safe in this folder before it is acknowledged; without GRAPH, resume from it
    #[arg(long, value_name = "DIR", group = "changes")]
    pub state: Option<PathBuf>,
    /// Take a snapshot whenever the state's log is this long [default: an eighth of the snapshot, at least 1M]
    #[arg(long, value_name = "SIZE", requires = "state")]
    pub log_limit: Option<Size>,
    /// Replay a temporal edge list through a window this long: a number, or 90s, 15m, 12h, 7d, 2w
    #[arg(long, value_name = "SPAN", group = "changes", conflicts_with_all = ["updates", "state"], requires_all = ["step", "time_column"])]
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
