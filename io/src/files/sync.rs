//! Makes new names survive a power cut. Only Unix can, or needs to.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

/// Syncs the folder that holds a name.
pub(crate) fn sync_folder_of(path: &Path) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    let Some(folder) = path.parent().filter(|_| cfg!(unix)) else { return Ok(()) };
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // A folder may be writable and not readable, and some file systems sync no folders.
        Err(cause) if matches!(cause.kind(), ErrorKind::PermissionDenied | ErrorKind::InvalidInput) => Ok(()),
        outcome => outcome,
    }
}

/// Creates a folder and its missing ancestors, and syncs the parent of each.
pub(crate) fn create_folder(folder: &Path) -> io::Result<()> {
    let folder = std::path::absolute(folder)?;
    // The folder itself counts even if it is there: whoever made it may not have synced its name.
    let missing = folder.ancestors().skip(1).take_while(|ancestor| !ancestor.exists()).count();
    std::fs::create_dir_all(&folder)?;
    for made in folder.ancestors().take(1 + missing) {
        sync_folder_of(&made.canonicalize()?)?;
    }
    Ok(())
}
