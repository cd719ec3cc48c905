//! Parses the rows of an edge list whose dialect is known.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::Token;

use super::cells::{Row, line};
use super::digits::{self, REACH};
use super::{DecimalMark, Delimiter, Fault, Role, number};
use crate::common::excerpt;
use crate::input::Time;
use crate::input::collect::Collector;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::input) struct Dialect {
    pub(super) role: Role,
    /// Whether sources and targets are numbered apart.
    pub is_two_sided: bool,
    pub(super) delimiter: Delimiter,
    /// The columns of the source and the target, from 0.
    pub(super) ends: [usize; 2],
    /// The weight's column, if weights are read.
    pub(super) weight: Option<usize>,
    /// Whether a row may leave its weight out, and then weighs 1.
    pub(super) weight_is_optional: bool,
    pub(super) decimal_mark: Option<DecimalMark>,
    /// The column of the times, for a window.
    pub(super) time: Option<usize>,
    /// The header's cells, if there is one.
    pub(super) header: Vec<String>,
}

/// The integer that begins at `at`, and where it ends.
#[inline(always)]
fn integer_at(window: &[u8; 4 * REACH], at: usize) -> Option<(u64, usize)> {
    let (value, length) = digits::integer(window[at..].first_chunk()?)?;
    Some((value, at + length))
}

impl Dialect {
    /// Parses whole rows. Sets `commented_names` if a comment looks like a row whose first name begins with its mark.
    pub fn parse(
        &self,
        bytes: &[u8],
        collector: &mut Collector,
        commented_names: &mut bool,
    ) -> Result<(), Fault> {
        let mut at = self.parse_integer_rows(bytes, 0, collector);
        // Clean integer files are spared this check, but for the last rows of each block.
        let checked = at;
        let shifted = |fault: Fault| Fault { offset: checked + fault.offset, ..fault };
        let text = std::str::from_utf8(&bytes[checked..]).map_err(Fault::not_utf8).map_err(shifted)?;
        let mut row = Row::default();
        while at < bytes.len() {
            row.read(text, at - checked, self.delimiter).map_err(shifted)?;
            self.take_row(text, &mut row, collector, commented_names).map_err(shifted)?;
            at = self.parse_integer_rows(bytes, checked + row.end, collector);
        }
        Ok(())
    }

    pub fn edge_delimiter(&self) -> Option<Delimiter> {
        (self.role == Role::Edges).then_some(self.delimiter)
    }

    /// The length of the whole rows at the start of whole lines.
    pub fn end_of_last_row(&self, lines: &str) -> usize {
        // Only a quoted cell can hold a line end.
        if !lines.contains('"') {
            return lines.len();
        }
        let mut row = Row::default();
        while row.end < lines.len() {
            match row.read(lines, row.end, self.delimiter) {
                Ok(()) => {}
                Err(fault) if fault.may_be_split => return row.start,
                Err(_) => break,
            }
        }
        lines.len()
    }

    /// The fast route: takes rows for as long as they begin with two integers, and returns where it stopped.
    fn parse_integer_rows(&self, bytes: &[u8], at: usize, collector: &mut Collector) -> usize {
        match (self.role, self.ends, self.weight) {
            _ if self.time.is_some() || self.is_two_sided => at,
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
        let (one, other) = match self.delimiter {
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
                byte if separates(byte) && self.header.len() != 2 + usize::from(WEIGHTED) => {
                    match memchr::memchr3(b'\n', b'\r', b'"', &bytes[at + end..]) {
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
        commented_names: &mut bool,
    ) -> Result<(), Fault> {
        let start = row.start;
        let fault = |cause: String| Fault::new(start, cause);
        let quote = || excerpt(line(text, start));
        if row.cells.is_empty() {
            if row.is_comment
                && let Delimiter::Byte(delimiter) = self.delimiter
            {
                let comment = line(text, start).trim_start().as_bytes();
                *commented_names |=
                    comment.contains(&delimiter) && comment.get(1).is_some_and(|&next| next > b'#');
            }
            return Ok(());
        }
        if self.delimiter == Delimiter::TAB
            && row.cells.len() == 1
            && self.role == Role::Edges
            && row.cells[0].split(' ').all(number::is_number)
        {
            // A line of numbers that was added with spaces to a file with tabs.
            row.read(text, start, Delimiter::Blanks)?;
        }
        if !self.header.is_empty() {
            // Files that were joined end to end repeat their header.
            if row.cells.iter().eq(&self.header) {
                return Ok(());
            }
            if row.cells.len() > self.header.len() && self.header.len() > self.ends[0].max(self.ends[1]) {
                let found = row.cells.len();
                let named = self.header.len();
                return Err(fault(format!(
                    "{} has {found} cells, and the header {named}; put quotes round a cell that contains {}",
                    quote(),
                    self.delimiter.describe()
                )));
            }
        }
        let ends = self.ends.map(|column| row.cell(column));
        let [Some(source), Some(target)] = ends else {
            let [source, target] = self.ends.map(|column| column + 1);
            return Err(fault(match self.role {
                Role::Vertices => {
                    format!("{} has no vertex in column {source}; correct or remove the line", quote())
                }
                Role::Edges => format!(
                    "{} is not an edge, which needs an end in each of columns {source} and {target}, separated by {}; correct the line, or see --delimiter, --columns and --vertices",
                    quote(),
                    self.delimiter.describe()
                ),
            }));
        };
        if source.contains('\0') || target.contains('\0') {
            return Err(fault(
                "a name holds a zero byte; the file may be damaged, or not be text".to_owned(),
            ));
        }
        let weight = match self.weight.map(|column| (column, row.cell(column))) {
            Some((_, Some(cell))) => number::weight(cell, self.decimal_mark).map_err(fault)?,
            Some((column, None)) if !self.weight_is_optional => {
                return Err(fault(format!(
                    "{} has no weight in column {}; give it one",
                    quote(),
                    column + 1
                )));
            }
            _ => 1.0,
        };
        let sides = self.is_two_sided.then(|| [format!("r{source}"), format!("c{target}")]);
        let ends = sides.as_ref().map_or([source, target], |[row, column]| [row, column]).map(Token::parse);
        match (self.role, self.time) {
            (Role::Edges, None) => collector.edge(ends[0], ends[1], weight),
            (Role::Edges, Some(column)) => collector.timed_edge(
                ends,
                weight,
                Time::parse(row.cell(column).unwrap_or("")).map_err(fault)?,
                start as u64,
            ),
            (Role::Vertices, _) => collector.vertex(ends[0]),
        }
        Ok(())
    }
}
