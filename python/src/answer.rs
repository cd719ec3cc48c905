//! The rows of an answer, as one Arrow batch.

use std::sync::Arc;

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{ArrayRef, Float64Array, Int64Array, RecordBatch, RecordBatchIterator, StringArray};
use arrow_schema::DataType;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyType};
use tidegraph::{ColumnKind, Columns, IdEvent, Value, Values, Vertex};

use crate::ids::{IdType, Names};
use crate::objects::{object, vertex};
use crate::{cells, memory};

/// Fewer rows are not worth a thread for each column.
const MANY_ROWS: usize = 1 << 16;

#[pyclass(frozen, module = "tidegraph._native")]
pub struct Rows(RecordBatch);

/// A column in a pickle: its heading, Arrow's name for its type, and a list of its cells.
#[derive(FromPyObject, IntoPyObject)]
struct Saved<'py>(String, String, Bound<'py, PyAny>);

impl Saved<'_> {
    fn array(&self) -> PyResult<ArrayRef> {
        let Self(_, kind, cells) = self;
        if kind.parse::<DataType>().is_ok_and(|kind| kind == DataType::Float64) {
            let all = memory::collect(cells, |cell| cell.extract::<Option<f64>>())?;
            return Ok(weights(all.into_iter().map(|weight| weight.unwrap_or(f64::INFINITY))));
        }
        if cells.contains(cells.py().None())? {
            return Ok(Arc::new(Int64Array::from(memory::collect(cells, |cell| {
                cell.extract::<Option<i64>>()
            })?)));
        }
        // Counts are integers, as ids can be.
        let vertices = memory::collect(cells, vertex)?;
        let names = Names {
            integers: vertices.iter().filter_map(Vertex::as_integer).collect(),
            texts: vertices.iter().filter_map(Vertex::as_text).collect(),
        };
        let mut next = [0, names.integers.len()];
        let mut numbers = Vec::new();
        for vertex in &vertices {
            let next = &mut next[usize::from(vertex.as_text().is_some())];
            numbers.push(*next);
            *next += 1;
        }
        Ok(names.column(&names.data_type(&IdType::named(kind), numbers.len()), numbers.iter().copied()))
    }
}

/// An infinite weight is that of no edge.
fn weights(weights: impl Iterator<Item = f64>) -> ArrayRef {
    Arc::new(weights.map(|weight| weight.is_finite().then_some(weight)).collect::<Float64Array>())
}

impl Rows {
    fn new<'a>(headings: impl Iterator<Item = &'a str>, arrays: Vec<ArrayRef>) -> Self {
        let columns = headings.zip(arrays).map(|(heading, array)| (heading, array, true));
        Self(RecordBatch::try_from_iter_with_nullable(columns).expect("columns of one length"))
    }

    pub fn of_columns(columns: &Columns, ids: &IdType) -> Self {
        let names = Names { integers: columns.integers().collect(), texts: columns.texts().collect() };
        let kind = names.data_type(ids, columns.len());
        let array = |values: Values| -> ArrayRef {
            match values {
                Values::Vertices(vertices) => names.column(&kind, vertices.iter().map(|id| id.index())),
                Values::Counts(counts) => {
                    Arc::new(Int64Array::from_iter_values(counts.iter().map(|&count| count.into())))
                }
                Values::Ids(ids) => Arc::new(Int64Array::from_iter_values(ids.iter().map(|&id| id as i64))),
                Values::Weights(all) => weights(all.iter().copied()),
                _ => unreachable!("the library is of this package's version"),
            }
        };
        let arrays = std::thread::scope(|scope| {
            let start = |(_, values)| {
                let thread = (columns.len() >= MANY_ROWS)
                    .then(|| std::thread::Builder::new().spawn_scoped(scope, move || array(values)).ok());
                (values, thread.flatten())
            };
            let started: Vec<_> = columns.iter().map(start).collect();
            let finish = |(values, thread): (Values, Option<std::thread::ScopedJoinHandle<_>>)| {
                thread.map_or_else(|| array(values), |thread| thread.join().expect("no panic"))
            };
            started.into_iter().map(finish).collect()
        });
        Self::new(columns.iter().map(|column| column.0), arrays)
    }

    /// As a file of events has them.
    pub fn of_events(batch: u64, events: &[IdEvent]) -> Self {
        let numbers = |number: &dyn Fn(&IdEvent) -> Option<u64>| -> ArrayRef {
            Arc::new(Int64Array::from_iter(
                events.iter().map(|event| number(event).map(|number| number as i64)),
            ))
        };
        let arrays = vec![
            numbers(&|_| Some(batch)),
            Arc::new(StringArray::from_iter_values(events.iter().map(|event| event.kind.name()))),
            numbers(&|event| event.from),
            numbers(&|event| event.to),
            numbers(&|event| Some(event.members)),
        ];
        Self::new(["batch", "event", "from", "to", "members"].into_iter(), arrays)
    }

    /// Lists of rows of a live result. They get one type of ids.
    pub fn of_values<const N: usize>(
        headings: &[(&str, ColumnKind)],
        lists: [&[Vec<Value>]; N],
        ids: &IdType,
    ) -> [Self; N] {
        let vertices = || {
            let values = lists.iter().copied().flatten().flatten();
            values.filter_map(|value| if let Value::Vertex(vertex) = value { Some(vertex) } else { None })
        };
        let names = Names {
            integers: vertices().filter_map(|vertex| vertex.as_integer()).collect(),
            texts: vertices().filter_map(|vertex| vertex.as_text()).collect(),
        };
        let kind = names.data_type(ids, lists.iter().map(|rows| rows.len()).sum());
        // The next number of an integer, and of a text, in the order in which `names` met them.
        let mut next = [0, names.integers.len()];
        lists.map(|rows| {
            let mut numbers = vec![Vec::new(); headings.len()];
            for (column, value) in rows.iter().flat_map(|row| row.iter().enumerate()) {
                if let Value::Vertex(vertex) = value {
                    let next = &mut next[usize::from(vertex.as_text().is_some())];
                    numbers[column].push(*next);
                    *next += 1;
                }
            }
            let array = |(column, heading): (usize, &(&str, ColumnKind))| -> ArrayRef {
                let count =
                    |row: &Vec<Value>| if let Value::Count(count) = row[column] { count as i64 } else { 0 };
                let weight =
                    |row: &Vec<Value>| if let Value::Weight(weight) = row[column] { weight } else { 0.0 };
                match heading.1 {
                    ColumnKind::Vertices => names.column(&kind, numbers[column].iter().copied()),
                    ColumnKind::Counts | ColumnKind::Ids => {
                        Arc::new(Int64Array::from_iter_values(rows.iter().map(count)))
                    }
                    _ => weights(rows.iter().map(weight)),
                }
            };
            Self::new(
                headings.iter().map(|heading| heading.0),
                headings.iter().enumerate().map(array).collect(),
            )
        })
    }
}

#[pymethods]
impl Rows {
    #[new]
    fn unpickled(columns: Vec<Saved>) -> PyResult<Self> {
        let arrays = columns.iter().map(Saved::array).collect::<PyResult<Vec<_>>>()?;
        if arrays.is_empty() || arrays.iter().any(|array| array.len() != arrays[0].len()) {
            return Err(PyValueError::new_err("the pickle of an answer is damaged"));
        }
        Ok(Self::new(columns.iter().map(|column| column.0.as_str()), arrays))
    }

    #[getter]
    fn headings(&self) -> Vec<String> {
        self.0.schema_ref().fields().iter().map(|field| field.name().clone()).collect()
    }

    fn __len__(&self) -> usize {
        self.0.num_rows()
    }

    /// Some cells of a column, as Python objects.
    fn cells(&self, py: Python, column: usize, start: usize, end: usize) -> PyResult<Vec<Py<PyAny>>> {
        let array =
            self.0.columns().get(column).ok_or_else(|| PyIndexError::new_err("there is no such column"))?;
        let (end, mut cells) = (end.min(array.len()), Vec::new());
        memory::ensure::<memory::ListedCell>(end.saturating_sub(start))?;
        cells::read(array.as_ref(), start.min(end)..end, &mut cells);
        cells.into_iter().map(|cell| object(py, cell)).collect()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Vec<Saved<'py>>,))> {
        let mut columns = Vec::new();
        for (at, field) in self.0.schema_ref().fields().iter().enumerate() {
            let cells = self.cells(py, at, 0, usize::MAX)?.into_pyobject(py)?;
            columns.push(Saved(field.name().clone(), field.data_type().to_string(), cells));
        }
        Ok((py.get_type::<Self>(), (columns,)))
    }

    /// A capsule of the Arrow PyCapsule interface.
    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let batches = RecordBatchIterator::new([Ok(self.0.clone())], self.0.schema());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(batches)), c"arrow_array_stream")
    }
}
