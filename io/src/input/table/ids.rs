//! What names a vertex, and what stands for a missing one.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::columns::MOST_PARTS;
use super::{Cells, Datum, Hints, Remarks, Table};
use crate::input::Side;
use crate::input::text::Row;
use crate::{Error, Result, Token, excerpt};

crate::choices! {
    /// What to do with a row that lacks an end.
    #[derive(Serialize, Deserialize)]
    pub enum Missing {
        /// Stop
        Error = "error",
        /// Declare the other end
        Lone = "lone",
        /// Drop the row
        Skip = "skip",
        /// Take a mark such as NA for a name
        Name = "name",
    }
}

crate::choices! {
    /// How ids that spell numbers are read.
    #[derive(Default, Serialize, Deserialize)]
    pub enum Ids {
        /// If every id is a whole number, 2.0 and 1e+05 are integers
        #[default]
        Auto = "auto",
        /// Each spelling is a vertex of its own
        Text = "text",
    }
}

/// What the other cells of a column show about one that could be read in two ways.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Convention {
    /// A mark such as `NA` is none of its names.
    pub marks_are_missing: bool,
    pub floats_are_integers: bool,
}

/// How cells become vertices. A state stores it for its updates, as JSON, so a new field needs a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct IdRules {
    pub missing: Option<Missing>,
    /// The user's own marks.
    pub missing_values: Vec<String>,
    /// The convention of every column, once all ids are known to be integers.
    pub marks_are_missing: bool,
    pub floats_are_integers: bool,
    /// For each end, those of the columns that it is made of.
    pub ends: [Vec<Convention>; 2],
    /// Whether there has been no vertex yet to show the conventions.
    pub is_open: bool,
}

#[inline]
pub(crate) fn is_missing_mark(cell: &str) -> bool {
    matches!(cell, "NA" | "N/A" | "n/a" | "#N/A" | "<NA>" | "nan" | "NaN" | "NAN" | "NaT" | "\\N")
        || matches!(
            cell,
            "NULL" | "null" | "Null" | "(null)" | "<null>" | "None" | "nil" | "<nil>" | "undefined"
        )
}

impl IdRules {
    /// The rules that the user has given, before any cell is seen.
    pub fn new(hints: &Hints) -> Self {
        let ends = hints.end_widths().map(|width| vec![Convention::default(); width]);
        Self { missing: hints.missing, missing_values: hints.missing_values.clone(), ends, ..Self::default() }
    }

    /// Takes the conventions from the first rows of a table, whose ends are in these columns.
    pub(crate) fn learn(&mut self, table: Table, ends: &[Vec<usize>; 2], ids: Ids) {
        let has_values = |column: usize| table.values(column).next().is_some();
        let is_own_mark = |cell: &str| self.missing_values.iter().any(|mark| mark == cell);
        let is_whole = |cell: &str| whole_number(cell).is_some() || is_own_mark(cell);
        let convention = |side: usize, column: usize| {
            let is_joined = ends[side].len() > 1;
            let shown_by = if has_values(column) || is_joined { column } else { ends[1 - side][0] };
            let is_quoted =
                |row: &Row| row.is_quoted(shown_by) || row.cell(shown_by).is_none_or(is_missing_mark);
            let are_whole = table.holds(shown_by, is_whole);
            let are_quoted = has_values(shown_by) && table.rows.iter().all(is_quoted);
            let has_null = table.rows.iter().any(|row| row.cell(column) == Some("\\N"));
            Convention {
                marks_are_missing: are_whole || are_quoted || has_null,
                // A joined name is a text, so its floats must become integers as they are read.
                floats_are_integers: is_joined && are_whole && ids == Ids::Auto,
            }
        };
        self.ends = [0, 1].map(|side| ends[side].iter().map(|&column| convention(side, column)).collect());
    }

    /// Says whether all ids of the graph have turned out to be integers.
    pub fn follow_integers(&mut self, are_integers: bool, ids: Ids) {
        self.marks_are_missing = are_integers;
        self.floats_are_integers = are_integers && ids == Ids::Auto;
    }

    /// How many columns each end is made of.
    pub fn widths(&self) -> [usize; 2] {
        self.ends.each_ref().map(|parts| parts.len().clamp(1, MOST_PARTS))
    }

    /// Whether every integer names the vertex that it spells.
    pub(crate) fn takes_all_integers(&self) -> bool {
        !self.missing_values.iter().any(|mark| whole_number(mark).is_some_and(|whole| whole.value >= 0))
    }

    /// The end that these columns of a row make, unless a part of it is missing. `name` is room to spell it in.
    #[inline(always)]
    pub(crate) fn end<'a>(
        &self,
        row: &'a impl Cells,
        (side, columns): (Side, &[usize]),
        name: &'a mut String,
        remarks: &mut Remarks,
    ) -> Result<Option<Token<'a>>> {
        let conventions = &self.ends[side as usize];
        let cell = |column: usize| row.get(column).unwrap_or(Datum::Null);
        if let [only] = *columns {
            let convention = if let [own] = conventions[..] { own } else { Convention::default() };
            return self.vertex(cell(only), convention, name, remarks);
        }
        name.clear();
        for (at, &column) in columns.iter().enumerate() {
            let (convention, room) = (conventions.get(at).copied().unwrap_or_default(), &mut String::new());
            let Some(part) = self.vertex(cell(column), convention, room, remarks)? else { return Ok(None) };
            write!(name, "{}{part}", if at == 0 { "" } else { "/" }).expect("a string takes any text");
        }
        if remarks.ambiguous_name.is_none() && name.matches('/').count() >= columns.len() {
            remarks.ambiguous_name = Some(name.clone());
        }
        Ok(Some(Token::Text(name)))
    }

    /// The vertex that a cell names, or `None` if it is missing.
    #[inline(always)]
    pub(crate) fn vertex<'a>(
        &self,
        cell: Datum<'a>,
        convention: Convention,
        name: &'a mut String,
        remarks: &mut Remarks,
    ) -> Result<Option<Token<'a>>> {
        if !self.missing_values.is_empty() && self.missing != Some(Missing::Name) && self.is_own_mark(cell) {
            return Ok(None);
        }
        let text = match cell {
            Datum::Bare(text) | Datum::Quoted(text) => text,
            // Unlike `contains`, this has no early exit, so it can be vectorized.
            Datum::Text(text) if text.bytes().fold(true, |all, byte| all & (byte != 0)) => text,
            _ => return Ok(integer(cell)?.map(|value| integer_token(value, name))),
        };
        let token = Token::parse(text);
        if matches!(token, Token::Integer(_)) {
            return Ok(Some(token));
        }
        if text.is_empty() || is_missing_mark(text) && self.means_missing(cell, convention, remarks) {
            return Ok(None);
        }
        if (self.floats_are_integers || convention.floats_are_integers)
            && let Some(whole) = whole_number(text).filter(|whole| whole.is_float)
        {
            whole.check(text)?;
            remarks.float.get_or_insert_with(|| text.to_owned());
            return Ok(Some(integer_token(whole.value, name)));
        }
        Ok(Some(token))
    }

    /// A mark that is a whole number matches it in every spelling.
    #[inline(never)]
    fn is_own_mark(&self, cell: Datum) -> bool {
        let value = |text: &str| whole_number(text).map(|whole| whole.value);
        let number = cell.text().map_or_else(|| integer(cell).ok().flatten(), value);
        let matches = |mark: &String| cell.text() == Some(mark) || number.is_some() && value(mark) == number;
        self.missing_values.iter().any(matches)
    }

    /// Whether a cell that spells one of the usual marks is a missing value, and not a name such as Namibia's.
    #[cold]
    fn means_missing(&self, cell: Datum, convention: Convention, remarks: &mut Remarks) -> bool {
        let is_shown = self.marks_are_missing || convention.marks_are_missing || cell.text() == Some("\\N");
        match (cell, self.missing) {
            (Datum::Quoted(_), _) | (_, Some(Missing::Name)) => false,
            (Datum::Bare(_), Some(_)) => true,
            _ if is_shown => true,
            _ => {
                remarks.mark.get_or_insert_with(|| cell.spelled());
                false
            }
        }
    }

    /// Whether a row that lacks an end declares the other.
    #[cold]
    pub(crate) fn declares_lone(
        &self,
        remarks: &mut Remarks,
        refusal: impl FnOnce() -> Error,
    ) -> Result<bool> {
        if let Some(rule @ (Missing::Lone | Missing::Skip)) = self.missing {
            remarks.lone_rows += 1;
            return Ok(rule == Missing::Lone);
        }
        Err(refusal())
    }
}

/// The id in a cell that holds no text, unless it is missing.
#[inline]
fn integer(cell: Datum) -> Result<Option<i128>> {
    // Beyond this, a float may have been another integer.
    let exact = match cell {
        Datum::Null => return Ok(None),
        Datum::Integer(value) => return Ok(Some(value)),
        Datum::Single(_) => 1_u64 << 24,
        Datum::Half(_) => 1 << 11,
        _ => 1 << 53,
    };
    match cell.float() {
        Some(value) if value.is_nan() => Ok(None),
        // pandas turns a column of integers into floats once it has had a gap.
        Some(value) if value.fract() == 0.0 && value.abs() < exact as f64 => Ok(Some(value as i128)),
        Some(value) if value.fract() == 0.0 => Err(lost_digits(&value.to_string())),
        _ => {
            let what =
                cell.float().map_or("a list, a time or an object".to_owned(), |value| value.to_string());
            let cause = format!("an end of the edge is {what}, which is neither an exact integer nor a name");
            Err(Error::input(cause).mend("give each row one id in each end, or see ${columns}"))
        }
    }
}

#[inline]
fn integer_token(value: i128, name: &mut String) -> Token<'_> {
    if let Ok(value) = u64::try_from(value) {
        return Token::Integer(value);
    }
    *name = value.to_string();
    Token::Text(name)
}

fn lost_digits(id: &str) -> Error {
    Error::input(format!("the id {} was saved as a float, which has lost some of its digits", excerpt(id)))
        .mend("save the ids as texts, or as integers of up to 64 bits")
}

impl Whole {
    /// Fails if `text`, which spells it, may stand for several integers.
    pub fn check(self, text: &str) -> Result<()> {
        let mend = "save the ids as integers or texts, or keep the spellings with ${ids=text}";
        if self.is_exact { Ok(()) } else { Err(lost_digits(text).mend(mend)) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Whole {
    pub value: i128,
    /// A float beyond 2^53, or one whose exponent stands for most of its digits, may have been another integer.
    pub is_exact: bool,
    pub is_float: bool,
}

/// The whole number that `7`, `-7`, `7.0`, `7,0` or `7e+05` spells. `007` spells none.
pub(crate) fn whole_number(text: &str) -> Option<Whole> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    if !matches!(unsigned.as_bytes(), [b'1'..=b'9', ..] | [b'0'] | [b'0', b'.' | b',' | b'e' | b'E', ..]) {
        return None;
    }
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let by_comma = mantissa.split_once(',').filter(|(_, fraction)| fraction.len() != 3);
    let (whole, written) = mantissa.split_once('.').or(by_comma).unwrap_or((mantissa, ""));
    let fraction = written.trim_end_matches('0');
    let zeros = u32::from(exponent.parse::<u8>().ok()?).checked_sub(u32::try_from(fraction.len()).ok()?)?;
    let mut value: i128 = 0;
    for digit in whole.chars().chain(fraction.chars()) {
        value = value.checked_mul(10)?.checked_add(digit.to_digit(10)?.into())?;
    }
    let value = value.checked_mul(10_i128.checked_pow(zeros)?)?;
    let is_float = whole.len() < unsigned.len();
    // A spreadsheet shows twelve digits or more as `1.23457E+11`.
    let is_rounded = value >= 100_000_000_000 && written.len() == 5 && unsigned.contains('E');
    Some(Whole { value: sign * value, is_exact: !is_float || value <= 1 << 53 && !is_rounded, is_float })
}

#[cfg(test)]
mod tests {
    #[test]
    fn whole_numbers_are_read_in_every_spelling() {
        let read = |text| super::whole_number(text).map(|whole| (whole.value, whole.is_exact));
        for (text, value) in [
            ("7", 7),
            ("7.0", 7),
            ("7,00", 7),
            ("-7.", -7),
            ("1e+05", 100_000),
            ("1.250000e+02", 125),
            ("0.0", 0),
        ] {
            assert_eq!(read(text), Some((value, true)), "{text}");
        }
        for text in ["", "007", "1.5", "1,000", "1e-1", "1e", "12ab", "1e99", "+1", "1.0.0"] {
            assert_eq!(read(text), None, "{text}");
        }
        assert_eq!(read("1.23457E+11"), Some((123_457_000_000, false)));
        assert_eq!(read("9007199254740994.0"), Some((9_007_199_254_740_994, false)));
    }
}
