//! Parses the rows of an edge list whose dialect is known.

use serde::{Deserialize, Serialize};

use super::cells::{Row, Syntax, line};
use super::digits::{self, REACH};
use super::{Chosen, DecimalMark, Delimiter, Fault, Role, number, python};
use crate::input::ids::rules::is_missing_mark;
use crate::input::{Collector, DateOrder, IdRules, Side, Tally, Time, joined};
use crate::{Error, Result, Token, either_format, excerpt};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::input) struct Dialect {
    pub(super) role: Role,
    /// Whether sources and targets are numbered apart.
    pub is_two_sided: bool,
    pub syntax: Syntax,
    pub chosen: Chosen,
    pub(super) id_rules: [IdRules; 2],
    /// For each column of each end, if they are joined.
    pub(super) part_rules: [Vec<IdRules>; 2],
    /// Whether a row may leave its weight out, and then weighs 1.
    pub(super) weight_is_optional: bool,
    /// If the weight stands in a dict, its key.
    pub(super) weight_key: Option<String>,
    pub(super) decimal_mark: Option<DecimalMark>,
    pub(super) date_order: Option<DateOrder>,
    /// The names of the file's own columns and then of the `constants`, if they have any.
    pub header: Vec<String>,
    pub own_columns: usize,
    /// The values that the folders give to every row.
    pub(super) constants: Vec<String>,
    /// The header's cells as they stand in the file.
    pub written_header: Vec<String>,
    pub(super) most_cells: Option<usize>,
    /// Whether the first rows could as well be those of an adjacency list.
    pub may_be_lists: bool,
}

/// The integer that begins at `at`, and where it ends.
#[inline(always)]
fn integer_at(window: &[u8; 4 * REACH], at: usize) -> Option<(u64, usize)> {
    let (value, length) = digits::integer(window[at..].first_chunk()?)?;
    Some((value, at + length))
}

impl Dialect {
    /// Parses whole rows.
    pub fn parse(&self, bytes: &[u8], collector: &mut Collector, tally: &mut Tally) -> Result<(), Fault> {
        let mut at = self.parse_integer_rows(bytes, 0, collector);
        // Clean integer files are spared this check, but for the last rows of each block.
        let checked = at;
        let shifted = |fault: Fault| Fault { offset: checked + fault.offset, ..fault };
        let text = std::str::from_utf8(&bytes[checked..]).map_err(Fault::not_utf8).map_err(shifted)?;
        let first_zero = memchr::memchr(0, text.as_bytes()).unwrap_or(usize::MAX);
        let mut row = Row::default();
        while at < bytes.len() {
            row.read(text, at - checked, &self.syntax).map_err(shifted)?;
            let has_zero = |column: usize| row.cell(column).is_some_and(|name| name.contains('\0'));
            if (row.end > first_zero || self.syntax.json_keys.is_some())
                && (0..2).flat_map(|side| self.chosen.parts(side)).any(has_zero)
            {
                let mend = "the file may be damaged, or not be text";
                return Err(Fault::new(at, Error::input("a name holds a zero byte").mend(mend)));
            }
            self.take_row(text, &mut row, collector, tally).map_err(shifted)?;
            at = self.parse_integer_rows(bytes, checked + row.end, collector);
        }
        Ok(())
    }

    pub fn edge_delimiter(&self) -> Option<Delimiter> {
        (self.role == Role::Edges).then_some(self.syntax.delimiter)
    }

    /// The length of the whole rows at the start of whole lines.
    pub fn end_of_last_row(&self, lines: &str) -> usize {
        // Only a quoted cell can hold a line end.
        if !lines.contains('"') {
            return lines.len();
        }
        let mut row = Row::default();
        while row.end < lines.len() {
            match row.read(lines, row.end, &self.syntax) {
                Ok(()) => {}
                Err(fault) if fault.may_be_split => return row.start,
                Err(_) => break,
            }
        }
        lines.len()
    }

    /// The fast route: takes rows for as long as they begin with two integers, and returns where it stopped.
    fn parse_integer_rows(&self, bytes: &[u8], at: usize, collector: &mut Collector) -> usize {
        let Chosen { ends, weight, time, direction, .. } = self.chosen;
        let is_plain = self.syntax.is_plain() && self.constants.is_empty() && !self.is_two_sided;
        match (self.role, ends, weight) {
            _ if time.is_some() || direction.is_some() || !is_plain || self.chosen.has_joined_ends() => at,
            (Role::Edges, [0, 1], None) => self.integer_rows::<false>(bytes, at, collector),
            (Role::Edges, [0, 1], Some(2)) => self.integer_rows::<true>(bytes, at, collector),
            _ => at,
        }
    }

    #[inline(never)]
    fn integer_rows<const WEIGHTED: bool>(
        &self,
        bytes: &[u8],
        mut at: usize,
        collector: &mut Collector,
    ) -> usize {
        let (one, other) = match self.syntax.delimiter {
            Delimiter::Blanks => (b' ', b'\t'),
            Delimiter::Byte(byte) => (byte, byte),
        };
        let separates = |byte: u8| byte == one || byte == other;
        // `at` is always at the start of a row, and moves only when the row is taken. So on anything unusual
        // the loop just stops, and the general route reads that row afresh.
        while let Some(window) = bytes[at..].first_chunk::<{ 4 * REACH }>() {
            let Some((source, gap)) = integer_at(window, 0).filter(|&(_, gap)| separates(window[gap])) else {
                break;
            };
            let Some((target, mut end)) = integer_at(window, gap + 1) else { break };
            let mut weight = 1.0;
            if WEIGHTED {
                if !separates(window[end]) {
                    break;
                }
                let whole =
                    integer_at(window, end + 1).filter(|&(_, end)| window[end] <= b' ' || window[end] == one);
                let Some((value, value_end)) =
                    whole.map(|(value, end)| (value as f64, end)).or_else(|| self.fraction(window, end + 1))
                else {
                    break;
                };
                weight = value;
                end = value_end;
            }
            at += match window[end] {
                b'\n' => end + 1,
                b'\r' => end + 1 + usize::from(window[end + 1] == b'\n'),
                // Further cells are skipped, unless the header says that there should be none.
                byte if separates(byte) && self.most_cells != Some(2 + usize::from(WEIGHTED)) => {
                    match memchr::memchr3(b'\n', b'\r', b'"', &bytes[at + end..]) {
                        Some(rest)
                            if self.may_be_lists
                                && bytes[at + end + 1..][..rest.saturating_sub(1)]
                                    .iter()
                                    .any(|&byte| separates(byte)) =>
                        {
                            break;
                        }
                        Some(rest) if bytes[at + end + rest] != b'"' => {
                            end + rest + 1 + usize::from(bytes[at + end + rest..].starts_with(b"\r\n"))
                        }
                        _ => break,
                    }
                }
                _ => break,
            };
            collector.integers(source, target, weight);
        }
        at
    }

    /// A weight with a decimal point, and its end, which leaves room in the window to look at a line end.
    fn fraction(&self, window: &[u8], start: usize) -> Option<(f64, usize)> {
        let is_part = |byte: &u8| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E');
        let end = start + window[start..window.len() - 1].iter().position(|byte| !is_part(byte))?;
        Some((number::weight(std::str::from_utf8(&window[start..end]).ok()?, self.decimal_mark).ok()?, end))
    }

    fn take_row<'a>(
        &self,
        text: &'a str,
        row: &mut Row<'a>,
        collector: &mut Collector,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        let start = row.start;
        if row.cells.is_empty() {
            tally.has_commented_rows |= row.is_comment && self.looks_like_a_row(line(text, start));
            return Ok(());
        }
        if self.syntax.delimiter == Delimiter::TAB
            && row.cells.len() == 1
            && self.role == Role::Edges
            && row.cells[0].split(' ').all(number::is_number)
        {
            // A line of numbers that was added with spaces to a file with tabs.
            *row = Row::of_cells(text, start, Delimiter::Blanks)?;
        }
        // Files that were joined end to end repeat their header.
        if row.cells.iter().eq(&self.written_header) {
            return Ok(());
        }
        let taken = self.check_width(text, row).and_then(|()| {
            if !self.constants.is_empty() {
                row.extend(self.own_columns, &self.constants);
            }
            self.take_cells(text, row, collector, tally)
        });
        taken.map_err(|error| Fault::new(start, error))
    }

    /// Whether a comment could as well be a row whose first name begins with its mark.
    fn looks_like_a_row(&self, comment: &str) -> bool {
        let comment = comment.trim_start();
        let has_ends = |row: Row| row.cells.len() > self.chosen.ends[1];
        let splits = || Row::of_cells(comment, 0, self.syntax.delimiter).is_ok_and(has_ends);
        comment.starts_with(['#', '%']) && comment[1..].starts_with(char::is_alphabetic) && splits()
    }

    fn check_width(&self, text: &str, row: &Row) -> Result<()> {
        let found = row.cells.len();
        let quote = || excerpt(line(text, row.start));
        let is_integer = |cell: &str| cell.parse::<u64>().is_ok();
        match self.most_cells {
            Some(named) if found > named && self.syntax.json_keys.is_none() => {
                let mend =
                    format!("put quotes round a cell that contains {}", self.syntax.delimiter.describe());
                Err(Error::input(format!("{} has {found} cells, and the header {named}", quote())).mend(mend))
            }
            None if self.may_be_lists && found > 3 && row.cells.iter().all(|cell| is_integer(cell)) => {
                let cause =
                    format!("{} has more cells than the first rows, as in an adjacency list", quote());
                Err(Error::input(cause).mend(either_format("adjlist")))
            }
            _ => Ok(()),
        }
    }

    fn take_cells(&self, text: &str, row: &Row, collector: &mut Collector, tally: &mut Tally) -> Result<()> {
        let joined =
            self.chosen.has_joined_ends().then(|| [0, 1].map(|side| self.joined_end(row, side, tally)));
        let end = |side: usize| {
            let column = self.chosen.ends[side];
            match &joined {
                Some(names) => names[side].as_deref().map(Token::parse),
                None => self.id_rules[side].vertex(row.cell(column)?, row.is_quoted(column)),
            }
        };
        let (Some(source), Some(target)) = (end(0), end(1)) else {
            return self.take_lone(text, row, [end(0), end(1)], collector, tally);
        };
        for (token, column) in [source, target].into_iter().zip(self.chosen.ends) {
            if let Token::Text(name) = token {
                self.look_at_name(name, row.is_quoted(column), tally)?;
            }
        }
        let weight = self.weight(text, row)?;
        if let Some(column) = self.chosen.direction {
            collector.set_undirected(match row.cell(column).map(str::to_lowercase).as_deref() {
                Some("directed") => false,
                Some("undirected" | "mutual") => true,
                _ => {
                    let cause = format!("column {} says neither Directed nor Undirected", column + 1);
                    return Err(Error::input(cause).mend("write one of them"));
                }
            });
        }
        if self.role == Role::Edges
            && self.is_two_sided == collector.is_bipartite
            && self.chosen.time.is_none()
        {
            collector.sided_edge(source, target, weight);
            return Ok(());
        }
        self.give(row, [source, target], Side::BOTH, weight, collector)
    }

    /// The name of an end of several columns, or `None` if any of them is missing.
    fn joined_end(&self, row: &Row, side: usize, tally: &mut Tally) -> Option<String> {
        let parts = self.chosen.parts(side).zip(&self.part_rules[side]);
        let name =
            joined(parts.map(|(column, rules)| rules.vertex(row.cell(column)?, row.is_quoted(column))))?;
        tally.look_at_joined(&name, self.part_rules[side].len());
        Some(name)
    }

    #[inline]
    fn look_at_name(&self, name: &str, is_quoted: bool, tally: &mut Tally) -> Result<()> {
        if !is_quoted {
            if self.syntax.json_keys.is_some() && name.starts_with('{') {
                return Err(Error::input("an end of the edge is an object").mend("see ${columns}"));
            }
            tally.has_marked_names |= !self.syntax.has_marked_names && name.starts_with(['#', '%']);
            if is_missing_mark(name) && self.id_rules[0].missing.is_none() {
                tally.mark.get_or_insert_with(|| name.to_owned());
            }
        }
        Ok(())
    }

    fn weight(&self, text: &str, row: &Row) -> Result<f64> {
        let Some(column) = self.chosen.weight else { return Ok(1.0) };
        let cell = match (&self.weight_key, row.cell(column)) {
            (Some(key), Some(dict)) if dict.starts_with('{') => python::entry(dict, key),
            (_, cell) => cell,
        };
        match cell {
            Some(cell) => number::weight(cell, self.decimal_mark),
            None if self.weight_is_optional => Ok(1.0),
            None => {
                let cause =
                    format!("{} has no weight in column {}", excerpt(line(text, row.start)), column + 1);
                Err(Error::input(cause).mend("give it one"))
            }
        }
    }

    /// Passes on a row that is no plain edge. One whose ends are on the same side declares a vertex.
    fn give(
        &self,
        row: &Row,
        ends: [Token; 2],
        sides: [Side; 2],
        weight: f64,
        collector: &mut Collector,
    ) -> Result<()> {
        let [mut one, mut other] = [String::new(), String::new()];
        let ends = if self.is_two_sided {
            [sides[0].spell(ends[0], &mut one), sides[1].spell(ends[1], &mut other)]
        } else {
            ends
        };
        match self.chosen.time {
            Some(column) => {
                let time = Time::parse(row.cell(column).unwrap_or(""), self.date_order)?;
                collector.timed_edge(ends, weight, time, row.start as u64);
            }
            None if self.role == Role::Vertices => collector.listed_vertex(ends[0])?,
            None if sides[0] == sides[1] => collector.vertex(ends[0]),
            None => collector.edge(ends[0], ends[1], weight),
        }
        Ok(())
    }

    #[cold]
    fn take_lone(
        &self,
        text: &str,
        row: &Row,
        ends: [Option<Token>; 2],
        collector: &mut Collector,
        tally: &mut Tally,
    ) -> Result<()> {
        let written = line(text, row.start);
        let declares = self.id_rules[0].declares_lone(Some(written)).map_err(|error| {
            let [source, target] = self.chosen.ends.map(|column| column + 1);
            let (written, delimiter) = (excerpt(written), self.syntax.delimiter.describe());
            match self.role {
                _ if self.chosen.ends.iter().all(|&column| row.cell(column).is_some()) => error,
                Role::Vertices => Error::input(format!("{written} has no vertex in column {source}"))
                    .mend("correct or remove the line"),
                Role::Edges => {
                    let needs =
                        format!("an end in each of columns {source} and {target}, separated by {delimiter}");
                    let mend =
                        "correct the line, or see ${missing}, ${delimiter}, ${columns} and ${format=adjlist}";
                    Error::input(format!("{written} is not an edge, which needs {needs}")).mend(mend)
                }
            }
        })?;
        tally.lone_rows += 1;
        match (0..2).find_map(|side| Some((ends[side]?, side))) {
            Some((end, side)) if declares => self.give(row, [end; 2], [Side::BOTH[side]; 2], 1.0, collector),
            _ => Ok(()),
        }
    }
}
