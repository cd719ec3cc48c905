//! The endings that many messages share.

use super::{Phrase, Setting, setting};
use crate::phrase;

/// A note of what was guessed, and of the setting that decides it instead.
pub(crate) fn overruled(guess: impl Into<Phrase>, by: Setting) -> Phrase {
    phrase![guess, "; ", by, " overrules that"]
}

/// The mend for a text that reads both in this format and as an edge list.
pub(crate) fn either_format(format: &str) -> Phrase {
    phrase!["say ", setting("format").to(format), ", or ${format=edges}"]
}

pub(crate) fn or_another_format(mend: &'static str) -> Phrase {
    phrase![mend, ", or name another ${format}"]
}

pub(crate) fn or_edge_list(mend: &'static str) -> Phrase {
    phrase![mend, ", or say ${format=edges}"]
}
