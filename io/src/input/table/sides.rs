//! The names of a graph whose sources and targets are kept apart.

use crate::{Error, Result, Token, Vertex, excerpt};

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Source,
    Target,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Source, Self::Target];

    /// Writes the name that an end has on this side: with `r` in front for a matrix's row, or `c` for a column.
    pub(crate) fn spell<'a>(self, end: Token, name: &'a mut String) -> Token<'a> {
        use std::fmt::Write;
        name.clear();
        name.push(if self == Self::Source { 'r' } else { 'c' });
        write!(name, "{end}").expect("a string takes any text");
        Token::Text(name)
    }

    pub fn vertex(self, end: &Vertex) -> Vertex {
        self.spell(end.token(), &mut String::new()).into()
    }
}

/// A name's letter, and the rest.
pub(crate) fn split(name: &str) -> Option<(&str, &str)> {
    name.split_at_checked(1).filter(|(letter, rest)| ["r", "c"].contains(letter) && !rest.is_empty())
}

/// Fails unless the name of a vertex that stands in no edge gives its side.
pub fn check_lone(vertex: Token) -> Result<()> {
    match vertex {
        Token::Text(name) if split(name).is_some() => Ok(()),
        _ => Err(Error::input(format!("the vertex {} is on neither side", excerpt(&vertex.to_string())))
            .mend("with ${bipartite}, put r in front of a source, or c of a target")),
    }
}
