//! Takes each changed row to the worker that prints it, where it is sorted and netted.

use tidegraph_engine::distributed::sorting::splitters;

use crate::prelude::*;

/// The names that each worker draws to divide all into ranges.
const SAMPLE: usize = 128;

/// Where changed rows go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delivery {
    /// Nowhere.
    Dropped,
    /// Each worker gets a range of them, so that the workers' rows are sorted end to end.
    Ranges,
    /// To the first worker of a process of so many threads. A row always goes to the same one.
    Shards(usize),
}

impl Delivery {
    /// The worker that writes a row of a sharded output.
    pub(crate) fn shard_of(row: &Row, threads: usize, workers: usize) -> WorkerIndex {
        WorkerIndex(worker_by_hash(row.first(), workers / threads).0 * threads as u32)
    }
}

pub(crate) struct ChangeSender {
    pub delivery: Delivery,
    channel: Channel<RowChange>,
    workers: usize,
    /// The least name of each worker's range but the first.
    splitters: Vec<Vertex>,
}

impl ChangeSender {
    pub fn new(mesh: &mut Mesh) -> Self {
        let (channel, workers) = (Channel::new(mesh), mesh.workers().len());
        Self { delivery: Delivery::Dropped, channel, workers, splitters: Vec::new() }
    }

    /// Divides the names into even ranges, and returns their number. Every worker calls this.
    pub fn sample(&mut self, mesh: &mut Mesh, graph: &LiveGraph) -> u64 {
        let vertices = mesh.sum(graph.vertices);
        // The leader prints the rows of a small graph sooner than it could wake another worker.
        if vertices > graph.tuning.few_vertices {
            let stride = graph.capacity() / SAMPLE + 1;
            let drawn = (0..graph.capacity()).step_by(stride).filter(|&slot| graph.marks[slot].is_present);
            self.splitters = splitters(mesh, drawn.map(|slot| (graph.names[slot].clone(), stride)).collect());
        }
        vertices
    }

    /// Whether anyone wants the changes.
    #[inline]
    pub fn is_on(&self) -> bool {
        self.delivery != Delivery::Dropped
    }

    #[inline]
    pub fn push(&mut self, row: Row, sign: isize) {
        let to = match self.delivery {
            Delivery::Dropped => return,
            Delivery::Ranges => {
                WorkerIndex(self.splitters.partition_point(|least| least <= row.first()) as u32)
            }
            Delivery::Shards(threads) => Delivery::shard_of(&row, threads, self.workers),
        };
        self.channel.push(to, (row, sign));
    }

    /// Has one row give way to another. Either may be missing.
    #[inline]
    pub fn replace(&mut self, old: Option<Row>, new: Option<Row>) {
        if let Some(row) = old {
            self.push(row, -1);
        }
        if let Some(row) = new {
            self.push(row, 1);
        }
    }

    #[inline]
    pub fn send(&mut self, mesh: &mut Mesh) {
        self.channel.send(mesh, Stage::Format);
    }

    pub fn receive(&mut self, mesh: &mut Mesh) -> Changes {
        Changes::new(self.channel.receive(mesh))
    }
}

/// One worker's share of a batch's net changes.
pub struct Changes {
    changes: Vec<RowChange>,
    /// The positions in `changes` in the order of their rows, each with a key of that order.
    order: Vec<(u64, usize)>,
}

impl Changes {
    fn new(mut changes: Vec<RowChange>) -> Self {
        // Rows are large and slow to compare, so it is their first vertices that are sorted.
        let key = |change: &RowChange| change.0.first().as_integer().unwrap_or(u64::MAX);
        let mut order: Vec<(u64, usize)> = changes.iter().map(key).zip(0..).collect();
        order.sort_unstable_by_key(|entry| entry.0);
        for ties in order.chunk_by_mut(|a, b| a.0 == b.0).filter(|ties| ties.len() > 1) {
            ties.sort_by(|a, b| changes[a.1].0.cmp(&changes[b.1].0));
            // The last of equal rows gets the sum.
            for pair in ties.windows(2) {
                if changes[pair[0].1].0 == changes[pair[1].1].0 {
                    changes[pair[1].1].1 += std::mem::take(&mut changes[pair[0].1].1);
                }
            }
        }
        Self { changes, order }
    }

    /// The rows that no longer hold, sorted.
    pub fn removed(&self) -> impl Iterator<Item = &Row> {
        self.with_sign(-1)
    }

    /// The rows that now hold, sorted.
    pub fn added(&self) -> impl Iterator<Item = &Row> {
        self.with_sign(1)
    }

    fn with_sign(&self, sign: isize) -> impl Iterator<Item = &Row> {
        let sorted = self.order.iter().map(|entry| &self.changes[entry.1]);
        sorted.filter(move |change| change.1.signum() == sign).map(|change| &change.0)
    }
}
