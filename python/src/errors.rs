//! The library's errors as exceptions.

use pyo3::prelude::*;
use tidegraph::{ErrorKind, Setting};

// They are defined in Python, where a class can have two bases.
pyo3::import_exception!(tidegraph._errors, Error);
pyo3::import_exception!(tidegraph._errors, InputError);

/// A setting as the keyword that takes it: `missing="lone"`, `header=False`.
pub fn keyword(setting: &Setting) -> String {
    let name = match setting.name.as_str() {
        "columns" => return "`source=`/`target=`/`weight=`".to_owned(),
        "weight_column" => return "`weight=`".to_owned(),
        "threads" => "workers",
        "verify" => "verified",
        name => name,
    };
    match setting.value.as_deref() {
        None => format!("`{name}`"),
        Some("true") => format!("`{name}=True`"),
        Some("false") => format!("`{name}=False`"),
        Some(value) if value.starts_with('"') || value.parse::<f64>().is_ok() => format!("`{name}={value}`"),
        Some(value) => format!("`{name}={value:?}`"),
    }
}

pub fn exception(error: tidegraph::Error) -> PyErr {
    let (text, with_flags) = (error.spelled(keyword), error.spelled(tidegraph::cli::flag));
    let exception = match error.kind() {
        ErrorKind::Input => InputError::new_err(text.clone()),
        _ => Error::new_err(text.clone()),
    };
    // Callers match on the command's wording. Python 3.10 has no `add_note`.
    if with_flags != text {
        let notes = vec![format!("The command words it so: {with_flags}")];
        let _ = Python::attach(|py| exception.value(py).setattr("__notes__", notes));
    }
    exception
}
