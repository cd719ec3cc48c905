//! The client that asks for batches until the feed has no more, and prints their changes.

use tidegraph_dataflows::live::{Changes, Delivery};
use tidegraph_io::common::Hold;
use tidegraph_io::files::Destination;
use tidegraph_io::output::{ChangeText, EventFile, RowWriter, write_changes};

use super::client::{Client, Commit, Part, Reply, Request};
use super::salvage::Owed;
use super::stream::Stream;
use super::write::Writing;
use crate::{Error, Result};

pub(super) struct Printer<'a> {
    writing: &'a Writing<'a>,
    /// None if this worker prints no changes, or if its file is the salvage's.
    pub destination: Option<Destination>,
    pub events: Option<EventFile>,
    writer: RowWriter,
    /// In a sharded output, this worker's part of the batch until that is committed.
    held: Option<ChangeText>,
    pub notes: Vec<String>,
    is_exhausted: bool,
}

impl<'a> Printer<'a> {
    pub fn new(writing: &'a Writing, stream: &Stream, events: Option<EventFile>) -> Self {
        let writer = RowWriter::new(writing.sink.format, &stream.question.problem.columns);
        Self {
            writing,
            destination: None,
            events,
            writer,
            held: None,
            notes: Vec::new(),
            is_exhausted: false,
        }
    }

    /// `batch` is its number and its token.
    pub fn print(
        &mut self,
        destination: &mut Destination,
        batch: (u64, Option<&str>),
        texts: &[ChangeText],
    ) -> Result<()> {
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

    fn wants_events(&self) -> bool {
        self.events.is_some()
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

    fn commit(&mut self, Commit { batch, token, events, parts, log, .. }: Commit) -> Result<()> {
        let texts =
            parts.into_iter().filter_map(|part| if let Part::Text(text) = part { Some(text) } else { None });
        let texts = Vec::from_iter(texts.chain(self.held.take()));
        let Some(salvage) = self.writing.salvage.filter(|_| !self.writing.output.is_final) else {
            log()?;
            // Whoever sees the commit finds its events.
            self.events.as_mut().map_or(Ok(()), |file| file.append(batch, &events))?;
            let Some(mut destination) = self.destination.take() else { return Ok(()) };
            self.print(&mut destination, (batch, token.as_deref()), &texts)?;
            self.destination = Some(destination);
            return Ok(());
        };
        let _hold = Hold::take();
        let Owed::Changes(destination) = &mut *salvage.enter()? else { return Err(Error::cancelled()) };
        self.print(destination, (batch, token.as_deref()), &texts)?;
        log()?;
        destination.checkpoint()?;
        self.events.as_mut().map_or(Ok(()), |file| file.append(batch, &events))
    }

    fn reply(&mut self, reply: Reply) -> Result<()> {
        self.is_exhausted |= matches!(reply, Reply::Exhausted);
        Ok(())
    }
}
