//! Breadth-first search.

use tidegraph_dataflows::distances::{self, Algorithm};
use tidegraph_io::common::excerpt;

use super::*;
use crate::{Answer, Error, Graph, Live, Names, Result, Vertex, verify};

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "a superstep for each unit of distance"),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

pub(super) const BFS: Command = Command::new(
    "bfs",
    || Box::new(Distances::default()),
    "Breadth-first search: rows of each vertex that is reached and its distance",
)
.examples(
    "Example:
  tidegraph bfs links.txt --source 17 --undirected",
);

#[derive(Clone, Default)]
struct Distances {
    sources: Vec<Vertex>,
    algorithm: Algorithm,
}

impl Settings for Distances {
    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            field("source", &mut self.sources)
                .help("The vertex to start from; with several, a distance is from the nearest")
                .group(Group::Rows),
            field("algorithm", &mut self.algorithm).help("How to search [default: auto]"),
        ]
    }

    fn question(&self, _: &Shared) -> Result<Question> {
        if self.sources.is_empty() {
            return Err(Error::input("a vertex to start from is required").mend("give ${source}"));
        }
        Ok(self.clone().into_question())
    }
}

impl Distances {
    fn new(sources: impl IntoIterator<Item = impl Into<Vertex>>, algorithm: Algorithm) -> Self {
        Self { sources: sources.into_iter().map(Into::into).collect(), algorithm }
    }

    fn into_question(self) -> Question {
        let sources = self.sources.clone();
        let problem =
            Problem::new(BFS.name, self.algorithm.name(), &[("vertex", Vertices), ("distance", Counts)])
                .with_values("source", self.sources.iter().map(|source| format!("{source:?}")))
                .needing(Needs { direction: true, ..Needs::default() })
                .checked_by(move |graph, _| Ok(verify::trees::distances(graph, &sources)))
                .maintained_by(Ok(self.maintenance()))
                .solved_by(move |mesh, edges, names| self.solve(mesh, edges, names));
        Question::of(problem)
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, names: &Names) -> Result<Solution> {
        let mut sources = Vec::new();
        for source in &self.sources {
            sources.push(names.find(mesh, source).ok_or_else(|| {
                let source = excerpt(&source.to_string());
                Error::input(format!("the source {source} is not in the graph")).mend("check its spelling")
            })?);
        }
        sources.sort_unstable();
        let rows = distances::reached(mesh, edges, &sources, self.algorithm);
        let rows = rows.iter();
        let table =
            Table::default().vertices(rows.clone().map(|row| row.0)).counts(rows.clone().map(|row| row.1));
        mesh.unmetered();
        let farthest = mesh.all_reduce(rows.map(|row| row.1).max().unwrap_or(0), Ord::max);
        let count = counted(mesh.sum(table.len() as u64), "vertex", "vertices");
        Ok(Solution::new(table, format!("{count} reached, the farthest at distance {farthest}")))
    }

    fn maintenance(&self) -> Maintenance {
        let mut sources = self.sources.clone();
        sources.sort_unstable();
        sources.dedup();
        let stored = sources.iter().map(|source| setting("source").to(format_args!("{source:?}"))).collect();
        let algorithm = self.algorithm;
        let maintenance =
            Maintenance::new(move |mesh| distances::maintainer(mesh, sources.clone(), algorithm));
        Maintenance { stored, awaited: self.sources.clone(), ..maintenance }
    }
}

impl Question {
    /// `bfs`.
    pub fn distances_from(sources: impl IntoIterator<Item = impl Into<Vertex>>) -> Self {
        Distances::new(sources, Algorithm::Auto).into_question()
    }
}

impl Graph {
    /// Rows of each vertex that the sources reach along the edges' direction, and its distance from the
    /// nearest. O(n + m) work, and a superstep for each unit of distance.
    ///
    /// ```
    /// // 0 → 1 → 2 → 3
    /// let distances = tidegraph::Graph::from_edges([(0, 1), (1, 2), (2, 3)]).distances_from([1])?;
    /// assert_eq!((distances.get(3), distances.get(0)), (Some(&2), None));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn distances_from(
        &self,
        sources: impl IntoIterator<Item = impl Into<Vertex>>,
    ) -> Result<Answer<(Vertex, u64)>> {
        self.answer(Question::distances_from(sources), |row| row.vertex_and_count())
    }

    /// The rows of [`distances_from`](Self::distances_from), kept current. A source counts while it is in the graph.
    pub fn live_distances_from(
        &self,
        sources: impl IntoIterator<Item = impl Into<Vertex>>,
        algorithm: Algorithm,
    ) -> Result<Live<(Vertex, u64)>> {
        let question = Distances::new(sources, algorithm).into_question();
        self.typed_live(question, |row| row.vertex_and_count())
    }
}
