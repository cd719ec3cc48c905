//! What every layer uses: errors, progress, cancelling and wording.

mod cancel;
mod error;
mod memory;
mod progress;
mod words;

pub use cancel::Cancel;
pub(crate) use cancel::Hook;
pub use error::{Error, ErrorKind, Result};
pub(crate) use error::{agree, from_leader, start_thread};
pub(crate) use memory::free_memory;
pub use progress::Event;
pub(crate) use progress::Progress;
pub(crate) use words::{counted, excerpt, say};
