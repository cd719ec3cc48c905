//! Python objects as cells. Lists of edges, vertices and updates all come this way.

use pyo3::exceptions::{PyException, PyMemoryError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyFloat, PyInt, PyString};
use pyo3::{IntoPyObjectExt, intern};
use tidegraph::{Datum, Vertex};

use crate::errors::InputError;
use crate::memory;

/// A [`Datum`] that owns its text.
pub enum Cell {
    Text(String),
    /// An integer that is too wide for a `Datum`. Unlike a text, it does not make the other ids texts.
    Digits(String),
    Plain(Datum<'static>),
}

impl Cell {
    /// What cannot be read is [`Datum::Other`], which is an error only in a column that is used.
    pub fn of(value: &Bound<PyAny>) -> PyResult<Self> {
        let py = value.py();
        let is_unreadable = |error: &PyErr| {
            error.is_instance_of::<PyException>(py) && !error.is_instance_of::<PyMemoryError>(py)
        };
        match read(value) {
            Err(error) if is_unreadable(&error) => Ok(Self::Plain(Datum::Other)),
            outcome => outcome,
        }
    }

    pub fn datum(&self) -> Datum<'_> {
        match self {
            Self::Text(text) | Self::Digits(text) => Datum::Text(text),
            Self::Plain(datum) => *datum,
        }
    }

    /// `value` is what it was read from, for the message.
    pub fn vertex(&self, value: &Bound<PyAny>) -> PyResult<Vertex> {
        // Beyond its digits, a float may have been another integer.
        let whole = |float: f64, digits: i32| {
            (float.fract() == 0.0 && float.abs() < 2_f64.powi(digits)).then_some(float as i128)
        };
        let integer = match self.datum() {
            Datum::Text(text) if !text.is_empty() && !text.contains('\0') => return Ok(text.into()),
            Datum::Integer(integer) => Some(integer),
            Datum::Float(float) => whole(float, 53),
            Datum::Single(float) => whole(float.into(), 24),
            Datum::Half(float) => whole(float.into(), 11),
            _ => None,
        };
        let Some(integer) = integer else {
            let mend = "give an integer, or a text that is not empty";
            return Err(InputError::new_err(format!("{} is no vertex; {mend}", value.repr()?)));
        };
        Ok(u64::try_from(integer).map_or_else(|_| integer.to_string().into(), Vertex::from))
    }
}

pub fn vertex(value: &Bound<PyAny>) -> PyResult<Vertex> {
    Cell::of(value)?.vertex(value)
}

/// The vertex that a value stands for, as a file would spell it.
#[pyfunction]
pub fn vertex_name(value: &Bound<PyAny>) -> PyResult<String> {
    Ok(vertex(value)?.to_string())
}

/// What Python has no plain type for becomes `None`.
pub fn object(py: Python, datum: Datum) -> PyResult<Py<PyAny>> {
    match datum {
        Datum::Integer(value) => {
            i64::try_from(value).map_or_else(|_| value.into_py_any(py), |value| value.into_py_any(py))
        }
        Datum::Float(value) => value.into_py_any(py),
        Datum::Single(value) | Datum::Half(value) => value.into_py_any(py),
        Datum::Text(text) => text.into_py_any(py),
        _ => Ok(py.None()),
    }
}

fn text(text: &str) -> PyResult<Cell> {
    let mut owned = String::new();
    owned.try_reserve_exact(text.len()).map_err(|_| memory::exhausted())?;
    owned.push_str(text);
    Ok(Cell::Text(owned))
}

fn read(value: &Bound<PyAny>) -> PyResult<Cell> {
    if let Ok(string) = value.cast::<PyString>() {
        text(string.to_str()?)
    } else if value.is_none() {
        Ok(Cell::Plain(Datum::Null))
    } else if let Ok(float) = value.cast::<PyFloat>() {
        Ok(Cell::Plain(Datum::Float(float.value())))
    } else if let Ok(integer) = value.extract::<i64>() {
        Ok(Cell::Plain(Datum::Integer(integer.into())))
    } else if let Ok(integer) = value.extract() {
        Ok(Cell::Plain(Datum::Integer(integer)))
    } else if value.is_instance_of::<PyInt>() {
        Ok(Cell::Digits(value.py().get_type::<PyInt>().call1((value,))?.str()?.extract()?))
    } else if let Ok(bytes) = value.cast::<PyBytes>() {
        std::str::from_utf8(bytes.as_bytes()).map_or(Ok(Cell::Plain(Datum::Other)), text)
    } else if value.is_instance_of::<PyByteArray>() {
        read(&value.call_method0("decode")?)
    } else {
        read_foreign(value)
    }
}

/// A value of a type from some library.
fn read_foreign(value: &Bound<PyAny>) -> PyResult<Cell> {
    let py = value.py();
    let modules = py.import(intern!(py, "sys"))?.getattr(intern!(py, "modules"))?.cast_into::<PyDict>()?;
    // A module that has not been imported has made no object.
    let find = |module: &str, name: &str| modules.get_item(module).ok()??.getattr(name).ok();
    let is_a =
        |module, name| find(module, name).is_some_and(|kind| value.is_instance(&kind).unwrap_or(false));
    let is = |module, name| find(module, name).is_some_and(|constant| constant.is(value));
    Ok(Cell::Plain(if is_a("numpy", "float32") || is_a("pyarrow", "FloatScalar") && !is_null(value)? {
        Datum::Single(value.extract()?)
    } else if is_a("numpy", "float16") {
        Datum::Half(value.extract()?)
    } else if is_a("uuid", "UUID") {
        return text(value.str()?.to_str()?);
    } else if is("pandas", "NA") || is("pandas", "NaT") || is("numpy.ma", "masked") {
        Datum::Null
    } else if is_a("pyarrow", "Scalar") {
        return read(&value.call_method0("as_py")?);
    } else if is_a("datetime", "date") || is_a("numpy", "datetime64") {
        // The library needs only to know that these are no ids.
        Datum::Time(0)
    } else if is_a("numpy", "timedelta64") || is_a("numpy", "complexfloating") {
        // These turn into floats, but lose their unit or their imaginary part.
        Datum::Other
    } else {
        let float: f64 = value.extract()?;
        // A decimal or a fraction may be an integer that no float holds.
        if float.fract() == 0.0 {
            let integer = py.get_type::<PyInt>().call1((value,))?;
            if integer.eq(value)? {
                return read(&integer);
            }
        }
        Datum::Float(float)
    }))
}

fn is_null(arrow_scalar: &Bound<PyAny>) -> PyResult<bool> {
    Ok(!arrow_scalar.getattr("is_valid")?.is_truthy()?)
}
