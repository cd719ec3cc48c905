//! The rows of CSV, TSV and their like.

use super::{ArrivingText, RowTaker, Style};
use crate::input::table::{Cells, Hints, MarkedRows, Table};
use crate::input::text::{Fault, Row, Sample, Syntax, count_line_ends, line};
use crate::input::{Datum, Role};
use crate::{Error, Result, excerpt};

pub(crate) struct DelimitedRows {
    text: ArrivingText,
    syntax: Syntax,
    /// The file's own headings, if it has any, and the values that its folders add to each row.
    header: Vec<String>,
    constants: Vec<String>,
}

/// A row, and the text that it stands in.
struct Written<'a>(&'a Row<'a>, &'a str);

impl Cells for Written<'_> {
    #[inline]
    fn get(&self, column: usize) -> Option<Datum<'_>> {
        self.0.datum(column)
    }

    fn describe(&self) -> String {
        excerpt(line(self.1, self.0.start))
    }
}

impl DelimitedRows {
    /// Reads the header. `is_header` may tell of a first row that it is one, where the usual evidence does not.
    pub fn open(
        mut text: ArrivingText,
        (constants, hints): (&[(String, String)], &Hints),
        is_header: impl Fn(&[String]) -> bool,
        taker: &mut impl RowTaker,
    ) -> Result<Self> {
        text.await_content(2)?;
        let mut sample = Sample::of(text.lines(), Role::Edges, hints).map_err(|fault| text.placed(fault))?;
        let header_row = match hints.header {
            _ if sample.rows.is_empty() => None,
            _ if is_header(&sample.headings(0)) => Some(0),
            Some(false) => None,
            said => sample.header(Role::Edges, hints).or(said.map(|_| 0)),
        };
        let header = header_row.map(|at| sample.headings(at)).unwrap_or_default();
        let first = sample.rows.get(header_row.unwrap_or(0));
        let (start, body) =
            first.map_or((0, 0), |row| (row.start, if header_row.is_some() { row.end } else { row.start }));
        sample.rows.drain(..header_row.map_or(0, |at| at + 1));

        let added = constants.iter().filter(|(name, _)| !header.is_empty() && !header.contains(name));
        let (names, constants): (Vec<_>, Vec<_>) = added.cloned().unzip();
        for row in sample.rows.iter_mut().filter(|_| !constants.is_empty()) {
            row.extend(header.len(), &constants);
        }
        let table = Table { header: &[&header[..], &names].concat(), rows: &sample.rows };
        let begun = taker.begin(table, Style::Delimited(sample.syntax.delimiter));
        begun.map_err(|error| text.placed(Fault::new(start, error)))?;
        // A row that was taken for a comment would be lost in silence.
        let has_marked_names = hints.marked_rows != Some(MarkedRows::Comments);
        let syntax = Syntax { has_marked_names, ..sample.syntax };
        text.advance(body);
        Ok(Self { text, syntax, header, constants })
    }

    pub fn read_some(&mut self, taker: &mut impl RowTaker) -> Result<bool> {
        let (lines, mut number) = (self.text.lines(), self.text.line);
        let (mut row, mut at) = (Row::default(), 0);
        while at < lines.len() {
            let taken = match row.read(lines, at, &self.syntax) {
                Err(fault) if fault.may_be_split && self.text.more => break,
                Err(fault) => Err(fault.error),
                Ok(()) => self.take(&mut row, number, taker),
            };
            taken.map_err(|error| error.at_line(&self.text.name, number))?;
            number += count_line_ends(&lines.as_bytes()[at..row.end]);
            at = row.end;
        }
        self.text.advance_by_lines(at, number - self.text.line);
        if at > 0 { Ok(true) } else { self.text.fill() }
    }

    #[inline]
    fn take(&self, row: &mut Row, number: u64, taker: &mut impl RowTaker) -> Result<()> {
        let (lines, found) = (self.text.lines(), row.cells.len());
        let written = &lines[row.start..row.end];
        // Files that were joined end to end repeat their header.
        if found == 0 || row.cells.iter().eq(&self.header) || row.width == 1 && taker.take_other(written)? {
            return Ok(());
        }
        if written.as_bytes().contains(&0) {
            return Err(
                Error::input("this row holds a zero byte").mend("the file may be damaged, or not be text")
            );
        }
        if !self.header.is_empty() && found > self.header.len() {
            let cause = format!(
                "{} has {found} cells, and the header {}",
                excerpt(line(written, 0)),
                self.header.len()
            );
            let mend = format!("put quotes round a cell that contains {}", self.syntax.delimiter.describe());
            return Err(Error::input(cause).mend(mend));
        }
        if !self.constants.is_empty() {
            row.extend(self.header.len(), &self.constants);
        }
        taker.take(&Written(row, lines), number)
    }
}
