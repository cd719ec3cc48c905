//! What the values of a Parquet column stand for.

use half::f16;
use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType, Int96};
use parquet::errors::Result;
use parquet::schema::types::ColumnDescriptor;

use crate::input::table::typed::AsDatum;
use crate::input::{Datum, Time};

/// In nanoseconds.
const DAY: i128 = 86_400_000_000_000;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Null,
    Integer(i128),
    Float(f64),
    Single(f32),
    Half(f16),
    Text(ByteArray),
    Time(Time),
    Other,
}

impl AsDatum for Value {
    #[inline]
    fn datum(&self) -> Datum<'_> {
        match self {
            Self::Null => Datum::Null,
            Self::Other => Datum::Other,
            Self::Integer(value) => Datum::Integer(*value),
            Self::Float(value) => Datum::Float(*value),
            Self::Single(value) => Datum::Single(*value),
            Self::Half(value) => Datum::Half(value.to_f32()),
            Self::Text(bytes) => std::str::from_utf8(bytes.data()).map_or(Datum::Other, Datum::Text),
            Self::Time(time) => Datum::Time(time.0),
        }
    }
}

/// What a stored integer means in its column.
fn meaning(column: &ColumnDescriptor, signed: i128, unsigned: u64) -> Value {
    use ConvertedType::*;
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(stamp)), _) => Value::Time(Time(match stamp.unit {
            TimeUnit::MILLIS => signed * 1_000_000,
            TimeUnit::MICROS => signed * 1_000,
            TimeUnit::NANOS => signed,
        })),
        (_, TIMESTAMP_MILLIS) => Value::Time(Time(signed * 1_000_000)),
        (_, TIMESTAMP_MICROS) => Value::Time(Time(signed * 1_000)),
        (_, DATE) => Value::Time(Time(signed * DAY)),
        (_, UINT_8 | UINT_16 | UINT_32 | UINT_64) => Value::Integer(unsigned.into()),
        (_, DECIMAL) => match 10_i128.checked_pow(column.type_scale().unsigned_abs()) {
            Some(unit) if signed % unit == 0 => Value::Integer(signed / unit),
            _ => decimal(&signed.to_string(), column),
        },
        _ => Value::Integer(signed),
    }
}

/// A decimal of any size, from its digits. A whole one is spelled out, since a float would round it.
fn decimal(digits: &str, column: &ColumnDescriptor) -> Value {
    let scale = column.type_scale().unsigned_abs() as usize;
    match digits.split_at(digits.len().saturating_sub(scale)) {
        _ if digits == "0" => Value::Integer(0),
        (whole, fraction) if fraction.bytes().all(|digit| digit == b'0') => Value::Text(whole.into()),
        _ => Value::Float(format!("{digits}e-{scale}").parse().expect("digits and an exponent")),
    }
}

/// The nanoseconds of a day, and that day's Julian number. Together they pass 64 bits after the year 2262.
fn of_int96(stamp: Int96) -> Value {
    const DAYS_BEFORE_1970: i128 = 2_440_588;
    let [low, high, day] = [0, 1, 2].map(|word| stamp.data()[word]);
    let nanoseconds = i64::from(high as i32) << 32 | i64::from(low);
    Value::Time(Time((i128::from(day as i32) - DAYS_BEFORE_1970) * DAY + i128::from(nanoseconds)))
}

fn of_bytes(column: &ColumnDescriptor, bytes: ByteArray) -> Value {
    // Big-endian, in two's complement.
    let number = || {
        let sign = -i128::from(bytes.data().first().is_some_and(|&byte| byte >= 0x80));
        bytes.data().iter().fold(sign, |value, &byte| value << 8 | i128::from(byte))
    };
    // Many writers leave the 16 bytes of a UUID without a mark.
    let is_binary = || !bytes.data().iter().all(|byte| byte.is_ascii_graphic() || *byte == b' ');
    let may_be_uuid = column.converted_type() == ConvertedType::NONE && bytes.len() == 16;
    let is_uuid = match column.logical_type_ref() {
        None if may_be_uuid && column.physical_type() == Type::FIXED_LEN_BYTE_ARRAY => is_binary(),
        None if may_be_uuid => {
            std::str::from_utf8(bytes.data()).is_err() || bytes.data().iter().any(u8::is_ascii_control)
        }
        logical => logical == Some(&LogicalType::Uuid),
    };
    match (column.logical_type_ref(), column.converted_type()) {
        (_, ConvertedType::DECIMAL) if bytes.len() <= 16 => meaning(column, number(), 0),
        (_, ConvertedType::DECIMAL) if bytes.len() <= 128 => {
            decimal(&BigInt::from_signed_bytes_be(bytes.data()).to_string(), column)
        }
        _ if is_uuid => {
            let hex = format!("{:032x}", number());
            let groups = [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]];
            Value::Text(groups.join("-").as_str().into())
        }
        (Some(LogicalType::Float16), _) => {
            bytes.data().try_into().map_or(Value::Null, |bits| Value::Half(f16::from_le_bytes(bits)))
        }
        (_, ConvertedType::DECIMAL) => Value::Other,
        _ => Value::Text(bytes),
    }
}

/// Whether a column of this type holds the integers that it stores, as far as they are not negative.
fn is_of_integers(column: &ColumnDescriptor) -> bool {
    use ConvertedType::*;
    matches!(column.converted_type(), INT_8 | INT_16 | INT_32 | INT_64 | UINT_8 | UINT_16 | UINT_32 | UINT_64)
        || column.converted_type() == NONE && column.logical_type_ref().is_none()
}

/// The next values of a column of integers, up to so many rows: as they are stored if all are there and mean that. `None` for
/// another column.
pub(super) fn next_integers(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    rows: usize,
) -> Option<Result<Decoded>> {
    fn read<T: DataType<T: Into<i64>>>(
        reader: &mut ColumnReaderImpl<T>,
        column: &ColumnDescriptor,
        rows: usize,
    ) -> Result<Decoded> {
        let (mut levels, mut values) = (Vec::new(), Vec::with_capacity(rows));
        let (rows, ..) = reader.read_records(rows, Some(&mut levels), None, &mut values)?;
        let values: Vec<i64> = values.into_iter().map(Into::into).collect();
        let unsigned = |value: i64| value as u64 & u64::MAX >> (64 - 8 * size_of::<T::T>());
        let is_signed = || matches!(meaning(column, -1, 0), Value::Integer(-1));
        if values.len() == rows && (is_signed() || values.iter().all(|&value| value >= 0)) {
            return Ok(Decoded::Integers(values));
        }
        let values = values.into_iter().map(|value| meaning(column, value.into(), unsigned(value)));
        Ok(Decoded::Values(with_nulls(values, &levels, (rows, column.max_def_level()))))
    }
    match reader {
        ColumnReader::Int32ColumnReader(reader) if is_of_integers(column) => Some(read(reader, column, rows)),
        ColumnReader::Int64ColumnReader(reader) if is_of_integers(column) => Some(read(reader, column, rows)),
        _ => None,
    }
}

/// Some rows of a column.
pub(super) enum Decoded {
    Integers(Vec<i64>),
    /// Those of a [`WordColumn`](super::words::WordColumn).
    Codes(Vec<u8>),
    Values(Vec<Value>),
}

/// Nulls have a level below `present`, and no value. A required column has no levels.
#[inline]
fn with_nulls(
    mut values: impl ExactSizeIterator<Item = Value>,
    levels: &[i16],
    (rows, present): (usize, i16),
) -> Vec<Value> {
    if values.len() == rows {
        return values.collect();
    }
    let is_there = |row: usize| levels.get(row).is_none_or(|&level| level == present);
    (0..rows)
        .map(|row| if is_there(row) { values.next().unwrap_or(Value::Null) } else { Value::Null })
        .collect()
}

/// The column's next values, up to so many rows.
pub(super) fn next_values(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    rows: usize,
) -> Result<Vec<Value>> {
    fn read<T: DataType>(
        reader: &mut ColumnReaderImpl<T>,
        (rows, present): (usize, i16),
        convert: impl Fn(T::T) -> Value,
    ) -> Result<Vec<Value>> {
        let mut levels = Vec::new();
        let mut values = Vec::new();
        let (rows, ..) = reader.read_records(rows, Some(&mut levels), None, &mut values)?;
        Ok(with_nulls(values.into_iter().map(convert), &levels, (rows, present)))
    }
    // A value is there only if each struct round it is, too.
    let wanted = (rows, column.max_def_level());
    let is_plain = |kind| {
        column.converted_type() == kind
            || column.converted_type() == ConvertedType::NONE && column.logical_type_ref().is_none()
    };
    match reader {
        ColumnReader::BoolColumnReader(reader) => read(reader, wanted, |value| Value::Integer(value.into())),
        ColumnReader::Int32ColumnReader(reader) => {
            read(reader, wanted, |value| meaning(column, value.into(), (value as u32).into()))
        }
        ColumnReader::Int64ColumnReader(reader) if is_plain(ConvertedType::INT_64) => {
            read(reader, wanted, |value| Value::Integer(value.into()))
        }
        ColumnReader::ByteArrayColumnReader(reader) if column.converted_type() == ConvertedType::UTF8 => {
            read(reader, wanted, Value::Text)
        }
        ColumnReader::Int64ColumnReader(reader) => {
            read(reader, wanted, |value| meaning(column, value.into(), value as u64))
        }
        ColumnReader::Int96ColumnReader(reader) => read(reader, wanted, of_int96),
        ColumnReader::FloatColumnReader(reader) => read(reader, wanted, Value::Single),
        ColumnReader::DoubleColumnReader(reader) => read(reader, wanted, Value::Float),
        ColumnReader::ByteArrayColumnReader(reader) => read(reader, wanted, |bytes| of_bytes(column, bytes)),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            read(reader, wanted, |bytes| of_bytes(column, bytes.into()))
        }
    }
}
