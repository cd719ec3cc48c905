//! Writes a live result: its first rows and each batch's changes, or only its last rows.

use std::time::Instant;

use tidegraph_dataflows::pregel::{BatchCounts, Mesh};
use tidegraph_io::common::{Hold, agree, counted};
use tidegraph_io::files::Destination;
use tidegraph_io::output::{ColumnKind, EventFile, RowWriter, Rows};

use super::client::Client;
use super::printer::Printer;
use super::salvage::{Owed, Salvage};
use super::stream::Stream;
use super::write::{Outcome, Writing, asked};
use crate::Result;

impl Writing<'_> {
    pub(super) fn follow(
        &self,
        mesh: &mut Mesh,
        destination: Option<Destination>,
        events: Option<EventFile>,
    ) -> Result<Outcome> {
        if self.output.is_final {
            self.last_result(mesh, destination, events)
        } else {
            self.changes(mesh, destination, events)
        }
    }

    /// The printer of a stream that has its first result, with the events of that written.
    fn printer(
        &self,
        mesh: &mut Mesh,
        stream: &Stream,
        mut events: Option<EventFile>,
    ) -> Result<Printer<'_>> {
        stream.question.problem.require_ids_for("events", events.is_some())?;
        if let Some(file) = &mut events {
            file.begin(mesh, &stream.first_events)?;
        }
        Ok(Printer::new(self, stream, events))
    }

    /// Makes a first result durable, and only then lets its events be seen.
    fn commit_first(mesh: &mut Mesh, stream: &mut Stream, printer: &mut Printer) -> Result<()> {
        stream.commit_first(mesh)?;
        agree(mesh, printer.events.as_mut().map_or(Ok(()), EventFile::publish))
    }

    fn changes(
        &self,
        mesh: &mut Mesh,
        mut destination: Option<Destination>,
        events: Option<EventFile>,
    ) -> Result<Outcome> {
        let started = Instant::now();
        let mut stream = Stream::open(mesh, &self.plan.setup, &self.plan.question, None)?;
        let since = self.output.since;
        let history =
            agree(mesh, since.filter(|_| mesh.is_leader()).map(|since| stream.history(since)).transpose())?;
        let mut printer = self.printer(mesh, &stream, events)?;
        // Rows that can be seen at once must be durable first. Those in a hidden file must be there first.
        let is_hidden = self.plan.setup.state.is_some() && mesh.any(self.salvage.is_some());
        if !is_hidden {
            Self::commit_first(mesh, &mut stream, &mut printer)?;
        }
        stream.announce(mesh);
        stream.session.deliver(printer.delivery());
        let header = destination.is_some().then(|| self.header_of_changes(&stream));
        self.sink.write_bytes(mesh, &mut destination, header)?;
        if since.is_none() {
            self.write_first_rows(mesh, &mut stream, &mut destination)?;
            let batch = (stream.batch, stream.token.as_deref());
            agree(
                mesh,
                destination.as_mut().map(|destination| printer.print(destination, batch, &[])).transpose(),
            )?;
        }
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
            Self::commit_first(mesh, &mut stream, &mut printer)?;
            agree(mesh, mark())?;
        }
        printer.destination = destination;
        if let Some(since) = since {
            stream.replay(mesh, since, history, &mut printer)?;
        }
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

    fn last_result(
        &self,
        mesh: &mut Mesh,
        mut destination: Option<Destination>,
        events: Option<EventFile>,
    ) -> Result<Outcome> {
        let started = Instant::now();
        // Declared before the stream, so that the state is unlocked by the time that another thread gets this.
        let mut owed = None;
        let stop = self.salvage.map(|salvage| &salvage.stop);
        let mut stream = Stream::open(mesh, &self.plan.setup, &self.plan.question, stop)?;
        let mut printer = self.printer(mesh, &stream, events)?;
        let is_owed = self.plan.setup.state.is_some() && mesh.any(self.salvage.is_some());
        if is_owed {
            owed = agree(mesh, self.salvage.map(Salvage::enter).transpose())?;
        }
        if let Some(owed) = &mut owed {
            **owed = Owed::LastResult(Hold::take());
        }
        Self::commit_first(mesh, &mut stream, &mut printer)?;
        stream.announce(mesh);
        let first = stream.batch;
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

    fn header_of_changes(&self, stream: &Stream) -> Vec<u8> {
        let of_changes = [("batch", ColumnKind::Counts), ("sign", ColumnKind::Vertices)];
        let mut header =
            RowWriter::new(self.sink.format, &[&of_changes[..], &stream.question.problem.columns].concat());
        header.header();
        header.bytes
    }

    /// The first result, as changes.
    fn write_first_rows(
        &self,
        mesh: &mut Mesh,
        stream: &mut Stream,
        destination: &mut Option<Destination>,
    ) -> Result<()> {
        let (started, columns) = (Instant::now(), &stream.question.problem.columns);
        let mut next_slice = stream.session.rows_in_slices(mesh, 1 << 14);
        while let Some(rows) = next_slice(mesh) {
            let mut writer = RowWriter::new(self.sink.format, columns);
            writer.begin_changes(stream.batch, '+');
            self.sink.write_with(mesh, destination, writer, Rows::Named(&rows))?;
        }
        stream.stats.seconds.write += started.elapsed().as_secs_f64();
        Ok(())
    }
}
