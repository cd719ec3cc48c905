//! Reads tables on a thread of their own, while the workers apply the batch before. Their rows cannot be dealt out as
//! pieces of lines are.

use std::sync::mpsc;

use super::files::FileBatches;
use super::{Batch, Batches};
use crate::common::start_thread;
use crate::input::IdRules;
use crate::{Error, Result};

/// Small batches cross threads together, until they weigh as much as so many updates.
const HANDED_OVER: usize = 1 << 12;
const BATCH_WEIGHT: usize = 16;

type Read = Result<Option<Batch>>;

/// The batches in files, folders and pipes.
pub struct ReadAhead {
    /// Until the thread has it.
    source: Option<FileBatches>,
    arriving: Option<mpsc::Receiver<Vec<Read>>>,
    arrived: std::vec::IntoIter<Read>,
    /// The end or the failure, once it has come.
    last: Option<Result<()>>,
}

/// Reads until the end, a failure, or until nobody listens. At most one handover waits.
fn read_all(mut source: FileBatches, batches: &mpsc::SyncSender<Vec<Read>>) {
    let (mut group, mut weight) = (Vec::new(), 0);
    loop {
        let read = source.next_batch();
        let is_last = !matches!(read, Ok(Some(_)));
        if let Ok(Some(batch)) = &read {
            weight += BATCH_WEIGHT + batch.updates.len() + batch.pieces.len() * HANDED_OVER;
        }
        group.push(read);
        if is_last || weight >= HANDED_OVER {
            weight = 0;
            if batches.send(std::mem::take(&mut group)).is_err() || is_last {
                return;
            }
        }
    }
}

impl ReadAhead {
    pub(super) fn new(source: FileBatches) -> Self {
        let mut batches =
            Self { source: Some(source), arriving: None, arrived: Vec::new().into_iter(), last: None };
        batches.start_if_worthwhile();
        batches
    }

    fn start_if_worthwhile(&mut self) {
        let Some(source) = self.source.take_if(|source| source.has_table_at_hand()) else { return };
        let (sender, receiver) = mpsc::sync_channel(0);
        self.arriving = Some(receiver);
        self.last = start_thread(move || read_all(source, &sender)).err().map(Err);
    }
}

impl Batches for ReadAhead {
    fn next_batch(&mut self) -> Read {
        self.start_if_worthwhile();
        if let Some(source) = &mut self.source {
            return source.next_batch();
        }
        while self.last.is_none() {
            match self.arrived.next() {
                Some(Ok(Some(batch))) => return Ok(Some(batch)),
                Some(last) => self.last = Some(last.map(drop)),
                None => match self.arriving.as_ref().and_then(|arriving| arriving.recv().ok()) {
                    Some(group) => self.arrived = group.into_iter(),
                    None => self.last = Some(Err(Error::local("the reader of the updates failed"))),
                },
            }
        }
        self.last.clone().expect("the loop has ended").map(|()| None)
    }

    fn take_new_rules(&mut self) -> Option<IdRules> {
        self.source.as_mut()?.take_new_rules()
    }
}
