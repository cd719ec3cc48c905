//! The usual spellings of dates.

use jiff::civil::DateTime;
use jiff::tz::Offset;
use serde::{Deserialize, Serialize};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

crate::choices! {
    /// Which comes first in a date such as `03/04/2024`.
    #[derive(Serialize, Deserialize)]
    pub enum DateOrder {
        /// The day
        Dmy = "dmy",
        /// The month
        Mdy = "mdy",
    }
}

impl DateOrder {
    /// The only order in which `text` is a date, if there is just one.
    pub(super) fn shown_by(text: &str) -> Option<Self> {
        match [Self::Dmy, Self::Mdy].map(|order| nanoseconds(text, order).is_some()) {
            [true, false] => Some(Self::Dmy),
            [false, true] => Some(Self::Mdy),
            _ => None,
        }
    }
}

/// The parts of a date, in any order.
#[derive(Default)]
struct Parts<'a> {
    numbers: Vec<&'a str>,
    month: Option<i8>,
    clock: Option<jiff::civil::Time>,
    is_afternoon: Option<bool>,
    offset: i32,
}

fn offset(text: &str) -> Option<i32> {
    let digits = text.get(1..)?.replace(':', "");
    let (hours, minutes) = match digits.len() {
        2 => (&digits[..], "0"),
        4 => digits.split_at_checked(2)?,
        _ => return None,
    };
    let seconds = hours.parse::<i32>().ok()? * 3600 + minutes.parse::<i32>().ok()? * 60;
    Some(if text.starts_with('-') { -seconds } else { seconds })
}

impl<'a> Parts<'a> {
    /// `word` is in lower case.
    fn take(&mut self, word: &'a str) -> Option<()> {
        let named = |names: &[&str]| {
            names.iter().position(|name| word.len() >= 3 && name.starts_with(word.trim_end_matches('.')))
        };
        let zoneless =
            word.strip_prefix("utc").or(word.strip_prefix("gmt")).or(word.strip_prefix('z')).unwrap_or(word);
        if zoneless.is_empty() || named(&WEEKDAYS).is_some() {
        } else if let Some(month) = named(&MONTHS) {
            self.month = Some(month as i8 + 1);
        } else if word == "am" || word == "pm" {
            self.is_afternoon = Some(word == "pm");
        } else if zoneless.starts_with(['+', '-']) {
            self.offset = offset(zoneless)?;
        } else if word.bytes().all(|byte| byte.is_ascii_digit()) {
            self.numbers.push(word);
        } else {
            self.take_joined(word)?;
        }
        Some(())
    }

    fn take_joined(&mut self, word: &'a str) -> Option<()> {
        let first_mark = word.find(|letter: char| !letter.is_ascii_digit())?;
        if word[first_mark..].starts_with(':') && self.clock.is_none() {
            let is_past_clock = |letter: char| !letter.is_ascii_digit() && !":.".contains(letter);
            let end = word.find(is_past_clock).unwrap_or(word.len());
            let padding = if first_mark == 1 { "0" } else { "" };
            self.clock = Some(format!("{padding}{}", &word[..end]).parse().ok()?);
            return self.take(&word[end..]);
        }
        // A date with marks, and after a `t` or a colon perhaps a time.
        let mut parts = word.splitn(3, ['-', '/', '.']);
        let (first, second, rest) = (parts.next()?, parts.next()?, parts.next()?);
        let (third, time) = rest.split_once(['t', ':']).unwrap_or((rest, ""));
        for part in [first, second, third] {
            let is_word = !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_alphanumeric());
            if !is_word || self.numbers.len() > 3 {
                return None;
            }
            self.take(part)?;
        }
        self.take(time)
    }
}

/// Since 1970. A time without an offset is in UTC.
pub(super) fn nanoseconds(text: &str, order: DateOrder) -> Option<i128> {
    if let Ok(instant) = text.parse::<jiff::Timestamp>() {
        return Some(instant.as_nanosecond());
    }
    if let Ok(time) = text.parse::<DateTime>() {
        return Some(Offset::UTC.to_timestamp(time).ok()?.as_nanosecond());
    }
    let lower = text.get(..text.len().min(64)).filter(|whole| whole.len() == text.len())?.to_lowercase();
    let mut parts = Parts::default();
    for word in lower.trim_matches(['[', ']']).split([' ', ',', '\u{202f}']) {
        parts.take(word)?;
    }
    let number = |text: &str| text.parse::<i8>().ok();
    let (year, month, day) = match (&parts.numbers[..], parts.month) {
        (&[year, day], Some(month)) if year.len() == 4 => (year, month, number(day)?),
        (&[day, year], Some(month)) => (year, month, number(day)?),
        (&[year, month, day], None) if year.len() == 4 => (year, number(month)?, number(day)?),
        (&[day, month, year], None) if order == DateOrder::Dmy => (year, number(month)?, number(day)?),
        (&[month, day, year], None) => (year, number(month)?, number(day)?),
        _ => return None,
    };
    if year.len() != 4 {
        return None;
    }
    let date = jiff::civil::Date::new(year.parse().ok()?, month, day).ok()?;
    let mut clock = parts.clock.unwrap_or_default();
    if let Some(is_afternoon) = parts.is_afternoon {
        clock = clock.with().hour(clock.hour() % 12 + 12 * i8::from(is_afternoon)).build().ok()?;
    }
    Some(Offset::from_seconds(parts.offset).ok()?.to_timestamp(date.to_datetime(clock)).ok()?.as_nanosecond())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_instant() {
        for text in [
            "2024-03-25T14:05:00Z",
            "2024-03-25 14:05:00 UTC",
            "2024-03-25 15:05:00 +0100",
            "2024/03/25 14:05",
            "25.03.2024 14:05:00.000",
            "3/25/2024 2:05 PM",
            "Mon, 25 Mar 2024 09:05:00 -0500",
            "Mon Mar 25 14:05:00 +0000 2024",
            "March 25, 2024 2:05pm",
            "[25/Mar/2024:14:05:00 +0000]",
            "25-Oct-2023 14:05 GMT",
        ] {
            let days_earlier = if text.contains("Oct") { 152 } else { 0 };
            let order = DateOrder::shown_by(text).unwrap_or(DateOrder::Dmy);
            assert_eq!(
                nanoseconds(text, order),
                Some((1_711_375_500 - days_earlier * 86_400) * 1_000_000_000),
                "{text}"
            );
        }
        for text in ["soon", "25/03/24", "2024-03-25 14:05 CET", "1.2.3", "31/31/2024", "a-b-c", "1:2:x:y"] {
            assert_eq!(nanoseconds(text, DateOrder::Dmy), None, "{text}");
        }
    }
}
