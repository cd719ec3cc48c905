//! The path of a batch, from the leader to the homes and back.

use crate::batch::directory::Directory;
use crate::batch::home::{Home, Request, Requests, Response};
use crate::graph::build::{self, Start};
use crate::prelude::*;

/// The most edges of a component that moves in the first round of a batch. Each further round allows eight times as
/// many.
const FIRST_RELEASE: usize = 32;
/// The updates that a worker describes at a time.
const DESCRIBED: usize = 1 << 17;

/// Gives the next part of something large, or `None` at the end. Every worker calls it, in step.
pub type Parts<'a, T> = Box<dyn FnMut(&mut Mesh) -> Option<T> + 'a>;

/// Makes a worker's maintainer. Every worker calls it, in step.
type NewMaintainer<'a> = &'a dyn Fn(&mut Mesh) -> Maintainer;

/// One worker's part of a live result.
///
/// The leader calls [`apply`](Self::apply), [`rows_of`](Self::rows_of) and [`broadcast`](Self::broadcast) while the
/// others are in [`serve`](Self::serve). Every worker calls the other methods that take the mesh, in step.
pub struct Session {
    home: Home,
    /// Empty but on the leader.
    directory: Directory,
    view: Option<Box<dyn View>>,
    paths: Paths,
}

/// What a batch did.
#[derive(Default)]
pub struct Applied {
    /// The rows that no longer hold, sorted.
    pub removed: Table<Vertex>,
    /// The rows that now hold, sorted.
    pub added: Table<Vertex>,
    /// The positions of the updates that removed what was absent.
    pub absent: Vec<usize>,
}

/// How often the batches of a live result took each path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Paths {
    /// Batches that the leader finished without a message to any other worker.
    pub local_batches: u64,
    /// Batches that other workers had a share in.
    pub shared_batches: u64,
    /// Batches that ended with all workers solving afresh, or with `differential` running its dataflow.
    pub solved_afresh: u64,
    /// Vertices that moved to another home, since an edge joined their component to one there.
    pub moved_vertices: u64,
    /// Workers whose components outgrew them, so that their edges lie on all workers.
    pub spread_workers: u64,
    /// Rounds in which those fetched edges.
    pub fetch_rounds: u64,
}

impl Session {
    /// Finds the first result. Every worker calls this with its share of the graph, and a maintainer of its own.
    pub fn start(mesh: &mut Mesh, start: Start, rules: Rules, maintainer: NewMaintainer) -> Self {
        let (graph, directory) = mesh.task("find homes", |mesh| build::graph(mesh, start, rules));
        let Maintainer { rows, mut view } = maintainer(mesh);
        let home = mesh.task("first answer", |mesh| {
            let home = Home::new(mesh, graph, rows);
            if let Some(view) = &mut view {
                let rows = mesh.gather(home.maintainer.listing(&home.graph).map(|row| (row, 1)).collect());
                view.apply(rows, mesh.gather(home.short_cycles()));
            }
            home
        });
        mesh.phase("updates");
        Self { home, directory, view, paths: Paths::default() }
    }

    /// Applies the updates in order.
    pub fn apply(&mut self, mesh: &mut Mesh, batch: &[Update]) -> Applied {
        mesh.phase("updates");
        let (mut total, mut is_shared) = (Response::default(), false);
        // A component that its home gives up comes back as updates before the batch's own, and its vertices, now
        // new, settle beside their neighbors. Only the large ones stay, and at last none that conflict.
        let mut most_edges = FIRST_RELEASE;
        let routed = loop {
            let conflicts = match self.directory.route(total.released.iter().chain(batch)) {
                Ok(routed) => break routed,
                Err(conflicts) => conflicts,
            };
            let release = |home| {
                let slots: Vec<Slot> =
                    conflicts.iter().filter(|place| place.home == home).map(|place| place.slot).collect();
                (!slots.is_empty()).then_some((home, Request::Release { slots, most_edges }))
            };
            is_shared |= self.dispatch(mesh, mesh.workers().filter_map(release).collect(), &mut total);
            most_edges = most_edges.saturating_mul(8);
        };
        self.paths.moved_vertices += total.gone.len() as u64;
        total.absent = routed.absent;
        is_shared |= self.dispatch(mesh, routed.requests, &mut total);
        if total.needs_all_workers {
            let requests = mesh.workers().map(|home| (home, Request::FinishTogether)).collect();
            is_shared |= self.dispatch(mesh, requests, &mut total);
            self.paths.solved_afresh += 1;
        }
        self.directory.end_batch();
        self.paths.shared_batches += u64::from(is_shared);
        self.paths.local_batches += u64::from(!is_shared);

        let Response { mut changes, mut short_cycles, absent, released, .. } = total;
        let absent = absent.into_iter().map(|at| at - released.len()).collect();
        let mut applied = Applied { absent, ..Applied::default() };
        applied.absent.sort_unstable();
        net(&mut changes);
        if let Some(view) = &mut self.view {
            net(&mut short_cycles);
            changes = view.apply(changes, short_cycles);
            net(&mut changes);
        }
        for (row, sign) in changes {
            let rows = if sign > 0 { &mut applied.added } else { &mut applied.removed };
            rows.push(row);
        }
        applied
    }

    /// Has some homes handle a request each, in parallel, and adds their responses to `total`. Tells whether any other
    /// worker took part.
    fn dispatch(&mut self, mesh: &mut Mesh, requests: Requests, total: &mut Response) -> bool {
        let (mut own, mut awaited) = (None, 0);
        for (home, request) in requests {
            if home == mesh.me() {
                own = Some(request);
            } else {
                mesh.send_message(home, Some(request));
                awaited += 1;
            }
        }
        mesh.counts().supersteps += u64::from(awaited > 0);
        let own = own.map(|request| self.home.handle(mesh, request));
        for response in own.into_iter().chain((0..awaited).map(|_| mesh.receive_message::<Response>().1)) {
            for name in &response.gone {
                self.directory.retire(name);
            }
            total.append(response);
        }
        awaited > 0
    }

    /// The rows that begin with a vertex, sorted.
    pub fn rows_of(&mut self, mesh: &mut Mesh, name: Vertex) -> Table<Vertex> {
        let Some(place) = self.directory.find(&name) else { return Table::default() };
        let owner = self.home.maintainer.owner_of_rows(&name, mesh).unwrap_or(place.home);
        let mut total = Response::default();
        self.dispatch(mesh, vec![(owner, Request::RowsOf(name.clone(), place.slot))], &mut total);
        net(&mut total.changes);
        let rows = total.changes.into_iter().map(|change| change.0).collect();
        Table::from(match &self.view {
            Some(view) => view.rows_of(&name, rows),
            None => rows,
        })
    }

    /// Makes the others' [`serve`](Self::serve) return `request`.
    pub fn broadcast<T: Data>(&mut self, mesh: &mut Mesh, request: T) {
        for worker in mesh.workers().skip(1) {
            mesh.send_message(worker, None::<Request>);
            mesh.send_message(worker, request.clone());
        }
    }

    /// Handles the leader's requests until it [broadcasts](Self::broadcast) one, and returns that.
    pub fn serve<T: Data>(&mut self, mesh: &mut Mesh) -> T {
        mesh.phase("updates");
        while let (leader, Some(request)) = mesh.receive_message() {
            let response = self.home.handle(mesh, request);
            mesh.send_message(leader, response);
        }
        mesh.receive_message().1
    }

    /// All rows, sorted, on the leader. The others get none.
    pub fn gather_rows(&self, mesh: &mut Mesh) -> Table<Vertex> {
        mesh.unmetered();
        let mut rows = mesh.gather(self.listing().collect());
        // The stable sort merges the workers' runs.
        rows.sort();
        rows.into()
    }

    fn listing(&self) -> Listing<'_> {
        match &self.view {
            Some(view) => view.listing(),
            None => self.home.maintainer.listing(&self.home.graph),
        }
    }

    /// Yields this worker's run of each of so many slices of the sorted rows. All at once would take more memory than a
    /// sparse graph does.
    pub fn rows_in_slices(&self, mesh: &mut Mesh, slices: usize) -> Parts<'_, Table<Vertex>> {
        mesh.unmetered();
        let graph = &self.home.graph;
        let stride = mesh.sum(graph.vertices) as usize / (64 * slices) + 1;
        let sample: Vec<Vertex> =
            graph.slots().step_by(stride).map(|slot| graph.names[slot].clone()).collect();
        let sample = gather_sorted(mesh, sample);
        let mut listing = self.listing().peekable();
        let mut numbers = 1..=slices;
        Box::new(move |mesh| {
            let bound = sample.get(sample.len() * numbers.next()? / slices);
            let is_inside = |row: &Row| bound.is_none_or(|bound| row.first() < bound);
            Some(sort_across(mesh, std::iter::from_fn(|| listing.next_if(is_inside)).collect()).into())
        })
    }

    /// The updates that would build this worker's share of the graph from nothing.
    pub fn describe(&mut self) -> Parts<'_, Vec<Update>> {
        let mut slots = (0..self.home.graph.capacity() as u32).map(Slot);
        let mut is_first = true;
        Box::new(move |mesh| {
            if !is_first && !mesh.any(slots.len() > 0) {
                return None;
            }
            is_first = false;
            let (mut context, _) = self.home.open(mesh);
            let mut updates = Vec::new();
            while updates.len() < DESCRIBED
                && let Some(slot) = slots.next()
            {
                context.describe(slot, &mut updates);
            }
            Some(updates)
        })
    }

    /// The vertices and the active edges that the graph has now. Takes one superstep.
    pub fn size(&self, mesh: &mut Mesh) -> (u64, u64) {
        mesh.all_reduce((self.home.graph.vertices, self.home.graph.edges), |a, b| (a.0 + b.0, a.1 + b.1))
    }

    /// The counts of all workers' paths. Takes one superstep.
    pub fn paths(&self, mesh: &mut Mesh) -> Paths {
        let graph = &self.home.graph;
        let own = Paths {
            spread_workers: graph.is_spread().into(),
            fetch_rounds: graph.lists.fetches,
            ..self.paths
        };
        mesh.all_reduce(own, |all, more| Paths {
            spread_workers: all.spread_workers + more.spread_workers,
            fetch_rounds: all.fetch_rounds + more.fetch_rounds,
            ..all
        })
    }
}
