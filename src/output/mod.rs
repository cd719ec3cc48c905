//! From rows to bytes. Every worker formats its own rows, and one writes them in order.

mod destination;
mod format;
mod table;

use std::io::Write;
use std::path::PathBuf;

pub(crate) use destination::{Destination, remove_unfinished_files};
pub(crate) use format::{Format, RowWriter};
pub(crate) use table::{Cell, Rows, Table, cells_of};
use tidegraph_dataflows::pregel::{Mesh, WorkerIndex};

use crate::Result;
use crate::error::agree;

/// Bytes that are formatted before they are written or sent.
const CHUNK: usize = 1 << 18;
/// The same for a worker that must hold its rows until its turn.
const HELD_CHUNK: usize = 1 << 19;

/// Where the rows go.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    /// A file, or else standard output.
    pub path: Option<PathBuf>,
    pub format: Format,
    /// If each process writes its own part, its number of workers.
    pub shard_size: Option<u32>,
}

impl Output {
    /// The worker that writes a worker's rows.
    fn writer_for(&self, worker: WorkerIndex) -> WorkerIndex {
        self.shard_size.map_or(WorkerIndex::LEADER, |size| WorkerIndex(worker.0 / size * size))
    }

    /// Opens the destination on the workers that write, before any work is spent. Takes one superstep.
    pub fn open(&self, mesh: &mut Mesh) -> Result<Option<Destination>> {
        let part = self.shard_size.map(|size| mesh.me().0 / size);
        let writes = self.writer_for(mesh.me()) == mesh.me();
        agree(mesh, writes.then(|| Destination::open(self.path.as_deref(), part)).transpose())
    }

    /// Writes every worker's rows in worker order, each after `prefix`, and flushes.
    pub fn write(
        &self,
        mesh: &mut Mesh,
        mut destination: &mut Option<Destination>,
        columns: &[&'static str],
        prefix: &str,
        rows: impl Rows,
    ) -> Result<()> {
        let mut writer = RowWriter::new(self.format, columns.to_vec());
        let mut held = Vec::new();
        let mut written = Ok(());
        if destination.is_some() {
            writer.header();
        }
        let limit = if destination.is_some() { CHUNK } else { HELD_CHUNK };
        rows.try_for_each(|row| {
            if !prefix.is_empty() {
                writer.raw(prefix);
            }
            writer.row(row);
            if writer.bytes().len() >= limit {
                match &mut destination {
                    Some(destination) => written = destination.write_all(writer.bytes()),
                    None => held.push(writer.take()),
                }
                writer.clear();
            }
            written.is_ok()
        });
        match &mut destination {
            Some(destination) => written = written.and_then(|()| destination.write_all(writer.bytes())),
            None => held.push(writer.take()),
        }

        self.hand_over(mesh, held, |chunk| {
            if let (Some(destination), Ok(())) = (&mut destination, &written) {
                written = destination.write_all(&chunk);
            }
        });
        agree(mesh, destination.as_mut().map_or(Ok(()), |destination| destination.settle(written)))
    }

    /// Sends the held chunks to their writer, in order and one in each superstep, so that it holds few.
    fn hand_over(&self, mesh: &mut Mesh, held: Vec<Vec<u8>>, mut receive: impl FnMut(Vec<u8>)) {
        let counts = mesh.all_gather(held.len());
        let first_turn = |worker: WorkerIndex| {
            counts[self.writer_for(worker).0 as usize..worker.0 as usize].iter().sum::<usize>()
        };
        let turns = mesh.workers().map(|worker| first_turn(worker) + counts[worker]).max().unwrap_or(0);
        let mut chunks = std::iter::repeat_n(Vec::new(), first_turn(mesh.me())).chain(held);
        for _ in 0..turns {
            let mut outgoing = vec![Vec::new(); counts.len()];
            outgoing[self.writer_for(mesh.me())] = chunks.next().unwrap_or_default();
            mesh.exchange(outgoing).into_iter().filter(|chunk| !chunk.is_empty()).for_each(&mut receive);
        }
    }
}
