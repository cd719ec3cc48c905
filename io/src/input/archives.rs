//! zip and tar. An archive is unpacked into a temporary folder, and read as that folder is.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path};

use crate::files::{Bytes, ScratchFolder};
use crate::{Error, Result};

/// How many of a file's first bytes show whether it is an archive.
pub(super) const SIGNATURE: usize = 265;

pub(super) fn is_archive(head: &[u8]) -> bool {
    is_zip(head) || head.get(257..262) == Some(b"ustar") && head.contains(&0)
}

fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// Unpacks an archive whose `bytes` begin with `head`. Links and the like are left out.
pub(super) fn unpack(mut bytes: Bytes, head: &[u8], name: &str) -> Result<ScratchFolder> {
    let no_room = |cause| Error::writing(format!("a temporary copy of {name}"), &cause);
    let folder = ScratchFolder::new().map_err(no_room)?;
    let mut unpack = || {
        if !is_zip(head) {
            for entry in tar::Archive::new(&mut bytes).entries()? {
                let mut entry = entry?;
                let path = entry.path()?.into_owned();
                if entry.header().entry_type().is_file()
                    && save(&mut entry, &path, folder.path())? < entry.size()
                {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
            }
            // A compressed stream has its checksum at the very end.
            return io::copy(&mut bytes, &mut io::sink()).map(drop);
        }
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut bytes, &mut copy)?;
        let mut archive = zip::ZipArchive::new(copy)?;
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index)?;
            let path =
                entry.enclosed_name().ok_or_else(|| io::Error::other("a name leads out of the archive"))?;
            if entry.is_file() {
                save(&mut entry, &path, folder.path())?;
            }
        }
        Ok(())
    };
    match unpack() {
        Ok(()) => Ok(folder),
        Err(cause) if matches!(cause.kind(), io::ErrorKind::StorageFull | io::ErrorKind::FileTooLarge) => {
            Err(no_room(cause))
        }
        Err(cause) => Err(Error::reading(name, &cause)),
    }
}

/// Saves a member, and returns its length. Only the plain parts of the name count, so that it stays inside the folder.
fn save(member: &mut impl Read, name: &Path, folder: &Path) -> io::Result<u64> {
    let mut path = folder.to_owned();
    path.extend(name.components().filter(|part| matches!(part, Component::Normal(_))));
    if path != folder
        && let Some(parent) = path.parent()
    {
        ScratchFolder::create_inside(parent)?;
    }
    io::copy(member, &mut File::create(path)?)
}
