//! Writes a live result: its first rows and each batch's changes, or only its last rows.

use std::time::Instant;

use tidegraph_dataflows::live::{Changes, Delivery};
use tidegraph_dataflows::pregel::{BatchCounts, Mesh};
use tidegraph_io::common::{Hold, agree, counted};
use tidegraph_io::files::Destination;
use tidegraph_io::output::{ChangeText, ColumnKind, RowWriter, Rows, write_changes};

use super::client::{Client, Commit, Part, Reply, Request};
use super::salvage::{Owed, Salvage};
use super::stream::Stream;
use super::write::{Outcome, Writing, asked};
use crate::{Error, Result};

impl Writing<'_> {
    pub(super) fn follow(&self, mesh: &mut Mesh, destination: Option<Destination>) -> Result<Outcome> {
        if self.output.is_final {
            self.last_result(mesh, destination)
        } else {
            self.changes(mesh, destination)
        }
    }

    fn changes(&self, mesh: &mut Mesh, mut destination: Option<Destination>) -> Result<Outcome> {
        let started = Instant::now();
        let mut stream = Stream::open(mesh, &self.plan.setup, &self.plan.question, None)?;
        let mut printer = Printer::new(self, &stream);
        // Rows that can be seen at once must be durable first. Those in a hidden file must be there first.
        let is_hidden = self.plan.setup.state.is_some() && mesh.any(self.salvage.is_some());
        if !is_hidden {
            stream.commit_first(mesh)?;
        }
        stream.announce(mesh);
        stream.session.deliver(printer.delivery());
        self.write_first_rows(mesh, &mut stream, &mut destination)?;
        let ended = destination.as_mut().map(|destination| printer.print(destination, stream.batch, &[]));
        agree(mesh, ended.transpose())?;
        if is_hidden {
            let _hold = self.salvage.map(|_| Hold::take());
            let mut owed = agree(mesh, self.salvage.map(Salvage::enter).transpose())?;
            let mut mark = || match owed.as_mut().and_then(|owed| Some((owed, destination.take()?))) {
                Some((owed, mut destination)) => {
                    let marked = destination.checkpoint();
                    **owed = Owed::Changes(destination);
                    marked
                }
                None => Ok(()),
            };
            // The leader can tell later whether the first result was committed. The other writers cannot.
            agree(mesh, if mesh.is_leader() { mark() } else { Ok(()) })?;
            stream.commit_first(mesh)?;
            agree(mesh, mark())?;
        }
        printer.destination = destination;
        let first = stream.batch;
        self.serve(mesh, &mut stream, &mut printer, started)?;
        stream.notes.append(&mut printer.notes);

        if self.sink.shard_size.is_some() {
            let _hold = self.salvage.map(|_| Hold::take());
            let part = agree(mesh, self.salvage.map_or(Ok(printer.destination), Salvage::take_changes))?;
            self.sink.commit(mesh, part)?;
        } else {
            let named = match self.salvage {
                Some(salvage) => salvage.commit_changes(),
                None => printer.destination.map_or(Ok(()), Destination::commit),
            };
            agree(mesh, named)?;
        }
        Ok(self.outcome(mesh, stream, first))
    }

    fn last_result(&self, mesh: &mut Mesh, mut destination: Option<Destination>) -> Result<Outcome> {
        let started = Instant::now();
        // Declared before the stream, so that the state is unlocked by the time that another thread gets this.
        let mut owed = None;
        let stop = self.salvage.map(|salvage| &salvage.stop);
        let mut stream = Stream::open(mesh, &self.plan.setup, &self.plan.question, stop)?;
        let is_owed = self.plan.setup.state.is_some() && mesh.any(self.salvage.is_some());
        if is_owed {
            owed = agree(mesh, self.salvage.map(Salvage::enter).transpose())?;
        }
        if let Some(owed) = &mut owed {
            **owed = Owed::LastResult(Hold::take());
        }
        stream.commit_first(mesh)?;
        stream.announce(mesh);
        let (first, mut printer) = (stream.batch, Printer::new(self, &stream));
        let served = self.serve(mesh, &mut stream, &mut printer, started);
        if let Err(error) = &served
            && (!is_owed || mesh.any(stream.is_in_doubt))
        {
            return Err(error.clone());
        }

        let (started, columns) = (Instant::now(), stream.question.problem.columns.clone());
        // A footer or a part must be written in one go.
        let rows = stream.session.rows_in_slices(mesh, u64::MAX)(mesh).unwrap_or_default();
        let written = self.sink.write(mesh, &mut destination, &columns, Rows::Named(&rows)).and_then(|()| {
            self.note_guarded_names(destination.as_ref(), &mut stream.notes);
            self.sink.commit(mesh, destination)
        });
        stream.stats.seconds.write += started.elapsed().as_secs_f64();
        // If both have failed, the run returns the first error. The second shows when the salvage tries again.
        if (written.is_ok() || served.is_ok())
            && let Some(owed) = &mut owed
        {
            **owed = Owed::Nothing;
        }
        served.and(written).map(|()| self.outcome(mesh, stream, first))
    }

    /// Takes batches until the feed has no more.
    fn serve(
        &self,
        mesh: &mut Mesh,
        stream: &mut Stream,
        printer: &mut Printer,
        started: Instant,
    ) -> Result<()> {
        stream.stats.batch_seconds.push(started.elapsed().as_secs_f64());
        stream.keeps_times = self.output.keeps_times();
        mesh.fold_span();
        stream.span = mesh.span_so_far();
        stream.stats.batch_span.push(stream.span);
        stream.serve(mesh, printer)?;
        stream.stats.take_counts(mesh);
        if stream.keeps_times && !stream.is_differential() {
            let mut first = BatchCounts::default();
            for phase in stream.stats.phases.iter().filter(|phase| phase.name != "updates") {
                first.supersteps += phase.supersteps;
                first.messages += phase.messages;
                first.bytes += phase.bytes;
            }
            stream.stats.batch_counts = [first].into_iter().chain(stream.batch_counts.drain(..)).collect();
        }
        stream.stats.paths = Some(stream.session.all_paths(mesh));
        Ok(())
    }

    fn outcome(&self, mesh: &mut Mesh, stream: Stream, first: u64) -> Outcome {
        let (vertices, edges) = stream.session.size(mesh);
        let summary = format!(
            "{} later, {} and {}",
            counted(stream.batch - first, "batch", "batches"),
            counted(vertices, "vertex", "vertices"),
            counted(edges, "edge", "edges")
        );
        let asked = asked(&stream.question);
        Outcome { summary, stats: stream.stats, notes: stream.notes, sizes: Vec::new(), asked }
    }

    /// The first result, as changes.
    fn write_first_rows(
        &self,
        mesh: &mut Mesh,
        stream: &mut Stream,
        destination: &mut Option<Destination>,
    ) -> Result<()> {
        let (started, columns) = (Instant::now(), &stream.question.problem.columns);
        let of_changes = [("batch", ColumnKind::Counts), ("sign", ColumnKind::Vertices)];
        let mut header = RowWriter::new(self.sink.format, &[&of_changes[..], columns].concat());
        header.header();
        let mut start = if destination.is_some() { header.bytes } else { Vec::new() };
        let mut next_slice = stream.session.rows_in_slices(mesh, 1 << 14);
        while let Some(rows) = next_slice(mesh) {
            let mut writer = RowWriter::new(self.sink.format, columns);
            writer.bytes = std::mem::take(&mut start);
            writer.begin_changes(stream.batch, '+');
            self.sink.write_with(mesh, destination, writer, Rows::Named(&rows))?;
        }
        stream.stats.seconds.write += started.elapsed().as_secs_f64();
        Ok(())
    }
}

/// Asks for batches until the feed has no more, and prints their changes.
struct Printer<'a> {
    writing: &'a Writing<'a>,
    /// None if this worker prints no changes, or if its file is the salvage's.
    destination: Option<Destination>,
    writer: RowWriter,
    /// In a sharded output, this worker's part of the batch until that is committed.
    held: Option<ChangeText>,
    notes: Vec<String>,
    is_exhausted: bool,
}

impl<'a> Printer<'a> {
    fn new(writing: &'a Writing, stream: &Stream) -> Self {
        let writer = RowWriter::new(writing.sink.format, &stream.question.problem.columns);
        Self { writing, destination: None, writer, held: None, notes: Vec::new(), is_exhausted: false }
    }

    fn print(&mut self, destination: &mut Destination, batch: u64, texts: &[ChangeText]) -> Result<()> {
        write_changes(destination, &mut self.writer, batch, texts)?;
        if self.notes.is_empty() {
            self.writing.note_guarded_names(Some(destination), &mut self.notes);
        }
        Ok(())
    }
}

impl Client for Printer<'_> {
    fn delivery(&self) -> Delivery {
        match self.writing.sink.shard_size {
            _ if self.writing.output.is_final => Delivery::Dropped,
            Some(threads) => Delivery::Shards(threads as usize),
            None => Delivery::Ranges,
        }
    }

    fn wants_positions(&self) -> bool {
        false
    }

    fn request(&mut self) -> Request {
        if self.is_exhausted { Request::End } else { Request::Advance }
    }

    fn format(&mut self, batch: u64, changes: &Changes) -> Option<Part> {
        let text = ChangeText::new(&mut self.writer, batch, changes.removed(), changes.added());
        if self.writing.sink.shard_size.is_none() {
            return Some(Part::Text(text));
        }
        self.held = Some(text);
        None
    }

    fn commit(&mut self, Commit { batch, parts, log, .. }: Commit) -> Result<()> {
        let texts =
            parts.into_iter().filter_map(|part| if let Part::Text(text) = part { Some(text) } else { None });
        let texts = Vec::from_iter(texts.chain(self.held.take()));
        let Some(salvage) = self.writing.salvage.filter(|_| !self.writing.output.is_final) else {
            log()?;
            let Some(mut destination) = self.destination.take() else { return Ok(()) };
            self.print(&mut destination, batch, &texts)?;
            self.destination = Some(destination);
            return Ok(());
        };
        let _hold = Hold::take();
        let Owed::Changes(destination) = &mut *salvage.enter()? else { return Err(Error::cancelled()) };
        self.print(destination, batch, &texts)?;
        log()?;
        destination.checkpoint()
    }

    fn reply(&mut self, reply: Reply) -> Result<()> {
        self.is_exhausted |= matches!(reply, Reply::Exhausted);
        Ok(())
    }
}
