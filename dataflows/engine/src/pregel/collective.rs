//! Supersteps in which whole workers, not vertices, are the senders: the tools of block-wise algorithms.

use super::wire::{Packet, Tag};
use crate::prelude::*;

/// The routes of the items of [`Mesh::ask`], along which their answers return.
pub struct ReturnPath {
    asked: Vec<WorkerIndex>,
    counts: Vec<usize>,
}

impl ReturnPath {
    /// Takes an answer to each item that came here, and returns the answers to this worker's own items, both
    /// in order. Takes one superstep.
    pub fn answer<T: Data>(self, mesh: &mut Mesh, mut answers: impl Iterator<Item = T>) -> Vec<T> {
        let outgoing = self.counts.iter().map(|&count| answers.by_ref().take(count).collect()).collect();
        let mut incoming: Vec<_> = mesh.exchange(outgoing).into_iter().map(Vec::into_iter).collect();
        self.asked.into_iter().map(|worker| incoming[worker].next().expect("an answer to each")).collect()
    }
}

impl Mesh {
    /// Gives every worker the values of all workers, in worker order. Takes one superstep.
    pub fn all_gather<T: Data>(&mut self, value: T) -> Vec<T> {
        self.post_to_all(value);
        let mut values = Vec::with_capacity(self.workers().len());
        for packet in self.packets_by_sender() {
            values.push(packet.open_one());
        }
        values
    }

    /// Gives every worker the values of all workers, folded in worker order. Takes one superstep.
    pub fn all_reduce<T: Data>(&mut self, value: T, fold: impl FnMut(T, T) -> T) -> T {
        self.all_gather(value).into_iter().reduce(fold).expect("at least one worker")
    }

    /// The sum of all workers' counts. Takes one superstep.
    pub fn sum(&mut self, count: u64) -> u64 {
        self.all_reduce(count, |a, b| a + b)
    }

    /// Whether any worker passed `true`. Takes one superstep.
    pub fn any(&mut self, flag: bool) -> bool {
        self.all_reduce(flag, |a, b| a | b)
    }

    /// Sends `outgoing[w]` to worker `w`, and returns what each worker sent here, in its order.
    /// Takes one superstep.
    pub fn exchange<T: Data>(&mut self, outgoing: Vec<Vec<T>>) -> Vec<Vec<T>> {
        for (to, batch) in self.workers().zip(outgoing) {
            self.post_messages(to, batch);
        }
        self.receive_by_sender()
    }

    /// Sends each item to its worker, and hands what comes in to `receive` in batches, in no fixed
    /// order. Little is in flight at any time. Takes one superstep.
    pub fn scatter<T: Data>(
        &mut self,
        items: impl IntoIterator<Item = (WorkerIndex, T)>,
        mut receive: impl FnMut(Vec<T>),
    ) {
        let mut outbox = Outbox::new(self);
        // `items` is often a `flat_map`, over which `for_each` is faster than `for`.
        items.into_iter().for_each(|(to, item)| {
            outbox.push(to, item);
            if outbox.has_full_batch() {
                self.ship(&mut outbox, &mut opening(&mut receive));
            }
        });
        self.finish(outbox, &mut receive);
    }

    /// Passes batches from this worker to itself, in order and one at a time. Takes one superstep.
    pub(crate) fn stream<T: Data>(
        &mut self,
        batches: impl Iterator<Item = Vec<T>>,
        mut receive: impl FnMut(Vec<T>),
    ) {
        let mut nothing = Outbox::<T>::new(self);
        for batch in batches {
            self.post(self.me(), Tag::Messages, batch);
            self.ship(&mut nothing, &mut opening(&mut receive));
        }
        self.barrier(&mut opening(&mut receive));
    }

    /// Sends each item to its worker and returns those that came here, in no fixed order.
    /// Takes one superstep.
    pub fn route<T: Data>(&mut self, items: impl IntoIterator<Item = (WorkerIndex, T)>) -> Vec<T> {
        let mut received = Vec::new();
        self.scatter(items, |batch| received.extend(batch));
        received
    }

    /// Gives the leader the items of all workers, in worker order, and the others none.
    /// Takes one superstep.
    pub fn gather<T: Data>(&mut self, items: Vec<T>) -> Vec<T> {
        crate::local::concatenate(self.exchange(vec![items]))
    }

    /// Sends each item to its worker, and returns those that came here with the way to answer them.
    /// Takes one superstep.
    #[doc(hidden)]
    pub fn ask<T: Data>(&mut self, items: impl Iterator<Item = (WorkerIndex, T)>) -> (Vec<T>, ReturnPath) {
        let mut outgoing = vec![Vec::new(); self.workers().len()];
        let queue = |(to, item): (WorkerIndex, T)| {
            outgoing[to].push(item);
            to
        };
        let asked = items.map(queue).collect();
        let incoming = self.exchange(outgoing);
        let counts = incoming.iter().map(Vec::len).collect();
        (crate::local::concatenate(incoming), ReturnPath { asked, counts })
    }

    /// The items that are in any worker's set, and those that are in several. The sets have one bound.
    /// Takes two supersteps.
    #[doc(hidden)]
    pub fn tally(&mut self, set: &BitSet) -> [BitSet; 2] {
        // Each worker tallies one share of the words, and then all gather the shares.
        let share = set.0.len().div_ceil(self.workers().len()).max(1);
        let parts = self.exchange(set.0.chunks(share).map(<[u64]>::to_vec).collect());
        let mut any = vec![0; parts[0].len()];
        let mut several = vec![0; parts[0].len()];
        for part in parts {
            for (at, word) in part.into_iter().enumerate() {
                several[at] |= any[at] & word;
                any[at] |= word;
            }
        }
        let (any, several): (Vec<_>, Vec<_>) = self.all_gather((any, several)).into_iter().unzip();
        [BitSet(any.concat()), BitSet(several.concat())]
    }

    /// Delivers an outbox, and tells whether any worker had something in its own. Takes one superstep.
    #[doc(hidden)]
    pub fn deliver<T: Data>(&mut self, outbox: Outbox<T>, mut receive: impl FnMut(Vec<T>)) -> bool {
        if !outbox.is_empty() {
            self.post_to_all(());
        }
        self.finish(outbox, &mut receive)
    }

    /// Sends what is left in an outbox and ends the superstep. Tells whether any worker posted a report.
    fn finish<T: Data>(&mut self, mut outbox: Outbox<T>, receive: &mut dyn FnMut(Vec<T>)) -> bool {
        self.flush(&mut outbox);
        let mut busy = false;
        self.barrier(&mut |packet| match packet.tag {
            Tag::Reports => busy = true,
            _ => receive(packet.open()),
        });
        busy
    }

    pub(super) fn post_to_all<T: Data>(&mut self, value: T) {
        let me = self.me();
        for to in self.workers().filter(|&to| to != me) {
            self.post(to, Tag::Reports, vec![value.clone()]);
        }
        self.post(me, Tag::Reports, vec![value]);
    }

    /// Ends the superstep, and returns its packets unopened.
    fn packets_by_sender(&mut self) -> Vec<Packet> {
        let mut packets = Vec::new();
        self.barrier(&mut |packet| packet.insert_by_sender(&mut packets));
        packets
    }

    /// Ends a superstep in which each worker posted at most one batch to each.
    pub(super) fn receive_by_sender<T: Data>(&mut self) -> Vec<Vec<T>> {
        let mut received: Vec<_> = self.workers().map(|_| Vec::new()).collect();
        self.barrier(&mut |packet| {
            let from = packet.from;
            received[from] = packet.open();
        });
        received
    }
}

/// Adapts a receiver of batches to packets. It is compiled once for each type of message, not for each caller.
fn opening<T: Data>(receive: &mut dyn FnMut(Vec<T>)) -> impl FnMut(Packet) {
    |packet| receive(packet.open())
}
