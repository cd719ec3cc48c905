//! Repairs in which each vertex has a state on its home, and learns of its neighbors by messages.
//!
//! In a superstep a worker takes its messages and then works towards a fixed point of its own vertices. So a batch takes
//! as many supersteps as its deepest repair crosses workers. A repair has phases, each of which ends on all workers
//! before the next begins.

use crate::graph::edit::Delta;
use crate::prelude::*;
use crate::selection::Selected;

/// The supersteps that solving afresh is taken to need beyond those that it took last time.
const SUPERSTEPS_AFRESH: u64 = 100;

/// A problem whose rows follow from a state at each vertex.
pub(crate) trait VertexRepair: Sized + 'static {
    type Message: Data;
    type Phase: Copy + PartialEq;
    /// At most five, in their order.
    const PHASES: &[Self::Phase];
    const COST: Cost;

    /// Makes room for so many slots.
    fn grow(&mut self, slots: usize);

    /// Starts the repairs for the changes of a batch.
    fn apply(&mut self, turn: &mut Superstep<Self>, delta: &Delta);

    /// Takes the messages of the current phase, and works until the superstep [is full](Superstep::is_full).
    fn superstep(&mut self, turn: &mut Superstep<Self>, messages: Vec<Self::Message>);

    /// Drops all repairs, and starts to find every state from the graph alone. It may not have seen the last changes.
    /// Every worker calls this.
    fn restart(&mut self, turn: &mut Superstep<Self>);

    /// Whether [`collect`](Self::collect) has anything to do.
    fn has_changes(&self) -> bool;

    fn collect(&mut self, context: &mut Context);

    /// The row that begins with a vertex, if it has one.
    fn row(&self, graph: &LiveGraph, slot: Slot) -> Option<Row>;

    /// If the rows are labels: finds this home's members of a component, and has other homes find theirs.
    fn follow(&self, _: &LiveGraph, _: Lead, _: &mut Members) {}

    /// Appends all that it keeps between batches to a snapshot's states.
    fn save(&self, graph: &LiveGraph, states: &mut Vec<u8>);

    fn restore(&mut self, graph: &LiveGraph, states: &mut &[u8]);

    fn into_maintainer(self, mesh: &mut Mesh) -> Maintainer {
        let rows =
            Partitioned { problem: self, channel: Channel::new(mesh), budget: Budget::default(), sent: 0 };
        Maintainer::new(rows, Division::ByLocality)
    }
}

/// One worker's part in a superstep of a repair.
pub(crate) struct Superstep<'a, P: VertexRepair> {
    pub mesh: &'a mut Mesh,
    pub graph: &'a LiveGraph,
    pub selected: Option<&'a Selected>,
    /// Whether anyone wants the changed rows.
    pub keeps_changes: bool,
    /// The phase that reads what is sent. Only `apply` and `restart` may change it.
    pub phase: P::Phase,
    /// The work so far, in edge visits.
    pub work: usize,
    /// Whether the repair cannot go on, so that all must solve afresh.
    pub is_stuck: bool,
    channel: &'a mut Channel<P::Message>,
}

fn stage_of<P: VertexRepair>(phase: P::Phase) -> Stage {
    Stage::of_phase(P::PHASES.iter().position(|&known| known == phase).expect("every phase is listed"))
}

impl<P: VertexRepair> Superstep<'_, P> {
    /// Sends a message to the home of a vertex.
    #[inline]
    pub fn send(&mut self, to: Address, message: P::Message) {
        self.send_to_worker(self.graph.addressing.place(to).home, message);
    }

    #[inline]
    pub fn send_to_worker(&mut self, to: WorkerIndex, message: P::Message) {
        self.work += 2;
        self.channel.push(to, message);
    }

    /// The messages that it has sent in this superstep.
    pub fn sent(&self) -> usize {
        self.channel.queued()
    }

    /// Has this worker take part in a phase, whether or not it gets a message.
    pub fn schedule(&mut self, phase: P::Phase) {
        self.mesh.schedule(stage_of::<P>(phase));
    }

    /// Whether it is time to end the superstep, which then has a next one. That bounds the messages in flight, and how
    /// far a worker runs ahead on what others will correct.
    #[inline]
    pub fn is_full(&mut self) -> bool {
        let is_full = self.work >= self.graph.tuning.superstep_work;
        if is_full {
            self.schedule(self.phase);
        }
        is_full
    }

    /// For a changed edge, the end whose home starts its repair and the other end, if that home is this worker.
    #[inline]
    pub fn starts(&self, ends: [Address; 2]) -> Option<(Slot, Address)> {
        // Always taking the first would leave the work to the lower workers.
        let near = ((ends[0].0 ^ ends[1].0) & 1) as usize;
        Some((self.graph.local(ends[near])?, ends[1 - near]))
    }
}

/// What the repairs of one batch have cost this worker.
#[derive(Default)]
struct Budget {
    batch: u64,
    work: i64,
    /// The superstep in which all began to solve afresh, if they did in this batch.
    solving_since: Option<u64>,
    /// The supersteps that that took last time.
    supersteps_afresh: u64,
}

impl Budget {
    /// Adds work, and tells whether the batch has cost half of what solving afresh would, in work or in waiting.
    fn is_exceeded(&mut self, mesh: &Mesh, graph: &LiveGraph, afresh: i64, work: usize) -> bool {
        let now = mesh.now();
        if std::mem::replace(&mut self.batch, now.batch) != now.batch {
            (self.work, self.solving_since) = (0, None);
        }
        if let Some(since) = self.solving_since {
            self.supersteps_afresh = now.superstep - since;
            return false;
        }
        self.work += work as i64;
        let waits =
            (afresh / graph.round_trip as i64).max(0) as u64 + SUPERSTEPS_AFRESH + self.supersteps_afresh;
        self.work > afresh / 2 || mesh.workers().len() > 1 && now.superstep > waits / 2
    }
}

struct Partitioned<P: VertexRepair> {
    problem: P,
    channel: Channel<P::Message>,
    budget: Budget,
    sent: u64,
}

impl<P: VertexRepair> Partitioned<P> {
    fn take_turn(
        &mut self,
        context: &mut Context,
        phase: usize,
        body: impl FnOnce(&mut P, &mut Superstep<P>),
    ) {
        let mut turn = Superstep {
            mesh: context.mesh,
            graph: context.graph,
            selected: context.selected.as_ref(),
            keeps_changes: context.changes.is_on(),
            phase: P::PHASES[phase],
            work: 0,
            is_stuck: false,
            channel: &mut self.channel,
        };
        body(&mut self.problem, &mut turn);
        let Superstep { mesh, graph, phase, work, is_stuck, channel, .. } = turn;
        if self.budget.is_exceeded(mesh, graph, P::COST.of(graph), work) || is_stuck {
            mesh.schedule_everyone(Stage::Solve);
        }
        if self.budget.solving_since.is_none() {
            self.sent += channel.queued() as u64;
        }
        channel.send(mesh, stage_of::<P>(phase));
        if self.problem.has_changes() {
            mesh.schedule(Stage::Collect);
        }
    }
}

impl<P: VertexRepair> Maintain for Partitioned<P> {
    fn apply(&mut self, context: &mut Context, delta: &Delta) {
        self.problem.grow(context.graph.capacity());
        // A batch that is a large part of the graph shows that before any work is spent.
        if (8 * delta.edges.len()) as i64 > P::COST.of(context.graph).max(0) {
            return context.mesh.schedule_everyone(Stage::Solve);
        }
        self.take_turn(context, 0, |problem, turn| problem.apply(turn, delta));
    }

    fn solve(&mut self, context: &mut Context) {
        let now = context.mesh.now();
        self.budget = Budget { batch: now.batch, solving_since: Some(now.superstep), ..Budget::default() };
        self.channel.receive(context.mesh);
        for &phase in P::PHASES {
            context.mesh.cancel(stage_of::<P>(phase));
        }
        self.problem.grow(context.graph.capacity());
        self.take_turn(context, 0, P::restart);
    }

    fn repair(&mut self, context: &mut Context, phase: usize) {
        let messages = self.channel.receive(context.mesh);
        self.take_turn(context, phase, |problem, turn| problem.superstep(turn, messages));
    }

    fn collect(&mut self, context: &mut Context) {
        self.problem.collect(context);
    }

    fn listing<'a>(&'a self, graph: &'a LiveGraph) -> Listing<'a> {
        Box::new(graph.slots_by_name().into_iter().filter_map(|slot| self.problem.row(graph, slot)))
    }

    fn rows_of(&mut self, context: &mut Context, _: &Vertex, slot: Slot) -> Vec<Row> {
        Vec::from_iter(self.problem.row(context.graph, slot))
    }

    fn members_of(&mut self, context: &mut Context, _: &Vertex, slot: Slot, members: &mut Members) {
        self.follow(
            context.graph,
            Lead::Parent { vertex: context.graph.address(slot), child: Address::NONE },
            members,
        );
    }

    fn follow(&mut self, graph: &LiveGraph, lead: Lead, members: &mut Members) {
        self.problem.follow(graph, lead, members);
    }

    fn save(&self, graph: &LiveGraph, states: &mut Vec<u8>) -> bool {
        save(states, &self.budget.supersteps_afresh);
        self.problem.save(graph, states);
        true
    }

    fn restore(&mut self, graph: &LiveGraph, states: &mut &[u8]) {
        self.budget.supersteps_afresh = restore(states);
        self.problem.restore(graph, states);
        self.problem.grow(graph.capacity());
    }

    fn messages_sent(&self) -> u64 {
        self.sent
    }
}
