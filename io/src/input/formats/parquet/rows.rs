//! A Parquet file that one worker reads row by row.

use std::fs::File;
use std::ops::Range;

use parquet::file::reader::FileReader;

use super::values::{Decoded, next_integers};
use super::words::WordColumn;
use super::{Cursor, Origin, Parquet, ROWS, damaged, guarded};
use crate::input::rowwise::{RowTaker, Run, Style, runs};
use crate::input::table::Table;
use crate::input::table::typed::{AsDatum, first_rows};
use crate::input::{Datum, Hints, Listed};
use crate::{Error, Result, excerpt};

enum ColumnCursor {
    Words(Box<WordColumn>),
    Any(Box<Cursor>),
}

impl ColumnCursor {
    fn new(file: &Parquet, group: usize, column: usize) -> parquet::errors::Result<Self> {
        if let Origin::Stored(index) = file.origins[column]
            && let Some(words) = WordColumn::open(&*file.reader.get_row_group(group)?, index)
        {
            return Ok(Self::Words(Box::new(words)));
        }
        Ok(Self::Any(Box::new(file.column(group, column)?)))
    }

    /// These rows of the file, which has this name.
    fn read(&mut self, file: &Parquet, rows: Range<u64>, name: &str) -> Result<Decoded> {
        let count = (rows.end - rows.start) as usize;
        let decoded = match self {
            Self::Words(words) => words.next_codes(count).map(Decoded::Codes),
            Self::Any(cursor) => {
                match cursor.stored.as_mut().and_then(|(reader, column)| next_integers(reader, column, count))
                {
                    Some(decoded) => decoded,
                    None => return file.checked_values(cursor, rows, name).map(Decoded::Values),
                }
            }
        };
        let decoded = decoded.map_err(|cause| damaged(cause).in_file(name))?;
        let length = match &decoded {
            Decoded::Integers(values) => values.len(),
            Decoded::Codes(codes) => codes.len(),
            Decoded::Values(values) => values.len(),
        };
        if length == count { Ok(decoded) } else { Err(damaged("a column has too few rows").in_file(name)) }
    }

    fn run<'a>(&'a self, decoded: &'a Decoded) -> Run<'a> {
        match (decoded, self) {
            (Decoded::Integers(values), _) => Run::Integers(values),
            (Decoded::Values(values), _) => Run::Cells(values.iter().map(AsDatum::datum).collect()),
            (Decoded::Codes(codes), Self::Words(column)) => {
                let words = column.words.iter().map(|word| Datum::Text(word));
                Run::Coded { words: words.chain([Datum::Null]).collect(), codes }
            }
            (Decoded::Codes(_), Self::Any(_)) => unreachable!("only words have codes"),
        }
    }
}

pub(crate) struct ParquetRows {
    file: Box<Parquet>,
    name: String,
    /// The columns that are read, once the taker has said which.
    wanted: Option<Vec<usize>>,
    /// Their cursors in the current row group, and the rows that it has left.
    cursors: Vec<ColumnCursor>,
    left: u64,
    next_group: usize,
    next_row: u64,
}

impl ParquetRows {
    pub(in crate::input) fn open(file: File, name: String, constants: &[(String, String)]) -> Result<Self> {
        let mut listed = Listed::default();
        listed.constants = constants.to_vec();
        let open = || Parquet::open(file, &listed, &Hints::default()).map_err(|error| error.in_file(&name));
        let file = Box::new(guarded(&name, open)?);
        Ok(Self { file, name, wanted: None, cursors: Vec::new(), left: 0, next_group: 0, next_row: 0 })
    }

    fn begin(&self, taker: &mut impl RowTaker) -> Result<Vec<usize>> {
        let header = &self.file.header;
        let rows = first_rows(header.len(), |column| self.file.sample(column));
        let mut wanted = taker.begin(Table { header, rows: &rows }, Style::Typed)?;
        wanted.retain(|&column| column < header.len());
        match wanted.iter().find(|&&column| self.file.holds_lists(column)) {
            Some(&column) => {
                Err(Error::input(format!("{} holds lists", excerpt(&header[column]))).mend("see ${columns}"))
            }
            None => Ok(wanted),
        }
    }

    pub fn read_some(&mut self, taker: &mut impl RowTaker) -> Result<bool> {
        guarded(&self.name.clone(), || self.read_block(taker))
    }

    fn read_block(&mut self, taker: &mut impl RowTaker) -> Result<bool> {
        let in_file = |error: Error| error.in_file(&self.name);
        let Some(wanted) = &self.wanted else {
            self.wanted = Some(self.begin(taker).map_err(in_file)?);
            return Ok(true);
        };
        if self.left == 0 {
            let Some(group) = self.file.reader.metadata().row_groups().get(self.next_group) else {
                return Ok(false);
            };
            let cursors = wanted.iter().map(|&column| ColumnCursor::new(&self.file, self.next_group, column));
            self.cursors = cursors.collect::<Result<_, _>>().map_err(damaged).map_err(in_file)?;
            self.left = group.num_rows().max(0) as u64;
            self.next_group += 1;
        }
        let (first, rows) = (self.next_row, self.left.min(ROWS as u64));
        let decoded =
            self.cursors.iter_mut().map(|cursor| cursor.read(&self.file, first..first + rows, &self.name));
        let decoded: Vec<Decoded> = decoded.collect::<Result<_>>()?;
        let mut columns = Vec::from_iter(self.file.header.iter().map(|_| Run::Cells(Vec::new())));
        for ((&column, cursor), decoded) in wanted.iter().zip(&self.cursors).zip(&decoded) {
            columns[column] = cursor.run(decoded);
        }
        runs::give(&columns, rows as usize, (&self.name, first), taker)?;
        self.left -= rows;
        self.next_row += rows;
        Ok(true)
    }
}
