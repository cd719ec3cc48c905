//! From rows to bytes. Every worker formats its own rows, and one writes them in order.

mod changes;
mod events;
mod format;
mod parquet;
mod relay;
mod shared;
mod table;

use std::io;
use std::path::PathBuf;

pub use changes::{ChangeText, write_changes};
pub use events::EventFile;
pub use format::{RowFormat, RowWriter};
pub use shared::SharedFile;
pub use table::{Cell, ColumnKind, EDGE_HEADINGS, Heading, Rows};
use tidegraph_engine::pregel::{Mesh, WorkerIndex};

use self::relay::Relay;
use crate::files::{Destination, SetAside, is_written_through};
use crate::{Hold, Result, agree};

/// The note for a run whose destination [has a guarded name](Destination::has_guarded_name).
pub const GUARDED_NAMES: &str = "names that a spreadsheet would run as formulas were written with an apostrophe in \
    front; ${no_formula_guard} leaves them as they are";

/// Where the rows go.
#[derive(Clone, Debug)]
pub struct Sink {
    /// A file, or else standard output.
    pub path: Option<PathBuf>,
    pub format: RowFormat,
    /// If each process writes its own part, its number of workers.
    pub shard_size: Option<u32>,
    /// With this, the workers of the writer's process write their own rows where they can.
    pub shared: Option<SharedFile>,
}

impl Sink {
    /// A sink that the leader alone writes.
    pub fn new(path: Option<PathBuf>, format: RowFormat) -> Self {
        Self { path, format, shard_size: None, shared: None }
    }

    /// The worker that writes a worker's rows.
    pub fn writer_for(&self, worker: WorkerIndex) -> WorkerIndex {
        self.shard_size.map_or(WorkerIndex::LEADER, |size| WorkerIndex(worker.0 / size * size))
    }

    /// Opens the destination on the workers that write, before any work is spent. Takes one superstep.
    pub fn open(&self, mesh: &mut Mesh) -> Result<Option<Destination>> {
        let part = self.shard_size.map(|size| mesh.me().0 / size);
        let writes = self.writer_for(mesh.me()) == mesh.me();
        agree(mesh, writes.then(|| Destination::open(self.path.as_deref(), part)).transpose())
    }

    /// Writes every worker's rows in worker order, and flushes.
    pub fn write(
        &self,
        mesh: &mut Mesh,
        destination: &mut Option<Destination>,
        columns: &[Heading],
        rows: Rows,
    ) -> Result<()> {
        if self.format == RowFormat::Parquet {
            let written = parquet::write(self, mesh, destination.as_mut(), columns, &rows);
            return settle(mesh, destination, written);
        }
        let mut writer = RowWriter::new(self.format, columns);
        if destination.is_some() {
            writer.header();
        }
        self.write_with(mesh, destination, writer, rows)
    }

    /// Writes every worker's rows as text, after what `writer` holds already.
    pub fn write_with(
        &self,
        mesh: &mut Mesh,
        destination: &mut Option<Destination>,
        mut writer: RowWriter,
        rows: Rows,
    ) -> Result<()> {
        let mut relay = Relay::new(destination.as_mut());
        match rows.wide().zip(writer.plain_delimiter()) {
            Some((table, delimiter)) => table.visit_runs(|runs| {
                for &run in runs {
                    writer.run(run, delimiter);
                }
                relay.pass_if_full(&mut writer.bytes)
            }),
            None => rows.visit_while(|row| {
                writer.row(row);
                relay.pass_if_full(&mut writer.bytes)
            }),
        }
        relay.pass(&mut writer.bytes);
        if let Some(shared) = &self.shared {
            relay.write_in_place(self, shared, mesh);
        }
        let written = relay.finish(self, mesh, Vec::new());
        if matches!(self.format, RowFormat::Quoted { guard_formulas: true, .. })
            && mesh.any(writer.has_guarded_name)
            && let Some(destination) = destination
        {
            destination.has_guarded_name = true;
        }
        settle(mesh, destination, written)
    }

    /// Gives the files their names. New parts replace all those of an earlier run, or if one fails, none.
    pub fn commit(&self, mesh: &mut Mesh, destination: Option<Destination>) -> Result<()> {
        let Some((whole, size)) = self.path.as_ref().zip(self.shard_size) else {
            return commit(mesh, destination);
        };
        // A signal must not leave the earlier parts under their hidden names.
        let _hold = destination.is_some().then(Hold::take);
        let mut earlier = SetAside::default();
        let count = mesh.workers().len() as u32 / size;
        let has_parts = destination.is_some() && !is_written_through(whole);
        let mut outcome = agree(mesh, if has_parts { earlier.take(whole, count) } else { Ok(()) });
        if outcome.is_ok() {
            let own = destination.as_ref().and_then(Destination::final_path);
            outcome = commit(mesh, destination);
            if outcome.is_err() {
                // Nobody may restore an earlier part before the new one of its name is gone.
                let _ = agree(mesh, Ok(own.map(std::fs::remove_file)));
            }
        }
        if outcome.is_err() {
            earlier.restore();
        }
        outcome
    }

    /// Writes every worker's pieces in worker order, and flushes.
    pub fn write_bytes(
        &self,
        mesh: &mut Mesh,
        destination: &mut Option<Destination>,
        pieces: impl IntoIterator<Item = Vec<u8>>,
    ) -> Result<()> {
        let (mut relay, mut bytes) = (Relay::new(destination.as_mut()), Vec::new());
        for mut piece in pieces {
            bytes.append(&mut piece);
            if !relay.pass_if_full(&mut bytes) {
                break;
            }
        }
        let written = relay.finish(self, mesh, bytes);
        settle(mesh, destination, written)
    }
}

fn settle(mesh: &mut Mesh, destination: &mut Option<Destination>, written: io::Result<()>) -> Result<()> {
    agree(mesh, destination.as_mut().map_or(Ok(()), |destination| destination.settle(written)))
}

/// Gives the file its name. Every worker calls this. Takes one superstep.
pub fn commit(mesh: &mut Mesh, destination: Option<Destination>) -> Result<()> {
    agree(mesh, destination.map_or(Ok(()), Destination::commit))
}
