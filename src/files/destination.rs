//! Standard output, or a file that appears whole or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::files::Compression;
use crate::{Error, Result};

/// How the name of an unfinished file begins.
const PREFIX: &str = ".tidegraph-";
/// The bytes that are compressed at a time.
const MEMBER: usize = 4 << 20;

/// The temporary files that are being written, for a process that must exit without unwinding.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the files that are not yet whole. No more can be opened, so exit next.
pub(crate) fn remove_unfinished_files() {
    let paths = unfinished();
    for path in paths.iter() {
        let _ = std::fs::remove_file(path);
    }
    std::mem::forget(paths);
}

/// Ends the process at once, and leaves no unfinished file.
pub(crate) fn abandon(status: i32) -> ! {
    remove_unfinished_files();
    std::process::exit(status)
}

/// Removes the unfinished files of processes that were killed, from a folder that nothing else writes to.
pub(crate) fn remove_leftovers(folder: &Path) {
    let own = unfinished();
    for path in folder
        .canonicalize()
        .and_then(|folder| folder.read_dir())
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
    {
        let is_own = own.iter().any(|other| other.file_name() == path.file_name());
        if !is_own
            && path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(PREFIX.as_bytes()))
        {
            let _ = std::fs::remove_file(path);
        }
    }
}

/// Makes a new name survive a power cut. Only Unix can, or needs to.
pub(crate) fn sync_folder_of(path: &Path) -> io::Result<()> {
    match std::path::absolute(path)?.parent() {
        Some(folder) if cfg!(unix) => File::open(folder)?.sync_all(),
        _ => Ok(()),
    }
}

/// Refuses to write a file that the run reads, or to write one twice.
pub(crate) fn refuse_overwriting<'a>(
    read: impl Iterator<Item = &'a PathBuf>,
    written: impl Iterator<Item = &'a PathBuf>,
) -> Result<()> {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut taken: Vec<_> = read.filter_map(|path| real(path)).collect();
    for path in written {
        let is_file = path.is_file() || !path.exists() && path != Path::new("-");
        if let Some(real) = real(path).filter(|_| is_file) {
            if taken.contains(&real) {
                return Err(Error::input(format!(
                    "{} is already read or written by this run; name another file",
                    path.display()
                )));
            }
            taken.push(real);
        }
    }
    Ok(())
}

pub(crate) struct Destination {
    name: String,
    /// `None` is standard output.
    file: Option<File>,
    /// The file being written, and the path that it will take.
    pending: Option<(TempPath, PathBuf)>,
    /// If the name asks for compression, the bytes of the next member.
    packing: Option<(Compression, Vec<u8>)>,
    is_durable: bool,
}

impl Destination {
    /// With a `part`, `rows.csv` becomes `rows.part-00003.csv`.
    pub fn open(path: Option<&Path>, part: Option<u32>) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return Ok(Self {
                name: "standard output".to_owned(),
                file: None,
                pending: None,
                packing: None,
                is_durable: false,
            });
        };
        let is_device = path.exists() && !path.is_file() && !path.is_dir();
        let (compression, inner) = Compression::split_name(path);
        let path = match part.filter(|_| !is_device) {
            None => path.to_owned(),
            Some(part) => {
                let endings = inner.extension().into_iter().chain(compression.and(path.extension()));
                let ending = endings
                    .fold(format!("part-{part:05}"), |all, ending| format!("{all}.{}", ending.display()));
                inner.with_extension(ending)
            }
        };
        let packing = compression.map(|compression| (compression, Vec::new()));
        let name = path.display().to_string();
        let opened = if is_device { File::create(&path).map(|file| (file, None)) } else { beside(&path) };
        match opened {
            Ok((file, pending)) => Ok(Self { name, file: Some(file), pending, packing, is_durable: false }),
            Err(cause) => Err(Error::input(format!(
                "{name}: cannot write it ({cause}); name a file in a folder that exists and that you may write to"
            ))),
        }
    }

    /// Flushes, and turns the outcome of all writing into an error that names the file.
    pub fn settle(&mut self, written: io::Result<()>) -> Result<()> {
        written.and_then(|()| self.flush()).map_err(|cause| Error::writing(&self.name, &cause))
    }

    /// A second handle on it, if it takes the bytes as they are and at any place.
    #[cfg(unix)]
    pub fn plain_file(&mut self) -> Option<File> {
        use std::os::fd::AsFd;
        if self.packing.is_some() {
            return None;
        }
        self.flush().ok()?;
        let stdout = io::stdout();
        let file =
            File::from(self.file.as_ref().map_or(stdout.as_fd(), File::as_fd).try_clone_to_owned().ok()?);
        let appends = rustix::fs::fcntl_getfl(&file).ok()?.contains(rustix::fs::OFlags::APPEND);
        (file.metadata().ok()?.is_file() && !appends).then_some(file)
    }

    #[cfg(not(unix))]
    pub fn plain_file(&mut self) -> Option<File> {
        None
    }

    /// Makes `commit` wait until the file would survive a power cut.
    pub fn durable(self) -> Self {
        Self { is_durable: true, ..self }
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<()> {
        let Some((temporary, path)) = self.pending else { return Ok(()) };
        let old_name = temporary.to_path_buf();
        let rename = || {
            if self.is_durable {
                File::options().append(true).open(&temporary)?.sync_all()?;
            }
            temporary.persist(&path)?;
            if self.is_durable { sync_folder_of(&path) } else { Ok(()) }
        };
        let renamed = rename();
        unfinished().retain(|other| *other != old_name);
        renamed.map_err(|cause| Error::writing(&self.name, &cause))
    }

    /// Writes a small file in one go.
    pub fn finish_with(mut self, contents: &[u8]) -> Result<()> {
        let written = self.write_all(contents);
        self.settle(written)?;
        self.commit()
    }
}

/// A new hidden file in the folder of `path`, or of the file that `path` links to.
fn beside(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().filter(|_| !path.is_dir()).ok_or(io::ErrorKind::IsADirectory)?;
    folder.metadata()?;
    let mut unfinished = unfinished();
    let created = tempfile::Builder::new().prefix(PREFIX).make_in(folder, |path| File::create_new(path))?;
    if let Ok(replaced) = path.metadata() {
        created.as_file().set_permissions(replaced.permissions())?;
    }
    unfinished.push(created.path().to_owned());
    let (file, temporary) = created.into_parts();
    Ok((file, Some((temporary, path))))
}

fn with_writer<T>(file: &mut Option<File>, write: impl FnOnce(&mut dyn Write) -> T) -> T {
    match file {
        Some(file) => write(file),
        None => write(&mut io::stdout()),
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some((_, member)) = &mut self.packing else {
            return with_writer(&mut self.file, |writer| writer.write(bytes));
        };
        member.extend_from_slice(bytes);
        if member.len() >= MEMBER {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        with_writer(&mut self.file, |writer| {
            if let Some((compression, member)) = &mut self.packing {
                compression.write(member, writer)?;
                member.clear();
            }
            writer.flush()
        })
    }
}
