//! Which files of a folder hold the graph.

use std::path::{Path, PathBuf};

use super::Format;
use super::files::{beside, name_of};
use crate::files::{Compression, inner_ending};
use crate::{Error, Phrase, Result, counted, excerpt};

/// Deeper than any table's partitions, and a bound for links that lead in a circle.
const DEEPEST: usize = 32;

pub(super) struct Part {
    pub path: PathBuf,
    /// From the folders above it that are named `column=value`.
    pub constants: Vec<(String, String)>,
}

#[derive(Default)]
struct Found {
    parts: Vec<Part>,
    /// What was left out, and may be data.
    skipped: Vec<PathBuf>,
}

fn name_in(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Every part under a folder, in order of their names. What is skipped and may be data gets one of the `notes`.
pub(super) fn parts_of(folder: &Path, shown_as: &Path, notes: &mut Vec<Phrase>) -> Result<Vec<Part>> {
    let mut found = Found::default();
    walk(folder, &[], 0, &mut found).map_err(|error| error.renaming(folder, shown_as))?;
    let skipped = found.skipped.first().map(|first| {
        let name = excerpt(&first.strip_prefix(folder).unwrap_or(first).to_string_lossy());
        match found.skipped.len() as u64 - 1 {
            0 => format!("skipped {name} for its name"),
            more => format!("skipped {name} and {} for their names", counted(more, "other", "others")),
        }
    });
    let mend = "give what is part of the graph by its own path";
    if found.parts.is_empty() {
        let mend = skipped.map_or("check the path".to_owned(), |skipped| format!("{skipped}, so {mend}"));
        return Err(Error::input("the folder has no part files").mend(mend).in_file(name_of(shown_as)));
    }
    notes.extend(skipped.map(|skipped| format!("{skipped}; {mend}").into()));
    Ok(found.parts)
}

fn walk(folder: &Path, constants: &[(String, String)], depth: usize, found: &mut Found) -> Result<()> {
    let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = entries.map_err(|cause| Error::reading(folder.display(), &cause))?;
    entries.sort();
    check(folder, depth).map_err(|error| error.in_file(folder.display()))?;
    let kept = graph_files(entries.clone());
    entries.retain(|path| kept.binary_search(path).is_err() && may_be_data(path));
    found.skipped.extend(entries);
    for path in kept {
        if !path.is_dir() {
            found.parts.push(Part { path, constants: constants.to_vec() });
            continue;
        }
        let name = name_in(&path);
        let constant = name.split_once('=').map(|(column, value)| (unescaped(column), unescaped(value)));
        walk(&path, &[constants, constant.as_slice()].concat(), depth + 1, found)?;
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

/// Spark and Hadoop put `_SUCCESS` and `.crc` files beside the parts.
fn is_hidden(name: &str) -> bool {
    name.starts_with('.') || name.starts_with('_') && !name.contains('=')
}

/// Whether a file's name is that of a description or a checksum, such as `LICENSE-MIT`, and not `license_keys.csv`.
fn is_description(path: &Path) -> bool {
    let (name, ending) = (name_in(path), inner_ending(path));
    let word = name.split(|letter: char| !letter.is_ascii_alphanumeric()).next().unwrap_or_default();
    let is_alone = name.split('.').next() == Some(word);
    let is_table = Format::by_name(path).is_some() && ending != "txt" && ending != "json";
    let is_by_word = match word.to_lowercase().as_str() {
        "readme" => is_alone || !is_table,
        "license" | "licence" | "copying" => !is_table && (is_alone || word == word.to_uppercase()),
        "manifest" => is_alone,
        _ => ["thumbs.db", "desktop.ini"].contains(&name.to_lowercase().as_str()),
    };
    is_by_word || ["md", "crc", "md5", "sha256", "pdf"].contains(&ending.as_str())
}

/// Whether the file at this path within a folder is left out for its name, or for that of a folder above it.
pub(super) fn is_skipped(file: &Path) -> bool {
    is_description(file) || file.iter().any(|name| is_hidden(&name.to_string_lossy()))
}

fn may_be_data(path: &Path) -> bool {
    let name = name_in(path);
    if path.is_dir() {
        return !name.starts_with('.') && name != "__MACOSX";
    }
    let is_known =
        ["._", "README", "LICENSE", "LICENCE", "COPYING"].iter().any(|start| name.starts_with(start));
    !is_known && Format::by_name(path).is_some()
}

fn graph_files(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let has_konect_notes =
        paths.iter().any(|path| ["meta.", "README."].iter().any(|start| name_in(path).starts_with(start)));
    paths.retain(|path| !is_hidden(&name_in(path)) && (!is_description(path) || path.is_dir()));
    // KONECT, Graphalytics and SuiteSparse put descriptions, answers and coordinates beside the graph.
    let is_konect = |path: &PathBuf| Format::by_name(path) == Some(Format::Konect) && !path.is_dir();
    let is_edge_file = |path: &PathBuf| inner_ending(path) == "e" && beside(path, "v").is_some();
    let stem = |path: &PathBuf| name_in(&Compression::split_name(path).1.with_extension(""));
    let is_beside_matrix = |matrix: &PathBuf| {
        inner_ending(matrix) == "mtx"
            && !matrix.is_dir()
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
