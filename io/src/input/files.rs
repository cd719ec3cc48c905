//! From the paths that were given to the files that are read.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::decode::open_bytes;
use super::folders::{Part, parts_of};
use super::parts::Model;
use super::{Format, Input, Role, archives};
use crate::files::{Bytes, Compression, ScratchFolder, descriptor_of, inner_ending, is_regular};
use crate::{Error, Phrase, Result, phrase};

/// One file of the input.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Listed {
    path: OsString,
    pub role: Role,
    pub is_pipe: bool,
    pub graphalytics: Option<Properties>,
    /// If it was unpacked, the archive's name and its own there.
    shown_as: Option<String>,
    /// Which of the given folders it is a part of.
    pub folder: Option<usize>,
    /// From the folders above it that are named `column=value`.
    pub constants: Vec<(String, String)>,
    /// The part that it is read like, and whether its name is like those of most parts.
    pub model: Option<Arc<Model>>,
    pub is_sibling: bool,
    /// Whether other parts show that its first row is a header.
    pub has_header: bool,
    /// The first file of a folder or an archive has what users should know of that.
    pub notes: Vec<Phrase>,
}

/// What a Graphalytics graph's `.properties` file says of its edges.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Properties {
    pub directed: Option<bool>,
    pub edges: Option<u64>,
}

impl Listed {
    fn new(path: &Path, role: Role) -> Self {
        Self { path: path.into(), role, is_pipe: !is_regular(path), ..Self::default() }
    }

    pub fn path(&self) -> &Path {
        self.path.as_ref()
    }

    pub fn name(&self) -> String {
        self.shown_as.clone().unwrap_or_else(|| name_of(self.path()))
    }

    /// The format that has been asked for, which does not hold for a list of vertices.
    pub fn asked_format(&self, input: &Input) -> Option<Format> {
        if self.role == Role::Edges { input.format } else { None }
    }
}

pub(super) fn open(path: &Path) -> Result<Bytes> {
    if is_stdin(path) {
        return Ok(Box::new(std::io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| Error::reading(path.display(), &cause))?))
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-") || descriptor_of(path) == Some(0)
}

pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

/// The input's files. With `unpacked`, an archive stands for its members, whose folders are added there.
pub(super) fn list(input: &Input, mut unpacked: Option<&mut Vec<ScratchFolder>>) -> Result<Vec<Listed>> {
    if input.paths.iter().chain(&input.vertex_file).filter(|path| is_stdin(path)).count() > 1 {
        return Err(Error::input("standard input can be read only once").mend("give - for one file at most"));
    }
    let edges = input.paths.iter().map(|path| (path, Role::Edges));
    let vertices = input.vertex_file.iter().map(|path| (path, Role::Vertices));
    let mut files = Vec::new();
    for (index, (path, role)) in edges.chain(vertices).enumerate() {
        let has_graphalytics =
            role == Role::Edges && matches!(input.format, None | Some(Format::Graphalytics));
        let first = files.len();
        let mut notes = Vec::new();
        let archive = if unpacked.is_some() { unpack(path, &mut notes)? } else { None };
        let root = archive.as_ref().map_or(&**path, ScratchFolder::path);
        for file in expand(root, path, role, index, &mut notes)? {
            if has_graphalytics { add_with_graphalytics(file, &mut files)? } else { files.push(file) }
        }
        if let Some(file) = files.get_mut(first) {
            file.notes = notes.into_iter().map(|note| phrase![name_of(path), ": ", note]).collect();
        }
        if let Some((archive, unpacked)) = archive.zip(unpacked.as_mut()) {
            for file in &mut files[first..] {
                file.shown_as =
                    file.path().strip_prefix(archive.path()).ok().map(|member| name_of(&path.join(member)));
                // Only this process has the copy.
                file.is_pipe = true;
            }
            unpacked.push(archive);
        }
    }
    Ok(files)
}

fn unpack(path: &Path, notes: &mut Vec<Phrase>) -> Result<Option<ScratchFolder>> {
    // A file that cannot be opened is reported when it is read.
    let opened = is_regular(path).then(|| open_bytes(path).ok()).flatten();
    let archive = opened.filter(|(_, head)| archives::is_archive(head));
    archive.map(|(bytes, head)| archives::unpack(bytes, &head, path, notes)).transpose()
}

fn expand(
    path: &Path,
    shown_as: &Path,
    role: Role,
    index: usize,
    notes: &mut Vec<Phrase>,
) -> Result<Vec<Listed>> {
    let unreadable = |cause| Error::reading(path.display(), &cause);
    // Only process 0 need have a descriptor open.
    if is_stdin(path) || descriptor_of(path).is_some() || !path.metadata().map_err(unreadable)?.is_dir() {
        return Ok(vec![Listed::new(path, role)]);
    }
    let listed =
        |Part { path, constants }| Listed { folder: Some(index), constants, ..Listed::new(&path, role) };
    Ok(parts_of(path, shown_as, notes)?.into_iter().map(listed).collect())
}

/// The file of the same name with another ending, compressed or not.
pub(super) fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    let inner = Compression::split_name(path).1;
    let candidates =
        ["", ".gz", ".zst", ".xz", ".bz2"].map(|packed| inner.with_extension(format!("{ending}{packed}")));
    candidates.into_iter().find(|candidate| candidate.is_file())
}

/// Any of a Graphalytics graph's three files stands for all of them.
fn add_with_graphalytics(file: Listed, files: &mut Vec<Listed>) -> Result<()> {
    let is_part = ["e", "v", "properties"].contains(&inner_ending(file.path()).as_str());
    match ["e", "v", "properties"].map(|ending| is_part.then(|| beside(file.path(), ending)).flatten()) {
        [Some(edges), ..] if files.iter().any(|known| known.path() == edges) => {}
        [Some(edges), vertices, properties] if vertices.is_some() || properties.is_some() => {
            let graphalytics =
                Some(properties.as_deref().map(read_properties).transpose()?.unwrap_or_default());
            files.push(Listed { graphalytics, ..Listed::new(&edges, Role::Edges) });
            files.extend(vertices.map(|vertices| Listed::new(&vertices, Role::Vertices)));
        }
        _ => files.push(file),
    }
    Ok(())
}

fn read_properties(path: &Path) -> Result<Properties> {
    let mut bytes = Vec::new();
    let read = open_bytes(path)?.0.take(1 << 20).read_to_end(&mut bytes);
    read.map_err(|cause| Error::reading(path.display(), &cause))?;
    let mut properties = Properties::default();
    for (line, number) in String::from_utf8_lossy(&bytes).lines().zip(1..) {
        if line.starts_with('#') {
            continue;
        }
        let Some((key, value)) = line.split_once(['=', ':']) else { continue };
        let value = value.trim().to_lowercase();
        if key.trim_end().ends_with(".directed") {
            let unclear = Error::input("the direction is unclear").mend("write true or false");
            properties.directed = Some(value.parse().map_err(|_| unclear.at_line(path.display(), number))?);
        } else if key.trim_end().ends_with(".meta.edges") {
            properties.edges = value.parse().ok();
        }
    }
    Ok(properties)
}
