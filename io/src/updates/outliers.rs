//! Times that say nothing of how far a temporal edge list has got: those that mean "never", and lone leaps.

use jiff::tz::Offset;

use crate::input::{Time, TimedEdge};

/// The largest values of the usual types of number, and the like.
const OPEN_NUMBERS: [u64; 11] = [
    i32::MAX as u64,
    u32::MAX as u64,
    i64::MAX as u64,
    u64::MAX,
    (1 << 53) - 1,
    9_999_999_999,
    9_999_999_999_999,
    99_999_999,
    29_991_231,
    99_991_231,
    99_991_231_235_959,
];
/// The last days of 32-bit seconds, SQL Server's `smalldatetime`, pandas and Oracle.
const OPEN_DAYS: [(i16, i8, i8); 4] = [(2038, 1, 19), (2079, 6, 6), (2262, 4, 11), (4712, 12, 31)];
/// In seconds since 1970: the start of the first of those days, that of 9999-12-30, and that of 10000-01-02.
const FIRST_OPEN: i128 = 2_147_472_000;
const LAST_DAYS: i128 = 253_402_128_000;
const PAST_ALL_DATES: i128 = 253_402_387_200;

/// Whether the line's time is one that tables use for "still open", such as 9999-12-31.
pub(super) fn is_open(line: &TimedEdge) -> bool {
    let whole = line.time.whole();
    if line.is_date {
        return whole >= FIRST_OPEN && is_open_day(whole);
    }
    let counts_to_open_day = |per_second: &i128| {
        (FIRST_OPEN * per_second..PAST_ALL_DATES * per_second).contains(&whole)
            && is_open_day(whole / per_second)
    };
    u64::try_from(whole).is_ok_and(|number| OPEN_NUMBERS.contains(&number))
        || [1, 1_000, 1_000_000, 1_000_000_000].iter().any(counts_to_open_day)
}

/// Whether seconds since 1970 fall on a type's last day, or at the turn of a century.
fn is_open_day(seconds: i128) -> bool {
    let instant = jiff::Timestamp::from_second(seconds.min(LAST_DAYS) as i64).unwrap_or_default();
    let date = Offset::UTC.to_datetime(instant);
    let is_turn = matches!((date.year() % 100, date.month(), date.day()), (99 | 0, 12, 31) | (99 | 0, 1, 1));
    seconds >= LAST_DAYS || is_turn || OPEN_DAYS.contains(&(date.year(), date.month(), date.day()))
}

/// The time that the lines have reached. A leap far ahead counts only if the next line bears it out.
#[derive(Default)]
pub(super) struct Watermark {
    pub reached: Option<Time>,
    leap: Option<Time>,
}

impl Watermark {
    /// Takes the time of the next line, which is a leap if it is more than `far` ahead.
    pub fn advance(&mut self, time: Time, far: i128) {
        let leap = self.leap.take();
        // Two lines in a row agree that the earlier of their times has come.
        self.reached = self.reached.max(leap.map(|leap| leap.min(time)));
        for time in leap.into_iter().chain([time]) {
            if self.reached.is_some_and(|reached| time.0 - reached.0 <= far) {
                self.reached = self.reached.max(Some(time));
            }
        }
        if self.reached < Some(time) {
            self.leap = Some(time);
        }
    }
}
