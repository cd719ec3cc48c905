//! Looks at each file once, and decides how the workers will share it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::pregel::Mesh;

use super::Input;
use super::decode::{Compression, marked_encoding};
use super::text::{self, Dialect, Hints, Role};
use crate::{Error, Result};

/// How much of a file is read to work out its dialect.
const HEAD: u64 = 1 << 18;

/// One file of the input.
pub(super) struct Source {
    pub path: PathBuf,
    pub role: Role,
    pub access: Access,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Access {
    /// Plain UTF-8: each worker reads its own range of these bytes.
    Ranges { body: std::ops::Range<u64>, dialect: Dialect, notes: Vec<String> },
    /// It must be decoded from its start, by any one worker.
    Stream { size: u64 },
    /// It can be read only once, and only by process 0.
    Pipe,
}

impl Source {
    pub fn name(&self) -> String {
        name_of(&self.path)
    }

    /// A rough length of its text.
    pub fn size(&self) -> u64 {
        match &self.access {
            Access::Ranges { body, .. } => body.end,
            Access::Stream { size } => size.saturating_mul(4),
            Access::Pipe => 1 << 27,
        }
    }
}

pub(super) fn open(path: &Path) -> Result<Box<dyn Read>> {
    if is_stdin(path) {
        return Ok(Box::new(std::io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| Error::reading(path.display(), &cause))?))
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn name_of(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// The input's files, the same on every worker. Takes two supersteps.
pub(super) fn plan(mesh: &mut Mesh, input: &Input, hints: &Hints) -> Result<Vec<Source>> {
    let listing = mesh.is_leader().then(|| list(input));
    let files = mesh.all_reduce(listing, Option::or).expect("the leader's listing")?;
    let (me, workers) = (mesh.me().0 as usize, mesh.workers().len());
    let inspect = |(path, role, is_pipe): &Listed| match is_pipe {
        true => Ok(Access::Pipe),
        false => inspect(Path::new(path), *role, input, hints),
    };
    let own: Vec<Result<Access>> = files.iter().skip(me).step_by(workers).map(inspect).collect();
    let all = mesh.all_gather(own);
    let source = |(at, (path, role, _)): (usize, Listed)| {
        Ok(Source { path: path.into(), role, access: all[at % workers][at / workers].clone()? })
    };
    files.into_iter().enumerate().map(source).collect()
}

/// A path, what it holds, and whether it is a pipe.
type Listed = (std::ffi::OsString, Role, bool);

fn list(input: &Input) -> Result<Vec<Listed>> {
    let given = input
        .paths
        .iter()
        .map(|path| (path, Role::Edges))
        .chain(input.vertex_file.iter().map(|path| (path, Role::Vertices)));
    if given.clone().filter(|(path, _)| is_stdin(path)).count() > 1 {
        return Err(Error::input("standard input can be read only once; give - for one file at most"));
    }
    let mut files = Vec::new();
    for (path, role) in given {
        list_path(path, role, &mut files).map_err(|cause| Error::reading(path.display(), &cause))??;
    }
    Ok(files)
}

fn list_path(path: &Path, role: Role, files: &mut Vec<Listed>) -> std::io::Result<Result<()>> {
    if is_stdin(path) || !path.metadata()?.is_dir() {
        files.push((path.into(), role, is_stdin(path) || !path.is_file()));
        return Ok(Ok(()));
    }
    let mut parts = Vec::new();
    for entry in path.read_dir()? {
        let entry = entry?;
        // Spark and Hadoop put _SUCCESS and .crc files beside the parts.
        if !matches!(entry.file_name().as_encoded_bytes(), [b'.' | b'_', ..]) {
            parts.push(entry.path());
        }
    }
    if parts.is_empty() {
        return Ok(Err(Error::input(format!(
            "{}: the folder has no part files; check the path",
            path.display()
        ))));
    }
    parts.sort();
    for part in parts {
        if let Err(error) = list_path(&part, role, files)? {
            return Ok(Err(error));
        }
    }
    Ok(Ok(()))
}

fn inspect(path: &Path, role: Role, input: &Input, hints: &Hints) -> Result<Access> {
    let mut head = Vec::new();
    let size = File::open(path)
        .and_then(|file| (&file).take(HEAD).read_to_end(&mut head).and_then(|_| file.metadata()))
        .map_err(|cause| Error::reading(path.display(), &cause))?
        .len();
    let (encoding, mark) = marked_encoding(&head).unwrap_or((encoding_rs::UTF_8, 0));
    let whole = (head.len() as u64) < HEAD;
    let lines = &head[mark..if whole { head.len() } else { text::end_of_last_line(&head).max(mark) }];
    let is_plain =
        Compression::of(&head).is_none() && input.encoding.unwrap_or(encoding) == encoding_rs::UTF_8;
    // Files under /proc and the like report no size.
    let (true, Ok(lines)) = (is_plain && size >= head.len() as u64, std::str::from_utf8(lines)) else {
        return Ok(Access::Stream { size });
    };
    let at_line = |fault: text::Fault| fault.at(path.display(), lines.as_bytes(), 1);
    Ok(match text::sniff(lines, role, hints).map_err(at_line)? {
        Some(found) => Access::Ranges {
            body: (mark + found.body) as u64..size,
            dialect: found.dialect,
            notes: found.notes,
        },
        None => Access::Stream { size },
    })
}
