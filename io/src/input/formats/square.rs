//! A square of numbers, perhaps with labels: the value in row i and column j is an edge from i to j, unless it is zero.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::entries::Entries;
use super::{Grammar, Opening, Promise};
use crate::input::table::{Table, is_missing_mark};
use crate::input::text::{self, DecimalMark, Row, Sample, Syntax, is_number};
use crate::input::{Fault, Format, Hints, Side};
use crate::{Error, Phrase, Result, Token, either_format, excerpt, or_edge_list, overruled};

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::input) struct Square {
    syntax: Syntax,
    decimal_mark: Option<DecimalMark>,
    labels: Arc<[String]>,
    has_row_labels: bool,
    /// Whether each row ends at the diagonal, and its edges are undirected.
    is_triangle: bool,
    next_row: usize,
}

/// A cell's value, which is 0 if it is missing or infinite.
fn value(cell: &str, mark: Option<DecimalMark>) -> Result<f64> {
    let is_none = cell.is_empty() || cell == "-" || is_missing_mark(cell) || cell.eq_ignore_ascii_case("inf");
    if is_none { Ok(0.0) } else { text::weight(cell, mark) }
}

/// The labels and the numbers of what may be a matrix.
struct Layout<'a> {
    top: Option<Vec<String>>,
    side: Option<Vec<String>>,
    rows: &'a [Row<'a>],
    values: Vec<Vec<f64>>,
}

#[derive(PartialEq)]
enum FirstColumn {
    Labels,
    Values,
}

impl<'a> Layout<'a> {
    fn new(
        top: Option<&Row>,
        rows: &'a [Row<'a>],
        first_column: FirstColumn,
        mark: Option<DecimalMark>,
    ) -> Option<Self> {
        if rows.is_empty() {
            return None;
        }
        let has_side = first_column == FirstColumn::Labels;
        let numbers = |row: &Row| {
            row.cells[usize::from(has_side)..].iter().map(|cell| value(cell, mark).ok()).collect()
        };
        let values = rows.iter().map(numbers).collect::<Option<_>>()?;
        let side: Option<Vec<_>> =
            has_side.then(|| rows.iter().map(|row| row.cells[0].to_string()).collect());
        let mut top = top.map(Row::headings);
        if let (Some(top), Some(side)) = (&mut top, &side) {
            // R puts an X before a label that is a number, and the corner may have a word or no cell at all.
            let is_same = |(above, beside): (&String, &String)| {
                above == beside || above.strip_prefix(['X', 'V']) == Some(beside)
            };
            let corner = (0..2).rev().find(|&corner| {
                top.len() >= side.len() + corner && top[corner..].iter().zip(side).all(is_same)
            })?;
            top.drain(..corner);
            if top[0] != side[0] {
                for label in top.iter_mut().filter(|label| label.starts_with(['X', 'V'])) {
                    label.remove(0);
                }
            }
        }
        Some(Self { top, side, rows, values })
    }

    fn is_triangle(&self) -> bool {
        let extra = self.values[0].len();
        let grows = self.values.iter().enumerate().all(|(at, row)| row.len() == at + extra);
        extra <= 1 && self.values.len() > 2 && grows
    }

    fn size(&self) -> usize {
        let widest = self.values.iter().map(Vec::len).max().unwrap_or(0);
        self.top.as_ref().map_or(if self.is_triangle() { self.rows.len() } else { widest }, Vec::len)
    }

    /// Whether the numbers are a matrix by their own evidence. `None` if that is in doubt.
    fn looks_square(&self) -> Option<bool> {
        let seen = self.values.len();
        let at = |row: usize, column: usize| self.values[row].get(column).copied().unwrap_or(0.0);
        let all = || self.values.iter().flatten();
        let has_even_diagonal =
            [0.0, 1.0, 100.0].contains(&at(0, 0)) && (0..seen).all(|row| at(row, row) == at(0, 0));
        let is_symmetric = (0..seen).all(|row| (0..row).all(|column| at(row, column) == at(column, row)));
        let is_binary = all().all(|&value| value == 0.0 || value == 1.0);
        let is_large = self.size() > 3;
        let has_no_ends = self.side.is_none()
            && (0..seen).any(|row| at(row, 0).fract() != 0.0 || at(row, 1).fract() != 0.0);
        let signs = [has_even_diagonal, is_symmetric || is_binary, is_large];
        let is_sparse = 2 * all().filter(|&&value| value == 0.0).count() > all().count();
        // Any two of the three signs settle it.
        if signs.iter().filter(|&&sign| sign).count() >= 2 {
            Some(true)
        } else if has_no_ends || is_binary || is_large && is_sparse {
            None
        } else {
            Some(false)
        }
    }
}

/// The matrix that the rows show or, if it `is_asked` for, can be taken for.
pub(super) fn open(
    sample: &Sample,
    is_whole: bool,
    is_asked: bool,
    hints: &Hints,
) -> Result<Option<Opening>, Fault> {
    let [first, below @ ..] = &sample.rows[..] else { return Ok(None) };
    let mut cells = below.iter().flat_map(|row| &row.cells);
    let mark = hints.decimal_mark.or_else(|| cells.find_map(|cell| DecimalMark::shown_by(cell)));
    let counts = first.cells.iter().zip(0..).all(|(cell, at)| cell.parse() == Ok(at));
    let has_words = !first.cells.iter().any(|cell| is_number(cell) || cell.eq_ignore_ascii_case("weight"));
    // PHYLIP gives the number of rows first.
    let is_count = first.cells.len() == 1 && first.cells[0].parse::<usize>().is_ok();
    let body = if is_count { below } else { &sample.rows[..] };
    let begins_with_numbers = Table { header: &[], rows: body }.holds(0, is_number);
    let layouts = [
        Layout::new(Some(first), below, FirstColumn::Labels, mark),
        (has_words || counts).then(|| Layout::new(Some(first), below, FirstColumn::Values, mark)).flatten(),
        Layout::new(None, body, FirstColumn::Values, mark),
        if begins_with_numbers { None } else { Layout::new(None, body, FirstColumn::Labels, mark) },
    ];
    let doubt =
        |cause: &'static str, mend: Phrase| Err(Fault::new(first.start, Error::input(cause).mend(mend)));
    for layout in layouts.into_iter().flatten() {
        let (size, seen) = (layout.size(), layout.rows.len());
        let is_labeled = layout.top.is_some() && layout.side.is_some();
        let is_triangle = layout.is_triangle() && (layout.side.is_some() || is_asked);
        let is_full = layout.values.iter().all(|row| row.len() == size || is_labeled && row.len() < size);
        let has_more = !is_whole && size >= seen.max(16);
        if !(is_full || is_triangle) || size != seen && !has_more && !(is_labeled && size > seen && seen > 1)
        {
            continue;
        }
        let has_names = !layout.rows[0].cell(0).is_some_and(is_number) && size > 1;
        let verdict = match () {
            () if is_asked || is_labeled && (has_names || seen > 3) || is_triangle && is_count => Some(true),
            () if size < 3 || is_triangle => Some(false),
            () => layout.looks_square(),
        };
        let labels = match (verdict, layout.top, &layout.side) {
            (Some(false), ..) => continue,
            (None, ..) => return doubt("this square of numbers may be a matrix", either_format("matrix")),
            (_, Some(top), _) => top,
            (_, None, Some(side)) if is_whole => side.clone(),
            (_, None, Some(_)) => {
                return doubt("a matrix this large needs its labels in a first row too", "add them".into());
            }
            (_, None, None) => (0..size).map(|number| number.to_string()).collect(),
        };
        if BTreeSet::from_iter(&labels).len() < labels.len() || labels.iter().any(String::is_empty) {
            return doubt("a label of this matrix is empty or repeated", "give each row its own".into());
        }
        let square = Square {
            syntax: sample.syntax.clone(),
            decimal_mark: mark,
            labels: labels.into(),
            has_row_labels: layout.side.is_some(),
            is_triangle,
            next_row: 0,
        };
        let promise = Promise {
            entries: Some(size as u64),
            undirected: Some(is_triangle),
            has_weights: true,
            ..Promise::of(Format::Matrix)
        };
        let guess = overruled(format!("read as a matrix of {size} vertices"), "${format=edges}");
        let notes = if is_asked { Vec::new() } else { vec![guess] };
        let body = layout.rows[0].start;
        return Ok(Some(Opening { grammar: Grammar::Square(square), body, promise, notes }));
    }
    let is_binary = |row: &Row| {
        row.cells.len() == first.cells.len() && row.cells[1..].iter().all(|cell| cell == "0" || cell == "1")
    };
    if is_asked || first.cells.len() > 4 && below.len() > 2 && below.iter().all(is_binary) {
        let cause = "this is a matrix that is not square, or whose labels differ along its sides";
        return doubt(cause, or_edge_list("save it as an edge list or as Matrix Market"));
    }
    Ok(None)
}

impl Square {
    pub(super) fn line(&mut self, line: &str, entries: &mut Entries) -> Result<()> {
        let mut row = Row::default();
        row.read(line, 0, &self.syntax).map_err(|fault| fault.error)?;
        if row.cells.is_empty() {
            return Ok(());
        }
        self.next_row += 1;
        let Some(collector) = &mut entries.collector else { return Ok(()) };
        let size = self.labels.len();
        let cells = &row.cells[usize::from(self.has_row_labels)..];
        let has_labeled_tabs = self.has_row_labels && self.syntax.delimiter == text::Delimiter::TAB;
        let may_be_short = self.is_triangle || line.ends_with([',', ';']) || has_labeled_tabs;
        let has_all = cells.len() == size || cells.len() < size && may_be_short;
        let fits = |label: &&String| has_all && (!self.has_row_labels || row.cells[0] == **label);
        let Some(label) = self.labels.get(self.next_row - 1).filter(fits) else {
            let (line, number) = (excerpt(line), self.next_row);
            let cause = format!("{line} is not row {number} of a matrix of {size} rows and columns");
            return Err(Error::input(cause).mend(or_edge_list("correct it")));
        };
        let values =
            cells.iter().map(|cell| value(cell, self.decimal_mark)).collect::<Result<Vec<_>, _>>()?;
        for side in Side::BOTH {
            collector.sided_vertex(Token::parse(label), side);
        }
        for (other, value) in self.labels.iter().zip(values).filter(|&(_, value)| value != 0.0) {
            collector.sided_edge(Token::parse(label), Token::parse(other), value);
        }
        entries.tally.entries += 1;
        Ok(())
    }
}
