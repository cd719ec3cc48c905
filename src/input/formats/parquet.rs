//! Reads the edges of a Parquet file. Its columns are chosen as in an edge list with a header.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;
use tidegraph_dataflows::Token;

use crate::input::Time;
use crate::input::parser::Parser;
use crate::input::plan::Source;
use crate::input::text::{self, Hints, NO_WEIGHT, Role, Row, end_columns, weight_column};
use crate::{Error, Result};

const ROWS: usize = 8192;
/// What reading takes, with pages and dictionaries of the usual megabyte.
pub(in crate::input) const MEMORY: u64 = 12 << 20;

#[derive(Debug)]
enum Value {
    Null,
    Integer(i128),
    Float(f64),
    Text(ByteArray),
    Time(Time),
}

impl Value {
    fn text(&self) -> Option<&str> {
        if let Self::Text(bytes) = self { std::str::from_utf8(bytes.data()).ok() } else { None }
    }

    /// `spelled` holds the name of a negative number.
    fn vertex<'a>(&'a self, spelled: &'a mut String) -> Result<Token<'a>, String> {
        let integer = match *self {
            Self::Integer(value) => value,
            // pandas turns a column of integers into floats once it has had a gap.
            Self::Float(value) if value.fract() == 0.0 && value.abs() < 2_f64.powi(53) => value as i128,
            Self::Null => {
                return Err("an end of the edge is missing; drop the row, or see --columns".to_owned());
            }
            _ => {
                let text = self.text().filter(|text| !text.is_empty() && !text.contains('\0'));
                return text.map(Token::parse).ok_or_else(|| {
                    "an end of the edge is neither an integer nor a name; see --columns".to_owned()
                });
            }
        };
        if let Ok(value) = u64::try_from(integer) {
            return Ok(Token::Integer(value));
        }
        *spelled = integer.to_string();
        Ok(Token::Text(spelled))
    }

    fn weight(&self, hints: &Hints) -> Result<f64, String> {
        match (self, self.text()) {
            (Self::Integer(value), _) => Ok(*value as f64),
            (Self::Float(value), _) if value.is_finite() => Ok(value + 0.0),
            (_, Some(cell)) => text::weight(cell, hints.decimal_mark),
            _ => Err("the weight is missing or not a finite number; correct it, or see --columns".to_owned()),
        }
    }

    fn time(&self) -> Result<Time, String> {
        match self {
            Self::Time(time) => Ok(*time),
            Self::Integer(value) => Time::parse(&value.to_string()),
            Self::Float(value) => Time::parse(&value.to_string()),
            _ => Time::parse(self.text().unwrap_or("")),
        }
    }
}

/// What a stored integer means in its column.
fn meaning(column: &ColumnDescriptor, signed: i128, unsigned: u64) -> Value {
    use ConvertedType::{DATE, DECIMAL, UINT_8, UINT_16, UINT_32, UINT_64};
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(stamp)), _) => Value::Time(Time(match stamp.unit {
            TimeUnit::MILLIS => signed * 1_000_000,
            TimeUnit::MICROS => signed * 1_000,
            TimeUnit::NANOS => signed,
        })),
        (_, DATE) => Value::Time(Time(signed * 86_400_000_000_000)),
        (_, UINT_8 | UINT_16 | UINT_32 | UINT_64) => Value::Integer(unsigned.into()),
        (_, DECIMAL) if column.type_scale() != 0 => {
            format!("{signed}e{}", -column.type_scale()).parse().map_or(Value::Null, Value::Float)
        }
        _ => Value::Integer(signed),
    }
}

fn of_bytes(column: &ColumnDescriptor, bytes: ByteArray) -> Value {
    // Big-endian, in two's complement.
    let number = || {
        let sign = -i128::from(bytes.data().first().is_some_and(|&byte| byte >= 0x80));
        bytes.data().iter().fold(sign, |value, &byte| value << 8 | i128::from(byte))
    };
    match (column.logical_type_ref(), column.converted_type()) {
        (_, ConvertedType::DECIMAL) if bytes.len() <= 16 => meaning(column, number(), 0),
        (Some(LogicalType::Uuid), _) => {
            let hex = format!("{:032x}", number());
            Value::Text(
                [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-").as_str().into(),
            )
        }
        (Some(LogicalType::Float16), _) | (_, ConvertedType::DECIMAL) => Value::Null,
        _ => Value::Text(bytes),
    }
}

/// The column's next values.
fn next_values(reader: &mut ColumnReader, column: &ColumnDescriptor) -> Result<Vec<Value>, ParquetError> {
    fn read<T: DataType>(
        reader: &mut ColumnReaderImpl<T>,
        present: i16,
        convert: impl Fn(T::T) -> Value,
    ) -> Result<Vec<Value>, ParquetError> {
        let mut levels = Vec::new();
        let mut values = Vec::new();
        let (rows, ..) = reader.read_records(ROWS, Some(&mut levels), None, &mut values)?;
        let mut values = values.into_iter().map(convert);
        // Nulls have a level and no value. A required column has no levels.
        let is_there = |row: usize| levels.get(row).is_none_or(|&level| level == present);
        Ok((0..rows)
            .map(|row| if is_there(row) { values.next().unwrap_or(Value::Null) } else { Value::Null })
            .collect())
    }
    let present = column.max_def_level();
    match reader {
        ColumnReader::BoolColumnReader(reader) => read(reader, present, |value| Value::Integer(value.into())),
        ColumnReader::Int32ColumnReader(reader) => {
            read(reader, present, |value| meaning(column, value.into(), (value as u32).into()))
        }
        ColumnReader::Int64ColumnReader(reader) => {
            read(reader, present, |value| meaning(column, value.into(), value as u64))
        }
        ColumnReader::Int96ColumnReader(reader) => {
            read(reader, present, |value| Value::Time(Time(value.to_nanos().into())))
        }
        ColumnReader::FloatColumnReader(reader) => read(reader, present, |value| Value::Float(value.into())),
        ColumnReader::DoubleColumnReader(reader) => read(reader, present, Value::Float),
        ColumnReader::ByteArrayColumnReader(reader) => read(reader, present, |bytes| of_bytes(column, bytes)),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            read(reader, present, |bytes| of_bytes(column, bytes.into()))
        }
    }
}

/// The columns that are read, from 0.
#[derive(Clone, Copy)]
struct Chosen {
    ends: [usize; 2],
    weight: Option<usize>,
    time: Option<usize>,
}

impl Chosen {
    /// The source, the target, and then the weight and the time if there are any.
    fn in_order(self) -> impl Iterator<Item = usize> {
        self.ends.into_iter().chain(self.weight).chain(self.time)
    }
}

fn choose_columns(all: &[&ColumnDescriptor], source: &Source, parser: &mut Parser) -> Result<Chosen, String> {
    let role = source.file.role;
    let none = Hints::default();
    let hints = if role == Role::Edges { &parser.input.hints } else { &none };
    if hints.header.is_some() || hints.delimiter.is_some() {
        return Err("--header, --no-header and --delimiter do not apply to Parquet; drop them".to_owned());
    }
    let header =
        Row { cells: all.iter().map(|column| column.path().string().into()).collect(), ..Row::default() };
    let ends = end_columns(Some(&header), role, hints)?;
    let time = hints.time.as_ref().map(|column| column.find(Some(&header))).transpose()?;
    let chosen = Chosen { ends, weight: weight_column(Some(&header), hints, ends, time)?, time };
    if let Some(at) =
        chosen.in_order().find(|&at| all.get(at).is_none_or(|column| column.max_rep_level() > 0))
    {
        return Err(format!(
            "column {} is missing or holds lists; pick from {} with --columns",
            at + 1,
            header.cells.join(", ")
        ));
    }
    if role == Role::Edges && hints.ends.is_none() {
        let [from, to] = ends.map(|at| &header.cells[at]);
        parser.note(source, &format!("edges run from {from:?} to {to:?}; --columns overrules that"));
    }
    if hints.weights && chosen.weight.is_none() {
        parser.note(source, NO_WEIGHT);
    }
    Ok(chosen)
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
        Error::input(format!(
            "{name}: cannot read it as Parquet ({cause}); it may be damaged or cut short, so get a whole copy"
        ))
    };
    let read = || {
        let file = SerializedFileReader::new(file).map_err(|cause| damaged(&cause))?;
        let schema = file.metadata().file_metadata().schema_descr();
        let columns: Vec<&ColumnDescriptor> = schema.columns().iter().map(|column| &**column).collect();
        let chosen = choose_columns(&columns, source, parser)
            .map_err(|cause| Error::input(format!("{name}: {cause}")))?;
        let mut first_row = 0;
        for (index, group) in file.metadata().row_groups().iter().enumerate() {
            let rows = first_row..first_row + group.num_rows().max(0) as u64;
            first_row = rows.end;
            if index % parts != part {
                continue;
            }
            let group = file.get_row_group(index).map_err(|cause| damaged(&cause))?;
            let mut readers = Vec::new();
            for at in chosen.in_order() {
                readers.push((group.get_column_reader(at).map_err(|cause| damaged(&cause))?, columns[at]));
            }
            for start in rows.clone().step_by(ROWS) {
                let values = readers.iter_mut().map(|(reader, column)| next_values(reader, column));
                let values: Vec<Vec<Value>> =
                    values.collect::<Result<_, _>>().map_err(|cause| damaged(&cause))?;
                if values.iter().any(|column| column.len() as u64 != (rows.end - start).min(ROWS as u64)) {
                    return Err(damaged(&"a column has too few or too many rows"));
                }
                take_rows(source, &values, chosen, start, parser)?;
            }
        }
        Ok(())
    };
    // The parquet crate panics on some damaged files.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged(&"its pages are malformed")))
}

/// `values` holds the chosen columns in their order, and `first` rows come before them.
fn take_rows(
    source: &Source,
    values: &[Vec<Value>],
    chosen: Chosen,
    first: u64,
    parser: &mut Parser,
) -> Result<()> {
    let input = parser.input;
    let [mut one, mut other] = [String::new(), String::new()];
    if source.file.role == Role::Edges {
        parser.collector.set_undirected(false);
    }
    for (at, row) in (0..values[0].len()).zip(first + 1..) {
        let mut take = || {
            let ends = [values[0][at].vertex(&mut one)?, values[1][at].vertex(&mut other)?];
            let weight = if chosen.weight.is_some() { values[2][at].weight(&input.hints)? } else { 1.0 };
            match (source.file.role, chosen.time) {
                (Role::Vertices, _) => parser.collector.vertex(ends[0]),
                (_, None) => parser.collector.edge(ends[0], ends[1], weight),
                (_, Some(_)) => {
                    parser.collector.timed_edge(ends, weight, values[values.len() - 1][at].time()?, row)
                }
            }
            Ok(())
        };
        match take() {
            Ok(()) => {}
            Err(cause) if input.skip_bad_lines => parser.tally(source).skip(|| (row, cause)),
            Err(cause) => return Err(Error::input(format!("{}, row {row}: {cause}", source.file.name()))),
        }
    }
    parser.deliver_timed_lines(source, "row");
    parser.collector.check()
}
