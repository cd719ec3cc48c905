//! The messages of sparse supersteps.

use super::Stages;
use crate::pregel::wire::Packet;
use crate::prelude::*;

/// The most messages that a packet has room for before it gets any.
const MOST_EXPECTED: usize = 1 << 13;

/// Messages of one type between sparse supersteps. Every worker makes the same channels, in the same order.
pub struct Channel<T> {
    number: usize,
    outgoing: Vec<Vec<T>>,
    queued: usize,
    /// The room that a new packet gets, going by the last few. Growing from nothing would cost more than sending it.
    expected: usize,
    /// What this worker has sent to itself.
    own: Vec<T>,
}

impl<T: Data> Channel<T> {
    /// Opens a channel.
    pub fn new(mesh: &mut Mesh) -> Self {
        let number = mesh.sparse.inboxes.len();
        mesh.sparse.inboxes.push(Vec::new());
        Self {
            number,
            outgoing: mesh.workers().map(|_| Vec::new()).collect(),
            queued: 0,
            expected: 0,
            own: Vec::new(),
        }
    }

    /// Queues a message.
    #[inline]
    pub fn push(&mut self, to: WorkerIndex, message: T) {
        let outgoing = &mut self.outgoing[to];
        if outgoing.capacity() == 0 {
            outgoing.reserve_exact(self.expected);
        }
        outgoing.push(message);
        self.queued += 1;
    }

    /// Queues several messages for one worker.
    pub fn append(&mut self, to: WorkerIndex, mut messages: Vec<T>) {
        self.queued += messages.len();
        join(&mut self.outgoing[to], &mut messages);
    }

    /// The number of messages that are queued.
    pub fn queued(&self) -> usize {
        self.queued
    }

    /// Sends what is queued, and has its receivers take part in `stage`.
    #[inline]
    pub fn send(&mut self, mesh: &mut Mesh, stage: impl Into<u8>) {
        if self.queued > 0 {
            self.send_for(mesh, 1 << stage.into());
        }
    }

    /// Sends what is queued, for its receivers to read whenever they next take part.
    pub fn send_quietly(&mut self, mesh: &mut Mesh) {
        if self.queued > 0 {
            self.send_for(mesh, 0);
        }
    }

    fn send_for(&mut self, mesh: &mut Mesh, stages: Stages) {
        mesh.counts().messages += std::mem::take(&mut self.queued) as u64;
        let longest = self.outgoing.iter().map(Vec::len).max().unwrap_or(0);
        self.expected = (longest + longest / 8).max(self.expected - self.expected / 4).min(MOST_EXPECTED);
        for (to, messages) in mesh.workers().zip(&mut self.outgoing).filter(|entry| !entry.1.is_empty()) {
            if to == mesh.me() {
                join(&mut self.own, messages);
                mesh.sparse.report.own |= stages;
            } else {
                mesh.send_packet(self.number, to, stages, Box::new(std::mem::take(messages)));
            }
        }
    }

    /// Takes the messages of earlier supersteps. Each sender's are in the order in which it sent them.
    #[inline]
    pub fn receive(&mut self, mesh: &mut Mesh) -> Vec<T> {
        let mut messages = std::mem::take(&mut self.own);
        let packets = &mut mesh.sparse.inboxes[self.number];
        if !packets.is_empty() {
            // So that a run does not depend on which packet was quicker.
            packets.sort_by_key(|packet| packet.from);
            let mut opened: Vec<Vec<T>> = packets.drain(..).map(Packet::open).collect();
            if opened.len() > 1 {
                messages.reserve(opened.iter().map(Vec::len).sum());
            }
            for more in &mut opened {
                join(&mut messages, more);
            }
        }
        messages
    }
}

/// Appends, without a copy where there is neither anything to append to nor room.
#[inline]
fn join<T>(all: &mut Vec<T>, more: &mut Vec<T>) {
    if all.is_empty() && all.capacity() < more.len() { std::mem::swap(all, more) } else { all.append(more) }
}
