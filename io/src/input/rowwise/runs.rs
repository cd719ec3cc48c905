//! Some rows of a typed table, with each column in the form that is quickest to read.

use super::RowTaker;
use crate::input::Datum;
use crate::input::table::Cells;
use crate::{Place, Result};

/// Consecutive cells of one column.
pub(crate) enum Run<'a> {
    Integers(&'a [i64]),
    /// Each is one of a few.
    Coded {
        words: Vec<Datum<'a>>,
        codes: &'a [u8],
    },
    /// A column that is not read has none.
    Cells(Vec<Datum<'a>>),
}

impl<'a> Run<'a> {
    #[inline]
    pub fn get(&self, at: usize) -> Option<Datum<'a>> {
        match self {
            Self::Integers(values) => Some(Datum::Integer((*values.get(at)?).into())),
            Self::Coded { words, codes } => words.get(usize::from(*codes.get(at)?)).copied(),
            Self::Cells(cells) => cells.get(at).copied(),
        }
    }

    /// Whether a cell is the same as the one before it.
    #[inline]
    pub fn repeats(&self, at: usize) -> bool {
        at > 0
            && match self {
                Self::Integers(values) => values[at] == values[at - 1],
                Self::Coded { codes, .. } => codes[at] == codes[at - 1],
                Self::Cells(cells) => cells.get(at) == cells.get(at - 1),
            }
    }
}

/// The row at a position of some runs.
pub(crate) struct RowIn<'a>(pub &'a [Run<'a>], pub usize);

impl Cells for RowIn<'_> {
    #[inline]
    fn get(&self, column: usize) -> Option<Datum<'_>> {
        self.0.get(column)?.get(self.1)
    }
}

/// Gives a taker so many rows of the table of this name, which has `before` rows before them.
#[inline]
pub(in crate::input) fn give(
    columns: &[Run],
    rows: usize,
    (name, before): (&str, u64),
    taker: &mut impl RowTaker,
) -> Result<()> {
    let mut at = 0;
    while at < rows {
        let number = before + at as u64 + 1;
        taker.take(&RowIn(columns, at), number).map_err(|error| error.at(Place::row(name, number)))?;
        at = taker.take_plain(columns, at + 1..rows, before);
    }
    Ok(())
}
