//! Arrow columns whose values mean something else than the type that stores them says.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, LargeStringArray};
use arrow_schema::{DataType, Field};
use pyo3::PyResult;
use serde_json::Value;
use tidegraph::Datum;

use crate::columns::Chunk;
use crate::ids::IdType;
use crate::memory;

enum Meaning {
    /// What the storage says, where 16 bytes are a UUID.
    Stored,
    /// DuckDB's integers of 16 bytes.
    HugeInt,
    UnsignedHugeInt,
    Time,
    Unknown,
}

fn meaning(field: &Field) -> Meaning {
    match field.extension_type_name() {
        Some("pandas.period") => Meaning::Time,
        Some("arrow.opaque") => {
            let about: Value =
                serde_json::from_str(field.extension_type_metadata().unwrap_or_default()).unwrap_or_default();
            match about["type_name"].as_str() {
                Some("hugeint") => Meaning::HugeInt,
                Some("uhugeint") => Meaning::UnsignedHugeInt,
                // Some drivers give a type that Arrow lacks as its text.
                _ if field.data_type().is_string() => Meaning::Stored,
                _ => Meaning::Unknown,
            }
        }
        _ => Meaning::Stored,
    }
}

pub fn id_type(field: &Field) -> IdType {
    match meaning(field) {
        Meaning::Stored => IdType::of(field.data_type()),
        _ => IdType::ByContent,
    }
}

pub fn chunk(field: &Field, array: &ArrayRef) -> PyResult<Chunk> {
    let spell: fn([u8; 16]) -> String = match meaning(field) {
        Meaning::Stored => uuid,
        Meaning::HugeInt => |bytes| i128::from_le_bytes(bytes).to_string(),
        Meaning::UnsignedHugeInt => |bytes| u128::from_le_bytes(bytes).to_string(),
        Meaning::Time => return Ok(Chunk::Repeated(Datum::Time(0), array.len())),
        Meaning::Unknown => return Ok(Chunk::Repeated(Datum::Other, array.len())),
    };
    Ok(Chunk::Arrow(spelled(array, spell)?))
}

fn uuid(bytes: [u8; 16]) -> String {
    let hex = format!("{:032x}", u128::from_be_bytes(bytes));
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

/// The same array, but with values of 16 bytes spelled out.
fn spelled(array: &ArrayRef, spell: fn([u8; 16]) -> String) -> PyResult<ArrayRef> {
    if let Some(dictionary) = array.as_any_dictionary_opt() {
        return Ok(dictionary.with_values(spelled(dictionary.values(), spell)?));
    }
    if let Some(runs) = array.as_any_ree_opt() {
        return Ok(runs.with_values(spelled(runs.values(), spell)?));
    }
    if array.data_type() != &DataType::FixedSizeBinary(16) {
        return Ok(Arc::clone(array));
    }
    // A text and its offset, in buffers that grow by doubling.
    memory::ensure::<[u8; 96]>(array.len())?;
    let texts = array.as_fixed_size_binary().iter().map(|bytes| Some(spell(bytes?.try_into().ok()?)));
    Ok(Arc::new(texts.collect::<LargeStringArray>()))
}
