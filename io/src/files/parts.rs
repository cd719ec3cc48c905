//! The parts of a sharded result: for `rows.csv`, `rows.part-00000.csv` and so on.

use std::path::{Path, PathBuf};

use super::Compression;
use super::descriptor::follow_links;
use crate::{Error, Result};

pub(super) fn part_path(whole: &Path, part: u32) -> PathBuf {
    let (compression, inner) = Compression::split_name(whole);
    let endings = inner.extension().into_iter().chain(compression.and(whole.extension()));
    let numbered =
        endings.fold(format!("part-{part:05}"), |all, ending| format!("{all}.{}", ending.display()));
    inner.with_extension(numbered)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// The parts that any run has left, with their numbers.
fn existing_parts(whole: &Path) -> Vec<(u32, PathBuf)> {
    let mut parts = Vec::new();
    for entry in folder_of(whole).read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        let text = name.to_string_lossy();
        if let Some((_, rest)) = text.rsplit_once(".part-")
            && let Some(Ok(number)) = rest.split('.').next().map(str::parse)
            && part_path(whole, number).file_name() == Some(&name)
        {
            parts.push((number, part_path(whole, number)));
        }
    }
    parts
}

/// Every file that a run in so many parts would write or remove.
pub fn touched_parts(whole: &Path, count: u32) -> Vec<PathBuf> {
    let stale = existing_parts(whole).into_iter().filter(|part| part.0 >= count).map(|part| part.1);
    (0..count).map(|part| part_path(whole, part)).chain(stale).collect()
}

/// An earlier run's parts, under hidden names until the new ones have theirs.
#[derive(Default)]
pub(crate) struct SetAside(Vec<(tempfile::TempPath, PathBuf)>);

impl SetAside {
    /// Hides an earlier run's parts. Processes that share a folder may do this at once: each part goes to the first.
    pub fn take(&mut self, whole: &Path, count: u32) -> Result<()> {
        for (number, part) in existing_parts(whole) {
            // A link among the new parts stays, and is written through.
            let part = if number < count { follow_links(&part).unwrap_or(part) } else { part };
            if !super::is_regular(&part) {
                continue;
            }
            let hidden = tempfile::Builder::new().prefix(".earlier-part-").tempfile_in(folder_of(&part));
            let moved =
                hidden.and_then(|hidden| std::fs::rename(&part, &hidden).map(|()| hidden.into_temp_path()));
            match moved {
                Ok(hidden) => self.0.push((hidden, part)),
                Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => {}
                Err(cause) => {
                    let error = Error::other(format!("cannot remove this part of an earlier run ({cause})"));
                    return Err(error.mend("remove it, or name another file").in_file(part.display()));
                }
            }
        }
        Ok(())
    }

    /// Gives the hidden parts their names back. Otherwise they are removed when this is dropped.
    pub fn restore(self) {
        for (hidden, part) in self.0 {
            if let Err(stranded) = hidden.persist(part) {
                // It stays under its hidden name, which is better than losing it.
                let _ = stranded.path.keep();
            }
        }
    }
}
