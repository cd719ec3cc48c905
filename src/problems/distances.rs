//! Breadth-first search.

use tidegraph_dataflows::distances::{self, Algorithm};
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::Table;
use tidegraph_io::common::{counted, excerpt, setting};
use tidegraph_io::input::Needs;
use tidegraph_io::output::ColumnKind::{Counts, Vertices};
use tidegraph_io::output::Heading;

use crate::problems::catalog::{Command, Listed, Named, listed};
use crate::problems::settings::{Field, Group, Settings, Shared, field};
use crate::problems::{Maintenance, Problem, Solution};
use crate::verify::{self, Row, Whole};
use crate::{Answer, Error, Graph, Live, Names, Question, Result, Vertex};
impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "a superstep for each unit of distance"),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

pub(super) const BFS: Command = Command {
    name: "bfs",
    about: "Breadth-first search: rows of each vertex that is reached and its distance",
    examples: "Example:
  tidegraph bfs links.txt --source 17 --undirected",
    has_one_result: true,
    variants: Algorithm::variants,
    defaults: || Box::new(Distances::default()),
};

#[derive(Clone, Default)]
struct Distances {
    sources: Vec<Vertex>,
    algorithm: Algorithm,
}

impl Settings for Distances {
    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            field(
                "source",
                &mut self.sources,
                "The vertex to start from; with several, a distance is from the nearest",
            )
            .group(Group::Rows),
            field("algorithm", &mut self.algorithm, "How to search [default: auto]"),
        ]
    }

    fn question(&self, _: &Shared) -> Result<Question> {
        if self.sources.is_empty() {
            return Err(Error::input("a vertex to start from is required").mend("give ${source}"));
        }
        Ok(Question::of(self.clone()))
    }
}

impl Problem for Distances {
    fn command(&self) -> &'static str {
        BFS.name
    }

    fn algorithm(&self) -> &'static str {
        self.algorithm.name()
    }

    fn columns(&self) -> &[Heading] {
        &[("vertex", Vertices), ("distance", Counts)]
    }

    fn expected(&self, graph: &Whole, _: &[Row]) -> Result<Vec<Row>, String> {
        Ok(verify::trees::distances(graph, &self.sources))
    }

    fn needs(&self) -> Needs {
        Needs { direction: true, ..Needs::default() }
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

    fn maintenance(&self) -> Result<Maintenance> {
        let mut sources = self.sources.clone();
        sources.sort_unstable();
        sources.dedup();
        let stored = sources.iter().map(|source| setting("source").to(format_args!("{source:?}"))).collect();
        let algorithm = self.algorithm;
        let maintenance = Maintenance::new(self.algorithm(), move |mesh| {
            distances::maintainer(mesh, sources.clone(), algorithm)
        })?;
        Ok(Maintenance { stored, awaited: self.sources.clone(), ..maintenance })
    }
}

impl Question {
    /// `bfs`.
    pub fn distances_from(sources: impl IntoIterator<Item = impl Into<Vertex>>) -> Self {
        Self::of(Distances {
            sources: sources.into_iter().map(Into::into).collect(),
            algorithm: Default::default(),
        })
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
        let question =
            Question::of(Distances { sources: sources.into_iter().map(Into::into).collect(), algorithm });
        self.typed_live(question, |row| row.vertex_and_count())
    }
}
