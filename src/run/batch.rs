//! The driver's stages of a batch, from dealing out its updates to its [commit](super::commit).

use std::time::Instant;

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::live::Stage;
use tidegraph_dataflows::pregel::{BatchCounts, Mesh, WorkerIndex};
use tidegraph_dataflows::rows::Update;
use tidegraph_io::common::Event;
use tidegraph_io::durable::{Records, State};
use tidegraph_io::updates::{Batch, Origin, Piece, Remarks};

use super::client::{Client, Part};
use super::stream::Stream;
use crate::{Phrase, Result};

/// What an update weighs against the bytes of lines, where work is dealt out.
const UPDATE_BYTES: usize = 16;

/// Some of a batch's updates, for one worker to send on their way.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Share {
    Lines(Piece),
    /// With the position of the first.
    Updates(u64, Vec<Update>),
}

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
            self.deal_updates(mesh, updates);
            self.run_stages(mesh, self.batch, client)?;
            self.session.take_absent(mesh);
        }
        self.take_dataflow_counts(mesh);
        Ok(())
    }

    /// Takes a batch through all its stages. Only the leader calls this.
    pub(super) fn apply(&mut self, mesh: &mut Mesh, batch: Batch, client: &mut dyn Client) -> Result<()> {
        self.snapshot_if(mesh, State::is_outdated, client)?;
        let (received, number) = (Instant::now(), self.batch + 1);
        let Batch { updates, mut origin, token, remarks, notes, pieces, fault } = batch;
        self.tell(mesh, &notes);
        let unparsed =
            pieces.first().zip(pieces.last()).map_or(0, |(first, last)| last.first_line - first.first_line);
        self.session.begin_batch(mesh, updates.len() as u64 + unparsed);
        let mut parsed = Parsed { remarks, ..Parsed::default() };
        if let Origin::Lines { lines, .. } = &mut origin {
            for (update, &line) in updates.into_iter().zip(&*lines) {
                self.take(mesh, update, line, &mut parsed);
            }
            parsed.lines = std::mem::take(lines);
            self.deal_lines(mesh, pieces);
        } else if self.sharers(mesh, UPDATE_BYTES * updates.len()) > 1 {
            self.deal_updates(mesh, updates);
        } else {
            for (update, position) in updates.into_iter().zip(1..) {
                self.take(mesh, update, position, &mut parsed);
            }
            mesh.schedule(Stage::Resolve);
        }
        if let Some(fault) = fault {
            self.channels.failures.push(WorkerIndex::LEADER, (u64::MAX, fault));
            self.channels.failures.send(mesh, Stage::Fail);
        }
        let parts = self.run_stages(mesh, number, client)?;

        self.is_in_doubt = true;
        (self.batch, self.token) = (number, token);
        let Parsed { records, lines, .. } = self.gather_parsed(mesh, parsed, origin.file());
        let absent = self.take_absent(mesh, &origin, &lines);
        self.commit(mesh, records, (parts, absent), client)?;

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

    /// Sends an update on its way, and keeps its record if it will be logged.
    #[inline]
    fn take(&mut self, mesh: &mut Mesh, update: Update, position: u64, parsed: &mut Parsed) {
        if self.is_logging {
            parsed.records.push(&update);
        }
        self.session.push(mesh, update, position);
    }

    /// The workers that are worth waking for so many bytes of lines.
    fn sharers(&self, mesh: &Mesh, bytes: usize) -> usize {
        (bytes / self.setup.tuning.least_piece).clamp(1, mesh.workers().len())
    }

    /// Gives each of those a run of the pieces. The leader's is the first.
    fn deal_lines(&mut self, mesh: &mut Mesh, pieces: Vec<Piece>) {
        if pieces.is_empty() {
            return mesh.schedule(Stage::Resolve);
        }
        let bytes: usize = pieces.iter().map(|piece| piece.text.len()).sum();
        let (parsers, mut dealt) = (self.sharers(mesh, bytes), 0);
        for piece in pieces {
            let parser = WorkerIndex((dealt * parsers / bytes) as u32);
            dealt += piece.text.len();
            self.channels.shares.push(parser, Share::Lines(piece));
        }
        self.session.paths.parsed_side_by_side += u64::from(parsers > 1);
        self.channels.shares.send(mesh, Stage::Parse);
    }

    fn deal_updates(&mut self, mesh: &mut Mesh, mut updates: Vec<Update>) {
        let (count, sharers) = (updates.len(), self.sharers(mesh, UPDATE_BYTES * updates.len()));
        for sharer in (0..sharers).rev() {
            let first = count * sharer / sharers;
            let share = if first == 0 { std::mem::take(&mut updates) } else { updates.split_off(first) };
            self.channels.shares.push(WorkerIndex(sharer as u32), Share::Updates(first as u64 + 1, share));
        }
        self.channels.shares.send(mesh, Stage::Parse);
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
            Stage::Format => self.format(mesh, batch, client),
            Stage::Publish => self.print_own_part(mesh, client),
            _ => self.session.run(mesh, stage),
        }
    }

    /// Parses this worker's share, and sends its updates on their way. None is applied before all shares are parsed.
    fn parse(&mut self, mesh: &mut Mesh, keeps_lines: bool) {
        let mut parsed = Parsed { first_line: u64::MAX, ..Parsed::default() };
        for share in self.channels.shares.receive(mesh) {
            let piece = match share {
                Share::Lines(piece) => piece,
                Share::Updates(first, updates) => {
                    parsed.first_line = first;
                    for (update, position) in updates.into_iter().zip(first..) {
                        self.take(mesh, update, position, &mut parsed);
                    }
                    continue;
                }
            };
            parsed.first_line = parsed.first_line.min(piece.first_line);
            let read = self.update_rules.read_piece(&piece, |update, line| {
                if self.is_logging {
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
        if self.is_logging || !parsed.lines.is_empty() || parsed.remarks.is_some() {
            self.channels.parsed.push(WorkerIndex::LEADER, parsed);
            self.channels.parsed.send_quietly(mesh);
        }
        self.session.run(mesh, Stage::Resolve);
    }

    /// Adds what the workers have parsed to what the leader has, in order, and tells what was guessed of this file.
    fn gather_parsed(&mut self, mesh: &mut Mesh, mut all: Parsed, file: &str) -> Parsed {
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
            let in_file = |note: Phrase| tidegraph_io::phrase![file.to_owned(), ": ", note];
            let notes = Vec::from_iter(self.update_rules.take_notes().into_iter().map(in_file));
            self.tell(mesh, &notes);
        }
        all
    }

    fn tell(&mut self, mesh: &Mesh, notes: &[Phrase]) {
        let notes = self.setup.progress.spell_all(notes);
        self.setup.progress.notes(mesh, &notes);
        self.notes.extend(notes);
    }

    /// The places in the batch of the updates that removed what was absent. Those from a file get a warning. `lines` are
    /// those of all updates, if they were kept.
    fn take_absent(&mut self, mesh: &mut Mesh, origin: &Origin, lines: &[u64]) -> Vec<usize> {
        let positions = self.session.take_absent(mesh);
        for place in positions.iter().filter_map(|&position| origin.place(position)) {
            self.setup
                .progress
                .tell(Event::Warning(&format!("{place}: what this removes is not in the graph")));
        }
        let index = |position: u64| match origin {
            Origin::Lines { .. } => lines.binary_search(&position).ok(),
            _ => Some(position as usize - 1),
        };
        positions.into_iter().filter_map(index).collect()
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
