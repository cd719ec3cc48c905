//! One column of a table, from Arrow arrays, NumPy's bytes or Python objects.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::builder::LargeStringBuilder;
use arrow_array::cast::AsArray;
use arrow_array::types::{ArrowPrimitiveType, Float16Type, Float32Type, Float64Type, Int64Type, UInt64Type};
use arrow_array::{ArrayRef, PrimitiveArray};
use arrow_schema::{DataType, Field};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use tidegraph::Datum;

use crate::errors::InputError;
use crate::ids::IdType;
use crate::objects::{Cell, object};
use crate::table::Table;
use crate::{cells, extensions, memory};

/// Some rows of a column.
pub enum Chunk {
    Arrow(ArrayRef),
    /// A field of a struct. Where the struct is null, the field's own values mean nothing.
    Field {
        values: ArrayRef,
        parent: ArrayRef,
    },
    /// From Python objects, which may be of any types.
    Loose(Vec<Cell>),
    /// One cell, so many times.
    Repeated(Datum<'static>, usize),
}

/// `_columns.Cells`, which lists the kinds.
#[derive(FromPyObject, IntoPyObject)]
pub struct Given<'py>(String, String, Bound<'py, PyAny>, Option<String>);

#[derive(Clone)]
pub struct Column {
    pub heading: String,
    pub ids: IdType,
    /// Each with its first row.
    chunks: Vec<(usize, Arc<Chunk>)>,
}

impl Chunk {
    fn len(&self) -> usize {
        match self {
            Self::Arrow(values) | Self::Field { values, .. } => values.len(),
            Self::Loose(cells) => cells.len(),
            Self::Repeated(_, count) => *count,
        }
    }

    fn read<'a>(&'a self, rows: Range<usize>, cells: &mut Vec<Datum<'a>>) {
        match self {
            Self::Arrow(values) => cells::read(values.as_ref(), rows, cells),
            Self::Field { values, parent } => {
                let first = cells.len();
                cells::read(values.as_ref(), rows.clone(), cells);
                cells::mark_nulls(parent.as_ref(), rows, &mut cells[first..]);
            }
            Self::Loose(all) => cells.extend(all[rows].iter().map(Cell::datum)),
            Self::Repeated(datum, _) => cells.extend(rows.map(|_| *datum)),
        }
    }
}

impl Column {
    pub fn empty(heading: String, ids: IdType) -> Self {
        Self { heading, ids, chunks: Vec::new() }
    }

    pub fn of(Given(heading, kind, values, ids): Given) -> PyResult<Self> {
        let mut ids = ids.map_or(IdType::ByContent, |name| IdType::named(&name));
        let chunk = match kind.as_str() {
            "table" | "digits" => {
                let (table, at): (PyRef<Table>, usize) = values.extract()?;
                let column = table.column(at)?.clone();
                let ids = if kind == "table" { column.ids } else { IdType::ByContent };
                return Ok(Self { heading, ids, chunks: column.chunks });
            }
            "null" => Chunk::Repeated(Datum::Null, values.extract()?),
            "time" => Chunk::Repeated(Datum::Time(0), values.extract()?),
            "other" => Chunk::Repeated(Datum::Other, values.extract()?),
            "saved" => restored(&values)?,
            "O" => {
                let cells = memory::collect(&values, Cell::of)?;
                if cells.iter().any(|cell| matches!(cell, Cell::Text(_))) {
                    ids = IdType::Exactly(DataType::LargeUtf8);
                }
                Chunk::Loose(cells)
            }
            _ => of_bytes(&kind, &values)?,
        };
        let mut column = Self::empty(heading, ids);
        column.push(chunk);
        Ok(column)
    }

    pub fn len(&self) -> usize {
        self.chunks.last().map_or(0, |(start, chunk)| start + chunk.len())
    }

    pub fn push(&mut self, chunk: Chunk) {
        if chunk.len() > 0 {
            self.chunks.push((self.len(), Arc::new(chunk)));
        }
    }

    pub fn read<'a>(&'a self, rows: Range<usize>, cells: &mut Vec<Datum<'a>>) {
        let first = self.chunks.partition_point(|chunk| chunk.0 <= rows.start).saturating_sub(1);
        for (start, chunk) in self.chunks[first..].iter().take_while(|chunk| chunk.0 < rows.end) {
            chunk.read(rows.start.saturating_sub(*start)..chunk.len().min(rows.end - start), cells);
        }
    }

    /// A column for each field, headed `heading.field`, if this is one of Arrow structs.
    pub fn fields(&self) -> PyResult<Option<Vec<Self>>> {
        let mut columns = Vec::new();
        for (_, chunk) in &self.chunks {
            let Chunk::Arrow(parent) = &**chunk else { return Ok(None) };
            let Some(structs) = parent.as_struct_opt() else { return Ok(None) };
            let named = |field: &Field| {
                Self::empty(format!("{}.{}", self.heading, field.name()), extensions::id_type(field))
            };
            columns.extend(structs.fields().iter().skip(columns.len()).map(|field| named(field)));
            for ((column, field), values) in columns.iter_mut().zip(structs.fields()).zip(structs.columns()) {
                column.push(match extensions::chunk(field, values)? {
                    Chunk::Arrow(values) => Chunk::Field { values, parent: Arc::clone(parent) },
                    chunk => chunk,
                });
            }
        }
        Ok(Some(columns))
    }

    /// For a pickle: its cells as objects, and for each a letter for what the object leaves out.
    pub fn saved<'py>(&self, py: Python<'py>) -> PyResult<Given<'py>> {
        memory::ensure::<memory::ListedCell>(self.len())?;
        let mut cells = Vec::with_capacity(self.len());
        self.read(0..self.len(), &mut cells);
        let letter = |cell: &Datum| match cell {
            Datum::Single(_) => b's',
            Datum::Half(_) => b'h',
            Datum::Time(_) => b't',
            Datum::Other => b'o',
            _ => b' ',
        };
        let letters = PyBytes::new(py, &cells.iter().map(letter).collect::<Vec<_>>());
        let objects = cells.into_iter().map(|cell| object(py, cell)).collect::<PyResult<Vec<_>>>()?;
        let values = (letters, objects).into_pyobject(py)?.into_any();
        Ok(Given(self.heading.clone(), "saved".to_owned(), values, Some(self.ids.name())))
    }
}

/// Reads what [`Column::saved`] gave.
fn restored(values: &Bound<PyAny>) -> PyResult<Chunk> {
    let (letters, objects): (PyBackedBytes, Bound<PyAny>) = values.extract()?;
    let mut letters = letters.iter();
    let cells = memory::collect(&objects, |value| {
        Ok(Cell::Plain(match letters.next() {
            Some(b's') => Datum::Single(value.extract()?),
            Some(b'h') => Datum::Half(value.extract()?),
            Some(b't') => Datum::Time(0),
            Some(b'o') => Datum::Other,
            _ => return Cell::of(value),
        }))
    })?;
    Ok(Chunk::Loose(cells))
}

fn numbers<T: ArrowPrimitiveType, const N: usize>(bytes: &[u8], number: fn([u8; N]) -> T::Native) -> Chunk {
    Chunk::Arrow(Arc::new(PrimitiveArray::<T>::from_iter_values(
        bytes.as_chunks().0.iter().map(|&bytes| number(bytes)),
    )))
}

/// NumPy keeps a text as so many code points of four bytes, with zeros after it.
fn texts(bytes: &[u8], width: usize) -> Chunk {
    let mut texts = LargeStringBuilder::new();
    let mut text = String::new();
    for cell in bytes.chunks(4 * width) {
        text.clear();
        text.extend(cell.as_chunks().0.iter().map_while(|&point| char::from_u32(u32::from_ne_bytes(point))));
        let is_unicode = text.chars().count() == width;
        // The library takes no text with a zero for a name or a number.
        texts.append_value(if is_unicode { text.trim_end_matches('\0') } else { "\0" });
    }
    Chunk::Arrow(Arc::new(texts.finish()))
}

/// `kind` is NumPy's name for the type of the `values`' bytes, such as `i8` or `U12`.
fn of_bytes(kind: &str, values: &Bound<PyAny>) -> PyResult<Chunk> {
    let bytes: PyBackedBytes = values.extract()?;
    // The buffers of texts grow by doubling, and have an offset for each.
    memory::ensure::<u8>(bytes.len() * if kind.starts_with('U') { 4 } else { 1 })?;
    let half = <Float16Type as ArrowPrimitiveType>::Native::from_ne_bytes;
    values.py().detach(|| match (kind, kind.strip_prefix('U').and_then(|width| width.parse().ok())) {
        ("i8", _) => Ok(numbers::<Int64Type, 8>(&bytes, i64::from_ne_bytes)),
        ("u8", _) => Ok(numbers::<UInt64Type, 8>(&bytes, u64::from_ne_bytes)),
        ("f8", _) => Ok(numbers::<Float64Type, 8>(&bytes, f64::from_ne_bytes)),
        ("f4", _) => Ok(numbers::<Float32Type, 4>(&bytes, f32::from_ne_bytes)),
        ("f2", _) => Ok(numbers::<Float16Type, 2>(&bytes, half)),
        (_, Some(width @ 1..)) => Ok(texts(&bytes, width)),
        _ => Err(InputError::new_err(format!(
            "cannot read a column of the type {kind}; give integers or texts"
        ))),
    })
}
