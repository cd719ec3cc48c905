//! A Parquet file that one worker reads row by row.

use std::fs::File;

use parquet::file::reader::FileReader;

use super::{Cursor, Parquet, ROWS, damaged, guarded};
use crate::input::rowwise::{RowTaker, Style};
use crate::input::table::Table;
use crate::input::table::typed::{Block, first_rows};
use crate::input::{Hints, Listed};
use crate::{Error, Result, excerpt};

pub(crate) struct ParquetRows {
    file: Box<Parquet>,
    name: String,
    /// The columns that are read, once the taker has said which.
    wanted: Option<Vec<usize>>,
    /// Their cursors in the current row group, and the rows that it has left.
    cursors: Vec<Cursor>,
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
            let cursors = wanted.iter().map(|&column| self.file.column(self.next_group, column));
            self.cursors = cursors.collect::<Result<_, _>>().map_err(damaged).map_err(in_file)?;
            self.left = group.num_rows().max(0) as u64;
            self.next_group += 1;
        }
        let (first, rows) = (self.next_row, self.left.min(ROWS as u64));
        let mut columns = vec![Vec::new(); self.file.header.len()];
        for (&column, cursor) in wanted.iter().zip(&mut self.cursors) {
            columns[column] = self.file.checked_values(cursor, first..first + rows, &self.name)?;
        }
        Block { name: &self.name, index: 0, first, columns: &columns }.give(rows as usize, taker)?;
        self.left -= rows;
        self.next_row += rows;
        Ok(true)
    }
}
