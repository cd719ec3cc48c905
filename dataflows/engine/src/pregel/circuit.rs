//! The timely loop that every superstep goes round.
//!
//! One operator's output returns to its input through a feedback edge and an exchange. The timestamp is
//! the superstep, and the superstep is over when the input's frontier has passed it.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use timely::dataflow::channels::pact::DistributorPact;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{ConnectLoop, Feedback};
use timely::scheduling::Activator;
use timely::worker::Worker;

use super::mailbox::Mailbox;
use super::wire::{ByAddress, Envelope, Packet};

#[derive(Default)]
struct Shared {
    /// The superstep that may still send, or `None` once the circuit is closed.
    sending: Option<u64>,
    outgoing: Vec<Packet>,
    /// Packets by the parity of the superstep that sent them: a peer is never more than one ahead.
    arrived: [VecDeque<Packet>; 2],
    /// Everything sent in supersteps before this one has arrived.
    complete: u64,
}

pub(super) struct Circuit {
    shared: Rc<RefCell<Shared>>,
    activator: Activator,
    superstep: u64,
    pub mailbox: Mailbox,
}

impl Circuit {
    pub fn new(worker: &mut Worker) -> Self {
        let shared = Rc::new(RefCell::new(Shared { sending: Some(0), ..Shared::default() }));
        let (state, mailbox) = (Rc::clone(&shared), Mailbox::new(worker));
        let activator = worker.dataflow_named::<u64, _, _>("Supersteps", |scope| {
            let (feedback, returning) = scope.feedback::<Envelope>(1);
            let mut builder = OperatorBuilder::new("Superstep".to_owned(), scope);
            let mut input = builder.new_input(returning, DistributorPact(|_| ByAddress));
            let (mut output, sent) = builder.new_output::<Envelope>();
            let activator = scope.activator_for(builder.operator_info().address);
            builder.build(|mut capabilities| {
                move |frontiers| {
                    let state = &mut *state.borrow_mut();
                    if let (Some(capability), Some(superstep)) = (capabilities.first_mut(), state.sending) {
                        let mut output = output.activate();
                        for packet in state.outgoing.drain(..) {
                            output.give(&*capability, &mut Envelope(Some(packet)));
                        }
                        drop(output);
                        capability.downgrade(&superstep);
                    } else {
                        capabilities.clear();
                    }
                    input.for_each(|time, envelope| {
                        let sent_in = time.least().expect("a timestamp") - 1;
                        state.arrived[sent_in as usize % 2].extend(envelope.0.take());
                    });
                    let earliest = frontiers[0].frontier().first().copied();
                    state.complete = earliest.map_or(u64::MAX, |time| time.saturating_sub(1));
                }
            });
            sent.connect_loop(feedback);
            activator
        });
        Self { shared, activator, superstep: 0, mailbox }
    }

    /// Queues a packet of the current superstep.
    pub fn send(&self, packet: Packet) {
        let shared = &mut *self.shared.borrow_mut();
        if packet.from == packet.to {
            shared.arrived[self.superstep as usize % 2].push_back(packet);
        } else {
            shared.outgoing.push(packet);
            self.activator.activate();
        }
    }

    /// The next packet of the current superstep that has arrived.
    pub fn receive(&self) -> Option<Packet> {
        self.shared.borrow_mut().arrived[self.superstep as usize % 2].pop_front()
    }

    /// Promises to send no more in the current superstep.
    pub fn seal(&self) {
        self.shared.borrow_mut().sending = Some(self.superstep + 1);
        self.activator.activate();
    }

    /// Moves on to the next superstep if every packet of this one has been received.
    pub fn advance(&mut self) -> bool {
        let shared = self.shared.borrow();
        let over = shared.complete > self.superstep && shared.arrived[self.superstep as usize % 2].is_empty();
        self.superstep += u64::from(over);
        over
    }
}

impl Drop for Circuit {
    fn drop(&mut self) {
        // A panicking worker keeps its capability, or its peers would pass barriers without it.
        if !std::thread::panicking() {
            self.shared.borrow_mut().sending = None;
            self.activator.activate();
        }
    }
}
