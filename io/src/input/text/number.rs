//! Weights, with a decimal point or a decimal comma.

use serde::{Deserialize, Serialize};

use crate::{Error, Result, excerpt};

crate::choices! {
    /// What stands before a number's fraction. The other mark may group thousands.
    #[derive(Serialize, Deserialize)]
    pub enum DecimalMark {
        /// As in 1,234.5
        Point = "point" | ".",
        /// As in 1.234,5
        Comma = "comma" | ",",
    }
}

impl DecimalMark {
    fn read(self, text: &str) -> Option<f64> {
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
        let mut groups = whole.split([other, ' ', '\u{a0}', '\u{202f}', '\'', '’']);
        let first = groups.next()?;
        let leading = first.trim_start_matches(['-', '+', '−']);
        let mut plain = first.replace('−', "-");
        for group in groups {
            let is_grouped =
                (1..=3).contains(&leading.len()) && !leading.starts_with('0') && group.len() == 3;
            if !is_grouped {
                return None;
            }
            plain += group;
        }
        if whole.len() < text.len() {
            plain = plain + "." + fraction;
        }
        plain.parse().ok().filter(|value: &f64| value.is_finite())
    }

    /// The only mark with which `text` is a number, if there is just one.
    pub(in crate::input) fn shown_by(text: &str) -> Option<Self> {
        match (Self::Point.read(text), Self::Comma.read(text)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }
}

pub(in crate::input) fn is_number(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0'..=b'9' | b'-' | b'+' | b'.', ..])
        && !text.contains(' ')
        && DecimalMark::Point.read(text).or_else(|| DecimalMark::Comma.read(text)).is_some()
}

/// The infinity that a word such as `inf` or `-Infinity` spells. A number that is only too large spells none.
pub(in crate::input) fn infinity(text: &str) -> Option<f64> {
    if text.ends_with(['f', 'F', 'y', 'Y']) { text.parse().ok() } else { None }
}

/// A finite weight, or the cause and the mend. Without a known mark, a point is taken as usual.
#[inline]
pub(crate) fn weight(text: &str, mark: Option<DecimalMark>) -> Result<f64> {
    let value = match (text.parse::<f64>(), mark) {
        (Ok(value), None | Some(DecimalMark::Point)) => Some(value),
        (_, Some(mark)) => mark.read(text),
        (Err(_), None) => match (DecimalMark::Point.read(text), DecimalMark::Comma.read(text)) {
            (Some(one), Some(other)) if one != other => {
                return Err(Error::input(format!("the weight {} could be {one} or {other}", excerpt(text)))
                    .mend("say which with ${decimal_mark=point} or comma"));
            }
            (one, other) => one.or(other),
        },
    };
    // Adding zero turns -0 into 0, so that equal weights tie.
    value.filter(|value| value.is_finite()).map(|value| value + 0.0).ok_or_else(|| {
        Error::input(format!("the weight {} is not a finite number", excerpt(text)))
            .mend("correct it, or pick the weight column with ${weight_column}")
    })
}
