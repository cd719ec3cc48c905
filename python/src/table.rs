//! A table of edges, from an Arrow stream or from the columns of NumPy arrays and lists.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::types::{ArrowPrimitiveType, Float32Type, Float64Type, Int64Type, UInt64Type};
use arrow_array::{ArrayRef, LargeStringArray, PrimitiveArray, RecordBatchReader};
use arrow_schema::DataType;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyCapsule, PyFloat, PyString};
use tidegraph::{Datum, EdgeTable};

use crate::errors::InputError;
use crate::ids::IdType;
use crate::{cells, memory};

/// Some rows of a column.
enum Chunk {
    Arrow(ArrayRef),
    /// From Python objects, which may be of any types.
    Loose(Vec<Loose>),
}

enum Loose {
    Text(String),
    Other(Datum<'static>),
}

/// A heading, the [kind](chunk) of the values, those, and Arrow's name for the type that ids are to come back in.
#[derive(FromPyObject)]
struct Given<'py>(String, String, Bound<'py, PyAny>, Option<String>);

struct Column {
    heading: String,
    ids: IdType,
    /// Each with its first row. None is empty.
    chunks: Vec<(usize, Chunk)>,
}

#[pyclass(frozen, module = "tidegraph._native")]
#[derive(Clone)]
pub struct Table {
    columns: Arc<Vec<Column>>,
    rows: usize,
}

impl Chunk {
    fn len(&self) -> usize {
        match self {
            Self::Arrow(array) => array.len(),
            Self::Loose(cells) => cells.len(),
        }
    }
}

impl EdgeTable for Table {
    fn headings(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.heading.clone()).collect()
    }

    fn rows(&self) -> usize {
        self.rows
    }

    fn read<'a>(&'a self, column: usize, rows: Range<usize>, cells: &mut Vec<Datum<'a>>) {
        let chunks = &self.columns[column].chunks;
        let first = chunks.partition_point(|chunk| chunk.0 <= rows.start).saturating_sub(1);
        for (start, chunk) in chunks[first..].iter().take_while(|chunk| chunk.0 < rows.end) {
            let inside = rows.start.saturating_sub(*start)..chunk.len().min(rows.end - start);
            match chunk {
                Chunk::Arrow(array) => cells::read(array.as_ref(), inside, cells),
                Chunk::Loose(all) => cells.extend(all[inside].iter().map(|cell| match cell {
                    Loose::Text(text) => Datum::Text(text),
                    Loose::Other(datum) => *datum,
                })),
            }
        }
    }
}

fn loose(value: Bound<PyAny>) -> PyResult<Loose> {
    Ok(if let Ok(text) = value.cast::<PyString>() {
        Loose::Text(text.to_cow()?.into_owned())
    } else if value.is_none() {
        Loose::Other(Datum::Null)
    } else if let Some(integer) = (!value.is_instance_of::<PyFloat>()).then(|| value.extract().ok()).flatten()
    {
        Loose::Other(Datum::Integer(integer))
    } else {
        Loose::Other(value.extract().map_or(Datum::Other, Datum::Float))
    })
}

fn numbers<T: ArrowPrimitiveType, const N: usize>(bytes: &[u8], number: fn([u8; N]) -> T::Native) -> Chunk {
    Chunk::Arrow(Arc::new(PrimitiveArray::<T>::from_iter_values(
        bytes.as_chunks().0.iter().map(|&bytes| number(bytes)),
    )))
}

/// NumPy keeps a text as so many code points of four bytes, with zeros after it.
fn texts(bytes: &[u8], width: usize) -> PyResult<Chunk> {
    let mut texts = arrow_array::builder::LargeStringBuilder::new();
    let mut text = String::new();
    for cell in bytes.chunks(4 * width) {
        text.clear();
        for &point in cell.as_chunks().0 {
            let letter = char::from_u32(u32::from_ne_bytes(point));
            text.push(letter.ok_or_else(|| InputError::new_err("a name is not valid Unicode; correct it"))?);
        }
        texts.append_value(text.trim_end_matches('\0'));
    }
    let texts: LargeStringArray = texts.finish();
    Ok(Chunk::Arrow(Arc::new(texts)))
}

/// `kind` is NumPy's name for the type of the `values`' bytes, such as `i8` or `U12`, or `O` for a list.
fn chunk(kind: &str, values: &Bound<PyAny>) -> PyResult<Chunk> {
    if kind == "O" {
        return Ok(Chunk::Loose(values.try_iter()?.map(|value| loose(value?)).collect::<PyResult<_>>()?));
    }
    let bytes: PyBackedBytes = values.extract()?;
    values.py().detach(|| match (kind, kind.strip_prefix('U').and_then(|width| width.parse().ok())) {
        ("i8", _) => Ok(numbers::<Int64Type, 8>(&bytes, i64::from_ne_bytes)),
        ("u8", _) => Ok(numbers::<UInt64Type, 8>(&bytes, u64::from_ne_bytes)),
        ("f8", _) => Ok(numbers::<Float64Type, 8>(&bytes, f64::from_ne_bytes)),
        ("f4", _) => Ok(numbers::<Float32Type, 4>(&bytes, f32::from_ne_bytes)),
        (_, Some(width @ 1..)) => texts(&bytes, width),
        _ => Err(InputError::new_err(format!(
            "cannot read a column of the type {kind}; give integers or texts"
        ))),
    })
}

fn unreadable(cause: arrow_schema::ArrowError) -> PyErr {
    InputError::new_err(format!(
        "cannot read the Arrow stream ({cause}); give a table with an edge in each row"
    ))
}

#[pymethods]
impl Table {
    /// Keeps the batches of an Arrow stream, and copies none.
    #[staticmethod]
    #[allow(unsafe_code)]
    fn from_arrow(capsule: &Bound<PyCapsule>) -> PyResult<Self> {
        memory::called_from_python();
        let (py, stream) = (capsule.py(), capsule.pointer_checked(Some(c"arrow_array_stream"))?);
        // SAFETY: by the Arrow PyCapsule interface, a capsule of this name holds a stream. It is moved out, and what stays
        // is marked as released.
        let stream = unsafe { FFI_ArrowArrayStream::from_raw(stream.cast().as_ptr()) };
        let mut reader = py.detach(|| RecordBatchStreamReader::try_new(stream)).map_err(unreadable)?;
        let column = |field: &arrow_schema::FieldRef| Column {
            heading: field.name().clone(),
            ids: IdType::of(field.data_type()),
            chunks: Vec::new(),
        };
        let mut columns: Vec<Column> = reader.schema().fields().iter().map(column).collect();
        let mut rows = 0;
        while let Some(batch) = py.detach(|| reader.next()) {
            py.check_signals()?;
            let batch = batch.map_err(unreadable)?;
            if batch.num_rows() == 0 {
                continue;
            }
            for (column, array) in columns.iter_mut().zip(batch.columns()) {
                column.chunks.push((rows, Chunk::Arrow(cells::readable(array))));
            }
            rows += batch.num_rows();
        }
        Ok(Self { columns: Arc::new(columns), rows })
    }

    #[staticmethod]
    fn from_columns(columns: Vec<Given>) -> PyResult<Self> {
        memory::called_from_python();
        let (mut all, mut rows) = (Vec::new(), None);
        for Given(heading, kind, values, ids) in columns {
            let chunk = chunk(&kind, &values)?;
            if *rows.get_or_insert(chunk.len()) != chunk.len() {
                let cause = "the columns differ in length; give each a cell for every edge";
                return Err(InputError::new_err(cause));
            }
            let has_text = matches!(&chunk, Chunk::Loose(cells) if cells.iter().any(|cell| matches!(cell, Loose::Text(_))));
            let ids =
                if has_text { Some(DataType::LargeUtf8) } else { ids.and_then(|name| name.parse().ok()) };
            all.push(Column {
                heading,
                ids: ids.map_or(IdType::ByContent, |kind| IdType::of(&kind)),
                chunks: vec![(0, chunk)],
            });
        }
        Ok(Self { columns: Arc::new(all), rows: rows.unwrap_or(0) })
    }

    #[getter(headings)]
    fn headings_for_python(&self) -> Vec<String> {
        self.headings()
    }
}

impl Table {
    /// The type of ids that are read from these columns.
    pub fn id_type(&self, ends: &[Vec<usize>; 2]) -> IdType {
        match (&ends[0][..], &ends[1][..]) {
            (&[source], &[target]) => self.columns[source].ids.with(&self.columns[target].ids),
            _ => IdType::Exactly(DataType::LargeUtf8),
        }
    }
}
