//! Counts what happens inside a dataflow, from timely's and differential's own logs.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use differential_dataflow::logging::DifferentialEvent;
use foldhash::{HashMap, HashSet};
use tidegraph_engine::pregel::{BatchCounts, Mesh};
use timely::container::CapacityContainerBuilder;
use timely::logging::{TimelyEvent, TimelyProgressEvent};
use timely::order::Product;
use timely::worker::Worker;

use crate::operators::Round;

#[derive(Default)]
struct Tally {
    /// Each is a loop, and the rounds that it and the loop round it are in.
    rounds: HashSet<(usize, [u64; 2])>,
    messages: u64,
    bytes: u64,
    arranged: i64,
    most_arranged: i64,
    /// By channel.
    record_bytes: HashMap<usize, u64>,
}

/// One worker's counts of one dataflow.
#[derive(Default)]
pub(super) struct Counters {
    tally: Rc<RefCell<Tally>>,
    flushes: Vec<Box<dyn Fn()>>,
    logs: Vec<String>,
}

/// timely tells only the name of a channel's type, so this adds up the parts that it names.
fn bytes_of_record(type_name: &str) -> u64 {
    let bytes = |word| match word {
        "Vertex" | "String" => 16,
        "u64" | "i64" | "usize" | "isize" | "Weight" => 8,
        "u32" | "i32" => 4,
        "u8" | "bool" => 1,
        _ => 0,
    };
    type_name.split(|letter: char| !letter.is_alphanumeric()).map(bytes).sum()
}

impl Counters {
    /// Counts the dataflows that are built before [`stop_attaching`](Self::stop_attaching).
    pub fn count_records(&mut self, worker: &Worker) {
        self.listen(worker, "timely".to_owned(), |tally, event| match event {
            TimelyEvent::Channels(channel) => {
                tally.record_bytes.insert(channel.id, bytes_of_record(&channel.typ));
            }
            TimelyEvent::Messages(sent) if sent.is_send && sent.source != sent.target => {
                tally.messages += sent.record_count as u64;
                tally.bytes += sent.record_count as u64 * tally.record_bytes.get(&sent.channel).unwrap_or(&0);
            }
            _ => {}
        });
        self.listen(worker, "differential/arrange".to_owned(), |tally, event| match event {
            DifferentialEvent::Batch(batch) => {
                tally.arranged += batch.length as i64;
                tally.most_arranged = tally.most_arranged.max(tally.arranged);
            }
            DifferentialEvent::Drop(batch) => tally.arranged -= batch.length as i64,
            DifferentialEvent::Merge(merge) => {
                tally.arranged -=
                    merge.complete.map_or(0, |left| (merge.length1 + merge.length2) as i64 - left as i64);
            }
            _ => {}
        });
    }

    /// The same for the rounds of the forms' loops, and of loops inside those, under times of type `T`.
    pub fn count_rounds<T: Clone + 'static>(&mut self, worker: &Worker) {
        self.follow_loops(worker, |time: &Product<T, Round>| [0, time.inner.into()]);
        self.follow_loops(worker, |time: &Product<Product<T, Round>, Round>| {
            [time.outer.inner, time.inner].map(u64::from)
        });
    }

    /// The same for a user's loops, which count in 64 bits as `iterate` does, and for forms inside them.
    pub fn count_wide_rounds(&mut self, worker: &Worker) {
        self.follow_loops(worker, |time: &Product<u64, u64>| [0, time.inner]);
        self.follow_loops(worker, |time: &Product<Product<u64, u64>, u64>| [time.outer.inner, time.inner]);
        self.follow_loops(worker, |time: &Product<Product<u64, u64>, Round>| {
            [time.outer.inner, time.inner.into()]
        });
    }

    /// Every worker hears of the progress of all, so each counts the same rounds.
    fn follow_loops<T: Clone + 'static>(&mut self, worker: &Worker, rounds: fn(&T) -> [u64; 2]) {
        let log = format!("timely/progress/{}", std::any::type_name::<T>());
        self.listen(worker, log, move |tally, event: &TimelyProgressEvent<T>| {
            let times = event.messages.iter().chain(&event.internal).map(|change| rounds(&change.2));
            tally.rounds.extend(times.map(|time| (event.identifier, time)));
        });
    }

    fn listen<E: Clone + 'static>(
        &mut self,
        worker: &Worker,
        log: String,
        count: impl Fn(&mut Tally, &E) + 'static,
    ) {
        let Some(mut registry) = worker.log_register() else { return };
        let tally = Rc::clone(&self.tally);
        registry.insert::<CapacityContainerBuilder<Vec<(Duration, E)>>, _>(&log, move |_, events| {
            for (_, event) in events.iter().flatten() {
                count(&mut tally.borrow_mut(), event);
            }
        });
        let logger =
            registry.get::<CapacityContainerBuilder<Vec<(Duration, E)>>>(&log).expect("just inserted");
        self.flushes.push(Box::new(move || logger.flush()));
        self.logs.push(log);
    }

    pub fn stop_attaching(&self, worker: &Worker) {
        if let Some(mut registry) = worker.log_register() {
            for log in &self.logs {
                registry.remove(log);
            }
        }
    }

    /// Since they were last taken.
    pub fn rounds(&self) -> u64 {
        for flush in &self.flushes {
            flush();
        }
        self.tally.borrow().rounds.len() as u64
    }

    /// For a dataflow that has ended, and so has dropped its arrangements.
    pub fn take_at_peak(&self) -> BatchCounts {
        let mut counts = self.take();
        counts.arranged = self.tally.borrow().most_arranged as u64;
        counts
    }

    /// This worker's, since the last call.
    pub fn take(&self) -> BatchCounts {
        let supersteps = self.rounds();
        let mut tally = self.tally.borrow_mut();
        tally.rounds = HashSet::default();
        let mut counts = BatchCounts::default();
        counts.supersteps = supersteps;
        counts.messages = std::mem::take(&mut tally.messages);
        counts.bytes = std::mem::take(&mut tally.bytes);
        counts.arranged = tally.arranged.max(0) as u64;
        counts
    }
}

/// Adds the counts of a batch to the statistics. Every worker calls this with its own.
pub(super) fn record(mesh: &mut Mesh, own: BatchCounts) {
    let all = mesh.all_reduce(own, |mut all, more| {
        all.supersteps = all.supersteps.max(more.supersteps);
        all.messages += more.messages;
        all.bytes += more.bytes;
        all.arranged += more.arranged;
        all
    });
    let phase = mesh.counts();
    phase.supersteps += all.supersteps;
    phase.messages += own.messages;
    phase.bytes += own.bytes;
    if let Some(batches) = &mut mesh.dataflow_counts {
        batches.push(all);
    }
}
