//! A JSON object or array as the cells of a row.

use std::borrow::Cow;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// The most members of an object or an array that is held whole.
const MOST_MEMBERS: usize = 1 << 20;

/// The members in their order, each value as it is written. Those of an array have no keys.
pub(in crate::input) struct Members<'a>(pub Vec<(Cow<'a, str>, &'a str)>);

/// A string that is borrowed where it has no escapes.
#[derive(serde::Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// Follows the bytes of a value, to tell where it ends.
#[derive(Default)]
pub(in crate::input) struct Extent {
    depth: usize,
    is_in_string: bool,
    is_escaped: bool,
}

impl Extent {
    /// Takes the next byte, and tells whether it still belongs to the value.
    #[inline]
    pub fn holds(&mut self, byte: u8) -> bool {
        if self.is_in_string {
            self.is_in_string = self.is_escaped || byte != b'"';
            self.is_escaped = !self.is_escaped && byte == b'\\';
            return true;
        }
        match byte {
            b'"' => self.is_in_string = true,
            b',' | b':' | b']' | b'}' if self.depth == 0 => return false,
            b'[' | b'{' => self.depth += 1,
            b']' | b'}' => self.depth -= 1,
            _ => {}
        }
        true
    }
}

impl<'a> Members<'a> {
    /// Reads JSON, and also the `NaN` and `Infinity` that Python writes in it.
    pub fn parse(text: &'a str) -> serde_json::Result<Self> {
        serde_json::from_str(text).or_else(|_| {
            // Numbers of the same length stand in for them, so every value keeps its place.
            let mut masked = text.as_bytes().to_vec();
            let mut extent = Extent::default();
            for at in 0..masked.len() {
                for word in ["NaN", "Infinity"] {
                    if !extent.is_in_string && masked[at..].starts_with(word.as_bytes()) {
                        masked[at..at + word.len()].fill(b'1');
                    }
                }
                extent.holds(masked[at]);
            }
            let Members(members) = serde_json::from_slice(&masked)?;
            let written =
                |value: &str| &text[value.as_ptr().addr() - masked.as_ptr().addr()..][..value.len()];
            Ok(Self(
                members.into_iter().map(|(key, value)| (key.into_owned().into(), written(value))).collect(),
            ))
        })
    }

    fn push<E: Error>(&mut self, key: Cow<'a, str>, value: &'a RawValue) -> Result<(), E> {
        if self.0.len() == MOST_MEMBERS {
            return Err(E::custom(format!("it has more than {MOST_MEMBERS} members")));
        }
        self.0.push((key, value.get()));
        Ok(())
    }
}

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Members(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((Text(key), value)) = map.next_entry()? {
            self.push(key, value)?;
        }
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while let Some(value) = items.next_element()? {
            self.push(Cow::Borrowed(""), value)?;
        }
        Ok(self)
    }
}

/// A string's contents, and any other value as it is written.
pub(in crate::input) fn cell(value: &str) -> serde_json::Result<Cow<'_, str>> {
    if value.starts_with('"') { serde_json::from_str(value).map(|Text(text)| text) } else { Ok(value.into()) }
}
