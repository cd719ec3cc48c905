//! Sparse supersteps, in which only the workers with something to do take part.
//!
//! The work of a batch is a list of *stages*. Each superstep runs the earliest stage that any worker has messages or
//! work for, on just those workers. Its timestamp is the batch and its own number in that batch. Messages go straight
//! from worker to worker with that timestamp, and none is read before all of its superstep have arrived.
//!
//! timely finds a frontier by telling every worker of every change, which would wake them all in each superstep. Here
//! the leader alone adds up the counts of packets, as in the central form of the protocol of Murray and others,
//! "Naiad: A Timely Dataflow System". A superstep that the leader takes alone sends nothing, and a worker that is the only one
//! with work goes from stage to stage by itself, until it gives another some.

mod channel;

pub use self::channel::Channel;
use super::mailbox::Mail;
use super::wire::{Batch, Envelope, Packet, Tag};
use crate::prelude::*;

/// When a sparse superstep takes place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Timestamp {
    /// The number of batches that have begun.
    pub batch: u64,
    /// The number of supersteps that have begun in that batch.
    pub superstep: u64,
}

/// A set of stages, with a bit for each.
type Stages = u32;

/// The leader's word that a worker takes part in a superstep.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Start {
    time: Timestamp,
    stage: u8,
    /// The packets that all earlier supersteps have sent to this worker.
    packets: u64,
    /// If no other worker has work: the later stages that this one has some for.
    alone_for: Option<Stages>,
}

/// What a worker did in a superstep.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Report {
    /// The receiver of each packet, and the stage that reads it.
    packets: Vec<(WorkerIndex, Stages)>,
    /// The stages that this worker has work for, and those that it calls all workers to.
    own: Stages,
    everyone: Stages,
    /// The further supersteps that it has taken by itself.
    supersteps: u64,
    messages: u64,
    bytes: u64,
    seconds: f64,
}

/// From the leader, or to it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Control {
    Start(Start),
    Report(WorkerIndex, Report),
}

/// The leader's account of one worker.
#[derive(Clone, Copy, Default)]
struct Account {
    waiting: Stages,
    packets: u64,
    /// The last batch that it took part in.
    batch: u64,
}

/// What the sparse supersteps have cost so far, as the leader knows it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// The supersteps, sparse or not.
    pub supersteps: u64,
    /// The messages of all workers.
    pub messages: u64,
    /// The bytes that went from one worker to another.
    pub bytes: u64,
    /// For each batch the other workers that took part in it, added up.
    pub woken: u64,
}

/// One worker's state of the loop.
#[derive(Default)]
pub(super) struct Sparse {
    now: Timestamp,
    /// Whether this worker is inside a superstep.
    is_open: bool,
    /// Whether no other worker has had work since then.
    is_alone: bool,
    report: Report,
    /// The messages and bytes that the phase had when the superstep began.
    counted: [u64; 2],
    /// The packets that may be read, by channel, and the number of all that ever could.
    inboxes: Vec<Vec<Packet>>,
    delivered: u64,
    /// The rest is the leader's. It awaits so many reports.
    awaited: usize,
    accounts: Vec<Account>,
    /// The counts that the others have reported.
    reported: Totals,
}

impl Sparse {
    pub fn new(workers: usize) -> Self {
        Self { accounts: vec![Account::default(); workers], ..Self::default() }
    }

    /// The next stage, if this worker may take it without a word from the leader.
    fn next_alone(&mut self) -> Option<u8> {
        let Report { packets, own, everyone, supersteps, .. } = &mut self.report;
        if !(self.is_open && self.is_alone)
            || *own == 0
            || *everyone != 0
            || packets.iter().any(|packet| packet.1 != 0)
        {
            return None;
        }
        let stage = own.trailing_zeros() as u8;
        *own &= !(1 << stage);
        *supersteps += 1;
        self.now.superstep += 1;
        Some(stage)
    }

    fn enter(&mut self, from: WorkerIndex, report: &mut Report) {
        for (to, stages) in report.packets.drain(..) {
            self.accounts[to].packets += 1;
            self.accounts[to].waiting |= stages;
        }
        self.accounts[from].waiting |= std::mem::take(&mut report.own);
        if report.everyone != 0 {
            for account in &mut self.accounts {
                account.waiting |= report.everyone;
            }
            report.everyone = 0;
        }
    }
}

#[doc(hidden)]
impl Mesh {
    /// The timestamp of the current sparse superstep.
    pub fn now(&self) -> Timestamp {
        self.sparse.now
    }

    /// Begins the next batch. Only the leader calls this, between supersteps.
    pub fn begin_batch(&mut self) {
        self.sparse.now = Timestamp { batch: self.sparse.now.batch + 1, superstep: 0 };
    }

    /// Has this worker take part in a stage.
    pub fn schedule(&mut self, stage: impl Into<u8>) {
        self.sparse.report.own |= 1 << stage.into();
    }

    /// Has every worker take part in a stage, which may then take supersteps with barriers.
    pub fn schedule_everyone(&mut self, stage: impl Into<u8>) {
        self.sparse.report.everyone |= 1 << stage.into();
    }

    /// Forgets the work that earlier supersteps have left for a stage. Every worker calls this, in one superstep.
    pub fn cancel(&mut self, stage: impl Into<u8>) {
        let others = !(1 << stage.into());
        for account in &mut self.sparse.accounts {
            account.waiting &= others;
        }
    }

    /// Ends the current superstep, and returns the stage of the next that this worker takes part in. The leader gets
    /// `None` when no work is left, and can then read all that it was sent. The others wait until there is some.
    pub fn next_stage(&mut self) -> Option<u8> {
        if let Some(stage) = self.sparse.next_alone() {
            return Some(stage);
        }
        self.end_superstep();
        let start = if self.is_leader() {
            self.start_supersteps()?
        } else {
            let control = self.wait_for(|mesh| mesh.circuit.mailbox.control.pop_front());
            let Control::Start(start) = control else { unreachable!("only the leader gets reports") };
            start
        };
        self.sparse.now = start.time;
        (self.sparse.is_open, self.sparse.is_alone) = (true, start.alone_for.is_some());
        self.sparse.report.own |= start.alone_for.unwrap_or(0);
        if self.sparse.delivered < start.packets {
            self.wait_for(|mesh| (mesh.deliver_packets(start.time) == start.packets).then_some(()));
        }
        if !self.is_leader() {
            self.sparse.counted = [self.counts().messages, self.counts().bytes];
        }
        Some(start.stage)
    }

    /// Ends the current superstep, if this worker is in one.
    pub fn end_superstep(&mut self) {
        if !std::mem::take(&mut self.sparse.is_open) {
            return;
        }
        if self.is_leader() {
            return self.await_reports();
        }
        let [messages, bytes] = self.sparse.counted;
        let report = Report {
            messages: self.counts().messages.saturating_sub(messages),
            bytes: self.counts().bytes.saturating_sub(bytes),
            seconds: self.span.take_stretch(),
            ..std::mem::take(&mut self.sparse.report)
        };
        let report = Control::Report(self.me(), report);
        self.circuit.mailbox.push(WorkerIndex::LEADER, Mail::Control(report));
        self.worker().step();
    }

    /// The leader's counts in the current phase, with all that the others have reported.
    pub fn totals(&mut self) -> Totals {
        let (reported, own) = (self.sparse.reported, self.counts());
        let (messages, bytes) = (reported.messages + own.messages, reported.bytes + own.bytes);
        Totals { supersteps: own.supersteps, messages, bytes, ..reported }
    }

    /// The span so far, as the leader knows it between supersteps.
    pub fn span_so_far(&mut self) -> f64 {
        self.span.sparse += self.span.take_stretch();
        self.span.sparse + self.span.folded
    }

    /// Starts supersteps until there is one that the leader takes part in.
    fn start_supersteps(&mut self) -> Option<Start> {
        loop {
            let mut own = std::mem::take(&mut self.sparse.report);
            self.sparse.enter(WorkerIndex::LEADER, &mut own);
            self.sparse.report = own;
            let waiting = self.sparse.accounts.iter().fold(0, |all, account| all | account.waiting);
            if waiting == 0 {
                // Packets come before their sender's report, so the leader's are all here.
                self.deliver_packets(Timestamp { superstep: u64::MAX, ..self.sparse.now });
                return None;
            }
            let stage = waiting.trailing_zeros() as u8;
            self.sparse.now.superstep += 1;
            self.counts().supersteps += 1;
            let (time, mut leaders) = (self.sparse.now, None);
            let is_alone = self.sparse.accounts.iter().filter(|account| account.waiting != 0).count() == 1;
            for worker in self.workers() {
                let account = &mut self.sparse.accounts[worker];
                if account.waiting & 1 << stage == 0 {
                    continue;
                }
                account.waiting &= !(1 << stage);
                let alone_for =
                    (is_alone && worker != WorkerIndex::LEADER).then(|| std::mem::take(&mut account.waiting));
                let start = Start { time, stage, packets: account.packets, alone_for };
                if worker == WorkerIndex::LEADER {
                    leaders = Some(start);
                    continue;
                }
                self.sparse.reported.woken += u64::from(account.batch != time.batch);
                account.batch = time.batch;
                self.sparse.awaited += 1;
                self.circuit.mailbox.push(worker, Mail::Control(Control::Start(start)));
            }
            if self.sparse.awaited > 0 {
                self.worker().step();
                // Up to here the leader was alone.
                self.span.sparse += self.span.take_stretch();
            }
            if leaders.is_some() {
                return leaders;
            }
            self.await_reports();
        }
    }

    fn await_reports(&mut self) {
        let awaited = std::mem::take(&mut self.sparse.awaited);
        if awaited == 0 {
            return;
        }
        // The leader's own packets must not wait for the slowest report.
        self.worker().step();
        self.wait_for(|mesh| (mesh.circuit.mailbox.control.len() == awaited).then_some(()));
        let mut busiest = self.span.take_stretch();
        while let Some(Control::Report(from, mut report)) = self.circuit.mailbox.control.pop_front() {
            self.sparse.enter(from, &mut report);
            self.sparse.now.superstep += report.supersteps;
            self.counts().supersteps += report.supersteps;
            self.sparse.reported.messages += report.messages;
            self.sparse.reported.bytes += report.bytes;
            busiest = busiest.max(report.seconds);
        }
        self.span.sparse += busiest;
    }

    /// Moves the packets that were sent before a time to their inboxes, and returns the number of all that ever were.
    fn deliver_packets(&mut self, time: Timestamp) -> u64 {
        let arrived = &mut self.circuit.mailbox.messages;
        for _ in 0..arrived.len() {
            let ((channel, sent_in), envelope) = arrived.pop_front().expect("it was counted");
            if sent_in < time {
                self.sparse.inboxes[channel].extend(envelope.0);
                self.sparse.delivered += 1;
            } else {
                arrived.push_back(((channel, sent_in), envelope));
            }
        }
        self.sparse.delivered
    }

    fn send_packet(&mut self, channel: usize, to: WorkerIndex, stages: Stages, batch: Box<dyn Batch>) {
        let packet = self.pack(to, Tag::Messages, batch);
        let packets = &mut self.sparse.report.packets;
        if packets.capacity() == 0 {
            packets.reserve(2 * self.sparse.accounts.len());
        }
        packets.push((to, stages));
        self.circuit.mailbox.push(to, Mail::Messages((channel, self.sparse.now), Envelope(Some(packet))));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pregel::Wire;

    const STOP: u8 = 0;
    const RELAY: u8 = 1;
    const LATER: u8 = 2;

    /// A count goes to and fro between workers 1 and 2, while worker 3 has nothing to do.
    #[test]
    fn stages_run_in_order_and_only_where_there_is_work() {
        let logs = timely::execute(timely::Config::process(4), |worker| {
            let mesh = &mut Mesh::new(worker, Wire::Auto);
            let (mut counts, mut notes) = (Channel::<u32>::new(mesh), Channel::<u32>::new(mesh));
            if mesh.is_leader() {
                mesh.begin_batch();
                notes.push(WorkerIndex(1), 7);
                notes.send(mesh, LATER);
                counts.push(WorkerIndex(1), 2);
                counts.send(mesh, RELAY);
                assert_eq!(mesh.next_stage(), None);
                let Totals { supersteps, messages, woken, .. } = mesh.totals();
                assert_eq!((supersteps, messages, woken), (4, 4, 2));
                mesh.schedule_everyone(STOP);
            }
            let mut log = Vec::new();
            while let Some(stage @ (RELAY | LATER)) = mesh.next_stage() {
                let received = if stage == RELAY { counts.receive(mesh) } else { notes.receive(mesh) };
                if stage == RELAY && received[0] > 0 {
                    counts.push(WorkerIndex(3 - mesh.me().0), received[0] - 1);
                    counts.send(mesh, RELAY);
                }
                log.push((mesh.now().superstep, received[0]));
            }
            mesh.end_superstep();
            log
        });
        let logs: Vec<_> = logs.unwrap().join().into_iter().map(Result::unwrap).collect();
        assert_eq!(logs, [vec![], vec![(1, 2), (3, 0), (4, 7)], vec![(2, 1)], vec![]]);
    }
}
