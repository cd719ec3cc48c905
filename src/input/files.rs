//! From the paths that were given to the files that are read.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::text::Role;
use super::{Format, Input};
use crate::files::{Compression, descriptor_of, inner_ending, is_regular};
use crate::{Error, Result};

/// One file of the input.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Listed {
    path: OsString,
    pub role: Role,
    pub is_pipe: bool,
    pub graphalytics: Option<Properties>,
}

/// What a Graphalytics graph's `.properties` file says of its edges.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Properties {
    pub directed: Option<bool>,
    pub edges: Option<u64>,
}

impl Listed {
    fn new(path: &Path, role: Role) -> Self {
        Self { path: path.into(), role, is_pipe: !is_regular(path), graphalytics: None }
    }

    pub fn path(&self) -> &Path {
        self.path.as_ref()
    }

    pub fn name(&self) -> String {
        name_of(self.path())
    }

    /// The format that has been asked for, which does not hold for a list of vertices.
    pub fn asked_format(&self, input: &Input) -> Option<Format> {
        if self.role == Role::Edges { input.format } else { None }
    }
}

pub(super) fn open(path: &Path) -> Result<Box<dyn Read>> {
    if is_stdin(path) {
        return Ok(Box::new(std::io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| Error::reading(path.display(), &cause))?))
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-") || descriptor_of(path) == Some(0)
}

pub(crate) fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

pub(super) fn list(input: &Input) -> Result<Vec<Listed>> {
    if input.paths.iter().chain(&input.vertex_file).filter(|path| is_stdin(path)).count() > 1 {
        return Err(Error::input("standard input can be read only once; give - for one file at most"));
    }
    let mut paths = Vec::new();
    for path in &input.paths {
        expand(path, &mut paths)?;
    }
    let mut files: Vec<Listed> = paths.iter().map(|path| Listed::new(path, Role::Edges)).collect();
    if matches!(input.format, None | Some(Format::Graphalytics)) {
        files = with_graphalytics(files)?;
    }
    paths.clear();
    if let Some(path) = &input.vertex_file {
        expand(path, &mut paths)?;
    }
    files.extend(paths.iter().map(|path| Listed::new(path, Role::Vertices)));
    Ok(files)
}

fn expand(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    let unreadable = |cause| Error::reading(path.display(), &cause);
    // Only process 0 need have a descriptor open.
    if is_stdin(path) || descriptor_of(path).is_some() || !path.metadata().map_err(unreadable)?.is_dir() {
        files.push(path.into());
        return Ok(());
    }
    let entries =
        path.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>).map_err(unreadable)?;
    // Spark and Hadoop put _SUCCESS and .crc files beside the parts.
    let visible =
        entries.iter().filter(|entry| !matches!(entry.file_name().as_encoded_bytes(), [b'.' | b'_', ..]));
    let mut parts: Vec<PathBuf> = visible.map(|entry| entry.path()).collect();
    // KONECT and Graphalytics put descriptions and published answers beside the graph.
    let is_konect = |part: &PathBuf| Format::by_name(part) == Some(Format::Konect);
    let is_edge_file = |part: &PathBuf| inner_ending(part) == "e" && beside(part, "v").is_some();
    let has =
        |prefix: &[u8]| entries.iter().any(|entry| entry.file_name().as_encoded_bytes().starts_with(prefix));
    if parts.iter().any(is_edge_file) {
        parts.retain(is_edge_file);
    } else if parts.iter().any(is_konect) && (has(b"meta.") || has(b"README.")) {
        parts.retain(is_konect);
    }
    if parts.is_empty() {
        return Err(Error::input(format!(
            "{}: the folder has no part files; check the path",
            path.display()
        )));
    }
    parts.sort();
    for part in &parts {
        expand(part, files)?;
    }
    Ok(())
}

/// The file of the same name with another ending, compressed or not.
fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    let inner = Compression::split_name(path).1;
    let candidates =
        ["", ".gz", ".zst", ".xz", ".bz2"].map(|packed| inner.with_extension(format!("{ending}{packed}")));
    candidates.into_iter().find(|candidate| candidate.is_file())
}

/// Any of a Graphalytics graph's three files stands for all of them.
fn with_graphalytics(given: Vec<Listed>) -> Result<Vec<Listed>> {
    let mut files: Vec<Listed> = Vec::new();
    for file in given {
        let is_part = ["e", "v", "properties"].contains(&inner_ending(file.path()).as_str());
        if !is_part {
            files.push(file);
            continue;
        }
        let [edges, vertices, properties] =
            ["e", "v", "properties"].map(|ending| beside(file.path(), ending));
        match edges {
            Some(edges) if vertices.is_some() || properties.is_some() => {
                if files.iter().any(|known| known.path() == edges) {
                    continue;
                }
                let graphalytics =
                    Some(properties.as_deref().map(read_properties).transpose()?.unwrap_or_default());
                files.push(Listed { graphalytics, ..Listed::new(&edges, Role::Edges) });
                if let Some(vertices) = vertices {
                    files.push(Listed::new(&vertices, Role::Vertices));
                }
            }
            _ => files.push(file),
        }
    }
    Ok(files)
}

fn read_properties(path: &Path) -> Result<Properties> {
    let mut bytes = Vec::new();
    let read = super::decode::open_bytes(path)?.0.take(1 << 20).read_to_end(&mut bytes);
    read.map_err(|cause| Error::reading(path.display(), &cause))?;
    let mut properties = Properties::default();
    for (line, number) in String::from_utf8_lossy(&bytes).lines().zip(1..) {
        if line.starts_with('#') {
            continue;
        }
        let Some((key, value)) = line.split_once(['=', ':']) else { continue };
        let value = value.trim().to_lowercase();
        if key.trim_end().ends_with(".directed") {
            let unclear =
                |_| Error::at_line(path.display(), number, "the direction is unclear; write true or false");
            properties.directed = Some(value.parse().map_err(unclear)?);
        } else if key.trim_end().ends_with(".meta.edges") {
            properties.edges = value.parse().ok();
        }
    }
    Ok(properties)
}
