//! The benchmark: `cargo bench -- [PART...] [--scale F] [--data DIR]`. docs/performance.md has the method.

mod baseline;
mod components;
mod differential;
mod feeds;
mod measure;
mod picture;
mod sequential;
mod solving;
mod streams;
mod updates;
mod workloads;

use std::path::PathBuf;

use clap::Parser;

#[derive(Clone, Parser)]
struct Flags {
    /// The parts to run [default: all]
    #[arg(value_parser = PARTS.map(|part| part.0))]
    parts: Vec<String>,
    /// The workloads' size; 1 is up to 17 million edges
    #[arg(long, default_value_t = 1.0)]
    scale: f64,
    /// A folder for the workloads. Files that are there already are used as they are
    #[arg(long, default_value = concat!(env!("CARGO_TARGET_TMPDIR"), "/workloads"))]
    data: PathBuf,
    /// Runs of each command; the quickest counts
    #[arg(long, default_value_t = 3)]
    repeat: usize,
    /// Only these commands, in the parts that have several
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// The stream of updates
    #[arg(long, default_value = "churn", value_parser = ["churn", "grow"])]
    stream: String,
    /// A Python with the packages that benches/peers.py names; without it no library is run
    #[arg(long)]
    python: Option<String>,
    /// Where the part `libraries` draws its figures, as SVG
    #[arg(long)]
    picture: Option<PathBuf>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

impl Flags {
    fn wants(&self, command: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|wanted| wanted == command)
    }
}

type Part = (&'static str, fn(&Flags));

const PARTS: [Part; 23] = [
    ("libraries", solving::against_libraries),
    ("cc", components::against_baseline),
    ("sequential", solving::against_one_thread),
    ("ids", solving::real_ids),
    ("python", solving::from_frames),
    ("thresholds", solving::thresholds),
    ("compressed", solving::compressed),
    ("forms", solving::differential_forms),
    ("workers", solving::on_workers),
    ("span", solving::span_speedup),
    ("scaling", components::scaling),
    ("engine", components::engine),
    ("binary", solving::from_binary_form),
    ("disk", solving::on_disk),
    ("cc-updates", updates::components),
    ("updates", updates::every_problem),
    ("live-workers", updates::on_workers),
    ("differential", updates::against_differential),
    ("churn", updates::churn),
    ("state", updates::state),
    ("resume", feeds::resume),
    ("tables", feeds::tables),
    ("lasting-ids", feeds::lasting_ids),
];

fn main() {
    // Baselines run as processes of their own, so that they are measured as tidegraph is.
    let words: Vec<String> = std::env::args().skip(1).collect();
    if words.first().is_some_and(|word| word == "baseline") {
        return baseline::run(&words[1..]);
    }
    let flags = Flags::parse();
    for (name, part) in PARTS {
        if flags.bench && (flags.parts.is_empty() || flags.parts.iter().any(|wanted| wanted == name)) {
            println!("\n## {name}\n");
            part(&flags);
        }
    }
}
