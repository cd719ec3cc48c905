//! From bytes to edges and updates, from rows to bytes, and the stored formats. It knows no algorithm and no flag.
//!
//! Depend on `tidegraph`, which re-exports the stable parts. The rest may change in any release.
#![allow(missing_docs, reason = "most items are public only for `tidegraph`, and their names say enough")]

pub mod common;
pub mod convert;
pub mod durable;
pub mod files;
pub mod input;
pub mod names;
pub mod output;
pub mod updates;

// What most modules use.
use common::*;
pub use common::{Error, Result};
use tidegraph_engine::pregel::{Mesh, VertexId};
use tidegraph_engine::rows::{Token, Vertex};
