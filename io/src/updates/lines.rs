//! Reads batches of updates from a file or a pipe, as they come.
//!
//! Only the first lines of a batch are parsed here. The others are cut into [pieces](super::Piece).

use std::sync::Arc;

use super::commit::{self, Commits};
use super::pieces::plain_lines;
use super::rules::MOST_SAMPLED;
use super::{Batch, Origin, Piece, Sign, UpdateRules};
use crate::input::Datum;
use crate::input::rowwise::ArrivingText;
use crate::input::table::Cells;
use crate::input::text::{self, Delimiter, Fault, Row};
use crate::{Error, Result, excerpt};

/// The lines of a batch that are parsed as they come, so that one who types them hears of a bad one at once.
const FIRST_LINES: usize = 8;

/// Splits update lines into cells.
pub(super) struct UpdateLines {
    text: ArrivingText,
    name: Arc<str>,
    delimiter: Option<Delimiter>,
}

pub(super) enum Line<'a> {
    Empty,
    /// Excel's `sep=;`.
    Delimiter(Delimiter),
    /// With its token.
    Commit(Option<String>),
    Update(Written<'a>),
}

/// An update's cells, and the text that they stand in.
pub(super) struct Written<'a> {
    pub sign: Sign,
    pub row: Row<'a>,
    text: &'a str,
}

impl Cells for Written<'_> {
    #[inline]
    fn get(&self, column: usize) -> Option<Datum<'_>> {
        self.row.datum(column)
    }

    fn describe(&self) -> String {
        excerpt(self.text)
    }
}

/// An update as the file has it, with its line end.
struct Spelled<'a> {
    text: &'a str,
    line: u64,
    delimiter: Option<Delimiter>,
}

/// What ended the reading of lines.
#[derive(PartialEq)]
enum Stop {
    Commit(Option<String>),
    End,
    Enough,
}

impl UpdateLines {
    /// `delimiter` is the graph's, or the one that was named.
    pub fn new(text: ArrivingText, delimiter: Option<Delimiter>) -> Self {
        Self { name: text.name.as_str().into(), text, delimiter }
    }

    /// Whether a first line is better taken for an update, right or wrong, than for the header of a table.
    pub fn may_begin_with(line: &str) -> bool {
        let words = line.split([' ', '\t', ',', ';', '|']);
        let are_headings =
            words.clone().count() > 1 && !words.take(2).any(|word| word.parse::<u64>().is_ok());
        line.starts_with(['+', '-']) || parse(line, None).is_ok() || !are_headings
    }

    /// Cuts the rest of the present batch into pieces of about so many bytes.
    fn cut(&mut self, commits: &mut Commits, pieces: &mut Vec<Piece>, bytes: usize) -> Result<Stop> {
        // The line that could go on the last piece.
        let (mut next_line, file) = (0, Arc::clone(&self.name));
        let mut add = |text: &str, first_line: u64, lines: u64, delimiter: Option<Delimiter>| {
            let goes_on = std::mem::replace(&mut next_line, first_line + lines) == first_line;
            match pieces.last_mut() {
                Some(last) if goes_on && last.text.len() + text.len() <= bytes + bytes / 2 => {
                    last.text.push_str(text)
                }
                _ => pieces.push(Piece {
                    text: text.to_owned(),
                    file: Arc::clone(&file),
                    first_line,
                    delimiter,
                }),
            }
        };
        loop {
            let (length, lines) = plain_lines(self.text.lines().as_bytes(), bytes);
            if length > 0 {
                add(&self.text.lines()[..length], self.text.line, lines, self.delimiter);
                self.text.advance_by_lines(length, lines);
                continue;
            }
            let stop = self.read(commits, 1, |_, Spelled { text, line, delimiter }| {
                add(text, line, text::count_line_ends(text.as_bytes()), delimiter);
                Ok(())
            })?;
            if stop != Stop::Enough {
                return Ok(stop);
            }
        }
    }

    /// Gives `take` up to so many updates of the present batch.
    fn read(
        &mut self,
        commits: &mut Commits,
        mut most: usize,
        mut take: impl FnMut(Written, Spelled) -> Result<()>,
    ) -> Result<Stop> {
        while most > 0 {
            let lines = self.text.lines();
            let (line, length) = match (!lines.is_empty()).then(|| parse(lines, self.delimiter)) {
                Some(Ok(parsed)) => parsed,
                Some(Err(fault)) if !(fault.may_be_split && self.text.more) => {
                    return Err(self.text.here(fault.error));
                }
                _ => match self.text.fill()? {
                    true => continue,
                    false => return Ok(Stop::End),
                },
            };
            match line {
                Line::Empty => {}
                Line::Delimiter(delimiter) => self.delimiter = Some(delimiter),
                Line::Commit(token) => {
                    let token =
                        commits.admit(token, &lines[..length]).map_err(|error| self.text.here(error))?;
                    self.text.advance(length);
                    return Ok(Stop::Commit(token));
                }
                Line::Update(update) => {
                    let spelled =
                        Spelled { text: &lines[..length], line: self.text.line, delimiter: self.delimiter };
                    take(update, spelled).map_err(|error| self.text.here(error))?;
                    most -= 1;
                }
            }
            self.text.advance(length);
        }
        Ok(Stop::Enough)
    }

    /// Waits for the next batch, whose pieces have about so many bytes.
    pub fn next_batch(
        &mut self,
        rules: &mut UpdateRules,
        commits: &mut Commits,
        piece_bytes: usize,
    ) -> Result<Option<Batch>> {
        let (mut rows, mut rest) = (Vec::new(), Vec::new());
        let mut stop = Stop::Enough;
        if rules.ids.is_open {
            stop =
                self.read(commits, MOST_SAMPLED, |Written { sign, row, text }, Spelled { line, .. }| {
                    rows.push(row.to_owned());
                    rest.push((sign, text.to_owned(), line));
                    Ok(())
                })?;
            rules.settle(&rows);
        }
        let (mut batch, mut lines, mut first_line) = (Batch::default(), Vec::new(), None);
        let mut take = |written: Written, line: u64| {
            first_line.get_or_insert(line);
            if let Some(update) = rules.written_update(&written)? {
                batch.updates.push(update);
                lines.push(line);
            }
            Ok(())
        };
        for (row, (sign, text, line)) in rows.into_iter().zip(rest) {
            take(Written { sign, row, text: &text }, line)
                .map_err(|error: Error| error.at_line(&self.name, line))?;
        }
        if stop == Stop::Enough {
            stop = self.read(commits, FIRST_LINES, |written, spelled| take(written, spelled.line))?;
        }
        let stop =
            if stop == Stop::Enough { self.cut(commits, &mut batch.pieces, piece_bytes) } else { Ok(stop) };
        match (stop, first_line) {
            (Ok(Stop::Commit(token)), _) => batch.token = token,
            (Ok(_), None) => return Ok(None),
            (Ok(_), Some(line)) if commits.are_required => {
                return Err(commit::uncommitted().at_line(&self.name, line));
            }
            (Ok(_), Some(_)) => {}
            (Err(fault), _) => batch.fault = Some(fault),
        }
        batch.remarks = rules.take_remarks();
        Ok(Some(Batch { origin: Origin::Lines { file: Arc::clone(&self.name), lines }, ..batch }))
    }
}

/// The first row of some whole lines, and its length. `delimiter` is the graph's, or the one that was named.
pub(super) fn parse(text: &str, delimiter: Option<Delimiter>) -> Result<(Line<'_>, usize), Fault> {
    let start = text.len() - text.trim_start_matches([' ', '\t']).len();
    let first = text::line(text, start);
    let fault = |mend: &'static str| {
        Fault::new(0, Error::input(format!("{} is not an update", excerpt(first))).mend(mend))
    };
    let (sign, rest) = match first.as_bytes() {
        [sign @ (b'+' | b'-'), ..] => (*sign, start + 1),
        [b'"', sign @ (b'+' | b'-'), b'"', ..] => (*sign, start + 3),
        _ => {
            let word = first.trim_end_matches([' ', '\t', ',', ';', '|']).trim_matches('"');
            let line = match Delimiter::declared_by(first) {
                Some(delimiter) => Line::Delimiter(delimiter),
                _ if word.is_empty() || word.starts_with(['#', '%']) => Line::Empty,
                _ => match commit::token_of(first) {
                    Some(token) => Line::Commit(token.map_err(|error| Fault::new(0, error))?),
                    None => return Err(fault("begin the line with + or -, or write commit")),
                },
            };
            return Ok((line, (start + first.len() + 1).min(text.len())));
        }
    };
    let row = match text.as_bytes().get(rest) {
        Some(b' ') => split_after_space(text, rest + 1, delimiter)?,
        Some(&byte) if b"\t,;|".contains(&byte) || delimiter == Some(Delimiter::Byte(byte)) => {
            Row::of_cells(text, rest + 1, Delimiter::Byte(byte))?
        }
        _ => return Err(fault("put a space and a vertex or an edge after the sign")),
    };
    let (sign, end) = (if sign == b'+' { Sign::Add } else { Sign::Remove }, row.end);
    if text.as_bytes()[..end].contains(&0) {
        return Err(fault("it holds a zero byte, so the file may be damaged"));
    }
    Ok((Line::Update(Written { sign, row, text: first }), end))
}

/// After `+ `, the cells may be separated as in the graph, or in any way that leaves no doubt.
fn split_after_space(text: &str, start: usize, known: Option<Delimiter>) -> Result<Row<'_>, Fault> {
    let line = text::line(text, start);
    let usual = [Delimiter::TAB, Delimiter::SEMICOLON, Delimiter::COMMA];
    for delimiter in known.into_iter().chain(usual) {
        let Delimiter::Byte(byte) = delimiter else { continue };
        if (line.as_bytes().contains(&byte) || line.contains('"'))
            && let Ok(row) = Row::of_cells(text, start, delimiter)
        {
            let no_doubt = line.contains('"') || !row.cells.iter().any(|cell| cell.contains(' '));
            let is_trusted = known == Some(delimiter) || delimiter == Delimiter::TAB;
            // A blank-separated line may end in a stray tab, and that begins no cell.
            let cells = if delimiter == Delimiter::TAB && !no_doubt { row.cells.len() } else { row.width };
            if cells > 1 && (no_doubt || is_trusted) {
                return Ok(row);
            }
        }
    }
    Row::of_cells(text, start, Delimiter::Blanks)
}
