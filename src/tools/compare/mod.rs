//! `compare`: each algorithm in a process of its own, so that its memory is its own and it can be stopped.

pub(crate) mod table;
mod trial;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use tidegraph_io::files::{Destination, refuse_overwriting};

use self::table::{Line, Verdict};
pub(crate) use self::trial::Workers;
use self::trial::{Stop, Trial};
use crate::problems::catalog::Command;
use crate::problems::scc;
use crate::report::Words;
use crate::{Cluster, Error, Result};

/// Runs of this program's own executable, so only the command can make one.
pub(crate) struct Comparison {
    pub command: String,
    /// What every run's command line begins with.
    pub words: Vec<OsString>,
    /// What a report shows of them.
    pub shown: Words,
    /// What those words read.
    pub files: Vec<PathBuf>,
    /// Each perhaps with its flags; none stands for all.
    pub algorithms: Vec<String>,
    pub workers: Vec<Workers>,
    pub repeat: u32,
    pub time_limit: Duration,
    pub report: Option<PathBuf>,
}

impl Comparison {
    /// `on_trial` is told what is about to run.
    pub fn run(&self, on_trial: impl Fn(&str)) -> Result<Vec<Line>> {
        if self.files.iter().any(|path| !tidegraph_io::files::is_regular(path)) {
            let cause = "compare reads the graph once for each run";
            return Err(Error::input(cause).mend("give files, not a pipe"));
        }
        refuse_overwriting(self.files.iter(), self.report.iter())?;
        let page_file = self.report.as_deref().map(|path| Destination::open(Some(path), None)).transpose()?;
        let lines = self.measure(on_trial)?;
        if let Some(file) = page_file {
            file.finish_with(table::page(&self.command, &self.shown, &lines).as_bytes())?;
        }
        Ok(lines)
    }

    fn measure(&self, on_trial: impl Fn(&str)) -> Result<Vec<Line>> {
        let command = Command::named(&self.command)?;

        let algorithms =
            if self.algorithms.is_empty() { command.variants() } else { self.algorithms.clone() };
        let every_core = [Workers { processes: 1, threads: Cluster::default().threads }];
        let (mut lines, mut first_rows) = (Vec::new(), None);
        for algorithm in algorithms.iter().map(|words| words.trim()) {
            let is_on_disk = scc::is_on_disk(algorithm.split(' ').next().unwrap_or_default());
            let counts = match &self.workers[..] {
                _ if is_on_disk => &[Workers { processes: 1, threads: 1 }],
                [] => &every_core,
                asked => asked,
            };
            if !command.has_one_result {
                first_rows = None;
            }
            for &workers in counts {
                on_trial(&format!("{algorithm}, workers {workers}"));
                let trial = Trial { common: &self.words, algorithm, workers, limit: self.time_limit };
                let mut line = Line {
                    algorithm: without_folder(algorithm),
                    workers,
                    best: None,
                    verdict: Verdict::Agrees,
                };
                match self.try_out(&trial, &mut line, &mut first_rows, command) {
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
        command: &Command,
    ) -> Result<(), Stop> {
        if !command.has_one_result {
            line.verdict = Verdict::Valid;
            if first_rows.is_none() {
                *first_rows = Some(trial.run(&["--verify"])?.rows);
            }
        }
        for _ in 0..self.repeat {
            let run = trial.run(&[])?;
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

/// An algorithm and its flags, without the one value that is a path: a report shows them.
fn without_folder(algorithm: &str) -> String {
    let mut shown = Vec::new();
    let mut words = algorithm.split_whitespace();
    while let Some(word) = words.next() {
        if word == "--temp-dir" {
            words.next();
        }
        shown.push(if word.starts_with("--temp-dir") { "--temp-dir …" } else { word });
    }
    shown.join(" ")
}
