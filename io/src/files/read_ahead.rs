//! Decompresses on a thread of its own, so that parsing need not wait for it.

use std::io::{self, Cursor, Read};
use std::sync::mpsc;

const CHUNK: usize = 1 << 18;
const CHUNKS_AHEAD: usize = 8;

pub(crate) struct ReadAhead {
    chunks: mpsc::Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl ReadAhead {
    /// Starts a thread that reads ahead, until the bytes end or this is dropped.
    pub fn new(mut bytes: super::Bytes) -> crate::Result<Self> {
        let (sender, chunks) = mpsc::sync_channel(CHUNKS_AHEAD);
        crate::common::start_thread(move || {
            loop {
                let mut chunk = Vec::with_capacity(CHUNK);
                let outcome = bytes.by_ref().take(CHUNK as u64).read_to_end(&mut chunk).map(|_| chunk);
                let is_last = !outcome.as_ref().is_ok_and(|chunk| chunk.len() == CHUNK);
                if sender.send(outcome).is_err() || is_last {
                    return;
                }
            }
        })?;
        Ok(Self { chunks, current: Cursor::default(), has_ended: false })
    }
}

impl Read for ReadAhead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 && !self.has_ended {
            // Only a short chunk is the end: a thread that has failed must not pass for it.
            let chunk = self.chunks.recv().map_err(io::Error::other)??;
            self.has_ended = chunk.len() < CHUNK;
            self.current = Cursor::new(chunk);
        }
        self.current.read(buffer)
    }
}
