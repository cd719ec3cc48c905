//! The events of lasting ids, as rows.

use std::io::Write;
use std::path::Path;

use tidegraph_engine::rows::IdEvent;

use super::{Cell, ColumnKind, Heading, RowFormat, RowWriter, Rows, Sink};
use crate::files::Destination;
use crate::{Mesh, Result, Token};

const HEADINGS: [Heading; 5] = [
    ("batch", ColumnKind::Counts),
    ("event", ColumnKind::Vertices),
    ("from", ColumnKind::OptionalCounts),
    ("to", ColumnKind::OptionalCounts),
    ("members", ColumnKind::Counts),
];

fn cells(batch: u64, event: &IdEvent) -> [Cell<'static>; 5] {
    let id = |id: Option<u64>| id.map_or(Cell::Weight(f64::INFINITY), Cell::Count);
    let kind = Cell::Vertex(Token::Text(event.kind.name()));
    [Cell::Count(batch), kind, id(event.from), id(event.to), Cell::Count(event.members)]
}

/// A file of events. Every worker has one, and only the leader's is written.
pub struct EventFile {
    sink: Sink,
    destination: Option<Destination>,
}

impl EventFile {
    /// Takes one superstep.
    pub fn open(mesh: &mut Mesh, path: &Path) -> Result<Self> {
        let sink = Sink::new(Some(path.into()), RowFormat::of(Some(path)));
        Ok(Self { destination: sink.open(mesh)?, sink })
    }

    /// Writes the header, and the leader's events of the first result. Every worker calls this.
    pub fn begin(&mut self, mesh: &mut Mesh, events: &[IdEvent]) -> Result<()> {
        let rows = |visit: &mut dyn FnMut(&[Cell]) -> bool| {
            let _ = events.iter().all(|event| visit(&cells(0, event)));
        };
        self.sink.write(mesh, &mut self.destination, &HEADINGS, Rows::Made(&rows))
    }

    /// Gives the file its name. Later batches are appended to it there.
    pub fn publish(&mut self) -> Result<()> {
        self.destination.as_mut().map_or(Ok(()), Destination::publish)
    }

    pub fn append(&mut self, batch: u64, events: &[IdEvent]) -> Result<()> {
        let Some(destination) = self.destination.as_mut().filter(|_| !events.is_empty()) else {
            return Ok(());
        };
        let mut writer = RowWriter::new(self.sink.format, &HEADINGS);
        for event in events {
            writer.row(&cells(batch, event));
        }
        let written = destination.write_all(&writer.bytes);
        destination.settle(written)
    }
}
