//! What every layer uses: errors, progress, cancelling and wording.

mod cancel;
pub mod choice;
mod error;
mod memory;
mod phrase;
mod progress;
mod shutdown;
mod words;

pub use cancel::{CalledOffFlag, Cancel, Hook};
pub(crate) use error::from_leader;
pub use error::{Error, ErrorKind, Place, Result, agree, start_thread};
pub use memory::{free_memory, release_freed_memory};
pub use phrase::{Phrase, Setting, Spelling, setting};
pub use progress::{Event, Progress};
pub use shutdown::{Hold, is_shutting_down, shut_down};
pub(crate) use words::{MOVE_IT_OUT, either_format, is_formula, or_another_format, or_edge_list, overruled};
pub use words::{counted, excerpt, say};
