//! Reads the edges of a Parquet file. Its columns are chosen as in an edge list with a header.

mod footer;
mod rows;
mod values;
mod words;

use std::fs::File;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::basic::Type;
use parquet::column::reader::ColumnReader;
use parquet::errors::{ParquetError, Result as Parsed};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescPtr;

pub(crate) use self::rows::ParquetRows;
use self::values::{Value, next_values};
use crate::input::parts::Model;
use crate::input::table::typed::{self, AsDatum, Block, SAMPLED_ROWS};
use crate::input::table::{Schema, headings};
use crate::input::{Hints, Listed, Parser, Part, Source};
use crate::{Error, MOVE_IT_OUT, Phrase, Place, Result, excerpt, phrase};

const ROWS: usize = 8192;
const DEEPEST_SCHEMA: usize = 100;
/// A dictionary repeats a text at no cost, so that a small file could hold terabytes of longer ones.
const LONGEST_TEXT: usize = 64 << 10;
/// What reading takes, with pages and dictionaries of the usual megabyte.
pub(in crate::input) const MEMORY: u64 = 12 << 20;

/// Where a column's values are.
#[derive(Clone)]
enum Origin {
    /// In the file's column of this index.
    Stored(usize),
    /// In the name of a folder, `column=value`.
    Constant(Value),
    /// Nowhere: pandas keeps only the start and the step of an index that counts.
    Range { start: i128, step: i128 },
}

struct Parquet {
    reader: SerializedFileReader<File>,
    header: Vec<String>,
    origins: Vec<Origin>,
    /// The user's, with positions that count in `header`.
    hints: Hints,
}

/// Reads one column of one row group.
struct Cursor {
    column: usize,
    /// If the file has its values.
    stored: Option<(ColumnReader, ColumnDescPtr)>,
}

/// The parquet crate panics on some damaged files.
fn guarded<T>(name: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|panic| {
        if panic.is::<tidegraph_engine::pregel::CalledOff>() {
            std::panic::resume_unwind(panic);
        }
        Err(damaged("its pages are malformed").in_file(name))
    })
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot read it as Parquet ({cause})"))
        .mend("it may be damaged or cut short, so get a whole copy")
}

impl Parquet {
    fn open(file: File, listed: &Listed, hints: &Hints) -> Result<Self> {
        let hints = hints.of(listed.role);
        if hints.header.is_some() || hints.delimiter.is_some() {
            let cause = "${header=true}, ${header=false} and ${delimiter} do not apply to Parquet";
            return Err(Error::input(cause).mend("drop them"));
        }
        if footer::schema_depth(&file).is_ok_and(|depth| depth > DEEPEST_SCHEMA) {
            let cause = format!("its columns are nested more than {DEEPEST_SCHEMA} deep");
            return Err(Error::input(cause).mend("save the ends as plain columns"));
        }
        let reader = SerializedFileReader::new(file).map_err(damaged)?;
        let columns = reader.metadata().file_metadata().schema_descr().columns();
        let header = columns.iter().map(|column| column.path().string()).collect();
        let origins = (0..columns.len()).map(Origin::Stored).collect();
        let mut parquet = Self { reader, header, origins, hints };
        for (name, value) in &listed.constants {
            parquet.add(name, Origin::Constant(Value::Text(value.as_str().into())));
        }
        parquet.follow_pandas();
        Ok(parquet)
    }

    fn add(&mut self, name: &str, origin: Origin) {
        if !self.header.iter().any(|heading| heading == name) {
            self.header.push(name.to_owned());
            self.origins.push(origin);
        }
    }

    /// Has the columns as pandas shows them, unless they are picked. It stores its index last, or not at all.
    fn follow_pandas(&mut self) {
        let metadata = self.reader.metadata().file_metadata().key_value_metadata();
        let entry = metadata.into_iter().flatten().find(|entry| entry.key == "pandas");
        let pandas = entry.and_then(|entry| serde_json::from_str(entry.value.as_ref()?).ok());
        let pandas: serde_json::Value = pandas.unwrap_or_default();
        let rows = i128::from(self.reader.metadata().file_metadata().num_rows());
        let indexes = pandas["index_columns"].as_array().map_or(&[][..], Vec::as_slice);
        for index in indexes {
            // Rows that were taken out of a frame may have kept its metadata.
            if let [Some(start), Some(stop), Some(step)] =
                ["start", "stop", "step"].map(|key| index[key].as_i64().map(i128::from))
                && (stop - start + step - step.signum()).checked_div(step) == Some(rows)
                && let Some(name) = index["name"].as_str()
            {
                self.add(name, Origin::Range { start, step });
            }
        }
        if self.hints.ends.is_some() || self.hints.vertex.is_some() {
            return;
        }
        self.hints.name_positions(&self.header);
        let is_index = |&column: &usize| {
            let name = &self.header[column];
            !name.starts_with("__index_level_")
                && indexes.iter().any(|index| index == name || index["name"] == *name)
        };
        let (index, others): (Vec<_>, Vec<_>) = (0..self.header.len()).partition(is_index);
        // One index beside two other columns only names the rows, unless the first of those refers to one.
        let ends = others.iter().filter(|&&column| !self.header[column].eq_ignore_ascii_case("weight"));
        let is_referred_to =
            others.first().is_some_and(|&column| headings::refers_to_a_row(&self.header[column]));
        let order = if index.len() == 1 && ends.count() > 1 && !is_referred_to {
            [others, index]
        } else {
            [index, others]
        }
        .concat();
        self.header = order.iter().map(|&column| self.header[column].clone()).collect();
        self.origins = order.iter().map(|&column| self.origins[column].clone()).collect();
    }

    fn holds_lists(&self, column: usize) -> bool {
        let schema = self.reader.metadata().file_metadata().schema_descr();
        matches!(self.origins[column], Origin::Stored(index) if schema.column(index).max_rep_level() > 0)
    }

    fn may_hold_texts(&self, column: usize) -> bool {
        let schema = self.reader.metadata().file_metadata().schema_descr();
        let is_text = |index| {
            matches!(schema.column(index).physical_type(), Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY)
        };
        matches!(self.origins[column], Origin::Stored(index) if is_text(index))
    }

    fn column(&self, group: usize, column: usize) -> Parsed<Cursor> {
        let group = self.reader.get_row_group(group)?;
        let stored = match self.origins[column] {
            Origin::Stored(index) => {
                Some((group.get_column_reader(index)?, group.metadata().schema_descr().column(index)))
            }
            _ => None,
        };
        Ok(Cursor { column, stored })
    }

    /// A cursor's next values, which are those of these rows of the file.
    fn values(&self, cursor: &mut Cursor, rows: Range<u64>) -> Parsed<Vec<Value>> {
        let count = (rows.end - rows.start) as usize;
        let values = match (&self.origins[cursor.column], &mut cursor.stored) {
            (_, Some((reader, descriptor))) => next_values(reader, descriptor, count)?,
            (Origin::Range { start, step }, _) => {
                rows.map(|row| Value::Integer(start + step * i128::from(row))).collect()
            }
            (Origin::Constant(value), _) => vec![value.clone(); count],
            (Origin::Stored(_), None) => unreachable!("it has a reader"),
        };
        if values.len() != count {
            return Err(ParquetError::General("a column has too few rows".to_owned()));
        }
        Ok(values)
    }

    /// The same, with errors for the file of this name.
    fn checked_values(&self, cursor: &mut Cursor, rows: Range<u64>, name: &str) -> Result<Vec<Value>> {
        let values = self.values(cursor, rows.clone()).map_err(|cause| damaged(cause).in_file(name))?;
        let is_long = |value: &Value| matches!(value, Value::Text(text) if text.len() > LONGEST_TEXT);
        if self.may_hold_texts(cursor.column)
            && let Some(at) = values.iter().position(is_long)
        {
            let cause = format!(
                "{} has a text of over {} KiB",
                excerpt(&self.header[cursor.column]),
                LONGEST_TEXT >> 10
            );
            let error = Error::input(cause).mend("use shorter ids, or see ${columns}");
            return Err(error.at(Place::row(name, rows.start + at as u64 + 1)));
        }
        Ok(values)
    }

    /// A column's first values, or none if it cannot be read.
    fn sample(&self, column: usize) -> Vec<Value> {
        let mut groups = self.reader.metadata().row_groups().iter().enumerate();
        let Some((index, group)) = groups.find(|(_, group)| group.num_rows() > 0) else { return Vec::new() };
        let rows = if self.holds_lists(column) { 0 } else { SAMPLED_ROWS.min(group.num_rows() as usize) };
        self.column(index, column)
            .and_then(|mut cursor| self.values(&mut cursor, 0..rows as u64))
            .unwrap_or_default()
    }

    /// A part of a table is read as its model is, and has no notes of its own.
    fn schema(&self, file: &Listed) -> Result<(Schema, Vec<Phrase>)> {
        let model = file.model.as_deref().and_then(|model| Some((&model.name, model.columns.as_ref()?)));
        let moved = model.and_then(|(_, (header, chosen))| chosen.moved(header, &self.header));
        if let (Some((name, _)), None, Some(_)) = (model, &moved, file.folder)
            && headings::usual_ends(&self.header).is_none()
        {
            return Err(
                Error::input(format!("it lacks the columns that are read of {name}")).mend(MOVE_IT_OUT)
            );
        }
        let follows = moved.is_some();
        let (schema, notes) =
            typed::schema(&self.header, |column| self.sample(column), (file.role, moved), &self.hints)?;
        if let Some(column) = schema.chosen.all().find(|&column| self.holds_lists(column)) {
            let mend = phrase![format!("pick from {} with ", excerpt(&self.header.join(", "))), "${columns}"];
            return Err(Error::input(format!(
                "column {}, {}, holds lists",
                column + 1,
                excerpt(&self.header[column])
            ))
            .mend(mend));
        }
        Ok((schema, if follows { Vec::new() } else { notes }))
    }
}

/// A file as the model of its table.
pub(in crate::input) fn model(file: &Listed, hints: &Hints) -> Option<Model> {
    let look = || {
        let parquet = Parquet::open(File::open(file.path()).ok()?, file, hints).ok()?;
        let chosen = parquet.schema(file).ok()?.0.chosen;
        let ends = chosen.firsts().into_iter().flat_map(|column| parquet.sample(column));
        let first_ids = ends.map(|value| value.datum().spelled()).collect();
        Some(Model {
            name: file.name(),
            first_ids,
            columns: Some((parquet.header, chosen)),
            ..Model::default()
        })
    };
    catch_unwind(AssertUnwindSafe(look)).ok()?
}

/// Reads one part of the row groups.
pub(in crate::input) fn read(source: &Source, file: File, part: Part, parser: &mut Parser) -> Result<()> {
    let name = source.file.name();
    let in_file = |error: Error| error.in_file(&name);
    let read = || {
        let file = Parquet::open(file, &source.file, &parser.input.hints).map_err(in_file)?;
        let (schema, notes) = file.schema(&source.file).map_err(in_file)?;
        parser.note(&name, notes);
        parser.follow(&schema);
        parser.collector.saw_weights |= schema.chosen.weight.is_some();
        let mut columns = vec![Vec::new(); file.header.len()];
        let mut rows = 0..0_u64;
        for (index, group) in file.reader.metadata().row_groups().iter().enumerate() {
            rows = rows.end..rows.end.saturating_add(group.num_rows().max(0) as u64);
            if index % part.of != part.index {
                continue;
            }
            let readers: Parsed<Vec<_>> =
                schema.chosen.all().map(|column| file.column(index, column)).collect();
            let mut readers = readers.map_err(damaged).map_err(in_file)?;
            for first in rows.clone().step_by(ROWS) {
                for cursor in &mut readers {
                    let rows = first..rows.end.min(first.saturating_add(ROWS as u64));
                    columns[cursor.column] = file.checked_values(cursor, rows, &name)?;
                }
                Block { name: &name, index: source.index, first, columns: &columns }.read(&schema, parser)?;
                parser.progress.read_bytes(0);
            }
        }
        Ok(())
    };
    guarded(&name, read)
}
