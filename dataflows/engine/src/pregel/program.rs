//! What the author of a vertex program writes, and what the program can do.

use super::inbox::SlotSet;
use super::{Aggregate, Data, Fetched, Layout, Outbox, Partition, Slot, VertexId};

/// Folds a second message for a vertex into the first.
pub type Combiner<M> = fn(&mut M, M);

/// A combiner that keeps the smallest message.
#[inline]
pub fn keep_least<M: Ord + Copy>(kept: &mut M, other: M) {
    *kept = (*kept).min(other);
}

/// A vertex program. Each worker has its own copy, and may keep worker-wide scratch data in it.
///
/// In each superstep the engine calls [`block`](Self::block) once on every worker, then
/// [`compute`](Self::compute) for every vertex that is awake or has messages, then, after the barrier,
/// [`coordinate`](Self::coordinate). All vertices start awake.
pub trait Program: Sized {
    /// What each vertex keeps.
    type State;
    /// What vertices send, and what they answer to requests.
    type Message: Data;
    /// What the vertices tell the coordinator.
    type Aggregate: Aggregate;

    /// If set, each vertex receives at most one message a superstep. It must be commutative and
    /// associative. It runs on the receiving worker as batches come in, so messages never pile up.
    const COMBINER: Option<Combiner<Self::Message>> = None;

    /// One vertex's turn. The messages were sent in the last superstep and come in no fixed order.
    fn compute(
        &mut self,
        vertex: &mut Context<'_, Self>,
        state: &mut Self::State,
        messages: &[Self::Message],
    );

    /// The name under which the coming superstep is counted.
    fn phase(&self) -> &str {
        "compute"
    }

    /// The answer to a [`Context::request`], from the state as it is at the end of that superstep.
    fn respond(&self, _state: &Self::State) -> Option<Self::Message> {
        None
    }

    /// The worker's turn, before its vertices have theirs.
    fn block(&mut self, _block: &mut Block<'_, Self>) {}

    /// Decides what follows a superstep; switch phases here. `quiet` says that every vertex has halted and
    /// that nothing is in flight. All workers get the same arguments and must reach the same decision.
    fn coordinate(&mut self, _total: Self::Aggregate, quiet: bool) -> Next {
        if quiet { Next::Stop } else { Next::Continue }
    }
}

/// The coordinator's decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Next {
    /// Run another superstep.
    Continue,
    /// Run another superstep, with every vertex awake.
    WakeAll,
    /// End the program. Messages in flight are dropped.
    Stop,
}

/// All that leaves a worker in one superstep.
pub(super) struct Outgoing<P: Program> {
    pub layout: Layout,
    pub messages: Outbox<(VertexId, P::Message)>,
    pub requests: Vec<VertexId>,
    pub aggregate: P::Aggregate,
}

impl<P: Program> Outgoing<P> {
    /// The messages and requests that have not left yet.
    #[cold]
    pub fn waiting(&self) -> u64 {
        (self.messages.len() + self.requests.len()) as u64
    }

    #[inline]
    fn send(&mut self, to: VertexId, message: P::Message) {
        self.messages.push(self.layout.owner(to), (to, message));
    }
}

/// One vertex during its turn.
pub struct Context<'a, P: Program> {
    pub(super) slot: Slot,
    pub(super) superstep: u64,
    pub(super) halted: bool,
    pub(super) graph: &'a mut Partition,
    pub(super) outgoing: &'a mut Outgoing<P>,
    pub(super) responses: &'a Fetched<Option<P::Message>>,
}

impl<P: Program> Context<'_, P> {
    /// This vertex.
    #[inline]
    pub fn id(&self) -> VertexId {
        self.outgoing.layout.id(self.slot)
    }

    /// Its place in this worker's arrays.
    #[inline]
    pub fn slot(&self) -> Slot {
        self.slot
    }

    /// The number of vertices in the whole graph.
    pub fn vertices(&self) -> u32 {
        self.outgoing.layout.vertices()
    }

    /// How many times the coordinator has run: 0 in a program's first superstep.
    #[inline]
    pub fn superstep(&self) -> u64 {
        self.superstep
    }

    /// The targets of its edges, ascending.
    #[inline]
    pub fn neighbors(&self) -> &[VertexId] {
        self.graph.neighbors(self.slot)
    }

    /// The target and weight of each of its edges.
    pub fn edges(&self) -> impl Iterator<Item = (VertexId, f64)> + Clone {
        self.graph.edges(self.slot)
    }

    /// Removes the edges whose target `keep` rejects, for this program and those after it.
    pub fn retain_edges(&mut self, keep: impl FnMut(VertexId) -> bool) {
        self.graph.retain_edges(self.slot, keep);
    }

    /// Sends a message to any vertex, which gets it in the next superstep.
    #[inline]
    pub fn send(&mut self, to: VertexId, message: P::Message) {
        self.outgoing.send(to, message);
    }

    /// Sends one message along every edge.
    #[inline]
    pub fn send_to_neighbors(&mut self, message: P::Message) {
        for &to in self.graph.neighbors(self.slot) {
            self.outgoing.send(to, message.clone());
        }
    }

    /// Sends along every edge the message that `message` makes of its target and weight, if any.
    pub fn send_along_edges(&mut self, mut message: impl FnMut(VertexId, f64) -> Option<P::Message>) {
        for (to, weight) in self.graph.edges(self.slot) {
            if let Some(message) = message(to, weight) {
                self.outgoing.send(to, message);
            }
        }
    }

    /// Asks any vertex for its [`Program::respond`], without waking it. Stay awake to read the
    /// [`response`](Self::response) in the next turn.
    ///
    /// A worker asks each vertex once, however many of its own want the answer. The answers take a
    /// barrier of their own, which the statistics count as a superstep.
    #[inline]
    pub fn request(&mut self, from: VertexId) {
        self.outgoing.requests.push(from);
    }

    /// The answer to a request of the last turn.
    #[inline]
    pub fn response(&self, from: VertexId) -> Option<&P::Message> {
        self.responses.get(from)?.as_ref()
    }

    /// This worker's part of the superstep's aggregate.
    #[inline]
    pub fn aggregate(&mut self) -> &mut P::Aggregate {
        &mut self.outgoing.aggregate
    }

    /// Sleeps until a message comes or the coordinator wakes all vertices.
    #[inline]
    pub fn vote_to_halt(&mut self) {
        self.halted = true;
    }
}

/// All of one worker's vertices, before their turns in a superstep.
pub struct Block<'a, P: Program> {
    pub(super) superstep: u64,
    pub(super) graph: &'a mut Partition,
    pub(super) states: &'a mut [P::State],
    pub(super) awake: &'a mut SlotSet,
    pub(super) outgoing: &'a mut Outgoing<P>,
}

impl<P: Program> Block<'_, P> {
    /// As [`Context::superstep`].
    pub fn superstep(&self) -> u64 {
        self.superstep
    }

    /// The worker's edges and the states of its vertices, by slot.
    pub fn parts(&mut self) -> (&mut Partition, &mut [P::State]) {
        (self.graph, self.states)
    }

    /// Gives a vertex a turn in this superstep.
    pub fn wake(&mut self, slot: Slot) {
        self.awake.insert(slot);
    }

    /// As [`Context::send`].
    pub fn send(&mut self, to: VertexId, message: P::Message) {
        self.outgoing.send(to, message);
    }

    /// As [`Context::aggregate`].
    pub fn aggregate(&mut self) -> &mut P::Aggregate {
        &mut self.outgoing.aggregate
    }
}
