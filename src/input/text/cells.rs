//! Splits rows into cells.
//!
//! The csv crate cannot split on runs of blanks, nor start in the middle of a file, hence this.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::Fault;
use crate::common::excerpt;

/// What stands between the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Delimiter {
    /// Any run of spaces and tabs.
    Blanks,
    /// One ASCII character. Blanks round the cells are dropped.
    Byte(u8),
}

impl Delimiter {
    pub const TAB: Self = Self::Byte(b'\t');
    pub const COMMA: Self = Self::Byte(b',');
    pub const SEMICOLON: Self = Self::Byte(b';');
    /// Nothing: the line is one cell.
    pub const NONE: Self = Self::Byte(b'\n');

    pub fn describe(self) -> String {
        match self {
            Self::Blanks => "blanks".to_owned(),
            Self::TAB => "tabs".to_owned(),
            Self::Byte(byte) => format!("{:?}", char::from(byte)),
        }
    }

    #[inline]
    fn is_padding(self, byte: u8) -> bool {
        byte == b' ' || byte == b'\t' && self != Self::TAB
    }

    #[inline]
    fn ends_cell(self, byte: u8) -> bool {
        byte == b'\n'
            || byte == b'\r'
            || match self {
                Self::Blanks => byte == b' ' || byte == b'\t',
                Self::Byte(delimiter) => byte == delimiter,
            }
    }
}

impl std::str::FromStr for Delimiter {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match (text, text.as_bytes()) {
            (" " | "space" | "blank" | "whitespace", _) => Ok(Self::Blanks),
            ("\t" | "\\t" | "tab", _) => Ok(Self::TAB),
            ("comma", _) => Ok(Self::COMMA),
            ("semicolon", _) => Ok(Self::SEMICOLON),
            (_, &[byte]) if !byte.is_ascii_alphanumeric() && !b"\"\r\n".contains(&byte) => {
                Ok(Self::Byte(byte))
            }
            _ => Err("give tab, space, or one punctuation character".to_owned()),
        }
    }
}

/// One row: its cells, without the empty ones at its end.
#[derive(Clone, Default)]
pub(crate) struct Row<'a> {
    pub cells: Vec<Cow<'a, str>>,
    /// Where it begins, and where the next one does.
    pub start: usize,
    pub end: usize,
    pub is_comment: bool,
}

/// What a `#` or `%` before the first cell means.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    BeginsComment,
    IsText,
}

impl<'a> Row<'a> {
    /// The cell in a column, unless it is empty or missing.
    #[inline]
    pub fn cell(&self, column: usize) -> Option<&str> {
        self.cells.get(column).map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }

    /// Becomes the row that begins at `start`. Comments and empty rows have no cells.
    pub fn read(&mut self, text: &'a str, start: usize, delimiter: Delimiter) -> Result<(), Fault> {
        self.split(text, start, delimiter, Mark::BeginsComment)
    }

    /// The cells from `start` to the end of the row, where no comment can begin.
    pub fn of_cells(text: &'a str, start: usize, delimiter: Delimiter) -> Result<Self, Fault> {
        let mut row = Self::default();
        row.split(text, start, delimiter, Mark::IsText)?;
        Ok(row)
    }

    #[inline]
    fn split(&mut self, text: &'a str, start: usize, delimiter: Delimiter, mark: Mark) -> Result<(), Fault> {
        let bytes = text.as_bytes();
        let skip_padding =
            |from: usize| from + bytes[from..].iter().take_while(|&&byte| delimiter.is_padding(byte)).count();
        self.cells.clear();
        self.start = start;
        let mut at = skip_padding(start);
        self.is_comment = mark == Mark::BeginsComment && matches!(bytes.get(at), Some(b'#' | b'%'));
        if self.is_comment {
            at += line(text, at).len();
        }
        while !matches!(bytes.get(at), None | Some(b'\n' | b'\r')) {
            if bytes[at] == b'"' {
                let (cell, end) = quoted(text, at, start)?;
                self.cells.push(cell);
                at = if delimiter == Delimiter::Blanks { end } else { skip_padding(end) };
                if bytes.get(at).is_some_and(|&byte| !delimiter.ends_cell(byte)) {
                    let cause = format!(
                        "text follows the closing quote in {}; quote the whole cell, and double each quote in it",
                        excerpt(line(text, start))
                    );
                    return Err(Fault::new(start, cause));
                }
            } else {
                let end = at + bytes[at..].iter().take_while(|&&byte| !delimiter.ends_cell(byte)).count();
                self.cells.push(Cow::Borrowed(trim(&text[at..end])));
                at = end;
            }
            if !matches!(bytes.get(at), None | Some(b'\n' | b'\r')) {
                at = skip_padding(at + 1);
            }
        }
        while self.cells.last().is_some_and(|cell| cell.is_empty()) {
            self.cells.pop();
        }
        self.end = (at + 1 + usize::from(bytes[at..].starts_with(b"\r\n"))).min(bytes.len());
        Ok(())
    }
}

/// Drops blanks at the end, and what spreadsheets and joined files leave unseen at either end: no-break
/// spaces and byte-order marks.
#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim_matches([' ', '\t', '\u{a0}', '\u{feff}']),
    }
}

/// The line that begins at `start`.
pub(crate) fn line(text: &str, start: usize) -> &str {
    text[start..].split(['\n', '\r']).next().unwrap_or_default()
}

/// The contents of the quoted cell at `open`, and the position after it.
fn quoted(text: &str, open: usize, row_start: usize) -> Result<(Cow<'_, str>, usize), Fault> {
    let bytes = text.as_bytes();
    let mut at = open + 1;
    let mut doubled = false;
    while let Some(distance) = memchr::memchr(b'"', &bytes[at..]) {
        at += distance + 1;
        if bytes.get(at) != Some(&b'"') {
            let inside = &text[open + 1..at - 1];
            return Ok((if doubled { inside.replace("\"\"", "\"").into() } else { inside.into() }, at));
        }
        doubled = true;
        at += 1;
    }
    Err(Fault {
        may_be_split: true,
        ..Fault::new(row_start, "a quote is never closed; close it, or double it inside a quoted cell")
    })
}
