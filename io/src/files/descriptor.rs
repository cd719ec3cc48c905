//! Names that stand for a descriptor that is open already, such as `/dev/stdout`, and the links that lead to them.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

fn spelled_number(path: &Path) -> Option<i32> {
    let own = format!("/proc/{}/fd", std::process::id());
    let (folder, name) = (path.parent()?.to_str()?, path.file_name()?.to_str()?);
    match (folder, name) {
        ("/dev", "stdin") => Some(0),
        ("/dev", "stdout") => Some(1),
        ("/dev", "stderr") => Some(2),
        ("/dev/fd" | "/proc/self/fd" | "/proc/thread-self/fd", _) => name.parse().ok(),
        _ if folder == own => name.parse().ok(),
        _ => None,
    }
}

/// Where a path's symbolic links lead, whether or not anything is there. It stops at the name of a descriptor.
pub(super) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name), None) = (path.parent(), path.file_name(), spelled_number(&path))
        else {
            return Ok(path);
        };
        let folder = folder.canonicalize()?;
        let real = folder.join(name);
        // The links under /proc lead to what a descriptor has open, which may have no name.
        match real.read_link() {
            Ok(target) if !folder.starts_with("/proc") => path = folder.join(target),
            _ => return Ok(real),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// The descriptor of this process that a path names.
pub fn descriptor_of(path: &Path) -> Option<i32> {
    spelled_number(&follow_links(path).ok()?).filter(|&number| cfg!(unix) && number >= 0)
}

/// Whether a path names a file of its own, which every process can open, read twice or replace.
pub fn is_regular(path: &Path) -> bool {
    path != Path::new("-") && path.is_file() && follow_links(path).is_ok_and(|real| is_own_name(&real))
}

/// Whether a path whose links have been followed is no name for any process's descriptor.
pub(super) fn is_own_name(real: &Path) -> bool {
    spelled_number(real).is_none() && !real.is_symlink()
}

/// A second handle that shares the descriptor's position, as opening its name would not.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(super) fn duplicate(number: i32) -> io::Result<File> {
    use std::os::fd::FromRawFd;
    // SAFETY: fcntl takes any number, and what it returns is an error or a new descriptor that nothing else owns.
    unsafe {
        match libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3) {
            -1 => Err(io::Error::last_os_error()),
            copy => Ok(File::from_raw_fd(copy)),
        }
    }
}

#[cfg(not(unix))]
pub(super) fn duplicate(_: i32) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}
