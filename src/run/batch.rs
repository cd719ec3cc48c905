//! The driver's stages of a batch: parsing its lines, and formatting, logging and printing its changes.

use std::time::Instant;

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::live::{Delivery, Stage};
use tidegraph_dataflows::pregel::{BatchCounts, Mesh, WorkerIndex};
use tidegraph_dataflows::rows::Update;
use tidegraph_io::common::Event;
use tidegraph_io::durable::Records;
use tidegraph_io::input::name_of;
use tidegraph_io::updates::{Batch, Feed, Piece, Remarks};

use super::client::{Client, Commit, Part};
use super::stream::Stream;
use crate::{Phrase, Result};

/// What the leader needs of one worker's pieces, apart from their updates.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Parsed {
    first_line: u64,
    /// If there is a state.
    records: Records,
    remarks: Option<Remarks>,
    /// If a program is told which updates removed what was absent: the line of each update.
    lines: Vec<u64>,
}

impl Stream<'_> {
    /// Applies updates whose changes nobody sees. Only the leader calls this.
    pub(super) fn catch_up(
        &mut self,
        mesh: &mut Mesh,
        updates: Vec<Update>,
        client: &mut dyn Client,
    ) -> Result<()> {
        if !updates.is_empty() {
            self.session.begin_batch(mesh, updates.len() as u64);
            for (update, position) in updates.into_iter().zip(1..) {
                self.session.push(mesh, update, position);
            }
            mesh.schedule(Stage::Resolve);
            self.run_stages(mesh, self.batch, client)?;
            self.session.take_absent(mesh);
        }
        self.take_dataflow_counts(mesh);
        Ok(())
    }

    /// Takes a batch through all its stages. Only the leader calls this.
    pub(super) fn apply(&mut self, mesh: &mut Mesh, batch: Batch, client: &mut dyn Client) -> Result<()> {
        let (received, number) = (Instant::now(), self.batch + 1);
        let Batch { updates, lines, remarks, pieces, fault } = batch;
        let unparsed =
            pieces.first().zip(pieces.last()).map_or(0, |(first, last)| last.first_line - first.first_line);
        self.session.begin_batch(mesh, updates.len() as u64 + unparsed);
        let mut parsed = Parsed { remarks, ..Parsed::default() };
        // An update's position is its line, if it has one.
        for (at, update) in updates.into_iter().enumerate() {
            if self.state.is_some() {
                parsed.records.push(&update);
            }
            self.session.push(mesh, update, lines.get(at).copied().unwrap_or(at as u64 + 1));
        }
        let is_from_file = !(lines.is_empty() && pieces.is_empty());
        parsed.lines = lines;
        if pieces.is_empty() {
            mesh.schedule(Stage::Resolve);
        }
        self.deal(mesh, pieces);
        if let Some(fault) = fault {
            self.channels.failures.push(WorkerIndex::LEADER, (u64::MAX, fault));
            self.channels.failures.send(mesh, Stage::Fail);
        }
        let parts = self.run_stages(mesh, number, client)?;

        self.is_in_doubt = true;
        self.batch = number;
        let Parsed { records, lines, .. } = self.gather_parsed(mesh, parsed);
        let absent = self.take_absent(mesh, is_from_file.then_some(&lines[..]));
        let log = &mut || self.state.as_mut().map_or(Ok(()), |state| state.append(number, &records));
        client.commit(Commit { batch: number, parts, absent, log })?;
        self.is_in_doubt = false;
        if let Delivery::Shards(threads) = client.delivery() {
            for writer in mesh.workers().step_by(threads).skip(1) {
                self.channels.committed.push(writer, number);
            }
            self.channels.committed.send(mesh, Stage::Publish);
            self.run_stages(mesh, number, client)?;
        }

        let seconds = received.elapsed().as_secs_f64();
        let counts = self.session.end_batch(mesh);
        self.stats.seconds.compute += seconds;
        self.take_dataflow_counts(mesh);
        if self.keeps_times {
            self.stats.batch_seconds.push(seconds);
            let before = std::mem::replace(&mut self.span, mesh.span_so_far());
            self.stats.batch_span.push(self.span - before);
            self.batch_counts.push(counts);
        }
        Ok(())
    }

    /// Gives each of as many workers as are worth waking a run of the pieces. The leader's is the first.
    fn deal(&mut self, mesh: &mut Mesh, pieces: Vec<Piece>) {
        let bytes: usize = pieces.iter().map(|piece| piece.text.len()).sum();
        let parsers = (bytes / self.setup.tuning.least_piece).clamp(1, mesh.workers().len());
        let mut dealt = 0;
        for piece in pieces {
            let parser = WorkerIndex((dealt * parsers / bytes) as u32);
            dealt += piece.text.len();
            self.channels.pieces.push(parser, piece);
        }
        self.session.paths.parsed_side_by_side += u64::from(parsers > 1);
        self.channels.pieces.send(mesh, Stage::Parse);
    }

    /// Starts supersteps until no work is left, and returns the parts of the changes in order. Only the leader calls this.
    pub(super) fn run_stages(
        &mut self,
        mesh: &mut Mesh,
        batch: u64,
        client: &mut dyn Client,
    ) -> Result<Vec<Part>> {
        while let Some(stage) = Stage::next(mesh) {
            if stage == Stage::Fail {
                let failures = self.channels.failures.receive(mesh);
                return Err(failures.into_iter().min_by_key(|failure| failure.0).expect("one has come").1);
            }
            self.take_part(mesh, stage, batch, client);
        }
        let mut parts = self.channels.parts.receive(mesh);
        parts.sort_by_key(|part| part.0);
        Ok(parts.into_iter().map(|part| part.1).collect())
    }

    /// Takes this worker's part in a superstep of a batch.
    pub(super) fn take_part(&mut self, mesh: &mut Mesh, stage: Stage, batch: u64, client: &mut dyn Client) {
        match stage {
            Stage::Parse => self.parse(mesh, client.wants_positions()),
            Stage::Format => {
                if let Some(part) = client.format(batch, &self.session.take_changes(mesh)) {
                    self.channels.parts.push(WorkerIndex::LEADER, (mesh.me(), part));
                    self.channels.parts.send_quietly(mesh);
                }
            }
            Stage::Publish => {
                for batch in self.channels.committed.receive(mesh) {
                    let commit = Commit { batch, parts: Vec::new(), absent: Vec::new(), log: &mut || Ok(()) };
                    if let Err(error) = client.commit(commit) {
                        self.channels.failures.push(WorkerIndex::LEADER, (0, error));
                    }
                }
                self.channels.failures.send(mesh, Stage::Fail);
            }
            _ => self.session.run(mesh, stage),
        }
    }

    fn name_of_feed(&self) -> Option<String> {
        self.setup.feed.as_ref().and_then(Feed::path).map(name_of)
    }

    /// Parses this worker's pieces, and sends their updates on their way. None is applied before all pieces are parsed.
    fn parse(&mut self, mesh: &mut Mesh, keeps_lines: bool) {
        let (name, pieces) = (self.name_of_feed().unwrap_or_default(), self.channels.pieces.receive(mesh));
        let mut parsed = Parsed { first_line: pieces[0].first_line, ..Parsed::default() };
        for piece in &pieces {
            let read = self.update_rules.read_piece(piece, &name, |update, line| {
                if self.state.is_some() {
                    parsed.records.push(&update);
                }
                if keeps_lines {
                    parsed.lines.push(line);
                }
                self.session.push(mesh, update, line);
            });
            if let Err(error) = read {
                self.channels.failures.push(WorkerIndex::LEADER, (piece.first_line, error));
                return self.channels.failures.send(mesh, Stage::Fail);
            }
        }
        parsed.remarks = self.update_rules.take_remarks();
        if self.state.is_some() || keeps_lines || parsed.remarks.is_some() {
            self.channels.parsed.push(WorkerIndex::LEADER, parsed);
            self.channels.parsed.send_quietly(mesh);
        }
        self.session.run(mesh, Stage::Resolve);
    }

    /// Adds what the workers have parsed to what the leader has, in order, and tells what was guessed.
    fn gather_parsed(&mut self, mesh: &mut Mesh, mut all: Parsed) -> Parsed {
        let mut parts = self.channels.parsed.receive(mesh);
        parts.sort_by_key(|part| part.first_line);
        let mut remarks = Vec::from_iter(all.remarks.take());
        for mut part in parts {
            all.records.append(part.records);
            all.lines.append(&mut part.lines);
            remarks.extend(part.remarks);
        }
        for remarks in remarks {
            self.update_rules.add_remarks(remarks);
            let name = self.name_of_feed().unwrap_or_default();
            let in_file = |note: Phrase| tidegraph_io::phrase![name.clone(), ": ", note];
            let notes = Vec::from_iter(self.update_rules.take_notes().into_iter().map(in_file));
            let notes = self.setup.progress.spell_all(&notes);
            self.setup.progress.notes(mesh, &notes);
            self.notes.extend(notes);
        }
        all
    }

    /// The places in the batch of the updates that removed what was absent. Those from a file get a warning.
    fn take_absent(&mut self, mesh: &mut Mesh, lines: Option<&[u64]>) -> Vec<usize> {
        let positions = self.session.take_absent(mesh);
        let Some(lines) = lines.filter(|_| !positions.is_empty()) else {
            return positions.into_iter().map(|position| position as usize - 1).collect();
        };
        let name = self.name_of_feed().unwrap_or_default();
        for line in &positions {
            let warning = format!("{name}, line {line}: what this removes is not in the graph");
            self.setup.progress.tell(Event::Warning(&warning));
        }
        positions.iter().filter_map(|line| lines.binary_search(line).ok()).collect()
    }

    /// Makes one entry of all that a dataflow did for a batch, which may be nothing.
    fn take_dataflow_counts(&mut self, mesh: &mut Mesh) {
        let runs = mesh.dataflow_counts.as_mut().map(std::mem::take).unwrap_or_default();
        let Some(last) = runs.last().or(self.stats.batch_counts.last()) else { return };
        let mut counts = BatchCounts::default();
        counts.arranged = last.arranged;
        for run in runs {
            counts.supersteps += run.supersteps;
            counts.messages += run.messages;
            counts.bytes += run.bytes;
        }
        self.stats.batch_counts.push(counts);
    }
}
