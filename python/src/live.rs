//! A result that is kept current.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use tidegraph::{ColumnKind, Update, Value};

use crate::answer::Rows;
use crate::errors::{Error, InputError, exception};
use crate::graph::vertex;
use crate::ids::IdType;
use crate::waiting::{briefly, go_on};

type Handle = tidegraph::Live<Vec<Value>>;

#[pyclass(frozen, module = "tidegraph._native")]
pub struct Live {
    /// `None` once it is closed. It is locked only without the GIL, which a thread that holds it may need.
    handle: Mutex<Option<Handle>>,
    ids: IdType,
    headings: Vec<(&'static str, ColumnKind)>,
    #[pyo3(get)]
    notes: Vec<String>,
}

fn update(item: &Bound<PyAny>) -> PyResult<Update> {
    let cells: Vec<Bound<PyAny>> = item.extract().unwrap_or_default();
    let sign = cells.first().and_then(|sign| sign.extract::<char>().ok());
    Ok(match (sign, cells.get(1..).unwrap_or_default()) {
        (Some('+'), [only]) => Update::AddVertex(vertex(only)?),
        (Some('-'), [only]) => Update::RemoveVertex(vertex(only)?),
        (Some('+'), [a, b]) => Update::add(vertex(a)?, vertex(b)?),
        (Some('-'), [a, b]) => Update::remove(vertex(a)?, vertex(b)?),
        (Some('+'), [a, b, weight]) => Update::AddEdge(vertex(a)?, vertex(b)?, weight.extract()?),
        (Some('-'), [a, b, weight]) => Update::RemoveWeightedEdge(vertex(a)?, vertex(b)?, weight.extract()?),
        _ => {
            return Err(InputError::new_err(format!(
                "{} is not an update; give a tuple of '+' or '-', then one vertex, or two and perhaps a weight",
                item.repr()?
            )));
        }
    })
}

impl Live {
    pub fn new(mut handle: Handle, ids: IdType) -> Self {
        handle.while_waiting(go_on);
        let headings = handle.columns().iter().copied().zip(handle.column_kinds().iter().copied()).collect();
        let notes = handle.notes().to_vec();
        Self { handle: Mutex::new(Some(handle)), ids, headings, notes }
    }

    fn with<T: Send>(
        &self,
        py: Python,
        call: impl FnOnce(&mut Handle) -> tidegraph::Result<T> + Send,
    ) -> PyResult<T> {
        briefly(py, || {
            let mut handle = self.handle.lock().unwrap_or_else(PoisonError::into_inner);
            let outcome = call(handle.as_mut().ok_or_else(|| Error::new_err("this live result is closed"))?);
            if outcome.as_ref().is_err_and(|error| error.kind() != tidegraph::ErrorKind::Input) {
                *handle = None;
            }
            outcome.map_err(exception)
        })
    }

    fn table(&self, rows: &[Vec<Value>]) -> Rows {
        let [rows] = Rows::of_values(&self.headings, [rows], &self.ids);
        rows
    }
}

/// What a batch changed.
#[derive(IntoPyObject)]
pub struct Changes {
    removed: Rows,
    added: Rows,
    absent: Vec<usize>,
}

#[pymethods]
impl Live {
    #[getter]
    fn headings(&self) -> Vec<&'static str> {
        self.headings.iter().map(|heading| heading.0).collect()
    }

    /// A bad update refuses the whole batch.
    fn apply(&self, py: Python, updates: &Bound<PyAny>) -> PyResult<Changes> {
        let mut batch = Vec::new();
        for item in updates.try_iter()? {
            py.check_signals()?;
            batch.push(update(&item?)?);
        }
        self.with(py, |handle| {
            let changes = handle.apply(batch)?;
            let [removed, added] =
                Rows::of_values(&self.headings, [&changes.removed, &changes.added], &self.ids);
            Ok(Changes { removed, added, absent: changes.absent })
        })
    }

    fn rows(&self, py: Python) -> PyResult<Rows> {
        self.with(py, |handle| Ok(self.table(&handle.rows()?)))
    }

    fn rows_of(&self, py: Python, name: &Bound<PyAny>) -> PyResult<Rows> {
        let name = vertex(name)?;
        self.with(py, |handle| Ok(self.table(&handle.rows_of(name)?)))
    }

    fn batch(&self, py: Python) -> PyResult<u64> {
        self.with(py, |handle| Ok(handle.batch()))
    }

    fn close(&self, py: Python) -> PyResult<()> {
        py.detach(|| {
            self.handle.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(()), Handle::close)
        })
        .map_err(exception)
    }
}

/// The workers may need the GIL to let go of a table's buffers, so they are not waited for with it.
impl Drop for Live {
    fn drop(&mut self) {
        let handle = self.handle.get_mut().unwrap_or_else(PoisonError::into_inner).take();
        Python::try_attach(|py| py.detach(|| drop(handle)));
    }
}
