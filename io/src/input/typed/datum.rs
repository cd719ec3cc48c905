//! What a value stands for that has a type of its own, and is not just text.

use half::f16;

use crate::input::{Hints, Time, text};
use crate::{Error, Result, Token};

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
    /// Text that spells an integer in the usual way is that integer. An empty one is missing.
    Text(&'a str),
    /// Nanoseconds since 1970, in UTC.
    Time(i128),
    /// Anything else. It is an error in a column that is read.
    Other,
}

pub(in crate::input) trait AsDatum {
    fn datum(&self) -> Datum<'_>;
}

impl AsDatum for Datum<'_> {
    #[inline]
    fn datum(&self) -> Datum<'_> {
        *self
    }
}

impl<'a> Datum<'a> {
    fn float(self) -> Option<f64> {
        match self {
            Self::Float(value) => Some(value),
            Self::Single(value) | Self::Half(value) => Some(value.into()),
            _ => None,
        }
    }

    /// As a file of text would have it.
    pub(in crate::input) fn spelled(self) -> String {
        match self {
            Self::Integer(value) => value.to_string(),
            Self::Text(text) => text.to_owned(),
            Self::Time(_) => "1970-01-01".to_owned(),
            _ => self.float().map(|value| value.to_string()).unwrap_or_default(),
        }
    }

    /// The vertex, or `None` if it is missing. `spelled` holds the name of a negative number.
    #[inline]
    pub(super) fn vertex(self, spelled: &'a mut String) -> Result<Option<Token<'a>>> {
        let integer = match self {
            Self::Null | Self::Text("") => return Ok(None),
            Self::Text(text) if text.bytes().fold(true, |all, byte| all & (byte != 0)) => {
                return Ok(Some(Token::parse(text)));
            }
            Self::Integer(value) => value,
            _ => {
                // Beyond this, a float may have been another integer.
                let exact = 2_f64.powi(match self {
                    Self::Single(_) => 24,
                    Self::Half(_) => 11,
                    _ => 53,
                });
                match self.float() {
                    Some(value) if value.is_nan() => return Ok(None),
                    // pandas turns a column of integers into floats once it has had a gap.
                    Some(value) if value.fract() == 0.0 && value.abs() < exact => value as i128,
                    _ => {
                        let cause = "an end of the edge is neither an exact integer nor a name";
                        return Err(Error::input(cause).mend("see ${columns}"));
                    }
                }
            }
        };
        if let Ok(value) = u64::try_from(integer) {
            return Ok(Some(Token::Integer(value)));
        }
        *spelled = integer.to_string();
        Ok(Some(Token::Text(spelled)))
    }

    #[inline]
    pub(super) fn weight(self, hints: &Hints) -> Result<f64> {
        // A narrow float that is the nearest to a threshold stands for that threshold.
        let is_nearest = |&threshold: &f64| match self {
            Self::Single(value) => threshold as f32 == value,
            Self::Half(value) => f16::from_f64(threshold).to_f32() == value,
            _ => false,
        };
        match (self, self.float()) {
            (Self::Integer(value), _) => Ok(value as f64),
            (Self::Float(value), _) if value.is_finite() => Ok(value + 0.0),
            (_, Some(value)) if value.is_finite() => {
                Ok(hints.thresholds.iter().copied().find(is_nearest).unwrap_or(value) + 0.0)
            }
            (Self::Text(cell), _) => text::weight(cell, hints.decimal_mark),
            _ => Err(Error::input("the weight is missing or not a finite number")
                .mend("correct it, or see ${weight_column}")),
        }
    }

    /// The time, and whether it is a date.
    pub(super) fn time(self, hints: &Hints) -> Result<(Time, bool)> {
        match self {
            Self::Time(time) => Ok((Time(time), true)),
            _ => Time::parse(&self.spelled(), hints.date_order),
        }
    }
}
