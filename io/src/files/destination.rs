//! Standard output, or a file that appears whole or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::Compression;
use super::descriptor::{descriptor_of, duplicate, follow_links, is_own_name};
use super::parts::part_path;
use super::unfinished::{PREFIX, unfinished};
use crate::{Error, Result};

/// The bytes that are compressed at a time.
const MEMBER: usize = 4 << 20;

/// Makes a new name survive a power cut. Only Unix can, or needs to.
pub(crate) fn sync_folder_of(path: &Path) -> io::Result<()> {
    match std::path::absolute(path)?.parent() {
        Some(folder) if cfg!(unix) => File::open(folder)?.sync_all(),
        _ => Ok(()),
    }
}

/// Refuses to write a file that the run reads, or to write one twice.
pub fn refuse_overwriting<'a>(
    read: impl Iterator<Item = &'a PathBuf>,
    written: impl Iterator<Item = &'a PathBuf>,
) -> Result<()> {
    let real = |path: &Path| path.canonicalize().or_else(|_| follow_links(path)).ok();
    let mut taken: Vec<_> = read.filter_map(|path| real(path)).collect();
    // Several may be written through to one file, but none to a file that another replaces.
    let (through, replaced): (Vec<_>, Vec<_>) = written.partition(|path| is_written_through(path));
    for (at, path) in replaced.iter().chain(&through).enumerate() {
        let is_replaced = at < replaced.len();
        if !is_replaced && !path.is_file() {
            continue;
        }
        let Some(real) = real(path) else { continue };
        if taken.contains(&real) {
            return Err(Error::input(format!("{} is already read or written by this run", path.display()))
                .mend("name another file"));
        }
        if is_replaced {
            taken.push(real);
        }
    }
    Ok(())
}

/// Whether a path names standard output, a descriptor, a pipe or a device, which must never be renamed over.
pub fn is_written_through(path: &Path) -> bool {
    path == Path::new("-")
        || path.exists() && !path.is_file() && !path.is_dir()
        || follow_links(path).is_ok_and(|real| !is_own_name(&real))
}

#[derive(Default)]
pub struct Destination {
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
    /// Opens a file, or without a path standard output. With a `part`, `rows.csv` becomes `rows.part-00003.csv`.
    pub fn open(path: Option<&Path>, part: Option<u32>) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return Ok(Self { name: "standard output".to_owned(), ..Self::default() });
        };
        let packing = Compression::split_name(path).0.map(|compression| (compression, Vec::new()));
        let path = match part {
            Some(part) if !is_written_through(path) => part_path(path, part),
            _ => path.to_owned(),
        };
        let name = path.display().to_string();
        let opened = match descriptor_of(&path) {
            Some(number) => duplicate(number).map(|file| (file, None)),
            None if is_written_through(&path) => {
                File::options().append(true).open(&path).map(|file| (file, None))
            }
            None => beside(&path),
        };
        match opened {
            Ok((file, pending)) => Ok(Self { name, file: Some(file), pending, packing, is_durable: false }),
            Err(cause) => Err(Error::input(format!("cannot write it ({cause})"))
                .mend("name a file in a folder that exists and that you may write to")
                .in_file(&name)),
        }
    }

    /// Flushes, and turns the outcome of all writing into an error that names the file.
    pub fn settle(&mut self, written: io::Result<()>) -> Result<()> {
        written.and_then(|()| self.flush()).map_err(|cause| Error::writing(&self.name, &cause))
    }

    /// A second handle on it, if it takes the bytes as they are and at any place.
    #[cfg(unix)]
    pub(crate) fn plain_file(&mut self) -> Option<File> {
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
    pub(crate) fn plain_file(&mut self) -> Option<File> {
        None
    }

    /// Makes `commit` wait until the file would survive a power cut.
    pub(crate) fn durable(self) -> Self {
        Self { is_durable: true, ..self }
    }

    /// The path that `commit` will give it, unless it is written through.
    pub(crate) fn final_path(&self) -> Option<PathBuf> {
        self.pending.as_ref().map(|pending| pending.1.clone())
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<()> {
        let Some((temporary, path)) = self.pending else { return Ok(()) };
        let old_name = temporary.to_path_buf();
        let rename = || {
            if self.is_durable {
                File::options().write(true).open(&temporary)?.sync_all()?;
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
    let path = follow_links(path)?;
    let folder = if path.is_dir() { None } else { path.parent() }.ok_or(io::ErrorKind::IsADirectory)?;
    folder.metadata()?;
    let mut unfinished = unfinished();
    let created = tempfile::Builder::new().prefix(PREFIX).make_in(folder, |path| File::create_new(path))?;
    if let Ok(replaced) = path.metadata() {
        keep_owner(created.as_file(), &replaced);
        created.as_file().set_permissions(replaced.permissions())?;
    }
    unfinished.push(created.path().to_owned());
    let (file, temporary) = created.into_parts();
    Ok((file, Some((temporary, path))))
}

/// Only root may give a file away, but any member may give it to a group.
#[cfg(unix)]
fn keep_owner(file: &File, replaced: &std::fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(replaced.uid()), Some(replaced.gid()))
        .or_else(|_| fchown(file, None, Some(replaced.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &std::fs::Metadata) {}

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
