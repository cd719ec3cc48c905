//! Reads the edges of a Parquet file. Its columns are chosen as in an edge list with a header.

mod values;

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};

use self::values::{Value, next_values};
use crate::common::{Phrase, setting};
use crate::input::files::Listed;
use crate::input::parser::Parser;
use crate::input::plan::Source;
use crate::input::text::{Chosen, Hints, Role, Row, Table, usual_ends};
use crate::input::typed::{AsDatum, TypedRows};
use crate::{Error, Result, phrase};

const ROWS: usize = 8192;
/// What reading takes, with pages and dictionaries of the usual megabyte.
pub(in crate::input) const MEMORY: u64 = 12 << 20;
/// The rows and the columns whose contents are looked at.
const SAMPLE: [usize; 2] = [200, 32];

/// A file, and the folders' `column=value` as columns after its own.
struct Parquet {
    reader: SerializedFileReader<File>,
    header: Vec<String>,
    constants: Vec<Value>,
}

impl Parquet {
    fn open(file: File, listed: &Listed) -> Result<Self, ParquetError> {
        let reader = SerializedFileReader::new(file)?;
        let columns = reader.metadata().file_metadata().schema_descr().columns();
        let mut header: Vec<_> = columns.iter().map(|column| column.path().string()).collect();
        let mut constants = Vec::new();
        for (name, value) in &listed.constants {
            if !header.contains(name) {
                header.push(name.clone());
                constants.push(Value::Text(value.as_str().into()));
            }
        }
        Ok(Self { reader, header, constants })
    }

    fn own_columns(&self) -> usize {
        self.header.len() - self.constants.len()
    }

    fn is_flat(&self, column: usize) -> bool {
        let schema = self.reader.metadata().file_metadata().schema_descr();
        schema.columns().get(column).map_or(column < self.header.len(), |column| column.max_rep_level() == 0)
    }

    /// Reads one column of a row group, [`ROWS`] at a time.
    fn column(
        &self,
        group: usize,
        column: usize,
    ) -> Result<impl FnMut() -> Result<Vec<Value>, ParquetError>, ParquetError> {
        let group = self.reader.get_row_group(group)?;
        let descriptor = group.metadata().schema_descr().columns().get(column).cloned();
        let mut reader = descriptor
            .map(|descriptor| Ok::<_, ParquetError>((group.get_column_reader(column)?, descriptor)))
            .transpose()?;
        let mut left = group.metadata().num_rows().max(0) as usize;
        Ok(move || {
            let rows = left.min(ROWS);
            left -= rows;
            let values = match &mut reader {
                Some((reader, descriptor)) => next_values(reader, descriptor)?,
                None => vec![self.constants[column - self.own_columns()].clone(); rows],
            };
            if values.len() == rows {
                Ok(values)
            } else {
                Err(ParquetError::General("a column has too few or too many rows".to_owned()))
            }
        })
    }

    /// The first rows, as text. A column that cannot be read is empty here.
    fn sample(&self, order: &[usize]) -> Vec<Row<'static>> {
        let mut rows: Vec<Row> = Vec::new();
        for (at, &column) in order
            .iter()
            .enumerate()
            .take(SAMPLE[1])
            .filter(|&(_, &column)| self.is_flat(column) && self.reader.num_row_groups() > 0)
        {
            let values = self.column(0, column).and_then(|mut next| next()).unwrap_or_default();
            rows.resize(rows.len().max(values.len().min(SAMPLE[0])), Row::default());
            for (row, value) in rows.iter_mut().zip(values) {
                row.cells.resize(at, "".into());
                row.cells.push(value.datum().spelled().into());
            }
        }
        rows
    }

    /// The columns as pandas shows them: it stores its index last.
    fn order_of_pandas(&self) -> Vec<usize> {
        let metadata = self.reader.metadata().file_metadata().key_value_metadata();
        let pandas = metadata
            .into_iter()
            .flatten()
            .find(|entry| entry.key == "pandas")
            .and_then(|entry| entry.value.as_ref());
        let pandas: serde_json::Value =
            pandas.and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default();
        let is_index = |column: &usize| {
            let name = &self.header[*column];
            !name.starts_with("__index_level_")
                && pandas["index_columns"]
                    .as_array()
                    .is_some_and(|index| index.iter().any(|entry| entry == name))
        };
        let (index, others): (Vec<_>, Vec<_>) = (0..self.header.len()).partition(is_index);
        // One index beside two other columns only names the rows.
        let ends = others.iter().filter(|&&column| !self.header[column].eq_ignore_ascii_case("weight"));
        if index.len() == 1 && ends.count() > 1 { [others, index].concat() } else { [index, others].concat() }
    }

    /// The columns to read, and what was guessed.
    fn choose(&self, role: Role, hints: &Hints) -> Result<(Chosen, Vec<Phrase>)> {
        if hints.header.is_some() || hints.delimiter.is_some() {
            return Err(Error::input(phrase![
                setting("header").to(true),
                ", ",
                setting("header").to(false),
                " and ${delimiter} do not apply to Parquet"
            ])
            .mend("drop them"));
        }
        let mut order = self.order_of_pandas();
        let mut hints = hints.clone();
        if hints.ends.is_some() {
            order.sort_unstable();
        } else {
            hints.name_positions(&self.header);
        }
        let header: Vec<_> = order.iter().map(|&column| self.header[column].clone()).collect();
        let rows = if header.len() > 2 { self.sample(&order) } else { Vec::new() };
        let table = Table { header: &header, rows: &rows };
        let chosen = table.choose(role, &hints)?;
        table.refuse_threshold(&chosen, &hints)?;
        let notes = if role == Role::Edges { table.notes(&chosen, &hints) } else { Vec::new() };
        Ok((chosen.renumbered(|column| order.get(column).copied().unwrap_or(column)), notes))
    }

    fn columns(&self, source: &Source, parser: &mut Parser) -> Result<Chosen> {
        let file = &source.file;
        let hints = if file.role == Role::Edges {
            parser.input.hints.clone()
        } else {
            parser.input.hints.for_vertices()
        };
        let model = file.model.as_deref().and_then(|model| Some((&model.name, model.columns.as_ref()?)));
        let chosen = match (model, model.and_then(|(_, (header, chosen))| chosen.moved(header, &self.header)))
        {
            (_, Some(chosen)) => chosen,
            (Some((name, _)), None) if usual_ends(&self.header).is_none() && file.folder.is_some() => {
                return Err(Error::input(format!("it lacks the columns that are read of {name}"))
                    .mend("move it out of the folder, or name the files"));
            }
            _ => {
                let (chosen, notes) = self.choose(file.role, &hints)?;
                for note in notes {
                    parser.note(source, note);
                }
                chosen
            }
        };
        match chosen.all().find(|&column| !self.is_flat(column)) {
            Some(column) => Err(Error::input(format!("column {} is missing or holds lists", column + 1))
                .mend(phrase![format!("pick from {} with ", self.header.join(", ")), "${columns}"])),
            None => Ok(chosen),
        }
    }
}

/// A file's columns, and those that would be read.
pub(in crate::input) fn columns_of(file: &Listed, hints: &Hints) -> Option<(Vec<String>, Chosen)> {
    let look = || {
        let parquet = Parquet::open(File::open(file.path()).ok()?, file).ok()?;
        let chosen = parquet.choose(file.role, hints).ok()?.0;
        Some((parquet.header, chosen))
    };
    catch_unwind(AssertUnwindSafe(look)).ok()?
}

/// Reads the row groups of part `part` of `parts`.
pub(in crate::input) fn read(
    source: &Source,
    file: File,
    [part, parts]: [usize; 2],
    parser: &mut Parser,
) -> Result<()> {
    let name = source.file.name();
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::input(format!("cannot read it as Parquet ({cause})"))
            .mend("it may be damaged or cut short, so get a whole copy")
            .in_file(&name)
    };
    let read = || {
        let file = Parquet::open(file, &source.file).map_err(|cause| damaged(&cause))?;
        let chosen = file.columns(source, parser).map_err(|error| error.in_file(&name))?;
        if let Some(promise) = &mut parser.tally(source).promise {
            promise.has_weights = chosen.weight.is_some();
        }
        parser.end_columns = parser.end_columns.or(chosen.end_columns());
        let rows_of_file = TypedRows { name: &name, index: source.index, role: source.file.role, chosen };
        let mut first_row = 0;
        for (index, group) in file.reader.metadata().row_groups().iter().enumerate() {
            let rows = first_row..first_row + group.num_rows().max(0) as u64;
            first_row = rows.end;
            if index % parts != part {
                continue;
            }
            let readers: Result<Vec<_>, _> = chosen.all().map(|column| file.column(index, column)).collect();
            let mut readers = readers.map_err(|cause| damaged(&cause))?;
            for start in rows.step_by(ROWS) {
                let values: Result<Vec<_>, _> = readers.iter_mut().map(|next| next()).collect();
                rows_of_file.take(&values.map_err(|cause| damaged(&cause))?, start, parser)?;
                parser.progress.read_bytes(0);
            }
        }
        Ok(())
    };
    // The parquet crate panics on some damaged files.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|panic| {
        if panic.is::<tidegraph_engine::pregel::CalledOff>() {
            std::panic::resume_unwind(panic);
        }
        Err(damaged(&"its pages are malformed"))
    })
}
