//! Packets that wake only their receiver: those of [sparse supersteps](super::sparse), and requests.
//!
//! They use a timely channel that no operator reads, so timely tells no other worker of them. Those from one sender
//! arrive in order.

use std::collections::VecDeque;
use std::io::Write;
use std::time::{Duration, Instant};

use timely::bytes::arc::Bytes;
use timely::communication::{Bytesable, Pull, Push};
use timely::dataflow::channels::ContainerBytes;
use timely::worker::Worker;

use super::sparse::Timestamp;
use super::wire::{Batch, Envelope, Packet, Tag};
use super::{Data, Mesh, WorkerIndex};

/// The channel of the packets that start and end supersteps, and of requests.
pub(super) const CONTROL: u64 = u64::MAX;

/// How long a worker with a core of its own waits without yielding it, which takes longer than a short superstep.
const SPINNING: Duration = Duration::from_micros(15);

/// A packet, with its channel and the superstep that sent it.
pub(super) struct Stamped {
    pub channel: u64,
    pub sent_in: Timestamp,
    pub envelope: Envelope,
}

const STAMP_BYTES: usize = 24;

impl Bytesable for Stamped {
    fn from_bytes(mut bytes: Bytes) -> Self {
        let (channel, sent_in) = bincode::deserialize(&bytes.extract_to(STAMP_BYTES)).expect("a whole stamp");
        Self { channel, sent_in, envelope: ContainerBytes::from_bytes(bytes) }
    }

    fn length_in_bytes(&self) -> usize {
        STAMP_BYTES + self.envelope.length_in_bytes()
    }

    fn into_bytes<W: Write>(&self, writer: &mut W) {
        bincode::serialize_into(&mut *writer, &(self.channel, self.sent_in)).expect("timely reserved room");
        self.envelope.into_bytes(writer);
    }
}

/// Turns a request into its response, if it has one.
type RequestHandler = Box<dyn FnMut(Packet) -> Option<Packet>>;

/// One worker's end of the channel, with what has arrived and not been read.
pub(super) struct Mailbox {
    pushers: Vec<Box<dyn Push<Stamped>>>,
    puller: Box<dyn Pull<Stamped>>,
    pub messages: VecDeque<Stamped>,
    pub control: VecDeque<Packet>,
    responses: VecDeque<Packet>,
    handler: Option<RequestHandler>,
    /// The number of packets that have come.
    arrivals: u64,
    spins: bool,
}

impl Mailbox {
    pub fn new(worker: &Worker) -> Self {
        // No dataflow has this address, so a packet ends the worker's sleep and runs no operator.
        let (pushers, puller) = worker.allocate(worker.new_identifier(), [usize::MAX].into());
        let (messages, control, responses) = Default::default();
        Self { pushers, puller, messages, control, responses, handler: None, arrivals: 0, spins: false }
    }

    /// Sends a packet. One to another process leaves when the worker next steps.
    pub fn push(&mut self, channel: u64, sent_in: Timestamp, packet: Packet) {
        let pusher = &mut self.pushers[packet.to];
        pusher.send(Stamped { channel, sent_in, envelope: Envelope(Some(packet)) });
        pusher.done();
    }

    /// Queues the packets that have arrived, and handles the requests. Tells whether there were any.
    pub fn collect(&mut self) -> bool {
        let before = self.arrivals;
        while let Some(stamped) = self.puller.recv() {
            self.arrivals += 1;
            if stamped.channel != CONTROL {
                self.messages.push_back(stamped);
                continue;
            }
            let packet = stamped.envelope.0.expect("a packet");
            match packet.tag {
                Tag::Messages => self.control.push_back(packet),
                Tag::Reports => self.responses.push_back(packet),
                Tag::Requests => {
                    let handler = self.handler.as_mut().expect("a request handler");
                    if let Some(response) = handler(packet) {
                        self.push(CONTROL, Timestamp::default(), response);
                    }
                }
            }
        }
        self.arrivals > before
    }
}

#[doc(hidden)]
impl Mesh {
    /// Waits until `take` finds something. The wait is no part of the span.
    pub(super) fn wait_for<T>(&mut self, mut take: impl FnMut(&mut Self) -> Option<T>) -> T {
        let (mut since, mut arrivals) = (None, self.circuit.mailbox.arrivals);
        self.circuit.mailbox.collect();
        loop {
            if let Some(found) = take(self) {
                self.span.resume();
                return found;
            }
            self.span.pause();
            // More tends to follow a packet, and waking a worker for each would cost their senders.
            if std::mem::replace(&mut arrivals, self.circuit.mailbox.arrivals) != arrivals {
                since = None;
            }
            let since = *since.get_or_insert_with(Instant::now);
            while self.circuit.mailbox.spins && since.elapsed() < SPINNING && !self.circuit.mailbox.collect()
            {
                std::hint::spin_loop();
            }
            if self.circuit.mailbox.arrivals == arrivals {
                self.step_or_park(since);
            }
        }
    }

    /// Has short waits spin, if all workers are threads of this process and each can have a core.
    pub fn spin_if_cores_allow(&mut self, is_one_process: bool) {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.circuit.mailbox.spins = is_one_process && self.workers().len() <= cores;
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

    /// Sends a request to another worker's handler, at once.
    pub fn send_request<Q: Data>(&mut self, to: WorkerIndex, request: Q) {
        self.send_erased_request(to, Box::new(vec![request]));
    }

    fn send_erased_request(&mut self, to: WorkerIndex, request: Box<dyn Batch>) {
        let packet = self.pack(to, Tag::Requests, request);
        self.counts().messages += 1;
        self.circuit.mailbox.push(CONTROL, Timestamp::default(), packet);
        self.worker().step();
    }

    /// Waits for the next response from any handler.
    pub fn receive_response<A: Data>(&mut self) -> A {
        self.wait_for(|mesh| mesh.circuit.mailbox.responses.pop_front()).open_one()
    }
}
