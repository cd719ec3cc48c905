//! The command line of a user's own binary.

use std::process::ExitCode;
use std::sync::Arc;

use clap::{Arg, ArgAction, Args, Command, FromArgMatches};
use differential_dataflow::VecCollection;
use tidegraph_dataflows::differential::{Edges, Vertices};

use super::solve::SolveFlags;
use crate::Question;
use crate::problems::own::{Logic, Own, Record};

/// All of a `main` for a dataflow of your own. The binary takes GRAPH and the flags that every command of tidegraph
/// has, such as `-w`, `-n`, `--updates`, `--window`, `--state`, `-o` and `--stats`.
///
/// Each of `parameters` becomes a flag that needs a value, and `logic` gets those values first. The rest is as for
/// [`Graph::live_dataflow`](crate::Graph::live_dataflow).
pub fn command_line<R: Record, const N: usize>(
    name: &'static str,
    parameters: [&'static str; N],
    logic: impl for<'scope> Fn([String; N], Edges<'scope>, Vertices<'scope>) -> VecCollection<'scope, u64, R>
    + Send
    + Sync
    + 'static,
) -> ExitCode {
    super::guarded(name, || {
        let own = parameters.map(|name| Arg::new(name).long(name).required(true).allow_hyphen_values(true));
        let help = Arg::new("help").long("help").action(ArgAction::Help).help("Print help");
        let no_weights =
            Arg::new("no_weights").long("no-weights").action(ArgAction::SetTrue).help("Read no weights");
        let command = SolveFlags::augment_args(
            Command::new(name).disable_help_flag(true).args(own).args([help, no_weights]),
        );
        let matches = command.get_matches_from(super::tell_apart(std::env::args_os().collect()));
        let flags = SolveFlags::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let values = parameters.map(|name| matches.get_one::<String>(name).expect("required").clone());
        let has_weights = !matches.get_flag("no_weights");
        let mut typed: Vec<_> =
            parameters.iter().zip(&values).map(|(name, value)| format!("--{name} {value:?}")).collect();
        if !has_weights {
            typed.push("--no-weights".to_owned());
        }
        let logic = shared(move |edges, vertices| logic(values.clone(), edges, vertices));
        flags.run(&Question::of(Own::new(name, typed.join(" "), has_weights, logic)), &matches)
    })
}

/// Tells the compiler that a closure works in any scope.
fn shared<R: 'static>(
    logic: impl for<'scope> Fn(Edges<'scope>, Vertices<'scope>) -> VecCollection<'scope, u64, R>
    + Send
    + Sync
    + 'static,
) -> Arc<dyn Logic<R>> {
    Arc::new(logic)
}
