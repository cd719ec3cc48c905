//! The end of a batch: it is logged with what it changed, and goes to the client. An earlier one can go there again.

use tidegraph_dataflows::live::{Delivery, IdReport, Stage};
use tidegraph_dataflows::pregel::{Mesh, WorkerIndex};
use tidegraph_io::durable::{History, PastBatch, Position, Records, State};

use super::client::{Client, Commit, Part};
use super::stream::Stream;
use crate::{Error, Result};

impl Stream<'_> {
    /// Takes this worker's share of a batch's changes to the leader, as the client and the log want them.
    pub(super) fn format(&mut self, mesh: &mut Mesh, batch: u64, client: &mut dyn Client) {
        let changes = self.session.take_changes(mesh);
        if client.delivery() != Delivery::Dropped
            && let Some(part) = client.format(batch, &changes)
        {
            self.channels.parts.push(WorkerIndex::LEADER, (mesh.me(), part));
            self.channels.parts.send_quietly(mesh);
        }
        if self.keeps_changes {
            let mut records = Records::default();
            records.push_changes(
                changes.removed().map(|row| (row, -1)).chain(changes.added().map(|row| (row, 1))),
            );
            self.channels.printed.push(WorkerIndex::LEADER, records);
            self.channels.printed.send_quietly(mesh);
        }
    }

    /// Where the result stands. Only the leader knows.
    pub(super) fn position(&self) -> Position {
        Position { batch: self.batch, token: self.token.clone(), next_id: self.session.next_id() }
    }

    /// Commits the batch whose stages have just run. Only the leader calls this.
    pub(super) fn commit(
        &mut self,
        mesh: &mut Mesh,
        updates: Records,
        (parts, absent): (Vec<Part>, Vec<usize>),
        client: &mut dyn Client,
    ) -> Result<()> {
        let IdReport { events, witnesses } = self.session.take_id_report(mesh);
        let mut outcome = Records::default();
        outcome.push_witnesses(&witnesses);
        if self.keeps_changes {
            for changes in self.channels.printed.receive(mesh) {
                outcome.append(changes);
            }
            outcome.push_events(&events);
        }
        let (position, mut records) = (self.position(), Some((updates, outcome)));
        let log = &mut || match self.state.as_mut().zip(records.take()) {
            Some((state, (updates, outcome))) => state.append(&position, updates, outcome),
            None => Ok(()),
        };
        client.commit(Commit {
            batch: position.batch,
            token: position.token.clone(),
            parts,
            absent,
            events,
            log,
        })?;
        self.is_in_doubt = false;
        self.publish(mesh, position.batch, position.token, client)
    }

    /// Has the other writers of a sharded output print their parts of a batch.
    fn publish(
        &mut self,
        mesh: &mut Mesh,
        batch: u64,
        token: Option<String>,
        client: &mut dyn Client,
    ) -> Result<()> {
        let Delivery::Shards(threads) = client.delivery() else { return Ok(()) };
        for writer in mesh.workers().step_by(threads).skip(1) {
            self.channels.committed.push(writer, (batch, token.clone()));
        }
        self.channels.committed.send(mesh, Stage::Publish);
        self.run_stages(mesh, batch, client).map(drop)
    }

    /// Does that, on such a writer.
    pub(super) fn print_own_part(&mut self, mesh: &mut Mesh, client: &mut dyn Client) {
        for (batch, token) in self.channels.committed.receive(mesh) {
            let (parts, absent, events) = Default::default();
            if let Err(error) =
                client.commit(Commit { batch, token, parts, absent, events, log: &mut || Ok(()) })
            {
                self.channels.failures.push(WorkerIndex::LEADER, (0, error));
            }
        }
        self.channels.failures.send(mesh, Stage::Fail);
    }

    /// The batches after one, up to the last. Only the leader calls this.
    pub(super) fn history(&self, since: u64) -> Result<History> {
        let no_state =
            || Error::input("only a state keeps the changes of earlier batches").mend("see ${state}");
        State::history(self.state.as_ref().ok_or_else(no_state)?, since, self.batch)
    }

    /// Gives the client the batches after one as it first got them. Only the leader has their `history`. Every worker
    /// calls this.
    pub(super) fn replay(
        &mut self,
        mesh: &mut Mesh,
        since: u64,
        history: Option<History>,
        client: &mut dyn Client,
    ) -> Result<()> {
        let last = std::mem::replace(&mut self.batch, since);
        let replayed = self.lead(mesh, client, |stream, mesh, client| {
            let mut history = history.expect("the leader has it");
            while let Some(PastBatch { batch, token, changes, events }) = history.next_batch()? {
                stream.session.redeliver(mesh, changes);
                let (parts, absent) = (stream.run_stages(mesh, batch, client)?, Vec::new());
                client.commit(Commit {
                    batch,
                    token: token.clone(),
                    parts,
                    absent,
                    events,
                    log: &mut || Ok(()),
                })?;
                stream.publish(mesh, batch, token, client)?;
            }
            Ok(())
        });
        self.batch = last;
        replayed
    }
}
