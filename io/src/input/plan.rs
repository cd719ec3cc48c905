//! Looks at each file once, and decides how the workers will share it.

use std::fs::File;
use std::io::Read;

use serde::{Deserialize, Serialize};

use super::decode::marked_encoding;
use super::files::list;
use super::parts::find_models;
use super::{Fault, Format, Input, Listed, Opening, archives, documents, formats, text};
use crate::files::{Compression, ScratchFolder};
use crate::{Error, Mesh, Result, from_leader};

/// How much of a file is read to work out its grammar.
const HEAD: u64 = 1 << 18;

/// One file of the input, and the way to read it.
pub(super) struct Source {
    /// Its place among the files.
    pub index: usize,
    pub file: Listed,
    pub access: Access,
    /// The bytes in the file, or 0 for a pipe.
    pub size: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Access {
    /// Plain UTF-8 whose lines stand alone: each worker reads its own range of the body's bytes.
    Ranges(Box<Opening>),
    /// A binary file, of which each worker reads its own parts.
    Parts(Format),
    /// It must be decoded from its start, by any one worker.
    Stream,
    /// It can be read only once, and only by process 0.
    Pipe,
}

/// One of several parts of a binary file, counted from 0.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub index: usize,
    pub of: usize,
}

impl Source {
    /// A rough length of its text.
    pub fn text_size(&self) -> u64 {
        match &self.access {
            Access::Ranges(_) => self.size,
            Access::Parts(_) | Access::Stream => self.size.saturating_mul(4),
            Access::Pipe => 1 << 27,
        }
    }
}

/// The input's files, the same on every worker. Archives are `unpacked` on the leader. Takes two supersteps.
pub(super) fn plan(mesh: &mut Mesh, input: &Input, unpacked: &mut Vec<ScratchFolder>) -> Result<Vec<Source>> {
    let listing = mesh.is_leader().then(|| {
        let mut files = list(input, Some(unpacked))?;
        find_models(&mut files, input);
        Ok::<_, Error>(files)
    });
    let files = from_leader(mesh, listing)?;
    let me = mesh.me().0 as usize;
    let workers = mesh.workers().len();
    // The leader's files are dealt round the mesh, so file `index` is inspected by worker `index % workers`.
    let own: Vec<_> = files.iter().skip(me).step_by(workers).map(|file| inspect(file, input)).collect();
    let all = mesh.all_gather(own);
    let source = |(index, file): (usize, Listed)| {
        let (access, size) = all[index % workers][index / workers].clone()?;
        Ok(Source { index, file, access, size })
    };
    files.into_iter().enumerate().map(source).collect()
}

pub(super) fn inspect(file: &Listed, input: &Input) -> Result<(Access, u64)> {
    if file.is_pipe {
        return Ok((Access::Pipe, 0));
    }
    let (head, size) = read_head(file).map_err(|cause| Error::reading(file.name(), &cause))?;
    let (encoding, mark) = marked_encoding(&head).unwrap_or((encoding_rs::UTF_8, 0));
    // Files under /proc and the like report no size.
    if Compression::of(&head).is_some() || archives::is_archive(&head) || size < head.len() as u64 {
        return Ok((Access::Stream, size));
    }
    if let Some(format) = Format::binary(file.asked_format(input), &head) {
        return Ok((Access::Parts(format), size));
    }
    let is_whole = (head.len() as u64) < HEAD;
    // A window takes its lines in their order.
    if input.encoding.unwrap_or(encoding) != encoding_rs::UTF_8 || input.timed.is_some() {
        return Ok((Access::Stream, size));
    }
    let end = if is_whole { head.len() } else { text::end_of_last_line(&head).max(mark) };
    let Ok(lines) = std::str::from_utf8(&head[mark..end]) else { return Ok((Access::Stream, size)) };
    if documents::detect(&String::from_utf8_lossy(&head[mark..]), is_whole, file, input).is_some() {
        return Ok((Access::Stream, size));
    }
    let at_line = |fault: Fault| fault.at(file.name(), lines.as_bytes(), 1);
    let access = match formats::open(lines, is_whole, file, input).map_err(at_line)? {
        Some(found) if found.grammar.has_independent_lines() => {
            Access::Ranges(Box::new(Opening { body: mark + found.body, ..found }))
        }
        _ => Access::Stream,
    };
    Ok((access, size))
}

/// A file's first bytes, and its size.
fn read_head(file: &Listed) -> std::io::Result<(Vec<u8>, u64)> {
    let mut head = Vec::new();
    let opened = File::open(file.path())?;
    (&opened).take(HEAD).read_to_end(&mut head)?;
    Ok((head, opened.metadata()?.len()))
}

impl Input {
    /// Every file that would be read.
    pub fn files(&self) -> Vec<std::path::PathBuf> {
        list(self, None).unwrap_or_default().iter().map(|file| file.path().to_owned()).collect()
    }

    /// Whether any file can be read only once.
    pub fn has_pipe(&self) -> bool {
        list(self, None).is_ok_and(|files| files.iter().any(|file| file.is_pipe))
    }

    /// The bytes in the files, and if that can be told from outside, the most memory that `scc` needs for them.
    pub fn footprint(&self) -> Result<(u64, Option<u64>)> {
        let mut bytes = 0;
        let mut most = Some(0);
        for file in list(self, None)? {
            let (access, size) = inspect(&file, self)?;
            bytes += size;
            most = match access {
                Access::Ranges(opening) => {
                    let for_vertices = opening.promise.declared().saturating_mul(128);
                    most.map(|most: u64| most.saturating_add(12 * size).saturating_add(for_vertices))
                }
                _ => None,
            };
        }
        Ok((bytes, most))
    }
}
