//! `compare`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{ArgMatches, Args, Command};

use super::cluster::seconds;
use super::flags::InputFlags;
use super::print;
use super::progress::{Display, Verbosity};
use super::workers::{SHOWN, spelled, typed};
use crate::api::compare::{Comparison, Workers, table};
use crate::api::{COMMANDS, Words};
use crate::{Event, Result};

#[derive(Args)]
pub(super) struct CompareFlags {
    /// The command whose algorithms are compared
    #[arg(value_name = "COMMAND", value_parser = PossibleValuesParser::new(COMMANDS.iter().map(|command| command.name)))]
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
        let comparison = Comparison {
            command: self.problem.clone(),
            words: self.common_words(matches),
            shown: self.shown(matches)?,
            files: self.input.graph().files(),
            algorithms: self.algorithms.clone(),
            workers: self.workers.clone(),
            repeat: self.repeat,
            time_limit: self.time_limit,
            report: self.report.clone(),
        };
        let display = Display::new(Verbosity::All);
        let lines = comparison.run(|trial| display.show(Event::Stage(trial)));
        display.clear();
        let lines = lines?;
        print(match (self.json, self.csv) {
            (true, _) => table::json(&lines),
            (_, true) => table::csv(&lines),
            _ => table::aligned(&lines),
        })?;
        table::first_failure(&lines)
    }

    /// What a report shows of the command line.
    fn shown(&self, matches: &ArgMatches) -> Result<Words> {
        let mut words = Words::new(&format!("compare {}", self.problem));
        words.files(&self.input.paths);
        let settings = crate::api::Command::named(&self.problem)?.settings();
        let is_wanted = |id: &str| {
            ["min_weight", "max_weight", "undirected", "multigraph", "bipartite", "repeat", "time_limit"]
                .contains(&id)
                || SHOWN.contains(&id)
                || id != "temp_dir" && settings.iter().any(|setting| setting.name == id)
        };
        // The flags for every run are parsed as those runs parse them. Bad ones are for the runs to report.
        let run =
            ["tidegraph", &self.problem, "GRAPH"].map(OsString::from).into_iter().chain(self.shared.clone());
        let run = super::commands::definition().try_get_matches_from(run).unwrap_or_default();
        for matches in [matches, &run] {
            words.extend(spelled(matches, is_wanted));
        }
        Ok(words)
    }

    /// The command, the graph, and how to read it.
    fn common_words(&self, matches: &ArgMatches) -> Vec<OsString> {
        let reading = InputFlags::augment_args(Command::new(""));
        let is_read =
            |id: &str| id != "graph" && reading.get_arguments().any(|argument| argument.get_id() == id);
        let mut words = vec![OsString::from(&self.problem)];
        words.extend(self.input.paths.iter().map(OsString::from));
        for (mut flag, values) in
            matches.subcommand().into_iter().flat_map(|(_, matches)| typed(matches, is_read))
        {
            let argument = reading.get_arguments().find(|argument| argument.get_long() == flag.get(2..));
            let takes_value = argument.is_some_and(|argument| argument.get_action().takes_values());
            let value = if takes_value { values.first() } else { None };
            if value.is_some() {
                flag.push('=');
            }
            words.push([flag.as_ref()].iter().chain(value).copied().collect());
        }
        [words, self.shared.clone()].concat()
    }
}
