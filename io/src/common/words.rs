//! Wording for people, and the endings that many messages share.

use std::fmt::Display;
use std::io::Write;

use crate::{Phrase, phrase, setting};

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

/// Whether a spreadsheet would run it.
pub(crate) fn is_formula(text: &str) -> bool {
    let is_negative_number = text
        .strip_prefix('-')
        .is_some_and(|rest| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit()));
    text.starts_with(['\t', '\r'])
        || text.trim_start().starts_with(['=', '+', '-', '@']) && !is_negative_number
}

/// A note of what was guessed, and of the setting that decides it instead.
pub(crate) fn overruled(guess: impl Into<Phrase>, by: &'static str) -> Phrase {
    phrase![guess, "; ", by, " overrules that"]
}

/// The mend for a text that reads both in this format and as an edge list.
pub(crate) fn either_format(format: &str) -> Phrase {
    phrase!["say ", setting("format").to(format), ", or ${format=edges}"]
}

/// The mend for a file that does not belong with the others in its folder.
pub(crate) const MOVE_IT_OUT: &str = "move it out of the folder, or name the files";

pub(crate) fn or_another_format(mend: &'static str) -> Phrase {
    phrase![mend, ", or name another ${format}"]
}

pub(crate) fn or_edge_list(mend: &'static str) -> Phrase {
    phrase![mend, ", or say ${format=edges}"]
}
