//! The text formats: telling them apart, and parsing their lines.

mod detect;
mod dimacs;
mod entries;
mod lists;
mod market;
mod metis;
mod pajek;
pub(super) mod parquet;
mod promise;
mod square;
pub mod tide;

pub(super) use detect::{konect_counts, konect_kind, open};
pub(super) use lists::Lists;
pub(super) use promise::{Promise, Tally, check_isolated};
use serde::{Deserialize, Serialize};

use self::entries::Entries;
use super::text::{self, Dialect};
use super::{Collector, Fault, Format, Hints};
use crate::{Error, Phrase, Result, or_another_format};

/// What the start of a file says.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Opening {
    pub grammar: Grammar,
    /// Where the lines that `grammar` parses begin.
    pub body: usize,
    pub promise: Promise,
    /// What was guessed.
    pub notes: Vec<Phrase>,
}

/// How to parse the lines that come next.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Grammar {
    Table(Box<Dialect>),
    Lists(Lists),
    Square(square::Square),
    Matrix(market::Matrix),
    Dimacs(dimacs::Dimacs),
    Metis(metis::Metis),
    Pajek(pajek::Pajek),
}

impl Grammar {
    /// Whether a line means the same wherever it stands.
    pub fn has_independent_lines(&self) -> bool {
        match self {
            Self::Table(_) | Self::Dimacs(_) | Self::Lists(_) => true,
            Self::Matrix(matrix) => matrix.is_coordinate(),
            Self::Metis(_) | Self::Pajek(_) | Self::Square(_) => false,
        }
    }

    /// Parses whole rows, up to the first fault. It can go on from the line after that.
    pub fn parse(
        &mut self,
        rows: &[u8],
        hints: &Hints,
        collector: &mut Collector,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        if let Self::Table(dialect) = self {
            let before = collector.offered();
            let parsed = dialect.parse(rows, collector, tally);
            tally.entries += collector.offered() - before;
            return parsed;
        }
        let text = std::str::from_utf8(rows).map_err(Fault::not_utf8)?;
        let mut entries = Entries { collector: Some(collector), tally, hints };
        for (start, line) in lines(text) {
            // A matrix may have an empty cell at either end of a row.
            let line = if matches!(self, Self::Square(_)) { text::line(text, start) } else { line };
            self.line(line, &mut entries).map_err(|error| Fault::new(start, error))?;
        }
        Ok(())
    }

    /// Moves past lines that another worker will parse.
    pub fn skip(&mut self, text: &str) {
        if self.has_independent_lines() {
            return;
        }
        if let Self::Metis(metis) = self {
            for (_, line) in lines(text) {
                metis.vertex_of(line);
            }
            return;
        }
        let mut entries = Entries { collector: None, tally: &mut Tally::default(), hints: &Hints::default() };
        for (_, line) in lines(text) {
            // The worker that parses the line reports its fault.
            let _ = self.line(line, &mut entries);
        }
    }

    fn line(&mut self, line: &str, entries: &mut Entries) -> Result<()> {
        match self {
            Self::Table(_) => unreachable!("its rows may span lines"),
            Self::Lists(lists) => lists.line(line, entries),
            Self::Square(square) => square.line(line, entries),
            Self::Matrix(matrix) => matrix.line(line, entries),
            Self::Dimacs(dimacs) => dimacs.line(line, entries),
            Self::Metis(metis) => metis.line(line, entries),
            Self::Pajek(pajek) => pajek.line(line, entries),
        }
    }
}

impl Opening {
    /// The opening of a format whose header is the line that begins at `header`.
    fn below(text: &str, header: usize, grammar: Grammar, promise: Promise) -> Self {
        let body = lines(&text[header..]).nth(1).map_or(text.len(), |(start, _)| header + start);
        Self { grammar, body, promise, notes: Vec::new() }
    }
}

/// Each line's start, and its text without the blanks round it.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = next;
        let rest = text.as_bytes().get(start..).filter(|rest| !rest.is_empty())?;
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        next += length + 1 + usize::from(rest[length..].starts_with(b"\r\n"));
        Some((start, text[start..start + length].trim_ascii()))
    })
}

/// The lines that are neither empty nor begin with one of these marks.
pub(super) fn content<'a>(
    text: &'a str,
    comment: &'a [char],
) -> impl Iterator<Item = (usize, &'a str)> + Clone {
    lines(text).filter(move |(_, line)| !line.is_empty() && !line.starts_with(comment))
}

/// What to do without a header: wait for more text, or fail if there is none.
fn no_header(text: &str, is_whole: bool, format: Format, header: &str) -> Result<Option<Opening>, Fault> {
    let cause = format!("the file ends before {header}, which the format {} needs", format.name());
    let error = Error::input(cause).mend(or_another_format("get a whole copy"));
    if is_whole { Err(Fault::new(text.trim_end().len(), error)) } else { Ok(None) }
}
