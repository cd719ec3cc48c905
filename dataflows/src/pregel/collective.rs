//! Supersteps in which whole workers, not vertices, are the senders: the tools of block-wise algorithms.

use super::mesh::Outbox;
use super::wire::Lane;
use super::{Data, Mesh, WorkerIndex};

impl Mesh {
    /// Gives every worker the values of all workers, in worker order. Takes one superstep.
    pub fn all_gather<T: Data>(&mut self, value: T) -> Vec<T> {
        self.post_to_all(value);
        self.receive_by_sender().into_iter().flatten().collect()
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
            self.counts().messages += batch.len() as u64;
            self.post(to, Lane::Messages, batch);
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
        items.into_iter().for_each(|(to, item)| {
            outbox.push(to, item);
            if outbox.has_full_batch() {
                self.ship(&mut outbox, |parcel| receive(parcel.open()));
            }
        });
        self.flush(&mut outbox);
        self.barrier(&mut |parcel| receive(parcel.open()));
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

    /// Delivers an outbox, and tells whether any worker had something in its own. Takes one superstep.
    pub(crate) fn deliver<T: Data>(
        &mut self,
        mut outbox: Outbox<T>,
        mut receive: impl FnMut(Vec<T>),
    ) -> bool {
        if !outbox.is_empty() {
            self.post_to_all(());
        }
        self.flush(&mut outbox);
        let mut busy = false;
        self.barrier(&mut |parcel| match parcel.lane {
            Lane::Reports => busy = true,
            _ => receive(parcel.open()),
        });
        busy
    }

    pub(super) fn post_to_all<T: Data>(&mut self, value: T) {
        let me = self.me();
        for to in self.workers().filter(|&to| to != me) {
            self.post(to, Lane::Reports, vec![value.clone()]);
        }
        self.post(me, Lane::Reports, vec![value]);
    }

    /// Ends a superstep in which each worker posted at most one batch to each.
    pub(super) fn receive_by_sender<T: Data>(&mut self) -> Vec<Vec<T>> {
        let mut received = vec![Vec::new(); self.workers().len()];
        self.barrier(&mut |parcel| {
            let from = parcel.from;
            received[from] = parcel.open();
        });
        received
    }
}
