//! Reads batches of updates from a file or a pipe, as they come.

use std::ops::Range;
use std::path::Path;

use tidegraph_engine::rows::{Update, Vertex};

use super::{Batch, Batches};
use crate::input::text::{self, Delimiter, Fault, Hints, LONGEST_ROW, Row};
use crate::input::{Facts, IdRules, Input, Side, TextReader, joined, name_of, sides};
use crate::{Error, Result, excerpt};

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
    syntax: Syntax,
}

struct Syntax {
    /// As for the graph, and with the delimiter that its rows turned out to have.
    hints: Hints,
    id_rules: IdRules,
    /// The columns that each end of the graph's own rows is made of, if any has several.
    end_columns: Option<[usize; 2]>,
}

enum Line {
    Empty,
    Commit,
    Update(Update),
}

impl UpdateLines {
    /// Opens a file or a pipe of updates, whose `weights` are read or not.
    pub fn open(path: &Path, input: &Input, weights: bool) -> Result<Self> {
        let hints = Hints { weights, ..input.hints.clone() };
        Ok(Self {
            name: name_of(path),
            reader: TextReader::open_live(path, input.encoding)?,
            more: true,
            unreadable: None,
            text: String::new(),
            parsed: 0,
            line: 1,
            after_return: false,
            syntax: Syntax { hints, id_rules: IdRules::default(), end_columns: None },
        })
    }

    /// Takes up the delimiter and the ids that the graph turned out to have.
    pub fn follow(&mut self, facts: &Facts, id_rules: IdRules) {
        self.syntax.end_columns = facts.end_columns;
        self.syntax.id_rules = id_rules;
        self.syntax.hints.delimiter = self.syntax.hints.delimiter.or(facts.delimiter);
    }

    fn next_line(&mut self) -> Result<Option<(Line, u64)>> {
        loop {
            if self.parsed < self.text.len() && std::mem::take(&mut self.after_return) {
                self.parsed += usize::from(self.text[self.parsed..].starts_with('\n'));
            }
            let rest = &self.text[self.parsed..];
            let whole =
                if self.more { rest.rfind(['\n', '\r']).map_or(0, |end| end + 1) } else { rest.len() };
            if whole > 0 {
                match self.syntax.parse(&rest[..whole]) {
                    Ok((line, length)) => {
                        let number = self.line;
                        self.line += text::count_line_ends(&rest.as_bytes()[..length]);
                        self.after_return = rest[..length].ends_with('\r');
                        self.parsed += length;
                        return Ok(Some((line, number)));
                    }
                    Err(fault) if fault.may_be_split && self.more => {}
                    Err(fault) => return Err(fault.error.at_line(&self.name, self.line)),
                }
            }
            if let Some(error) = self.unreadable.take() {
                return Err(error);
            }
            if rest.len() > LONGEST_ROW {
                return Err(Fault::too_long().error.at_line(&self.name, self.line));
            }
            if !self.more {
                return Ok(None);
            }
            self.text.drain(..std::mem::take(&mut self.parsed));
            match self.reader.read_into(&mut self.text) {
                Ok(more) => self.more = more,
                Err(error) => self.unreadable = Some(error.at(&self.name, &self.text, self.line)),
            }
        }
    }
}

impl Batches for UpdateLines {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        let mut batch = Batch::default();
        while let Some((line, number)) = self.next_line()? {
            match line {
                Line::Empty => {}
                Line::Commit => return Ok(Some(batch)),
                Line::Update(update) => {
                    batch.updates.push(update);
                    batch.lines.push(number);
                }
            }
        }
        Ok((!batch.updates.is_empty()).then_some(batch))
    }
}

impl Syntax {
    /// The first row of some whole lines, and its length.
    fn parse(&self, text: &str) -> Result<(Line, usize), Fault> {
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
                let line = match word {
                    _ if word.is_empty() || word.starts_with(['#', '%']) => Line::Empty,
                    _ if word.eq_ignore_ascii_case("commit") => Line::Commit,
                    _ => return Err(fault("begin the line with + or -, or write commit")),
                };
                return Ok((line, (start + first.len() + 1).min(text.len())));
            }
        };
        let row = match text.as_bytes().get(rest) {
            Some(b' ') => self.split_after_space(text, rest + 1)?,
            Some(&byte)
                if b"\t,;|".contains(&byte) || self.hints.delimiter == Some(Delimiter::Byte(byte)) =>
            {
                Row::of_cells(text, rest + 1, Delimiter::Byte(byte))?
            }
            _ => return Err(fault("put a space and a vertex or an edge after the sign")),
        };
        let update = self.update(sign, &row, first).map_err(|error| Fault::new(0, error))?;
        Ok((update.map_or(Line::Empty, Line::Update), row.end))
    }

    /// The cells of each end, of which the second has none if the row names one vertex. An end of several columns may
    /// stand in as many cells, or in one as it is printed.
    fn widths(&self, row: &Row) -> Option<[usize; 2]> {
        let count = row.cells.len();
        let [first, second] = self.end_columns.unwrap_or([1, 1]);
        let is_joined =
            |at: usize, parts: usize| parts == 1 || row.cells[at].matches('/').count() + 1 >= parts;
        match count {
            0 => None,
            1 => Some([1, 0]),
            2 | 3 if is_joined(0, first) && is_joined(1, second) => Some([1, 1]),
            _ if count == first + second || count == first + second + 1 => Some([first, second]),
            _ => (count == first || count == second).then_some([count, 0]),
        }
    }

    /// A row's update, or `None` if it is skipped. `line` is the row as it was written.
    fn update(&self, sign: u8, row: &Row, line: &str) -> Result<Option<Update>> {
        let Some([first, second]) = self.widths(row) else {
            return Err(Error::input(format!("{} is not an update", excerpt(line)))
                .mend("give one vertex, or two and perhaps a weight; quote a name that has blanks in it"));
        };
        let part = |at: usize| self.id_rules.vertex(row.cell(at)?, row.is_quoted(at));
        let vertex = |cells: Range<usize>| match cells.len() {
            0 => None,
            1 => part(cells.start).map(Vertex::from),
            _ => joined(cells.map(part)).map(Vertex::from),
        };
        let mut ends = [vertex(0..first), vertex(first..first + second)];
        if self.hints.bipartite && second > 0 {
            ends = [0, 1].map(|at| ends[at].as_ref().map(|end| Side::BOTH[at].vertex(end)));
        } else if self.hints.bipartite
            && let Some(vertex) = &ends[0]
        {
            sides::check_lone(vertex.token())?;
        }
        let weight = || match row.cell(first + second) {
            Some(cell) if self.hints.weights => text::weight(cell, self.hints.decimal_mark).map(Some),
            _ => Ok(None),
        };
        Ok(match (sign, ends) {
            (b'+', [Some(vertex), _]) if second == 0 => Some(Update::AddVertex(vertex)),
            (_, [Some(vertex), _]) if second == 0 => Some(Update::RemoveVertex(vertex)),
            (b'+', [Some(source), Some(target)]) => {
                Some(Update::AddEdge(source, target, weight()?.unwrap_or(1.0)))
            }
            (_, [Some(source), Some(target)]) => match if self.hints.multigraph { weight()? } else { None } {
                Some(weight) => Some(Update::RemoveWeightedEdge(source, target, weight)),
                None => Some(Update::RemoveEdge(source, target)),
            },
            (_, [source, target]) => {
                let declares = self.id_rules.declares_lone(Some(line))?;
                if declares && sign == b'+' { source.or(target).map(Update::AddVertex) } else { None }
            }
        })
    }

    /// After `+ `, the cells may be separated as in the graph, or in any way that leaves no doubt.
    fn split_after_space<'a>(&self, text: &'a str, start: usize) -> Result<Row<'a>, Fault> {
        let line = text::line(text, start);
        let usual = [Delimiter::TAB, Delimiter::SEMICOLON, Delimiter::COMMA];
        for delimiter in self.hints.delimiter.into_iter().chain(usual) {
            let Delimiter::Byte(byte) = delimiter else { continue };
            if (line.as_bytes().contains(&byte) || line.contains('"'))
                && let Ok(row) = Row::of_cells(text, start, delimiter)
            {
                let no_doubt = line.contains('"') || !row.cells.iter().any(|cell| cell.contains(' '));
                let is_trusted = self.hints.delimiter == Some(delimiter) || delimiter == Delimiter::TAB;
                if row.cells.len() > 1 && (no_doubt || is_trusted) {
                    return Ok(row);
                }
            }
        }
        Row::of_cells(text, start, Delimiter::Blanks)
    }
}
