//! Letters from one worker to one other, outside any superstep.
//!
//! They use a timely channel that carries no timestamps, so a letter wakes nobody but its receiver. Those from one
//! sender arrive in order.

use std::collections::VecDeque;
use std::io::Write;

use timely::bytes::arc::Bytes;
use timely::communication::{Bytesable, Pull, Push};
use timely::dataflow::channels::ContainerBytes;

use super::wire::{Envelope, Lane, Parcel};
use super::{Data, Mesh, WorkerIndex};

/// An envelope, as timely's bare channels want it.
pub(super) struct Letter(Envelope);

impl Bytesable for Letter {
    fn from_bytes(bytes: Bytes) -> Self {
        Self(ContainerBytes::from_bytes(bytes))
    }

    fn length_in_bytes(&self) -> usize {
        self.0.length_in_bytes()
    }

    fn into_bytes<W: Write>(&self, writer: &mut W) {
        self.0.into_bytes(writer);
    }
}

/// Turns a request into its answer, if it has one.
type Clerk = Box<dyn FnMut(Parcel) -> Option<Parcel>>;

pub(super) struct Letterbox {
    pushers: Vec<Box<dyn Push<Letter>>>,
    puller: Box<dyn Pull<Letter>>,
    letters: VecDeque<Parcel>,
    answers: VecDeque<Parcel>,
    clerk: Option<Clerk>,
}

impl Letterbox {
    pub fn new(pushers: Vec<Box<dyn Push<Letter>>>, puller: Box<dyn Pull<Letter>>) -> Self {
        Self { pushers, puller, letters: VecDeque::new(), answers: VecDeque::new(), clerk: None }
    }

    fn push(&mut self, parcel: Parcel) {
        let pusher = &mut self.pushers[parcel.to];
        pusher.send(Letter(Envelope(Some(parcel))));
        pusher.done();
    }

    /// Sorts what has come, and has the clerk answer the requests. Tells whether anything had.
    pub fn collect(&mut self) -> bool {
        let mut has_mail = false;
        while let Some(Letter(Envelope(Some(parcel)))) = self.puller.recv() {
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
    fn mail<T: Data>(&mut self, to: WorkerIndex, lane: Lane, contents: T) {
        let parcel = Parcel::new(self.me(), to, lane, vec![contents], self.wire);
        self.counts().messages += 1;
        self.counts().bytes += parcel.size as u64;
        self.circuit.letterbox.push(parcel);
        // A channel to another process sends only when the worker steps.
        self.worker().step();
    }

    fn wait_for<T: Data>(&mut self, take: fn(&mut Letterbox) -> Option<Parcel>) -> (WorkerIndex, T) {
        let since = std::time::Instant::now();
        self.circuit.letterbox.collect();
        loop {
            if let Some(parcel) = take(&mut self.circuit.letterbox) {
                self.span.resume();
                return (parcel.from, parcel.open().pop().expect("the letter's contents"));
            }
            self.span.pause();
            self.step_or_park(since);
        }
    }

    #[doc(hidden)]
    pub fn send_letter<T: Data>(&mut self, to: WorkerIndex, letter: T) {
        self.mail(to, Lane::Messages, letter);
    }

    /// Waits for the next letter from anyone.
    #[doc(hidden)]
    pub fn receive_letter<T: Data>(&mut self) -> (WorkerIndex, T) {
        self.wait_for(|letterbox| letterbox.letters.pop_front())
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
            let answer = clerk(from, request.open().pop()?)?;
            Some(Parcel::new(to, from, Lane::Reports, vec![answer], wire))
        }));
    }

    /// Sends a request to another worker's clerk.
    #[doc(hidden)]
    pub fn send_request<Q: Data>(&mut self, to: WorkerIndex, request: Q) {
        self.mail(to, Lane::Requests, request);
    }

    /// Waits for the next answer from any clerk.
    #[doc(hidden)]
    pub fn receive_answer<A: Data>(&mut self) -> A {
        self.wait_for(|letterbox| letterbox.answers.pop_front()).1
    }
}
