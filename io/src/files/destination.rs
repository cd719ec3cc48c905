//! Standard output, or a file that appears whole or not at all.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use super::descriptor::{descriptor_of, duplicate, follow_links, is_own_name};
use super::parts::part_path;
use super::unfinished::{PREFIX, Unfinished, before_the_end};
use super::{Compression, sync_folder_of};
use crate::{Error, Result};

/// The bytes that are compressed at a time.
const MEMBER: usize = 4 << 20;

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

/// If a name asks for compression, that and the bytes of the next member.
type Packing = Option<(Compression, Vec<u8>)>;

#[derive(Default)]
pub struct Destination {
    name: String,
    /// `None` is standard output.
    file: Option<File>,
    /// The file being written, and the path that it will take.
    pending: Option<(Unfinished, PathBuf)>,
    packing: Packing,
    is_durable: bool,
    has_checkpoint: bool,
    /// Whether the formula guard has changed a name that was written here.
    pub has_guarded_name: bool,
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
            Ok((file, pending)) => Ok(Self { name, file: Some(file), pending, packing, ..Self::default() }),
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
    pub fn durable(self) -> Self {
        Self { is_durable: true, ..self }
    }

    /// The path that `commit` will give it, unless it is written through.
    pub(crate) fn final_path(&self) -> Option<PathBuf> {
        self.pending.as_ref().map(|pending| pending.1.clone())
    }

    /// Has all that is flushed get the file's name even if the process must end before `commit`.
    pub fn checkpoint(&mut self) -> Result<()> {
        if let (Some(file), Some((temporary, path))) = (&mut self.file, &self.pending) {
            let length = file.stream_position().map_err(|cause| Error::writing(&self.name, &cause))?;
            temporary.set_checkpoint(path, length);
            self.has_checkpoint = true;
        }
        Ok(())
    }

    /// Gives the file its name, without what followed its last checkpoint. If it had none, no file appears.
    pub fn commit_checkpoint(self) -> Result<()> {
        let Some((temporary, _)) = self.pending else { return Ok(()) };
        temporary.publish_checkpoint().map_err(|cause| Error::writing(&self.name, &cause))
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<()> {
        let Some((temporary, path)) = self.pending else { return Ok(()) };
        let rename = || {
            if self.is_durable {
                File::options().write(true).open(temporary.path())?.sync_all()?;
            }
            std::fs::rename(temporary.path(), &path)?;
            if self.is_durable { sync_folder_of(&path) } else { Ok(()) }
        };
        rename().map_err(|cause| Error::writing(&self.name, &cause))
    }

    /// Gives the file its name now. What is written afterwards shows at once.
    pub fn publish(&mut self) -> Result<()> {
        let pending = self.pending.take();
        Self { name: self.name.clone(), pending, is_durable: self.is_durable, ..Self::default() }.commit()
    }

    /// Writes a small file in one go.
    pub fn finish_with(mut self, contents: &[u8]) -> Result<()> {
        let written = self.write_all(contents);
        self.settle(written)?;
        self.commit()
    }
}

/// A new hidden file in the folder of `path`, or of the file that `path` links to.
fn beside(path: &Path) -> io::Result<(File, Option<(Unfinished, PathBuf)>)> {
    let path = follow_links(path)?;
    let folder = if path.is_dir() { None } else { path.parent() }.ok_or(io::ErrorKind::IsADirectory)?;
    folder.metadata()?;
    let (file, temporary) = Unfinished::new(|| {
        let created =
            tempfile::Builder::new().prefix(PREFIX).make_in(folder, |path| File::create_new(path))?;
        Ok(created.keep()?)
    })?;
    if let Ok(replaced) = path.metadata() {
        keep_owner(&file, &replaced);
        file.set_permissions(replaced.permissions())?;
    }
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

/// A file that the end of the process may cut back to its checkpoint, after which nothing must be added.
struct Checkpointed<'a>(&'a mut File);

impl Write for Checkpointed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        before_the_end(|| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Destination {
    /// Calls `write` with the file itself, and with the member that is not yet compressed.
    fn with_writer<T>(&mut self, write: impl FnOnce(&mut dyn Write, &mut Packing) -> T) -> T {
        match &mut self.file {
            Some(file) if self.has_checkpoint => write(&mut Checkpointed(file), &mut self.packing),
            Some(file) => write(file, &mut self.packing),
            None => write(&mut io::stdout(), &mut self.packing),
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some((_, member)) = &mut self.packing else {
            return self.with_writer(|writer, _| writer.write(bytes));
        };
        member.extend_from_slice(bytes);
        if member.len() >= MEMBER {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with_writer(|writer, packing| {
            if let Some((compression, member)) = packing {
                compression.write(member, writer)?;
                member.clear();
            }
            writer.flush()
        })
    }
}
