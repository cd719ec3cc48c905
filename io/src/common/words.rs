//! Wording for people.

use std::fmt::Display;
use std::io::Write;

/// Prints a line on standard error in one piece. Unlike `eprintln!`, it survives a closed stream.
pub fn say(line: impl Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A count and its noun: `1 edge`, `12,345 edges`.
pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", indicatif::HumanCount(count), if count == 1 { one } else { many })
}

/// A piece of the user's text, quoted and cut to a length that fits a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
