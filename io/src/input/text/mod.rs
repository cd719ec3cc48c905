//! Edge lists: rows of cells, separated by blanks, tabs, commas or the like.

mod cells;

mod dialect;
pub(crate) mod digits;

pub(super) mod json;
mod number;
mod python;
mod sample;
mod sniff;

use std::fmt::Display;

pub use cells::Delimiter;
pub(super) use cells::Syntax;
pub(crate) use cells::{Row, line};
pub(super) use dialect::Dialect;
pub use number::DecimalMark;
pub(super) use number::{infinity, is_number, weight};
pub(super) use sample::Sample;
pub(crate) use sniff::guess_decimal_mark;
pub(super) use sniff::sniff;

use crate::Error;

/// The longest row that is read, in bytes.
pub(crate) const LONGEST_ROW: usize = 64 << 20;

/// Something wrong at a place in a piece of text.
#[derive(Debug)]
pub(crate) struct Fault {
    pub offset: usize,
    /// It has no place yet.
    pub error: Error,
    /// The text may be right when it is decoded from its start and cut between rows.
    pub may_be_split: bool,
}

impl Fault {
    pub fn new(offset: usize, error: Error) -> Self {
        Self { offset, error, may_be_split: false }
    }

    pub fn not_utf8(error: std::str::Utf8Error) -> Self {
        Self { may_be_split: true, ..Self::new(error.valid_up_to(), Error::input("not UTF-8")) }
    }

    pub fn too_long() -> Self {
        let cause = format!("the row is longer than {} MiB", LONGEST_ROW >> 20);
        Self::new(0, Error::input(cause).mend("check for a quote that is never closed"))
    }

    /// The error to report, given the text and the line on which it starts.
    pub fn at(self, file: impl Display, text: &[u8], first_line: u64) -> Error {
        self.error.at_line(file, first_line + count_line_ends(&text[..self.offset]))
    }
}

/// LF, CRLF and a bare CR each end a line.
pub(crate) fn count_line_ends(text: &[u8]) -> u64 {
    let bare_returns = memchr::memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n'));
    (memchr::memchr_iter(b'\n', text).count() + bare_returns.count()) as u64
}

/// The length of the whole lines at the start of unfinished text. A final CR may be half of a CRLF.
pub(super) fn end_of_last_line(text: &[u8]) -> usize {
    memchr::memrchr2(b'\n', b'\r', text.strip_suffix(b"\r").unwrap_or(text)).map_or(0, |at| at + 1)
}
