//! Reads the cells of Arrow arrays in place.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    ArrowPrimitiveType, Decimal32Type, Decimal64Type, Decimal128Type, Decimal256Type, Float16Type,
    Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type, UInt16Type, UInt32Type,
    UInt64Type,
};
use arrow_array::{Array, downcast_dictionary_array, downcast_run_array};
use arrow_schema::DataType;
use tidegraph::Datum;

type Wide = <Decimal256Type as ArrowPrimitiveType>::Native;

fn numbers<T: ArrowPrimitiveType>(
    array: &dyn Array,
    rows: Range<usize>,
    cells: &mut Vec<Datum>,
    datum: impl Fn(T::Native) -> Datum<'static>,
) {
    cells.extend(array.as_primitive::<T>().values()[rows].iter().map(|&value| datum(value)));
}

fn integers<T: ArrowPrimitiveType<Native: Into<i128>>>(
    array: &dyn Array,
    rows: Range<usize>,
    cells: &mut Vec<Datum>,
) {
    numbers::<T>(array, rows, cells, |value| Datum::Integer(value.into()));
}

/// The number `value` × 10^-`scale`. A whole one is exact.
fn decimal(value: i128, scale: i8) -> Datum<'static> {
    let whole = 10_i128.checked_pow(scale.unsigned_abs().into()).and_then(|unit| match scale {
        0.. => (value % unit == 0).then(|| value / unit),
        _ => value.checked_mul(unit),
    });
    whole.map_or_else(|| rounded(value, scale), Datum::Integer)
}

fn wide_decimal(mut value: Wide, mut scale: i8) -> Datum<'static> {
    // Zeros after the point may be all that makes it too wide.
    let ten = Wide::from_i128(10);
    while scale > 0 && value.to_i128().is_none() && value % ten == Wide::ZERO {
        (value, scale) = (value / ten, scale - 1);
    }
    value.to_i128().map_or_else(|| rounded(value, scale), |value| decimal(value, scale))
}

fn rounded(value: impl std::fmt::Display, scale: i8) -> Datum<'static> {
    format!("{value}e{}", -i32::from(scale)).parse().map_or(Datum::Other, Datum::Float)
}

fn text(bytes: &[u8]) -> Datum<'_> {
    std::str::from_utf8(bytes).map_or(Datum::Other, Datum::Text)
}

/// Pushes a cell for each of the rows.
pub fn read<'a>(array: &'a dyn Array, rows: Range<usize>, cells: &mut Vec<Datum<'a>>) {
    let (first, all) = (cells.len(), rows.clone());
    match array.data_type() {
        DataType::Int8 => integers::<Int8Type>(array, all, cells),
        DataType::Int16 => integers::<Int16Type>(array, all, cells),
        DataType::Int32 => integers::<Int32Type>(array, all, cells),
        DataType::Int64 => integers::<Int64Type>(array, all, cells),
        DataType::UInt8 => integers::<UInt8Type>(array, all, cells),
        DataType::UInt16 => integers::<UInt16Type>(array, all, cells),
        DataType::UInt32 => integers::<UInt32Type>(array, all, cells),
        DataType::UInt64 => integers::<UInt64Type>(array, all, cells),
        DataType::Float16 => numbers::<Float16Type>(array, all, cells, |value| Datum::Half(value.into())),
        DataType::Float32 => numbers::<Float32Type>(array, all, cells, Datum::Single),
        DataType::Float64 => numbers::<Float64Type>(array, all, cells, Datum::Float),
        DataType::Decimal32(_, scale) => {
            numbers::<Decimal32Type>(array, all, cells, |value| decimal(value.into(), *scale))
        }
        DataType::Decimal64(_, scale) => {
            numbers::<Decimal64Type>(array, all, cells, |value| decimal(value.into(), *scale))
        }
        DataType::Decimal128(_, scale) => {
            numbers::<Decimal128Type>(array, all, cells, |value| decimal(value, *scale))
        }
        DataType::Decimal256(_, scale) => {
            numbers::<Decimal256Type>(array, all, cells, |value| wide_decimal(value, *scale))
        }
        DataType::Boolean => {
            cells.extend(all.map(|row| Datum::Integer(array.as_boolean().value(row).into())))
        }
        DataType::Utf8 => {
            let texts = array.as_string::<i32>();
            cells.extend(all.map(|row| Datum::Text(texts.value(row))));
        }
        DataType::LargeUtf8 => {
            let texts = array.as_string::<i64>();
            cells.extend(all.map(|row| Datum::Text(texts.value(row))));
        }
        DataType::Utf8View => {
            let texts = array.as_string_view();
            cells.extend(all.map(|row| Datum::Text(texts.value(row))));
        }
        DataType::Binary => cells.extend(all.map(|row| text(array.as_binary::<i32>().value(row)))),
        DataType::LargeBinary => cells.extend(all.map(|row| text(array.as_binary::<i64>().value(row)))),
        DataType::BinaryView => cells.extend(all.map(|row| text(array.as_binary_view().value(row)))),
        DataType::FixedSizeBinary(_) => {
            cells.extend(all.map(|row| text(array.as_fixed_size_binary().value(row))))
        }
        DataType::RunEndEncoded(..) => downcast_run_array!(
            array => {
                for run in all.map(|row| array.get_physical_index(row)) {
                    read(array.values().as_ref(), run..run + 1, cells);
                }
            }
            _ => cells.extend(all.map(|_| Datum::Other)),
        ),
        // The library needs only to know that these are no ids.
        DataType::Timestamp(..) | DataType::Date32 | DataType::Date64 => {
            cells.extend(all.map(|_| Datum::Time(0)))
        }
        DataType::Null => cells.extend(all.map(|_| Datum::Null)),
        _ => downcast_dictionary_array!(
            array => {
                for row in all {
                    match array.key(row) {
                        Some(key) => read(array.values().as_ref(), key..key + 1, cells),
                        None => cells.push(Datum::Null),
                    }
                }
            }
            _ => cells.extend(all.map(|_| Datum::Other)),
        ),
    }
    mark_nulls(array, rows, &mut cells[first..]);
}

/// Makes those of the cells null whose rows are null in this array.
pub fn mark_nulls(array: &dyn Array, rows: Range<usize>, cells: &mut [Datum]) {
    if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
        for (cell, row) in cells.iter_mut().zip(rows) {
            if nulls.is_null(row) {
                *cell = Datum::Null;
            }
        }
    }
}
