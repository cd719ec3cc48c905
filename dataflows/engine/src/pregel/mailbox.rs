//! Point-to-point messages and requests, outside any superstep.
//!
//! They use a timely channel without timestamps, so a message wakes only its receiver. Those from one sender arrive in
//! order.

use std::collections::VecDeque;
use std::io::Write;

use timely::bytes::arc::Bytes;
use timely::communication::{Bytesable, Pull, Push};
use timely::dataflow::channels::ContainerBytes;

use super::wire::{Batch, Envelope, Packet, Tag};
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

/// Turns a request into its response, if it has one.
type RequestHandler = Box<dyn FnMut(Packet) -> Option<Packet>>;

/// One worker's end of the channel, with what has arrived and not been read.
pub(super) struct Mailbox {
    pushers: Vec<Box<dyn Push<Envelope>>>,
    puller: Box<dyn Pull<Envelope>>,
    messages: VecDeque<Packet>,
    responses: VecDeque<Packet>,
    handler: Option<RequestHandler>,
}

impl Mailbox {
    pub fn new(pushers: Vec<Box<dyn Push<Envelope>>>, puller: Box<dyn Pull<Envelope>>) -> Self {
        Self { pushers, puller, messages: VecDeque::new(), responses: VecDeque::new(), handler: None }
    }

    fn push(&mut self, packet: Packet) {
        let pusher = &mut self.pushers[packet.to];
        pusher.send(Envelope(Some(packet)));
        pusher.done();
    }

    /// Queues the messages and responses that have arrived, and handles the requests. Tells whether there were any.
    pub fn collect(&mut self) -> bool {
        let mut has_arrivals = false;
        while let Some(Envelope(Some(packet))) = self.puller.recv() {
            has_arrivals = true;
            match packet.tag {
                Tag::Messages => self.messages.push_back(packet),
                Tag::Reports => self.responses.push_back(packet),
                Tag::Requests => {
                    let handler = self.handler.as_mut().expect("a request handler");
                    if let Some(response) = handler(packet) {
                        self.push(response);
                    }
                }
            }
        }
        has_arrivals
    }
}

#[doc(hidden)]
impl Mesh {
    fn send_now(&mut self, to: WorkerIndex, tag: Tag, batch: Box<dyn Batch>) {
        let packet = self.pack(to, tag, batch);
        self.counts().messages += 1;
        self.circuit.mailbox.push(packet);
        // A channel to another process sends only when the worker steps.
        self.worker().step();
    }

    fn wait_for(&mut self, take: fn(&mut Mailbox) -> Option<Packet>) -> Packet {
        let since = std::time::Instant::now();
        self.circuit.mailbox.collect();
        loop {
            if let Some(packet) = take(&mut self.circuit.mailbox) {
                self.span.resume();
                return packet;
            }
            self.span.pause();
            self.step_or_park(since);
        }
    }

    /// Sends a message to one worker, at once.
    pub fn send_message<T: Data>(&mut self, to: WorkerIndex, message: T) {
        self.send_now(to, Tag::Messages, Box::new(vec![message]));
    }

    /// Waits for the next message from anyone.
    pub fn receive_message<T: Data>(&mut self) -> (WorkerIndex, T) {
        let packet = self.wait_for(|mailbox| mailbox.messages.pop_front());
        (packet.from, packet.open_one())
    }

    /// Installs the handler of requests. It runs whenever this worker waits, at a barrier too.
    pub fn handle_requests<Q: Data, A: Data>(
        &mut self,
        mut handler: impl FnMut(WorkerIndex, Q) -> Option<A> + 'static,
    ) {
        let wire = self.wire;
        self.circuit.mailbox.handler = Some(Box::new(move |request| {
            let (from, to) = (request.from, request.to);
            let response = handler(from, request.open_one())?;
            Some(Packet::new(to, from, Tag::Reports, Box::new(vec![response]), wire))
        }));
    }

    /// Sends a request to another worker's handler.
    pub fn send_request<Q: Data>(&mut self, to: WorkerIndex, request: Q) {
        self.send_now(to, Tag::Requests, Box::new(vec![request]));
    }

    /// Waits for the next response from any handler.
    pub fn receive_response<A: Data>(&mut self) -> A {
        self.wait_for(|mailbox| mailbox.responses.pop_front()).open_one()
    }
}
