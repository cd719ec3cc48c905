//! What can go wrong, in words that say how to mend it.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};
use tidegraph_engine::pregel::{Data, Mesh};

use super::{CalledOffFlag, Phrase, Spelling};
use crate::phrase;

/// The result of anything that reads a graph or runs on workers.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a run failed: a cause, and its place and its remedy where there are such.
///
/// It is displayed as `place: cause; remedy`, with settings named as this library's methods.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Error {
    kind: ErrorKind,
    // Boxed, because parsers return a `Result` for every cell.
    message: Box<Message>,
    /// Whether the other processes cannot know the cause.
    #[doc(hidden)]
    pub is_local: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Message {
    place: Option<Place>,
    cause: Phrase,
    mend: Option<Phrase>,
}

/// Where the cause of an [`Error`] is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Place {
    /// The path of a file or a folder, or a name such as `standard input`.
    pub file: String,
    /// In a text, from 1.
    pub line: Option<u64>,
    /// In a table, from 1.
    pub row: Option<u64>,
}

impl Place {
    fn file(file: impl Display) -> Self {
        Self { file: file.to_string(), line: None, row: None }
    }

    pub(crate) fn line(file: impl Display, line: u64) -> Self {
        Self { line: Some(line), ..Self::file(file) }
    }

    pub(crate) fn row(file: impl Display, row: u64) -> Self {
        Self { row: Some(row), ..Self::file(file) }
    }
}

impl Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (self.line, self.row) {
            (Some(line), _) => write!(formatter, "{}, line {line}", self.file),
            (_, Some(row)) => write!(formatter, "{}, row {row}", self.file),
            _ => formatter.write_str(&self.file),
        }
    }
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
    /// The program asked for it, with [`Cancel`](super::Cancel).
    Cancelled,
}

impl Error {
    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where the cause is, if it is in a file or a table.
    pub fn place(&self) -> Option<&Place> {
        self.message.place.as_ref()
    }

    /// What is wrong.
    pub fn cause(&self) -> &Phrase {
        &self.message.cause
    }

    /// What the user can do about it.
    pub fn remedy(&self) -> Option<&Phrase> {
        self.message.mend.as_ref()
    }

    /// The whole message, `place: cause; remedy`, with each setting as `spelling` writes it.
    pub fn spelled(&self, spelling: Spelling) -> String {
        self.phrase().spelled(spelling)
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.phrase().fmt(formatter)
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl Error {
    #[cold]
    fn new(kind: ErrorKind, cause: Phrase) -> Self {
        Self { kind, message: Box::new(Message { place: None, cause, mend: None }), is_local: false }
    }

    pub fn input(cause: impl Into<Phrase>) -> Self {
        Self::new(ErrorKind::Input, cause.into())
    }

    pub fn other(cause: impl Into<Phrase>) -> Self {
        Self::new(ErrorKind::Other, cause.into())
    }

    pub fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the run was cancelled".into())
    }

    pub fn local(cause: impl Into<Phrase>) -> Self {
        Self { is_local: true, ..Self::other(cause) }
    }

    /// The whole message, to quote in another.
    pub fn phrase(&self) -> Phrase {
        let place = self.place().map(|place| format!("{place}: ")).unwrap_or_default();
        let mend = self.remedy().map(|mend| phrase!["; ", mend.clone()]).unwrap_or_default();
        phrase![place, self.cause().clone(), mend]
    }

    pub fn mend(mut self, mend: impl Into<Phrase>) -> Self {
        self.message.mend = Some(mend.into());
        self
    }

    pub fn in_file(self, file: impl Display) -> Self {
        self.at(Place::file(file))
    }

    pub fn at_line(self, file: impl Display, line: u64) -> Self {
        self.at(Place::line(file, line))
    }

    pub fn at(mut self, place: Place) -> Self {
        self.message.place = Some(place);
        self
    }

    pub fn no_threads(cause: &dyn Display) -> Self {
        let mend = "lower ${threads}, or raise the limits on memory and threads";
        Self::local(format!("cannot start a thread ({cause})")).mend(mend)
    }

    /// Names `shown` in its place, where it named `hidden`.
    pub(crate) fn renaming(mut self, hidden: &Path, shown: &Path) -> Self {
        if let Some(place) = &mut self.message.place {
            place.file = place.file.replace(&hidden.display().to_string(), &shown.display().to_string());
        }
        self
    }

    pub fn reading(file: impl Display, cause: &io::Error) -> Self {
        let unreadable = |mend| Self::input(format!("cannot read it ({cause})")).mend(mend);
        let error = match cause.kind() {
            // The decompressors allocate for themselves, and have no kind of error for this.
            _ if cause.to_string().contains("memory") => {
                let mend = "raise the limit or ${memory}, or decompress it first";
                Self::other(format!("out of memory in reading it ({cause})")).mend(mend)
            }
            io::ErrorKind::NotFound => unreadable("check the path"),
            io::ErrorKind::PermissionDenied => unreadable("check its permissions"),
            _ => unreadable("it may be damaged or cut short; get a whole copy"),
        };
        error.in_file(file)
    }

    pub(crate) fn writing(file: impl Display, cause: &io::Error) -> Self {
        let kind = match cause.kind() {
            io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
            _ => ErrorKind::Other,
        };
        let error = Self::new(kind, format!("cannot write it ({cause})").into());
        error.mend("check that there is room for it").in_file(file)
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
    let called_off = CalledOffFlag::current();
    let work: Box<dyn FnOnce() -> T + Send> = Box::new(move || {
        called_off.adopt();
        work()
    });
    std::thread::Builder::new().spawn(work).map_err(|cause| Error::no_threads(&cause))
}
