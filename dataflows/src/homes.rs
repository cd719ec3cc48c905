//! Chooses a worker for each edge so that few vertices have edges on several, which lets each worker solve
//! most of its part alone.

use crate::cc;
use crate::local::{drain_releasing, scramble};
use crate::pregel::{Edge, EdgeList, Layout, Mesh, Partition, VertexId, WorkerIndex};
use crate::relabel::{look_up, worker_by_hash};

/// Ways to split a large component, the quicker first.
enum Clusters {
    /// The components that are left without a random vertex in 128. A thin graph falls apart like that.
    BetweenCuts,
    /// Searches from more and more seeds. They get a radius of about 20, and cut one edge in 20.
    Grown,
}

impl Clusters {
    fn find(
        self,
        mesh: &mut Mesh,
        layout: Layout,
        ends: impl Iterator<Item = [VertexId; 2]>,
    ) -> Vec<VertexId> {
        match self {
            Self::BetweenCuts => {
                let is_kept =
                    |id: &VertexId| !scramble(layout.vertices().into(), id.0.into()).is_multiple_of(128);
                cc::auto::labels_of(mesh, layout, ends.filter(|ends| ends.iter().all(is_kept)))
            }
            Self::Grown => {
                let mut graph = Partition::undirected(mesh, EdgeList::new(layout, ends.collect()));
                cc::gd::decompose(mesh, &mut graph, 1.05, 0).0
            }
        }
    }
}

/// Where edges go.
pub(crate) enum Homes {
    /// Nowhere: with one worker, or with so many edges at each vertex that no cut is small.
    Stay,
    /// To the leader: there are few.
    Leader,
    /// To the owner of their first end: ids are local, as in most road and web graphs.
    Ranges,
    /// With their component or cluster, if that is small.
    Listed(Vec<WorkerIndex>),
}

/// Whether a graph has so many edges at a vertex that each worker's share holds most of its structure.
pub(crate) fn is_dense(edges: u64, layout: Layout) -> bool {
    edges > 4 * u64::from(layout.vertices())
}

/// How the size of a remainder compares with what it remains of.
#[derive(Clone, Copy)]
pub(crate) struct Shrinking {
    /// The edges of all workers.
    pub edges: u64,
    before: u64,
    /// So many are an eighth of a worker's share of the whole graph.
    few: u64,
}

impl Shrinking {
    /// Takes one superstep.
    pub fn start(mesh: &mut Mesh, own_edges: usize) -> Self {
        let edges = mesh.sum(own_edges as u64);
        Self { edges, before: 0, few: edges / 8 / mesh.workers().len() as u64 }.afresh()
    }

    /// Takes one superstep.
    pub fn to(self, mesh: &mut Mesh, own_edges: usize) -> Self {
        Self { edges: mesh.sum(own_edges as u64), before: self.edges, ..self }
    }

    /// The same size, with nothing to compare it with.
    pub fn afresh(self) -> Self {
        Self { before: u64::MAX / 4, ..self }
    }

    /// Whether one worker may finish them.
    pub fn is_small(self) -> bool {
        self.edges <= self.few
    }

    /// Whether working locally has stopped paying.
    pub fn has_stalled(self) -> bool {
        !self.is_small() && 4 * self.edges > 3 * self.before
    }
}

impl Homes {
    pub fn choose<E: Edge>(mesh: &mut Mesh, layout: Layout, edges: &[E], size: Shrinking) -> Self {
        let workers = mesh.workers().len() as u64;
        if workers == 1 {
            return Self::Stay;
        }
        if size.is_small() {
            mesh.counts().serial_edges += edges.len() as u64;
            return Self::Leader;
        }
        if is_dense(size.edges, layout) {
            return Self::Stay;
        }
        let ends = edges.iter().map(Edge::ends);
        let cut = ends.clone().filter(|&[a, b]| layout.owner(a) != layout.owner(b)).count();
        // Two fifths of what random ids would cut.
        if 5 * workers * mesh.sum(cut as u64) <= 2 * size.edges * (workers - 1) {
            return Self::Ranges;
        }
        let components = cc::auto::labels_of(mesh, layout, ends.clone());
        let mut homes = of_small_groups(mesh, layout, &components);
        for method in [Clusters::BetweenCuts, Clusters::Grown] {
            if 8 * mesh.sum(homes.iter().filter(|home| home.is_none()).count() as u64) <= size.edges {
                break;
            }
            let clusters = method.find(mesh, layout, ends.clone());
            homes
                .iter_mut()
                .zip(of_small_groups(mesh, layout, &clusters))
                .for_each(|(home, other)| *home = home.or(other));
        }
        let homes: Vec<u32> = homes.into_iter().map(|home| home.map_or(u32::MAX, |home| home.0)).collect();
        let homes = look_up(mesh, layout, &ends.map(|[a, b]| a.max(b)).collect::<Vec<_>>(), &homes);
        let me = mesh.me();
        Self::Listed(
            homes.into_iter().map(|home| if home == u32::MAX { me } else { WorkerIndex(home) }).collect(),
        )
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

    /// Takes one superstep.
    pub fn send<E: Edge>(self, mesh: &mut Mesh, layout: Layout, mut edges: Vec<E>) -> Vec<E> {
        let (me, mut leaving, mut at) = (mesh.me(), Vec::new(), 0);
        if !matches!(self, Self::Stay) {
            edges.retain(|edge| {
                let home = self.of(me, layout, at, edge);
                at += 1;
                leaving.extend((home != me).then_some((home, *edge)));
                home == me
            });
        }
        drop(self);
        mesh.scatter(drain_releasing(leaving), |batch| edges.extend(batch));
        edges
    }
}

/// For each slot, a worker for its whole group, unless a sample shows that to be over a sixteenth of a worker's
/// share. Takes one superstep.
pub(crate) fn of_small_groups(
    mesh: &mut Mesh,
    layout: Layout,
    labels: &[VertexId],
) -> Vec<Option<WorkerIndex>> {
    let workers = mesh.workers().len();
    let stride = layout.vertices() as usize / workers / 4096 + 1;
    let draws = (0..labels.len().div_ceil(stride) as u64).map(|draw| match stride {
        1 => labels[draw as usize],
        _ => labels[(scramble(0, draw) % labels.len() as u64) as usize],
    });
    let mut sample = mesh.all_gather(draws.collect::<Vec<_>>()).concat();
    sample.sort_unstable();
    let large = sample.chunk_by(|a, b| a == b).filter(|run| run.len() * 16 * workers > sample.len());
    let large: Vec<_> = large.map(|run| run[0]).collect();
    labels
        .iter()
        .map(|label| large.binary_search(label).is_err().then(|| worker_by_hash(label, workers)))
        .collect()
}
