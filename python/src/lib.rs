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
    use crate::answer::Rows;
    #[pymodule_export]
    use crate::errors::Error;
    #[pymodule_export]
    use crate::errors::InputError;
    #[pymodule_export]
    use crate::graph::Graph;
    #[pymodule_export]
    use crate::live::Live;
    #[pymodule_export]
    use crate::table::Table;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
