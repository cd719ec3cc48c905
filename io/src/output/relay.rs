//! Brings each worker's bytes to the worker that writes them, in order.

use std::io::{self, Write};

use tidegraph_engine::pregel::{Mesh, WorkerIndex};

use super::{SharedFile, Sink};
use crate::files::Destination;

/// Bytes that are gathered before they are written.
const CHUNK: usize = 1 << 18;
/// The same for a worker that must hold its bytes until its turn.
const HELD_CHUNK: usize = 1 << 19;

/// Passes a worker's output to the worker that writes it. Chunks arrive whole, each in one call.
pub(super) struct Relay<'a, W> {
    writer: Option<&'a mut W>,
    held: Vec<Vec<u8>>,
    limit: usize,
    written: io::Result<()>,
}

impl Relay<'_, Destination> {
    /// Lets the workers of a writer's own process write their chunks themselves, if the destination is a plain
    /// file. Takes two supersteps.
    pub fn write_in_place(&mut self, output: &Sink, shared: &SharedFile, mesh: &mut Mesh) {
        let start = self.writer.as_mut().and_then(|destination| shared.offer(destination.plain_file()?));
        let own: u64 = self.held.iter().map(|chunk| chunk.len() as u64).sum();
        let all = mesh.all_gather((start, own));
        let (me, writer) = (mesh.me().0 as usize, output.writer_for(mesh.me()).0 as usize);
        let place_of = |worker: usize| {
            Some(all[writer].0? + all[writer..worker].iter().map(|&(_, bytes)| bytes).sum::<u64>())
        };
        let mut written = Ok(());
        if me < writer + shared.threads
            && let Some(place) = place_of(me)
        {
            written = shared.write_at(place, std::mem::take(&mut self.held));
        }
        // An `io::Error` cannot be sent, but the system's code for it can.
        let failure = written.err().map(|cause| cause.raw_os_error());
        let failure = mesh.all_gather(failure).into_iter().skip(writer).take(shared.threads).flatten().next();
        if me == writer
            && let Some(end) = place_of(writer + shared.threads)
        {
            let cause = |code: Option<i32>| {
                code.map_or(io::ErrorKind::WriteZero.into(), io::Error::from_raw_os_error)
            };
            let written = shared.withdraw(end).and(failure.map(cause).map_or(Ok(()), Err));
            if self.written.is_ok() {
                self.written = written;
            }
        }
    }
}

impl<'a, W: Write> Relay<'a, W> {
    pub fn new(writer: Option<&'a mut W>) -> Self {
        let limit = if writer.is_some() { CHUNK } else { HELD_CHUNK };
        Self { writer, held: Vec::new(), limit, written: Ok(()) }
    }

    /// Takes the bytes if they make a chunk, and tells whether there is a point in making more.
    #[inline]
    pub fn pass_if_full(&mut self, bytes: &mut Vec<u8>) -> bool {
        bytes.len() < self.limit || self.pass(bytes)
    }

    pub fn pass(&mut self, bytes: &mut Vec<u8>) -> bool {
        match &mut self.writer {
            Some(writer) if self.written.is_ok() => self.written = writer.write_all(bytes),
            Some(_) => {}
            None if bytes.is_empty() => {}
            None => self.held.push(std::mem::replace(bytes, Vec::with_capacity(bytes.len() + 4096))),
        }
        bytes.clear();
        self.written.is_ok()
    }

    /// Sends the held chunks to their writer, one in each superstep, so that it holds few.
    pub fn finish(mut self, output: &Sink, mesh: &mut Mesh, mut rest: Vec<u8>) -> io::Result<()> {
        self.pass(&mut rest);
        let counts = mesh.all_gather(self.held.len());
        let first_turn = |worker: WorkerIndex| {
            counts[output.writer_for(worker).0 as usize..worker.0 as usize].iter().sum::<usize>()
        };
        let turns = mesh.workers().map(|worker| first_turn(worker) + counts[worker]).max().unwrap_or(0);
        let mut chunks =
            std::iter::repeat_n(Vec::new(), first_turn(mesh.me())).chain(std::mem::take(&mut self.held));
        for _ in 0..turns {
            let mut outgoing = vec![Vec::new(); counts.len()];
            outgoing[output.writer_for(mesh.me())] = chunks.next().unwrap_or_default();
            for mut chunk in mesh.exchange(outgoing) {
                self.pass(&mut chunk);
            }
        }
        self.written
    }
}
