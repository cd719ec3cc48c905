//! Whoever wants a live result: a program, or the printer of its changes.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::live::{Changes, Delivery, Wanted};
use tidegraph_dataflows::rows::{Row, Table, Update};
use tidegraph_io::durable::PastBatch;
use tidegraph_io::output::ChangeText;

use crate::{Error, IdEvent, Result, Vertex};

/// What a client asks for.
pub(crate) enum Request {
    /// With their token.
    Apply(Vec<Update>, Option<String>),
    /// The feed's next batch.
    Advance,
    AllRows,
    LookUp(Wanted, Vertex),
    /// The changes of the batches after this one.
    Since(u64),
    End,
}

pub(crate) enum Reply {
    /// The first reply is of the first result, and has no rows.
    Changed(Applied),
    Past(Vec<Applied>),
    Rows(Table<Vertex>),
    /// The batch was not applied, and the stream goes on.
    Refused(Error),
    /// The feed has no more batches.
    Exhausted,
}

/// One worker's range of a batch's changes, in the form that the client wants.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Part {
    Rows { removed: Vec<Row>, added: Vec<Row> },
    Text(ChangeText),
}

/// What a batch did.
#[derive(Default)]
pub(crate) struct Applied {
    pub batch: u64,
    pub token: Option<String>,
    pub events: Vec<IdEvent>,
    /// The rows that no longer hold, sorted.
    pub removed: Table<Vertex>,
    /// The rows that now hold, sorted.
    pub added: Table<Vertex>,
    /// The positions of the updates that removed what was absent.
    pub absent: Vec<usize>,
}

impl Applied {
    pub fn of_past(PastBatch { batch, token, mut changes, events }: PastBatch) -> Self {
        // The stable sort merges the workers' runs.
        changes.sort();
        let mut applied = Self { batch, token, events, ..Self::default() };
        for (row, sign) in changes {
            if sign < 0 { &mut applied.removed } else { &mut applied.added }.push(row);
        }
        applied
    }

    pub fn of(parts: Vec<Part>) -> Self {
        let mut applied = Self::default();
        for part in parts {
            let Part::Rows { removed, added } = part else { continue };
            for row in removed {
                applied.removed.push(row);
            }
            for row in added {
                applied.added.push(row);
            }
        }
        applied
    }
}

/// A batch whose changes are known.
pub(crate) struct Commit<'a> {
    pub batch: u64,
    pub token: Option<String>,
    pub events: Vec<IdEvent>,
    /// In the order of their rows.
    pub parts: Vec<Part>,
    pub absent: Vec<usize>,
    /// Makes the batch durable. It is called before anyone can see the changes.
    pub log: &'a mut dyn FnMut() -> Result<()>,
}

/// Every worker has a client. Only the leader's is asked for requests.
pub(crate) trait Client {
    fn delivery(&self) -> Delivery {
        Delivery::Ranges
    }

    /// Whether it reads a commit's `absent`.
    fn wants_positions(&self) -> bool {
        true
    }

    /// Whether it reads a commit's `events`.
    fn wants_events(&self) -> bool {
        true
    }

    fn request(&mut self) -> Request;

    /// Takes this worker's share of a batch's changes, and returns what the leader needs of them.
    fn format(&mut self, _batch: u64, changes: &Changes) -> Option<Part> {
        Some(Part::Rows {
            removed: changes.removed().cloned().collect(),
            added: changes.added().cloned().collect(),
        })
    }

    /// Ends a batch on the leader, and then on the other writers of a sharded output.
    fn commit(&mut self, Commit { batch, token, events, parts, absent, log }: Commit) -> Result<()> {
        log()?;
        self.reply(Reply::Changed(Applied { batch, token, events, absent, ..Applied::of(parts) }))
    }

    fn reply(&mut self, reply: Reply) -> Result<()>;
}

/// The client of the updates that come before the first result.
pub(super) struct Nobody;

impl Client for Nobody {
    fn delivery(&self) -> Delivery {
        Delivery::Dropped
    }

    fn request(&mut self) -> Request {
        Request::End
    }

    fn reply(&mut self, _: Reply) -> Result<()> {
        Ok(())
    }
}
