//! A record of every superstep and of the busiest vertex, kept only on request.

use crate::prelude::*;

/// What happened in the named phases, added up over the workers.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    /// For each superstep, the messages sent and the vertices that had a turn.
    pub supersteps: Vec<[u64; 2]>,
    /// For each worker, the messages that it sent and the seconds in which it was not waiting.
    pub workers: Vec<(u64, f64)>,
    /// The vertex with the most messages for its degree.
    pub worst_vertex: Option<WorstVertex>,
    /// The same if each request reached its vertex, and not only one from each worker.
    pub worst_vertex_unmerged: Option<WorstVertex>,
}

/// The vertex that sent or received the most messages for its degree, in one superstep of a vertex program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorstVertex {
    /// Its messages and requests, sent or received, before combining.
    pub messages: u64,
    /// The larger of its degrees in and out when the program began, and at least 1.
    pub degree: u64,
    /// The phase in which it happened.
    pub phase: String,
}

fn worse(a: Option<WorstVertex>, b: Option<WorstVertex>) -> Option<WorstVertex> {
    let ratio = |vertex: &WorstVertex| (vertex.messages as f64 / vertex.degree as f64, vertex.messages);
    [a, b].into_iter().flatten().reduce(|a, b| if ratio(&b) > ratio(&a) { b } else { a })
}

#[derive(Default)]
pub(super) struct Tracer {
    pub trace: Trace,
    /// By phase, the messages that are in the trace already.
    recorded: Vec<u64>,
    pub active: u64,
    pub waited: f64,
}

impl Tracer {
    pub fn end_superstep(&mut self, phase: usize, messages: u64) {
        self.recorded.resize(self.recorded.len().max(phase + 1), 0);
        let sent = messages - self.recorded[phase];
        self.recorded[phase] = messages;
        self.trace.supersteps.push([sent, std::mem::take(&mut self.active)]);
    }
}

impl Trace {
    pub(super) fn merge(mut self, other: Self) -> Self {
        for (total, part) in self.supersteps.iter_mut().zip(other.supersteps) {
            *total = [total[0] + part[0], total[1] + part[1]];
        }
        self.workers.extend(other.workers);
        self.worst_vertex = worse(self.worst_vertex, other.worst_vertex);
        self.worst_vertex_unmerged = worse(self.worst_vertex_unmerged, other.worst_vertex_unmerged);
        self
    }
}

/// Counts each vertex's messages during one program.
pub(super) struct VertexCounts {
    layout: Layout,
    degrees: Vec<u32>,
    /// The counts with a worker's requests to one vertex as one, and with each for itself.
    merged: Tally,
    unmerged: Tally,
    /// This worker's requests in this superstep.
    pub requests: Vec<VertexId>,
}

/// One superstep's counts.
#[derive(Clone)]
struct Tally {
    received: Vec<u64>,
    receivers: Vec<Slot>,
    /// The messages and the degree of the worst vertex.
    worst: (u64, u64),
}

impl Tally {
    fn count(&mut self, messages: u64, degree: u32) {
        let degree = u64::from(degree);
        let (worst_messages, worst_degree) = self.worst;
        // The two ratios, cross-multiplied to stay exact. More messages break a tie.
        let ratio = u128::from(messages) * u128::from(worst_degree);
        let worst_ratio = u128::from(worst_messages) * u128::from(degree);
        if (ratio, messages) > (worst_ratio, worst_messages) {
            self.worst = (messages, degree);
        }
    }

    fn receive(&mut self, slot: Slot) {
        if self.received[slot] == 0 {
            self.receivers.push(slot);
        }
        self.received[slot] += 1;
    }

    fn take_worst(&mut self, degrees: &[u32], phase: &str) -> Option<WorstVertex> {
        while let Some(slot) = self.receivers.pop() {
            let messages = std::mem::take(&mut self.received[slot]);
            self.count(messages, degrees[slot]);
        }
        let (messages, degree) = std::mem::replace(&mut self.worst, (0, 1));
        Some(WorstVertex { messages, degree, phase: phase.to_owned() })
    }
}

impl VertexCounts {
    /// Finds the degrees. Takes one superstep, which is not counted.
    pub fn new(mesh: &mut Mesh, graph: &Partition) -> Self {
        let layout = graph.layout();
        let mut degrees = vec![0; layout.owned()];
        let targets = graph.arcs().map(|[_, to]| (to, ()));
        mesh.uncounted(|mesh| send_to_owners(mesh, layout, targets, |slot, ()| degrees[slot] += 1));
        for slot in layout.slots() {
            let out_degree = graph.neighbors(slot).len() as u32;
            degrees[slot] = degrees[slot].max(out_degree).max(1);
        }
        let tally = Tally { received: vec![0; layout.owned()], receivers: Vec::new(), worst: (0, 1) };
        Self { layout, degrees, merged: tally.clone(), unmerged: tally, requests: Vec::new() }
    }

    pub fn sent(&mut self, slot: Slot, messages: u64) {
        self.merged.count(messages, self.degrees[slot]);
        self.unmerged.count(messages, self.degrees[slot]);
    }

    pub fn receive_messages<M>(&mut self, batch: &[(VertexId, M)]) {
        for &(to, _) in batch {
            let slot = self.layout.slot(to);
            self.merged.receive(slot);
            self.unmerged.receive(slot);
        }
    }

    pub fn receive_merged_requests(&mut self, targets: &[VertexId]) {
        for &to in targets {
            self.merged.receive(self.layout.slot(to));
        }
    }

    /// Records the superstep's worst vertex. If any worker has made requests, this takes a superstep, which is not
    /// counted.
    pub fn end_superstep(&mut self, mesh: &mut Mesh, any_requests: bool) {
        if any_requests {
            let requests = self.requests.drain(..).map(|to| (to, ()));
            let receive = |slot, ()| self.unmerged.receive(slot);
            mesh.uncounted(|mesh| send_to_owners(mesh, self.layout, requests, receive));
        }
        let phase = mesh.counts().name.clone();
        if let Some(Tracer { trace, .. }) = mesh.tracer() {
            let [merged, unmerged] =
                [&mut self.merged, &mut self.unmerged].map(|tally| tally.take_worst(&self.degrees, &phase));
            trace.worst_vertex = worse(trace.worst_vertex.take(), merged);
            trace.worst_vertex_unmerged = worse(trace.worst_vertex_unmerged.take(), unmerged);
        }
    }
}
