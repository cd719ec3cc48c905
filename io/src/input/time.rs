//! Times and spans of time.

use serde::{Deserialize, Serialize};

use super::DateOrder;
use super::dates::{self, Reading, nanoseconds};
use crate::{Error, Place, Result, Vertex, excerpt};

const UNIT: i128 = 1_000_000_000;

/// Billionths of the time column's unit. For dates and for spans with a suffix, that unit is the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Time(pub i128);

/// One line of a temporal edge list.
#[derive(Clone)]
pub struct TimedEdge {
    pub time: Time,
    /// If not, its time is a number, of a unit that the file does not tell.
    pub is_date: bool,
    pub ends: [Vertex; 2],
    pub weight: f64,
    /// Its line or row. While a block of text is being parsed, its offset there.
    pub place: u64,
}

/// Lines of one file, in its order.
pub struct TimedLines {
    pub file: String,
    /// Makes a line or a row of a [`TimedEdge::place`].
    pub place: fn(String, u64) -> Place,
    pub lines: Vec<TimedEdge>,
}

impl std::fmt::Display for Time {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let digits = format!("{}.{:09}", self.0.abs() / UNIT, self.0.abs() % UNIT);
        write!(formatter, "{sign}{}", digits.trim_end_matches('0').trim_end_matches('.'))
    }
}

/// A decimal number in billionths. It is read exactly: a float cannot hold a count of nanoseconds since 1970.
pub(crate) fn decimal(text: &str) -> Option<i128> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        let exactly = |value: f64| value.trunc() as i128 * UNIT + (value.fract() * 1e9).round() as i128;
        return text.parse().ok().filter(|value: &f64| value.abs() < 1e19).map(exactly);
    }
    // The fraction, padded or cut to nine digits.
    let nine = fraction.bytes().chain([b'0'; 9]).take(9);
    let billionths = nine.fold(0, |value, digit| value * 10 + i128::from(digit - b'0'));
    let whole = if whole.is_empty() && !fraction.is_empty() { 0 } else { whole.parse::<u64>().ok()? };
    Some(sign * (i128::from(whole) * UNIT + billionths))
}

impl Time {
    /// Later than any time that is meant as one.
    pub const NEVER: Self = Self(u64::MAX as i128 * UNIT);

    /// A number or a date, and whether it is a date.
    pub fn parse(text: &str, order: Option<DateOrder>) -> Result<(Self, bool)> {
        let whole = text.parse::<u64>().map(|whole| i128::from(whole) * UNIT);
        if let Some(number) = whole.ok().or_else(|| decimal(text)) {
            return Ok((Self(number), false));
        }
        // PostgreSQL's time that never comes.
        if text.eq_ignore_ascii_case("infinity") {
            return Ok((Self::NEVER, false));
        }
        let readings = match order {
            Some(order) => [dates::read(text, order); 2],
            None => [DateOrder::Dmy, DateOrder::Mdy].map(|order| dates::read(text, order)),
        };
        match readings {
            [Some(one), Some(other)] if one != other => {
                let cause =
                    format!("in the date {} the day and the month could be either way round", excerpt(text));
                Err(Error::input(cause).mend("say ${date_order=dmy} or mdy"))
            }
            [Some(Reading::Instant(date)), _] | [_, Some(Reading::Instant(date))] => Ok((Self(date), true)),
            [Some(Reading::UnclearZone), _] | [_, Some(Reading::UnclearZone)] => {
                let cause =
                    format!("the zone of the time {} is unknown, or has several meanings", excerpt(text));
                Err(Error::input(cause).mend("write its offset, such as +05:30"))
            }
            [None, None] => {
                let is_not = "is neither a number nor a date such as 2024-03-01T12:00:00Z";
                let mend = "correct it, or check ${time_column} and ${date_order}";
                Err(Error::input(format!("the time {} {is_not}", excerpt(text))).mend(mend))
            }
        }
    }

    pub fn whole(self) -> i128 {
        self.0 / UNIT
    }

    /// The date that a number such as 20240301 or 20240301120000 spells.
    pub fn as_compact_date(self) -> Option<Self> {
        let digits = self.to_string();
        let (date, clock) = digits.split_at_checked(8).filter(|(date, _)| ("1900".."2200").contains(date))?;
        let clock = if clock.is_empty() { "000000" } else { Some(clock).filter(|clock| clock.len() == 6)? };
        nanoseconds(&format!("{date}T{clock}"), DateOrder::Dmy).map(Self)
    }
}

/// Whether a cell is a date, and no number.
pub(super) fn is_date(cell: &str) -> bool {
    cell.len() >= 8
        && decimal(cell).is_none()
        && [DateOrder::Dmy, DateOrder::Mdy].iter().any(|&order| dates::read(cell, order).is_some())
}
