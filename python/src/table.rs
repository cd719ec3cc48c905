//! A table, from an Arrow stream or column by column.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::{ArrayStreamReader, FFI_ArrowArrayStream};
use arrow_array::{Array, ArrayReader};
use arrow_schema::{DataType, FieldRef};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyType};
use tidegraph::{Datum, EdgeTable};

use crate::columns::{Chunk, Column, Given};
use crate::errors::InputError;
use crate::ids::IdType;
use crate::objects::object;
use crate::{extensions, memory};

#[pyclass(frozen, module = "tidegraph._native")]
#[derive(Clone)]
pub struct Table {
    columns: Arc<Vec<Column>>,
    rows: usize,
}

impl EdgeTable for Table {
    fn headings(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.heading.clone()).collect()
    }

    fn rows(&self) -> usize {
        self.rows
    }

    fn read<'a>(&'a self, column: usize, rows: Range<usize>, cells: &mut Vec<Datum<'a>>) {
        self.columns[column].read(rows, cells);
    }
}

fn unreadable(cause: impl std::fmt::Display) -> PyErr {
    InputError::new_err(format!(
        "cannot read the Arrow stream ({cause}); give a table with an edge in each row"
    ))
}

#[pymethods]
impl Table {
    #[new]
    fn new(columns: Vec<Given>) -> PyResult<Self> {
        memory::called_from_python();
        let columns = columns.into_iter().map(Column::of).collect::<PyResult<Vec<_>>>()?;
        let rows = columns.first().map_or(0, Column::len);
        if columns.iter().any(|column| column.len() != rows) {
            return Err(InputError::new_err("the columns differ in length; give each a cell for every edge"));
        }
        Ok(Self { columns: Arc::new(columns), rows })
    }

    /// Keeps the batches of an Arrow stream, and copies none.
    #[staticmethod]
    #[allow(unsafe_code)]
    fn from_arrow(capsule: &Bound<PyCapsule>) -> PyResult<Self> {
        memory::called_from_python();
        let (py, stream) = (capsule.py(), capsule.pointer_checked(Some(c"arrow_array_stream"))?);
        // SAFETY: by the Arrow PyCapsule interface, a capsule of this name holds a stream. It is moved out, and what stays
        // is marked as released.
        let stream = unsafe { FFI_ArrowArrayStream::from_raw(stream.cast().as_ptr()) };
        // A reader of record batches would drop the nulls of the rows themselves.
        let mut reader = py.detach(|| ArrayStreamReader::try_new(stream)).map_err(unreadable)?;
        let DataType::Struct(fields) = reader.field().data_type().clone() else {
            return Err(unreadable("it is a single column"));
        };
        let column = |field: &FieldRef| Column::empty(field.name().clone(), extensions::id_type(field));
        let mut columns: Vec<Column> = fields.iter().map(column).collect();
        let mut rows = 0;
        while let Some(batch) = py.detach(|| reader.next()) {
            py.check_signals()?;
            let batch = batch.map_err(unreadable)?;
            for ((column, field), array) in columns.iter_mut().zip(&fields).zip(batch.as_struct().columns()) {
                column.push(match extensions::chunk(field, array)? {
                    Chunk::Arrow(values) if batch.null_count() > 0 => {
                        Chunk::Field { values, parent: Arc::clone(&batch) }
                    }
                    chunk => chunk,
                });
            }
            rows += batch.len();
        }
        Ok(Self { columns: Arc::new(columns), rows })
    }

    #[getter(headings)]
    fn headings_for_python(&self) -> Vec<String> {
        self.headings()
    }

    /// The same with the old and the new row of change events as columns such as `before.id`, where they are structs.
    fn with_flat_events(&self) -> PyResult<Self> {
        let mut columns = Vec::new();
        for column in self.columns.iter() {
            let fields =
                if ["before", "after"].contains(&&*column.heading) { column.fields()? } else { None };
            columns.extend(fields.unwrap_or_else(|| vec![column.clone()]));
        }
        Ok(Self { columns: Arc::new(columns), rows: self.rows })
    }

    fn __len__(&self) -> usize {
        self.rows
    }

    /// Up to `count` cells from the top of a column, as Python objects.
    fn head(&self, py: Python, column: usize, count: usize) -> PyResult<Vec<Py<PyAny>>> {
        let mut cells = Vec::new();
        self.column(column)?.read(0..count.min(self.rows), &mut cells);
        cells.into_iter().map(|cell| object(py, cell)).collect()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Vec<Given<'py>>,))> {
        let columns = self.columns.iter().map(|column| column.saved(py)).collect::<PyResult<_>>()?;
        Ok((py.get_type::<Self>(), (columns,)))
    }
}

impl Table {
    pub fn column(&self, at: usize) -> PyResult<&Column> {
        self.columns.get(at).ok_or_else(|| PyIndexError::new_err("there is no such column"))
    }

    /// The type of ids that are read from these columns.
    pub fn id_type(&self, ends: &[Vec<usize>; 2]) -> IdType {
        match (&ends[0][..], &ends[1][..]) {
            (&[source], &[target]) => self.columns[source].ids.with(&self.columns[target].ids),
            _ => IdType::Exactly(DataType::LargeUtf8),
        }
    }
}
