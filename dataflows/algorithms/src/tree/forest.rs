//! Spanning forests, each tree rooted at its smallest vertex.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 5.2.1 and appendix A.

use super::{auto, bfs};
use crate::cc;
use crate::prelude::*;

/// A way to find a spanning forest. Each finds its own, whatever the workers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Kruskal's forest for the edges in order of their ends. The fastest, on any diameter.
    #[default]
    Auto,
    /// Hash-Min, then a breadth-first search from each component's smallest vertex.
    Bfs,
    /// The edges that Shiloach-Vishkin hooks on, in O(log n) supersteps.
    Sv,
}

/// One worker's part of a spanning forest.
#[non_exhaustive]
pub struct Forest {
    /// Its edges, in both directions.
    pub edges: Partition,
    /// By slot: the root of the vertex's tree.
    pub roots: Vec<VertexId>,
}

impl Forest {
    /// A spanning forest of these edges. Direction is ignored.
    pub fn new(mesh: &mut Mesh, edges: EdgeList, algorithm: Algorithm) -> Self {
        let layout = edges.layout;
        let edges = EdgeList::new(layout, edges.ends);
        if algorithm == Algorithm::Auto {
            let ends = auto::forest_edges(mesh, edges, &mut SerialBudget::new(mesh, None));
            return Self::of_edges(mesh, EdgeList::new(layout, ends));
        }
        let mut graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
        match algorithm {
            Algorithm::Sv => Self::by_sv(mesh, &mut graph),
            _ => Self::by_bfs(mesh, &mut graph, &cc::Algorithm::HashMin.into()),
        }
    }

    /// The forest of edges that have no cycle.
    pub(super) fn of_edges(mesh: &mut Mesh, edges: EdgeList) -> Self {
        let roots = components::labels(mesh, edges.clone());
        Self { roots, edges: mesh.task("partition", |mesh| Partition::undirected(mesh, edges)) }
    }

    /// The forest of shortest paths from the roots of an undirected partition, which `components` finds.
    /// Takes O(diameter) supersteps.
    pub fn by_bfs(mesh: &mut Mesh, graph: &mut Partition, components: &cc::Options) -> Self {
        let layout = graph.layout();
        let [task, _] = components.algorithm.task_names();
        let roots = mesh.task(task, |mesh| cc::labels_of_partition(mesh, graph, components));
        let reached = bfs(mesh, graph, |id| roots[layout.slot(id)] == id);
        let ends = layout.ids().zip(reached.into_iter().flatten()).map(|(id, reached)| [id, reached.parent]);
        Self { edges: Partition::undirected(mesh, EdgeList::new(layout, ends.collect())), roots }
    }

    /// The forest that Shiloach-Vishkin finds in an undirected partition. Takes O(log n) supersteps.
    pub fn by_sv(mesh: &mut Mesh, graph: &mut Partition) -> Self {
        mesh.task(cc::Algorithm::Sv.task_names()[0], |mesh| {
            let (roots, forest) = cc::sv::labels_and_forest(mesh, graph);
            Self { edges: Partition::undirected(mesh, EdgeList::new(graph.layout(), forest)), roots }
        })
    }
}
