//! Parses the rows of an edge list whose dialect is known.

use serde::{Deserialize, Serialize};

use super::cells::{Row, Syntax, line};
use super::digits::{self, REACH};
use super::{Delimiter, Fault, number, python};
use crate::input::table::{Cells, Role, RowReader, Schema, is_missing_mark, missing_end};
use crate::input::{Collector, Datum, Tally};
use crate::{Error, Result, either_format, excerpt};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::input) struct Dialect {
    pub syntax: Syntax,
    pub schema: Schema,
    /// If the weight stands in a dict, its key.
    pub(super) weight_key: Option<String>,
    /// Whether a delimiter ends each row, so that no empty cell follows it.
    pub(super) has_terminators: bool,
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

/// Takes rows from a position on for as long as they begin with two integers, and returns where it stopped.
type QuickRoute = fn(&Dialect, &[u8], usize, &mut Collector) -> usize;

fn is_marked_name(name: &str) -> bool {
    name.starts_with(['#', '%']) && !is_missing_mark(name)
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
        let quick_route = self.quick_route();
        let mut reader = RowReader::new(&self.schema, collector, &mut tally.remarks);
        let mut at = quick_route.map_or(0, |route| route(self, bytes, 0, reader.collector));
        // Clean integer files are spared this check, but for the last rows of each block.
        let checked = at;
        let shifted = |fault: Fault| Fault { offset: checked + fault.offset, ..fault };
        let text = std::str::from_utf8(&bytes[checked..]).map_err(Fault::not_utf8).map_err(shifted)?;
        let first_zero = memchr::memchr(0, text.as_bytes()).unwrap_or(usize::MAX);
        let may_mark_names =
            !self.syntax.has_marked_names && memchr::memchr2(b'#', b'%', text.as_bytes()).is_some();
        let mut row = Row::default();
        while at < bytes.len() {
            row.read(text, at - checked, &self.syntax).map_err(shifted)?;
            let ends = || self.schema.chosen.ends.iter().flatten().filter_map(|&column| row.datum(column));
            if (row.end > first_zero || self.syntax.json_keys.is_some())
                && ends().any(|cell| cell.text().is_some_and(|name| name.contains('\0')))
            {
                let mend = "the file may be damaged, or not be text";
                return Err(Fault::new(at, Error::input("a name holds a zero byte").mend(mend)));
            }
            tally.has_marked_names |= may_mark_names
                && ends().any(|cell| matches!(cell, Datum::Bare(name) if is_marked_name(name)));
            tally.has_commented_rows |= row.is_comment && self.looks_like_a_row(line(text, row.start));
            if !row.cells.is_empty() {
                self.take_row(text, &mut row, checked, &mut reader).map_err(|error| Fault::new(at, error))?;
            }
            at = checked + row.end;
            at = quick_route.map_or(at, |route| route(self, bytes, at, reader.collector));
        }
        Ok(())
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

    fn quick_route(&self) -> Option<QuickRoute> {
        let is_plain = self.syntax.is_plain() && self.constants.is_empty() && self.schema.is_plain();
        match (is_plain, self.schema.chosen.firsts(), self.schema.chosen.weight) {
            (true, [0, 1], None) => Some(Self::integer_rows::<false>),
            (true, [0, 1], Some(2)) => Some(Self::integer_rows::<true>),
            _ => None,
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
        Some((self.schema.weights.parse(std::str::from_utf8(&window[start..end]).ok()?).ok()?, end))
    }

    /// `text` begins at `offset` in the block.
    #[inline]
    fn take_row<'a>(
        &self,
        text: &'a str,
        row: &mut Row<'a>,
        offset: usize,
        reader: &mut RowReader,
    ) -> Result<()> {
        if self.syntax.delimiter == Delimiter::TAB
            && row.cells.len() == 1
            && self.schema.role == Role::Edges
            && row.cells[0].split(' ').all(number::is_number)
        {
            // A line of numbers that was added with spaces to a file with tabs.
            *row = Row::of_cells(text, row.start, Delimiter::Blanks).map_err(|fault| fault.error)?;
        }
        // Files that were joined end to end repeat their header.
        if row.cells.iter().eq(&self.written_header) {
            return Ok(());
        }
        self.check_width(text, row)?;
        if !self.constants.is_empty() {
            row.extend(self.own_columns, &self.constants);
        }
        row.width = row.width.saturating_sub(usize::from(self.has_terminators));
        reader.take(&Written { dialect: self, text, row }, (offset + row.start) as u64)
    }

    /// Whether a comment could as well be a row whose first name begins with its mark.
    fn looks_like_a_row(&self, comment: &str) -> bool {
        let comment = comment.trim_start();
        let has_ends = |row: Row| row.cells.len() > self.schema.chosen.ends[1][0];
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
}

/// A row, and the text that it stands in.
struct Written<'a> {
    dialect: &'a Dialect,
    text: &'a str,
    row: &'a Row<'a>,
}

impl Cells for Written<'_> {
    #[inline(always)]
    fn get(&self, column: usize) -> Option<Datum<'_>> {
        let Dialect { syntax, schema, weight_key, .. } = self.dialect;
        let cell = self.row.datum(column)?;
        match (cell, weight_key) {
            (Datum::Bare(value), _) if syntax.json_keys.is_some() => match value {
                "" => None,
                "null" | "NaN" => Some(Datum::Null),
                _ if value.starts_with('{') || value.starts_with('[') && !schema.has_tuples => {
                    Some(Datum::Other)
                }
                _ => Some(cell),
            },
            (Datum::Bare(dict) | Datum::Quoted(dict), Some(key))
                if schema.chosen.weight == Some(column) && dict.starts_with('{') =>
            {
                python::entry(dict, key).map(Datum::Bare)
            }
            _ => Some(cell),
        }
    }

    fn describe(&self) -> String {
        excerpt(line(self.text, self.row.start))
    }

    fn lacks_end(&self) -> Error {
        let Dialect { syntax, schema, .. } = self.dialect;
        // Only cells between delimiters can be miscounted.
        let is_delimited = syntax.json_keys.is_none() && self.dialect.constants.is_empty();
        let Some(empty) = schema
            .chosen
            .ends
            .iter()
            .flatten()
            .find(|&&column| is_delimited && self.row.cell(column).is_none())
        else {
            return missing_end(&self.describe());
        };
        if schema.role == Role::Vertices {
            let cause = format!("{} has no vertex in column {}", self.describe(), empty + 1);
            return Error::input(cause).mend("correct the line, or see ${missing} and ${vertex_column}");
        }
        let [source, target] = schema.chosen.firsts().map(|column| column + 1);
        let needs = format!(
            "an end in each of columns {source} and {target}, separated by {}",
            syntax.delimiter.describe()
        );
        let mend = "correct the line, or see ${missing}, ${delimiter}, ${columns} and ${format=adjlist}";
        Error::input(format!("{} is not an edge, which needs {needs}", self.describe())).mend(mend)
    }
}
