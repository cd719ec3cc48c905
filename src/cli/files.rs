//! `convert` and `info`.

use std::path::PathBuf;

use clap::{ArgMatches, Args};

use super::flags::{Building, InputFlags};
use super::workers::WorkerFlags;
use super::{print, state};
use crate::api::process::{Head, counted, is_state, say};
use crate::{Converted, Format, Graph, Output, Result};

#[derive(Args)]
pub(super) struct ConvertFlags {
    /// Write the graph here, whole or not at all; a last .gz, .zst, .xz or .bz2 compresses it
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format to write [default: told by the name, else edges]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Format>,
    /// Read no weights, and write none
    #[arg(long)]
    no_weights: bool,
    /// In CSV, put no apostrophe before a name that a spreadsheet would run as a formula
    #[arg(long)]
    no_formula_guard: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    workers: WorkerFlags,
}

impl ConvertFlags {
    pub fn run(&self, matches: &ArgMatches) -> Result<()> {
        let graph = Building(self.input.graph()).when(self.no_weights, Graph::without_weights).0;
        let output = self.output.as_ref().map_or_else(Output::stdout, Output::file);
        let output = Building(output).when(self.no_formula_guard, Output::without_formula_guard).0;
        let converted = self.workers.run(graph, matches, |graph| graph.convert(&output, self.to))?;
        if let Some(Converted { format, vertices, edges, .. }) = converted
            && !self.workers.quiet
        {
            let (vertices, edges) =
                (counted(vertices, "vertex", "vertices"), counted(edges, "edge", "edges"));
            say(format_args!("{vertices}, {edges}: written as {}", format.name()));
        }
        Ok(())
    }
}

#[derive(Args)]
pub(super) struct InfoFlags {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    workers: WorkerFlags,
}

impl InfoFlags {
    pub fn run(&self, matches: &ArgMatches) -> Result<()> {
        if let [folder] = &self.input.paths[..]
            && is_state(folder)
        {
            let head = Head::read(folder)?;
            return print(if self.json { state::json(&head) } else { state::words(&head) });
        }
        match self.workers.run(self.input.graph(), matches, Graph::describe)? {
            Some(info) if self.json => print(format!("{:#}\n", serde_json::json!(info))),
            Some(info) => print(info.to_string()),
            None => Ok(()),
        }
    }
}
