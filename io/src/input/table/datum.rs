//! The cells that every source gives, and their values as weights and times.

use half::f16;
use serde::{Deserialize, Serialize};

use super::Hints;
use crate::input::{DateOrder, DecimalMark, Time, text};
use crate::{Error, Result};

/// One cell of an [`EdgeTable`](super::EdgeTable).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Datum<'a> {
    /// A missing value.
    Null,
    /// As an id, a negative one is the text that spells it.
    Integer(i128),
    /// As an id, it must be a whole number that a float holds exactly, or NaN for a missing one.
    Float(f64),
    /// The same. As a weight, it meets a threshold at its own precision.
    Single(f32),
    /// The same for a float of 16 bits.
    Half(f32),
    /// Text that spells an integer in the usual way is that integer. An empty one is missing, and so is a mark such as
    /// `NA` among integers.
    Text(&'a str),
    /// Nanoseconds since 1970, in UTC.
    Time(i128),
    /// Anything else. It is an error in a column that is read.
    Other,
    /// A cell of a file of text, which has no other way to say that it is missing than by a mark.
    #[doc(hidden)]
    Bare(&'a str),
    /// One that stood in quotes, and so is no such mark.
    #[doc(hidden)]
    Quoted(&'a str),
}

/// One row of any source.
pub(crate) trait Cells {
    /// `None` if the row ends before this column. An empty cell is a missing value, and not an absent one.
    fn get(&self, column: usize) -> Option<Datum<'_>>;

    /// The row as a message names it.
    fn describe(&self) -> String {
        "the edge".to_owned()
    }

    /// The error for a row that lacks an end.
    fn lacks_end(&self) -> Error {
        missing_end(&self.describe())
    }
}

/// `row` is as a message names it.
pub(crate) fn missing_end(row: &str) -> Error {
    let mend = "${missing=lone} keeps the other, ${missing=skip} drops the row, and ${missing=name} takes a mark for a name";
    Error::input(format!("an end of {row} is missing")).mend(mend)
}

impl<'a> Datum<'a> {
    pub(crate) fn float(self) -> Option<f64> {
        match self {
            Self::Float(value) => Some(value),
            Self::Single(value) | Self::Half(value) => Some(value.into()),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn text(self) -> Option<&'a str> {
        if let Self::Text(text) | Self::Bare(text) | Self::Quoted(text) = self { Some(text) } else { None }
    }

    /// The start of it as a file of text would have it, to guess by.
    pub(crate) fn spelled(self) -> String {
        match (self, self.text()) {
            (_, Some(text)) => text[..text.floor_char_boundary(256)].to_owned(),
            (Self::Integer(value), _) => value.to_string(),
            (Self::Time(_), _) => "1970-01-01".to_owned(),
            _ => self.float().map(|value| value.to_string()).unwrap_or_default(),
        }
    }

    /// The weight, if no rule has a say in it.
    #[inline(always)]
    pub(super) fn plain_weight(self) -> Option<f64> {
        match self {
            // The conversion from 128 bits is a call, and that from 64 one instruction.
            Self::Integer(value) => {
                Some(i64::try_from(value).map_or_else(|_| value as f64, |value| value as f64))
            }
            // Adding zero turns -0 into 0, so that equal weights tie.
            Self::Float(value) if value.is_finite() => Some(value + 0.0),
            _ => None,
        }
    }

    /// The time, and whether it is a date.
    pub(super) fn time(self, order: Option<DateOrder>) -> Result<(Time, bool)> {
        match (self, self.text()) {
            (Self::Time(time), _) => Ok((Time(time), true)),
            (_, Some(text)) => Time::parse(text, order),
            _ => Time::parse(&self.spelled(), order),
        }
    }
}

/// How cells become weights.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct WeightRules {
    pub decimal_mark: Option<DecimalMark>,
    thresholds: Vec<f64>,
    pub may_be_infinite: bool,
}

impl WeightRules {
    pub fn new(hints: &Hints) -> Self {
        let Hints { decimal_mark, only_compares_weights, .. } = *hints;
        Self { decimal_mark, thresholds: hints.thresholds.clone(), may_be_infinite: only_compares_weights }
    }

    #[inline]
    pub fn read(&self, cell: Datum, row: &impl Cells) -> Result<f64> {
        // A narrow float that is the nearest to a threshold stands for that threshold.
        let is_nearest = |&threshold: &f64| match cell {
            Datum::Single(value) => threshold as f32 == value,
            Datum::Half(value) => f16::from_f64(threshold).to_f32() == value,
            _ => false,
        };
        match (cell.plain_weight(), cell.text(), cell.float()) {
            (Some(weight), ..) => Ok(weight),
            (_, Some(text), _) if !text.is_empty() => self.parse(text),
            (.., Some(value)) if value.is_finite() || self.may_be_infinite && !value.is_nan() => {
                Ok(self.thresholds.iter().copied().find(is_nearest).unwrap_or(value) + 0.0)
            }
            _ => Err(Error::input(format!(
                "the weight of {} is missing or not a finite number",
                row.describe()
            ))
            .mend("give it one, or see ${weight_column}")),
        }
    }

    #[inline]
    pub fn parse(&self, cell: &str) -> Result<f64> {
        text::weight(cell, self.decimal_mark).or_else(|error| match text::infinity(cell) {
            Some(infinite) if self.may_be_infinite => Ok(infinite),
            _ => Err(error),
        })
    }
}
