//! What every layer uses: errors, progress and wording.

mod error;
mod progress;
mod words;

pub(crate) use error::agree;
pub use error::{Error, ErrorKind, Result};
pub(crate) use progress::Progress;
pub(crate) use words::{counted, excerpt, say};
