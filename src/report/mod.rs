//! What a run tells people and scripts, apart from its rows.

mod audit;
mod page;
mod plots;
mod progress;
mod stats;

use std::fmt::Display;
use std::io::Write;

pub use audit::Audit;
pub(crate) use page::Page;
pub(crate) use progress::Progress;
pub use stats::{Seconds, Stats};

/// Prints a line on standard error in one piece. Unlike `eprintln!`, it survives a closed stream.
pub(crate) fn say(line: impl Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A count and its noun: `1 edge`, `12,345 edges`.
pub(crate) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", indicatif::HumanCount(count), if count == 1 { one } else { many })
}
