//! `tidegraph._native`: the library's public API, for the Python package to dress up.

mod answer;
mod cells;
mod errors;
mod graph;
mod ids;
mod live;
mod memory;
mod table;
mod waiting;

#[global_allocator]
static ALLOCATOR: memory::Watched = memory::Watched;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{answer::Rows, errors::Error, errors::InputError, graph::Graph, live::Live, table::Table};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
