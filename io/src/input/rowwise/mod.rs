//! Tables that one worker reads row by row, as they come: changes, and the ids of an earlier result.

mod arriving;
mod delimited;
mod json;
pub(in crate::input) mod runs;

use std::fs::File;
use std::io::{Cursor, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

pub(crate) use self::arriving::ArrivingText;
pub(crate) use self::delimited::DelimitedRows;
pub(crate) use self::json::JsonRows;
pub(crate) use self::runs::{RowIn, Run};
use super::decode::open_bytes;
use super::folders::{Part, parts_of};
pub(crate) use super::formats::parquet::ParquetRows;
use super::streams::copy_to_disk;
use super::table::{Cells, Table};
use super::text::Delimiter;
use super::{Format, TextReader, files, is_stdin, name_of};
use crate::files::{Bytes, descriptor_of, has_magic, is_regular};
use crate::{Error, Phrase, Place, Result, phrase};

/// How a table's cells are written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Delimited(Delimiter),
    /// A row may leave a column out.
    Json,
    Typed,
}

impl Style {
    /// The place of the row with this number.
    pub fn place(self, file: &str, number: u64) -> Place {
        if self == Self::Typed { Place::row(file, number) } else { Place::line(file, number) }
    }
}

/// Gives a table's rows their meaning. Its errors need no place.
pub(crate) trait RowTaker {
    /// Takes the header and the first rows, and returns the columns that it will read. JSON calls this again for each row
    /// that brings new keys, which come after the known ones.
    fn begin(&mut self, table: Table, style: Style) -> Result<Vec<usize>>;

    /// Takes a row with its line, or in a typed table with its number from 1.
    fn take(&mut self, row: &impl Cells, number: u64) -> Result<()>;

    /// Takes the first of these rows of a typed table for as long as they need no closer look, and returns where it has
    /// stopped. It has just taken the row before them. The runs have `before` rows before them.
    fn take_plain(&mut self, _columns: &[Run], rows: Range<usize>, _before: u64) -> usize {
        rows.start
    }

    /// Offers a line that is no row, with its line end, and tells whether it was taken.
    fn take_other(&mut self, _line: &str) -> Result<bool> {
        Ok(false)
    }
}

/// A table that is partly read.
pub(crate) enum Rows {
    Delimited(DelimitedRows),
    Json(JsonRows),
    Parquet(ParquetRows),
}

impl Rows {
    /// Gives `taker` some more rows, and tells whether any may follow. It waits for a pipe only if it has none.
    pub fn read_some(&mut self, taker: &mut impl RowTaker) -> Result<bool> {
        match self {
            Self::Delimited(rows) => rows.read_some(taker),
            Self::Json(rows) => rows.read_some(taker),
            Self::Parquet(rows) => rows.read_some(taker),
        }
    }
}

/// A file or a pipe, of which nothing has been read.
pub(crate) struct TableFile {
    path: PathBuf,
    /// From the folders above it that are named `column=value`.
    pub constants: Vec<(String, String)>,
    /// A pipe is opened at once, so that its writer need not wait.
    pipe: Option<Bytes>,
}

pub(crate) enum Contents {
    Text(ArrivingText),
    Parquet(ParquetRows),
}

impl TableFile {
    /// A file or a pipe, or the files of a folder in the order of their names.
    pub fn list(path: &Path, notes: &mut Vec<Phrase>) -> Result<Vec<Self>> {
        if !is_stdin(path) && descriptor_of(path).is_none() && path.is_dir() {
            let mut own = Vec::new();
            let parts = parts_of(path, path, &mut own)?;
            notes.extend(own.into_iter().map(|note| phrase![name_of(path), ": ", note]));
            return Ok(parts
                .into_iter()
                .map(|Part { path, constants }| Self { path, constants, pipe: None })
                .collect());
        }
        let pipe = Some(files::open(path)?).filter(|_| !is_regular(path));
        Ok(vec![Self { path: path.into(), constants: Vec::new(), pipe }])
    }

    pub fn name(&self) -> String {
        name_of(&self.path)
    }

    pub fn is_pipe(&self) -> bool {
        self.pipe.is_some()
    }

    /// Whether it is a file that begins as Parquet does.
    pub fn is_parquet(&self) -> bool {
        !self.is_pipe() && has_magic(&self.path, b"PAR1")
    }

    /// Tells Parquet from text. A pipe is not compressed, and is UTF-8 unless it is marked or said to be otherwise: a
    /// guess would have to wait for more than it may have.
    pub fn open(&mut self, encoding: Option<&'static encoding_rs::Encoding>) -> Result<Contents> {
        let (name, is_pipe) = (self.name(), self.is_pipe());
        let (bytes, head) = match self.pipe.take() {
            Some(pipe) => peek(pipe).map_err(|cause| Error::reading(&name, &cause))?,
            None => open_bytes(&self.path)?,
        };
        if Format::binary(None, &head) == Some(Format::Parquet) {
            let is_plain = |mut file: &File| {
                let mut magic = [0; 4];
                file.read_exact(&mut magic).is_ok() && head.starts_with(&magic)
            };
            let plain =
                if is_pipe { None } else { File::open(&self.path).ok().filter(|file| is_plain(file)) };
            let file = plain.map_or_else(|| copy_to_disk(bytes, &name), Ok)?;
            return ParquetRows::open(file, name, &self.constants).map(Contents::Parquet);
        }
        let reader =
            if is_pipe { TextReader::eager(bytes, encoding) } else { TextReader::new(bytes, encoding) };
        Ok(Contents::Text(ArrivingText::new(name, reader)))
    }
}

/// A pipe's bytes, and a copy of the first. It waits for more only while they could begin a Parquet file.
fn peek(mut pipe: Bytes) -> std::io::Result<(Bytes, Vec<u8>)> {
    let mut head = Vec::new();
    while head.len() < 5 && b"PAR1".starts_with(&head) && pipe.by_ref().take(1).read_to_end(&mut head)? == 1 {
    }
    Ok((Box::new(Cursor::new(head.clone()).chain(pipe)), head))
}
