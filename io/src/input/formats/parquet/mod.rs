//! Reads the edges of a Parquet file. Its columns are chosen as in an edge list with a header.

mod values;

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::errors::{ParquetError, Result as Parsed};
use parquet::file::reader::{FileReader, SerializedFileReader};

use self::values::{Value, next_values};
use crate::input::text::{Chosen, Row, Table, usual_ends};
use crate::input::typed::{AsDatum, SAMPLE, TypedRows};
use crate::input::{Hints, Listed, Parser, Part, Role, Source};
use crate::{Error, MOVE_IT_OUT, Phrase, Result, phrase};

const ROWS: usize = 8192;
/// What reading takes, with pages and dictionaries of the usual megabyte.
pub(in crate::input) const MEMORY: u64 = 12 << 20;

/// A file, and the folders' `column=value` as columns after its own.
struct Parquet {
    reader: SerializedFileReader<File>,
    header: Vec<String>,
    constants: Vec<Value>,
}

impl Parquet {
    fn open(file: File, listed: &Listed) -> Parsed<Self> {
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
    fn column(&self, group: usize, column: usize) -> Parsed<impl FnMut() -> Parsed<Vec<Value>>> {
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
            if values.len() != rows {
                return Err(ParquetError::General("a column has too few or too many rows".to_owned()));
            }
            Ok(values)
        })
    }

    /// The first rows, as text. A column that cannot be read is empty here.
    fn sample(&self, order: &[usize]) -> Vec<Row<'static>> {
        let mut rows: Vec<Row> = Vec::new();
        for (at, &column) in order.iter().enumerate().take(SAMPLE[1]) {
            if !self.is_flat(column) || self.reader.num_row_groups() == 0 {
                continue;
            }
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
        let entry = metadata.into_iter().flatten().find(|entry| entry.key == "pandas");
        let pandas = entry.and_then(|entry| serde_json::from_str(entry.value.as_ref()?).ok());
        let pandas: serde_json::Value = pandas.unwrap_or_default();
        let indexes = pandas["index_columns"].as_array().map_or(&[][..], Vec::as_slice);
        let is_index = |column: &usize| {
            let name = &self.header[*column];
            !name.starts_with("__index_level_") && indexes.iter().any(|entry| entry == name)
        };
        let (index, others): (Vec<_>, Vec<_>) = (0..self.header.len()).partition(is_index);
        // One index beside two other columns only names the rows.
        let ends = others.iter().filter(|&&column| !self.header[column].eq_ignore_ascii_case("weight"));
        if index.len() == 1 && ends.count() > 1 { [others, index].concat() } else { [index, others].concat() }
    }

    /// The columns to read, and what was guessed.
    fn choose(&self, role: Role, hints: &Hints) -> Result<(Chosen, Vec<Phrase>)> {
        if hints.header.is_some() || hints.delimiter.is_some() {
            let cause = "${header=true}, ${header=false} and ${delimiter} do not apply to Parquet";
            return Err(Error::input(cause).mend("drop them"));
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
        let said = &parser.input.hints;
        let hints = if file.role == Role::Edges { said } else { &said.for_vertices() };
        let model = file.model.as_deref().and_then(|model| Some((&model.name, model.columns.as_ref()?)));
        let moved = model.and_then(|(_, (header, chosen))| chosen.moved(header, &self.header));
        let chosen = match (model, moved) {
            (_, Some(chosen)) => chosen,
            (Some((name, _)), None) if usual_ends(&self.header).is_none() && file.folder.is_some() => {
                let cause = format!("it lacks the columns that are read of {name}");
                return Err(Error::input(cause).mend(MOVE_IT_OUT));
            }
            _ => {
                let (chosen, notes) = self.choose(file.role, hints)?;
                parser.note(&file.name(), notes);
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

/// Reads one part of the row groups.
pub(in crate::input) fn read(source: &Source, file: File, part: Part, parser: &mut Parser) -> Result<()> {
    let name = source.file.name();
    let damaged = |cause: &dyn std::fmt::Display| {
        let cause = format!("cannot read it as Parquet ({cause})");
        Error::input(cause).mend("it may be damaged or cut short, so get a whole copy").in_file(&name)
    };
    let read = || {
        let file = Parquet::open(file, &source.file).map_err(|cause| damaged(&cause))?;
        let chosen = file.columns(source, parser).map_err(|error| error.in_file(&name))?;
        if let Some(promise) = &mut parser.tally(source.index).promise {
            promise.has_weights = chosen.weight.is_some();
        }
        parser.findings.end_columns = parser.findings.end_columns.or(chosen.end_columns());
        let rows_of_file = TypedRows { name: &name, index: source.index, role: source.file.role, chosen };
        let mut first_row = 0;
        for (index, group) in file.reader.metadata().row_groups().iter().enumerate() {
            let rows = first_row..first_row + group.num_rows().max(0) as u64;
            first_row = rows.end;
            if index % part.of != part.index {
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
