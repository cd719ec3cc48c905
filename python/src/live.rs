//! A result that is kept current.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use arrow_schema::DataType;
use pyo3::prelude::*;
use tidegraph::{ColumnKind, ErrorKind, IdEvent, IdRange, Value};

use crate::answer::Rows;
use crate::errors::{Error, exception};
use crate::ids::IdType;
use crate::objects::vertex;
use crate::table::Table;
use crate::updates::{self, Batch};
use crate::waiting::{briefly, go_on};
use crate::{memory, saved_ids};

pub type Handle = tidegraph::Live<Vec<Value>>;

/// The folder that a live result is kept in.
pub enum State {
    New(PathBuf),
    Resumed(PathBuf),
}

/// A live result that has not been closed.
pub struct Open {
    handle: Handle,
    /// It goes by content only until there is a vertex. From then on it is fixed.
    ids: IdType,
    folder: Option<PathBuf>,
    /// What has changed of the type of ids since the state was saved.
    doubts: Vec<String>,
}

impl Open {
    pub fn new(mut handle: Handle, wanted: IdType, state: Option<State>) -> tidegraph::Result<Self> {
        handle.while_waiting(go_on);
        let mut doubts = Vec::new();
        let ids = match &state {
            None => wanted.holding(handle.id_range()),
            Some(State::New(folder)) => {
                let ids = wanted.holding(handle.id_range());
                saved_ids::write(folder, &ids)?;
                ids
            }
            Some(State::Resumed(folder)) => {
                let saved = saved_ids::read(folder)?;
                let ids = saved.holding(handle.id_range());
                if ids != saved {
                    saved_ids::write(folder, &ids)?;
                    if saved != IdType::ByContent {
                        let [old, new] = [&saved, &ids].map(IdType::in_words);
                        doubts.push(format!(
                            "the ids were {old}, and are {new} since another program added some"
                        ));
                    }
                }
                ids
            }
        };
        let folder = state.map(|(State::New(folder) | State::Resumed(folder))| folder);
        Ok(Self { handle, ids, folder, doubts })
    }

    /// Refuses a batch with an id that the type cannot hold. The first ids of an empty graph fix the type.
    fn admit(&mut self, batch: &Batch) -> tidegraph::Result<()> {
        if self.ids == IdType::ByContent {
            let range = IdRange::of(batch.added());
            if range != IdRange::Empty {
                let wanted =
                    if batch.has_texts { IdType::Exactly(DataType::LargeUtf8) } else { IdType::ByContent };
                self.ids = wanted.holding(range);
                return self.folder.as_ref().map_or(Ok(()), |folder| saved_ids::write(folder, &self.ids));
            }
        }
        let Some(misfit) = batch.added().find(|&vertex| !self.ids.holds(IdRange::of([vertex]))) else {
            return Ok(());
        };
        let cause =
            format!("the ids of this live result are {}, and {misfit:?} is not one", self.ids.in_words());
        let mend = "correct it, or start from a graph with wider ids or with ${ids=text}";
        Err(tidegraph::Error::input(cause).mend(mend))
    }
}

#[pyclass(frozen, module = "tidegraph._native")]
pub struct Live {
    /// `None` once it is closed. It is locked only without the GIL, which a thread that holds it may need.
    open: Mutex<Option<Open>>,
    /// The thread that is in a call. A signal's handler runs there, and must not wait for that call.
    caller: Mutex<Option<ThreadId>>,
    /// Whether a handler has asked for it to be closed when the call ends.
    is_closing: AtomicBool,
    /// The process that has the workers. A fork copies no thread.
    process: u32,
    headings: Vec<(&'static str, ColumnKind)>,

    #[pyo3(get)]
    folder: Option<PathBuf>,
    #[pyo3(get)]
    notes: Vec<String>,
    #[pyo3(get)]
    doubts: Vec<String>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Live {
    pub fn new(open: Open, doubts: Vec<String>) -> Self {
        let handle = &open.handle;
        Self {
            headings: handle.columns().iter().copied().zip(handle.column_kinds().iter().copied()).collect(),

            folder: open.folder.clone(),
            notes: [handle.notes(), &open.doubts].concat(),
            doubts: [&doubts[..], &open.doubts].concat(),
            open: Mutex::new(Some(open)),
            caller: Mutex::default(),
            is_closing: AtomicBool::new(false),
            process: std::process::id(),
        }
    }

    fn is_forked(&self) -> bool {
        std::process::id() != self.process
    }

    fn is_interrupted(&self) -> bool {
        *locked(&self.caller) == Some(thread::current().id())
    }

    fn with<T: Send>(
        &self,
        py: Python,
        call: impl FnOnce(&mut Open) -> tidegraph::Result<T> + Send,
    ) -> PyResult<T> {
        if self.is_forked() {
            return Err(Error::new_err(
                "the workers of this live result stayed in the parent process; use it there, or start one here",
            ));
        }
        if self.is_interrupted() {
            return Err(Error::new_err(
                "this live result is in the call that the signal interrupted; use it after the handler returns",
            ));
        }
        briefly(py, || {
            let mut guard = locked(&self.open);
            let open = guard.as_mut().ok_or_else(|| Error::new_err("this live result is closed"))?;
            let failures = memory::failures();
            *locked(&self.caller) = Some(thread::current().id());
            let outcome = call(open);
            *locked(&self.caller) = None;
            let has_failed = outcome.as_ref().is_err_and(|error| error.kind() != ErrorKind::Input);
            if has_failed && memory::failures() > failures {
                // A worker that found no memory never ends, so it cannot be waited for.
                std::mem::forget(guard.take());
            } else if has_failed || self.is_closing.load(Ordering::Relaxed) {
                *guard = None;
            }
            outcome.map_err(exception)
        })
    }

    fn table(&self, rows: &[Vec<Value>], ids: &IdType) -> Rows {
        let [rows] = Rows::of_values(&self.headings, [rows], ids);
        rows
    }

    /// `None` unless it has lasting ids.
    fn events(&self, batch: u64, events: &[IdEvent]) -> Option<Rows> {
        self.headings
            .iter()
            .any(|heading| heading.1 == ColumnKind::Ids)
            .then(|| Rows::of_events(batch, events))
    }

    fn changes(&self, changes: tidegraph::Changes<Vec<Value>>, ids: &IdType) -> Changes {
        let [removed, added] = Rows::of_values(&self.headings, [&changes.removed, &changes.added], ids);
        let (batch, events) = (changes.batch, self.events(changes.batch, &changes.events));
        Changes {
            removed,
            added,
            absent: changes.absent,
            batch,
            token: changes.token,
            events,
            doubts: Vec::new(),
        }
    }

    fn commit(&self, open: &mut Open, batch: Batch, token: Option<&str>) -> tidegraph::Result<Changes> {
        open.admit(&batch)?;
        let mut changes = open.handle.apply_with_token(batch.updates, token)?;
        changes.absent = changes.absent.iter().map(|&at| batch.positions[at]).collect();
        Ok(Changes { doubts: batch.doubts, ..self.changes(changes, &open.ids) })
    }
}

/// What a batch changed.
#[derive(IntoPyObject)]
pub struct Changes {
    removed: Rows,
    added: Rows,
    absent: Vec<usize>,
    batch: u64,
    token: Option<String>,
    events: Option<Rows>,
    doubts: Vec<String>,
}

#[pymethods]
impl Live {
    #[getter]
    fn headings(&self) -> Vec<&'static str> {
        self.headings.iter().map(|heading| heading.0).collect()
    }

    /// A bad update refuses the whole batch.
    fn apply(&self, py: Python, updates: &Bound<PyAny>, token: Option<&str>) -> PyResult<Changes> {
        let rows = updates::rows(updates)?;
        self.with(py, |open| {
            Batch::read(&rows, &mut open.handle).and_then(|batch| self.commit(open, batch, token))
        })
    }

    fn apply_table(
        &self,
        py: Python,
        table: &Table,
        token: Option<&str>,
        op_column: Option<&str>,
    ) -> PyResult<Changes> {
        self.with(py, |open| {
            Batch::of_table(table, op_column, &mut open.handle)
                .and_then(|batch| self.commit(open, batch, token))
        })
    }

    fn rows(&self, py: Python) -> PyResult<Rows> {
        self.with(py, |open| Ok(self.table(&open.handle.rows()?, &open.ids)))
    }

    fn rows_of(&self, py: Python, name: &Bound<PyAny>) -> PyResult<Rows> {
        let name = vertex(name)?;
        self.with(py, |open| Ok(self.table(&open.handle.rows_of(name)?, &open.ids)))
    }

    fn batch(&self, py: Python) -> PyResult<u64> {
        self.with(py, |open| Ok(open.handle.batch()))
    }

    fn token(&self, py: Python) -> PyResult<Option<String>> {
        self.with(py, |open| Ok(open.handle.token().map(String::from)))
    }

    fn first_events(&self, py: Python) -> PyResult<Option<Rows>> {
        self.with(py, |open| Ok(self.events(0, open.handle.first_events())))
    }

    fn changes_since(&self, py: Python, batch: u64) -> PyResult<Vec<Changes>> {
        self.with(py, |open| {
            let batches = open.handle.changes_since(batch)?;
            Ok(batches.into_iter().map(|changes| self.changes(changes, &open.ids)).collect())
        })
    }

    fn members(&self, py: Python, name: &Bound<PyAny>) -> PyResult<Rows> {
        let name = vertex(name)?;
        self.with(py, |open| {
            let rows = Vec::from_iter(
                open.handle.members(name)?.into_iter().map(|member| vec![Value::Vertex(member)]),
            );
            let [rows] = Rows::of_values(&[("vertex", ColumnKind::Vertices)], [&rows], &open.ids);
            Ok(rows)
        })
    }

    fn close(&self, py: Python) -> PyResult<()> {
        if self.is_forked() {
            return Ok(());
        }
        if self.is_interrupted() {
            self.is_closing.store(true, Ordering::Relaxed);
            return Ok(());
        }
        py.detach(|| locked(&self.open).take().map_or(Ok(()), |open| open.handle.close())).map_err(exception)
    }
}

/// The workers may need the GIL to let go of a table's buffers, so they are not waited for with it.
impl Drop for Live {
    fn drop(&mut self) {
        let open = self.open.get_mut().unwrap_or_else(PoisonError::into_inner).take();
        if self.is_forked() {
            // There are no workers here to wait for.
            std::mem::forget(open);
        } else {
            Python::try_attach(|py| py.detach(|| drop(open)));
        }
    }
}
