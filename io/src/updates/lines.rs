//! Reads batches of updates from a file or a pipe, as they come.
//!
//! Only the first lines of a batch are parsed here. The others are cut into [pieces](super::Piece).

use std::path::Path;

use super::pieces::plain_lines;
use super::rules::MOST_SAMPLED;
use super::{Batch, Batches, Piece, Sign, UpdateRules};
use crate::input::table::Cells;
use crate::input::text::{self, Delimiter, Fault, LONGEST_ROW, Row};
use crate::input::{Datum, Facts, IdRules, Input, TextReader, name_of};
use crate::{Error, Result, excerpt};

/// The lines of a batch that are parsed as they come, so that one who types them hears of a bad one at once.
const FIRST_LINES: usize = 8;

/// The batches in some update lines.
pub struct UpdateBatches {
    lines: UpdateLines,
    rules: UpdateRules,
    /// Whether the rules were settled by the last batch.
    has_new_rules: bool,
    piece_bytes: usize,
}

/// Splits update lines into cells.
pub struct UpdateLines {
    name: String,
    reader: TextReader,
    more: bool,
    /// A fault in the bytes after `text`. The batches before it still count.
    unreadable: Option<Error>,
    /// Decoded text; the part before `parsed` is done with, and the rest starts on `line`.
    text: String,
    parsed: usize,
    line: u64,
    /// Whether the last line ended in a CR whose LF may be yet to come.
    after_return: bool,
    delimiter: Option<Delimiter>,
}

pub(super) enum Line<'a> {
    Empty,
    /// Excel's `sep=;`.
    Delimiter(Delimiter),
    Commit,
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
    Commit,
    End,
    Enough,
}

impl UpdateLines {
    /// Opens a file or a pipe of updates.
    pub fn open(path: &Path, input: &Input) -> Result<Self> {
        Ok(Self {
            name: name_of(path),
            reader: TextReader::open_live(path, input.encoding)?,
            more: true,
            unreadable: None,
            text: String::new(),
            parsed: 0,
            line: 1,
            after_return: false,
            delimiter: input.hints.delimiter,
        })
    }

    /// Takes up the delimiter and the rules that the graph turned out to have. Pieces have about so many bytes.
    pub fn follow(mut self, facts: &Facts, rules: UpdateRules, piece_bytes: usize) -> UpdateBatches {
        self.delimiter = self.delimiter.or(facts.delimiter);
        UpdateBatches { lines: self, rules, has_new_rules: false, piece_bytes }
    }

    fn skip_split_line_end(&mut self) {
        if self.parsed < self.text.len() && std::mem::take(&mut self.after_return) {
            self.parsed += usize::from(self.text[self.parsed..].starts_with('\n'));
        }
    }

    /// Cuts the rest of the present batch into pieces of about so many bytes.
    fn cut(&mut self, pieces: &mut Vec<Piece>, bytes: usize) -> Result<()> {
        // The line that could go on the last piece.
        let mut next_line = 0;
        let mut add = |text: &str, first_line: u64, lines: u64, delimiter: Option<Delimiter>| {
            let goes_on = std::mem::replace(&mut next_line, first_line + lines) == first_line;
            match pieces.last_mut() {
                Some(last) if goes_on && last.text.len() + text.len() <= bytes + bytes / 2 => {
                    last.text.push_str(text)
                }
                _ => pieces.push(Piece { text: text.to_owned(), first_line, delimiter }),
            }
        };
        loop {
            self.skip_split_line_end();
            let (length, lines) = plain_lines(&self.text.as_bytes()[self.parsed..], bytes);
            if length > 0 {
                add(&self.text[self.parsed..][..length], self.line, lines, self.delimiter);
                self.parsed += length;
                self.line += lines;
                continue;
            }
            let stop = self.read(1, |_, Spelled { text, line, delimiter }| {
                add(text, line, text::count_line_ends(text.as_bytes()), delimiter);
                Ok(())
            })?;
            if stop != Stop::Enough {
                return Ok(());
            }
        }
    }

    /// Gives `take` up to so many updates of the present batch.
    fn read(
        &mut self,
        mut most: usize,
        mut take: impl FnMut(Written, Spelled) -> Result<()>,
    ) -> Result<Stop> {
        while most > 0 {
            self.skip_split_line_end();
            let rest = &self.text[self.parsed..];
            let whole =
                if self.more { rest.rfind(['\n', '\r']).map_or(0, |end| end + 1) } else { rest.len() };
            match (whole > 0).then(|| parse(&rest[..whole], self.delimiter)) {
                Some(Ok((line, length))) => {
                    let number = self.line;
                    self.line += text::count_line_ends(&rest.as_bytes()[..length]);
                    self.after_return = rest[..length].ends_with('\r');
                    self.parsed += length;
                    match line {
                        Line::Empty => {}
                        Line::Delimiter(delimiter) => self.delimiter = Some(delimiter),
                        Line::Commit => return Ok(Stop::Commit),
                        Line::Update(update) => {
                            let spelled =
                                Spelled { text: &rest[..length], line: number, delimiter: self.delimiter };
                            take(update, spelled).map_err(|error| error.at_line(&self.name, number))?;
                            most -= 1;
                        }
                    }
                    continue;
                }
                Some(Err(fault)) if !(fault.may_be_split && self.more) => {
                    return Err(fault.error.at_line(&self.name, self.line));
                }
                _ => {}
            }
            if let Some(error) = self.unreadable.take() {
                return Err(error);
            }
            if rest.len() > LONGEST_ROW {
                return Err(Fault::too_long().error.at_line(&self.name, self.line));
            }
            if !self.more {
                return Ok(Stop::End);
            }
            self.text.drain(..std::mem::take(&mut self.parsed));
            match self.reader.read_into(&mut self.text) {
                Ok(more) => self.more = more,
                Err(error) => self.unreadable = Some(error.at(&self.name, &self.text, self.line)),
            }
        }
        Ok(Stop::Enough)
    }
}

impl Batches for UpdateBatches {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        let Self { lines, rules, has_new_rules, piece_bytes } = self;
        let (mut rows, mut rest) = (Vec::new(), Vec::new());
        let mut stop = Stop::Enough;
        if rules.ids.is_open {
            stop = lines.read(MOST_SAMPLED, |Written { sign, row, text }, Spelled { line, .. }| {
                rows.push(row.to_owned());
                rest.push((sign, text.to_owned(), line));
                Ok(())
            })?;
            rules.settle(&rows);
            *has_new_rules = !rules.ids.is_open;
        }
        let mut batch = Batch::default();
        let mut has_lines = false;
        let mut take = |written: Written, line: u64| {
            has_lines = true;
            if let Some(update) = rules.written_update(&written)? {
                batch.updates.push(update);
                batch.lines.push(line);
            }
            Ok(())
        };
        for (row, (sign, text, line)) in rows.into_iter().zip(rest) {
            take(Written { sign, row, text: &text }, line)
                .map_err(|error: Error| error.at_line(&lines.name, line))?;
        }
        if stop == Stop::Enough {
            stop = lines.read(FIRST_LINES, |written, spelled| take(written, spelled.line))?;
        }
        if stop == Stop::Enough {
            batch.fault = lines.cut(&mut batch.pieces, *piece_bytes).err();
        }
        batch.remarks = rules.take_remarks();
        Ok((stop == Stop::Commit || has_lines).then_some(batch))
    }

    fn take_new_rules(&mut self) -> Option<IdRules> {
        std::mem::take(&mut self.has_new_rules).then(|| self.rules.ids.clone())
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
                _ if word.eq_ignore_ascii_case("commit") => Line::Commit,
                _ => return Err(fault("begin the line with + or -, or write commit")),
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
