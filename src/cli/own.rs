//! The command line of a user's own binary.

use std::process::ExitCode;

use clap::{Arg, ArgAction, Args, Command, FromArgMatches};

use super::solve::{SolveFlags, grouped};
use crate::Question;
use crate::api::process::setting;
use crate::api::{NO_WEIGHTS, parameter};
use crate::differential::{Edges, Record, Rows, Vertices};

/// All of a `main` for a dataflow of your own. The binary takes GRAPH and the flags that every command of tidegraph
/// has, such as `-w`, `-n`, `--updates`, `--window`, `--state`, `-o` and `--stats`.
///
/// Each of `parameters` becomes a flag that needs a value, and `logic` gets those values first. The rest is as for
/// [`Graph::live_dataflow`](crate::Graph::live_dataflow).
pub fn command_line<R: Record, const N: usize>(
    name: &'static str,
    parameters: [&'static str; N],
    logic: impl for<'scope> Fn([String; N], Edges<'scope>, Vertices<'scope>) -> Rows<'scope, R>
    + Send
    + Sync
    + 'static,
) -> ExitCode {
    super::guarded(name, || {
        let own = parameters.map(|name| Arg::new(name).long(name).required(true).allow_hyphen_values(true));
        let help = Arg::new("help").long("help").action(ArgAction::Help).help("Print help");
        let no_weights =
            Arg::new(NO_WEIGHTS).long("no-weights").action(ArgAction::SetTrue).help("Read no weights");
        let command = SolveFlags::augment_args(
            Command::new(name).disable_help_flag(true).args(own).args([help, no_weights]),
        );
        let matches = grouped(command).get_matches_from(super::tell_apart(std::env::args_os().collect()));
        let flags = SolveFlags::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let values = parameters.map(|name| matches.get_one::<String>(name).expect("required").clone());
        let stored = parameters.iter().zip(&values).map(|(name, value)| parameter(name, value));
        let stored = stored.chain(matches.get_flag(NO_WEIGHTS).then(|| setting(NO_WEIGHTS))).collect();
        flags.run(
            &Question::own(name, stored, move |edges, vertices| logic(values.clone(), edges, vertices)),
            &matches,
        )
    })
}
