//! A graph, its settings, and the questions that it is asked.

use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyString};
use tidegraph::{Cluster, Given, Output, Question, Vertex};

use crate::answer::Rows;
use crate::errors::{InputError, exception, keyword};
use crate::ids::IdType;
use crate::live::Live;
use crate::table::Table;
use crate::waiting;

/// As many as the command takes.
const MOST_WORKERS: usize = 1024;

#[pyclass(frozen, module = "tidegraph._native")]
pub struct Graph {
    graph: tidegraph::Graph,
    ids: IdType,
}

pub fn vertex(value: &Bound<PyAny>) -> PyResult<Vertex> {
    if let Ok(text) = value.cast::<PyString>() {
        let text = text.to_cow()?;
        if !text.is_empty() && !text.contains('\0') {
            return Ok(text.as_ref().into());
        }
    } else if let Ok(integer) = value.extract::<u64>() {
        return Ok(integer.into());
    } else if let Ok(integer) = value.extract::<i128>() {
        return Ok(integer.to_string().into());
    } else if let Some(whole) =
        value.extract::<f64>().ok().filter(|float| float.fract() == 0.0 && float.abs() < 2_f64.powi(53))
    {
        return Ok((whole as i64).into());
    }
    let cause = format!("{} is no vertex; give an integer, or a text that is not empty", value.repr()?);
    Err(InputError::new_err(cause))
}

fn spelled<T: std::str::FromStr<Err: std::fmt::Display>>(name: &str, value: &Bound<PyAny>) -> PyResult<T> {
    value.extract::<String>()?.parse().map_err(|cause| InputError::new_err(format!("{name}: {cause}")))
}

fn finite(name: &str, value: &Bound<PyAny>) -> PyResult<f64> {
    Some(value.extract::<f64>()?)
        .filter(|number| number.is_finite())
        .ok_or_else(|| InputError::new_err(format!("{name} must be a finite number")))
}

/// A switch is given only if it is on.
fn with_setting(graph: tidegraph::Graph, name: &str, value: &Bound<PyAny>) -> PyResult<tidegraph::Graph> {
    Ok(match name {
        "columns" => {
            let [source, target]: [String; 2] = value.extract()?;
            graph.columns(source.as_str(), target.as_str())
        }
        "weight" => graph.weight_column(value.extract::<String>()?.as_str()),
        "min_weight" => graph.min_weight(finite(name, value)?),
        "max_weight" => graph.max_weight(finite(name, value)?),
        "workers" => match value.extract() {
            Ok(threads @ 1..=MOST_WORKERS) => graph.on(Cluster::threads(threads)),
            _ => {
                let cause = format!("workers must be a whole number from 1 to {MOST_WORKERS}");
                return Err(InputError::new_err(cause));
            }
        },
        "vertices" => {
            graph.with_vertices(value.try_iter()?.map(|value| vertex(&value?)).collect::<PyResult<Vec<_>>>()?)
        }
        "vertex_file" => graph.vertex_file(value.extract::<PathBuf>()?),
        "numbered_vertices" => graph.with_vertices(0..value.extract::<u64>()?),
        "undirected" => graph.undirected(),
        "multigraph" => graph.multigraph(),
        "bipartite" => graph.bipartite(),
        "skip_bad_lines" => graph.skip_bad_lines(),
        "verified" => graph.verified(),
        "audited" => graph.audited(),
        "header" => graph.header(value.extract()?),
        "missing" => graph.missing(spelled(name, value)?),
        "format" => graph.format(spelled(name, value)?),
        "ids" => graph.ids(spelled(name, value)?),
        "marked_rows" => graph.marked_rows(spelled(name, value)?),
        "decimal_mark" => graph.decimal_mark(spelled(name, value)?),
        "delimiter" => graph.delimiter(spelled(name, value)?),
        "encoding" => graph.encoding(spelled(name, value)?),
        _ => return Err(PyTypeError::new_err(format!("a graph has no setting {name}"))),
    })
}

fn with_settings(mut graph: tidegraph::Graph, settings: &Bound<PyDict>) -> PyResult<tidegraph::Graph> {
    crate::memory::called_from_python();
    for (name, value) in settings {
        graph = with_setting(graph, &name.extract::<String>()?, &value)?;
    }
    Ok(graph.spelling(keyword))
}

/// A question's settings. One that takes several values stands once for each.
type Keywords<'py> = Vec<(String, Bound<'py, PyAny>)>;

/// A switch is given only if it is on.
fn given(value: &Bound<PyAny>) -> PyResult<Given> {
    Ok(if value.is_instance_of::<PyBool>() {
        Given::On
    } else if let Ok(integer) = value.extract() {
        Given::Integer(integer)
    } else if value.is_instance_of::<PyFloat>() {
        Given::Number(value.extract()?)
    } else if let Ok(text_or_path) = value.extract::<PathBuf>() {
        Given::Text(text_or_path.into())
    } else {
        Given::Text(value.str()?.to_string().into())
    })
}

fn question(command: &str, keywords: &Keywords) -> PyResult<Question> {
    let settings: PyResult<Vec<_>> =
        keywords.iter().map(|(name, value)| Ok((name.as_str(), given(value)?))).collect();
    Question::with_settings(command, &settings?).map_err(exception)
}

/// An answer's rows, its summary, its statistics as JSON, and its notes.
#[derive(IntoPyObject)]
pub struct Reply {
    rows: Rows,
    summary: String,
    stats: String,
    notes: Vec<String>,
}

#[pymethods]
impl Graph {
    #[staticmethod]
    fn from_files(paths: Vec<PathBuf>, settings: &Bound<PyDict>) -> PyResult<Self> {
        let graph = with_settings(tidegraph::Graph::from_files(paths), settings)?;
        Ok(Self { graph, ids: IdType::ByContent })
    }

    #[staticmethod]
    fn from_state(folder: PathBuf, settings: &Bound<PyDict>) -> PyResult<Self> {
        let graph = with_settings(tidegraph::Graph::from_state(folder), settings)?;
        Ok(Self { graph, ids: IdType::ByContent })
    }

    #[staticmethod]
    fn from_table(table: &Table, settings: &Bound<PyDict>) -> PyResult<Self> {
        let graph = with_settings(tidegraph::Graph::from_table(table.clone()), settings)?;
        Ok(Self { ids: table.id_type(&graph.end_columns().map_err(exception)?), graph })
    }

    fn load(&self, py: Python, weights: bool, report: &Bound<PyAny>) -> PyResult<Self> {
        let graph = if weights { self.graph.clone() } else { self.graph.clone().without_weights() };
        let loaded = waiting::run(py, graph, report, |graph| graph.load().map_err(exception))?;
        Ok(Self { graph: tidegraph::Graph::clone(&loaded), ids: self.ids.clone() })
    }

    fn ask(&self, py: Python, command: &str, keywords: Keywords, report: &Bound<PyAny>) -> PyResult<Reply> {
        let (question, ids) = (question(command, &keywords)?, self.ids.clone());
        waiting::run(py, self.graph.clone(), report, move |graph| {
            let columns = graph.ask(&question).map_err(exception)?;
            let stats = serde_json::to_string(&columns.stats).expect("plain data");
            let rows = Rows::of_columns(&columns, &ids);
            Ok(Reply { rows, summary: columns.summary, stats, notes: columns.notes })
        })
    }

    fn live(
        &self,
        py: Python,
        command: &str,
        keywords: Keywords,
        state: Option<PathBuf>,
        report: &Bound<PyAny>,
    ) -> PyResult<Live> {
        let question = question(command, &keywords)?;
        let graph = state.into_iter().fold(self.graph.clone(), tidegraph::Graph::state);
        let live = waiting::run(py, graph, report, move |graph| graph.live(&question).map_err(exception))?;
        Ok(Live::new(live, self.ids.clone()))
    }

    /// As JSON.
    fn describe(&self, py: Python, report: &Bound<PyAny>) -> PyResult<String> {
        let info = waiting::run(py, self.graph.clone(), report, |graph| graph.describe().map_err(exception))?;
        Ok(serde_json::to_string(&info).expect("plain data"))
    }

    fn convert(&self, py: Python, path: PathBuf, report: &Bound<PyAny>) -> PyResult<()> {
        waiting::run(py, self.graph.clone(), report, |graph| {
            graph.convert(&Output::file(path), None).map(drop).map_err(exception)
        })
    }
}
