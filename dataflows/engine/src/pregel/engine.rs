//! Runs a vertex program, superstep by superstep.

use serde::{Deserialize, Serialize};

use super::fetch::IdSet;
use super::inbox::{Inbox, Turns};
use super::mesh::Outbox;
use super::program::Outgoing;
use super::trace::VertexCounts;
use super::wire::{Lane, Parcel};
use super::{Aggregate, Block, Context, Fetched, Mesh, Next, Partition, Program, VertexId};

/// What each worker tells all others at the end of a superstep.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Report<A> {
    aggregate: A,
    busy: bool,
    requested: bool,
}

/// Sorts the parcels of one superstep.
struct Mail<'a, P: Program> {
    inbox: &'a mut Inbox<P>,
    reports: Vec<Vec<Report<P::Aggregate>>>,
    requests: Vec<Vec<VertexId>>,
    counts: Option<&'a mut VertexCounts>,
}

impl<P: Program> Mail<'_, P> {
    fn receive(&mut self, parcel: Parcel) {
        let from = parcel.from;
        match parcel.lane {
            Lane::Messages => {
                let batch: Vec<(VertexId, P::Message)> = parcel.open();
                if let Some(counts) = &mut self.counts {
                    counts.receive_messages(batch.iter().map(|message| message.0));
                }
                self.inbox.receive(batch);
            }
            Lane::Requests => {
                self.requests[from] = parcel.open();
                if let Some(counts) = &mut self.counts {
                    counts.receive_merged_requests(&self.requests[from]);
                }
            }
            Lane::Reports => self.reports[from] = parcel.open(),
        }
    }
}

/// Runs `program` until its coordinator stops it. Every worker calls this, with one state for each of its
/// slots.
pub fn run<P: Program>(mesh: &mut Mesh, graph: &mut Partition, program: &mut P, states: &mut [P::State]) {
    let layout = graph.layout();
    assert_eq!(states.len(), layout.owned(), "one state for each of this worker's vertices");
    let workers = mesh.workers().len();
    let mut outgoing = Outgoing {
        layout,
        messages: Outbox::new(mesh),
        requests: Vec::new(),
        aggregate: P::Aggregate::default(),
    };
    let mut inbox = Inbox::<P>::new(layout);
    let mut turns = Turns::new();
    let mut responses = Fetched::nothing();
    let mut counts = mesh.is_traced().then(|| VertexCounts::new(mesh, graph));
    inbox.wake_all();

    for superstep in 0.. {
        mesh.phase(program.phase());
        program.block(&mut Block {
            superstep,
            graph,
            states,
            awake: &mut inbox.awake,
            outgoing: &mut outgoing,
        });
        // This empties the inbox, so whatever arrives during the turns is for the next superstep.
        inbox.take(&mut turns);
        let mut mail = Mail {
            inbox: &mut inbox,
            reports: vec![Vec::new(); workers],
            requests: vec![Vec::new(); workers],
            counts: counts.as_mut(),
        };
        if let Some(tracer) = mesh.tracer() {
            tracer.active = turns.iter().count() as u64;
        }
        let mut sent = false;
        for (slot, messages) in turns.iter() {
            let before = mail.counts.is_some().then(|| outgoing.waiting());
            let mut vertex = Context {
                slot,
                superstep,
                halted: false,
                graph,
                outgoing: &mut outgoing,
                responses: &responses,
            };
            program.compute(&mut vertex, &mut states[slot], messages);
            if !vertex.halted {
                mail.inbox.awake.insert(slot);
            }
            if let Some((counts, before)) = mail.counts.as_mut().zip(before) {
                counts.sent(slot, outgoing.waiting() - before);
            }
            if outgoing.messages.has_full_batch() {
                sent = true;
                mesh.ship(&mut outgoing.messages, |parcel| mail.receive(parcel));
            }
        }

        let requested = !outgoing.requests.is_empty();
        let busy = sent || !outgoing.messages.is_empty() || !mail.inbox.awake.is_empty();
        if let Some(counts) = &mut mail.counts {
            counts.requested(&outgoing.requests);
        }
        let asked = IdSet::new(&layout, outgoing.requests.drain(..));
        mesh.post_requests(&layout, &asked);
        mesh.flush(&mut outgoing.messages);
        mesh.post_to_all(Report { aggregate: std::mem::take(&mut outgoing.aggregate), busy, requested });
        mesh.barrier(&mut |parcel| mail.receive(parcel));

        // Every worker merges the same reports in the same order, and so all decide alike.
        let mut total = Report::<P::Aggregate>::default();
        for report in mail.reports.into_iter().flatten() {
            total.aggregate.merge(report.aggregate);
            total.busy |= report.busy;
            total.requested |= report.requested;
        }
        if let Some(counts) = mail.counts {
            counts.end_superstep(mesh, total.requested);
        }
        responses = if total.requested {
            mesh.respond(&layout, asked, mail.requests, |slot| program.respond(&states[slot]))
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
