//! `claims`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::cluster::seconds;
use super::flags::InputFlags;
use super::generate::count;
use super::progress::{Display, Verbosity};
use crate::api::process::{Destination, is_regular, refuse_overwriting};
use crate::claims::{self, Model, Trial};
use crate::{Error, Event, Graph, Result};

#[derive(Args)]
#[command(mut_arg("graph", |graph| graph.required(false).help("Graphs of your own, tested beside the synthetic ones; each is a file or a folder")))]
pub(super) struct ClaimFlags {
    /// Only these papers, by first author, or the bounds [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = PossibleValuesParser::new(claims::parts()))]
    only: Vec<String>,
    /// The vertices of the planted graph; social has twice as many, and road four times
    #[arg(long, value_name = "N", default_value = "32K", value_parser = count)]
    size: u64,
    /// How many seeds each claim is tested with
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..=1000))]
    seeds: u64,
    /// The workers
    #[arg(short = 'w', long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u16).range(2..=1024))]
    threads: u16,
    /// Stop any run that takes longer
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
    time_limit: Duration,
    /// What the model of a cluster charges for a superstep
    #[arg(long, value_name = "SECONDS", default_value = "0.001", value_parser = cost)]
    superstep_cost: f64,
    /// What it charges for a byte between workers; the default is a gigabit link's
    #[arg(long, value_name = "SECONDS", default_value = "8e-9", value_parser = cost)]
    byte_cost: f64,
    /// Write the tables here, as Markdown; what stands above an earlier run's tables stays
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write one page with the tables and their plots; the name must end in .html
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
}

fn cost(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|cost| (0.0..1e6).contains(cost))
        .ok_or_else(|| "give seconds, such as 0.001".to_owned())
}

impl ClaimFlags {
    pub fn run(&self) -> Result<()> {
        let files = self.input.graph().files();
        if files.iter().any(|path| !is_regular(path)) {
            return Err(Error::input("claims reads each graph many times").mend("give files, not a pipe"));
        }
        refuse_overwriting(files.iter(), self.output.iter().chain(&self.report))?;
        let tables = Destination::open(self.output.as_deref(), None)?;
        let page = self.report.as_deref().map(|path| Destination::open(Some(path), None)).transpose()?;
        let display = Display::new(Verbosity::All);
        let verdicts = self.trial().and_then(|trial| trial.run(&|run| display.show(Event::Stage(run))));
        display.clear();
        let verdicts = verdicts?;
        page.map_or(Ok(()), |page| page.finish_with(verdicts.html.as_bytes()))?;
        let text = self.output.as_deref().map(|path| claims::with_preface_of(path, &verdicts.markdown));
        tables.finish_with(text.unwrap_or(verdicts.markdown).as_bytes())
    }

    fn trial(&self) -> Result<Trial> {
        let mut graphs: Vec<(String, Graph)> = Vec::new();
        for path in &self.input.paths {
            let graph = self.input.applied_to(Graph::from_files([path]));
            // A file that cannot be read shows now, and not after the synthetic graphs have had their minutes.
            graph.load()?;
            let mut name = path.file_name().unwrap_or("graph".as_ref()).to_string_lossy().into_owned();
            if graphs.iter().any(|earlier| earlier.0 == name) {
                name = format!("{name} ({})", graphs.len() + 1);
            }
            graphs.push((name, graph));
        }
        Ok(Trial {
            graphs,
            only: self.only.clone(),
            vertices: self.size.max(16),
            seeds: self.seeds,
            threads: self.threads.into(),
            time_limit: self.time_limit,
            model: Model { superstep_seconds: self.superstep_cost, byte_seconds: self.byte_cost },
        })
    }
}
