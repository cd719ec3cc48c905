//! `convert` and `info`.

use std::path::PathBuf;

use clap::{ArgMatches, Args};
use tidegraph_dataflows::pregel::Mesh;

use super::flags::InputFlags;
use super::workers::WorkerFlags;
use crate::Result;
use crate::common::{Progress, counted, say};
use crate::input::{Format, Input};
use crate::output::{Destination, refuse_overwriting};
use crate::tools::convert::{Listing, Target, describe};

#[derive(Args)]
struct Reading {
    #[command(flatten)]
    input: InputFlags,
    /// Print no summary, progress or notes
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,
    #[command(flatten)]
    workers: WorkerFlags,
}

impl Reading {
    /// `work` returns a result and its notes. The result comes back on the process that speaks for all.
    fn run<T: Send + 'static>(
        &self,
        matches: &ArgMatches,
        work: impl Fn(&mut Mesh, &Input, &Progress) -> Result<(T, Vec<String>)> + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        let input = self.input.input();
        let (cluster, _children) = self.workers.join(self.workers.cluster.cluster()?, &input, matches)?;
        let speaks = cluster.process == 0 && !self.quiet;
        let progress = if speaks { Progress::on_terminal() } else { Progress::default() };
        let shown = progress.clone();
        let outcome = cluster.execute(move |mesh| work(mesh, &input, &shown));
        progress.clear();
        let (result, notes) = outcome?;
        if speaks {
            progress.say_notes(&notes);
        }
        Ok((cluster.process == 0).then_some(result))
    }
}

#[derive(Args)]
pub(crate) struct ConvertFlags {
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
    reading: Reading,
}

impl ConvertFlags {
    pub fn run(&self, matches: &ArgMatches) -> Result<()> {
        let format = self.to.or_else(|| Format::by_name(self.output.as_ref()?)).unwrap_or(Format::EdgeList);
        let target = Target { path: self.output.clone(), format, guard_formulas: !self.no_formula_guard };
        refuse_overwriting(
            self.reading.input.input().files().iter(),
            self.output.iter().chain(&target.companions()),
        )?;
        let weights = !self.no_weights;
        let counts = self.reading.run(matches, move |mesh, input, progress| {
            let file = target.output().open(mesh)?;
            let graph = Listing::load(mesh, input, weights, progress)?;
            if target.path.is_some() {
                progress.stage("writing")
            } else {
                progress.clear()
            }
            let notes = [target.write(mesh, &graph, file)?, graph.facts.notes].concat();
            Ok(((graph.names.layout().vertices().into(), graph.facts.edges), notes))
        })?;
        if let Some((vertices, edges)) = counts.filter(|_| !self.reading.quiet) {
            let (vertices, edges) =
                (counted(vertices, "vertex", "vertices"), counted(edges, "edge", "edges"));
            say(format_args!("{vertices}, {edges}: written as {}", format.name()));
        }
        Ok(())
    }
}

#[derive(Args)]
pub(crate) struct InfoFlags {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl InfoFlags {
    pub fn run(&self, matches: &ArgMatches) -> Result<()> {
        let figures = self.reading.run(matches, |mesh, input, progress| {
            let graph = Listing::load(mesh, input, false, progress)?;
            Ok((describe(mesh, &graph), graph.facts.notes))
        })?;
        let Some(figures) = figures else { return Ok(()) };
        let text = if self.json {
            format!("{:#}\n", serde_json::Value::from_iter(figures))
        } else {
            let row = |(name, value): (&str, serde_json::Value)| {
                format!("{name}\t{}\n", value.to_string().trim_matches('"'))
            };
            figures.into_iter().map(row).collect()
        };
        Destination::open(None, None)?.finish_with(text.as_bytes())
    }
}
