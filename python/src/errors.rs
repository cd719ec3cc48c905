//! The library's errors as exceptions.

use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use tidegraph::ErrorKind;

pyo3::create_exception!(
    tidegraph,
    Error,
    PyException,
    "A run failed, and not for its input: a full disk, for one."
);
pyo3::create_exception!(
    tidegraph,
    InputError,
    PyValueError,
    "The arguments or the edges are wrong. The message says where, and how to mend it."
);

pub fn exception(error: tidegraph::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => InputError::new_err(error.to_string()),
        _ => Error::new_err(error.to_string()),
    }
}
