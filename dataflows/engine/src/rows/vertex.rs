//! A vertex as users name it.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// An integer from 0 to 2^64-1, or any other text.
///
/// Vertices are ordered integers first, by value, then texts by their UTF-8 bytes. Text that spells an
/// integer in the usual way is that integer: `"7"` is `7`, and `"007"` is not.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Vertex(Name);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Name {
    Integer(u64),
    Text(Arc<str>),
}

/// Spelled out, because results that depend on a stable hash must not change with the compiler.
impl Hash for Name {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Integer(value) => state.write_u64(*value),
            Self::Text(text) => {
                state.write(text.as_bytes());
                state.write_u64(text.len() as u64);
            }
        }
    }
}

/// A borrowed [`Vertex`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// An integer.
    Integer(u64),
    /// Text that does not spell an integer.
    Text(&'a str),
}

impl<'a> Token<'a> {
    /// The vertex that `text` names.
    #[inline]
    pub fn parse(text: &'a str) -> Self {
        match text.as_bytes() {
            [b'0'] | [b'1'..=b'9', ..] if text.len() <= 20 => {
                text.parse().map_or(Self::Text(text), Self::Integer)
            }
            _ => Self::Text(text),
        }
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}

impl Vertex {
    /// The integer, if it is one.
    #[inline]
    pub fn as_integer(&self) -> Option<u64> {
        if let Name::Integer(value) = self.0 { Some(value) } else { None }
    }

    /// The text, if it is not an integer.
    #[inline]
    pub fn as_text(&self) -> Option<&str> {
        if let Name::Text(text) = &self.0 { Some(text) } else { None }
    }

    #[doc(hidden)]
    #[inline]
    pub fn token(&self) -> Token<'_> {
        match &self.0 {
            Name::Integer(value) => Token::Integer(*value),
            Name::Text(text) => Token::Text(text),
        }
    }
}

#[doc(hidden)]
impl From<Token<'_>> for Vertex {
    #[inline]
    fn from(token: Token<'_>) -> Self {
        match token {
            Token::Integer(value) => Self(Name::Integer(value)),
            Token::Text(text) => Self(Name::Text(text.into())),
        }
    }
}

impl From<&str> for Vertex {
    #[inline]
    fn from(text: &str) -> Self {
        Token::parse(text).into()
    }
}

impl From<String> for Vertex {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&Vertex> for Vertex {
    fn from(vertex: &Vertex) -> Self {
        vertex.clone()
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        /// A negative number becomes the text that spells it.
        impl From<$integer> for Vertex {
            #[inline]
            fn from(value: $integer) -> Self {
                match u64::try_from(value as i128) {
                    Ok(value) => Self(Name::Integer(value)),
                    Err(_) => value.to_string().into(),
                }
            }
        }
    )*};
}
from_integers!(u32, u64, usize, i32, i64);

impl fmt::Display for Vertex {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.token(), formatter)
    }
}

impl fmt::Debug for Vertex {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Name::Integer(value) => value.fmt(formatter),
            Name::Text(text) => text.fmt(formatter),
        }
    }
}
