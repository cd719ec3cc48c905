//! Chooses a worker for each edge, so that few vertices have edges on several workers and each worker can solve most of
//! its part alone.

use crate::prelude::*;

/// What the leader needs for an edge of a remainder that it searches, with that edge's share of the vertices.
const LEADER_BYTES_PER_EDGE: u64 = 128;
/// The number of edges that the leader solves in less time than the supersteps of one more level take.
const ALWAYS_FEW: u64 = 4096;
/// The edges that each worker draws, to find hubs and large pieces.
const SAMPLE: u64 = 256;
/// The inverse of the share of vertices that are left out to cut a thin graph into pieces.
const CUT_SPACING: u64 = 128;

/// A rule that gives each edge a worker.
pub enum Placement {
    /// Nowhere: there is one worker, or each worker's share has many cycles of its own.
    Stay,
    /// To the leader, who finishes them.
    Leader,
    /// To the owner of their first end: ids are local, as in most road and web graphs.
    Ranges,
    /// With their piece, if that is small.
    Listed(Vec<WorkerIndex>),
}

/// What a worker can drop from a share of the edges that was not placed.
#[derive(Clone, Copy, PartialEq)]
pub enum Unplaced {
    /// All but about one edge for each vertex, as for blocks and forests.
    Shrinks,
    /// Too little to count on, as for strong components.
    Remains,
}

/// The levels of a recursive algorithm, each of which places the edges that the one before has left.
pub struct Levels {
    /// The vertices of the whole graph.
    pub layout: Layout,
    unplaced: Unplaced,
    budget: SerialBudget,
    /// The edges of all workers at this level.
    pub edges: u64,
    /// The same at the level before, if that is comparable.
    pub before: Option<u64>,
    /// The size at which the leader is quicker than one more level: a quarter of a worker's share of the whole graph.
    few: u64,
    /// The levels that were placed since the edges stayed where they were, if they did.
    since_staying: Option<u32>,
}

impl Levels {
    /// Measures the whole graph. The leader gets no more edges than `threshold`. Takes one superstep.
    pub fn start(mesh: &mut Mesh, graph: &EdgeList, unplaced: Unplaced, threshold: Option<u64>) -> Self {
        let edges = mesh.sum(graph.ends.len() as u64);
        let few = (edges / 4 / mesh.workers().len() as u64).max(ALWAYS_FEW);
        let budget = SerialBudget::new(mesh, threshold);
        Self { layout: graph.layout, unplaced, budget, edges, before: None, few, since_staying: None }
    }

    /// Goes on to the next level, and measures it. Takes one superstep.
    pub fn descend(&mut self, mesh: &mut Mesh, own_edges: usize) {
        self.before = Some(self.edges);
        self.edges = mesh.sum(own_edges as u64);
    }

    /// Whether working locally has stopped paying. While it has not, the levels add up to twice the first.
    pub fn has_stalled(&self) -> bool {
        self.before.is_some_and(|before| 2 * self.edges > before)
    }

    /// Chooses the cheapest placement that promises to shrink the graph, or else the leader. Returns `None` if there is
    /// none and the budget forbids the leader.
    pub fn place(&mut self, mesh: &mut Mesh, edges: &[impl Edge]) -> Option<Placement> {
        mesh.phase("place");
        if mesh.workers().len() == 1 {
            return Some(Placement::Stay);
        }
        if self.edges > self.few {
            let placement = mesh.task("place", |mesh| self.spread(mesh, edges));
            self.since_staying = match placement {
                Some(Placement::Stay) => Some(0),
                _ => self.since_staying.map(|levels| levels + 1),
            };
            if placement.is_some() {
                return placement;
            }
        }
        if !self.budget.take(self.edges, LEADER_BYTES_PER_EDGE) {
            return None;
        }
        mesh.counts().serial_edges += edges.len() as u64;
        Some(Placement::Leader)
    }

    /// The cheapest placement over all workers that promises to shrink the edges.
    fn spread(&self, mesh: &mut Mesh, edges: &[impl Edge]) -> Option<Placement> {
        // What remains of edges that stayed is mostly rings in order of ids. Ranges collapse those, however
        // little the level before has dropped.
        if self.has_stalled() && self.since_staying != Some(0) {
            return None;
        }
        if self.since_staying.is_some() && cut_by_ranges(mesh, self.layout, edges) <= 0.85 {
            return Some(Placement::Ranges);
        }
        if self.has_stalled() {
            return None;
        }
        let may_stay = self.unplaced == Unplaced::Shrinks && self.before.is_none();
        Placement::without_search(mesh, self.layout, edges, may_stay.then_some(self.edges))
            .or_else(|| Placement::by_pieces(mesh, self.layout, edges))
    }
}

impl Placement {
    /// The placements that cost no search. With the number of all edges, staying is one of them.
    pub fn without_search<E: Edge>(
        mesh: &mut Mesh,
        layout: Layout,
        edges: &[E],
        all_edges: Option<u64>,
    ) -> Option<Self> {
        if cut_by_ranges(mesh, layout, edges) <= 0.4 {
            return Some(Self::Ranges);
        }
        let all_edges = all_edges.filter(|&count| is_dense(count, layout))?;
        let mut ends = BitSet::new(layout.vertices() as usize);
        for edge in edges {
            let [a, b] = edge.ends();
            ends.set(a.0);
            ends.set(b.0);
        }
        (5 * mesh.sum(ends.count()) <= 4 * all_edges).then_some(Self::Stay)
    }

    /// Deals out the components that are left without the hubs and some random vertices, unless most edges
    /// are in large ones.
    fn by_pieces<E: Edge>(mesh: &mut Mesh, layout: Layout, edges: &[E]) -> Option<Self> {
        let hubs = hubs(mesh, edges);
        // New cuts on each level, since the ends of a remainder's edges are the cuts of the level before.
        let seed = mesh.sum(edges.len() as u64);
        let is_kept = |id: VertexId| {
            !scramble(seed, id.0.into()).is_multiple_of(CUT_SPACING) && hubs.binary_search(&id).is_err()
        };
        // An edge goes with the piece of an end that is kept, or failing that of one that is no hub.
        let anchor = |edge: &E| {
            let [a, b] = edge.ends();
            if is_kept(a) || hubs.binary_search(&b).is_ok() { a } else { b }
        };
        let kept = edges.iter().map(Edge::ends).filter(|&[a, b]| is_kept(a) && is_kept(b));
        let pieces = components::labels_of(mesh, layout, kept);

        let drawn: Vec<VertexId> = sample(edges).map(anchor).collect();
        let drawn = look_up(mesh, layout, &drawn, &pieces);
        let drawn = gather_sorted(mesh, drawn);
        // A piece is large if the sample shows it to be over a sixteenth of a worker's share.
        let (me, workers) = (mesh.me(), mesh.workers().len());
        let runs = drawn.chunk_by(|a, b| a == b).filter(|run| run.len() * 16 * workers > drawn.len());
        if runs.clone().map(|run| run.len() as f64 / drawn.len() as f64).sum::<f64>() > 0.5 {
            return None;
        }
        let large: Vec<VertexId> = runs.map(|run| run[0]).collect();
        let anchors: Vec<VertexId> = edges.iter().map(anchor).collect();
        let home =
            |piece| if large.binary_search(&piece).is_ok() { me } else { worker_by_hash(&piece, workers) };
        Some(Self::Listed(look_up(mesh, layout, &anchors, &pieces).into_iter().map(home).collect()))
    }

    /// Whether one worker gets all the edges.
    pub fn is_one_worker(&self, mesh: &Mesh) -> bool {
        matches!(self, Self::Leader) || mesh.workers().len() == 1
    }

    /// The home of the edge at a position of this worker's list.
    #[inline]
    pub fn of(&self, me: WorkerIndex, layout: Layout, at: usize, edge: &impl Edge) -> WorkerIndex {
        match self {
            Self::Stay => me,
            Self::Leader => WorkerIndex::LEADER,
            Self::Ranges => layout.owner(edge.ends()[0]),
            Self::Listed(homes) => homes[at],
        }
    }

    /// Moves the edges to their workers, and returns this worker's. Takes one superstep.
    pub fn send<E: Edge>(self, mesh: &mut Mesh, layout: Layout, mut edges: Vec<E>) -> Vec<E> {
        let me = mesh.me();
        let mut leaving = Vec::new();
        if !matches!(self, Self::Stay) {
            let mut at = 0;
            edges.retain(|edge| {
                let home = self.of(me, layout, at, edge);
                at += 1;
                if home != me {
                    leaving.push((home, *edge));
                }
                home == me
            });
        }
        drop(self);
        mesh.scatter(drain_releasing(leaving), |batch| edges.extend(batch));
        edges
    }
}

/// Whether the vertices have more than four edges each. That says nothing of the diameter.
pub fn is_dense(edges: u64, layout: Layout) -> bool {
    edges > 4 * u64::from(layout.vertices())
}

fn sample<T>(items: &[T]) -> impl Iterator<Item = &T> {
    let count = items.len() as u64;
    (0..count.min(SAMPLE)).map(move |draw| &items[(scramble(count, draw) % count) as usize])
}

/// The edges between different owners, as a share of what random ids would give. Takes one superstep.
pub fn cut_by_ranges<E: Edge>(mesh: &mut Mesh, layout: Layout, edges: &[E]) -> f64 {
    let is_cut = |edge: &&E| layout.owner(edge.ends()[0]) != layout.owner(edge.ends()[1]);
    let count = edges.len() as f64;
    let cut = sample(edges).filter(is_cut).count() as f64 * (count / SAMPLE as f64).max(1.0);
    let [cut, count] = mesh.all_reduce([cut, count], |a, b| [a[0] + b[0], a[1] + b[1]]);
    let workers = mesh.workers().len() as f64;
    cut * workers / (count * (workers - 1.0)).max(1.0)
}

/// The vertices that are an end of more than about one edge in a hundred, ascending. Takes one superstep.
pub fn hubs<E: Edge>(mesh: &mut Mesh, edges: &[E]) -> Vec<VertexId> {
    let ends = gather_sorted(mesh, sample(edges).flat_map(Edge::ends).collect());
    let least = (ends.len() / 200).max(6);
    ends.chunk_by(|a, b| a == b).filter(|run| run.len() >= least).map(|run| run[0]).collect()
}

/// The most frequent label in a sample of all workers' labels. Takes one superstep.
pub fn most_frequent(mesh: &mut Mesh, labels: &[VertexId]) -> Option<VertexId> {
    let drawn = gather_sorted(mesh, sample(labels).copied().collect());
    drawn.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0])
}
