//! Times and spans of time.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::Vertex;

use crate::common::excerpt;

const UNIT: i128 = 1_000_000_000;

/// Billionths of the time column's unit. For dates and for spans with a suffix, that unit is the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Time(pub i128);

/// One line of a temporal edge list.
#[derive(Clone)]
pub(crate) struct TimedEdge {
    pub time: Time,
    pub ends: [Vertex; 2],
    pub weight: f64,
    /// Its line or row. While a block of text is being parsed, its offset there.
    pub place: u64,
}

/// Lines of one file, in its order.
pub(crate) struct TimedLines {
    /// What a place is counted in, such as `messages.txt, line`.
    pub origin: String,
    pub lines: Vec<TimedEdge>,
}

impl std::fmt::Display for Time {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let digits = format!("{}.{:09}", self.0.abs() / UNIT, self.0.abs() % UNIT);
        write!(formatter, "{sign}{}", digits.trim_end_matches('0').trim_end_matches('.'))
    }
}

/// Exact, because a float cannot hold a count of nanoseconds since 1970.
fn decimal(text: &str) -> Option<i128> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return text.parse().ok().filter(|value: &f64| value.abs() < 1e19).map(|value| (value * 1e9) as i128);
    }
    // The fraction, padded or cut to nine digits.
    let billionths = fraction
        .bytes()
        .chain([b'0'; 9])
        .take(9)
        .fold(0, |value, digit| value * 10 + i128::from(digit - b'0'));
    let whole = if whole.is_empty() && !fraction.is_empty() { 0 } else { whole.parse::<u64>().ok()? };
    Some(sign * (i128::from(whole) * UNIT + billionths))
}

impl Time {
    /// A number, or an ISO 8601 date or time; one without an offset is in UTC.
    pub fn parse(text: &str) -> Result<Self, String> {
        if let Ok(whole) = text.parse::<u64>() {
            return Ok(Self(i128::from(whole) * UNIT));
        }
        let in_utc = || {
            text.parse::<jiff::civil::DateTime>().and_then(|time| jiff::tz::Offset::UTC.to_timestamp(time))
        };
        let date =
            || text.parse::<jiff::Timestamp>().or_else(|_| in_utc()).ok().map(|time| time.as_nanosecond());
        decimal(text).or_else(date).map(Self).ok_or_else(|| {
            format!("the time {} is neither a number nor a date such as 2024-03-01T12:00:00Z; correct it, or check --time-column", excerpt(text))
        })
    }

    /// A number above 0, perhaps with a suffix from seconds to weeks.
    pub fn parse_span(text: &str) -> Result<Self, String> {
        let suffixes = [('s', 1), ('m', 60), ('h', 3_600), ('d', 86_400), ('w', 604_800)];
        let (number, seconds) = suffixes
            .into_iter()
            .find_map(|(suffix, seconds)| Some((text.strip_suffix(suffix)?, seconds)))
            .unwrap_or((text, 1));
        let span = decimal(number).filter(|&span| span > 0).map(|span| Self(span * seconds));
        span.ok_or_else(|| {
            "give a number above 0 in the time column's unit, or one such as 90s, 15m, 12h, 7d or 2w"
                .to_owned()
        })
    }
}
