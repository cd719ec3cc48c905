//! What can go wrong, in words that say how to mend it.

use std::fmt::Display;

use serde::{Deserialize, Serialize};
use tidegraph_engine::pregel::{Data, Mesh};

/// The result of anything that reads a graph or runs on workers.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a run failed. Its message names the file, the line, the cause and the mend, where there are such.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// Whether the other processes cannot know the cause.
    #[doc(hidden)]
    pub is_local: bool,
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The arguments or the input are wrong. The command exits with status 2.
    Input,
    /// Whoever was reading the rows has gone.
    ClosedPipe,
    /// Anything else: a full disk, a lost peer, a panic in a program.
    Other,
    /// The program asked for it, with [`Cancel`](crate::Cancel).
    Cancelled,
}

impl Error {
    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    #[doc(hidden)]
    pub fn input(message: impl Display) -> Self {
        Self { kind: ErrorKind::Input, message: message.to_string(), is_local: false }
    }

    #[doc(hidden)]
    pub fn other(message: impl Display) -> Self {
        Self { kind: ErrorKind::Other, message: message.to_string(), is_local: false }
    }

    #[doc(hidden)]
    pub fn cancelled() -> Self {
        Self { kind: ErrorKind::Cancelled, ..Self::other("the run was cancelled") }
    }

    #[doc(hidden)]
    pub fn local(message: impl Display) -> Self {
        Self { is_local: true, ..Self::other(message) }
    }

    #[doc(hidden)]
    pub fn no_threads(cause: &dyn Display) -> Self {
        Self::local(format!(
            "cannot start a thread ({cause}); lower -w, or raise the limits on memory and threads"
        ))
    }

    /// Speaks of `shown` where it spoke of `hidden`.
    pub(crate) fn renaming(self, hidden: Option<&std::path::Path>, shown: &std::path::Path) -> Self {
        let Some(hidden) = hidden else { return self };
        Self {
            message: self.message.replace(&hidden.display().to_string(), &shown.display().to_string()),
            ..self
        }
    }

    #[doc(hidden)]
    pub fn at_line(file: impl Display, line: u64, cause: impl Display) -> Self {
        Self::input(format!("{file}, line {line}: {cause}"))
    }

    #[doc(hidden)]
    pub fn reading(file: impl Display, cause: &std::io::Error) -> Self {
        // The decompressors allocate for themselves, and have no kind of error for this.
        if cause.to_string().contains("memory") {
            return Self::other(format!(
                "{file}: out of memory in reading it ({cause}); raise the limit or --memory, or decompress it first"
            ));
        }
        let mend = match cause.kind() {
            std::io::ErrorKind::NotFound => "check the path",
            std::io::ErrorKind::PermissionDenied => "check its permissions",
            _ => "it may be damaged or cut short; get a whole copy",
        };
        Self::input(format!("{file}: cannot read it ({cause}); {mend}"))
    }

    pub(crate) fn writing(file: impl Display, cause: &std::io::Error) -> Self {
        let kind = match cause.kind() {
            std::io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
            _ => ErrorKind::Other,
        };
        Self {
            kind,
            ..Self::other(format!("{file}: cannot write it ({cause}); check that there is room for it"))
        }
    }
}

/// Gives every worker the error of the first worker that has one, so that all leave together.
/// Takes one superstep.
pub fn agree<T>(mesh: &mut Mesh, result: Result<T>) -> Result<T> {
    match mesh.all_reduce(result.as_ref().err().cloned(), Option::or) {
        Some(error) => Err(error),
        None => result,
    }
}

/// Gives every worker what the leader, and only the leader, has. Takes one superstep.
pub(crate) fn from_leader<T: Data>(mesh: &mut Mesh, value: Option<T>) -> T {
    mesh.all_reduce(value, Option::or).expect("the leader's value")
}

/// Starts a thread, or says what to do about there being none.
pub fn start_thread<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<std::thread::JoinHandle<T>> {
    std::thread::Builder::new().spawn(work).map_err(|cause| Error::no_threads(&cause))
}
