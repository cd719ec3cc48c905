//! zip and tar. An archive is unpacked into a temporary folder, and read as that folder is.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use zip::result::ZipError;

use super::files::name_of;
use super::folders::is_skipped;
use crate::files::{Bytes, ScratchFolder, is_regular};
use crate::{Error, Phrase, Result, excerpt};

const MOST_MEMBERS: usize = 100_000;
/// An archive may unpack to so many bytes, and so many more for each of its own. Graphs pack to about a tenth.
const FREE_BYTES: u64 = 1 << 30;
const BYTES_PER_BYTE: u64 = 200;
/// The same for a pipe, whose size is not known.
const MOST_PIPED: u64 = 64 << 30;
/// The bytes of long names, pax records and padding before a member of a tar, which are held in memory.
const LONGEST_RECORDS: u64 = 16 << 20;
const LONGEST_NAME: usize = 4096;
/// How many links in a row are followed.
const MOST_HOPS: usize = 32;

/// How many of a file's first bytes show whether it is an archive.
pub(super) const SIGNATURE: usize = 265;

pub(super) fn is_archive(head: &[u8]) -> bool {
    is_zip(head) || head.get(257..262) == Some(b"ustar") && head.contains(&0)
}

fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// Unpacks the archive at `path`, whose `bytes` begin with `head`. Adds what users should know to `notes`.
pub(super) fn unpack(
    bytes: Bytes,
    head: &[u8],
    path: &Path,
    notes: &mut Vec<Phrase>,
) -> Result<ScratchFolder> {
    let name = name_of(path);
    let no_room = |cause| Error::writing(format!("a temporary copy of {name}"), &cause);
    let folder = ScratchFolder::new().map_err(no_room)?;
    let size = path.metadata().ok().filter(|_| is_regular(path)).map(|file| file.len());
    let limit = size.map_or(MOST_PIPED, |size| FREE_BYTES + BYTES_PER_BYTE * size);
    let mut unpacking =
        Unpacking { folder: folder.path(), limit, total: 0, links: BTreeMap::new(), replaced: None };
    let unpacked =
        if is_zip(head) { unpacking.zip(bytes).map_err(zip_refusal) } else { unpacking.tar(bytes) };
    unpacked.and_then(|()| unpacking.follow_links()).map_err(|cause| match cause.downcast::<Error>() {
        Ok(refusal) => refusal.in_file(&name),
        Err(cause) if matches!(cause.kind(), io::ErrorKind::StorageFull | io::ErrorKind::FileTooLarge) => {
            no_room(cause)
        }
        Err(cause) => Error::reading(&name, &cause),
    })?;
    if let Some(member) = unpacking.replaced {
        notes.push(format!("of the members named {}, only the last is read", quoted(&member)).into());
    }
    Ok(folder)
}

fn refusal(cause: impl Into<Phrase>) -> io::Error {
    io::Error::other(Error::input(cause).mend("unpack it yourself, and give the folder"))
}

fn quoted(member: &Path) -> String {
    excerpt(&member.to_string_lossy())
}

fn check_count(members: usize) -> io::Result<()> {
    if members > MOST_MEMBERS {
        Err(refusal(format!("it has more than {MOST_MEMBERS} members")))
    } else {
        Ok(())
    }
}

/// A member's name, with only its plain parts, so that it stays inside the folder.
fn plain(name: &Path) -> io::Result<PathBuf> {
    if name.as_os_str().len() > LONGEST_NAME {
        return Err(refusal(format!("the name of a member is longer than {LONGEST_NAME} bytes")));
    }
    Ok(name.components().filter(|part| matches!(part, Component::Normal(_))).collect())
}

/// The member that a symbolic link points to, unless that lies outside.
fn pointed_to(link: &Path, target: &Path) -> Option<PathBuf> {
    let mut member = link.parent()?.to_owned();
    for part in target.components() {
        match part {
            Component::Normal(name) => member.push(name),
            Component::CurDir => {}
            Component::ParentDir if member.pop() => {}
            _ => return None,
        }
    }
    plain(&member).ok()
}

/// A tar, of which no more than `left` bytes may be read.
struct Metered<'a> {
    bytes: Bytes,
    left: &'a Cell<u64>,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        let too_long =
            || refusal(format!("its long names, pax records or padding pass {} MiB", LONGEST_RECORDS >> 20));
        self.left.set(self.left.get().checked_sub(length as u64).ok_or_else(too_long)?);
        Ok(length)
    }
}

struct Unpacking<'a> {
    folder: &'a Path,
    /// The bytes that it may unpack to, and those so far.
    limit: u64,
    total: u64,
    /// Each link and its target, if that is inside. None is made on disk, where it could lead a later member out.
    links: BTreeMap<PathBuf, Option<PathBuf>>,
    /// A member that a later one of its name replaced.
    replaced: Option<PathBuf>,
}

impl Unpacking<'_> {
    fn tar(&mut self, bytes: Bytes) -> io::Result<()> {
        let left = Cell::new(LONGEST_RECORDS);
        let mut archive = tar::Archive::new(Metered { bytes, left: &left });
        // This reads tars that were joined, and reaches the checksum at the very end of a compressed one.
        archive.set_ignore_zeros(true);
        for (entry, count) in archive.entries()?.zip(1..) {
            let mut entry = entry?;
            check_count(count)?;
            let (kind, size) = (entry.header().entry_type(), entry.size());
            let name = plain(&entry.path()?)?;
            let target = entry.link_name()?.unwrap_or_default();
            if kind.is_symlink() {
                self.links.insert(name.clone(), pointed_to(&name, &target));
            } else if kind.is_hard_link() {
                self.links.insert(name, Some(plain(&target)?));
            } else if (kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse())
                && !entry.path_bytes().ends_with(b"/")
            {
                self.count(size)?;
                left.set(u64::MAX);
                self.save(&mut entry, &name, size)?;
            }
            left.set(LONGEST_RECORDS);
        }
        // Only a last block of zeros shows that no member is lost.
        if LONGEST_RECORDS - left.get() < 512 { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
    }

    fn zip(&mut self, bytes: Bytes) -> io::Result<()> {
        let mut copy = tempfile::tempfile()?;
        let size = io::copy(&mut bytes.take(self.limit + 1), &mut copy)?;
        if size > self.limit {
            return self.count(size);
        }
        let mut archive = zip::ZipArchive::new(copy)?;
        check_count(archive.len())?;
        if archive.has_duplicate_names() {
            return Err(refusal("several of its members have one name"));
        }
        for index in 0..archive.len() {
            self.count(archive.by_index_data(index)?.size())?;
        }
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index)?;
            let name =
                plain(&entry.enclosed_name().ok_or_else(|| refusal("a name leads out of the archive"))?)?;
            let size = entry.size();
            if entry.is_symlink() {
                let target = io::read_to_string(entry.take(LONGEST_NAME as u64))?;
                self.links.insert(name.clone(), pointed_to(&name, target.as_ref()));
            } else if entry.is_file() {
                self.save(&mut entry, &name, size)?;
            }
        }
        Ok(())
    }

    /// Counts a member's bytes before any of them is written.
    fn count(&mut self, size: u64) -> io::Result<()> {
        self.total = self.total.saturating_add(size);
        if self.total > self.limit {
            return Err(refusal(format!("it unpacks to more than its limit of {} GiB", self.limit >> 30)));
        }
        Ok(())
    }

    /// Makes room for a member, and returns its path.
    fn place(&mut self, name: &Path) -> io::Result<PathBuf> {
        let path = self.folder.join(name);
        ScratchFolder::create_inside(&self.folder.join(name.parent().unwrap_or(name)))?;
        if fs::remove_file(&path).is_ok() && !is_skipped(name) {
            self.replaced = Some(name.to_owned());
        }
        Ok(path)
    }

    fn save(&mut self, member: &mut impl Read, name: &Path, size: u64) -> io::Result<()> {
        self.links.remove(name);
        if io::copy(&mut member.take(size + 1), &mut File::create(self.place(name)?)?)? != size {
            return Err(io::Error::other(format!("{} is not as long as its header says", quoted(name))));
        }
        Ok(())
    }

    /// Gives each link the contents of its target.
    fn follow_links(&mut self) -> io::Result<()> {
        let links = std::mem::take(&mut self.links);
        for link in links.keys().filter(|link| !is_skipped(link)) {
            let mut target = Some(link);
            for _ in 0..MOST_HOPS {
                target = target.and_then(|member| links.get(member).map_or(target, Option::as_ref));
            }
            let Some(file) = target.map(|member| self.folder.join(member)).filter(|file| file.is_file())
            else {
                return Err(refusal(format!("the link {} leads to no file in the archive", quoted(link))));
            };
            // tar stores a file that it was given twice as a link to itself.
            if target != Some(link) {
                self.count(file.metadata()?.len())?;
                fs::hard_link(file, self.place(link)?)?;
            }
        }
        Ok(())
    }
}

/// Tells a zip that is whole, and needs what tidegraph lacks, from one that is damaged.
fn zip_refusal(cause: io::Error) -> io::Error {
    let method = match cause.get_ref().and_then(|cause| cause.downcast_ref()) {
        Some(ZipError::CompressionMethodNotSupported(14)) => "LZMA".to_owned(),
        Some(ZipError::CompressionMethodNotSupported(95)) => "xz".to_owned(),
        Some(ZipError::CompressionMethodNotSupported(number)) => format!("method {number}"),
        Some(ZipError::UnsupportedArchive(why)) => return refusal(format!("it cannot be unpacked ({why})")),
        _ => return cause,
    };
    refusal(format!("it is packed with {method}, and in a zip tidegraph reads deflate, bzip2 and zstd"))
}
