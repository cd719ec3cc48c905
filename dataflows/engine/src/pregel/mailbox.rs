//! Packets that wake only their receiver: those of [sparse supersteps](super::sparse), and requests.
//!
//! They use a timely channel that no operator reads, so timely tells no other worker of them. Those from one sender
//! arrive in order.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::Write;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use timely::bytes::arc::Bytes;
use timely::communication::{Bytesable, Pull, Push};
use timely::dataflow::channels::ContainerBytes;
use timely::worker::Worker;

use super::sparse::{Control, Timestamp};
use super::wire::{Batch, Envelope, Packet, Tag};
use super::{Data, Mesh, WorkerIndex};

/// How long a worker with a core of its own waits without yielding it, which takes longer than a short superstep.
const SPINNING: Duration = Duration::from_micros(15);

/// Decides which waits spin. One that spins in vain may hold the very core that its peer needs, since the scheduler can
/// put both on one. So the next few do not, and twice as many after each further failure.
#[derive(Default)]
struct Spinning {
    is_allowed: bool,
    skips: u32,
    backoff: u32,
}

impl Spinning {
    fn begins(&mut self) -> bool {
        let begins = self.is_allowed && self.skips == 0;
        self.skips = self.skips.saturating_sub(1);
        begins
    }

    fn note(&mut self, was_in_vain: bool) {
        self.skips = if was_in_vain { self.backoff } else { 0 };
        self.backoff = if was_in_vain { (2 * self.backoff + 1).min(255) } else { self.backoff / 2 };
    }
}

/// What travels on the channel.
pub(super) enum Mail {
    /// A word that starts or ends a sparse superstep. There are many, so it has no packet to be packed in.
    Control(Control),
    Messages(Stamp, Envelope),
    /// A request or a response, as its tag says.
    Call(Envelope),
}

/// The channel of some messages, and the superstep that sent them.
pub(super) type Stamp = (usize, Timestamp);

/// What comes before the packet of a mail between processes, if it has one.
#[derive(Serialize, Deserialize)]
enum Head<'a> {
    Control(Cow<'a, Control>),
    Messages(Stamp),
    Call,
}

impl Mail {
    fn parts(&self) -> (Head<'_>, Option<&Envelope>) {
        match self {
            Self::Control(control) => (Head::Control(Cow::Borrowed(control)), None),
            Self::Messages(stamp, envelope) => (Head::Messages(*stamp), Some(envelope)),
            Self::Call(envelope) => (Head::Call, Some(envelope)),
        }
    }
}

impl Head<'_> {
    fn size(&self) -> usize {
        bincode::serialized_size(self).expect("plain data") as usize
    }
}

/// A head is padded to whole words, as timely wants every message to be.
impl Bytesable for Mail {
    fn from_bytes(mut bytes: Bytes) -> Self {
        let head: Head = bincode::deserialize(&bytes).expect("a whole head");
        bytes.extract_to(head.size().next_multiple_of(8));
        match head {
            Head::Control(control) => Self::Control(control.into_owned()),
            Head::Messages(stamp) => Self::Messages(stamp, ContainerBytes::from_bytes(bytes)),
            Head::Call => Self::Call(ContainerBytes::from_bytes(bytes)),
        }
    }

    fn length_in_bytes(&self) -> usize {
        let (head, envelope) = self.parts();
        head.size().next_multiple_of(8) + envelope.map_or(0, Envelope::length_in_bytes)
    }

    fn into_bytes<W: Write>(&self, writer: &mut W) {
        const RESERVED: &str = "timely reserved `length_in_bytes`";
        let (head, envelope) = self.parts();
        bincode::serialize_into(&mut *writer, &head).expect(RESERVED);
        writer.write_all(&[0; 8][..head.size().next_multiple_of(8) - head.size()]).expect(RESERVED);
        if let Some(envelope) = envelope {
            envelope.into_bytes(writer);
        }
    }
}

/// Turns a request into its response, if it has one.
type RequestHandler = Box<dyn FnMut(Packet) -> Option<Packet>>;

/// One worker's end of the channel, with what has arrived and not been read.
pub(super) struct Mailbox {
    pushers: Vec<Box<dyn Push<Mail>>>,
    puller: Box<dyn Pull<Mail>>,
    pub messages: VecDeque<(Stamp, Envelope)>,
    pub control: VecDeque<Control>,
    responses: VecDeque<Packet>,
    handler: Option<RequestHandler>,
    /// The number of packets that have come.
    arrivals: u64,
    spinning: Spinning,
}

impl Mailbox {
    pub fn new(worker: &Worker) -> Self {
        // No dataflow has this address, so a packet ends the worker's sleep and runs no operator.
        let (pushers, puller) = worker.allocate(worker.new_identifier(), [usize::MAX].into());
        let (messages, control, responses) = Default::default();
        Self {
            pushers,
            puller,
            messages,
            control,
            responses,
            handler: None,
            arrivals: 0,
            spinning: Spinning::default(),
        }
    }

    /// Sends a mail. One to another process leaves when the worker next steps.
    pub fn push(&mut self, to: WorkerIndex, mail: Mail) {
        self.pushers[to].send(mail);
        self.pushers[to].done();
    }

    /// Queues the mail that has arrived, and handles the requests. Tells whether there was any.
    pub fn collect(&mut self) -> bool {
        let before = self.arrivals;
        while let Some(mail) = self.puller.recv() {
            self.arrivals += 1;
            match mail {
                Mail::Control(control) => self.control.push_back(control),
                Mail::Messages(stamp, envelope) => self.messages.push_back((stamp, envelope)),
                Mail::Call(Envelope(Some(request))) if request.tag == Tag::Requests => {
                    let handler = self.handler.as_mut().expect("a request handler");
                    if let Some(response) = handler(request) {
                        self.push(response.to, Mail::Call(Envelope(Some(response))));
                    }
                }
                Mail::Call(response) => self.responses.extend(response.0),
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
            let mailbox = &mut self.circuit.mailbox;
            let spins = since.is_none() && mailbox.spinning.begins();
            let since = *since.get_or_insert_with(Instant::now);
            if spins {
                while since.elapsed() < SPINNING && !mailbox.collect() {
                    std::hint::spin_loop();
                }
                mailbox.spinning.note(mailbox.arrivals == arrivals);
            }
            if self.circuit.mailbox.arrivals == arrivals {
                self.step_or_park(since);
            }
        }
    }

    /// Has short waits spin, if all workers are threads of this process and each can have a core.
    pub fn spin_if_cores_allow(&mut self, is_one_process: bool) {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.circuit.mailbox.spinning.is_allowed = is_one_process && self.workers().len() <= cores;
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
        self.circuit.mailbox.push(to, Mail::Call(Envelope(Some(packet))));
        self.worker().step();
    }

    /// Waits for the next response from any handler.
    pub fn receive_response<A: Data>(&mut self) -> A {
        self.wait_for(|mesh| mesh.circuit.mailbox.responses.pop_front()).open_one()
    }
}
