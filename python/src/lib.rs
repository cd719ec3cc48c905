//! `tidegraph._native`: the library's public API, for the Python package to dress up.

mod answer;
mod cells;
mod columns;
mod errors;
mod extensions;
mod graph;
mod ids;
mod live;
mod memory;
mod objects;
mod saved_ids;
mod table;
mod updates;
mod waiting;

#[global_allocator]
static ALLOCATOR: memory::Watched = memory::Watched;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{answer::Rows, graph::Graph, live::Live, objects::vertex_name, table::Table};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
