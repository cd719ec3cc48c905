//! Numbered spanning forests.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::pregel::Layout;
use tidegraph_dataflows::tree::{self, Algorithm, MOST_VERTICES};

use super::*;
use crate::{Answer, Error, Graph, Result, Vertex, verify};

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "Kruskal's forest for the edges in order; the fastest"),
        listed(Self::Bfs, "bfs", "shortest paths from each root; a superstep for each hop"),
        listed(Self::Sv, "sv", "the edges that Shiloach-Vishkin hooks on; O(log n) supersteps"),
    ];
}

pub(super) fn check_tour_fits(layout: Layout) -> Result<()> {
    let count = layout.vertices();
    let cause = || format!("the graph has {count} vertices; this command takes up to {MOST_VERTICES}");
    if count <= MOST_VERTICES { Ok(()) } else { Err(Error::input(cause())) }
}

pub(super) const TREE: Command = Command::new(
    "tree",
    || Box::new(Algorithm::Auto),
    "A spanning forest: rows of a vertex, its parent, its pre- and post-order numbers and its subtree's size",
)
.with_several_results();

impl Settings for Algorithm {
    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![field("algorithm", self).help("Which forest to find [default: auto]")]
    }

    fn question(&self, shared: &Shared) -> Result<Question> {
        shared.threshold_for(*self, &[Algorithm::Auto])?;
        Ok(Question::spanning_forest(*self))
    }
}

fn solve(mesh: &mut Mesh, edges: EdgeList, algorithm: Algorithm) -> Result<Solution> {
    let layout = edges.layout;
    check_tour_fits(layout)?;
    let numbers = tree::numbers(mesh, edges, algorithm);
    mesh.unmetered();
    let trees = mesh.sum(numbers.iter().filter(|own| own.pre == 0).count() as u64);
    let table = Table::default()
        .vertices(layout.ids())
        .vertices(numbers.iter().map(|own| own.parent))
        .counts(numbers.iter().map(|own| own.pre))
        .counts(numbers.iter().map(|own| own.post))
        .counts(numbers.iter().map(|own| own.size));
    Ok(Solution::new(table, counted(trees, "tree", "trees")))
}

/// A vertex's place in a spanning forest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TreeNode {
    /// A root is the smallest vertex of its tree, and its own parent.
    pub parent: Vertex,
    /// Its pre-order number, from 0 in each tree.
    pub pre: u64,
    /// Its post-order number, from 0 in each tree.
    pub post: u64,
    /// The vertex and its descendants.
    pub size: u64,
}

impl Question {
    /// `tree`.
    pub fn spanning_forest(algorithm: tree::Algorithm) -> Self {
        let columns =
            [("vertex", Vertices), ("parent", Vertices), ("pre", Counts), ("post", Counts), ("size", Counts)];
        let problem = Problem::new(TREE.name, algorithm.name(), &columns)
            .solved_by(move |mesh, edges, _| solve(mesh, edges, algorithm));
        Self::of(problem.checked_by(verify::trees::forest_like))
    }
}

impl Graph {
    /// Rows of a vertex and its place in a spanning forest. Direction is ignored. O(m + n log n) work.
    ///
    /// ```
    /// use tidegraph::{Graph, tree};
    ///
    /// // 1 ─ 2 ─ 3
    /// let forest = Graph::from_edges([(3, 2), (2, 1)]).spanning_forest(tree::Algorithm::Bfs)?;
    /// let middle = forest.get(2).unwrap();
    /// assert_eq!((&middle.parent, middle.pre, middle.size), (&1.into(), 1, 2));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn spanning_forest(&self, algorithm: tree::Algorithm) -> Result<Answer<(Vertex, TreeNode)>> {
        self.answer(Question::spanning_forest(algorithm), |row| {
            let [pre, post, size] = [0, 1, 2].map(|column| row.count(column));
            (row.vertex(0), TreeNode { parent: row.vertex(1), pre, post, size })
        })
    }
}
