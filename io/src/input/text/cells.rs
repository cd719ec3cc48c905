//! Splits rows into cells.
//!
//! The csv crate cannot split on runs of blanks, nor start in the middle of a file, hence this.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::json::{self, Members};
use super::{Fault, python};
use crate::input::Datum;
use crate::{Error, excerpt};

/// What stands between the cells of a row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Delimiter {
    /// Any run of spaces and tabs.
    #[default]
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

    /// The one that Excel's line `sep=;` names.
    pub(crate) fn declared_by(line: &str) -> Option<Self> {
        line.trim_start_matches('"').strip_prefix("sep=")?.get(..1)?.parse().ok()
    }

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

    /// Looks at eight bytes at a time.
    #[inline]
    fn end_of_cell(self, bytes: &[u8], mut at: usize) -> usize {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        let own = ONES * u64::from(if let Self::Byte(byte) = self { byte } else { b' ' });
        while let Some(&word) = bytes[at..].first_chunk() {
            let word = u64::from_le_bytes(word);
            // The lowest byte that is flagged is a control character or the delimiter. Borrows may flag later ones.
            let flags = (word.wrapping_sub(ONES * 14) & !word
                | (word ^ own).wrapping_sub(ONES) & !(word ^ own))
                & (ONES << 7);
            at += flags.trailing_zeros() as usize / 8;
            if flags != 0 && self.ends_cell(bytes[at]) {
                return at;
            }
            at += usize::from(flags != 0);
        }
        at + bytes[at..].iter().take_while(|&&byte| !self.ends_cell(byte)).count()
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

/// How the rows of a table are written.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Syntax {
    pub delimiter: Delimiter,
    /// A `#` or `%` begins a comment only if a blank follows it.
    pub has_marked_names: bool,
    /// Inside quotes, a backslash escapes a quote or another backslash.
    pub has_backslashes: bool,
    /// A cell that begins with a bracket ends where that closes.
    pub has_brackets: bool,
    /// The last cell is a Python dict of attributes.
    pub has_dicts: bool,
    /// Each row stands in brackets, as `(1, 2)` does.
    pub is_wrapped: bool,
    /// It has rules, a frame or a footer.
    pub is_printed: bool,
    /// Each line is a JSON array, or an object whose values under these keys are the cells.
    pub json_keys: Option<Vec<String>>,
}

impl Syntax {
    /// Whether a row that begins with a digit and has no quote is split by the delimiter alone.
    pub fn is_plain(&self) -> bool {
        !self.is_printed && !self.is_wrapped && self.json_keys.is_none()
    }
}

/// A line of dashes between the rows of a printed table, or Markdown's fence round it.
pub(super) fn is_rule(line: &str) -> bool {
    let has_dashes = line.contains("--") && line.matches(['-', '=']).count() >= 3;
    line.starts_with("```") || has_dashes && line.bytes().all(|byte| b"-+=|: \t".contains(&byte))
}

/// Whether a line is a footer such as `(2 rows)` or `2 rows in set`.
fn is_footer(line: &str) -> bool {
    let mut words = line.trim().trim_start_matches('(').split([' ', ')']);
    words.next().is_some_and(|count| count.parse::<u64>().is_ok())
        && matches!(words.next(), Some("row" | "rows"))
}

/// One row: its cells, without the empty ones at its end.
#[derive(Clone, Default)]
pub(crate) struct Row<'a> {
    pub cells: Vec<Cow<'a, str>>,
    /// A bit for each of the first cells that stood in quotes.
    pub quoted: u128,
    /// Where it begins, and where the next one does.
    pub start: usize,
    pub end: usize,
    pub is_comment: bool,
    /// Its cells, with the empty ones at its end.
    pub width: usize,
}

impl<'a> Row<'a> {
    /// The cell in a column, unless it is empty or missing.
    #[inline]
    pub fn cell(&self, column: usize) -> Option<&str> {
        self.cells.get(column).map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }

    #[inline]
    pub fn is_quoted(&self, column: usize) -> bool {
        column < 128 && self.quoted >> column & 1 == 1
    }

    #[inline]
    pub fn datum(&self, column: usize) -> Option<Datum<'_>> {
        match self.cells.get(column) {
            Some(cell) if self.is_quoted(column) => Some(Datum::Quoted(cell)),
            Some(cell) => Some(Datum::Bare(cell)),
            None => (column < self.width).then_some(Datum::Null),
        }
    }

    pub fn to_owned(&self) -> Row<'static> {
        let Self { quoted, start, end, is_comment, width, .. } = *self;
        Row {
            cells: self.headings().into_iter().map(Cow::Owned).collect(),
            quoted,
            start,
            end,
            is_comment,
            width,
        }
    }

    pub(in crate::input) fn headings(&self) -> Vec<String> {
        self.cells.iter().map(ToString::to_string).collect()
    }

    /// Puts further cells after so many of its own.
    pub(in crate::input) fn extend(&mut self, own: usize, further: &[String]) {
        self.cells.resize(own, Cow::Borrowed(""));
        self.cells.extend(further.iter().cloned().map(Cow::Owned));
    }

    /// Reads the row that begins at `start`. Comments and empty rows have no cells.
    pub(crate) fn read(&mut self, text: &'a str, start: usize, syntax: &Syntax) -> Result<(), Fault> {
        self.cells.clear();
        self.quoted = 0;
        self.width = 0;
        self.start = start;
        let mut at = skip_padding(text, start, syntax.delimiter);
        self.is_comment = match text.as_bytes()[at..] {
            [b'#' | b'%', next, ..] if syntax.has_marked_names => next.is_ascii_whitespace() || next == b'#',
            [b'#' | b'%', ..] => true,
            _ => syntax.is_printed && (is_rule(line(text, at)) || is_footer(line(text, at))),
        };
        if self.is_comment {
            self.end_at(text, at + line(text, at).len());
            return Ok(());
        }
        if syntax.is_plain() {
            return self.split(text, at, syntax);
        }
        let whole = line(text, at);
        let end = at + whole.len();
        if let Some(keys) = &syntax.json_keys {
            let no_json = |cause| {
                Error::input(format!("this is no line of JSON ({cause})")).mend("correct or remove it")
            };
            self.split_json(whole, keys).map_err(|cause| Fault::new(start, no_json(cause)))?;
        } else if syntax.is_wrapped && whole.starts_with(['(', '[']) {
            let inner = whole.trim_end().trim_end_matches(',');
            self.split(&text[..at + inner.strip_suffix([')', ']']).unwrap_or(inner).len()], at + 1, syntax)?;
        } else {
            at += usize::from(syntax.is_printed && whole.starts_with('|'));
            self.split(&text[..end], at, syntax)?;
        }
        self.end_at(text, end);
        Ok(())
    }

    /// The cells from `start` to the end of the row, where no comment can begin.
    pub fn of_cells(text: &'a str, start: usize, delimiter: Delimiter) -> Result<Self, Fault> {
        let mut row = Self { start, ..Self::default() };
        row.split(text, start, &Syntax { delimiter, ..Syntax::default() })?;
        Ok(row)
    }

    fn end_at(&mut self, text: &str, line_end: usize) {
        while self.cells.last().is_some_and(|cell| cell.is_empty()) {
            self.cells.pop();
        }
        self.end =
            (line_end + 1 + usize::from(text.as_bytes()[line_end..].starts_with(b"\r\n"))).min(text.len());
    }

    fn push_quoted(&mut self, cell: Cow<'a, str>) {
        self.quoted |= 1_u128.unbounded_shl(self.cells.len() as u32);
        self.cells.push(cell);
    }

    fn split_json(&mut self, line: &'a str, keys: &[String]) -> serde_json::Result<()> {
        if line.trim().is_empty() {
            return Ok(());
        }
        let Members(members) = Members::parse(line)?;
        let by_key = keys.iter().map(|key| members.iter().find(|member| member.0 == *key));
        let unkeyed = if keys.is_empty() { &members[..] } else { &[] };
        for member in by_key.chain(unkeyed.iter().map(Some)) {
            match member.map(|member| member.1) {
                Some(value) if value.starts_with('"') => self.push_quoted(json::cell(value)?),
                value => self.cells.push(value.map_or(Ok(Cow::Borrowed("")), json::cell)?),
            }
        }
        // An object that has none of the keys is no empty line.
        if self.cells.iter().all(|cell| cell.is_empty()) {
            self.cells.resize(keys.len().max(2), Cow::Borrowed(""));
            self.cells.push(Cow::Borrowed(line));
        }
        Ok(())
    }

    #[inline]
    fn split(&mut self, text: &'a str, from: usize, syntax: &Syntax) -> Result<(), Fault> {
        let (bytes, delimiter) = (text.as_bytes(), syntax.delimiter);
        let mut at = skip_padding(text, from, delimiter);
        // Whether a delimiter has begun a cell that is not read yet.
        let mut is_open = false;
        let mut may_close = syntax.has_brackets;
        while !matches!(bytes.get(at), None | Some(b'\n' | b'\r')) {
            if bytes[at] == b'"' || bytes[at] == b'\'' && syntax.is_wrapped {
                let (cell, end) = quoted(text, at, self.start, syntax)?;
                self.push_quoted(cell);
                at = end;
            } else {
                let mut closed = at;
                if may_close && matches!(bytes[at], b'(' | b'{' | b'[') {
                    closed += python::bracketed(&text[at..]).unwrap_or(0);
                    // Otherwise each later bracket would scan the rest of the line again.
                    may_close = closed > at;
                }
                let end = delimiter.end_of_cell(bytes, closed);
                self.cells.push(Cow::Borrowed(trim(&text[at..end])));
                at = end;
            }
            is_open = !matches!(bytes.get(at), None | Some(b'\n' | b'\r'));
            if is_open {
                at = skip_padding(text, at + 1, delimiter);
            }
        }
        self.width = self.cells.len() + usize::from(is_open && delimiter != Delimiter::Blanks);
        self.end_at(text, at);
        Ok(())
    }
}

#[inline]
fn skip_padding(text: &str, from: usize, delimiter: Delimiter) -> usize {
    from + text.as_bytes()[from..].iter().take_while(|&&byte| delimiter.is_padding(byte)).count()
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

/// The contents of the quoted cell at `open`, and the position of what ends the cell.
fn quoted<'a>(
    text: &'a str,
    open: usize,
    row_start: usize,
    syntax: &Syntax,
) -> Result<(Cow<'a, str>, usize), Fault> {
    let ending = |(cell, end): (Cow<'a, str>, usize)| {
        let is_padded = syntax.delimiter != Delimiter::Blanks;
        let end = if is_padded { skip_padding(text, end, syntax.delimiter) } else { end };
        text.as_bytes().get(end).is_none_or(|&byte| syntax.delimiter.ends_cell(byte)).then_some((cell, end))
    };
    let first = enclosed(text, open, syntax.has_backslashes);
    let is_closed = first.is_some();
    // A cell that is malformed by the file's own rule for quotes may follow the other, within its line.
    let by_other_rule =
        || enclosed(&text[..open + line(text, open).len()], open, !syntax.has_backslashes).and_then(ending);
    first.and_then(ending).or_else(by_other_rule).ok_or_else(|| {
        if is_closed {
            let cause = format!("text follows the closing quote in {}", excerpt(line(text, row_start)));
            let error = Error::input(cause).mend("quote the whole cell, and double each quote in it");
            return Fault::new(row_start, error);
        }
        let error =
            Error::input("a quote is never closed").mend("close it, or double it inside a quoted cell");
        Fault { offset: row_start, error, may_be_split: true }
    })
}

/// What stands between the quote at `open` and the one that closes it, and the position after that.
fn enclosed(text: &str, open: usize, has_backslashes: bool) -> Option<(Cow<'_, str>, usize)> {
    let bytes = text.as_bytes();
    let quote = bytes[open];
    let escape = if has_backslashes { b'\\' } else { quote };
    // What lies before `start` is in `unescaped`.
    let mut unescaped = String::new();
    let mut start = open + 1;
    let mut at = start;
    loop {
        at += memchr::memchr2(quote, escape, &bytes[at..])?;
        if bytes.get(at + 1).is_some_and(|&next| next == quote || next == bytes[at]) {
            unescaped += &text[start..at];
            start = at + 1;
            at += 2;
        } else if bytes[at] != quote {
            at += 1;
        } else if start == open + 1 {
            return Some((text[start..at].into(), at + 1));
        } else {
            return Some(((unescaped + &text[start..at]).into(), at + 1));
        }
    }
}
