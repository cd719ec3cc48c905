//! `compare`: each algorithm in a process of its own, so that its memory is its own and it can be stopped.

mod table;
mod trial;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{ArgMatches, Args, Command};

use self::table::{Line, Verdict};
use self::trial::{Stop, Trial, Workers};
use crate::cli::flags::InputFlags;
use crate::cli::workers::typed;
use crate::cluster::seconds;
use crate::common::Progress;
use crate::output::{Destination, refuse_overwriting};
use crate::{Cluster, Error, Result};

const BLOCKS: &str =
    "auto,tv,tv --cc-algorithm single-pivot,tv --cc-algorithm sv,tv --cc-algorithm gd,gd,differential";

/// Each command, whether it has only one right result, and its algorithms with their optimizations.
const VARIANTS: [(&str, bool, &str); 11] = [
    ("cc", true, "auto,hash-min,single-pivot,sv,gd,differential"),
    (
        "scc",
        true,
        "auto,coloring,coloring --pivot,coloring --serial-backward,coloring --serial-threshold 100000,min-label,\
         min-label --trim,min-label --trim --subgraph-threshold 50000,multi-label --trim,differential,1pb,1p,2p,dfs,em",
    ),
    ("bcc", true, BLOCKS),
    ("bridges", true, BLOCKS),
    ("cut-vertices", true, BLOCKS),
    ("tree", false, "auto,bfs,sv"),
    ("bfs", true, "auto"),
    (
        "msf",
        true,
        "auto,boruvka,boruvka --seas,boruvka --seas --ecod,boruvka --serial-threshold 100000,differential",
    ),
    ("match", true, "auto,dominant,dominant --ecod,dominant --serial-threshold 100000,differential"),
    ("color", false, "auto,luby,luby --serial-threshold 100000,differential"),
    ("mis", false, "auto,luby"),
];

#[derive(Args)]
pub(crate) struct CompareFlags {
    /// The command whose algorithms are compared
    #[arg(value_name = "COMMAND", value_parser = PossibleValuesParser::new(VARIANTS.map(|entry| entry.0)))]
    problem: String,
    /// Algorithms, each perhaps with its flags, apart by commas [default: all, and their optimizations]
    #[arg(long, value_name = "LIST", value_delimiter = ',', alias = "algorithm")]
    algorithms: Vec<String>,
    /// Counts of threads apart by commas; 4x2 is four processes of two threads [default: every core]
    #[arg(short, long, value_name = "LIST", value_delimiter = ',', alias = "threads")]
    workers: Vec<Workers>,
    /// Runs of each; the quickest counts
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    repeat: u32,
    /// Stop any run that takes longer
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, alias = "timeout")]
    time_limit: Duration,
    /// Print the table as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print the table as JSON
    #[arg(long)]
    json: bool,
    /// Write one page with the table and plots of it; the name must end in .html
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
    /// Flags for every run
    #[arg(last = true, value_name = "FLAGS", help_heading = None)]
    shared: Vec<OsString>,
}

impl CompareFlags {
    pub fn run(&self, matches: &ArgMatches) -> Result<()> {
        let files = self.input.input().files();
        if files.iter().any(|path| !path.is_file()) {
            return Err(Error::input("compare reads the graph once for each run; give files, not a pipe"));
        }
        refuse_overwriting(files.iter(), self.report.iter())?;
        let page_file = self.report.as_deref().map(|path| Destination::open(Some(path), None)).transpose()?;
        let progress = Progress::on_terminal();
        let lines = self.measure(&self.common_words(matches), &progress);
        progress.clear();
        let lines = lines?;
        let text = if self.json {
            table::json(&lines)
        } else if self.csv {
            table::csv(&lines)
        } else {
            table::aligned(&lines)
        };
        page_file.map_or(Ok(()), |file| file.finish_with(table::page(&self.problem, &lines).as_bytes()))?;
        Destination::open(None, None)?.finish_with(text.as_bytes())?;
        match lines.iter().find(|line| matches!(line.verdict, Verdict::Differs | Verdict::Failed(_))) {
            Some(line) => Err(Error::other(format!(
                "{} with workers {}: {}",
                line.algorithm,
                line.workers,
                line.verdict.explained()
            ))),
            None => Ok(()),
        }
    }

    /// The command, the graph, and how to read it.
    fn common_words(&self, matches: &ArgMatches) -> Vec<OsString> {
        let reading = InputFlags::augment_args(Command::new(""));
        let is_read =
            |id: &str| id != "graph" && reading.get_arguments().any(|argument| argument.get_id() == id);
        let mut words = vec![OsString::from(&self.problem)];
        words.extend(self.input.input().paths.into_iter().map(OsString::from));
        for (mut flag, values) in
            matches.subcommand().into_iter().flat_map(|(_, matches)| typed(matches, is_read))
        {
            let argument = reading.get_arguments().find(|argument| argument.get_long() == flag.get(2..));
            let value = values
                .first()
                .filter(|_| argument.is_some_and(|argument| argument.get_action().takes_values()));
            flag.extend(value.map(|_| '='));
            words.push([flag.as_ref()].iter().chain(value).copied().collect());
        }
        [words, self.shared.clone()].concat()
    }

    fn measure(&self, common: &[OsString], progress: &Progress) -> Result<Vec<Line>> {
        let &(_, has_one_result, all) =
            VARIANTS.iter().find(|entry| entry.0 == self.problem).expect("one of the possible values");
        let algorithms: Vec<&str> = if self.algorithms.is_empty() {
            all.split(',').collect()
        } else {
            self.algorithms.iter().map(|words| words.trim()).collect()
        };
        let every_core = [Workers { processes: 1, threads: Cluster::default().threads }];
        let (mut lines, mut first_rows) = (Vec::new(), None);
        for algorithm in algorithms {
            let is_on_disk = crate::cli::strong::is_on_disk(algorithm.split(' ').next().unwrap_or_default());
            let counts = match &self.workers[..] {
                _ if is_on_disk => &[Workers { processes: 1, threads: 1 }],
                [] => &every_core,
                asked => asked,
            };
            first_rows.take_if(|_| !has_one_result);
            for &workers in counts {
                progress.stage(format!("{algorithm}, workers {workers}"));
                let trial = Trial { common, algorithm, workers, limit: self.time_limit };
                let mut line =
                    Line { algorithm: algorithm.to_owned(), workers, best: None, verdict: Verdict::Agrees };
                match self.try_out(&trial, &mut line, &mut first_rows, has_one_result) {
                    Ok(()) => {}
                    Err(Stop::OutOfTime) => line.verdict = Verdict::OutOfTime,
                    Err(Stop::Failed(cause)) => line.verdict = Verdict::Failed(cause),
                    Err(Stop::Fatal(error)) => return Err(error),
                }
                lines.push(line);
            }
        }
        Ok(lines)
    }

    /// Where there are many right results, an algorithm's first is verified and its others must equal that.
    fn try_out(
        &self,
        trial: &Trial,
        line: &mut Line,
        first_rows: &mut Option<Vec<u8>>,
        has_one_result: bool,
    ) -> Result<(), Stop> {
        if !has_one_result {
            line.verdict = Verdict::Valid;
            if first_rows.is_none() {
                *first_rows = Some(trial.run(true)?.rows);
            }
        }
        for _ in 0..self.repeat {
            let run = trial.run(false)?;
            let differs = *first_rows.get_or_insert_with(|| run.rows.clone()) != run.rows;
            line.best = line.best.take().filter(|best| best.seconds < run.seconds).or(Some(run));
            if differs {
                line.verdict = Verdict::Differs;
                break;
            }
        }
        Ok(())
    }
}
