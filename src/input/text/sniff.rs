//! Works out an edge list's dialect from its first rows.

use super::cells::{Row, line};
use super::header::{has_index_column, has_no_number, is_named_header, usual_ends};
use super::number::is_number;
use super::{Column, DecimalMark, Delimiter, Dialect, Fault, Hints, Role};
use crate::common::excerpt;

/// How many rows are looked at, and how many of them may be titles above the header.
const SAMPLE: usize = 200;
const MOST_TITLES: usize = 8;

pub(in crate::input) const NO_WEIGHT: &str =
    "no column is headed \"weight\", so every edge weighs 1; --columns SRC,DST,WEIGHT picks one";

/// In order of preference: a tab is hardly ever part of a name, and a blank often is.
const DELIMITERS: [Delimiter; 5] =
    [Delimiter::TAB, Delimiter::SEMICOLON, Delimiter::COMMA, Delimiter::Byte(b'|'), Delimiter::Blanks];

pub(in crate::input) struct Sniffed {
    pub dialect: Dialect,
    /// Where the rows of data begin.
    pub body: usize,
    /// What was guessed.
    pub notes: Vec<String>,
}

/// The first rows with cells, as one delimiter splits them.
struct Sample<'a> {
    delimiter: Delimiter,
    rows: Vec<Row<'a>>,
    /// For each row, whether an empty one comes before it.
    follows_gap: Vec<bool>,
}

impl<'a> Sample<'a> {
    fn new(text: &'a str, start: usize, delimiter: Delimiter) -> Self {
        let mut rows = Vec::new();
        let mut follows_gap = Vec::new();
        let mut row = Row { end: start, ..Row::default() };
        let mut gap = false;
        while row.end < text.len() && rows.len() < SAMPLE {
            if row.read(text, row.end, delimiter).is_err() {
                // It counts as one cell here, and is reported when the rows are parsed.
                let whole = line(text, row.start);
                row.cells = vec![whole.into()];
                row.end = (row.start + whole.len() + 1).min(text.len());
            }
            if row.cells.is_empty() {
                gap |= !row.is_comment;
            } else {
                rows.push(row.clone());
                follows_gap.push(gap);
                gap = false;
            }
        }
        Self { delimiter, rows, follows_gap }
    }

    fn split_rows(&self) -> usize {
        self.rows.iter().filter(|row| row.cells.len() > 1).count()
    }

    /// The rows that could be a header, with nothing but titles above them.
    fn candidates(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len().min(MOST_TITLES + 1)).filter(|&at| {
            let is_title = |row: &Row| row.cells.len() == 1 && !is_number(&row.cells[0]);
            // Above the last empty row, anything but data is a title. Below it, only a lone cell is.
            let set_apart =
                self.follows_gap[1..=at].iter().rposition(|&gap| gap).map_or(0, |before| before + 1);
            let is_data = |row: &Row| row.cells.iter().take(2).all(|cell| is_number(cell));
            self.rows[set_apart..at].iter().all(|row| is_title(row) && self.rows[at].cells.len() > 1)
                && !self.rows[..set_apart].iter().any(is_data)
        })
    }

    fn named_header(&self, role: Role, hints: &Hints) -> Option<usize> {
        self.candidates().find(|&at| is_named_header(&self.rows[at], role, hints))
    }

    /// A row of words above rows whose ends are numbers.
    fn header_over_numbers(&self, role: Role, hints: &Hints) -> Option<usize> {
        self.candidates().find(|&at| {
            let header = &self.rows[at];
            let below = &self.rows[at + 1..];
            let numbers = |column: usize| below.iter().all(|row| row.cell(column).is_none_or(is_number));
            let filled = |column: usize| below.iter().any(|row| row.cell(column).is_some());
            let ends = end_columns(Some(header), role, hints);
            let numeric_ends = ends.is_ok_and(|ends| {
                ends.into_iter()
                    .all(|column| numbers(column) && filled(column) && header.cell(column).is_some())
            });
            // Names, then a score: a first row with a word for its score is no edge.
            let numeric_third = role == Role::Edges
                && below.len() > 1
                && header.cells.len() > 2
                && numbers(2)
                && filled(2)
                && !is_missing_value(&header.cells[2]);
            has_no_number(header) && (numeric_ends || numeric_third)
        })
    }
}

fn is_missing_value(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
        || ["", "na", "n/a", "null", "none", "-", "?"].contains(&cell.to_lowercase().as_str())
}

/// The dialect of a file that begins with these whole lines, or `None` if they hold no row yet.
pub(in crate::input) fn sniff(text: &str, role: Role, hints: &Hints) -> Result<Option<Sniffed>, Fault> {
    // What is said about the edges' columns does not hold for a list of vertices.
    let hints = if role == Role::Edges { hints } else { &Hints::default() };
    let first_line = line(text, 0);
    // Excel's `sep=;` line names the delimiter.
    let declared =
        first_line.trim_matches('"').strip_prefix("sep=").and_then(|rest| rest.get(..1)?.parse().ok());
    let start = if declared.is_some() { first_line.len() } else { 0 };
    let sample = match hints.delimiter.or(declared) {
        Some(delimiter) => Sample::new(text, start, delimiter),
        None => guess_delimiter(text, role, hints),
    };
    let Some(first) = sample.rows.first() else { return Ok(None) };

    let named = hints.columns().any(|column| column.position().is_none());
    // Failing all evidence, the first row is the header if one was promised or a column is asked for by name.
    let header_at = match hints.header {
        Some(false) => None,
        said => sample
            .named_header(role, hints)
            .or_else(|| sample.header_over_numbers(role, hints))
            .or((said == Some(true) || named).then_some(0)),
    };
    let header = header_at.map(|at| &sample.rows[at]);
    let fault = |cause| Fault::new(header.unwrap_or(first).start, cause);
    let ends = end_columns(header, role, hints).map_err(fault)?;
    let time = hints.time.as_ref().map(|column| column.find(header)).transpose().map_err(fault)?;
    let weight = weight_column(header, hints, ends, time).map_err(fault)?;
    let data = &sample.rows[header_at.map_or(0, |at| at + 1)..];
    let decimal_mark = hints.decimal_mark.or_else(|| guess_decimal_mark(data, weight?, sample.delimiter));

    let mut notes = Vec::new();
    if hints.header.is_none()
        && let Some(header) = header
    {
        let titles = if header_at == Some(0) { "" } else { ", and the rows above it for titles" };
        let [source, target] = ends.map(|column| header.cell(column).unwrap_or("?"));
        let columns = if role == Role::Edges {
            format!("edges run from {source:?} to {target:?}; --no-header and --columns overrule that")
        } else {
            format!("the vertices are in {source:?}")
        };
        notes.push(format!("took {} for a header{titles}; {columns}", excerpt(line(text, header.start))));
    }
    if hints.weights && weight.is_none() {
        notes.push(NO_WEIGHT.to_owned());
    }
    let is_usual =
        [Delimiter::TAB, Delimiter::COMMA, Delimiter::Blanks, Delimiter::NONE].contains(&sample.delimiter);
    if hints.delimiter.or(declared).is_none() && !is_usual {
        notes.push(format!(
            "cells are separated by {}; --delimiter overrules that",
            sample.delimiter.describe()
        ));
    }
    if hints.decimal_mark.is_none() && decimal_mark == Some(DecimalMark::Comma) {
        notes.push("weights have decimal commas; --decimal-mark overrules that".to_owned());
    }
    let dialect = Dialect {
        role,
        is_two_sided: false,
        delimiter: sample.delimiter,
        ends,
        weight,
        weight_is_optional: header.is_none() && hints.weight.is_none(),
        decimal_mark,
        time,
        header: header.iter().flat_map(|header| &header.cells).map(ToString::to_string).collect(),
    };
    Ok(Some(Sniffed { dialect, body: header.map_or(first.start, |header| header.end), notes }))
}

/// Splits the first rows by each delimiter. The strongest evidence decides: a header with known names, then
/// rows that begin with integers, then the number of rows that split at all.
fn guess_delimiter<'a>(text: &'a str, role: Role, hints: &Hints) -> Sample<'a> {
    let mut samples = Vec::from(DELIMITERS.map(|delimiter| Sample::new(text, 0, delimiter)));
    let blanks = samples.len() - 1;
    let begins_with_integers = |row: &&Row| {
        let count = if role == Role::Edges { 2 } else { 1 };
        (0..count)
            .all(|column| row.cell(column).is_some_and(|cell| cell.bytes().all(|byte| byte.is_ascii_digit())))
    };
    let integer_rows = |sample: &Sample| sample.rows.iter().filter(begins_with_integers).count();
    let most_split = samples.iter().map(Sample::split_rows).max().unwrap_or(0);
    // In a list of vertices a blank may be part of a name, so only integers can speak for blanks.
    let usable = if role == Role::Edges { &samples[..] } else { &samples[..blanks] };
    let by_header = || {
        usable.iter().position(|sample| {
            sample.split_rows() > 0
                && sample.named_header(role, hints).is_some_and(|at| sample.rows[at].cells.len() > 1)
        })
    };
    let by_integers = || {
        let most =
            samples.iter().map(integer_rows).max().filter(|&most| 2 * most > samples[blanks].rows.len())?;
        samples.iter().position(|sample| integer_rows(sample) == most)
    };
    let by_count = || {
        usable.iter().position(|sample| {
            2 * sample.split_rows() > most_split && 2 * sample.split_rows() >= sample.rows.len()
        })
    };
    match by_header().or_else(by_integers).or_else(by_count) {
        Some(at) => samples.swap_remove(at),
        None if role == Role::Vertices => Sample::new(text, 0, Delimiter::NONE),
        None => samples.swap_remove(
            samples.iter().rposition(|sample| sample.split_rows() == most_split).unwrap_or(blanks),
        ),
    }
}

pub(in crate::input) fn end_columns(
    header: Option<&Row>,
    role: Role,
    hints: &Hints,
) -> Result<[usize; 2], String> {
    if let Some([source, target]) = &hints.ends {
        let ends = [source.find(header)?, target.find(header)?];
        return if ends[0] == ends[1] {
            Err("--columns picks one column for both ends; pick two".to_owned())
        } else {
            Ok(ends)
        };
    }
    let Some(header) = header else {
        let time = hints.time.as_ref().and_then(Column::position);
        return Ok(match (role, time) {
            (Role::Vertices, _) => [0, 0],
            (_, Some(1)) => [1, 2],
            (_, Some(2)) => [0, 2],
            _ => [0, 1],
        });
    };
    let weight = Column::from("weight").find_name(header);
    let is_index = |column| column == 0 && (has_index_column(header) || header.cell(0).is_none());
    let time = hints.time.as_ref().and_then(|column| column.find(Some(header)).ok());
    let mut others = (0..).filter(|&column| ![weight, time].contains(&Some(column)) && !is_index(column));
    let mut next = || others.next().expect("endless");
    Ok(usual_ends(header, role)
        .unwrap_or_else(|| if role == Role::Edges { [next(), next()] } else { [next(); 2] }))
}

/// `None` if there is none, or if weights are not read.
pub(in crate::input) fn weight_column(
    header: Option<&Row>,
    hints: &Hints,
    ends: [usize; 2],
    time: Option<usize>,
) -> Result<Option<usize>, String> {
    let weight = match (&hints.weight, header) {
        (Some(column), _) => Some(column.find(header)?),
        (None, Some(header)) => Column::from("weight").find_name(header),
        (None, None) => Some(2).filter(|column| !ends.contains(column) && time != Some(*column)),
    };
    Ok(if hints.weights { weight } else { None })
}

fn guess_decimal_mark(rows: &[Row], column: usize, delimiter: Delimiter) -> Option<DecimalMark> {
    let mut weights = rows.iter().filter_map(|row| row.cell(column));
    // Spreadsheets separate by semicolons just where the comma is the decimal mark.
    let by_custom = delimiter == Delimiter::SEMICOLON && weights.clone().any(|weight| weight.contains(','));
    weights.find_map(DecimalMark::shown_by).or(by_custom.then_some(DecimalMark::Comma))
}
