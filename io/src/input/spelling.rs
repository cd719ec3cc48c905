//! How users say what a text file looks like.

use super::text;
use crate::Error;

/// What separates the cells of a row. It is parsed from `tab`, `space` or one ASCII character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delimiter(#[doc(hidden)] pub text::Delimiter);

impl std::str::FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        text.parse().map(Self).map_err(Error::input)
    }
}

/// A text encoding. It is parsed from a name such as `utf-8`, `utf-16le` or `windows-1252`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(#[doc(hidden)] pub &'static encoding_rs::Encoding);

impl std::str::FromStr for Encoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self, Error> {
        let known = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let encoding = known(label).or_else(|| known(&label.replace('-', "")));
        encoding.map(Self).ok_or_else(|| Error::input("give a name such as utf-8, utf-16le or windows-1252"))
    }
}
