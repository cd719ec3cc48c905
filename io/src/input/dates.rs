//! The usual spellings of dates.

use jiff::civil::DateTime;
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
/// Zones by name, with their minutes east of UTC. `CST`, `IST`, `BST` and `AST` are not here: each means several.
const ZONES: [(&[&str], i32); 18] = [
    (&["hst"], -600),
    (&["akst"], -540),
    (&["pst", "akdt"], -480),
    (&["mst", "pdt"], -420),
    (&["mdt"], -360),
    (&["est"], -300),
    (&["edt"], -240),
    (&["ut", "wet"], 0),
    (&["cet", "west", "wat"], 60),
    (&["cest", "eet", "sast"], 120),
    (&["eest", "msk", "eat"], 180),
    (&["hkt", "sgt", "awst"], 480),
    (&["jst", "kst"], 540),
    (&["acst"], 570),
    (&["aest"], 600),
    (&["aedt"], 660),
    (&["nzst"], 720),
    (&["nzdt"], 780),
];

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
        match [Self::Dmy, Self::Mdy].map(|order| read(text, order).is_some()) {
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
    /// In seconds. It overrules a zone's name.
    offset: Option<i32>,
    zone: Option<&'a str>,
}

/// What a date's text says.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// Nanoseconds since 1970.
    Instant(i128),
    /// A date in a zone that is unknown, or has several meanings.
    UnclearZone,
}

fn offset(text: &str) -> Option<i32> {
    let digits = text.get(1..)?.replace(':', "");
    let (hours, minutes) = match digits.len() {
        1 | 2 => (&digits[..], "0"),
        length @ (3 | 4) => digits.split_at_checked(length - 2)?,
        _ => return None,
    };
    let below = |text: &str, end: u8| text.parse::<u8>().ok().filter(|&number| number < end).map(i32::from);
    let seconds = below(hours, 26)? * 3600 + below(minutes, 60)? * 60;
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
        let is_zone = word.len() <= 5 && word.bytes().all(|byte| byte.is_ascii_alphabetic())
            || word.contains('/') && !word.contains(|letter: char| letter.is_ascii_digit());
        if zoneless.is_empty() || named(&WEEKDAYS).is_some() {
        } else if let Some(month) = named(&MONTHS) {
            self.month = Some(month as i8 + 1);
        } else if word == "am" || word == "pm" {
            self.is_afternoon = Some(word == "pm");
        } else if zoneless.starts_with(['+', '-']) {
            self.offset = Some(offset(zoneless)?);
        } else if word.bytes().all(|byte| byte.is_ascii_digit()) {
            self.numbers.push(word);
        } else if is_zone && self.clock.is_some() && self.zone.is_none() {
            self.zone = Some(word);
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

/// Since 1970. jiff's own timestamps end before 9999-12-31 does.
fn since_1970(time: DateTime, offset: i32) -> Reading {
    let elapsed = time.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0));
    Reading::Instant(elapsed.as_nanos() - i128::from(offset) * 1_000_000_000)
}

/// A time without an offset or a zone is in UTC.
pub(super) fn read(text: &str, order: DateOrder) -> Option<Reading> {
    if let Ok(instant) = text.parse::<jiff::Timestamp>() {
        return Some(Reading::Instant(instant.as_nanosecond()));
    }
    if let Ok(time) = text.parse::<DateTime>() {
        // jiff passes over a zone in brackets.
        let is_utc = !text.ends_with(']') || text.ends_with("[UTC]");
        return Some(if is_utc { since_1970(time, 0) } else { Reading::UnclearZone });
    }
    let lower = Some(text).filter(|text| text.len() <= 160)?.to_lowercase();
    // Go may add a reading of its monotonic clock, and JavaScript adds the zone's name in words.
    let lower = lower.split_once(" m=").map_or(&*lower, |split| split.0);
    let (lower, remark) =
        lower.strip_suffix(')').and_then(|rest| rest.split_once(" (")).unwrap_or((lower, ""));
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
    let by_name = || match parts.zone.unwrap_or(remark) {
        "" | "utc" | "gmt" => Some(0),
        name => ZONES.iter().find(|zone| zone.0.contains(&name)).map(|zone| 60 * zone.1),
    };
    Some(
        parts
            .offset
            .or_else(by_name)
            .map_or(Reading::UnclearZone, |offset| since_1970(date.to_datetime(clock), offset)),
    )
}

pub(super) fn nanoseconds(text: &str, order: DateOrder) -> Option<i128> {
    match read(text, order)? {
        Reading::Instant(nanoseconds) => Some(nanoseconds),
        Reading::UnclearZone => None,
    }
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
            "2024-03-25 09:05:00 EST",
            "Mon Mar 25 15:05:00 CET 2024",
            "2024-03-25 22:05:00.000 +0800 CST m=+0.001",
            "2024-03-25 19:50:00 +0545 +0545",
            "Mon Mar 25 2024 15:05:00 GMT+0100 (Central European Standard Time)",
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
        for text in ["soon", "25/03/24", "2024-03-25 14:05 CST", "1.2.3", "31/31/2024", "a-b-c", "1:2:x:y"] {
            assert_eq!(nanoseconds(text, DateOrder::Dmy), None, "{text}");
        }
    }
}
