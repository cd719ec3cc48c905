//! Edges in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use tidegraph_engine::scanner::{BLOCK, EdgeFile};

use crate::{Error, Result, phrase};

const EDGE: usize = 8;

/// The file has no name, so it goes away however the process ends.
pub struct Spill {
    file: File,
    folder: String,
    edges: u64,
}

impl Spill {
    pub(crate) fn create(folder: &Path) -> Result<Self> {
        let file = tempfile::tempfile_in(folder).map_err(|cause| {
            let error = Error::input(format!("cannot make a temporary file there ({cause})"));
            error.mend("give ${temp_dir} a folder that you may write to").in_file(folder.display())
        })?;
        Ok(Self { file, folder: folder.display().to_string(), edges: 0 })
    }

    pub fn error(&self, cause: &io::Error) -> Error {
        let mend =
            phrase![format!("they take {EDGE} bytes each"), ", so make room or choose another ${temp_dir}"];
        Error::other(format!("cannot keep the edges there ({cause})")).mend(mend).in_file(&self.folder)
    }

    pub(super) fn append(&mut self, edges: &[[u32; 2]]) -> Result<()> {
        self.write(self.edges, edges).map_err(|cause| self.error(&cause))?;
        self.edges += edges.len() as u64;
        Ok(())
    }

    pub(super) fn renumber(&self, new: impl Fn(u32) -> u32) -> Result<()> {
        for first in (0..self.edges).step_by(BLOCK) {
            let count = (self.edges - first).min(BLOCK as u64) as usize;
            let mut block = self.read(first, count).map_err(|cause| self.error(&cause))?;
            for end in block.as_flattened_mut() {
                *end = new(*end);
            }
            self.write(first, &block).map_err(|cause| self.error(&cause))?;
        }
        Ok(())
    }

    fn at(&self, edge: u64) -> io::Result<&File> {
        (&self.file).seek(SeekFrom::Start(edge * EDGE as u64))?;
        Ok(&self.file)
    }
}

impl EdgeFile for Spill {
    fn edges(&self) -> u64 {
        self.edges
    }

    fn read(&self, first: u64, count: usize) -> io::Result<Vec<[u32; 2]>> {
        let mut bytes = vec![[[0; 4]; 2]; count];
        self.at(first)?.read_exact(bytes.as_flattened_mut().as_flattened_mut())?;
        Ok(bytes.iter().map(|edge| edge.map(u32::from_ne_bytes)).collect())
    }

    fn write(&self, first: u64, edges: &[[u32; 2]]) -> io::Result<()> {
        let bytes: Vec<[u8; 4]> = edges.as_flattened().iter().map(|end| end.to_ne_bytes()).collect();
        self.at(first)?.write_all(bytes.as_flattened())
    }

    fn truncate(&mut self, edges: u64) -> io::Result<()> {
        self.edges = edges;
        self.file.set_len(edges * EDGE as u64)
    }
}
