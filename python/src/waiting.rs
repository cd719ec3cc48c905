//! Runs work on a thread of its own, while the caller lets go of the GIL and listens for Ctrl-C.

use std::cell::RefCell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use tidegraph::{Cancel, Event, Graph};

use crate::errors::Error;
use crate::memory;

const GLANCE: Duration = Duration::from_millis(50);

/// What a run is doing, in a few words.
type Doing = Arc<Mutex<String>>;

fn in_words(event: Event) -> Option<String> {
    Some(match event {
        Event::Reading { bytes, .. } => format!("reading, {} MB so far", bytes >> 20),
        Event::Stage(name) => name.to_owned(),
        Event::Superstep { phase, number, .. } => format!("{phase}, superstep {number}"),
        Event::Scan { number, read, edges, .. } => format!("scan {number}, {}%", read * 100 / edges.max(1)),
        _ => return None,
    })
}

/// Raises what a signal's handler raises, or `MemoryError` if there have been more `failures` since.
fn look_up(py: Python, failures: u64) -> PyResult<()> {
    if memory::failures() > failures {
        return Err(PyMemoryError::new_err(
            "out of memory; give the process more, or give cc or scc a memory budget",
        ));
    }
    py.check_signals()
}

/// What a run gave, and the guesses of it that could be wrong.
pub struct Ran<T> {
    pub value: T,
    pub doubts: Vec<String>,
}

/// Runs `work` on this graph. `report` is told what it is doing at each glance.
pub fn run<T: Send + 'static>(
    py: Python,
    graph: Graph,
    report: &Bound<PyAny>,
    work: impl FnOnce(Graph) -> PyResult<T> + Send + 'static,
) -> PyResult<Ran<T>> {
    memory::called_from_python();
    let (cancel, doing) = (Cancel::default(), Doing::new(Mutex::new("reading".to_owned())));
    let told = Arc::clone(&doing);
    let (tell_doubt, doubts) = mpsc::channel();
    let graph = graph.cancelled_by(cancel.clone()).on_progress(move |event| {
        if let Event::Doubt(doubt) = event {
            // Nobody listens once the run has been left.
            let _ = tell_doubt.send(doubt.to_owned());
        } else if let Some(words) = in_words(event) {
            *told.lock().unwrap_or_else(PoisonError::into_inner) = words;
        }
    });
    let failures = memory::failures();
    let (sender, mut outcome) = mpsc::channel();
    std::thread::Builder::new().spawn(move || drop(sender.send(work(graph)))).map_err(|cause| {
        Error::new_err(format!("cannot start a thread ({cause}); raise the limits on memory and threads"))
    })?;
    loop {
        let outcome = &mut outcome;
        match py.detach(move || outcome.recv_timeout(GLANCE)) {
            Ok(result) => {
                return result.map(|value| Ran { value, doubts: doubts.try_iter().collect() });
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new_err("an internal error ended the run"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let words = doing.lock().unwrap_or_else(PoisonError::into_inner).clone();
        look_up(py, failures).and_then(|()| report.call1((words,))).inspect_err(|_| cancel.cancel())?;
    }
}

/// What [`go_on`] needs and finds, since it can capture nothing.
#[derive(Default)]
struct Watch {
    failures: u64,
    raised: Option<PyErr>,
}

thread_local! {
    static WATCH: RefCell<Watch> = RefCell::default();
}

/// For [`tidegraph::Live::while_waiting`], inside [`briefly`].
pub fn go_on() -> bool {
    let failures = WATCH.with_borrow(|watch| watch.failures);
    let Err(raised) = Python::attach(|py| look_up(py, failures)) else { return true };
    WATCH.with_borrow_mut(|watch| watch.raised = Some(raised));
    false
}

/// Runs a call on a live result on this thread, since it mostly takes less time than starting another.
pub fn briefly<T: Send>(py: Python, call: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    memory::called_from_python();
    // A signal's handler may use one live result in the middle of a call on another.
    let outer = WATCH.replace(Watch { failures: memory::failures(), raised: None });
    let outcome = py.detach(call);
    WATCH.replace(outer).raised.map_or(outcome, Err)
}
