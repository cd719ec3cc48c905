//! Letters from one worker to one other, outside any superstep.
//!
//! They use a timely channel that carries no timestamps, so a letter wakes nobody but its receiver. Those from one
//! sender arrive in order.

use std::collections::VecDeque;
use std::io::Write;

use timely::bytes::arc::Bytes;
use timely::communication::{Bytesable, Pull, Push};
use timely::dataflow::channels::ContainerBytes;

use super::wire::{Batch, Envelope, Lane, Parcel};
use super::{Data, Mesh, WorkerIndex};

impl Bytesable for Envelope {
    fn from_bytes(bytes: Bytes) -> Self {
        ContainerBytes::from_bytes(bytes)
    }

    fn length_in_bytes(&self) -> usize {
        ContainerBytes::length_in_bytes(self)
    }

    fn into_bytes<W: Write>(&self, writer: &mut W) {
        ContainerBytes::into_bytes(self, writer);
    }
}

/// Turns a request into its answer, if it has one.
type Clerk = Box<dyn FnMut(Parcel) -> Option<Parcel>>;

pub(super) struct Letterbox {
    pushers: Vec<Box<dyn Push<Envelope>>>,
    puller: Box<dyn Pull<Envelope>>,
    letters: VecDeque<Parcel>,
    answers: VecDeque<Parcel>,
    clerk: Option<Clerk>,
}

impl Letterbox {
    pub fn new(pushers: Vec<Box<dyn Push<Envelope>>>, puller: Box<dyn Pull<Envelope>>) -> Self {
        Self { pushers, puller, letters: VecDeque::new(), answers: VecDeque::new(), clerk: None }
    }

    fn push(&mut self, parcel: Parcel) {
        let pusher = &mut self.pushers[parcel.to];
        pusher.send(Envelope(Some(parcel)));
        pusher.done();
    }

    /// Sorts what has come, and has the clerk answer the requests. Tells whether anything had.
    pub fn collect(&mut self) -> bool {
        let mut has_mail = false;
        while let Some(Envelope(Some(parcel))) = self.puller.recv() {
            has_mail = true;
            match parcel.lane {
                Lane::Messages => self.letters.push_back(parcel),
                Lane::Reports => self.answers.push_back(parcel),
                Lane::Requests => {
                    if let Some(answer) = self.clerk.as_mut().expect("a clerk for the request")(parcel) {
                        self.push(answer);
                    }
                }
            }
        }
        has_mail
    }
}

impl Mesh {
    fn send_now(&mut self, to: WorkerIndex, lane: Lane, batch: Box<dyn Batch>) {
        let parcel = self.pack(to, lane, batch);
        self.counts().messages += 1;
        self.circuit.letterbox.push(parcel);
        // A channel to another process sends only when the worker steps.
        self.worker().step();
    }

    fn wait_for(&mut self, take: fn(&mut Letterbox) -> Option<Parcel>) -> Parcel {
        let since = std::time::Instant::now();
        self.circuit.letterbox.collect();
        loop {
            if let Some(parcel) = take(&mut self.circuit.letterbox) {
                self.span.resume();
                return parcel;
            }
            self.span.pause();
            self.step_or_park(since);
        }
    }

    #[doc(hidden)]
    pub fn send_letter<T: Data>(&mut self, to: WorkerIndex, letter: T) {
        self.send_now(to, Lane::Messages, Box::new(vec![letter]));
    }

    /// Waits for the next letter from anyone.
    #[doc(hidden)]
    pub fn receive_letter<T: Data>(&mut self) -> (WorkerIndex, T) {
        let parcel = self.wait_for(|letterbox| letterbox.letters.pop_front());
        (parcel.from, parcel.open_one())
    }

    /// Has `clerk` deal with each request that comes while this worker waits, for whatever it may be.
    #[doc(hidden)]
    pub fn employ_clerk<Q: Data, A: Data>(
        &mut self,
        mut clerk: impl FnMut(WorkerIndex, Q) -> Option<A> + 'static,
    ) {
        let wire = self.wire;
        self.circuit.letterbox.clerk = Some(Box::new(move |request| {
            let (from, to) = (request.from, request.to);
            let answer = clerk(from, request.open_one())?;
            Some(Parcel::new(to, from, Lane::Reports, Box::new(vec![answer]), wire))
        }));
    }

    /// Sends a request to another worker's clerk.
    #[doc(hidden)]
    pub fn send_request<Q: Data>(&mut self, to: WorkerIndex, request: Q) {
        self.send_now(to, Lane::Requests, Box::new(vec![request]));
    }

    /// Waits for the next answer from any clerk.
    #[doc(hidden)]
    pub fn receive_answer<A: Data>(&mut self) -> A {
        self.wait_for(|letterbox| letterbox.answers.pop_front()).open_one()
    }
}
