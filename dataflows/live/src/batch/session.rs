//! One worker's part in a live result: what it does in each stage of a batch, and between batches.

use tidegraph_engine::distributed::sorting::merge_across;
use tidegraph_engine::pregel::{BatchCounts, Totals};
use tidegraph_engine::rows::{IdEvent, Witness};

use crate::batch::changes::{ChangeSender, Changes, Delivery};
use crate::batch::directory::Directory;
use crate::batch::moves::Moves;
use crate::batch::queries::{Queries, Wanted};
use crate::batch::router::Router;
use crate::context::Home;
use crate::graph::build::{self, Start, Surroundings};
use crate::graph::describe;
use crate::graph::edit::{self, Delta, Step};
use crate::prelude::*;
use crate::selection::{IdReport, Reporting, Selected};

/// The fewest updates after which the names are divided into ranges again.
const FEWEST_BETWEEN_SAMPLES: u64 = 4096;

/// Gives the next part of something large, or `None` at the end. Every worker calls it, in step.
pub type Parts<'a, T> = Box<dyn FnMut(&mut Mesh) -> Option<T> + 'a>;

/// Makes a worker's maintainer. Every worker calls it, in step.
pub(super) type NewMaintainer<'a> = &'a dyn Fn(&mut Mesh) -> Maintainer;

/// How often the batches of a live result took each path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Paths {
    /// Batches that the leader finished without waking any other worker.
    pub local_batches: u64,
    /// Batches that other workers had a share in.
    pub shared_batches: u64,
    /// For each batch the other workers that had a share in it, added up.
    pub woken_workers: u64,
    /// Batches that several workers parsed side by side.
    pub parsed_side_by_side: u64,
    /// Messages that the repairs of a partitioned result sent from one worker to another.
    pub repair_messages: u64,
    /// Batches that ended with all workers solving afresh, or with `differential` running its dataflow.
    pub solved_afresh: u64,
    /// Vertices that moved to another home, since an edge joined their whole component to one there.
    pub moved_vertices: u64,
    /// Workers whose whole components outgrew them, so that their edges lie on all workers.
    pub spread_workers: u64,
    /// Rounds in which those fetched edges.
    pub fetch_rounds: u64,
}

/// One worker's part of a live result.
///
/// A driver asks for [the next stage](Stage::next) on every worker, does the stages that are its own, and passes the
/// others to [`run`](Self::run). Every worker calls the methods that say so, in step.
pub struct Session {
    pub(super) home: Home,
    pub(super) maintainer: Box<dyn Maintain>,
    router: Router,
    moves: Moves,
    queries: Queries,
    /// This batch's steps, until they are applied, and what they changed.
    steps: Vec<Step>,
    delta: Delta,
    /// The rest counts only on the leader.
    pub paths: Paths,
    before_batch: Totals,
    updates_until_sample: u64,
}

impl Session {
    /// Finds the first result. Every worker calls this with its share of the graph.
    pub fn start(mesh: &mut Mesh, start: Start, rules: Rules, maintainer: NewMaintainer) -> Self {
        let maintainer = maintainer(mesh);
        Self::of_edges(mesh, start, rules, maintainer)
    }

    pub(super) fn of_edges(mesh: &mut Mesh, start: Start, rules: Rules, maintainer: Maintainer) -> Self {
        let (rules, surroundings) = (maintainer.rules(rules), start.surroundings);
        let (graph, directory) = mesh.task("find homes", |mesh| {
            build::graph(mesh, start, rules, maintainer.division, maintainer.hashed_order)
        });
        let mut session = Self::assemble(mesh, &surroundings, graph, directory, maintainer);
        mesh.task("first answer", |mesh| session.run_together(mesh, Stage::Solve));
        mesh.phase("updates");
        session.paths = Paths::default();
        session
    }

    /// A session whose maintainer has no states yet.
    pub(super) fn assemble(
        mesh: &mut Mesh,
        surroundings: &Surroundings,
        graph: LiveGraph,
        directory: Directory,
        Maintainer { rows: maintainer, division, hashed_order, selection }: Maintainer,
    ) -> Self {
        mesh.spin_if_cores_allow(surroundings.shares_memory);
        let selected = selection.map(|(selection, tags)| Selected::new(mesh, selection, tags));
        Self {
            home: Home { graph, directory, changes: ChangeSender::new(mesh), selected, rows: Vec::new() },
            maintainer,
            router: Router::new(mesh, division, hashed_order),
            moves: Moves::new(mesh),
            queries: Queries::new(mesh),
            steps: Vec::new(),
            delta: Delta::default(),
            paths: Paths::default(),
            before_batch: Totals::default(),
            updates_until_sample: 0,
        }
    }

    /// Has all workers take a stage, and those that follow from it, while the changed rows are dropped.
    pub(super) fn run_together(&mut self, mesh: &mut Mesh, first: Stage) {
        if mesh.is_leader() {
            mesh.begin_batch();
            mesh.schedule_everyone(first);
            mesh.schedule_everyone(Stage::Sample);
        }
        // Sampling is the last stage, and all take part in it.
        while let Some(stage) = Stage::next(mesh) {
            self.run(mesh, stage);
            if stage == Stage::Sample {
                return mesh.end_superstep();
            }
        }
    }

    /// Has `number` give the components their lasting ids, if they are to have any, and shows those.
    fn give_ids<T: Default>(
        &mut self,
        mesh: &mut Mesh,
        number: impl FnOnce(&mut Selected, &mut Mesh, &Directory) -> T,
    ) -> T {
        let Some(selected) = self.home.selected.as_mut().filter(|selected| selected.has_stable_ids()) else {
            return T::default();
        };
        self.router.refresh(mesh, &mut self.home.directory);
        let outcome = mesh.uncounted(|mesh| number(selected, mesh, &self.home.directory));
        self.run_together(mesh, Stage::Name);
        outcome
    }

    /// Gives the first result its lasting ids, after this worker's rows of an earlier one if there is one. The leader gets
    /// the events. Every worker calls this.
    pub fn number(&mut self, mesh: &mut Mesh, previous: Option<Vec<(Vertex, u64)>>) -> Vec<IdEvent> {
        let Some(previous) = previous else {
            self.restore_ids(mesh, Vec::new(), 1);
            return Vec::new();
        };
        self.give_ids(mesh, |selected, mesh, directory| selected.inherit(mesh, directory, previous))
    }

    /// Gives components the lasting ids of their latest witnesses, each of which comes with its batch. Every worker calls
    /// this.
    pub fn restore_ids(&mut self, mesh: &mut Mesh, witnesses: Vec<(Witness, u64)>, next: u64) {
        self.give_ids(mesh, |selected, mesh, directory| {
            selected.restore_ids(mesh, directory, witnesses, next)
        });
    }

    /// Says what the leader is told of lasting ids from now on. At first it is nothing. Every worker calls this.
    pub fn report_ids(&mut self, reporting: Reporting) {
        if let Some(selected) = &mut self.home.selected {
            selected.reporting = reporting;
        }
    }

    /// What became of the lasting ids in a batch. The leader has it once no work is left.
    pub fn take_id_report(&mut self, mesh: &mut Mesh) -> IdReport {
        self.home.selected.as_mut().map(|selected| selected.take_report(mesh)).unwrap_or_default()
    }

    /// The first lasting id that has not been given, if there are any. Only the leader knows.
    pub fn next_id(&self) -> Option<u64> {
        self.home.selected.as_ref()?.next_id()
    }

    /// Says where the changed rows go from now on. At first they are dropped. Every worker calls this.
    pub fn deliver(&mut self, delivery: Delivery) {
        self.home.changes.delivery = delivery;
    }

    /// Begins a batch of about so many updates. Only the leader calls this.
    pub fn begin_batch(&mut self, mesh: &mut Mesh, updates: u64) {
        mesh.begin_batch();
        self.before_batch = mesh.totals();
        self.updates_until_sample = self.updates_until_sample.saturating_sub(updates);
        if self.updates_until_sample == 0 && mesh.workers().len() > 1 {
            mesh.schedule_everyone(Stage::Sample);
        }
    }

    /// Ends a batch whose stages have run, and returns what it cost. Only the leader calls this.
    pub fn end_batch(&mut self, mesh: &mut Mesh) -> BatchCounts {
        let (before, now, mut counts) = (self.before_batch, mesh.totals(), BatchCounts::default());
        self.paths.woken_workers += now.woken - before.woken;
        self.paths.shared_batches += u64::from(now.woken > before.woken);
        self.paths.local_batches += u64::from(now.woken == before.woken);
        counts.supersteps = now.supersteps - before.supersteps;
        counts.messages = now.messages - before.messages;
        counts.bytes = now.bytes - before.bytes;
        counts
    }

    /// Takes an update that this worker has read. The updates of a batch apply in the order of their positions, which
    /// count from 1.
    #[inline]
    pub fn push(&mut self, mesh: &mut Mesh, update: Update, position: u64) {
        self.router.push(mesh, &mut self.home.directory, update, position);
    }

    /// Starts a search for something of a vertex, which comes as rows that are added. Only the leader calls this, between
    /// batches.
    pub fn look_up(&mut self, mesh: &mut Mesh, wanted: Wanted, name: Vertex) {
        self.queries.start(&mut self.home.open(mesh), wanted, name);
    }

    /// Begins a batch that only delivers changes of an earlier one again. Only the leader calls this.
    pub fn redeliver(&mut self, mesh: &mut Mesh, changes: Vec<RowChange>) {
        mesh.begin_batch();
        for (row, sign) in changes {
            self.home.changes.push(row, sign);
        }
        self.home.changes.send(mesh);
    }

    /// This worker's share of the changes, in [`Stage::Format`].
    pub fn take_changes(&mut self, mesh: &mut Mesh) -> Changes {
        self.home.changes.receive(mesh)
    }

    /// The positions of the updates that removed what was absent, ascending. The leader has them once no work is left.
    pub fn take_absent(&mut self, mesh: &mut Mesh) -> Vec<u64> {
        let mut absent = self.router.absent.receive(mesh);
        absent.sort_unstable();
        absent
    }

    /// Takes this worker's part in a superstep. [`Stage::Resolve`] also sends the updates that were pushed on their way.
    pub fn run(&mut self, mesh: &mut Mesh, stage: Stage) {
        if matches!(stage, Stage::Measure | Stage::Move | Stage::Expand | Stage::Apply) {
            self.receive_steps(mesh);
        }
        let context = &mut self.home.open(mesh);
        match stage {
            Stage::Resolve => {
                self.router.resolve(context.mesh, context.directory);
                self.moves.report(context.mesh, &mut self.router.conflicts);
            }
            Stage::Measure => self.moves.measure(context, &self.steps),
            Stage::Plan => self.moves.plan(context.mesh),
            Stage::Move => self.moves.give_up(context, &mut self.router, &mut self.steps),
            Stage::Retry => self.router.retry(context.mesh, context.directory),
            Stage::Expand => {
                let addressing = context.graph.addressing;
                self.steps.sort_by_key(|step| step.position);
                edit::remote_removals(context, &self.steps, |far, step| {
                    self.router.steps.push(addressing.place(far).home, step);
                });
                self.router.steps.send(context.mesh, Stage::Apply);
                context.mesh.schedule(Stage::Apply);
            }
            Stage::Apply => self.apply(mesh),
            Stage::Solve => {
                self.paths.solved_afresh += 1;
                context.as_one_task(|context| self.maintainer.solve(context));
                context.mesh.fold_span();
            }
            Stage::FirstRepair
            | Stage::SecondRepair
            | Stage::ThirdRepair
            | Stage::FourthRepair
            | Stage::FifthRepair => {
                self.maintainer.repair(context, stage.phase());
            }
            Stage::Collect => {
                self.maintainer.collect(context);
                if let Some(selected) = context.selected {
                    selected.sum_up(context.mesh, context.graph);
                }
            }
            Stage::Sum
            | Stage::Take
            | Stage::Number
            | Stage::Name
            | Stage::Rank
            | Stage::Decide
            | Stage::Show => {
                let selected = context.selected.as_mut().expect("only a selection has these stages");
                selected.run(context.mesh, context.graph, context.changes, stage);
            }
            Stage::Query => {
                self.router.refresh(context.mesh, context.directory);
                self.queries.answer(context, &mut *self.maintainer);
            }
            Stage::Sample => {
                let vertices = mesh.uncounted(|mesh| self.home.changes.sample(mesh, &self.home.graph));
                self.updates_until_sample = (vertices / 2).max(FEWEST_BETWEEN_SAMPLES);
            }
            _ => unreachable!("{stage:?} is the driver's"),
        }
        self.home.changes.send(mesh);
    }

    fn receive_steps(&mut self, mesh: &mut Mesh) {
        for (name, place) in self.router.names.receive(mesh) {
            self.home.graph.name(place.slot, name);
            self.delta.vacant.push(place.slot);
        }
        let mut steps = self.router.steps.receive(mesh);
        if self.steps.is_empty() { self.steps = steps } else { self.steps.append(&mut steps) }
    }

    fn apply(&mut self, mesh: &mut Mesh) {
        let (context, delta) = (&mut self.home.open(mesh), &mut self.delta);
        edit::apply(context, &mut std::mem::take(&mut self.steps), delta);
        if let Some(selected) = context.selected {
            selected.note_loops(context.mesh, &delta.loops);
        }
        self.maintainer.apply(context, delta);
        context.evict_if_full();

        self.router.absent.append(WorkerIndex::LEADER, std::mem::take(&mut delta.absent));
        self.router.absent.send_quietly(context.mesh);
        for &slot in &delta.vacant {
            let (name, place) = (context.graph.names[slot].clone(), Place { home: context.mesh.me(), slot });
            self.router.retired.push(context.directory.owner(&name), (name, place));
        }
        self.router.retired.send_quietly(context.mesh);
        self.moves.clear();
        delta.clear();
    }

    fn listing(&self) -> Listing<'_> {
        match &self.home.selected {
            Some(selected) => selected.listing(&self.home.graph),
            None => self.maintainer.listing(&self.home.graph),
        }
    }

    /// All rows, sorted, on the leader. The others get none. Every worker calls this.
    pub fn gather_rows(&self, mesh: &mut Mesh) -> Table<Vertex> {
        let mut rows = mesh.uncounted(|mesh| mesh.gather(self.listing().collect()));
        // The stable sort merges the workers' runs.
        rows.sort();
        rows.into()
    }

    /// Yields this worker's share of each slice of the sorted rows, which has those of about so many vertices from one
    /// home. All at once would take more memory than a sparse graph does. They go where changes do, or else in ranges.
    pub fn rows_in_slices(&self, mesh: &mut Mesh, vertices: u64) -> Parts<'_, Vec<Row>> {
        mesh.unmetered();
        let graph = &self.home.graph;
        let slices = mesh.all_reduce(graph.vertices, Ord::max).div_ceil(vertices).clamp(1, 1024) as usize;
        let stride = mesh.sum(graph.vertices) as usize / (64 * slices) + 1;
        let sample: Vec<Vertex> =
            graph.slots().step_by(stride).map(|slot| graph.names[slot].clone()).collect();
        let sample = gather_sorted(mesh, sample);
        let mut listing = self.listing().peekable();
        let mut numbers = 1..=slices;
        Box::new(move |mesh| {
            let bound = sample.get(sample.len() * numbers.next()? / slices);
            let is_inside = |row: &Row| bound.is_none_or(|bound| row.first() < bound);
            let own = std::iter::from_fn(|| listing.next_if(is_inside));
            let Delivery::Shards(threads) = self.home.changes.delivery else {
                return Some(merge_across(mesh, own.collect()));
            };
            let workers = mesh.workers().len();
            let mut rows = mesh.route(own.map(|row| (Delivery::shard_of(&row, threads, workers), row)));
            rows.sort();
            Some(rows)
        })
    }

    /// The updates that would build this worker's share of the graph from nothing.
    pub fn describe(&mut self) -> Parts<'_, Vec<Update>> {
        let mut slots = (0..self.home.graph.capacity() as u32).map(Slot);
        let mut is_first = true;
        Box::new(move |mesh| {
            let goes_on = std::mem::take(&mut is_first) || mesh.any(slots.len() > 0);
            goes_on.then(|| describe::next_part(&mut self.home.open(mesh), &mut slots))
        })
    }

    /// The names of this worker's vertices.
    pub fn names(&self) -> impl Iterator<Item = &Vertex> {
        self.home.graph.slots().map(|slot| &self.home.graph.names[slot])
    }

    /// Whether this worker has the vertex, and that a loop. It looks at all of its vertices.
    pub fn has_loop(&self, name: &Vertex) -> bool {
        let graph = &self.home.graph;
        graph.slots().any(|slot| graph.marks[slot].own_loop.is_some() && graph.names[slot] == *name)
    }

    /// The vertices and the active edges that the graph has now. Takes one superstep.
    pub fn size(&self, mesh: &mut Mesh) -> (u64, u64) {
        let LiveGraph { vertices, entries, .. } = self.home.graph;
        let (vertices, entries) = mesh.all_reduce((vertices, entries), |a, b| (a.0 + b.0, a.1 + b.1));
        (vertices, entries / 2)
    }

    /// The counts of all workers' paths. Takes one superstep.
    pub fn all_paths(&self, mesh: &mut Mesh) -> Paths {
        let own = Paths {
            repair_messages: self.maintainer.messages_sent(),
            moved_vertices: self.moves.moved_vertices,
            spread_workers: self.home.graph.is_spread().into(),
            fetch_rounds: self.home.graph.lists.fetches,
            ..self.paths
        };
        mesh.all_reduce(own, |all, more| Paths {
            repair_messages: all.repair_messages + more.repair_messages,
            moved_vertices: all.moved_vertices + more.moved_vertices,
            spread_workers: all.spread_workers + more.spread_workers,
            fetch_rounds: all.fetch_rounds + more.fetch_rounds,
            ..all
        })
    }
}
