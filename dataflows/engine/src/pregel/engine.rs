//! Runs a vertex program, superstep by superstep.

use super::inbox::{ActiveVertices, Inbox};
use super::program::Outgoing;
use super::trace::VertexCounts;
use super::wire::{Packet, Tag};
use super::{Aggregate, Block, Fetched};
use crate::prelude::*;

/// What each worker tells all others at the end of a superstep.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Report<A> {
    aggregate: A,
    busy: bool,
    requested: bool,
}

/// What a superstep brings beside messages. It is not generic, so it is compiled once for all programs.
struct Control {
    /// By sender.
    reports: Vec<Packet>,
    requests: Vec<Vec<VertexId>>,
    /// Only in a traced run.
    counts: Option<VertexCounts>,
}

impl Control {
    fn new(mesh: &mut Mesh, graph: &Partition) -> Self {
        let counts = mesh.is_traced().then(|| VertexCounts::new(mesh, graph));
        Self { reports: Vec::new(), requests: vec![Vec::new(); mesh.workers().len()], counts }
    }

    fn receive(&mut self, packet: Packet) {
        if packet.tag == Tag::Reports {
            return packet.insert_by_sender(&mut self.reports);
        }
        let from = packet.from;
        self.requests[from] = packet.open();
        if let Some(counts) = &mut self.counts {
            counts.receive_merged_requests(&self.requests[from]);
        }
    }

    /// Sends this worker's requests, merged, and returns the vertices that they ask for.
    fn post_requests(&mut self, mesh: &mut Mesh, layout: &Layout, requests: &mut Vec<VertexId>) -> IdSet {
        if let Some(counts) = &mut self.counts {
            counts.requests.extend_from_slice(requests);
        }
        let asked = IdSet::new(layout, requests.drain(..));
        mesh.post_requests(layout, &asked);
        asked
    }

    /// Merges the reports. Every worker has the same ones in the same order, and so all decide alike.
    fn total<A: Aggregate>(&mut self, mesh: &mut Mesh) -> Report<A> {
        let mut total = Report::<A>::default();
        for packet in self.reports.drain(..) {
            let report: Report<A> = packet.open_one();
            total.aggregate.merge(report.aggregate);
            total.busy |= report.busy;
            total.requested |= report.requested;
        }
        if let Some(counts) = &mut self.counts {
            counts.end_superstep(mesh, total.requested);
        }
        total
    }
}

fn receive<P: Program>(inbox: &mut Inbox<P::Message>, control: &mut Control, packet: Packet) {
    if packet.tag != Tag::Messages {
        return control.receive(packet);
    }
    let batch = packet.open();
    if let Some(counts) = &mut control.counts {
        counts.receive_messages(&batch);
    }
    inbox.receive::<P>(batch);
}

/// Runs `program` until its coordinator stops it. Every worker calls this, with one state for each of its
/// slots.
pub fn run<P: Program>(mesh: &mut Mesh, graph: &mut Partition, program: &mut P, states: &mut [P::State]) {
    let layout = graph.layout();
    assert_eq!(states.len(), layout.owned(), "one state for each of this worker's vertices");
    let messages = Outbox::new(mesh);
    let outgoing =
        &mut Outgoing::<P> { layout, messages, requests: Vec::new(), aggregate: Default::default() };
    let mut inbox = Inbox::new(layout, P::COMBINER.is_some());
    let mut active = ActiveVertices::new();
    let mut responses = Fetched::nothing();
    let mut control = Control::new(mesh, graph);
    inbox.wake_all();

    for superstep in 0.. {
        mesh.phase(program.phase());
        program.block(&mut Block { superstep, graph, states, awake: &mut inbox.awake, outgoing });
        // This empties the inbox, so whatever arrives during the turns is for the next superstep.
        inbox.take(&mut active);
        if let Some(tracer) = mesh.tracer() {
            tracer.active = active.iter().count() as u64;
        }
        let mut sent = false;
        for (slot, messages) in active.iter() {
            let before = control.counts.is_some().then(|| outgoing.waiting());
            let mut vertex =
                Context { slot, superstep, halted: false, graph, outgoing, responses: &responses };
            program.compute(&mut vertex, &mut states[slot], messages);
            if !vertex.halted {
                inbox.awake.insert(slot);
            }
            if let Some((counts, before)) = control.counts.as_mut().zip(before) {
                counts.sent(slot, outgoing.waiting() - before);
            }
            if outgoing.messages.has_full_batch() {
                sent = true;
                let receive = &mut |packet| receive::<P>(&mut inbox, &mut control, packet);
                mesh.ship(&mut outgoing.messages, receive);
            }
        }

        let requested = !outgoing.requests.is_empty();
        let busy = sent || !outgoing.messages.is_empty() || !inbox.awake.is_empty();
        let asked = control.post_requests(mesh, &layout, &mut outgoing.requests);
        mesh.flush(&mut outgoing.messages);
        mesh.post_to_all(Report { aggregate: std::mem::take(&mut outgoing.aggregate), busy, requested });
        mesh.barrier(&mut |packet| receive::<P>(&mut inbox, &mut control, packet));

        let total = control.total(mesh);
        responses = if total.requested {
            let requests = control.requests.iter_mut().map(std::mem::take).collect();
            mesh.respond(&layout, asked, requests, |slot| program.respond(&states[slot]))
        } else {
            Fetched::nothing()
        };
        match program.coordinate(total.aggregate, !total.busy && !total.requested) {
            Next::Continue => {}
            Next::WakeAll => inbox.wake_all(),
            Next::Stop => return,
        }
    }
}
