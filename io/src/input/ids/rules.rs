//! What a cell stands for that is no plain name: a missing value, or an integer that was saved as a float.

use serde::{Deserialize, Serialize};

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

/// How the cells of one column, or of update lines, become vertices. The default takes each as it stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct IdRules {
    pub missing: Option<Missing>,
    /// Whether the other ids show that a mark is none of them.
    pub marks_are_missing: bool,
    pub floats_are_integers: bool,
}

#[inline]
pub(crate) fn is_missing_mark(cell: &str) -> bool {
    cell.len() <= 6
        && matches!(
            cell,
            "NA" | "N/A"
                | "n/a"
                | "#N/A"
                | "<NA>"
                | "NULL"
                | "null"
                | "Null"
                | "(null)"
                | "\\N"
                | "nan"
                | "NaN"
                | "NAN"
                | "None"
                | "nil"
        )
}

impl IdRules {
    /// The vertex that a cell names, or `None` if it is missing.
    #[inline]
    pub(crate) fn vertex<'a>(&self, cell: &'a str, is_quoted: bool) -> Option<Token<'a>> {
        let token = Token::parse(cell);
        if !matches!(token, Token::Text(_)) {
            return Some(token);
        }
        let means_nothing = || match self.missing {
            None => self.marks_are_missing,
            Some(missing) => missing != Missing::Name,
        };
        if cell.is_empty() || !is_quoted && is_missing_mark(cell) && means_nothing() {
            return None;
        }
        let whole =
            self.floats_are_integers.then(|| whole_number(cell)).flatten().filter(|whole| whole.is_exact);
        Some(whole.and_then(|whole| u64::try_from(whole.value).ok()).map_or(token, Token::Integer))
    }

    /// Whether a row that lacks an end declares the other. If it is an error, that quotes the row as `written`.
    pub(crate) fn declares_lone(&self, written: Option<&str>) -> Result<bool> {
        match self.missing {
            Some(Missing::Lone) => Ok(true),
            Some(Missing::Skip) => Ok(false),
            _ => {
                let row = written.map_or_else(|| "the edge".to_owned(), excerpt);
                let mend = "${missing=lone} keeps the other, ${missing=skip} drops the row, and ${missing=name} takes a mark for a name";
                Err(Error::input(format!("an end of {row} is missing")).mend(mend))
            }
        }
    }
}

/// The name of an end that is made of several columns, unless one of them is missing.
pub(crate) fn joined<'a>(parts: impl Iterator<Item = Option<Token<'a>>>) -> Option<String> {
    use std::fmt::Write;
    let mut name = String::with_capacity(48);
    for part in parts {
        write!(name, "{}/", part?).expect("a string takes any text");
    }
    name.pop();
    Some(name)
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
