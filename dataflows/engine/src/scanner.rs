//! Sequential scans of a file of edges, and their count.

use std::io;

use crate::prelude::*;

/// The bound on the vertices: the top bit of an id serves as a mark.
pub const MOST_VERTICES: u64 = (1 << 31) - 1;

/// The least memory in which every algorithm on disk works.
pub const BYTES_PER_VERTEX: u64 = 31;

/// The edges in a block of 64 KB.
pub const BLOCK: usize = 8192;

/// Edges on disk, numbered from 0.
pub trait EdgeFile {
    /// The number of edges.
    fn edges(&self) -> u64;

    /// The `count` edges from `first` on.
    fn read(&self, first: u64, count: usize) -> io::Result<Vec<[u32; 2]>>;

    /// Overwrites the edges from `first` on.
    fn write(&self, first: u64, edges: &[[u32; 2]]) -> io::Result<()>;

    /// Keeps only the first `edges`.
    fn truncate(&mut self, edges: u64) -> io::Result<()>;
}

/// What one scan of the edges on disk cost, and what it left to do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scan {
    /// Blocks of 64 KB that were read.
    pub blocks_read: u64,
    /// Blocks of 64 KB that were written.
    pub blocks_written: u64,
    /// The vertices that are neither contracted into another nor rejected.
    pub vertices_left: u64,
    /// The edges in the file.
    pub edges_left: u64,
    /// For `1p` and `2p`: how often a node was given a new depth.
    #[serde(default)]
    pub nodes_moved: u64,
}

/// What a scan does to the file.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// The file stays as it is.
    Read,
    /// What is left in the blocks replaces the file: in place, since writing never overtakes reading.
    Rewrite,
}

/// A function that is told each scan's number from 1, the edges that it has read, and all that it will.
pub type Observer<'a> = &'a dyn Fn(usize, u64, u64);

/// Reads a file of edges from end to end, again and again.
pub struct Scanner<'a> {
    mesh: &'a mut Mesh,
    file: &'a mut dyn EdgeFile,
    observer: Observer<'a>,
    /// The scans so far.
    pub scans: Vec<Scan>,
}

impl<'a> Scanner<'a> {
    /// Makes a scanner that has made no scan.
    pub fn new(mesh: &'a mut Mesh, file: &'a mut dyn EdgeFile, observer: Observer<'a>) -> Self {
        Self { mesh, file, observer, scans: Vec::new() }
    }

    /// The number of edges in the file.
    pub fn edges(&self) -> u64 {
        self.file.edges()
    }

    /// As [`Mesh::phase`].
    pub fn phase(&mut self, name: &str) {
        self.mesh.phase(name);
    }

    /// Hands each block to `visit`. Takes one superstep.
    pub fn scan(&mut self, access: Access, visit: &mut dyn FnMut(&mut Vec<[u32; 2]>)) -> io::Result<()> {
        let (file, total) = (&*self.file, self.file.edges());
        // A stream cannot fail, so the first error of each kind is kept until it has ended.
        let (mut read, mut written) = (Ok(()), Ok(()));
        let blocks = (0..total).step_by(BLOCK).map_while(|first| {
            (self.observer)(self.scans.len() + 1, first, total);
            file.read(first, (total - first).min(BLOCK as u64) as usize)
                .map_err(|cause| read = Err(cause))
                .ok()
        });
        let (mut kept, mut end) = (Vec::new(), 0);
        self.mesh.stream(blocks, |mut block| {
            visit(&mut block);
            if access == Access::Rewrite && written.is_ok() {
                kept.append(&mut block);
                if kept.len() >= BLOCK {
                    written = file.write(end, &kept[..BLOCK]);
                    kept.drain(..BLOCK);
                    end += BLOCK as u64;
                }
            }
        });
        read.and(written)?;
        if access == Access::Rewrite {
            self.file.write(end, &kept)?;
            end += kept.len() as u64;
            self.file.truncate(end)?;
        }
        let [blocks_read, blocks_written] = [total, end].map(|edges| edges.div_ceil(BLOCK as u64));
        self.scans.push(Scan { blocks_read, blocks_written, edges_left: self.edges(), ..Scan::default() });
        Ok(())
    }

    /// Records the nodes that the last scan moved, and starts their count afresh.
    pub fn moved(&mut self, count: &mut u64) {
        self.scans.last_mut().expect("a scan").nodes_moved = std::mem::take(count);
    }

    /// Records the vertices that the last scan left.
    pub fn left(&mut self, vertices: usize) {
        self.scans.last_mut().expect("a scan").vertices_left = vertices as u64;
    }
}
