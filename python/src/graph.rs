//! A graph, its settings, and the questions that it is asked.

use std::path::PathBuf;

use arrow_schema::DataType;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat};
use tidegraph::{Cluster, Given, Output, Question, Values, Vertex};

use crate::answer::Rows;
use crate::errors::{InputError, exception, keyword};
use crate::ids::IdType;
use crate::live::{Live, Open, State};
use crate::objects::vertex;
use crate::table::Table;
use crate::{memory, waiting};

/// As many as the command takes.
const MOST_WORKERS: usize = 1024;

#[pyclass(frozen, module = "tidegraph._native")]
#[derive(Clone)]
pub struct Graph {
    graph: tidegraph::Graph,
    ids: IdType,
    /// Whether its live results give texts even for integers, so that any id may come later.
    has_live_texts: bool,
    /// The state folder that it is in.
    resumes: Option<PathBuf>,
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
            let vertices = memory::collect(value, vertex)?;
            memory::ensure::<Vertex>(vertices.len())?;
            graph.with_vertices(vertices)
        }
        "vertex_table" => graph.vertex_table(value.cast::<Table>()?.get().clone()),
        "vertex_column" => graph.vertex_column(value.extract::<String>()?.as_str()),
        "missing_values" => graph.missing_values(value.extract::<Vec<String>>()?),
        "vertex_file" => graph.vertex_file(value.extract::<PathBuf>()?),
        "numbered_vertices" => {
            let count: usize = value.extract()?;
            memory::ensure::<Vertex>(count)?;
            graph.with_vertices(0..count as u64)
        }
        "undirected" => graph.undirected(),
        "multigraph" => graph.multigraph(),
        "bipartite" => graph.bipartite(),
        "skip_bad_lines" => graph.skip_bad_lines(),
        "keep_vertices" => graph.keep_vertices(),
        "keep_batches" => match value.extract() {
            Ok(batches) => graph.keep_batches(batches),
            Err(_) => return Err(InputError::new_err("keep_batches must be a whole number from 0")),
        },
        "previous_file" => graph.previous_file(value.extract::<PathBuf>()?),
        "previous_table" => graph.previous_table(value.cast::<Table>()?.get().clone()),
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
    memory::called_from_python();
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

/// An answer's rows, its summary, its statistics as JSON, its notes, and those of them that are doubtful.
#[derive(IntoPyObject)]
pub struct Reply {
    rows: Rows,
    /// If it has lasting ids.
    events: Option<Rows>,
    summary: String,
    stats: String,
    notes: Vec<String>,
    doubts: Vec<String>,
}

/// Whether the setting `ids` keeps the spellings of numbers apart.
fn asks_for_texts(settings: &Bound<PyDict>) -> PyResult<bool> {
    settings.get_item("ids")?.map_or(Ok(false), |ids| ids.eq("text"))
}

#[pymethods]
impl Graph {
    #[staticmethod]
    fn from_files(paths: Vec<PathBuf>, settings: &Bound<PyDict>) -> PyResult<Self> {
        Self::new(tidegraph::Graph::from_files(paths), settings)
    }

    #[staticmethod]
    fn from_state(folder: PathBuf, settings: &Bound<PyDict>) -> PyResult<Self> {
        let graph = Self::new(tidegraph::Graph::from_state(&folder), settings)?;
        Ok(Self { resumes: Some(folder), ..graph })
    }

    #[staticmethod]
    fn from_table(table: &Table, settings: &Bound<PyDict>) -> PyResult<Self> {
        let graph = Self::new(tidegraph::Graph::from_table(table.clone()), settings)?;
        Ok(Self { ids: table.id_type(&graph.graph.end_columns().map_err(exception)?), ..graph })
    }

    /// The same graph with further settings.
    fn with_settings(&self, settings: &Bound<PyDict>) -> PyResult<Self> {
        Ok(Self { graph: with_settings(self.graph.clone(), settings)?, ..self.clone() })
    }

    /// The loaded graph, and the doubtful notes.
    fn load(&self, py: Python, weights: bool, report: &Bound<PyAny>) -> PyResult<(Self, Vec<String>)> {
        let graph = if weights { self.graph.clone() } else { self.graph.clone().without_weights() };
        let ran = waiting::run(py, graph, report, |graph| graph.load().map_err(exception))?;
        Ok((Self { graph: tidegraph::Graph::clone(&ran.value), ..self.clone() }, ran.doubts))
    }

    fn ask(&self, py: Python, command: &str, keywords: Keywords, report: &Bound<PyAny>) -> PyResult<Reply> {
        let (question, ids) = (question(command, &keywords)?, self.ids.clone());
        let ran = waiting::run(py, self.graph.clone(), report, move |graph| {
            let columns = graph.ask(&question).map_err(exception)?;
            let stats = serde_json::to_string(&columns.stats).expect("plain data");
            let rows = Rows::of_columns(&columns, &ids);
            let has_ids = columns.iter().any(|column| matches!(column.1, Values::Ids(_)));
            let events = has_ids.then(|| Rows::of_events(0, &columns.events));
            Ok(Reply {
                rows,
                events,
                summary: columns.summary,
                stats,
                notes: columns.notes,
                doubts: Vec::new(),
            })
        })?;
        Ok(Reply { doubts: ran.doubts, ..ran.value })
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
        let (mut graph, mut folder) = (self.graph.clone(), self.resumes.clone());
        if let Some(state) = state {
            graph = graph.state(&state);
            folder = Some(state);
        }
        // The program may change its working folder before a batch fixes the type of ids.
        let folder = folder.map(|folder| std::path::absolute(&folder).unwrap_or(folder));
        let state = folder.map(if self.resumes.is_some() { State::Resumed } else { State::New });
        let ids = if self.has_live_texts {
            self.ids.with(&IdType::Exactly(DataType::LargeUtf8))
        } else {
            self.ids.clone()
        };
        let ran = waiting::run(py, graph, report, move |graph| {
            graph.live(&question).and_then(|handle| Open::new(handle, ids, state)).map_err(exception)
        })?;
        Ok(Live::new(ran.value, ran.doubts))
    }

    /// The counts as JSON, and the doubtful notes.
    fn describe(&self, py: Python, report: &Bound<PyAny>) -> PyResult<(String, Vec<String>)> {
        let ran = waiting::run(py, self.graph.clone(), report, |graph| graph.describe().map_err(exception))?;
        Ok((serde_json::to_string(&ran.value).expect("plain data"), ran.doubts))
    }

    /// Returns the doubtful notes.
    fn convert(&self, py: Python, path: PathBuf, report: &Bound<PyAny>) -> PyResult<Vec<String>> {
        let ran = waiting::run(py, self.graph.clone(), report, |graph| {
            graph.convert(&Output::file(path), None).map_err(exception)
        })?;
        Ok(ran.doubts)
    }
}

impl Graph {
    fn new(graph: tidegraph::Graph, settings: &Bound<PyDict>) -> PyResult<Self> {
        let (graph, has_live_texts) = (with_settings(graph, settings)?, asks_for_texts(settings)?);
        Ok(Self { graph, ids: IdType::ByContent, has_live_texts, resumes: None })
    }
}
