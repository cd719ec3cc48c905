//! The command line.

mod commands;
mod files;
mod flags;
mod job;
mod live;
mod problems;
mod strong;
mod workers;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use self::commands::Cli;
use crate::cluster::spawn;
use crate::report::say;
use crate::{Error, ErrorKind};

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    // A panic is caught and reported as an error; its raw text is for developers who ask for it.
    if std::env::var_os("RUST_BACKTRACE").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
    let matches = Cli::command().get_matches_from(arguments());
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| cli.command.run(&matches)));
    let Err(error) =
        outcome.unwrap_or_else(|_| Err(Error::other("an internal error; RUST_BACKTRACE=1 shows where")))
    else {
        return ExitCode::SUCCESS;
    };
    crate::output::remove_unfinished_files();
    // Spawned processes share a terminal with their parent, which reports the same error.
    if error.kind() != ErrorKind::ClosedPipe && spawn::child_index().is_none() {
        say(format_args!("tidegraph: error: {error}"));
    }
    ExitCode::from(if error.kind() == ErrorKind::Input { 2 } else { 1 })
}

/// timely's `-h` takes a hostfile; with nothing after it, it asks for help.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    for at in 1..arguments.len() {
        let has_value =
            at > 1 && arguments.get(at + 1).is_some_and(|next| !next.as_encoded_bytes().starts_with(b"-"));
        if arguments[at] == "-h" && !has_value {
            arguments[at] = "--help".into();
        }
    }
    arguments
}
