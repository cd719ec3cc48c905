//! The command line: flags in, calls on the library, words out.

mod claims;
mod cluster;
mod commands;
mod compare;
mod exhaustion;
mod files;
mod flags;
mod generate;
pub(crate) mod own;
mod progress;
mod questions;
#[cfg(unix)]
mod signals;
mod solve;
mod spelling;
mod state;
mod updates;
mod workers;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

pub use self::exhaustion::out_of_memory;
pub use self::spelling::flag;
use crate::api::process::{Destination, ending, say, spawn};
use crate::{Error, ErrorKind, Result};

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    guarded("tidegraph", || run(std::env::args_os().collect()))
}

/// Runs a program's work, and turns whatever ends it into a message and an exit status.
fn guarded(program: &str, work: impl FnOnce() -> Result<()>) -> ExitCode {
    // A panic is caught and reported as an error; its raw text is for developers who ask for it.
    let usual = std::env::var_os("RUST_BACKTRACE").map(|_| std::panic::take_hook());
    std::panic::set_hook(Box::new(move |panic| {
        exhaustion::notice_failed_thread(panic);
        if let Some(usual) = &usual {
            usual(panic);
        }
    }));
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        #[cfg(unix)]
        signals::install()?;
        work()
    }));
    #[cfg(unix)]
    signals::yield_to_signal();
    let Err(error) =
        outcome.unwrap_or_else(|_| Err(Error::local("an internal error; RUST_BACKTRACE=1 shows where")))
    else {
        return ExitCode::SUCCESS;
    };
    crate::api::process::remove_unfinished_files();
    // Spawned processes share a terminal with their parent, which reports the errors that it can know.
    if error.kind() != ErrorKind::ClosedPipe && (error.is_local || spawn::child_index().is_none()) {
        say(format_args!("{program}: error: {}", error.spelled(flag)));
    }
    ExitCode::from(if error.kind() == ErrorKind::Input { 2 } else { 1 })
}

/// Runs a command line, which begins with the program's name. Bad arguments end the process.
pub fn run(arguments: Vec<OsString>) -> Result<()> {
    commands::run(&commands::definition().get_matches_from(tell_apart(arguments)))
}

fn print(text: impl AsRef<[u8]>) -> Result<()> {
    Destination::open(None, None)?.finish_with(text.as_ref())
}

/// Two of timely's flags have a second meaning: `-h` with no hostfile asks for help, and `--report` is timely's
/// own unless a page follows it.
fn tell_apart(mut arguments: Vec<OsString>) -> Vec<OsString> {
    for at in 1..arguments.len() {
        let value = arguments.get(at + 1).filter(|next| at > 1 && !next.as_encoded_bytes().starts_with(b"-"));
        let is_page = value.is_some_and(|next| ["html", "htm"].contains(&ending(Path::new(next)).as_str()));
        if arguments[at] == "-h" && value.is_none() {
            arguments[at] = "--help".into();
        } else if arguments[at] == "--report" && !is_page {
            arguments[at] = "-r".into();
        }
    }
    arguments
}
