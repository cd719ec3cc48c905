//! Which files of a folder hold the graph.

use std::path::{Path, PathBuf};

use super::Format;
use super::files::beside;
use crate::files::{Compression, inner_ending};
use crate::{Error, Result};

/// Deeper than any table's partitions, and a bound for links that lead in a circle.
const DEEPEST: usize = 32;

pub(super) struct Part {
    pub path: PathBuf,
    /// From the folders above it that are named `column=value`.
    pub constants: Vec<(String, String)>,
}

fn name_in(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Every part under a folder, in order of their names.
pub(super) fn parts_of(folder: &Path) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    walk(folder, &[], 0, &mut parts)?;
    if parts.is_empty() {
        let cause = "the folder has no part files";
        return Err(Error::input(cause).mend("check the path").in_file(folder.display()));
    }
    Ok(parts)
}

fn walk(folder: &Path, constants: &[(String, String)], depth: usize, parts: &mut Vec<Part>) -> Result<()> {
    let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = entries.map_err(|cause| Error::reading(folder.display(), &cause))?;
    entries.sort();
    check(folder, depth).map_err(|error| error.in_file(folder.display()))?;
    for path in graph_files(entries) {
        if !path.is_dir() {
            parts.push(Part { path, constants: constants.to_vec() });
            continue;
        }
        let name = name_in(&path);
        let constant = name.split_once('=').map(|(column, value)| (unescaped(column), unescaped(value)));
        walk(&path, &[constants, constant.as_slice()].concat(), depth + 1, parts)?;
    }
    Ok(())
}

/// Refuses a folder whose files are not simply the parts of a table.
fn check(folder: &Path, depth: usize) -> Result<()> {
    // Only the log of such a table says which of its files count.
    let logged = |kind: &str| {
        let cause = format!("this is {kind} table, whose folder also holds rows that were deleted");
        Err(Error::input(cause).mend("export it to plain Parquet"))
    };
    let mut metadata = folder.join("metadata").read_dir().into_iter().flatten().flatten();
    if folder.join("_delta_log").is_dir() {
        logged("a Delta Lake")
    } else if folder.join(".hoodie").is_dir() {
        logged("a Hudi")
    } else if metadata.any(|entry| name_in(&entry.path()).ends_with(".metadata.json")) {
        logged("an Iceberg")
    } else if folder.join("[Content_Types].xml").exists() || folder.join("META-INF/manifest.xml").exists() {
        Err(Error::input("this is a spreadsheet's workbook").mend("save the sheet as CSV"))
    } else if depth > DEEPEST {
        Err(Error::input("its folders are nested too deep").mend("check for a link that leads in a circle"))
    } else {
        Ok(())
    }
}

fn graph_files(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let has_konect_notes =
        paths.iter().any(|path| ["meta.", "README."].iter().any(|start| name_in(path).starts_with(start)));
    // Spark and Hadoop put _SUCCESS and .crc files beside the parts, and people put descriptions there.
    paths.retain(|path| {
        let name = name_in(path).to_lowercase();
        let is_hidden = name.starts_with('.') || name.starts_with('_') && !name.contains('=');
        let starts = ["readme", "license", "licence", "copying", "thumbs.db", "desktop.ini", "manifest"];
        let is_description = starts.iter().any(|start| name.starts_with(start))
            || ["md", "crc", "md5", "sha256", "pdf"].contains(&inner_ending(path).as_str());
        !is_hidden && !is_description
    });
    // KONECT, Graphalytics and SuiteSparse put descriptions, answers and coordinates beside the graph.
    let is_konect = |path: &PathBuf| Format::by_name(path) == Some(Format::Konect);
    let is_edge_file = |path: &PathBuf| inner_ending(path) == "e" && beside(path, "v").is_some();
    let stem = |path: &PathBuf| name_in(&Compression::split_name(path).1.with_extension(""));
    let is_beside_matrix = |matrix: &PathBuf| {
        inner_ending(matrix) == "mtx"
            && paths.iter().all(|path| path == matrix || stem(path).starts_with(&(stem(matrix) + "_")))
    };
    if let Some(matrix) = paths.iter().take(64).find(|path| is_beside_matrix(path)) {
        return vec![matrix.clone()];
    } else if paths.iter().any(is_edge_file) {
        paths.retain(is_edge_file);
    } else if paths.iter().any(is_konect) && has_konect_notes {
        paths.retain(is_konect);
    }
    paths
}

/// Hive writes `%3A` for a colon, and has a word of its own for a missing value.
fn unescaped(text: &str) -> String {
    if text == "__HIVE_DEFAULT_PARTITION__" {
        return String::new();
    }
    let mut bytes = Vec::new();
    let mut at = 0;
    while let Some(&byte) = text.as_bytes().get(at) {
        let digits = if byte == b'%' { text.get(at + 1..at + 3) } else { None };
        let code = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(code.unwrap_or(byte));
        at += if code.is_some() { 3 } else { 1 };
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned())
}
