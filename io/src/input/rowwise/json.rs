//! The rows of JSON Lines. The header is all keys so far, since any line may bring another.
//!
//! The members of a change event's parts are columns such as `before.id`, as they would be in Parquet.

use std::borrow::Cow;

use foldhash::HashMap;

use super::{ArrivingText, RowTaker, Style};
use crate::input::Datum;
use crate::input::table::typed::SAMPLED_ROWS;
use crate::input::table::{Cells, Table};
use crate::input::text::json::{self, Members};
use crate::input::text::{Row, line};
use crate::{Error, Result, excerpt};

const MOST_KEYS: usize = 10_000;
const PARTS: [&str; 4] = ["before", "after", "source", "transaction"];

pub(crate) struct JsonRows {
    text: ArrivingText,
    keys: Keys,
    /// The keys that the taker knows of, once it has begun.
    announced: Option<usize>,
}

#[derive(Default)]
struct Keys {
    names: Vec<String>,
    columns: HashMap<String, usize>,
    /// The values that the folders give to the first columns, unless a line has its own.
    constants: Vec<String>,
}

#[derive(Clone)]
enum Cell<'a> {
    Absent,
    String(Cow<'a, str>),
    /// Any other value, as it is written.
    Other(Cow<'a, str>),
}

struct Line<'a> {
    cells: Vec<Cell<'a>>,
    text: &'a str,
    is_array: bool,
}

impl Cells for Line<'_> {
    fn get(&self, column: usize) -> Option<Datum<'_>> {
        Some(match self.cells.get(column)? {
            Cell::Absent => return None,
            Cell::String(text) if text.contains('\0') => Datum::Other,
            Cell::String(text) => Datum::Quoted(text),
            Cell::Other(value) if value == "null" || value == "NaN" => Datum::Null,
            Cell::Other(value) if value.starts_with(['{', '[']) => Datum::Other,
            Cell::Other(value) => Datum::Bare(value),
        })
    }

    fn describe(&self) -> String {
        excerpt(self.text)
    }
}

impl Line<'_> {
    fn sampled(&self) -> Row<'static> {
        let spelled = |column| self.get(column).map(Datum::spelled).unwrap_or_default().into();
        Row { cells: (0..self.cells.len()).map(spelled).collect(), ..Row::default() }
    }
}

fn no_json(cause: serde_json::Error) -> Error {
    Error::input(format!("this is no line of JSON ({cause})")).mend("correct or remove it")
}

fn cell(value: &str) -> Result<Cell<'_>> {
    let text = json::cell(value).map_err(no_json)?;
    Ok(if value.starts_with('"') { Cell::String(text) } else { Cell::Other(text) })
}

/// A Kafka record without a value, which follows a removal and says nothing more.
fn is_tombstone(value: &str) -> bool {
    value.is_empty() || value.eq_ignore_ascii_case("null")
}

impl Keys {
    fn put<'a>(&mut self, cells: &mut Vec<Cell<'a>>, key: &str, cell: Cell<'a>) -> Result<()> {
        let column = match self.columns.get(key) {
            Some(&column) => column,
            None if self.names.len() == MOST_KEYS => {
                let cause = format!("its lines have more than {MOST_KEYS} different keys");
                return Err(Error::input(cause).mend("keep only those of the edge and its operation"));
            }
            None => {
                self.names.push(key.to_owned());
                *self.columns.entry(key.to_owned()).or_insert(self.names.len() - 1)
            }
        };
        cells.resize(self.names.len(), Cell::Absent);
        cells[column] = cell;
        Ok(())
    }

    /// The cells of a line, or `None` for a tombstone.
    fn split<'a>(&mut self, text: &'a str) -> Result<Option<Line<'a>>> {
        if is_tombstone(text) {
            return Ok(None);
        }
        let Members(mut members) = Members::parse(text).map_err(no_json)?;
        if text.starts_with('[') {
            let cells = members.into_iter().map(|member| cell(member.1)).collect::<Result<_>>()?;
            return Ok(Some(Line { cells, text, is_array: true }));
        }
        let is_envelope = members.iter().all(|member| member.0 == "schema" || member.0 == "payload");
        if let Some(&(_, payload)) = members.iter().find(|member| is_envelope && member.0 == "payload") {
            if is_tombstone(payload) {
                return Ok(None);
            }
            members = Members::parse(payload).map_err(no_json)?.0;
        }
        let mut cells = Vec::from_iter(self.constants.iter().map(|value| Cell::String(value.clone().into())));
        let mut path = String::new();
        for (key, value) in members {
            if !(value.starts_with('{') && PARTS.contains(&&*key)) {
                self.put(&mut cells, &key, cell(value)?)?;
                continue;
            }
            for (inner, value) in Members::parse(value).map_err(no_json)?.0 {
                path.clear();
                path.extend([&key, ".", &inner]);
                self.put(&mut cells, &path, cell(value)?)?;
            }
        }
        Ok(Some(Line { cells, text, is_array: false }))
    }
}

impl JsonRows {
    /// Whether a text with this first line is JSON Lines.
    pub fn begin_with(first: &str) -> bool {
        first.starts_with('{') || first == "null" || first.starts_with('[') && Members::parse(first).is_ok()
    }

    pub fn new(text: ArrivingText, constants: &[(String, String)]) -> Self {
        let (names, constants): (Vec<String>, _) = constants.iter().cloned().unzip();
        let columns = names.iter().cloned().zip(0..).collect();
        Self { text, keys: Keys { names, columns, constants }, announced: None }
    }

    pub fn read_some(&mut self, taker: &mut impl RowTaker) -> Result<bool> {
        if self.text.lines().is_empty() {
            return self.text.fill();
        }
        while !self.text.lines().is_empty() {
            let length = (line(self.text.lines(), 0).len() + 1).min(self.text.lines().len());
            self.take(length, taker).map_err(|error| self.text.here(error))?;
            self.text.advance(length);
        }
        Ok(true)
    }

    /// Takes the first line, which has so many bytes with its end.
    fn take(&mut self, length: usize, taker: &mut impl RowTaker) -> Result<()> {
        let written = &self.text.lines()[..length];
        if written.starts_with('#') || !written.starts_with('{') && taker.take_other(written)? {
            return Ok(());
        }
        let Some(row) = self.keys.split(written.trim())? else { return Ok(()) };
        if self.announced != Some(self.keys.names.len()) {
            let later = self.text.content().take(if self.announced.is_none() { SAMPLED_ROWS } else { 1 });
            let rows =
                Vec::from_iter(later.filter_map(|(_, line)| Some(self.keys.split(line).ok()??.sampled())));
            let header = if row.is_array { &[][..] } else { &self.keys.names };
            taker.begin(Table { header, rows: &rows }, Style::Json)?;
            self.announced = Some(self.keys.names.len());
        }
        if row.is_array && self.keys.names.len() > self.keys.constants.len() {
            return Err(Error::input("its lines are objects and arrays").mend("write all in one way"));
        }
        taker.take(&row, self.text.line)
    }
}
