//! The flags that the commands share.

use std::path::PathBuf;

use clap::Args;
use encoding_rs::Encoding;

use super::updates::LiveFlags;
use super::workers::WorkerFlags;
use crate::input::text::{DecimalMark, Delimiter, Hints};
use crate::input::{Column, Format, Input};

#[derive(Args)]
#[command(mut_arg("graph", |graph| graph.required(false).required_unless_present("state")))]
pub(crate) struct Common {
    #[command(flatten)]
    pub input: InputFlags,
    #[command(flatten)]
    pub live: LiveFlags,
    /// Write the rows here, whole or not at all; .csv, .jsonl and .parquet choose that format, and .gz, .zst, .xz or .bz2 after it compress
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// In CSV, put no apostrophe before a name that a spreadsheet would run as a formula
    #[arg(long, help_heading = "Output")]
    pub no_formula_guard: bool,
    /// Let each process write its own rows; with -o rows.csv, to rows.part-00000.csv and so on
    #[arg(long, help_heading = "Output")]
    pub shard_output: bool,
    /// Write the run's times and counts here, as JSON
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub stats: Option<PathBuf>,
    /// Write one page with plots of the run; the name must end in .html
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub report: Option<PathBuf>,
    /// Measure the run against the bounds of a practical Pregel algorithm
    #[arg(long, conflicts_with = "changes", help_heading = "Checks")]
    pub audit: bool,
    /// Check the result by an independent sequential method on process 0, and exit 1 if it is wrong
    #[arg(long, help_heading = "Checks")]
    pub verify: bool,
    /// Print no summary, progress or notes
    #[arg(short, long, help_heading = "Output")]
    pub quiet: bool,
    /// The most edges that are finished on one worker. auto goes up to a quarter of the free memory unless this is lower; coloring, boruvka, dominant and luby finish serially only with it
    #[arg(long, value_name = "EDGES", help_heading = None)]
    pub serial_threshold: Option<u64>,
    /// Fixes every random choice
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = None)]
    pub seed: u64,
    #[command(flatten)]
    pub workers: WorkerFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputFlags {
    /// Files, a folder of part files, or - for standard input
    #[arg(value_name = "GRAPH", required = true)]
    graph: Vec<PathBuf>,
    /// The files' format [default: told by content and name]
    #[arg(long, value_name = "FORMAT", ignore_case = true, requires = "graph")]
    format: Option<Format>,
    /// A file with a vertex on each line; they exist even without an edge
    #[arg(long, value_name = "FILE", requires = "graph")]
    vertices: Option<PathBuf>,
    /// The columns to read, by header name or by position from 1
    #[arg(long, value_name = "SRC,DST[,WEIGHT]", value_parser = columns, requires = "graph")]
    columns: Option<([Column; 2], Option<Column>)>,
    /// Drop lighter edges, and keep their vertices
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = finite)]
    min_weight: Option<f64>,
    /// Add the reverse of each edge
    #[arg(long)]
    undirected: bool,
    /// Skip the graph's bad lines, and report them
    #[arg(long, requires = "graph")]
    skip_bad_lines: bool,
    /// The first row is a header
    #[arg(long, conflicts_with = "no_header", requires = "graph")]
    header: bool,
    /// The first row is an edge
    #[arg(long, requires = "graph")]
    no_header: bool,
    /// What separates the cells: tab, space or one character [default: guessed]
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<Delimiter>,
    /// What stands before a weight's fraction [default: guessed]
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// The text encoding, such as utf-8, utf-16le or windows-1252 [default: guessed]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
}

fn columns(text: &str) -> Result<([Column; 2], Option<Column>), String> {
    match text.split(',').collect::<Vec<_>>()[..] {
        [source, target] => Ok(([source.into(), target.into()], None)),
        [source, target, weight] => Ok(([source.into(), target.into()], Some(weight.into()))),
        _ => Err("give two or three columns, such as 1,2 or from,to,score".to_owned()),
    }
}

fn finite(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| "give a finite number".to_owned())
}

fn encoding(label: &str) -> Result<&'static Encoding, String> {
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(label)
        .or_else(|| known(&label.replace('-', "")))
        .ok_or_else(|| "give a name such as utf-8, utf-16le or windows-1252".to_owned())
}

impl InputFlags {
    pub fn input(&self) -> Input {
        let (ends, weight) = self.columns.clone().unzip();
        Input {
            paths: self.graph.clone(),
            vertex_file: self.vertices.clone(),
            undirected: self.undirected,
            format: self.format,
            skip_bad_lines: self.skip_bad_lines,
            min_weight: self.min_weight,
            encoding: self.encoding,
            hints: Hints {
                header: (self.header || self.no_header).then_some(self.header),
                delimiter: self.delimiter,
                decimal_mark: self.decimal_mark,
                ends,
                weight: weight.flatten(),
                ..Hints::default()
            },
            ..Input::default()
        }
    }
}
