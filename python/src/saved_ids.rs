//! The type of a live result's ids, in a file of its state folder. The library and the command pass over that file.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};
use tidegraph::{Error, Result};

use crate::ids::IdType;

const NAME: &str = "python.json";
/// The library removes leftovers whose names begin like this.
const UNFINISHED: &str = ".tidegraph-python";
const VERSION: u64 = 1;

/// A state that the command or an earlier release made has no such file, and its ids go by their content.
pub fn read(folder: &Path) -> Result<IdType> {
    let path = folder.join(NAME);
    let bytes = match fs::read(&path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(IdType::ByContent),
        outcome => outcome.map_err(|cause| Error::reading(path.display(), &cause))?,
    };
    let saved: Value = serde_json::from_slice(&bytes).unwrap_or_default();
    let error = match (saved["version"].as_u64(), saved["ids"].as_str()) {
        (Some(VERSION), Some(name)) => return Ok(IdType::named(name)),
        (Some(version), _) if version > VERSION => {
            Error::input("a later release wrote it").mend("upgrade tidegraph")
        }
        _ => Error::input("it is damaged").mend("remove it, and ids are integers if they all are"),
    };
    Err(error.in_file(path.display()))
}

/// Returns once it would survive a crash. The caller holds the folder's lock.
pub fn write(folder: &Path, ids: &IdType) -> Result<()> {
    let (path, unfinished) = (folder.join(NAME), folder.join(UNFINISHED));
    let replace = || -> io::Result<()> {
        let mut file = File::create(&unfinished)?;
        writeln!(file, "{}", json!({ "version": VERSION, "ids": ids.name() }))?;
        file.sync_all()?;
        fs::rename(&unfinished, &path)?;
        // Windows opens no folder as a file.
        if cfg!(unix) {
            File::open(folder)?.sync_all()?;
        }
        Ok(())
    };
    replace().map_err(|cause| Error::other(format!("cannot write it ({cause})")).in_file(path.display()))
}
