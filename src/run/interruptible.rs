//! Batches that are read on a thread of their own, so that the leader can stop waiting for a silent pipe.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use tidegraph_io::common::{Cancel, is_shutting_down, start_thread};
use tidegraph_io::input::IdRules;
use tidegraph_io::updates::{Batch, Batches};

use crate::{Error, Result};

const GLANCE: Duration = Duration::from_millis(50);

/// The source comes back from its thread with each batch.
type Read<B> = (B, Result<Option<Batch>>);

pub(super) struct Interruptible<B> {
    /// `None` while the thread has it.
    source: Option<B>,
    /// The ways to the thread and back, once it runs.
    reader: Option<(mpsc::Sender<B>, mpsc::Receiver<Read<B>>)>,
    stop: Cancel,
}

impl<B: Batches + Send + 'static> Interruptible<B> {
    /// The wait for a batch fails when `stop` is cancelled, or when the process shuts down.
    pub fn new(source: B, stop: Cancel) -> Self {
        Self { source: Some(source), reader: None, stop }
    }

    fn start() -> Result<(mpsc::Sender<B>, mpsc::Receiver<Read<B>>)> {
        let ((requests, asked), (done, replies)) = (mpsc::channel::<B>(), mpsc::channel());
        start_thread(move || {
            for mut source in asked {
                let batch = source.next_batch();
                // Nobody listens after a stop.
                let _ = done.send((source, batch));
            }
        })?;
        Ok((requests, replies))
    }
}

impl<B: Batches + Send + 'static> Batches for Interruptible<B> {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        let (requests, replies) = match &self.reader {
            Some(reader) => reader,
            None => self.reader.insert(Self::start()?),
        };
        while !self.stop.is_cancelled() && !is_shutting_down() {
            if let Some(source) = self.source.take() {
                // If the thread has gone, there is no reply either.
                let _ = requests.send(source);
            }
            match replies.recv_timeout(GLANCE) {
                Ok((source, batch)) => {
                    self.source = Some(source);
                    return batch;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::local("the reader of the updates failed"));
                }
            }
        }
        Err(Error::cancelled())
    }

    fn take_new_rules(&mut self) -> Option<IdRules> {
        self.source.as_mut()?.take_new_rules()
    }
}
